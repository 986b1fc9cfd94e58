"""Lagrangian duality: the dual function, its maximum, and the saddle point or the gap.

Alone, `no-gap` draws a convex quadratic program. A gap needs a finite set X; so when the two cases
are mixed both are drawn on one, and the statement does not tell them apart.
"""

from dataclasses import asdict, dataclass, replace
from itertools import pairwise, product
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import Matrix, matrix
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.constrained import planting as plant
from exopt.generator.constrained.duality_questions import pose
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.solvers.lagrangian import Lagrangian, continuous_misfit, curvature
from exopt.solvers.lagrangian_dual import (
    FiniteDualFunction,
    dual_maximisers,
    finite_dual,
    quadratic_dual,
)

MOST_POINTS = 16
MOST_ROWS = 6


@dataclass(frozen=True)
class Shape:
    constraints: int
    cross_term: bool
    denominator: int
    points: int | None = None  # of a finite set
    pieces: int | None = None  # of the dual function on it


ON_THE_PLANE = (Shape(1, False, 8), Shape(1, True, 8), Shape(2, False, 8))
ON_A_FINITE_SET = (Shape(1, False, 3, 4, 2), Shape(1, False, 4, 5, 3), Shape(1, True, 6, 6, 3))


def _shape(settings: Settings) -> Shape:
    return (ON_A_FINITE_SET if "gap" in settings.cases else ON_THE_PLANE)[settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    shape = _shape(settings)
    if shape.points:
        return _on_a_finite_set(rng, settings, shape.points)
    if (A := plant.normals(rng, 2, shape.constraints, 4 - shape.constraints)) is None:
        return None
    x, prices = rng.integers(-3, 4, 2), [rng.integer(1, 6) for _ in A]
    gradient = [-entry for entry in plant.combined(prices, A)]
    f = plant.quadratic(plant.hessian(rng, 2, shape.cross_term), x, gradient)
    return Problem(plant.posed(settings, f, (plant.constraint(plant.through(a, x)) for a in A)))


def _on_a_finite_set(rng: Random, settings: Settings, count: int) -> Problem | None:
    """There is no gap when the lower hull of the points (g, f) holds one of them at g = 0."""
    a, c = plant.normal(rng, 2), [rng.nonzero(-5, 5), rng.nonzero(-5, 5)]
    cross = rng.nonzero(-1, 1) if _shape(settings).cross_term else 0
    points = [divmod(cell, 5) for cell in sorted(rng.sample(range(25), count))]
    pairs = sorted((plant.inner(a, p), plant.inner(c, p) + cross * p[0] * p[1]) for p in points)
    hull = _falling_hull(pairs)
    if len(hull) != _shape(settings).pieces or len({level for level, _ in pairs}) < count:
        return None
    corners = [level for level, _ in hull]
    inside = [b for b in range(corners[0] + 1, corners[-1]) if b not in corners]
    # With g = 0 at a corner the dual would have many maximisers; inside an edge it has one.
    on_an_edge = [b for b, value in pairs if b in inside and _is_on(hull, b, value)]
    choices = (
        on_an_edge if settings.case == "no-gap" else [b for b in inside if b not in on_an_edge]
    )
    if not choices:
        return None
    f = plant.affine(c) + cross * Polynomial.variable("x1") * Polynomial.variable("x2")
    row = plant.constraint(plant.affine(a, -rng.choice(choices)))
    return Problem(plant.posed(settings, f, [row]), {"points": matrix(points)})


def _falling_hull(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The corners of the lower convex hull, from the left down to the lowest one."""
    hull: list[tuple[int, int]] = []
    for g, f in pairs:
        if hull and f >= hull[-1][1]:
            continue
        while len(hull) > 1 and _turn(hull[-2], hull[-1], (g, f)) <= 0:
            hull.pop()
        hull.append((g, f))
    return hull


def _turn(p: tuple[int, int], q: tuple[int, int], r: tuple[int, int]) -> int:
    return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])


def _is_on(hull: list[tuple[int, int]], g: int, f: int) -> bool:
    return any(p[0] < g < q[0] and not _turn(p, q, (g, f)) for p, q in pairwise(hull))


def _finite_set(problem: Problem) -> Matrix | None:
    program = problem.need_program()
    size = len(program.variables)
    if "points" not in problem.data:
        return matrix(product((0, 1), repeat=size)) if program.binaries else None
    points = tuple(dict.fromkeys(problem.matrix("points")))
    if len(points[0]) != size or len(points) > MOST_POINTS:
        raise InputError(f"'points' must list at most {MOST_POINTS} points of {size} numbers each")
    for point in points:
        if not replace(program, constraints=()).is_feasible(point):
            shown = ", ".join(map(str, point))
            raise InputError(f"the point ({shown}) breaks a sign or integer constraint; remove it")
    return points


def solve(problem: Problem, settings: Settings) -> Solution:
    program, convention = problem.need_program(), settings.notation.lagrangian
    points = _finite_set(problem)
    if points is None:
        return quadratic_dual(program, convention)
    return finite_dual(program, points, convention)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    shape, step, details = _shape(settings), solution.steps[0], solution.details
    if not isinstance(step, FiniteDualFunction):
        numbers = (c for p in (*step.minimiser, step.theta) for c in p.terms.values())
        return plant.all_small(numbers, shape.denominator, 99)
    lines = [line.line for line in step.lines]
    return (
        bool(details.gap) == (settings.case == "gap")
        and len(step.pieces) == shape.pieces
        and len(details.optima) == len(dual_maximisers(details.lagrangian, lines)) == 1
        and plant.all_small((step.multiplier, step.bound), shape.denominator, 99)
    )


def signature(settings: Settings) -> dict[str, Any]:
    shape = asdict(_shape(settings))
    return {"variables": 2, **{name: value for name, value in shape.items() if value is not None}}


def misfit(problem: Problem) -> str | None:
    program = problem.program
    finite = program is not None and ("points" in problem.data or bool(program.binaries))
    if reason := continuous_misfit(program.relaxation() if program and finite else program):
        return reason
    program = problem.need_program()
    if finite:
        listed = "points" in problem.data
        if not listed and (
            program.binaries != set(program.variables) or 2 ** len(program.binaries) > MOST_POINTS
        ):
            return "its variables must all be binary, and at most 4; or list the set with @points"
        return None if len(program.constraints) == 1 else "on a finite set it takes one constraint"
    L = Lagrangian.of(program)
    if (
        not 0 < len(L.rows) <= MOST_ROWS
        or len(L.names) > MOST_ROWS
        or not program.has_linear_constraints
    ):
        return (
            f"it needs 1 to {MOST_ROWS} constraints, all linear, and at most {MOST_ROWS} variables"
        )
    if (
        L.minimised.degree != 2
        or curvature(L.minimised, L.names).found.nature != "positive-definite"
    ):
        return (
            "its dual function has a formula only for a strictly convex quadratic (concave, to "
            "maximise), or on a finite set given as @points = [[0, 0], [1, 2]]"
        )
    return None


FAMILY = Family(
    id="lagrangian-duality",
    title="Lagrangian duality",
    cases=("no-gap", "gap"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": plant.SENSE},
)
