"""The graphical method: a linear program in two variables, read off its polygon.

A border is the line of a constraint; the sign constraints are numbered after the rows. A linear
function that has an optimum on a region with vertices reaches it at one of them (Chvátal, Linear
Programming, chapter 17).

>>> program = Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])
>>> [str(vertex.value) for vertex in vertices(program)]
['0', '2', '7/3', '3/2']
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded
from exopt.solvers.linear_algebra import apply, primitive, transpose
from exopt.solvers.lp import solve_lp


@dataclass(frozen=True)
class Border:
    through: tuple[Vector, Vector]  # on the axes where it can be
    probe: Vector  # a point off the line, which tells its two sides apart
    probe_holds: bool


@dataclass(frozen=True)
class Vertex:
    point: Vector
    borders: tuple[int, ...]  # all those that pass through it
    value: Fraction


@dataclass(frozen=True)
class BorderLines:
    borders: tuple[Border, ...]


@dataclass(frozen=True)
class EmptyRegion:
    rows: tuple[int, ...]  # incompatible under the sign constraints, and none can be spared
    weights: Vector  # one for each of those rows
    absurd: Constraint  # their weighted sum


@dataclass(frozen=True)
class RegionVertices:
    vertices: tuple[Vertex, ...]  # anticlockwise
    bounded: bool
    idle: tuple[int, ...]  # rows whose line misses the region


@dataclass(frozen=True)
class LastLevelLine:
    best: tuple[int, ...]  # indices of the optimal vertices
    flat: tuple[Vector, ...]  # directions in which the optimal set has no end
    active: tuple[int, ...]  # the rows that are tight at the solution
    bound: Constraint  # the rows weighted by the duals, which bounds the objective


@dataclass(frozen=True)
class EndlessLevelLines:
    start: Vector
    direction: Vector


@dataclass(frozen=True)
class GraphicalDetails:
    outcome: str  # unique, multiple, unbounded or infeasible
    vertices: tuple[Vertex, ...]
    bounded: bool


def crossings(program: Program) -> dict[Vector, tuple[int, ...]]:
    """Every point where borders meet, with those borders."""
    borders = program.rows_and_signs()
    lines = [(*row.lhs.coefficients(program.variables), row.rhs) for row in borders]
    found: dict[Vector, set[int]] = {}
    for (i, (a, b, c)), (j, (d, e, f)) in combinations(enumerate(lines), 2):
        if det := a * e - b * d:
            found.setdefault(((c * e - b * f) / det, (a * f - c * d) / det), set()).update((i, j))
    return {point: tuple(sorted(through)) for point, through in found.items()}


def vertices(program: Program) -> tuple[Vertex, ...]:
    through = {p: lines for p, lines in crossings(program).items() if _is_inside(program, p)}
    points = sorted(through)
    if len(points) > 2:
        (x, y), (u, v) = points[0], points[-1]
        upper = [p for p in points if (u - x) * (p[1] - y) > (v - y) * (p[0] - x)]
        points = [*(p for p in points if p not in upper), *reversed(upper)]
    return tuple(Vertex(point, through[point], program.value(point)) for point in points)


def intercepts(a: Fraction, b: Fraction, c: Fraction) -> tuple[Vector, ...]:
    """Where ax + by = c cuts an axis to which it is not parallel."""
    points = [*([(c / a, ZERO)] if a else []), *([(ZERO, c / b)] if b else [])]
    return tuple(dict.fromkeys(points))


def active_rows(program: Program, x: Vector) -> tuple[int, ...]:
    return tuple(i for i, row in enumerate(program.A) if dot(row, x) == program.b[i])


def recedes(program: Program, direction: Vector) -> bool:
    """Whether a feasible point stays feasible for ever along this direction."""
    cone = tuple(replace(row, rhs=ZERO) for row in program.constraints)
    return any(direction) and _is_inside(replace(program, constraints=cone), direction)


def restricted(program: Program, rows: Iterable[int]) -> Program:
    return replace(program, constraints=tuple(program.constraints[i] for i in rows))


def is_conflict(program: Program, rows: Collection[int]) -> bool:
    """Whether these rows are incompatible under the sign constraints."""
    return bool(rows) and solve_lp(restricted(program, rows)).status == "infeasible"


def solve_graphically(program: Program) -> Solution:
    """The optimum is the best vertex; the simplex method only brings the duals that prove it."""
    lp = solve_lp(program)
    drawn = BorderLines(tuple(_border(program, i) for i in range(len(program.b))))
    if isinstance(lp.certificate, Infeasible):
        details = GraphicalDetails("infeasible", (), True)
        return replace(lp, steps=(drawn, _empty_region(program)), details=details)
    corners = vertices(program)
    bounded = bool(corners) and not any(_endless(program, normal) for normal in _normals(program))
    touching = {line for vertex in corners for line in vertex.borders}
    idle = tuple(i for i in range(len(program.b)) if corners and i not in touching)
    steps = (drawn, RegionVertices(corners, bounded, idle))
    if isinstance(lp.certificate, Unbounded):
        escape = EndlessLevelLines(lp.certificate.x, primitive(lp.certificate.ray))
        details = GraphicalDetails("unbounded", corners, bounded)
        return replace(lp, steps=(*steps, escape), details=details)
    assert isinstance(lp.certificate, Optimal)
    top = (max if program.sense == "max" else min)((v.value for v in corners), default=lp.value)
    best = tuple(k for k, vertex in enumerate(corners) if vertex.value == top)
    x, y = corners[best[0]].point if best else lp.certificate.x, lp.certificate.y
    flat = _endless(program, program.c)
    last = LastLevelLine(best, flat, active_rows(program, x), _weighted(program, y, program.sense))
    details = GraphicalDetails("multiple" if flat or len(best) > 1 else "unique", corners, bounded)
    certificate = Optimal(x, y)
    return Solution("optimal", (*steps, last), certificate, top, program.point(x), y, None, details)


def _is_inside(program: Program, x: Vector) -> bool:
    """Not the certificate's test, which must not vouch for the vertices that it chose."""
    point = program.point(x)
    return all(row.holds(point) for row in program.rows_and_signs())


def _normals(program: Program) -> list[Vector]:
    return [row.lhs.coefficients(program.variables) for row in program.rows_and_signs()]


def _endless(program: Program, normal: Vector) -> tuple[Vector, ...]:
    a, b = normal
    return tuple(primitive(d) for d in ((b, -a), (-b, a)) if recedes(program, d))


def _border(program: Program, row: int) -> Border:
    (a, b), c = program.A[row], program.b[row]
    first, *others = intercepts(a, b, c)
    along = primitive(max((b, -a), (-b, a)))
    second = others[0] if others else (first[0] + along[0], first[1] + along[1])
    probe = (ZERO, ZERO) if c else (ONE, ZERO) if a else (ZERO, ONE)
    return Border((first, second), probe, program.constraints[row].holds(program.point(probe)))


def _weighted(program: Program, y: Vector, sense: str) -> Constraint:
    lhs = Polynomial.linear(apply(transpose(program.A), y), program.variables)
    return Constraint(lhs, "<=" if sense == "max" else ">=", dot(y, program.b))


def _empty_region(program: Program) -> EmptyRegion:
    rows = list(range(len(program.b)))
    for row in rows[::-1]:
        if is_conflict(program, others := [i for i in rows if i != row]):
            rows = others
    core = restricted(program, rows)
    proof = solve_lp(core).certificate
    assert isinstance(proof, Infeasible)
    weights = primitive(proof.y)
    return EmptyRegion(tuple(rows), weights, _weighted(core, weights, "max"))
