"""The gradient method on a strictly convex quadratic, with each choice of step."""

from collections.abc import Mapping
from fractions import Fraction
from math import isqrt
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ONE, Matrix, Vector, dot, is_small, matrix, vector
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.functions import SENSE, misfit_of, quadratic, unconstrained
from exopt.generator.unconstrained.gradient_questions import pose
from exopt.generator.unconstrained.iterate_rules import solution_of
from exopt.solvers.certificates.iterates import GradientIterates
from exopt.solvers.definiteness import quadratic_form
from exopt.solvers.gradient import METHODS, SEARCHING, GradientRun, gradient_method, read_method
from exopt.solvers.linear_algebra import apply, moved, rank, scaled

PLACES = 3
EPSILONS = vector(["1/100", "1/20", "1/10", "1/5", "1/2", 1, "3/2", 2, 3, 4, 5, 6, 8, 10, 15, 20])
RHOS = {
    "fixed": vector(["1/2", "1/3", "1/4", "1/5", "1/6", "1/8", "1/10"]),
    "predetermined": vector([1, "1/2", "1/3", "1/4", "1/5", "2/5"]),
    "normalised": vector([1, 2, 3, 4, "1/2", "3/2", "5/2"]),
}


def signature(settings: Settings) -> Mapping[str, Any]:
    level, case = settings.level, settings.case
    shared = {
        "variables": 3 if level == 3 else 2,
        "coupled": level > 1,
        "iterations": 2 if level == 1 and case != "accelerated" else 3,
    }
    if case == "normalised":
        return {**shared, "decimals": PLACES}
    return {**shared, "denominator": (9, 16, 27)[level - 1], "numerator": (40, 80, 120)[level - 1]}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Plants the optimum, then a start at an offset from it that keeps the fractions short."""
    wanted, case = signature(settings), settings.case or METHODS[0]
    A, largest = _hessian(rng, settings.level, whole_eigenvalues=case == "fixed")
    offset = scaled(rng.choice([1, 1, 2, 3, 4]), vector(rng.integer(-3, 3) for _ in A))
    rho = ONE if case in SEARCHING else rng.choice(RHOS[case])
    g = apply(A, offset)
    if case in ("fixed", "predetermined") and rho * largest >= 2:
        return None
    # A line search squares the gradient, which must then be smaller.
    if not all(g) or not is_small(g, 1, 16 if case in SEARCHING else 30):
        return None
    if case == "normalised":
        # The first norm is whole, so that the rounding starts at the second iteration.
        if isqrt(int(dot(g, g))) ** 2 != dot(g, g):
            return None
    elif not _stays_short(A, offset, case, rho, wanted):
        return None
    centre = rng.integers(-4, 4, len(A))
    start = moved(offset, 1, vector(centre))
    if not is_small(start, 1, 9):
        return None
    data = {"start": start, "method": case, "iterations": Fraction(wanted["iterations"])}
    data |= {} if case in SEARCHING else {"step": rho}
    data |= {"decimals": Fraction(PLACES)} if case == "normalised" else {}
    f, names = quadratic(A, centre), indexed("x", len(A))
    # ε is next to the last norm, on either side, so that a class gets both verdicts.
    squared = gradient_method(unconstrained(f, names, settings, data)).end.squared_norm
    above = sum(epsilon**2 < squared for epsilon in EPSILONS)
    epsilon = EPSILONS[min(max(above - rng.integer(0, 1), 0), len(EPSILONS) - 1)]
    return unconstrained(f, names, settings, {**data, "epsilon": epsilon})


def _hessian(rng: Random, level: int, whole_eigenvalues: bool) -> tuple[Matrix, int]:
    """A definite matrix with an even diagonal, and its largest eigenvalue rounded up."""
    if level == 1:
        a, c = rng.sample((2, 4, 6, 8, 10), 2)
        return matrix([[a, 0], [0, c]]), max(a, c)
    if level == 2:
        while True:
            a, b, c = 2 * rng.integer(1, 4), rng.nonzero(-4, 4), 2 * rng.integer(1, 4)
            gap = (a - c) ** 2 + 4 * b * b
            if a * c > b * b and (isqrt(gap) ** 2 == gap or not whole_eigenvalues):
                return matrix([[a, b], [b, c]]), (a + c + isqrt(gap - 1) + 2) // 2
    # aI + bvvᵀ has two eigenvalues, so the fractions grow no faster than in the plane.
    while True:
        a, b = 2 * rng.integer(1, 4), rng.choice([-2, 2, 2, 4])
        v = rng.shuffled([1, rng.choice([-1, 1]), rng.integer(-1, 1)])
        if (other := a + b * sum(entry * entry for entry in v)) > 0:
            rows = [[a * (i == j) + b * v[i] * v[j] for j in range(3)] for i in range(3)]
            return matrix(rows), max(a, other)


def _stays_short(
    A: Matrix, offset: Vector, case: str, rho: Fraction, wanted: Mapping[str, Any]
) -> bool:
    """A quick first look, on the offset from the optimum alone."""
    for k in range(2 if case == "accelerated" else wanted["iterations"]):
        g = apply(A, offset)
        if not any(g):
            return False
        searched = dot(g, g) / quadratic_form(A, g)
        step = searched if case in SEARCHING else rho if case == "fixed" else rho / (k + 1)
        offset = moved(offset, -step, g)
        if not is_small([*g, step, *offset], wanted["denominator"], wanted["numerator"]):
            return False
    return True


def solve(problem: Problem, settings: Settings) -> Solution:
    run = gradient_method(problem)
    return solution_of(run, GradientIterates(run.method.name, run.schedule.places))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    run: GradientRun = solution.details
    wanted, end = signature(settings), run.end
    values = [run.method.objective.value(run.method.start), *(step.value for step in run.steps)]
    if (
        len(run.steps) != wanted["iterations"]
        or end.is_optimal != (settings.case == "accelerated")
        or sorted(set(values), reverse=run.method.objective.sense == "min") != values
        # Two iterations along one line would be the same work twice.
        or rank([step.gradient for step in run.steps[:2]]) < 2
        or any(dot(s.gradient, s.gradient) <= problem.number("epsilon") ** 2 for s in run.steps)
    ):
        return False
    if settings.case == "normalised":
        # Far enough from ε for every way of rounding to give one verdict.
        return abs(end.squared_norm / problem.number("epsilon") ** 2 - 1) > Fraction(1, 10)
    numbers = [v for s in run.steps for v in (*s.gradient, *s.direction, s.step, *s.point)]
    return is_small(numbers, wanted["denominator"], wanted["numerator"])


FAMILY = Family(
    id="gradient",
    title="Gradient descent",
    cases=METHODS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_method),
    options={"sense": SENSE},
)
