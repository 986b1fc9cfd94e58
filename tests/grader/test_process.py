"""On a method small enough to follow by eye: three steps of gradient descent on x² + 2y²."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from exopt.core import kinds as k
from exopt.core.checks import Follows, Process, Replayed, Rule
from exopt.core.exercise import Question
from exopt.render.text import to_text
from exopt.render.wording import Wording
from tests.grader.copies import exercise, grade, notes, verdicts

POINT = k.VectorKind(("x", "y"))
KIND = k.StepsKind((k.Field("g", POINT), k.Field("t", k.NumberKind(), True), k.Field("x", POINT)))


def at(trail):
    return trail.earlier[-1]["x"] if trail.earlier else (F(3), F(1))


def move(trail, way=-1):
    pairs = zip(at(trail), trail.current["g"], strict=True)
    return tuple(x + way * trail.current["t"] * g for x, g in pairs)


RULES = {
    "g": Rule(lambda trail: [(2 * at(trail)[0], 4 * at(trail)[1])]),
    "t": Rule(lambda trail: [F(1, 3), F(1, 6)]),
    "x": Rule(lambda trail: [move(trail)], mistakes=(Replayed("uphill", lambda t: move(t, 1)),)),
}
TRUE = ["(6;4) | 1/3 | (1;-1/3)", "(2;-4/3) | 1/3 | (1/3;1/9)", "(2/3;4/9) | 1/3 | (1/9;-1/27)"]
SLIP = [TRUE[0], "(2;-4/3) | 1/3 | (1;1/9)", "(2;4/9) | 1/3 | (1/3;-1/27)"]
KEY = tuple(
    {"g": (F(6, 3**n), F(4, (-3) ** n)), "t": F(1, 3), "x": (F(1, 3**n), F(-1, 3 * (-3) ** n))}
    for n in range(3)
)
STEPS = Question("steps", KIND, KEY, 9, Process(RULES, lambda steps: len(steps) == 3))
LAST = Question(
    "x", POINT, KEY[-1]["x"], 1, follows=(Follows(("steps",), lambda w: w["steps"][-1]["x"]),)
)


def outline(result):
    return [step.verdict for step in result.steps]


@pytest.mark.parametrize(
    "steps",
    [
        TRUE,
        ["(6;4) | 1/6 | (2;1/3)", "(4;4/3) | 1/3 | (2/3;-1/9)", "(4/3;-4/9) | 1/6 | (4/9;-1/27)"],
        [
            "(6;4) | 0,33 | (1;-0,33)",
            "(2;-1,33) | 0,33 | (0,33;0,11)",
            "(0,67;0,44)|1/3|(0,11;-0,04)",
        ],
        # Computed from the rounded values: 4 × −0.33 is −1.32, not −1.33.
        [
            "(6;4) | 1/3 | (1;-0,33)",
            "(2;-1,32) | 1/3 | (0,33;0,11)",
            "(0,66;0,44)|1/3|(0,11;-0,04)",
        ],
    ],
    ids=["key", "other choices", "rounded", "rounding carried on"],
)
def test_every_valid_path_earns_full_marks(steps):
    result = grade(STEPS, steps, carried=0)
    assert (result.verdict, result.points) == ("correct", 9)


def test_a_slip_is_located_and_charged_once():
    result = grade(STEPS, SLIP)
    assert outline(result) == ["correct", "wrong", "carried"]
    assert (result.steps[1].cells, result.points, result.verdict) == (((2, 0),), 8, "partial")
    assert grade(STEPS, SLIP, carried=F(1, 2)).points == 7
    assert verdicts(exercise(STEPS, LAST), {"steps": SLIP, "x": "(1/3;-1/27)"})["x"] == "carried"


def test_a_true_step_after_a_wrong_one_is_correct():
    assert outline(grade(STEPS, [*SLIP[:2], TRUE[2]])) == ["correct", "wrong", "correct"]


def test_a_mistake_is_replayed_on_the_students_own_values():
    result = grade(STEPS, [*SLIP[:2], "(2;4/9) | 1/3 | (5/3;7/27)"])
    assert ([step.mistake for step in result.steps], result.mistake) == (
        [None, None, "uphill"],
        "uphill",
    )


def test_stopping_early_is_noted_and_carries_nothing():
    result = grade(STEPS, TRUE[:2])
    assert (result.points, notes(result), result.mistake) == (6, ["stopped-early"], "stopped-early")
    assert verdicts(exercise(STEPS, LAST), {"steps": TRUE[:2], "x": "(1/3;1/9)"})["x"] == "wrong"


@pytest.mark.parametrize(
    ("steps", "idle"),
    [([*TRUE, "(2/9;-4/27) | 1/3 | (1/27;1/81)"], "too-long"), ([TRUE[0], *TRUE], "repeated-step")],
)
def test_an_idle_step_is_named_and_costs_a_little(steps, idle):
    result = grade(STEPS, steps)
    assert (result.verdict, result.mistake) == ("partial", idle)
    assert 7 < result.points < 9


def test_a_skipped_step_costs_that_step_only():
    result = grade(STEPS, TRUE[1:])
    assert (outline(result), result.points, notes(result)) == (["correct"] * 2, 6, ["skipped-step"])


@pytest.mark.parametrize(
    ("steps", "most"),
    [
        (["(0;0) | 0 | (0;0)"] * 3, 0),
        (["(0;0) | 1/3 | (3;1)"] * 3, 0),
        ([TRUE[0]] * 3, 3),
        (["(2;6) | 1/3 | (1/3;-1)", "(2/3;-6) | 1/3 | (1/9;1)", "(2/9;6) | 1/3 | (1/27;-1)"], 2),
    ],
    ids=["zeros", "standing still", "repeats", "a neighbour's"],
)
def test_what_is_no_work_earns_next_to_nothing(steps, most):
    assert grade(STEPS, steps).points <= most
    last = steps[-1].split("|")[-1]
    assert verdicts(exercise(STEPS, LAST), {"steps": steps, "x": last})["x"] == "wrong"


def test_an_error_that_ends_the_method_does_not_earn_the_steps_it_spares():
    near = Process(RULES, lambda steps: bool(steps) and abs(steps[-1]["x"][0]) < F(1, 5))
    assert grade(replace(STEPS, check=near), ["(6;4) | 1/3 | (0;-1/3)"]).points == 2


def test_an_unreadable_field_spares_the_rest():
    result = grade(STEPS, [TRUE[0], "1,5,2 | 1/3 | (1/3;1/9)", TRUE[2]])
    assert outline(result) == ["correct", "unreadable", "correct"]
    assert (result.points, result.needs_review) == (8, True)


def test_a_wrong_field_is_explained_with_the_value_that_was_due():
    (note,) = grade(STEPS, SLIP).steps[1].notes
    text = to_text(Wording().note(exercise(STEPS, family="simplex"), STEPS, note))
    assert "on attendait" in text and "1/3" in text and "1/9" in text


def test_a_step_of_zero_does_not_earn_the_point_that_it_leaves_in_place():
    result = grade(STEPS, [TRUE[0], "(2;-4/3) | 0 | (1;-1/3)"])
    assert result.steps[1].cells == ((1, 0), (2, 0), (2, 1))


def test_reaching_a_step_of_the_corrige_sooner_by_a_valid_choice_skips_nothing():
    kind = k.StepsKind((k.Field("n", k.NumberKind()),))
    rule = Rule(lambda t: [(t.earlier[-1]["n"] if t.earlier else 0) + F(by) for by in (1, 2)])
    check = Process({"n": rule}, lambda steps: steps[-1]["n"] >= 3)
    question = Question("count", kind, tuple({"n": F(n)} for n in (1, 2, 3)), 1, check)
    assert grade(question, ["2", "3"]).verdict == "correct"
