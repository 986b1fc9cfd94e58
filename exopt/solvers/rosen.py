"""Rosen's projected gradient method, for a convex quadratic under affine constraints.

The rows of A are the gradients of the active constraints and P = I − Aᵀ(AAᵀ)⁻¹A. The direction is
d = −P∇f. When it is zero, the multipliers either prove optimality or name a constraint to
release. Source: Rosen, The gradient projection method for nonlinear programming (1960).

>>> from exopt.core.numbers import vector
>>> from exopt.core.problem_text import parse_problem
>>> program = parse_problem("min x^2 + y^2\\nx + y >= 2").need_program()
>>> [tuple(map(str, step.x)) for step in rosen(program, vector([4, 0])).steps]
[('4', '0'), ('2', '0'), ('1', '1')]
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Matrix, Vector, dot, is_small
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers import linear_algebra as la
from exopt.solvers.certificates.kkt import ConvexOptimum, EndlessDescent, FeasibleDescent
from exopt.solvers.kkt import optimum
from exopt.solvers.lagrangian import Curvature, Lagrangian, curvature

MAX_ITERATIONS = 20
LARGEST_NUMBER = 10**15


@dataclass(frozen=True)
class Projection:
    rows: tuple[int, ...]
    normals: Matrix  # A
    gram: Matrix  # AAᵀ
    projector: Matrix


@dataclass(frozen=True)
class StepLimit:
    """Along the direction, this inequality reads level + slope·α ≤ 0."""

    row: int
    level: Fraction
    slope: Fraction

    @property
    def bound(self) -> Fraction | None:
        return -self.level / self.slope if self.slope > 0 else None


@dataclass(frozen=True)
class RosenMove:
    """`limit` and `free_step` are None when infinite; `step` and `point`, when both are."""

    projection: Projection
    direction: Vector
    limits: tuple[StepLimit, ...]
    limit: Fraction | None
    along: Polynomial  # the minimised function at x + alpha·d
    free_step: Fraction | None
    step: Fraction | None
    point: Vector | None


@dataclass(frozen=True)
class RosenIteration:
    number: int
    x: Vector
    gradient: Vector
    projection: Projection  # on every active constraint
    multipliers: Vector | None = None  # only where the projected gradient is zero
    released: int | None = None
    move: RosenMove | None = None


@dataclass(frozen=True)
class RosenDetails:
    lagrangian: Lagrangian
    curvature: Curvature
    path: tuple[Vector, ...]


def rosen(
    program: Program, start: Vector, convention: str = "plus", iterations: int | None = None
) -> Solution:
    """After `iterations`, if the method has not ended, the status is `stopped`."""
    L = Lagrangian.of(program, convention, minimise=True)
    steps: list[RosenIteration] = []
    path = [start]
    while len(steps) != iterations:
        if len(steps) == MAX_ITERATIONS or not is_small(path[-1], LARGEST_NUMBER, LARGEST_NUMBER):
            raise InputError(
                f"Rosen's method zigzags and has not ended after {len(steps)} iterations; add the "
                "line '@iterations = 2' to stop it early, or use the 'kkt' family for the optimum"
            )
        steps.append(iterate(L, path[-1], len(steps) + 1))
        if steps[-1].move is None or steps[-1].move.point is None:
            break
        path.append(steps[-1].move.point)
    last, x = steps[-1], path[-1]
    details = RosenDetails(L, curvature(L.minimised, L.names), tuple(path))
    if last.move is None:
        assert last.multipliers is not None, "they are what stops the method"
        proof = ConvexOptimum(x, last.multipliers, L.way)
        return optimum(L, x, last.multipliers, steps, proof, details)
    if last.move.point is None:
        ray = EndlessDescent(x, last.move.direction)
        return Solution("unbounded", tuple(steps), ray, details=details)
    descent = FeasibleDescent(details.path)
    return Solution("stopped", tuple(steps), descent, L.value(x), program.point(x), details=details)


def iterate(L: Lagrangian, x: Vector, number: int) -> RosenIteration:
    active, gradient = L.active(x), L.gradient(x)
    if la.rank(normals(L, active)) < len(active):
        raise InputError(
            f"the constraints active at ({', '.join(map(str, x))}) are dependent, so Rosen's "
            "projector does not exist; remove the redundant one, or use the 'kkt' family"
        )
    face = projection(L, active)
    step = RosenIteration(number, x, gradient, face)
    if not any(la.apply(face.projector, gradient)):
        step = replace(step, multipliers=face_multipliers(L, active, gradient))
        if not (wrong := releasable(L, step.multipliers or ())):
            return step
        step = replace(step, released=wrong[0])
        face = projection(L, [i for i in active if i != wrong[0]])
    d = la.scaled(-1, la.apply(face.projector, gradient))
    limits, along = step_limits(L, x, d), restriction(L, x, d)
    limit, free = largest_step(limits), free_step(along)
    alpha = min((a for a in (limit, free) if a is not None), default=None)
    point = None if alpha is None else la.moved(x, alpha, d)
    return replace(step, move=RosenMove(face, d, limits, limit, along, free, alpha, point))


def normals(L: Lagrangian, rows: Sequence[int]) -> Matrix:
    return tuple(L.rows[i].function.coefficients(L.names) for i in rows)


def projection(L: Lagrangian, rows: Sequence[int]) -> Projection:
    A, P = normals(L, rows), la.identity(len(L.names))
    gram = tuple(la.apply(A, row) for row in A)
    if A:
        if (inverse := la.inverse(gram)) is None:
            raise ValueError("dependent constraints have no projector")
        normal = la.product(la.transpose(A), la.product(inverse, A))
        P = tuple(la.moved(e, -1, row) for e, row in zip(P, normal, strict=True))
    return Projection(tuple(rows), A, gram, P)


def face_multipliers(L: Lagrangian, rows: Sequence[int], gradient: Vector) -> Vector:
    """−(AAᵀ)⁻¹A∇f on these rows, with the convention's sign, and zero on the others."""
    A = normals(L, rows)
    found = la.solve([la.apply(A, row) for row in A], la.apply(A, gradient)) or ()
    known = dict(zip(rows, found, strict=True))
    return tuple(-L.way * known.get(i, ZERO) for i in range(len(L.rows)))


def releasable(L: Lagrangian, multipliers: Vector) -> list[int]:
    """The inequalities whose multiplier is furthest on the wrong side."""
    sizes = {i: abs(multipliers[i]) for i in L.wrong_signs(multipliers)}
    return [i for i, size in sizes.items() if size == max(sizes.values())]


def step_limits(L: Lagrangian, x: Vector, d: Vector) -> tuple[StepLimit, ...]:
    levels, rows = L.levels(x), L.inequalities
    pairs = zip(rows, normals(L, rows), strict=True)
    return tuple(StepLimit(i, levels[i], dot(a, d)) for i, a in pairs)


def largest_step(limits: Sequence[StepLimit]) -> Fraction | None:
    return min((limit.bound for limit in limits if limit.bound is not None), default=None)


def restriction(L: Lagrangian, x: Vector, d: Vector) -> Polynomial:
    return L.minimised.along(L.names, x, d, "alpha")


def free_step(along: Polynomial) -> Fraction | None:
    slope = along.derivative("alpha")
    return -slope.constant / slope.coefficients(["alpha"])[0] if slope.degree else None
