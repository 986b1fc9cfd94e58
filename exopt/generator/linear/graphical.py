"""The graphical method: the lines, the vertices, the optimum and its active constraints."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ZERO, Vector, dot, is_small, vector
from exopt.core.problem import Problem
from exopt.core.program import Sense
from exopt.generator.family import Family, Option
from exopt.generator.linear import polygons
from exopt.generator.linear.graphical_questions import pose
from exopt.generator.linear.polygons import Edge, edge
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.graphical import solve_graphically

MOST_CONSTRAINTS = 12
FURTHEST_INTERCEPT = 30
LEVELS = {
    1: {"constraints": 3, "idle": 0, "denominator": 1},
    2: {"constraints": 4, "idle": 0, "denominator": 1},
    3: {"constraints": 5, "idle": 1, "denominator": 3},
}
OPEN_CASES = ("unbounded", "unbounded-region")

Region = tuple[list[Edge], list[Vector]]


def signature(settings: Settings) -> dict[str, Any]:
    size = LEVELS[settings.level]
    if settings.case == "infeasible":
        return size | {"idle": 0, "vertices": 0, "entry": 60}
    vertices = (4 if settings.case in OPEN_CASES else 5) + (settings.level > 1)
    return size | {"vertices": vertices, "entry": 60}


def draw(rng: Random, settings: Settings) -> Problem | None:
    level, case = settings.level, settings.case
    grain = rng.integer(2, 3) if level == 3 else 1
    if case == "infeasible":
        region = _empty(rng, LEVELS[level]["constraints"])
    else:
        region = (_open if case in OPEN_CASES else _closed)(rng, level, grain)
    if region is None:
        return None
    edges, points = region
    sense: Sense = settings.options["sense"] or _sense(rng, settings)
    c = _objective(rng, settings, sense, edges)
    pick = max if sense == "max" else min
    # An optimum off the axes takes a system to find, and differs more between neighbours.
    if case == "unique" and not all(pick(points, key=lambda point: dot(c, point))):
        return None
    if level == 3 and case != "infeasible":
        edges.append(_idle(rng, points, case in OPEN_CASES))
    if not is_small([v for row in edges for v in (*row.a, row.b)], 1, 60) or not all(c):
        return None
    if max(abs(a) for row in edges for a in row.a) > 9:
        return None
    cuts = [row.b / a for row in edges for a in row.a if a]
    if max(map(abs, cuts)) > FURTHEST_INTERCEPT or (level == 1 and not is_small(cuts, 2, 60)):
        return None
    if not all(_is_clear(c, row.a) for row in edges):
        return None
    return Problem(polygons.program_of(sense, c, rng.shuffled(edges)))


def _is_clear(c: Vector, a: Vector) -> bool:
    """Level lines are parallel to an edge, or else visibly not: by some 7 degrees or more."""
    cross = c[0] * a[1] - c[1] * a[0]
    return not cross or 64 * cross**2 >= dot(c, c) * dot(a, a)


def _sense(rng: Random, settings: Settings) -> Sense:
    """The same in every case of a mixture, or it would tell them apart."""
    if settings.level > 1:
        return rng.choice(("max", "min"))
    return "min" if "unbounded-region" in settings.cases else "max"


def _objective(rng: Random, settings: Settings, sense: Sense, edges: Sequence[Edge]) -> Vector:
    way = 1 if sense == "max" else -1
    if settings.case == "multiple":
        facing = [row for row in edges if (row.relation == "<=") == (sense == "max")]
        side = rng.choice(facing or edges)
        factor = rng.integer(1, 4) * way * (1 if side.relation == "<=" else -1)
        return tuple(factor * a for a in side.a)
    c = vector(rng.nonzero(-4 if settings.level > 1 else 1, 9) for _ in range(2))
    pushes_out = settings.case != "unbounded-region"
    return tuple(v * way * (1 if pushes_out else -1) for v in c) if settings.level == 1 else c


def _closed(rng: Random, level: int, grain: int) -> Region | None:
    """A roof; beyond the first level, the corner at the origin is cut off as well."""
    if (region := polygons.roof(rng, 3, grain)) is None or level == 1:
        return region
    edges, points = region
    p, q = rng.integer(1, ceil(points[0][0]) - 1), rng.integer(1, ceil(points[-1][1]) - 1)
    corners = [vector((p, 0)), vector((0, q))]
    return [*edges, edge((q, p), ">=", corners[0])], [*points, *corners]


def _open(rng: Random, level: int, grain: int) -> Region | None:
    """A floor, and one or two rising edges that leave from the axes."""
    if (region := polygons.floor(rng, 2, grain)) is None:
        return None
    edges, points = region
    for axis in rng.sample((0, 1), min(level, 2)):
        start = floor(points[axis - 1][axis]) + rng.integer(1, 3)
        steep = rng.choice(((1, -1), (1, -2), (2, -3), (1, -3)))
        points.insert(1, vector((0, start) if axis else (start, 0)))
        edges.append(edge(steep[::-1] if axis else steep, "<=", points[1]))
    return edges, points


def _empty(rng: Random, count: int) -> Region | None:
    """A roof, and a ≥ edge that passes just beyond it."""
    if (region := polygons.roof(rng, count - 1)) is None:
        return None
    edges, points = region
    normal = vector(polygons.coprime_pair(rng, 1, 4))
    beyond = max(dot(normal, point) for point in points) + max(normal) + rng.integer(0, 3)
    return [*edges, Edge(normal, ">=", beyond)], []


def _idle(rng: Random, points: Sequence[Vector], below: bool) -> Edge:
    normal = vector(polygons.coprime_pair(rng, 1, 3))
    values = [dot(normal, point) for point in points]
    if below:
        return Edge(normal, ">=", max(Fraction(floor(min(values) * 2 / 3)), ZERO))
    return Edge(normal, "<=", ceil(max(values)) + max(normal) + rng.integer(0, 2))


def solve(problem: Problem, settings: Settings) -> Solution:
    return solve_graphically(problem.need_program())


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, details, program = signature(settings), solution.details, problem.need_program()
    if details.outcome != ("unique" if settings.case == "unbounded-region" else settings.case):
        return False
    if details.outcome == "infeasible":
        return all(program.b)
    coordinates = [value for vertex in details.vertices for value in vertex.point]
    return (
        len(details.vertices) == size["vertices"]
        and all(len(vertex.borders) == 2 for vertex in details.vertices)
        and len(solution.steps[1].idle) == size["idle"]
        and is_small(coordinates, size["denominator"], size["entry"])
        and is_small(coordinates, 1, size["entry"]) == (size["denominator"] == 1)
        and all(program.b)
    )


def misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    program = problem.need_program()
    if len(program.variables) != 2:
        return f"it has {len(program.variables)} variables, and a drawing needs exactly 2"
    if not 1 <= len(program.b) <= MOST_CONSTRAINTS:
        return f"a drawing needs from 1 to {MOST_CONSTRAINTS} constraints besides the signs"
    if not any(program.c) or not all(map(any, program.A)):
        return "its objective or one of its constraints involves no variable, and so has no line"
    return None


FAMILY = Family(
    id="graphical",
    title="Graphical method",
    cases=("unique", "multiple", "unbounded", "unbounded-region", "infeasible"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": Option("Maximise or minimise", ("max", "min"))},
)
