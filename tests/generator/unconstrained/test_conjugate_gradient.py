from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse.linalg import cg

from exopt.core.errors import InputError
from exopt.core.numbers import vector
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.generator.unconstrained.paths import (
    altered,
    convex_quadratics,
    problem_of,
    rows,
    with_step,
)

FIELDS = "gradient beta direction step point"
ELLIPSE = "min x^2 + 2y^2; @start = [2, 1]"
BASIS = "min x^2 + x*y + y^2; @start = [1, 2]; @basis = [[1, 0], [1, 1]]"


def conjugate(problem):
    return posed("conjugate-gradient", problem)


def test_two_steps_worked_by_hand():
    exercise = conjugate(ELLIPSE)
    first, second = key(exercise)["iterates"]
    assert "beta" not in first
    assert [second] == rows(FIELDS, (["4/3", "-4/3"], "1/9", ["-16/9", "8/9"], "3/8", ["0", "0"]))
    assert exercise.solution.status == "optimal"
    assert "Vérification de la conjugaison" in corrige(exercise)


@settings(max_examples=25)
@given(convex_quadratics())
def test_the_iterates_are_those_of_scipy(data):
    A, centre, start = (np.array(entry, dtype=float) for entry in data)
    seen, steps = [], conjugate(problem_of(*data)).solution.steps
    cg(A, A @ centre - A @ start, rtol=1e-12, callback=lambda x: seen.append(start + x))
    assert np.allclose([list(map(float, step.point)) for step in steps], seen[: len(steps)])
    assert steps[-1].point == vector(data[1])


def test_a_basis_is_conjugated_and_its_orientation_is_free():
    exercise = conjugate(BASIS)
    steps = [(step["direction"], step["step"]) for step in key(exercise)["iterates"]]
    assert steps == [(["1", "0"], "-2"), (["-1/2", "1"], "-2")]
    assert altered(exercise, 1, direction=["1", "-2"], step="1").verdict == "correct"
    assert "minimum global" in corrige(exercise)


def test_fletcher_reeves_proves_convexity_before_it_says_global():
    exercise = conjugate("min x2^4 + x1^2 - 2x1*x2 + 3x2^2 - 6x1 + 6x2; @start = [-1, 0]")
    assert [step["step"] for step in key(exercise)["iterates"]] == ["1/8", "1/2"]
    assert "Donc f est convexe" in corrige(exercise)
    # This one lands on a saddle point.
    assert conjugate("min x^2 + y^4 - y^2; @start = [1, 0]").solution.status == "stopped"


@pytest.mark.parametrize("beta", ["1/9", "4/9"])
def test_after_a_scaled_direction_either_beta_is_right(beta):
    steps = rows(
        FIELDS,
        (["4", "4"], None, ["-1", "-1"], "4/3", ["2/3", "-1/3"]),
        (["4/3", "-4/3"], beta, ["-2", "1"], "1/3", ["0", "0"]),
    )
    assert verdicts(marked(conjugate(ELLIPSE), iterates=steps)) == {}


def test_a_wrong_beta_is_carried_to_the_end():
    steps = key(exercise := conjugate(ELLIPSE))["iterates"]
    steps[1] |= {"beta": "1/3", "direction": ["-8/3", "0"], "step": "1/4", "point": ["0", "-1/3"]}
    results = marked(exercise, iterates=steps, x=["0", "-1/3"], value="2/9")
    assert results["iterates"].mistake == "beta-not-squared"
    assert results["iterates"].steps[1].cells == ((1, 0),)
    assert verdicts(results) == {"iterates": "partial", "x": "carried", "value": "carried"}


@pytest.mark.parametrize(
    ("problem", "fields", "mistake"),
    [
        (ELLIPSE, {"beta": "9"}, "beta-inverted"),
        (ELLIPSE, {"direction": ["-4/3", "4/3"]}, "beta-forgotten"),
        (ELLIPSE, {"direction": ["-8/9", "16/9"]}, "beta-sign"),
        (ELLIPSE, {"direction": ["8/9", "-16/9"]}, "ascent"),
        (BASIS, {"direction": ["1", "1"]}, "basis-kept"),
        (BASIS, {"direction": ["5/2", "1"]}, "projection-sign"),
        (BASIS, {"direction": ["0", "1"]}, "orthogonalised"),
    ],
)
def test_named_mistakes(problem, fields, mistake):
    assert altered(conjugate(problem), 1, **fields).mistake == mistake


def test_long_fractions_are_still_graded():
    f = "x^2 + x*y + 3y^2 + y*z + 5z^2 + x*z + 7t^2 + t*x + u^2 + 3v^2 + u*v + v*x"
    exercise = conjugate(f"min {f}; variables t, u, v, x, y, z; @start = [1, 2, 3, 4, 5, 6]")
    assert verdicts(marked(exercise)) == {}


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("min x^2 - y^2; @start = [1, 1]", "strictly convex"),
        ("min x^2 + y^2; @start = [1, 1]; @basis = [[1, 1], [2, 2]]", "independent"),
        ("min x^3 + y^2; @start = [1, 1]", "unbounded"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        conjugate(problem)


def test_a_tampered_run_is_not_certified():
    exercise = conjugate(ELLIPSE)
    assert refuses(exercise, with_step(exercise, 1, beta=Fraction(1, 3)))
    assert refuses(exercise, method="basis")
    assert refuses(exercise, {"value": Fraction(1)})


@pytest.mark.parametrize(("beta", "right"), [("0", True), ("1", False)])
def test_the_first_beta_may_be_written_as_zero(beta, right):
    exercise = conjugate(ELLIPSE)
    first, second = key(exercise)["iterates"]
    assert (verdicts(marked(exercise, iterates=[first | {"beta": beta}, second])) == {}) == right
