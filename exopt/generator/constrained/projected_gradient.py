"""Rosen's projected gradient method, from a given start."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise, product
from math import gcd
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import vector
from exopt.core.problem import Problem
from exopt.generator.constrained import planting as plant
from exopt.generator.constrained.planting import Ints
from exopt.generator.constrained.rosen_questions import pose
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.solvers.lagrangian import Lagrangian, continuous_misfit, convexity
from exopt.solvers.rosen import MAX_ITERATIONS, RosenIteration, rosen

MOST_VARIABLES = 6
MOST_CONSTRAINTS = 16


@dataclass(frozen=True)
class Shape:
    # Where each move starts: inside, on an edge, or at a vertex, where a constraint is released.
    moves: tuple[str, ...]
    cross_term: bool
    denominator: int


SHAPES = {
    "release": (
        Shape(("vertex",), False, 10),
        Shape(("edge", "vertex"), False, 15),
        Shape(("inside", "edge", "vertex"), True, 30),
    ),
    "no-release": (
        Shape(("edge",), False, 10),
        Shape(("inside", "edge"), False, 15),
        Shape(("inside", "edge"), True, 30),
    ),
}
_PLACES = ("inside", "edge", "vertex")


def _shape(settings: Settings) -> Shape:
    return SHAPES[settings.case or "release"][settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Walks back from the optimum, which lies on the first edge, through integer points."""
    shape, A = _shape(settings), plant.normals(rng, 2, 2)
    if A is None:
        return None
    x, Q = rng.integers(1, 4, 2), plant.hessian(rng, 2, shape.cross_term)
    at_optimum = plant.combined([-rng.integer(1, 4)], A[:1])

    def gradient(point: Ints) -> list[int]:
        return plant.shifted(at_optimum, 1, plant.combined(plant.shifted(point, -1, x), Q))

    along = _edge(A[0], A[1])
    path = [x, plant.shifted(x, -rng.integer(1, 2), along)]
    functions = [plant.through(A[0], x)]
    if settings.case == "release":
        functions.append(plant.through(A[1], path[1]))
        if "edge" in shape.moves:
            path.append(plant.shifted(path[1], rng.integer(1, 2), _edge(A[1], A[0])))
    else:
        functions.append(plant.through(A[1], path[1], rng.integer(1, 3)))
    if "inside" in shape.moves:
        tight = A[1] if settings.case == "release" else A[0]
        if not (sources := _sources(Q, path[-1], gradient(path[-1]), tight)):
            return None
        path.append(rng.choice(sources))
    # f still falls where a move is blocked; and at the vertex, it rises along the second edge.
    slopes = [
        plant.inner(gradient(end), plant.shifted(end, -1, start)) for end, start in pairwise(path)
    ]
    if settings.case == "release":
        slopes.append(-plant.inner(gradient(path[1]), _edge(A[1], A[0])))
    if min(map(min, path)) < 1 or any(slope >= 0 for slope in slopes[1:]):
        return None
    start = dict(zip(("x1", "x2"), path[-1], strict=True))
    if "inside" in shape.moves and any(g.at(start) >= 0 for g in functions):
        return None
    rows = map(plant.constraint, rng.shuffled(functions))
    program = plant.posed(settings, plant.quadratic(Q, x, at_optimum), rows, sign=">=0")
    return Problem(program, {"start": vector(path[-1])})


def _edge(a: Ints, other: Ints) -> list[int]:
    """The direction of the edge of normal a that leads into the other half-plane."""
    t = [-a[1] // gcd(*a), a[0] // gcd(*a)]
    return t if plant.inner(t, other) < 0 else [-t[0], -t[1]]


def _sources(Q: Sequence[Ints], end: Ints, gradient: Ints, normal: Ints) -> list[list[int]]:
    """The integer points nearby, within this half-plane, whose steepest descent leads to `end`."""
    (a, b), (_, c) = Q
    return [
        [end[0] + i, end[1] + j]
        for i, j in product(range(-3, 4), repeat=2)
        if i * normal[0] + j * normal[1] < 0
        and j * (gradient[0] + a * i + b * j) == i * (gradient[1] + b * i + c * j)
    ]


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    start = problem.vector("start", len(program.variables))
    for row in program.rows_and_signs():
        if not row.holds(program.point(start)):
            raise InputError(
                f"the start ({', '.join(map(str, start))}) breaks the constraint "
                f"{row.text(program.variables)}; Rosen's method needs a feasible start"
            )
    count = problem.number("iterations") if "iterations" in problem.data else None
    if count is not None and count not in range(1, MAX_ITERATIONS + 1):
        raise InputError(f"'iterations' must be a whole number from 1 to {MAX_ITERATIONS}")
    return rosen(
        program, start, settings.notation.lagrangian, None if count is None else int(count)
    )


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    shape = _shape(settings)
    steps: Sequence[RosenIteration] = solution.steps
    moves = [step.move for step in steps if step.move]
    places = tuple(_PLACES[len(step.projection.rows)] for step in steps)
    numbers = [
        v for move in moves for v in (*move.direction, move.limit, move.step, *(move.point or ()))
    ]
    numbers += [v for step in steps for v in (*step.gradient, *(step.multipliers or ()))]
    return (
        places == (*shape.moves, "edge")
        and [step.released is not None for step in steps] == [p == "vertex" for p in places]
        and all(move.limit != move.free_step for move in moves)
        and all(
            len(solution.details.lagrangian.wrong_signs(s.multipliers)) < 2
            for s in steps
            if s.multipliers
        )
        and plant.all_small(numbers, shape.denominator, 60)
    )


def signature(settings: Settings) -> dict[str, Any]:
    shape = _shape(settings)
    return {"variables": 2, "constraints": 2, **asdict(shape), "moves": list(shape.moves)}


def misfit(problem: Problem) -> str | None:
    if reason := continuous_misfit(problem.program):
        return reason
    L = Lagrangian.of(problem.need_program())
    if not L.rows or not L.program.has_linear_constraints:
        return "it needs constraints, all of them linear"
    if len(L.names) > MOST_VARIABLES or len(L.rows) > MOST_CONSTRAINTS:
        return (
            f"it has over {MOST_VARIABLES} variables or {MOST_CONSTRAINTS} constraints; use 'kkt'"
        )
    if convexity(L) is None:
        return "an exact line search needs a convex quadratic objective (concave, to maximise)"
    if "start" not in problem.data:
        return "it has no starting point; give --start, or add a line such as @start = [1, 1]"
    return None


FAMILY = Family(
    id="projected-gradient",
    title="Rosen's projected gradient method",
    cases=tuple(SHAPES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": plant.SENSE},
)
