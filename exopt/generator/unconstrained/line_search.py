"""Searches in one variable, on a polynomial whose minimiser is planted off the points probed."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Certificate, Settings, Solution
from exopt.core.numbers import is_small, vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.functions import SENSE, misfit_of, unconstrained
from exopt.generator.unconstrained.line_search_questions import pose
from exopt.solvers.certificates.bracket import NestedBrackets, NewtonIterates
from exopt.solvers.line_search import (
    METHODS,
    BracketStep,
    NewtonStep,
    SearchRun,
    fibonacci,
    line_search,
    read_search,
)
from exopt.solvers.rounding import rounded

PLACES = 4
X = Polynomial.variable("x")
# By level: the degree of f, the iterations, and the largest denominator of a point reached.
SHAPES = {
    "fibonacci": ((2, 3, 1), (2, 4, 1), (3, 4, 1)),
    "dichotomy": ((2, 2, 1), (2, 3, 2), (3, 3, 2)),
    "bisection": ((3, 3, 1), (3, 4, 2), (3, 5, 4)),
    "newton": ((3, 2, 24), (4, 2, 60), (4, 3, 10**PLACES)),
}


def signature(settings: Settings) -> Mapping[str, Any]:
    degree, iterations, denominator = SHAPES[settings.case or METHODS[0]][settings.level - 1]
    size = {"decimals": PLACES} if denominator == 10**PLACES else {"denominator": denominator}
    return {"degree": degree, "iterations": iterations, **size}


def draw(rng: Random, settings: Settings) -> Problem | None:
    wanted = signature(settings)
    data: dict[str, Any] = {"method": settings.case, "iterations": Fraction(wanted["iterations"])}
    if settings.case == "newton":
        f, optimum = _cubic(rng, None) if wanted["degree"] == 3 else _quartic(rng)
        start = Fraction(round(optimum) + rng.nonzero(-3, 3))
        second = f.derivative("x").derivative("x")
        if not 0 < second.at({"x": start}) <= 150 or second.at({"x": optimum}) <= 0:
            return None
        data |= {"start": (start,)} | (
            {"decimals": Fraction(PLACES)} if "decimals" in wanted else {}
        )
    else:
        length = fibonacci(wanted["iterations"] + 2)[-1] if settings.case == "fibonacci" else 8
        a = rng.integer(1 - length, 1)
        f, optimum = _parabola(rng) if wanted["degree"] == 2 else _cubic(rng, (a, a + length))
        if not a < optimum < a + length:
            return None
        data["interval"] = vector([a, a + length])
    if not is_small(f.terms.values(), 1, 99):
        return None
    return unconstrained(f + rng.integer(0, 9), ["x"], settings, data)


def _parabola(rng: Random) -> tuple[Polynomial, Fraction]:
    a, b = rng.integer(2, 5), rng.nonzero(-40, 40)
    return a * X**2 - b * X, Fraction(b, 2 * a)


def _cubic(rng: Random, interval: tuple[int, int] | None) -> tuple[Polynomial, Fraction]:
    """f′ = ±(3x − m)(x − s), with the maximum s outside the interval."""
    m, side = rng.integer(-20, 20), rng.choice([1, -1])
    if interval is None:
        s = m // 3 - side * rng.integer(2, 6)
    else:
        s = interval[0] - rng.integer(1, 3) if side > 0 else interval[1] + rng.integer(1, 3)
    return side * (X**3 - Fraction(m + 3 * s, 2) * X**2 + m * s * X), Fraction(m, 3)


def _quartic(rng: Random) -> tuple[Polynomial, Fraction]:
    """f′ = c(x − r)(x² + px + q), where the last factor has no real root."""
    r, p = rng.integer(-3, 3), rng.integer(-4, 4)
    q = p * p // 4 + rng.integer(1, 8)
    cubic, square = Fraction(p - r, 3), Fraction(q - p * r, 2)
    return rng.choice([4, 4, 12]) * (X**4 / 4 + cubic * X**3 + square * X**2 - q * r * X), Fraction(
        r
    )


def solve(problem: Problem, settings: Settings) -> Solution:
    run = line_search(problem)
    search, places, last = run.search, run.schedule.places, run.steps[-1]
    certificate: Certificate = (
        NewtonIterates(places) if search.name == "newton" else NestedBrackets(search.name, places)
    )
    found = isinstance(last, BracketStep) and last.interval.low == last.interval.high
    value = rounded(search.objective.value([run.estimate]), places)
    x = {search.objective.names[0]: run.estimate}
    return Solution(
        "optimal" if found else "stopped", run.steps, certificate, value, x, details=run
    )


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    run: SearchRun = solution.details
    wanted, search = signature(settings), run.search
    if len(run.steps) != wanted["iterations"] or (run.schedule.places != wanted.get("decimals")):
        return False
    for step in run.steps:
        if isinstance(step, NewtonStep):
            points: tuple[Fraction, ...] = (step.point,)
            # A last step within the tolerance could be skipped unnoticed.
            clear = (
                search.objective.sign * step.curvature > 0 and 50 * abs(step.point - step.start) > 1
            )
        else:
            points = step.probes
            clear = all(step.values) and len(set(step.values)) == len(step.values)
        if not clear or not is_small(points, wanted.get("denominator", 10**PLACES), 10**5):
            return False
    return run.optimum is not None and 0 < abs(run.optimum - run.estimate) <= 1


FAMILY = Family(
    id="line-search",
    title="Line search in one variable",
    cases=METHODS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_search),
    options={"sense": SENSE},
)
