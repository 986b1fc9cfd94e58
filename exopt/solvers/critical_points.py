"""The critical points of f, each with its nature, and what can be proved globally.

The second-order test reads the signs of the Hessian's eigenvalues. A semi-definite Hessian is
inconclusive: the point's nature then stays unknown unless another argument settles it.

>>> from exopt.core.problem_text import parse_problem
>>> study = study_critical_points(parse_problem("max 4x*y - x^4 - y^4"))
>>> [(point.nature, point.is_global) for point in study.points]
[('maximum', True), ('saddle', False), ('maximum', True)]
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from exopt.core.errors import InputError
from exopt.core.numbers import Exact
from exopt.core.problem import Problem
from exopt.solvers.beyond_hessian import (
    Coercive,
    CompletedSquare,
    Escape,
    SignChange,
    behaviour,
    settle,
)
from exopt.solvers.critical_system import Point, StationarySystemStep, solve_stationary
from exopt.solvers.enclosure import Undefined
from exopt.solvers.linear_algebra import expanded_determinant
from exopt.solvers.objective import Objective, objective_of
from exopt.solvers.real_roots import sign, tidy

MAX_VARIABLES = 4
EXTREMA = {1: "minimum", -1: "maximum"}


@dataclass(frozen=True)
class CriticalPointStep:
    point: Point
    value: Exact
    hessian: tuple[Point, ...]
    minors: Point  # the leading principal ones
    test: str  # minimum, maximum, saddle or inconclusive
    nature: str | None  # None when nothing settles an inconclusive test
    argument: CompletedSquare | SignChange | None
    is_global: bool


@dataclass(frozen=True)
class CriticalStudy:
    objective: Objective
    system: StationarySystemStep
    points: tuple[CriticalPointStep, ...]
    far: tuple[Coercive | Escape, ...]


def read_function(problem: Problem) -> Objective:
    objective = objective_of(problem)
    if len(objective.names) > MAX_VARIABLES:
        raise InputError(f"it has {len(objective.names)} variables; use at most {MAX_VARIABLES}")
    if not objective.is_polynomial and _has_corner(objective.f):
        raise InputError(
            "a root or an absolute value may hide an extremum where f has no gradient; remove it"
        )
    return objective


def study_critical_points(problem: Problem) -> CriticalStudy:
    objective = read_function(problem)
    system = solve_stationary(objective)
    try:
        points = [_classified(objective, point) for point in system.points]
    except Undefined:
        raise InputError("the Hessian is undefined at a critical point; change f") from None
    sides = EXTREMA if objective.is_polynomial else ()
    far = tuple(found for side in sides if (found := behaviour(objective, side)))
    for side in (found.side for found in far if isinstance(found, Coercive)):
        # The extremum exists, so it is at the best of the critical points.
        points = [
            replace(p, nature=EXTREMA[side], is_global=True)
            if all(side * sign(p.value - other.value) <= 0 for other in points)
            else p
            for p in points
        ]
    return CriticalStudy(objective, system, tuple(points), far)


def second_order_test(H: Sequence[Sequence[Exact]]) -> str:
    """By Descartes's rule on the characteristic polynomial, whose roots are all real."""
    n = len(H)
    sums = [
        sign(sum(_minor(H, rows) for rows in combinations(range(n), size)))
        for size in range(1, n + 1)
    ]
    for side, extremum in EXTREMA.items():
        if all(total * side**size >= 0 for size, total in enumerate(sums, 1)):
            return extremum if sums[-1] else "inconclusive"
    return "saddle"


def _has_corner(f: Exact) -> bool:
    is_root = f.is_Pow and not f.exp.is_Integer and f.base.free_symbols
    return bool(is_root) or type(f).__name__ == "Abs" or any(map(_has_corner, f.args))


def _minor(H: Sequence[Sequence[Exact]], rows: Sequence[int]) -> Exact:
    return tidy(expanded_determinant([[H[i][j] for j in rows] for i in rows]))


def _classified(objective: Objective, point: Point) -> CriticalPointStep:
    H = objective.hessian_at(point)
    test, argument = second_order_test(H), None
    nature = None if test == "inconclusive" else test
    if nature is None and objective.is_polynomial and all(isinstance(v, Fraction) for v in point):
        argument = settle(objective, point)
        nature = argument.nature if argument else None
    minors = tuple(_minor(H, range(size)) for size in range(1, len(H) + 1))
    # A square and a single even power keep their sign everywhere, not only near the point.
    everywhere = isinstance(argument, CompletedSquare) and len(argument.rest.terms) == 1
    is_global, value = everywhere and nature != "saddle", objective.value(point)
    return CriticalPointStep(point, value, H, minors, test, nature, argument, is_global)
