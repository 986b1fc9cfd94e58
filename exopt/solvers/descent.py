"""What the descent methods share: Pₖ₊₁ = Pₖ + αₖdₖ, with gₖ = ∇f(Pₖ) and φ(α) = f(Pₖ + αdₖ).

A run is exact while its fractions stay short. Otherwise it rounds each gradient, direction,
optimal step and point to a number of places that the statement announces, and goes on from the
rounded values, exactly as the student will.

>>> from exopt.core.numbers import vector
>>> objective = Objective("min", ("x",), Polynomial.variable("x") ** 4)
>>> line_minimum(objective, vector([1]), vector([-4]), None)
Fraction(1, 4)
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from exopt.core.errors import InputError
from exopt.core.numbers import ZERO, Vector, dot
from exopt.core.polynomial import Polynomial, degree_of
from exopt.core.problem import Problem
from exopt.solvers.definiteness import classify, quadratic_form
from exopt.solvers.enclosure import Undefined
from exopt.solvers.entries import positive_entry, whole_entry
from exopt.solvers.linear_algebra import moved, solve
from exopt.solvers.objective import STEP, Objective
from exopt.solvers.real_roots import Unsolved, coefficients, count_roots, split_rational
from exopt.solvers.rounding import all_rounded, rounded

MAX_ITERATIONS = 12
MAX_PLACES = 8
DEFAULT_PLACES = 4
HAND_DENOMINATOR = 10**4
LONGEST_DENOMINATOR = 10**12
FARTHEST = 10**6

T = TypeVar("T")


class NeedsRounding(ArithmeticError):
    """An exact run has met an irrational number, or a fraction too long to write."""


class NoStep(ValueError):
    """The method cannot go on from here. The message says why, for the teacher."""


@dataclass(frozen=True)
class Schedule:
    iterations: int
    epsilon: Fraction | None  # of the stopping test
    places: int | None
    # With a stopping test and no count, the test itself ends the run.
    until_test: bool = False
    longest: int = LONGEST_DENOMINATOR


@dataclass(frozen=True)
class Arrival:
    """Where a run ends, and the true optimum beside it when f is a definite quadratic."""

    point: Vector
    value: Fraction
    gradient: Vector
    squared_norm: Fraction
    passes_test: bool | None
    optimum: Vector | None
    is_optimal: bool


def run_as_asked(
    problem: Problem, default: int, can_be_exact: bool, run: Callable[[Schedule], T]
) -> tuple[T, Schedule]:
    """Runs exactly if it can, and else with rounding."""
    count = whole_entry(problem, "iterations", 1, MAX_ITERATIONS)
    epsilon = positive_entry(problem, "epsilon")
    places = whole_entry(problem, "decimals", 1, MAX_PLACES)
    until_test = count is None and epsilon is not None
    asked = Schedule(count or (MAX_ITERATIONS if epsilon else default), epsilon, None, until_test)
    schedules = [asked] if can_be_exact and places is None else []
    if schedules and count is None and epsilon is None and default > 2:
        # Nobody asked for the last iteration: two short ones teach more than three long.
        schedules = [replace(asked, longest=HAND_DENOMINATOR), replace(asked, iterations=2)]
    # The rounding must be finer than the stopping test.
    needed = len(str(int(1 / epsilon))) + 1 if epsilon else 0
    schedules.append(replace(asked, places=places or min(max(DEFAULT_PLACES, needed), MAX_PLACES)))
    for schedule in schedules:
        try:
            return run(schedule), schedule
        except NeedsRounding:
            continue
        except Undefined:
            raise InputError(
                "the iterates reach a point where the function is undefined or too large; "
                "change the start or the step"
            ) from None
        except NoStep as stop:
            raise InputError(str(stop)) from None
    raise AssertionError("a rounded run never needs rounding")


def check_size(values: Iterable[Fraction], schedule: Schedule) -> None:
    values = list(values)
    if any(abs(value) > FARTHEST for value in values):
        raise NoStep(f"the iterates go beyond {FARTHEST}; shorten the step or do fewer iterations")
    if schedule.places is None and any(value.denominator > schedule.longest for value in values):
        raise NeedsRounding


def next_gradient(objective: Objective, x: Vector, k: int, schedule: Schedule) -> Vector | None:
    """gₖ, or None when the run ends at Pₖ."""
    g = all_rounded(objective.gradient_at(x), schedule.places)
    met = schedule.until_test and dot(g, g) <= (schedule.epsilon or ZERO) ** 2
    if k == 0 and (met or not any(g)):
        raise NoStep("the method would stop at its starting point; choose another start")
    return None if met or not any(g) or k == schedule.iterations else g


def advanced(x: Vector, step: Fraction, direction: Vector, places: int | None) -> Vector:
    return all_rounded(moved(x, step, direction), places)


def line_minimum(objective: Objective, x: Vector, d: Vector, places: int | None) -> Fraction:
    """The α > 0 at which φ is least (greatest, to maximise)."""
    if not objective.is_polynomial:
        raise NoStep('an optimal step needs a polynomial; add a line such as @step = "1/10"')
    slope = objective.sign * dot(objective.gradient_at(x), d)
    if slope >= 0:
        raise NoStep("a direction no longer improves the function; do fewer iterations")
    if objective.is_quadratic:
        curvature = objective.sign * quadratic_form(objective.matrix, d)
        if curvature > 0:
            return all_rounded([-slope / curvature], places)[0]
    phi = objective.sign * objective.along(x, d)
    if coefficients(phi)[0] < 0:
        raise NoStep(
            "the function is unbounded along a direction of the method, so it has no optimum "
            "and there is no optimal step; change the function, or impose a step with @step"
        )
    try:
        return _least(phi, places)
    except Unsolved:
        raise (
            NeedsRounding
            if places is None
            else NoStep("a line search is too large to solve; lower the degree or @decimals")
        ) from None


def norm_squared(g: Vector, places: int | None) -> Fraction:
    """A small square takes twice the places, or the stopping test would pass on a rounded zero."""
    square = dot(g, g)
    return all_rounded([square], places and (places if 10 * square >= 1 else 2 * places))[0]


def arrival(objective: Objective, x: Vector, schedule: Schedule) -> Arrival:
    exact = objective.gradient_at(x)
    g = all_rounded(exact, schedule.places)
    squared_norm = norm_squared(g, schedule.places)
    epsilon, curvature, optimum = schedule.epsilon, _least_curvature(objective), None
    if objective.is_quadratic and curvature == "positive-definite":
        optimum = solve(objective.matrix, [-p.constant for p in objective.gradient])
    convex = curvature in ("positive-definite", "positive-semidefinite", "zero")
    return Arrival(
        x,
        rounded(objective.value(x), schedule.places),
        g,
        squared_norm,
        None if epsilon is None else squared_norm <= epsilon**2,
        optimum,
        convex and not any(exact),
    )


def _least_curvature(objective: Objective) -> str | None:
    """The sign of the Hessian at the origin, if even powers alone add to it elsewhere."""
    if not objective.is_polynomial:
        return None
    f = objective.sign * objective.f
    higher = [(m, c) for m, c in f.terms.items() if degree_of(m) > 2]
    if any(len(m) > 1 or degree_of(m) % 2 or c < 0 for m, c in higher):
        return None
    return classify(
        [[entry.constant for entry in row] for row in f.hessian(objective.names)]
    ).nature


def _least(phi: Polynomial, places: int | None) -> Fraction:
    slope = coefficients(phi.derivative(STEP))
    rational, rest = split_rational(slope)
    candidates = [root for root, _ in rational if root > 0]
    if count_roots(rest, ZERO):
        if places is None:
            raise NeedsRounding
        candidates += _positive_roots(rest, Fraction(1, 10 ** (places + 12)))
    least: Fraction = rounded(min(candidates, key=lambda a: (phi.at({STEP: a}), a)), places)
    return least


def _positive_roots(p: Sequence[Fraction], precision: Fraction) -> list[Fraction]:
    from sympy import Dummy, Poly, Rational

    exact = Poly([Rational(c.numerator, c.denominator) for c in p], Dummy())
    brackets = exact.intervals(eps=Rational(1, precision.denominator), inf=0)
    return [Fraction(int(high.p), int(high.q)) for (_, high), _ in brackets]
