from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import fsolve

from exopt.core.errors import InputError
from exopt.core.numbers import number_text
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.generator.unconstrained.paths import rows, with_step

TWO_PEAKS = "max 4x*y - x^4 - y^4"
FLAT_BOWL = "min x^4 + y^4 + 2(x - y)^2"
CUBIC = "min x^3 - 3x + y^2 - 2y"


def critical(problem):
    return posed("critical-points", problem)


def found(exercise):
    steps = exercise.solution.details.points
    return {", ".join(map(number_text, step.point)): step.nature for step in steps}


def test_a_saddle_and_two_global_maxima():
    exercise = critical(TWO_PEAKS)
    assert found(exercise) == {"-1, -1": "maximum", "0, 0": "saddle", "1, 1": "maximum"}
    assert (exercise.solution.status, exercise.solution.value) == ("optimal", 2)
    assert "coercive" in corrige(exercise)


@pytest.mark.parametrize(
    ("problem", "nature"),
    [
        (FLAT_BOWL, "minimum"),
        ("min x^2 - y^3", "saddle"),
        ("min x^3*y - y^3*x", "saddle"),
        # Peano's surface has a minimum along every line through the origin, yet none there.
        ("min (y - x^2)(y - 2x^2)", "saddle"),
        ("min -(y - x^2)^2 - x^4", "maximum"),
    ],
)
def test_a_singular_hessian_is_inconclusive_until_another_argument_settles_it(problem, nature):
    exercise = critical(problem)
    assert found(exercise) == {"0, 0": nature}
    assert key(exercise)["natures"][0]["nature"] == "inconclusive"
    assert "ne permet pas de conclure" in corrige(exercise)


def test_an_unsettled_point_is_said_to_be_and_not_asked():
    exercise = critical("min exp(x^2 + y^4)")
    assert "extrema" not in key(exercise)
    assert "pas établie" in corrige(exercise)


def test_a_local_minimum_is_not_called_global():
    exercise = critical(CUBIC)
    assert exercise.solution.status == "unbounded"
    assert "pas de minimum global" in corrige(exercise)


@pytest.mark.parametrize(
    ("problem", "points"),
    [
        ("min x^3 - 6x", {"-sqrt(2)": "maximum", "sqrt(2)": "minimum"}),
        ("min exp(x) - 3x + y^2", {"ln(3), 0": "minimum"}),
        ("min x*exp(-x^2 - y^2)", {"-sqrt(2)/2, 0": "minimum", "sqrt(2)/2, 0": "maximum"}),
        ("min x^2 + cos(y)", {"0, 0": "saddle", "0, pi": "minimum"}),
        ("min x^2 - 2ln(x) + y^2", {"1, 0": "minimum"}),
        ("min exp(x) + x + y^2", {}),
    ],
)
def test_irrational_points_stay_exact(problem, points):
    exercise = critical(problem)
    assert found(exercise) == points
    assert "point" in corrige(exercise)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_scipy_finds_the_same_points_from_a_grid_of_starts(level):
    family = get_family("critical-points")
    exercise = draw_exercise(family, make_settings(family, level), Random("scipy"))
    partials = exercise.problem.program.objective.gradient("xy")
    starts = [(x, y) for x in np.arange(-3.3, 4, 0.7) for y in (-2, 2)]
    runs = [
        fsolve(lambda p: [g.at({"x": p[0], "y": p[1]}) for g in partials], start, full_output=True)
        for start in starts
    ]
    numerical = {tuple(np.round(run[0], 4)) for run in runs if np.allclose(run[1]["fvec"], 0)}
    assert numerical == set(exercise.solution.details.system.points)


def test_points_come_in_any_order_and_as_decimals():
    exercise = critical("min x^4 + y^4 - 2(x - y)^2")
    assert (
        verdicts(marked(exercise, points="(1,41 ; -1,41) ; (0 ; 0) ; (-sqrt(2) ; sqrt(2))")) == {}
    )


def test_a_slip_in_the_gradient_is_carried_to_the_extrema():
    natures = ((["1", "-1"], "12", "minimum"), (["-1", "-1"], "-12", "saddle"))
    results = marked(
        critical(CUBIC),
        gradient=["3x^2 - 3", "2y + 2"],
        points=[["1", "-1"], ["-1", "-1"]],
        natures=rows("point determinant nature", *natures),
        extrema=rows("point nature value", (["1", "-1"], "minimum", "1")),
    )
    assert set(verdicts(results)) == {"gradient", "points", "natures", "extrema"}
    assert {results[name].verdict for name in ("points", "natures", "extrema")} == {"carried"}


@pytest.mark.parametrize(
    ("problem", "points", "mistake"),
    [
        (TWO_PEAKS, [["1", "1"], ["-1", "-1"]], "zero-root-lost"),
        (TWO_PEAKS, [["1", "1"], ["0", "0"]], "negative-root-lost"),
        (CUBIC, [["1", "1"], ["-1", "0"]], "not-critical"),
    ],
)
def test_named_mistakes_in_the_points(problem, points, mistake):
    assert marked(critical(problem), points=points)["points"].mistake == mistake


@pytest.mark.parametrize(
    ("problem", "right", "wrong", "mistake"),
    [
        (CUBIC, "minimum", "maximum", "extrema-swapped"),
        (CUBIC, "saddle", "maximum", "saddle-as-maximum"),
        ("min x^3 - 3x + y^3 - 3y", "maximum", "minimum", "determinant-only"),
        (FLAT_BOWL, "inconclusive", "minimum", "singular-decided"),
    ],
)
def test_named_mistakes_in_the_natures(problem, right, wrong, mistake):
    exercise = critical(problem)
    natures = [
        r | {"nature": wrong} if r["nature"] == right else r for r in key(exercise)["natures"]
    ]
    assert marked(exercise, natures=natures)["natures"].mistake == mistake


def test_dismissing_a_singular_point_is_named():
    assert marked(critical(FLAT_BOWL), extrema="aucun")["extrema"].mistake == "singular-dismissed"


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("min x^2*y^2", "infinitely many"),
        ("min x^5 - x^2 - x + y^2", "radicals"),
        ("min exp(x) + x^2", "one way only"),
        ("min x^2 + sqrt(2)x", "rational coefficients"),
        ("min cos(x) + x/3", "usual angle"),
        ("min sqrt(x^2 + y^2)", "no gradient"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        critical(problem)


def test_a_tampered_study_is_not_certified():
    exercise = critical(CUBIC)
    system, _, minimum = exercise.solution.steps
    only = (minimum.point,)
    shorter = {"steps": (replace(system, solutions=only, points=only), minimum)}
    assert refuses(exercise, shorter)
    assert refuses(exercise, shorter, roots=((Fraction(1),), (Fraction(1),)))
    assert refuses(exercise, with_step(exercise, 2, is_global=True))
    assert refuses(exercise, with_step(exercise, 1, test="maximum", nature="maximum"))
    singular = critical("min x^2 - y^3")
    assert refuses(singular, with_step(singular, 1, nature="minimum"))
