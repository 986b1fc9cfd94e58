import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core import kinds as k
from exopt.core.checks import (
    ByHand,
    Follows,
    Predictable,
    Proportional,
    Recognised,
    Replayed,
    Satisfies,
)
from exopt.core.exercise import Question
from exopt.core.numbers import Interval, matrix, vector
from exopt.core.polynomial import Polynomial
from exopt.core.syntax import Malformed
from exopt.grader.grade import Marking, grade_exercise
from exopt.grader.reading import understand
from exopt.render.text import to_text
from exopt.render.wording import Wording
from tests.core.test_limits import damaged, garbage
from tests.grader.copies import exercise, grade, notes, verdicts
from tests.grader.test_reading import READINGS, REFUSALS, each

POINT = k.VectorKind(("x1", "x2"))
X = Question("x", POINT, vector(["5/3", "2/3"]), 4)
Z = Question("z", k.NumberKind(), F(7, 3), 2, follows=(Follows(("x",), lambda w: sum(w["x"])),))
WORDING = Wording()


def is_optimal(x):
    """max x1 + x2; x1 + x2 ≤ 4; x1 ≤ 3."""
    return sum(x) == 4 and 0 <= x[0] <= 3


@pytest.mark.parametrize(
    ("raw", "verdict"),
    [
        *[(raw, "correct") for raw in ("3;1", "0;4", "2;2", "1,33 ; 2,66", "0,14 ; 27/7")],
        *[
            (raw, "wrong")
            for raw in ("4;0", "1,3 ; 2,6", "1,33 ; 2,69", "aucun", ["4", ""], "√2;1")
        ],
    ],
)
def test_any_optimum_is_right_even_rounded(raw, verdict):
    assert (
        grade(Question("x", POINT, vector([3, 1]), 1, Satisfies(is_optimal)), raw).verdict
        == verdict
    )


@pytest.mark.parametrize(
    ("raw", "verdict"),
    [
        *[(raw, "correct") for raw in ("2;-4", "1/3;-2/3", "1/√5 ; -2/√5", "0,45 ; -0,89")],
        *[(raw, "wrong") for raw in ("-1;2", "0;0", "1;-3", "0,01 ; -0,01", "1 ; -2,05")],
    ],
)
def test_a_direction_may_differ_by_a_positive_factor(raw, verdict):
    assert grade(Question("d", POINT, vector([1, -2]), 1, Proportional()), raw).verdict == verdict


x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        (
            Polynomial.variable("x") ** 2 - 1,
            ["(x-1)(x+1)", "(x³ - x)/x"],
            ["x^2 + 1", "x² - 1,0001"],
        ),
        (x * sympy.exp(-y), ["x/e^y", "xe^(-y)", "exp(-y)x"], ["xe^y", "abs(x)/e^y"]),
        (sympy.sin(2 * x), ["2 sin x cos x", "sin 2x"], ["2sin(x)", "2x - (4/3)x^3"]),
        (2 * y / (1 + 2 * y), ["1 - 1/(2y + 1)", "y/(y + 0,5)"], ["2y/1 + 2y"]),
        (sympy.log(2 * y), ["ln 2 + ln y", "ln(4y²)/2"], ["2 ln y"]),
        (sympy.sqrt(y), ["y/√y", "y^(1/2)"], ["y/2"]),
        (x, ["x"], ["sqrt(x^2)", "exp(ln(|x|))"]),
    ],
)
def test_expressions_are_compared_as_functions(key, right, wrong):
    question = Question("g", k.ExpressionKind(("x", "y"), positive=("y",)), key, 1)
    found = {raw: grade(question, raw).verdict for raw in (*right, *wrong)}
    assert found == dict.fromkeys(right, "correct") | dict.fromkeys(wrong, "wrong")


@pytest.mark.parametrize(
    ("raw", "points", "cells"),
    [
        ("1 0 0 ; 0 2 5 ; 0 3 4", 5, ()),
        ("1 0 0 ; 0 2 5 ; 0 3 9", 3, ((2, 2),)),
        ("0 0 0 ; 0 0 0 ; 0 0 0", 0, ((0, 0), (1, 1), (1, 2), (2, 1), (2, 2))),
        ("1 0 0 ; 0 2 7 ; 0 6 1", 0, ((1, 2), (2, 1), (2, 2))),
    ],
)
def test_neither_zeros_nor_chance_agreements_earn_partial_credit(raw, points, cells):
    key = matrix([[1, 0, 0], [0, 2, 5], [0, 3, 4]])
    result = grade(Question("h", k.MatrixKind(("",) * 3, ("",) * 3), key, 5), raw)
    assert (result.points, result.cells) == (points, cells)


@pytest.mark.parametrize(
    ("raw", "points"),
    [
        ("(-1;-1), (1;1), (0,33 ; 0)", 3),
        ("(1;1), (1;1), (1/3;0), (-1;-1)", 3),
        ("(1;1), (1;1), (1;1)", 1),
        ("(1;1), (-1;-1), (1/3;0), (2;2), (3;3), (4;4)", 0),
        ("∅", 0),
    ],
)
def test_a_set_comes_in_any_order_and_padding_earns_nothing(raw, points):
    key = matrix([["1/3", 0], [1, 1], [-1, -1]])
    assert grade(Question("points", k.SetKind(POINT), key, 3), raw).points == points


def test_wrong_brackets_cost_half():
    result = grade(Question("i", k.IntervalKind(), Interval(F(1), None), 2), "]1 ; +inf[")
    assert (result.points, notes(result)) == (1, ["interval-brackets"])


def test_constraints_come_in_any_order_and_scale():
    kind = k.ConstraintsKind(("x1", "x2"))
    question = Question("cut", kind, understand(kind, "x1 + 2x2 <= 4 ; x1 = 1"), 1)
    assert grade(question, "-3x1 = -3 ; 2 - x2 >= x1/2").verdict == "correct"
    assert grade(question, "x1 = 1 ; x1 + 2x2 >= 4").verdict == "wrong"


@pytest.mark.parametrize(
    ("point", "value", "expected"),
    [
        ("(1;2)", "3", ("wrong", "carried")),
        ("(1;2)", "7/3", ("wrong", "correct")),
        ("(1;2)", "4", ("wrong", "wrong")),
        ("(0;0)", "0", ("wrong", "wrong")),
        ("", "3", ("blank", "wrong")),
        ("1,5,2", "7/3", ("unreadable", "correct")),
        ("(1,67 ; 0,67)", "2,34", ("correct", "carried")),
        ("(1,33 ; 1,33)", "8/3", ("wrong", "carried")),
    ],
)
def test_an_answer_may_follow_from_the_students_own(point, value, expected):
    assert tuple(verdicts(exercise(X, Z), {"x": point, "z": value}).values()) == expected


def test_the_teacher_sets_the_credit_for_carried_answers():
    results = grade_exercise(exercise(X, Z), {"x": "1;2", "z": "3"}, Marking(carried=F(1, 4)))
    assert results["z"].points == F(1, 2)


def test_nothing_follows_from_more_than_two_misstated_data():
    first = Question("x", k.VectorKind(tuple("abc")), vector([1, 2, 3]), 1)
    sheet = exercise(first, replace(Z, answer=F(6)))
    assert verdicts(sheet, {"x": "1;5;5", "z": "11"})["z"] == "carried"
    assert verdicts(sheet, {"x": "5;5;5", "z": "15"})["z"] == "wrong"


def test_a_mistake_is_named_only_if_it_reproduces_the_answer():
    mistakes = (
        Replayed("broken", lambda work: 1 / F(0)),
        Predictable("minus-z", F(-7, 3)),
        Replayed("product", lambda work: work["x"][0] * work["x"][1]),
        Recognised("too-big", lambda work, given: {"by": given - 100} if given > 100 else None),
    )
    sheet = exercise(X, replace(Z, mistakes=mistakes))
    named = [
        grade_exercise(sheet, {"x": "2;5", "z": z})["z"].mistake
        for z in ("-2,33", "10", "101", "9")
    ]
    assert named == ["minus-z", "product", "too-big", None]


def test_each_part_follows_its_own_work_with_the_points_of_the_whole():
    parts = (exercise(X, Z, family="a"), exercise(X, Z, family="b"))
    asked = (replace(Z, id="a.z", points=7), replace(X, id="a.x"), replace(Z, id="b.z"))
    whole = exercise(*asked, family="a+b", parts=parts)
    results = grade_exercise(whole, {"a.x": "1;2", "a.z": "3", "b.x": "1;2", "b.z": "3"})
    found = [(name, result.verdict, result.points) for name, result in results.items()]
    assert found == [("a.z", "carried", 7), ("a.x", "wrong", 0), ("b.z", "wrong", 0)]


def test_our_own_failure_is_not_blamed_on_the_student(caplog):
    def broken(value):
        raise RuntimeError("a bug")

    results = grade_exercise(
        exercise(replace(X, check=Satisfies(broken)), Z), {"x": "1;2", "z": "7/3"}
    )
    assert (notes(results["x"]), results["x"].needs_review) == (["our-failure"], True)
    assert results["z"].verdict == "correct"
    assert "a bug" in caplog.text


def test_a_question_marked_by_hand_is_left_to_the_teacher():
    result = grade(Question("q", k.ManualKind(), "", 3, ByHand()), "Par dualité.")
    assert (result.points, result.needs_review, result.given) == (0, True, "Par dualité.")


@pytest.mark.parametrize(
    ("kind", "raw", "words"),
    [
        (POINT, "1,5,2", "point-virgule"),
        (k.NumberKind(), "03/04/2026", "date"),
        (k.IntervalKind(), "4", "exemple [1"),
        (k.NumberKind(), "2,3", "au moins 2 décimales"),
        (k.ChoiceKind(("yes", "no")), "<b>$x$", "<b>x"),
    ],
)
def test_the_note_tells_the_student_what_to_do(kind, raw, words):
    question = Question("q", kind, F(7, 3), 1)
    (note,) = grade(question, raw).notes
    assert words in to_text(WORDING.note(exercise(question, family="simplex"), question, note), 999)


def test_every_refusal_has_its_french_note(caplog):
    for kind, _, raw in each(REFUSALS):
        question = Question("q", kind, None, 1)
        (note,) = grade(question, raw).notes
        assert WORDING.note(exercise(question, family="simplex"), question, note)
    assert not caplog.records


junk = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | garbage,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["x1", "point"]), inner)
    ),
    max_leaves=5,
)


@settings(max_examples=300)
@given(st.sampled_from(READINGS), st.data())
def test_no_garbage_makes_the_grader_fail(row, data):
    kind, key, raws = row
    raw = data.draw(junk | damaged([raw for raw in raws if isinstance(raw, str)] or ["1"]))
    with suppress(Malformed):
        understand(kind, raw)
    result = grade(Question("q", kind, key, 1), raw)
    assert 0 <= result.points <= 1
    assert "our-failure" not in notes(result)


def test_plain_numbers_need_neither_sympy_nor_the_grammar(repository):
    script = (
        "import sys; from fractions import Fraction as F; from tests.grader.copies import grade;"
        "from exopt.core.exercise import Question; from exopt.core.kinds import VectorKind;"
        "question = Question('x', VectorKind(('a', 'b')), (F(1, 3), F(2)), 1);"
        "print(grade(question, '(0,33 ; 4/2)').verdict,"
        "{'sympy', 'lark', 'numpy'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=repository, capture_output=True, text=True
    )
    assert run.stdout == "correct set()\n"
