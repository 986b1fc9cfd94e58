"""Critical points of a function of x and y, built from the points and the natures wanted."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import is_small
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.critical_questions import pose
from exopt.generator.unconstrained.functions import misfit_of, unconstrained
from exopt.solvers.beyond_hessian import Escape
from exopt.solvers.certificates.stationary import AllCriticalPoints
from exopt.solvers.critical_points import (
    EXTREMA,
    CriticalStudy,
    read_function,
    study_critical_points,
)
from exopt.solvers.real_roots import coefficients, real_roots

X, Y = Polynomial.variable("x"), Polynomial.variable("y")
# By level: the kind of function, and how many critical points it has.
SHAPES = {
    "polynomial": (("separable cubic", 2), ("coupled cubic", 2), ("coupled quartic", 3)),
    "exp-cos": (("separable exp", 1), ("product with exp", 2), ("coupled cos", 4)),
    "inconclusive": (("separable", 1), ("straight valley", 1), ("curved valley", 1)),
}
LARGEST = 48


def signature(settings: Settings) -> Mapping[str, Any]:
    function, points = SHAPES[settings.case or "polynomial"][settings.level - 1]
    singular = int(settings.case == "inconclusive")
    return {"variables": 2, "function": function, "points": points, "singular": singular}


def draw(rng: Random, settings: Settings) -> Problem | None:
    level = settings.level
    if settings.case == "exp-cos":
        text = (_separable_exp, _product_with_exp, _coupled_cos)[level - 1](rng)
        return Problem(None, {"function": text, "sense": "min"})
    f = _regular(rng, level) if settings.case == "polynomial" else _singular(rng, level)
    f += rng.integer(-3, 3) - f.constant
    fits = is_small(f.terms.values(), 1, LARGEST)
    return unconstrained(f, ("x", "y"), settings, {}) if fits else None


def _regular(rng: Random, level: int) -> Polynomial:
    """g(x) + b(y − mx − q)²: its critical points are on the line, where g′ vanishes."""
    roots = rng.sample(range(-3, 4), 3 if level == 3 else 2)
    g = _whole(_primitive_of(prod((X - root for root in roots), start=Polynomial.of(1))))
    slope = 0 if level == 1 else rng.nonzero(-2, 2)
    valley = (Y - slope * X - rng.integer(-3, 3)) ** 2
    return rng.choice([1, -1]) * g + rng.nonzero(-3, 3) * valley


def _singular(rng: Random, level: int) -> Polynomial:
    """a(y − w(x))² + b(x − p)ⁿ, whose Hessian cannot see the second term."""
    p = rng.integer(-1, 1) if level < 3 else 0
    bend = (0 * X, rng.nonzero(-2, 2) * X, rng.nonzero(-2, 2) * X**2 + rng.integer(-1, 1) * X)
    a = rng.nonzero(-3, 3)
    # Two variants in three have an extremum, so that answering "none" is no safe guess.
    side, power = rng.choice([(1, 4)] * 4 + [(-1, 4), (rng.choice([1, -1]), 3)])
    b = side * rng.integer(1, 3) * (1 if a > 0 else -1)
    return a * (Y - bend[level - 1] - rng.nonzero(-3, 3)) ** 2 + b * (X - p) ** power


def _separable_exp(rng: Random) -> str:
    a, b = rng.nonzero(-3, 3), rng.nonzero(-3, 3)
    rest = b * Y**2 - 2 * b * rng.nonzero(-3, 3) * Y - a * rng.integer(2, 6) * X
    return _text([(Polynomial.of(a), "exp(x)")], rest)


def _product_with_exp(rng: Random) -> str:
    """(p(x) + by²)·exp(kx), with p′ + kp = k(x − r)(x − s)."""
    (r, s), k = rng.sample(range(-3, 4), 2), rng.choice([1, -1])
    linear = -(r + s) - 2 * k
    p = X**2 + linear * X + r * s - k * linear
    factor = rng.choice([1, -1]) * p + rng.nonzero(-3, 3) * Y**2
    return _text([(factor, "exp(x)" if k == 1 else "exp(-x)")], Polynomial())


def _coupled_cos(rng: Random) -> str:
    """ay² + dy + b(y − q)·cos x: either sin x = 0, or y = q and cos x is 0 or ±1/2."""
    a, q = rng.nonzero(-3, 3), rng.nonzero(-3, 3)
    b = 2 * abs(a) * rng.integer(1, 2)
    d = -2 * a * q - b * Fraction(rng.integer(-1, 1), 2)
    return _text([(b * (Y - q), rng.choice(["cos(x)", "cos(x)", "sin(x)"]))], a * Y**2 + d * Y)


def _text(products: Sequence[tuple[Polynomial, str]], rest: Polynomial) -> str:
    terms = [f"({factor})*{function}" for factor, function in products]
    return " + ".join([*terms, *([f"({rest})"] if rest else [])])


def _primitive_of(p: Polynomial) -> Polynomial:
    terms = (c / (k + 1) * X ** (k + 1) for k, c in enumerate(reversed(coefficients(p))))
    return sum(terms, Polynomial())


def _whole(p: Polynomial) -> Polynomial:
    return p * lcm(*(c.denominator for c in p.terms.values()))


def solve(problem: Problem, settings: Settings) -> Solution:
    study = study_critical_points(problem)
    objective, steps = study.objective, (study.system, *study.points)
    roots = tuple(real_roots(coefficients(e.polynomial)) for e in study.system.eliminants)
    certificate = AllCriticalPoints(roots, study.far)
    for step in study.points:
        if step.is_global and step.nature == EXTREMA[objective.sign]:
            x = dict(zip(objective.names, step.point, strict=True))
            return Solution("optimal", steps, certificate, step.value, x, details=study)
    escapes = any(isinstance(far, Escape) and far.side == objective.sign for far in study.far)
    return Solution("unbounded" if escapes else "classified", steps, certificate, details=study)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    study: CriticalStudy = solution.details
    wanted, points = signature(settings), study.points
    return (
        len(points) == wanted["points"]
        and sum(step.test == "inconclusive" for step in points) == wanted["singular"]
        and all(step.nature for step in points)
    )


FAMILY = Family(
    id="critical-points",
    title="Critical points and their nature",
    cases=tuple(SHAPES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_function),
)
