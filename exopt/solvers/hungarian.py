"""The assignment problem, by the Hungarian method (Kuhn, 1955).

The reduced matrix is c_ij − u_i − v_j. It stays non-negative, so Σu + Σv bounds the cost of every
assignment, and one made of its zeros is optimal. While fewer than n lines cover the zeros, the
smallest uncovered entry δ leaves the uncovered cells and joins those covered twice. The fewest
lines are as many as the most independent zeros (König, 1931).

>>> from exopt.core.numbers import matrix
>>> hungarian(matrix([[4, 1, 3], [2, 0, 5], [3, 2, 2]])).columns
(1, 0, 2)
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from exopt.core.numbers import ZERO, Matrix, Vector
from exopt.solvers.linear_algebra import transpose


@dataclass(frozen=True)
class MatrixReduction:
    by_rows: bool
    before: Matrix
    minima: Vector
    after: Matrix


@dataclass(frozen=True)
class ZeroCover:
    number: int
    matrix: Matrix
    zeros: tuple[tuple[int, int], ...]  # as many independent zeros as there can be
    rows: tuple[int, ...]  # the covering lines
    columns: tuple[int, ...]
    smallest: Fraction | None  # None once there are n lines


@dataclass(frozen=True)
class Assigned:
    columns: tuple[int, ...]  # that of each row
    u: Vector
    v: Vector
    reductions: tuple[MatrixReduction, MatrixReduction]
    covers: tuple[ZeroCover, ...]


def reduce_rows(matrix: Matrix) -> MatrixReduction:
    minima = tuple(map(min, matrix))
    after = tuple(
        tuple(cell - least for cell in row) for row, least in zip(matrix, minima, strict=True)
    )
    return MatrixReduction(True, matrix, minima, after)


def reduce_columns(matrix: Matrix) -> MatrixReduction:
    step = reduce_rows(transpose(matrix))
    return MatrixReduction(False, matrix, step.minima, transpose(step.after))


def cover_zeros(matrix: Matrix, number: int = 1) -> ZeroCover:
    """The rows that no alternating path from an unmatched row reaches, and the columns it does."""
    size = len(matrix)
    zeros = [[j for j, cell in enumerate(row) if not cell] for row in matrix]
    holder: dict[int, int] = {}

    def augment(row: int, seen: set[int]) -> bool:
        for column in sorted(zeros[row], key=lambda j: j in holder):
            if column not in seen:
                seen.add(column)
                if column not in holder or augment(holder[column], seen):
                    holder[column] = row
                    return True
        return False

    unmatched = [row for row in range(size) if not augment(row, set())]
    columns: set[int] = set()
    for row in unmatched:
        augment(row, columns)  # it fails again, and leaves the columns that it reached
    rows = sorted(row for column, row in holder.items() if column not in columns)
    matched = tuple(sorted((row, column) for column, row in holder.items()))
    smallest = smallest_uncovered(matrix, rows, columns)
    return ZeroCover(number, matrix, matched, tuple(rows), tuple(sorted(columns)), smallest)


def smallest_uncovered(
    matrix: Matrix, rows: Collection[int], columns: Collection[int]
) -> Fraction | None:
    left = (row for i, row in enumerate(matrix) if i not in rows)
    return min((c for row in left for j, c in enumerate(row) if j not in columns), default=None)


def adjust(
    matrix: Matrix, rows: Collection[int], columns: Collection[int], change: Sequence[Fraction]
) -> Matrix:
    """Adds `change[k]` to the cells that k lines cover; the method's is (−δ, 0, δ)."""
    return tuple(
        tuple(cell + change[(i in rows) + (j in columns)] for j, cell in enumerate(row))
        for i, row in enumerate(matrix)
    )


def hungarian(costs: Matrix) -> Assigned:
    """The cheapest assignment of a square matrix."""
    by_rows = reduce_rows(costs)
    by_columns = reduce_columns(by_rows.after)
    u, v = by_rows.minima, by_columns.minima
    covers = [cover := cover_zeros(by_columns.after)]
    while (delta := cover.smallest) is not None:
        u = tuple(value if i in cover.rows else value + delta for i, value in enumerate(u))
        v = tuple(value - delta if j in cover.columns else value for j, value in enumerate(v))
        matrix = adjust(cover.matrix, cover.rows, cover.columns, (-delta, ZERO, delta))
        covers.append(cover := cover_zeros(matrix, len(covers) + 1))
    columns = tuple(column for _, column in cover.zeros)
    return Assigned(columns, u, v, (by_rows, by_columns), tuple(covers))


def zero_assignments(matrix: Matrix, start: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """Every assignment made of zeros. It may take exponential time: keep it to small matrices."""
    if len(start) == len(matrix):
        yield start
        return
    for column, cell in enumerate(matrix[len(start)]):
        if not cell and column not in start:
            yield from zero_assignments(matrix, (*start, column))


def has_one_assignment(matrix: Matrix) -> bool:
    return len(list(islice(zero_assignments(matrix), 2))) == 1


def squared(costs: Matrix) -> Matrix:
    """Completed with dummy rows or columns that cost nothing."""
    size = max(len(costs), len(costs[0]))
    rows = (*costs, *[()] * (size - len(costs)))
    return tuple((*row, *[ZERO] * (size - len(row))) for row in rows)


def regrets(gains: Matrix) -> Matrix:
    """The largest gain less each one: minimising these maximises the gain."""
    largest = max(map(max, gains))
    return tuple(tuple(largest - gain for gain in row) for row in gains)
