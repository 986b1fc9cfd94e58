"""The sign of a symmetric matrix S, by Gauss's reduction of q(v) = vᵀSv to a sum of squares.

q = Σ cᵢ ℓᵢ(v)² with independent linear forms ℓᵢ, so the signs of the cᵢ are those of the
non-zero eigenvalues (Sylvester's law of inertia).

>>> from exopt.core.numbers import matrix
>>> found = classify(matrix([[1, 2], [2, 1]]))
>>> found.nature, [str(m) for m in found.minors], [str(v) for v in found.negative]
('indefinite', ['1', '-3'], ['1', '-1'])
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Literal, TypeAlias

from exopt.core.numbers import ONE, Vector, dot, vector
from exopt.solvers.linear_algebra import (
    Row,
    Rows,
    apply,
    determinant,
    identity,
    moved,
    null_space,
    particular_solution,
    primitive,
    scaled,
)

Nature: TypeAlias = Literal[
    "positive-definite",
    "positive-semidefinite",
    "negative-definite",
    "negative-semidefinite",
    "indefinite",
    "zero",
]
Square: TypeAlias = tuple[Fraction, Vector]  # c and the coefficients of ℓ, in c ℓ(v)²


@dataclass(frozen=True)
class Definiteness:
    """A semi-definite nature means singular too. The witnesses have coprime integer entries."""

    nature: Nature
    minors: Vector  # the leading principal ones
    squares: tuple[Square, ...]
    positive: Vector | None  # q(v) > 0
    negative: Vector | None  # q(v) < 0
    null: Vector | None  # Sv = 0 and v ≠ 0


def classify(S: Rows) -> Definiteness:
    squares = gauss_squares(S)
    positive, negative = _witness(S, squares, 1), _witness(S, squares, -1)
    kernel = null_space(S, len(S))
    nature: Nature
    if positive and negative:
        nature = "indefinite"
    elif positive:
        nature = "positive-semidefinite" if kernel else "positive-definite"
    elif negative:
        nature = "negative-semidefinite" if kernel else "negative-definite"
    else:
        nature = "zero"
    null = primitive(kernel[0]) if kernel else None
    return Definiteness(nature, leading_minors(S), squares, positive, negative, null)


def leading_minors(S: Rows) -> Vector:
    return tuple(determinant([row[:k] for row in S[:k]]) for k in range(1, len(S) + 1))


def quadratic_form(S: Rows, v: Row) -> Fraction:
    return dot(v, apply(S, v))


def gauss_squares(S: Rows) -> tuple[Square, ...]:
    rest, squares = [tuple(row) for row in S], []
    while found := _next_squares(rest):
        for c, form in found:
            rest = [moved(row, -c * entry, form) for row, entry in zip(rest, form, strict=True)]
        squares += found
    return tuple(squares)


def _next_squares(S: Sequence[Vector]) -> list[Square]:
    for i, row in enumerate(S):
        if row[i]:
            return [(row[i], scaled(ONE / row[i], row))]
    # No square is left: 4uv = (u + v)² − (u − v)² makes two out of a product.
    for i, j in combinations(range(len(S)), 2):
        if a := S[i][j]:
            u, v = scaled(ONE / a, S[j]), scaled(ONE / a, S[i])
            return [(a / 2, moved(u, 1, v)), (-a / 2, moved(u, -1, v))]
    return []


def _witness(S: Rows, squares: Sequence[Square], sign: int) -> Vector | None:
    index = next((k for k, (c, _) in enumerate(squares) if c * sign > 0), None)
    if index is None:
        return None
    # An axis or a diagonal is easier to check by hand than the vector that isolates one square.
    axes = identity(len(S))
    diagonals = [moved(u, s, v) for u, v in combinations(axes, 2) for s in (1, -1)]
    for v in (*axes, *diagonals):
        if quadratic_form(S, v) * sign > 0:
            return v
    target = vector(int(k == index) for k in range(len(squares)))
    isolating = particular_solution([form for _, form in squares], target)
    assert isolating is not None, "the forms are independent"
    return primitive(isolating)
