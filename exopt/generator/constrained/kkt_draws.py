"""Problems for `kkt`. Every active set must stay hand-sized, not only the one that succeeds."""

from dataclasses import dataclass
from itertools import combinations
from math import gcd

from exopt.core.exercise import Settings
from exopt.core.numbers import vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.constrained import planting as plant
from exopt.generator.seeding import Random


@dataclass(frozen=True)
class Shape:
    variables: int
    inequalities: int
    active: int  # inequalities, at the optimum or at the given point
    denominator: int
    equalities: int = 0
    cross_term: bool = False


SHAPES = {
    "linear": (Shape(2, 2, 1, 6), Shape(2, 3, 1, 12, 0, True), Shape(3, 3, 2, 12)),
    "quadratic": (Shape(2, 1, 1, 4), Shape(2, 2, 1, 10), Shape(2, 2, 2, 12)),
    "equalities": (Shape(2, 2, 1, 9, 1), Shape(3, 2, 1, 9, 1), Shape(3, 2, 2, 12, 1, True)),
    "given-point": (Shape(2, 3, 2, 1), Shape(2, 3, 2, 1, 0, True), Shape(3, 4, 2, 1, 0, True)),
    "unqualified": (Shape(2, 2, 2, 4), Shape(2, 2, 2, 4), Shape(2, 3, 2, 12)),
}
LARGEST_NUMERATOR = 120


def shape_of(settings: Settings) -> Shape:
    return SHAPES[settings.case or "linear"][settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    match settings.case:
        case "quadratic":
            return _on_a_disc(rng, settings)
        case "given-point":
            return _given_point(rng, settings)
        case "unqualified":
            return _tangent(rng, settings) if settings.level == 1 else _cusp(rng, settings)
    return _polyhedral(rng, settings)


def _polyhedral(rng: Random, settings: Settings) -> Problem | None:
    shape = shape_of(settings)
    n, m = shape.variables, shape.inequalities
    A = plant.normals(rng, n, m + shape.equalities, 2 if n == 2 else 1)
    Q = plant.hessian(rng, n, shape.cross_term)
    if A is None or not _is_promising(Q, A, shape):
        return None
    x, active = rng.integers(-2, 4, n), rng.sample(range(m), shape.active)
    prices = [rng.integer(1, 6) * (i in active) for i in range(m)]
    prices += [rng.nonzero(-4, 4) for _ in range(shape.equalities)]
    rows = [
        plant.constraint(
            plant.through(a, x, 0 if price else rng.integer(1, 4)), "<=" if i < m else "="
        )
        for i, (a, price) in enumerate(zip(A, prices, strict=True))
    ]
    f = plant.quadratic(Q, x, [-entry for entry in plant.combined(prices, A)])
    return Problem(plant.posed(settings, f, rows, n))


def _is_promising(Q: list[list[int]], A: list[list[int]], shape: Shape) -> bool:
    """Denominators come from the determinants of the rows taken n at a time: keep those small."""
    n = shape.variables
    for rows in combinations(A, n):
        if n == 2:
            size = rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]
        else:
            u, v, w = rows
            size = sum(u[j] * (v[j - 2] * w[j - 1] - v[j - 1] * w[j - 2]) for j in range(3))
        if not 0 < abs(size) <= 3:
            return False
    return n == 2 or sum(Q[j][j] for j in range(n)) <= 8


def _on_a_disc(rng: Random, settings: Settings) -> Problem | None:
    """Integer points of a circle keep every active set rational."""
    centre, square = rng.integers(-2, 3, 2), rng.choice((2, 5, 5, 10, 13, 25))
    aim, first, second = rng.sample(plant.lattice_circle(square), 3)
    rows = [plant.constraint(plant.squared_distance(centre) - square)]
    if settings.level > 1:
        a = [first[1] - second[1], second[0] - first[0]]
        a = [entry // gcd(*a) for entry in a]
        beyond = plant.inner(a, aim) > plant.inner(a, first)
        if not all(a) or beyond != (settings.level == 3) or plant.are_parallel(a, aim):
            return None
        rows.append(plant.constraint(plant.through(a, plant.shifted(centre, 1, first))))
    if settings.level == 2:
        scale = rng.integer(1, 2)
        return Problem(plant.posed(settings, -scale * plant.affine(aim), rows))
    target = plant.shifted(centre, rng.integer(2, 3), aim)
    small = max(map(abs, target)) <= 9
    return Problem(plant.posed(settings, plant.squared_distance(target), rows)) if small else None


def _given_point(rng: Random, settings: Settings) -> Problem | None:
    """The verdict is drawn too: optimal for half of the class."""
    shape = shape_of(settings)
    n, x = shape.variables, rng.integers(-2, 3, shape.variables)
    A = plant.normals(rng, n, shape.inequalities, 3)
    if A is None:
        return None
    functions = [plant.through(a, x, 0 if i < 2 else rng.integer(1, 4)) for i, a in enumerate(A)]
    if settings.level > 1:
        functions[0] = plant.squared_distance(plant.shifted(x, -1, A[0])) - plant.inner(A[0], A[0])
        A[0] = [2 * entry for entry in A[0]]
    flaw = rng.choice((None, None, "sign", "sign" if n == 2 else "span"))
    prices = rng.shuffled([rng.integer(1, 4), rng.integer(1, 4) * (-1 if flaw == "sign" else 1)])
    gradient = [-entry for entry in plant.combined(prices, A[:2])]
    if flaw == "span":
        gradient[rng.integer(0, n - 1)] += rng.nonzero(-2, 2)
    f = plant.quadratic(plant.hessian(rng, n, shape.cross_term), x, gradient)
    rows = map(plant.constraint, rng.shuffled(functions))
    return Problem(plant.posed(settings, f, rows, n), {"point": vector(x)})


def _tangent(rng: Random, settings: Settings) -> Problem | None:
    """A disc and a half-plane that only touch."""
    centre, square = rng.integers(-3, 3, 2), rng.choice((5, 10, 13))
    contact, aim = rng.sample(plant.lattice_circle(square), 2)
    if plant.are_parallel(contact, aim):
        return None
    disc = plant.squared_distance(centre) - square
    beyond = -plant.through(contact, plant.shifted(centre, 1, contact))
    return Problem(plant.posed(settings, plant.affine(aim), map(plant.constraint, (disc, beyond))))


def _cusp(rng: Random, settings: Settings) -> Problem | None:
    """0 ≤ s·v ≤ u³, with u and v measured from the tip. Level 3 adds KKT points that mislead."""
    axes = rng.shuffled(map(Polynomial.variable, ("x1", "x2")))
    u, v = (rng.nonzero(-1, 1) * (axis - rng.nonzero(-3, 3)) for axis in axes)
    if settings.level == 2:
        f, functions = rng.integer(1, 4) * u + rng.integer(1, 4) * v, [v - u**3, -v]
    else:
        s = rng.choice((2, 3, 4, 6))
        f, functions = 12 // s * u - v, [s * v - u**3, -v, u - 3]
    rows = [plant.constraint(g) for g in functions]
    # A bound of zero would be read back as a sign constraint, and change its number.
    if any(row.lhs.degree == 1 and not row.rhs for row in rows):
        return None
    return Problem(plant.posed(settings, f - f.constant, rows))
