"""Conjugate directions: on a quadratic, by Fletcher and Reeves, or from a given basis."""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ZERO, Matrix, Vector, dot, is_small, matrix, vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.conjugate_questions import pose
from exopt.generator.unconstrained.functions import SENSE, misfit_of, quadratic, unconstrained
from exopt.generator.unconstrained.iterate_rules import solution_of
from exopt.solvers import linear_algebra
from exopt.solvers.certificates.iterates import ConjugateIterates
from exopt.solvers.conjugate_gradient import METHODS, ConjugateRun, conjugate_gradient, read_method
from exopt.solvers.definiteness import leading_minors, quadratic_form
from exopt.solvers.linear_algebra import moved, product, scaled, transpose


def signature(settings: Settings) -> Mapping[str, Any]:
    level, size = settings.level, 3 if settings.level == 3 else 2
    return {
        "variables": size,
        "degree": 4 if settings.case == "fletcher-reeves" else 2,
        "iterations": 2 if settings.case == "fletcher-reeves" else size,
        # At level 1 the first gradient lies along an axis, so the first search has one unknown.
        "first_move_along_an_axis": level == 1 or (level == 3 and settings.case == "quadratic"),
        "reaches_optimum": level < 3 or settings.case != "fletcher-reeves",
        "denominator": (4, 16, 16)[level - 1],
        "numerator": (16, 48, 48)[level - 1],
    }


def draw(rng: Random, settings: Settings) -> Problem | None:
    if settings.case == "fletcher-reeves":
        return _draw_quartic(rng, settings)
    wanted = signature(settings)
    size = wanted["variables"]
    data: dict[str, Any] = {"method": settings.case}
    if settings.case == "basis":
        A, data["basis"], offset = _basis_data(rng, size, wanted["first_move_along_an_axis"])
    else:
        A = _tridiagonal(rng) if size == 3 else _definite(rng, 2)
        g = _first_gradient(rng, size, wanted["first_move_along_an_axis"])
        offset = linear_algebra.solve(A, g) or g
        if quadratic_form(A, g) / dot(g, g) * 12 % 1:
            return None
    centre = vector(rng.integers(-4, 4, size))
    start = moved(centre, lcm(*(entry.denominator for entry in offset)), offset)
    if not is_small(start, 1, 9) or not is_small([a for row in A for a in row], 1, 12):
        return None
    return unconstrained(
        quadratic(A, centre), indexed("x", size), settings, {"start": start, **data}
    )


def _definite(rng: Random, size: int) -> Matrix:
    while True:
        upper = {(i, j): rng.integer(-2, 2) for i in range(size) for j in range(i + 1, size)}
        upper |= {(i, i): 2 * rng.integer(1, 4) for i in range(size)}
        A = matrix([[upper[min(i, j), max(i, j)] for j in range(size)] for i in range(size)])
        if A[0][1] and all(minor > 0 for minor in leading_minors(A)):
            return A


def _tridiagonal(rng: Random) -> Matrix:
    """LDLᵀ. From a gradient along the first axis, the steps are the inverses of D's entries."""
    slopes = vector(["1/2", "-1/2", 1, -1])
    L = matrix([[1, 0, 0], [rng.choice(slopes), 1, 0], [0, rng.choice(slopes), 1]])
    return product(L, [scaled(rng.choice([1, 2, 2, 3, 4]), row) for row in transpose(L)])


def _first_gradient(rng: Random, size: int, along_an_axis: bool) -> Vector:
    if not along_an_axis:
        return vector(rng.nonzero(-2, 2) for _ in range(size))
    g = [rng.nonzero(-4, 4), *[0] * (size - 1)]
    return vector(rng.shuffled(g) if size == 2 else g)


def _basis_data(rng: Random, size: int, along_an_axis: bool) -> tuple[Matrix, Matrix, Vector]:
    while True:
        basis = [rng.integers(-1, 2 if size == 2 else 1, size) for _ in range(size)]
        if along_an_axis:
            basis[0] = rng.shuffled([1, 0])
        if abs(linear_algebra.determinant(matrix(basis))) == 1:
            offset = vector(rng.nonzero(-4, 4) for _ in range(size))
            return _definite(rng, size), matrix(basis), offset


def _draw_quartic(rng: Random, settings: Settings) -> Problem | None:
    """f = a x₁⁴ + ½xᵀAx + bᵀx, convex. Both iterations are planted, and A and b follow."""
    wanted, a = signature(settings), Fraction(rng.choice([1, 1, 2, 4]), 4)
    size, axis = wanted["variables"], wanted["first_move_along_an_axis"]
    x = vector([rng.integer(-1, 1), *rng.integers(-6, 6, size - 1)])
    move = vector([0 if axis else rng.choice([-1, 1]), rng.nonzero(-2, 2), *[0] * (size - 2)])
    stiffness = rng.choice([2, 2, 4, 4, 6])
    g = scaled(-stiffness, move)
    across = vector([move[1], -move[0], *(rng.nonzero(-1, 1) for _ in x[2:])])
    h = scaled(stiffness // 2 * rng.choice([-2, -1, -1, 1, 1, 2]), across)
    d, y = moved(scaled(-1, h), -dot(h, h) / dot(g, g), g), moved(x, 1, move)
    # The line searches raise these entries to the fourth power.
    if not d[0] or max(abs(d[0]), abs(g[0])) > 6:
        return None
    step = rng.choice(vector(["1/2", 1, 1, 2])) / abs(d[0])
    end = y[0] + step * d[0]
    if not is_small([*d, step, *moved(y, step, d)], wanted["denominator"], wanted["numerator"]):
        return None
    # A·move is what turns g into h, and dᵀAd is what cancels φ′ at the planted step.
    image = moved(h, -1, (g[0] + 4 * a * (y[0] ** 3 - x[0] ** 3), *g[1:]))
    curvature = -(dot(h, d) + 4 * a * (end**3 - y[0] ** 3) * d[0]) / step
    A = _hessian_through(rng, move, image, d, curvature) if curvature > 0 else None
    if A is None:
        return None
    names = indexed("x", size)
    linear = Polynomial.linear([g[0] - 4 * a * x[0] ** 3, *g[1:]], names)
    f = a * Polynomial.variable("x1") ** 4 + quadratic(A, x) + linear
    if rng.integer(0, 1):
        f = f.substitute({"x1": Polynomial.variable("x2"), "x2": Polynomial.variable("x1")})
        x = (x[1], x[0], *x[2:])
    data = {"start": x, "method": "fletcher-reeves", "iterations": Fraction(2)}
    return unconstrained(f, names, settings, data)


def _hessian_through(
    rng: Random, move: Vector, image: Vector, d: Vector, curvature: Fraction
) -> Matrix | None:
    """A small whole symmetric A with A·move = image and dᵀAd = curvature, if one is found."""
    m, n = move[:2]

    def candidate(corner: Fraction, coupling: Fraction, last: Fraction) -> Matrix:
        cross = (image[0] - corner * m) / n
        middle = (image[1] - cross * m) / n
        if len(move) == 2:
            return (corner, cross), (cross, middle)
        other = (image[2] - coupling * m) / n
        return (corner, cross, coupling), (cross, middle, other), (coupling, other, last)

    # dᵀAd is affine in the three free entries, and the corner's weight in it is never zero.
    base = quadratic_form(candidate(ZERO, ZERO, ZERO), d)
    weights = [quadratic_form(candidate(*unit), d) - base for unit in linear_algebra.identity(3)]
    for _ in range(1 if len(move) == 2 else 12):
        free = vector([rng.integer(-2, 2), 2 * rng.integer(1, 5)])
        corner = (curvature - base - dot(weights[1:], free)) / weights[0]
        A = candidate(corner, *free) if corner > 0 and corner.denominator == 1 else None
        if A and is_small([a for row in A for a in row], 1, 20) and min(leading_minors(A)) > 0:
            return A
    return None


def solve(problem: Problem, settings: Settings) -> Solution:
    run = conjugate_gradient(problem)
    return solution_of(run, ConjugateIterates(run.method.name, run.schedule.places))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    run: ConjugateRun = solution.details
    wanted, steps = signature(settings), run.steps
    numbers = [v for s in steps for v in (*s.gradient, *s.direction, s.step, *s.point)]
    numbers += [v for s in steps[1:] for v in ([s.beta] if s.beta else s.projections)]
    return (
        len(steps) == wanted["iterations"]
        and run.schedule.places is None
        and run.end.is_optimal == wanted["reaches_optimum"]
        and (sum(map(bool, steps[0].direction)) == 1) == wanted["first_move_along_an_axis"]
        and all(step.step and all(step.projections) for step in steps)
        and is_small(numbers, wanted["denominator"], wanted["numerator"])
    )


FAMILY = Family(
    id="conjugate-gradient",
    title="Conjugate gradient",
    cases=METHODS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_method),
    options={"sense": SENSE},
)
