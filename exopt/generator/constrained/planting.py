"""Pieces for building a constrained problem backwards, from its optimum and its multipliers."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, isqrt
from typing import TypeAlias

from exopt.core.exercise import Settings
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program, Relation, Sense, Sign, indexed
from exopt.generator.family import Option
from exopt.generator.seeding import Random

Ints: TypeAlias = Sequence[int]

SENSE = Option("minimise, or maximise the opposite function", ("min", "max"), "min")


def inner(u: Ints, v: Ints) -> int:
    return sum(a * b for a, b in zip(u, v, strict=True))


def shifted(x: Ints, step: int, direction: Ints) -> list[int]:
    return [a + step * d for a, d in zip(x, direction, strict=True)]


def combined(weights: Ints, vectors: Sequence[Ints]) -> list[int]:
    return [inner(weights, column) for column in zip(*vectors, strict=True)]


def are_parallel(u: Ints, v: Ints) -> bool:
    return inner(u, v) ** 2 == inner(u, u) * inner(v, v)


def affine(a: Ints, constant: int = 0) -> Polynomial:
    return Polynomial.linear(a, indexed("x", len(a)), constant)


def through(a: Ints, x: Ints, slack: int = 0) -> Polynomial:
    """The affine function of gradient a that is −slack at x."""
    return affine(a, -inner(a, x) - slack)


def squared_distance(centre: Ints, weights: Ints = ()) -> Polynomial:
    gaps = (Polynomial.variable(n) - c for n, c in zip(indexed("x", 9), centre, strict=False))
    scales = weights or [1] * len(centre)
    return sum((w * gap**2 for w, gap in zip(scales, gaps, strict=True)), Polynomial())


def lattice_circle(square: int) -> list[tuple[int, int]]:
    """The integer points at this squared distance from the origin."""
    span = range(-isqrt(square), isqrt(square) + 1)
    return [(a, b) for a in span for b in span if a * a + b * b == square]


def normal(rng: Random, size: int, largest: int = 2) -> list[int]:
    """Coprime entries, two at least non-zero, so that the row is never a mere bound."""
    a = rng.shuffled(
        [rng.nonzero(-1, 1), rng.nonzero(-largest, largest), *rng.integers(-1, 1, size - 2)]
    )
    return [entry // gcd(*a) for entry in a]


def normals(rng: Random, size: int, count: int, largest: int = 2) -> list[list[int]] | None:
    """No two of them parallel."""
    rows: list[list[int]] = []
    for _ in range(4 * count):
        a = normal(rng, size, largest)
        if not any(are_parallel(a, other) for other in rows):
            rows.append(a)
        if len(rows) == count:
            return rows
    return None


def hessian(rng: Random, size: int, coupled: bool) -> list[list[int]]:
    """Positive definite with an even diagonal; `coupled` adds one cross term."""
    Q = [[rng.choice((2, 2, 4)) * (i == j) for j in range(size)] for i in range(size)]
    if coupled:
        i, j = rng.sample(range(size), 2)
        largest = 2 if Q[i][i] * Q[j][j] > 4 else 1
        Q[i][j] = Q[j][i] = rng.choice((-largest, largest))
    return Q


def quadratic(Q: Sequence[Ints], x: Ints, gradient: Ints) -> Polynomial:
    """The function of Hessian Q, zero at the origin, that has this gradient at x."""
    form = Polynomial.quadratic(Q, indexed("x", len(x)))
    return form + affine([g - inner(row, x) for g, row in zip(gradient, Q, strict=True)])


def constraint(g: Polynomial, relation: Relation = "<=") -> Constraint:
    """g ≤ 0 or g = 0, turned round if its first coefficient is negative."""
    if g.ordered_terms()[0][1] < 0:
        g, relation = -g, REVERSED[relation]
    return Constraint(g - g.constant, relation, -g.constant)


def posed(
    settings: Settings,
    minimised: Polynomial,
    rows: Iterable[Constraint],
    size: int = 2,
    sign: Sign = "free",
) -> Program:
    sense: Sense = settings.options.get("sense") or "min"
    objective = minimised if sense == "min" else -minimised
    return Program(sense, indexed("x", size), objective, tuple(rows), (sign,) * size)


def all_small(values: Iterable[object], denominator: int, numerator: int) -> bool:
    """Whether every value is a rational that is pleasant to compute with."""
    return all(
        isinstance(v, Fraction) and v.denominator <= denominator and abs(v.numerator) <= numerator
        for v in values
    )
