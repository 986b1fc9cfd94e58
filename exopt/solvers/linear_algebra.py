"""Exact linear algebra on tuples of `Fraction`, by Gauss-Jordan elimination.

>>> from exopt.core.numbers import matrix, vector
>>> solve(matrix([[2, 1], [1, 2]]), vector([4, 3]))
(Fraction(5, 3), Fraction(2, 3))
"""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias

from exopt.core.numbers import ONE, ZERO, Exact, Matrix, Vector, dot

Row: TypeAlias = Sequence[Fraction]
Rows: TypeAlias = Sequence[Row]


def identity(size: int) -> Matrix:
    return tuple(tuple(ONE if i == j else ZERO for j in range(size)) for i in range(size))


def transpose(A: Rows) -> Matrix:
    return tuple(zip(*A, strict=True))


def apply(A: Rows, x: Row) -> Vector:
    return tuple(dot(row, x) for row in A)


def product(A: Rows, B: Rows) -> Matrix:
    columns = transpose(B)
    return tuple(apply(columns, row) for row in A)


def scaled(factor: Fraction | int, x: Row) -> Vector:
    return tuple(factor * entry for entry in x)


def moved(x: Row, step: Fraction | int, direction: Row) -> Vector:
    """x + step · direction."""
    return tuple(a + step * d if d else a for a, d in zip(x, direction, strict=True))


def common_step(values: Row) -> Fraction:
    """The largest rational of which every value is an integer multiple; 0 if all are zero."""
    return Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))


def primitive(x: Row) -> Vector:
    """The positive multiple of x whose entries are coprime integers. Zero stays zero."""
    return scaled(1 / (common_step(x) or ONE), x)


def eliminate(A: Rows, row: int, column: int) -> Matrix:
    """One Gauss-Jordan pivot."""
    unit = scaled(ONE / A[row][column], A[row])
    return tuple(
        unit if i == row else moved(line, -line[column], unit) if line[column] else tuple(line)
        for i, line in enumerate(A)
    )


def row_reduce(A: Rows) -> tuple[Matrix, tuple[int, ...]]:
    """The reduced row echelon form, and its pivot columns."""
    rows = [tuple(row) for row in A]
    pivots: list[int] = []
    for column in range(len(rows[0]) if rows else 0):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i][column]), None)
        if found is not None:
            rows[top], rows[found] = rows[found], rows[top]
            rows = list(eliminate(rows, top, column))
            pivots.append(column)
    return tuple(rows), tuple(pivots)


def rank(A: Rows) -> int:
    return len(row_reduce(A)[1])


def particular_solution(A: Rows, b: Row) -> Vector | None:
    """The solution of Ax = b whose free unknowns are zero; None if there is none."""
    width = len(A[0]) if A else 0
    reduced, pivots = row_reduce([(*row, value) for row, value in zip(A, b, strict=True)])
    if width in pivots:
        return None
    values = {column: reduced[i][-1] for i, column in enumerate(pivots)}
    return tuple(values.get(j, ZERO) for j in range(width))


def solve(A: Rows, b: Row) -> Vector | None:
    """The solution of Ax = b; None unless there is exactly one."""
    width = len(A[0]) if A else 0
    reduced, pivots = row_reduce([(*row, value) for row, value in zip(A, b, strict=True)])
    return tuple(row[-1] for row in reduced[:width]) if pivots == tuple(range(width)) else None


def null_space(A: Rows, width: int) -> Matrix:
    """A basis of the solutions of Ax = 0, one vector a row."""
    reduced, pivots = row_reduce(A)
    basis = []
    for free in (j for j in range(width) if j not in pivots):
        values = {free: ONE, **{column: -reduced[i][free] for i, column in enumerate(pivots)}}
        basis.append(tuple(values.get(j, ZERO) for j in range(width)))
    return tuple(basis)


def inverse(A: Rows) -> Matrix | None:
    size = len(A)
    reduced, pivots = row_reduce([(*a, *e) for a, e in zip(A, identity(size), strict=True)])
    return tuple(row[size:] for row in reduced) if pivots == tuple(range(size)) else None


def determinant(A: Rows) -> Fraction:
    rows, result = list(A), ONE
    while rows:
        found = next((i for i, row in enumerate(rows) if row[0]), None)
        if found is None:
            return ZERO
        top = rows.pop(found)
        result *= -top[0] if found % 2 else top[0]
        rows = [moved(row[1:], -row[0] / top[0], top[1:]) for row in rows]
    return result


def expanded_determinant(A: Sequence[Sequence[Exact]]) -> Exact:
    """Along the first row, with no division: the entries may be polynomials or radicals."""
    if len(A) <= 1:
        return A[0][0] if A else ONE
    total = A[0][0] * 0
    for j, entry in enumerate(A[0]):
        if entry:
            term = entry * expanded_determinant([[*row[:j], *row[j + 1 :]] for row in A[1:]])
            total = total - term if j % 2 else total + term
    return total
