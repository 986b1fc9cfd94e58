from fractions import Fraction

import pytest

from exopt.core.errors import InputError
from tests.generator.constrained.oracles import MINUS, drawn, highs_quadratic, numbers
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

FIRST = "min x1^2 + 4x2^2; x1 + 2x2 >= 1; -x1 + x2 <= 0; x1, x2 >= 0; @start = [1, 1]"
SECOND = "min x^2 + x*y + y^2; x + y <= 2; x + y >= 1; @start = [0, 2]"
ZIGZAG = "min x^2 + 3y^2; x + y <= 9; @start = [3, 1]"


def rosen(text, **options):
    return posed("projected-gradient", text, **options)


def test_the_first_worked_example_step_for_step():
    solution = rosen(FIRST).solution
    first, second, last = solution.steps
    assert (first.projection.rows, first.multipliers) == ((1,), None)
    assert first.move.projection.projector == (numbers("1/2 1/2"),) * 2
    assert (first.move.direction, first.move.step) == (numbers("-5 -5"), Fraction(2, 15))
    assert (second.x, second.multipliers, second.released) == (
        numbers("1/3 1/3"),
        numbers("10/9 -4/9 0 0"),
        1,
    )
    assert second.move.projection.projector == (numbers("4/5 -2/5"), numbers("-2/5 1/5"))
    assert (*second.move.direction, second.move.step, second.move.limit) == numbers(
        "8/15 -4/15 5/16 5/4"
    )
    assert (last.x, last.multipliers, last.move) == (numbers("1/2 1/4"), numbers("1 0 0 0"), None)
    assert solution.value == Fraction(1, 2)


def test_the_second_worked_example_step_for_step():
    solution = rosen(SECOND).solution
    first, second, last = solution.steps
    assert (first.gradient, first.move.point) == (numbers("2 4"), numbers("1 1"))
    assert (second.multipliers, second.released) == (numbers("-3 0"), 0)
    assert (*second.move.direction, second.move.free_step, second.move.step) == numbers(
        "-3 -3 1/3 1/6"
    )
    assert (last.x, last.multipliers) == (numbers("1/2 1/2"), numbers("0 3/2"))
    assert solution.value == Fraction(3, 4)


def test_the_corriges_say_why():
    text = corrige(rosen(FIRST)) + corrige(rosen(SECOND))
    for said in (
        "projecteur orthogonal",
        "(3 ; -3)",
        "α ≤ 2/15",
        "au-delà de",
        "on relâche",
        "rien à projeter",
        "s’arrête",
    ):
        assert said in text.replace("\u202f", " ")


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("case", ["release", "no-release"])
def test_drawn_optima_agree_with_highs(case, level):
    exercise = drawn("projected-gradient", case, level, notation=MINUS, options={"sense": "max"})
    solution = exercise.solution
    assert float(solution.value) == pytest.approx(highs_quadratic(exercise.problem.program)[1])
    assert any(step.released is not None for step in solution.steps) == (case == "release")
    assert max(solution.multipliers) == 0 > min(solution.multipliers)


@pytest.mark.parametrize(
    ("direction", "limit", "step"),
    [(["2", "-1"], "1/3", "1/12"), (["2/sqrt(5)", "-1/sqrt(5)"], "sqrt(5)/3", "sqrt(5)/12")],
)
def test_a_direction_may_be_scaled_with_its_step(direction, limit, step):
    exercise = rosen(FIRST)
    steps = key(exercise)["iterates"]
    steps[1]["direction"] = direction
    assert marked(exercise, iterates=steps)["iterates"].verdict == "partial"
    steps[1] |= {"limit": limit, "step": step}
    assert verdicts(marked(exercise, iterates=steps)) == {}


@pytest.mark.parametrize(
    ("index", "change", "mistake"),
    [
        (0, {"direction": ["5", "5"]}, "uphill"),
        (0, {"direction": ["-2", "-8"]}, "not-projected"),
        (0, {"projector": [["1/2", "-1/2"], ["-1/2", "1/2"]]}, "normal-projector"),
        (0, {"limit": "1/5"}, "largest-bound"),
        (0, {"step": "1/5"}, "limit-ignored"),
        (1, {"step": "5/4"}, "went-to-limit"),
        (1, {"released": "1"}, "wrong-release"),
        (1, {"multipliers": ["-10/9", "4/9", "0", "0"]}, "multiplier-sign"),
    ],
)
def test_mistakes_are_named(index, change, mistake):
    exercise = rosen(FIRST)
    steps = key(exercise)["iterates"]
    steps[index] |= change
    assert marked(exercise, iterates=steps)["iterates"].steps[index].mistake == mistake


def test_stopping_on_a_negative_multiplier_is_named_and_carries_nothing():
    exercise = rosen(FIRST)
    first, second, _ = key(exercise)["iterates"]
    stop = {name: second[name] for name in ("active", "gradient", "multipliers")}
    results = marked(exercise, iterates=[first, stop], x=["1/3", "1/3"])
    assert (results["iterates"].mistake, results["x"].verdict) == (
        "negative-multiplier-kept",
        "wrong",
    )


def test_the_identity_may_be_left_out():
    exercise = rosen(SECOND)
    steps = key(exercise)["iterates"]
    del steps[1]["projector"]
    assert verdicts(marked(exercise, iterates=steps)) == {}


def test_a_wrong_gradient_is_carried():
    """With 4x2 for 8x2 the gradient at (1, 1) is (2, 4), and its projection (3, 3)."""
    exercise = rosen(FIRST)
    steps = key(exercise)["iterates"]
    steps[0] |= {"gradient": ["2", "4"], "direction": ["-3", "-3"], "limit": "2/9", "step": "2/9"}
    results = marked(exercise, gradient=["2x1", "4x2"], iterates=steps)
    assert results["iterates"].steps[0].verdict == "carried"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (f"{ZIGZAG}; @iterations = 2", "stopped"),
        ("min (x - y)^2 - x - y; x, y >= 0; @start = [1, 1]", "unbounded"),
        ("min x^2 + y^2; x + y = 2; @start = [2, 0]", "optimal"),
        ("min x^2 + y^2; x + y <= 2; @start = [0, 0]", "optimal"),
        ("max 3x + 2y; x + y <= 4; x <= 3; x, y >= 0; @start = [0, 0]", "optimal"),
    ],
)
def test_every_ending_is_worded_and_graded(text, status):
    exercise = rosen(text)
    assert exercise.solution.status == status
    assert ("global" in corrige(exercise)) == (status == "optimal")
    assert refuses(exercise, {"status": "infeasible"})


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (ZIGZAG, "@iterations"),
        (f"{ZIGZAG}; @iterations = 0", "whole number"),
        ("min x^2 + y^2; x + y >= 2; @start = [0, 0]", r"breaks the constraint x \+ y >= 2"),
        ("min x^2 + y^2; x + y >= 2", "--start"),
        ("min x^2 + y^2 - x; x - y <= 0; x, y >= 0; @start = [0, 0]", "dependent"),
        ("min x*y; x + y >= 2; @start = [2, 2]", "convex"),
    ],
)
def test_refusals_name_the_mend(text, reason):
    with pytest.raises(InputError, match=reason):
        rosen(text)


@pytest.mark.parametrize(("direction", "right"), [(["0", "0"], True), (["2", "-1"], False)])
def test_the_last_step_may_show_its_projector_and_zero_direction(direction, right):
    exercise = rosen(FIRST)
    *steps, last = key(exercise)["iterates"]
    last |= {"projector": [["4/5", "-2/5"], ["-2/5", "1/5"]], "direction": direction}
    assert (verdicts(marked(exercise, iterates=[*steps, last])) == {}) == right
