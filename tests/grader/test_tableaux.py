from copy import deepcopy
from dataclasses import replace
from fractions import Fraction as F

import pytest

from exopt.core.kinds import to_json
from exopt.core.notation import PRESETS
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.grader.grade import Marking, grade_exercise
from exopt.render.wording import Wording
from exopt.solvers.pivoting import pivot

WORDING = Wording()
SMALL = "max x1 + x2\n2x1 + x2 <= 4\nx1 + 2x2 <= 3\nx1, x2 >= 0"


def exercise(text, rule="dantzig", preset="tableau", family="simplex"):
    settings = make_settings(get_family(family), pivot_rule=rule, notation=PRESETS[preset])
    return make_exercise(get_family(family), parse_problem(text), replace(settings, cases=()))


def tableau(basis, *lines):
    *rows, objective = (line.split() for line in lines)
    return {"basis": basis.split(), "rows": rows, "objective": objective}


def grade(ex, marking=Marking(), **answers):  # noqa: B008
    results = grade_exercise(ex, answers, marking)
    for q in ex.questions:
        steps = results[q.id].steps
        for note in (*results[q.id].notes, *(note for step in steps for note in step.notes)):
            assert note.name != "our-failure"
            assert WORDING.note(ex, q, note)
    return results


def verdicts(result):
    return [step.verdict for step in result.steps]


def total(results):
    return sum(result.points for result in results.values())


T1 = tableau("e1 e2", "2 1 1 0 4", "1 2 0 1 3", "1 1 0 0 0")
T2 = tableau("x1 e2", "1 1/2 1/2 0 2", "0 3/2 -1/2 1 1", "0 1/2 -1/2 0 -2")
T3 = tableau("x1 x2", "1 0 2/3 -1/3 5/3", "0 1 -1/3 2/3 2/3", "0 0 -1/3 -1/3 -7/3")
FINAL = {"x": ["5/3", "2/3"], "z": "7/3", "y": "(1/3 ; 1/3)"}


def test_an_error_carried_forward():
    text = "min -4x1 + 0x2 - 3x3\nx1 - x2 <= 2\n2x1 + x3 <= 4\nx1 + x2 + x3 <= 3\nx1, x2, x3 >= 0"
    tableaux = [
        tableau("e1 e2 e3", "1 -1 0 1 0 0 2", "2 0 1 0 1 0 4", "1 1 1 0 0 1 3", "-4 0 -3 0 0 0 0"),
        tableau(
            "x1 e2 e3", "1 -1 0 1 0 0 2", "0 2 1 -2 1 0 0", "0 2 1 -1 0 1 1", "0 -4 -1 0 2 0 4"
        ),
        tableau(
            "x1 x2 e3",
            "1 0 1/2 0 1/2 0 2",
            "0 1 1/2 -1 1/2 0 0",
            "0 0 0 1 -1 1 1",
            "0 0 -3 4 0 0 4",
        ),
        tableau("x1 x3 e3", "1 -1 0 1 0 0 2", "0 2 1 -2 1 0 0", "0 0 0 1 -1 1 1", "0 6 0 -2 3 0 4"),
        tableau("x1 x3 e1", "1 -1 0 0 1 -1 1", "0 2 1 0 -1 2 2", "0 0 0 1 -1 1 1", "0 6 0 0 1 2 6"),
    ]
    results = grade(exercise(text, "free"), tableaux=tableaux, x="(1 ; 0 ; 2)", z="-6")
    steps = results["tableaux"].steps
    assert verdicts(results["tableaux"]) == ["correct", "wrong", "wrong", "carried", "carried"]
    assert steps[1].cells == ((3, 2), (3, 3), (3, 4), (3, 6))
    assert steps[2].cells == ((3, 2), (3, 3), (3, 4))
    assert (results["x"].verdict, results["z"].verdict) == ("correct", "carried")


def test_a_slip_that_is_not_carried():
    text = "max 2x1 + x2\n3x1 + x2 <= 6\nx1 - x2 <= 2\nx2 <= 3\nx1, x2 >= 0"
    tableaux = [
        tableau("e1 e2 e3", "3 1 1 0 0 6", "1 -1 0 1 0 2", "0 1 0 0 1 3", "2 1 0 0 0 0"),
        tableau("e1 x1 e3", "0 4 1 -3 0 0", "1 -1 0 1 0 2", "0 1 0 0 1 3", "0 3 0 -2 0 -4"),
        tableau(
            "x2 x1 e3",
            "0 1 1/4 -3/4 0 0",
            "1 0 1/4 1/4 0 2",
            "0 0 -1/4 3/4 1 0",
            "0 0 -3/4 1/4 0 -4",
        ),
        tableau(
            "x2 x1 e2", "0 1 0 0 1 3", "1 0 1/3 0 -1/3 1", "0 0 -1/3 1 4/3 4", "0 0 -2/3 0 -1/3 -5"
        ),
    ]
    result = grade(exercise(text), tableaux=tableaux)["tableaux"]
    assert verdicts(result) == ["correct", "correct", "wrong", "correct"]
    assert result.steps[2].cells == ((2, 5),)


def test_a_free_path_longer_than_the_corrige():
    text = (
        "max x1 + 5x2 + x3\nx1 + 3x2 + x3 <= 3\n-x1 + 3x3 <= 2\n2x1 + 4x2 - x3 <= 4\n"
        "x1 + 3x2 - x3 <= 2\nx1, x2, x3 >= 0"
    )

    ex = exercise(text, "free")
    question = ex.questions[0]
    path = [question.answer[0]]
    for entering, leaving in [("x1", "e4"), ("x3", "e3"), ("x2", "e1"), ("e3", "x1")]:
        last = path[-1]
        path.append(pivot(last, last.basis.index(leaving), last.columns.index(entering)))
    answers = {"tableaux": to_json(question.kind, path)}
    assert grade(ex, **answers)["tableaux"].points == 60
    imposed = grade(exercise(text), **answers)["tableaux"]
    assert (imposed.steps[1].verdict, imposed.steps[1].mistake) == ("partial", "pivot-rule")
    assert 54 <= imposed.points < 60


def test_row_order_and_a_skipped_first_tableau_cost_nothing():
    swapped = {**T3, "basis": T3["basis"][::-1], "rows": T3["rows"][::-1]}
    assert total(grade(exercise(SMALL), tableaux=[T2, swapped], **FINAL)) == 100


def test_the_last_tableau_alone_is_a_third_of_the_work():
    assert grade(exercise(SMALL), tableaux=[T3])["tableaux"].points == 20


def test_dictionaries_typed_as_equations():
    dictionaries = [
        "x3 = 4 - 2x1 - x2; x4 = 3 - x1 - 2x2; z = x1 + x2",
        ["x1 = 2 - 0,5x2 - x3/2", "x4 = 1 - (3/2)x2 + (1/2)x3", "z = 2 + x2/2 - x3/2"],
        {"equations": "x1 = 1,67 - 0,67x3 + x4/3\nx2 = 2/3 + x3/3 - 2x4/3\nz = 7/3 - x3/3 - x4/3"},
    ]
    ex = exercise(SMALL, preset="dictionnaire")
    assert total(grade(ex, tableaux=dictionaries, **FINAL)) == 100


def test_other_presets_have_their_own_signs():
    tops = ["-1 -1 0 0 0", "0 -1/2 1/2 0 2", "0 0 1/3 1/3 7/3"]
    written = [
        {**t, "basis": [n.replace("e", "s") for n in t["basis"]], "objective": top.split()}
        for t, top in zip((T1, T2, T3), tops, strict=True)
    ]
    assert total(grade(exercise(SMALL, preset="z-en-haut"), tableaux=written, **FINAL)) == 100
    assert grade(exercise(SMALL), tableaux=written)["tableaux"].mistake == "objective-row-sign"


def test_rounding_does_not_snowball():
    text = "max 4x1 + 3x2\n3x1 + x2 <= 10\nx1 + 2x2 <= 10\nx1, x2 >= 0"
    tableaux = [
        tableau("e1 e2", "3 1 1 0 10", "1 2 0 1 10", "4 3 0 0 0"),
        tableau("x1 e2", "1 0,33 0,33 0 3,33", "0 1,67 -0,33 1 6,67", "0 1,68 -1,32 0 -13,32"),
        tableau("x1 x2", "1 0 0,40 -0,20 2,01", "0 1 -0,20 0,60 3,99", "0 0 -0,98 -1,01 -20,02"),
    ]
    results = grade(exercise(text), tableaux=tableaux, x="2,01 ; 3,99", z="20,02", y="0,98 ; 1,01")
    assert verdicts(results["tableaux"]) == ["correct"] * 3
    assert total(results) == 100


def slipped():
    second = deepcopy(T2)
    second["rows"][1][4] = "2"
    third = tableau("x1 x2", "1 0 2/3 -1/3 4/3", "0 1 -1/3 2/3 4/3", "0 0 -1/3 -1/3 -8/3")
    return {"tableaux": [T1, second, third], "x": "4/3 ; 4/3", "z": "8/3", "y": "1/3 ; 1/3"}


def test_one_slip_is_charged_once():
    results = grade(exercise(SMALL), **slipped())
    assert verdicts(results["tableaux"]) == ["correct", "wrong", "carried"]
    assert [results[q].verdict for q in "xzy"] == ["carried", "carried", "correct"]
    assert total(results) == F(185, 2)
    assert total(grade(exercise(SMALL), Marking(carried=F(0)), **slipped())) < 60


@pytest.mark.parametrize(
    ("tableaux", "most"),
    [
        ([tableau(b, *["0 0 0 0 0"] * 3) for b in ("e1 e2", "x1 e2", "x1 x2")], 0),
        ([T1, T1, T1], 20),
        ([T1, {**T1, "basis": ["x1", "e2"]}, {**T1, "basis": ["x1", "x2"]}], 35),
        ([{**T1, "objective": ["0"] * 5}], 0),
        ([{**T1, "objective": "-1 -1 0 0 0"}], 10),
        ([T1, {**T2, "objective": ["0"] * 5}], 20),
    ],
)
def test_non_work_earns_nothing_more(tableaux, most):
    assert total(grade(exercise(SMALL), tableaux=tableaux, x="0 ; 0", z="0", y="0 ; 0")) <= most


@pytest.mark.parametrize(
    "problem",
    ["max 3x1 + 2x2\n3x1 + x2 <= 9\nx1 + x2 <= 5", "max 3x1 + 2x2\n2x1 + x2 <= 8\nx1 + 2x2 <= 7"],
)
def test_a_neighbours_copy_earns_nothing(problem):
    other = exercise(f"{problem}\nx1, x2 >= 0")
    answers = {q.id: to_json(q.kind, q.answer) for q in other.questions}
    assert total(grade(exercise(SMALL), **answers)) == 0


@pytest.mark.parametrize(
    ("second", "mistake"),
    [
        (tableau("e1 x1", "0 -3 1 -2 -2", "1 2 0 1 3", "0 -1 0 -1 -3"), "largest-ratio"),
        (
            tableau("x1 e2", "2 1 1 0 4", "0 3/2 -1/2 1 1", "0 1/2 -1/2 0 -2"),
            "pivot-row-not-divided",
        ),
        ({**T2, "objective": T1["objective"]}, "objective-not-updated"),
        (tableau("x1 e2", "1 1/2 1/2 0 4", "0 3/2 -1/2 1 3", "0 1/2 -1/2 0 0"), "rhs-not-updated"),
        ({**T2, "objective": "0 3/2 1/2 0 2"}, "row-operation-sign"),
        ({**T2, "basis": ["e1", "e2"]}, "basis-label"),
        ({**T2, "objective": "0 1/2 -1/2 0 -5"}, None),
    ],
)
def test_named_mistakes(second, mistake):
    assert grade(exercise(SMALL), tableaux=[T1, second])["tableaux"].steps[1].mistake == mistake


def test_stopping_early_and_going_on():
    early = grade(exercise(SMALL), tableaux=[T1, T2], x="2 ; 0", z="2")
    assert (early["tableaux"].mistake, early["tableaux"].points) == ("stopped-early", 40)
    assert early["z"].verdict == "wrong"
    past = tableau("e1 x2", "3/2 0 1 -1/2 5/2", "1/2 1 0 1/2 3/2", "1/2 0 0 -1/2 -3/2")
    assert grade(exercise(SMALL), tableaux=[T1, T2, T3, past])["tableaux"].mistake == "past-optimum"


@pytest.mark.parametrize(
    ("question", "typed", "mistake"),
    [("z", "-7/3", "minus-z"), ("y", "-1/3 ; -1/3", "dual-sign"), ("z", "5", None)],
)
def test_misread_final_values(question, typed, mistake):
    assert grade(exercise(SMALL), **{question: typed})[question].mistake == mistake


def test_an_unreadable_tableau_spoils_no_other():
    result = grade(exercise(SMALL), tableaux=[T1, {**T2, "rows": [["1"]]}, T3])["tableaux"]
    assert verdicts(result) == ["correct", "unreadable", "correct"]
    assert result.needs_review
    bad = deepcopy(T2)
    bad["rows"][0][1] = "3/0"
    result = grade(exercise(SMALL), tableaux=[T1, bad, T3])["tableaux"]
    assert (result.steps[1].verdict, result.steps[1].cells) == ("unreadable", ((0, 1),))


@pytest.mark.parametrize(
    "raw", ["abc", 3, [3], [[1]], [{"rows": 3}], [{"basis": 1, "rows": [[]], "objective": 1}]]
)
def test_any_shape_is_only_unreadable(raw):
    assert grade(exercise(SMALL), tableaux=raw)["tableaux"].verdict == "unreadable"


def test_any_optimum_and_any_optimal_dual():
    edge = exercise("max x1 + x2\nx1 + x2 <= 4\nx1 <= 3\nx1, x2 >= 0")
    typed = ["3 ; 1", "0 ; 4", "2 ; 2", "4 ; 0"]
    assert [grade(edge, x=x)["x"].verdict for x in typed] == ["correct"] * 3 + ["wrong"]
    corner = exercise("max 2x1 + 5x2\nx1 + 3x2 <= 6\nx1 + x2 <= 2\nx1, x2 >= 0")
    typed = ["0 ; 5", "3/2 ; 1/2", "1 ; 1"]
    assert [grade(corner, y=y)["y"].verdict for y in typed] == ["correct", "correct", "wrong"]
