"""Linear programs built backwards from their answer, and what makes a run pleasant by hand."""

from collections.abc import Iterable, Sequence
from math import gcd

from exopt.core.program import Program, Sense
from exopt.core.tableau import Tableau
from exopt.generator.seeding import Random
from exopt.solvers.pivoting import entering_columns, leaving_rows
from exopt.solvers.simplex import PivotStep

Rows = list[list[int]]
POSITIVE = (1, 1, 1, 2, 2, 2, 3, 3, 4)
MOSTLY_POSITIVE = (-1, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4)
SIGNED = (-3, -2, -2, -1, -1, -1, 0, 1, 1, 1, 2, 2, 3)


def random_rows(rng: Random, height: int, width: int, entries: Sequence[int]) -> Rows:
    return [[rng.choice(entries) for _ in range(width)] for _ in range(height)]


def sparse(rng: Random, size: int, count: int, largest: int) -> list[int]:
    """`count` positive entries, at random places."""
    return rng.shuffled([*rng.integers(1, largest, count), *[0] * (size - count)])


def times(A: Iterable[Sequence[int]], x: Sequence[int]) -> list[int]:
    return [sum(a * v for a, v in zip(row, x, strict=True)) for row in A]


def planted_data(
    rng: Random, A: Rows, x: Sequence[int], y: Sequence[int]
) -> tuple[list[int], list[int]]:
    """c and b for which x and y are strictly complementary optima of max cx, Ax ≤ b, x ≥ 0."""
    b = [v + (0 if dual else rng.integer(1, 6)) for v, dual in zip(times(A, x), y, strict=True)]
    prices = times(zip(*A, strict=True), y)
    c = [v - (0 if value else rng.integer(1, 4)) for v, value in zip(prices, x, strict=True)]
    return c, b


def in_sense(sense: Sense, c: Sequence[int], A: Rows, b: Sequence[int]) -> Program:
    """max cx, or the same problem as min −cx."""
    return Program.linear(sense, c if sense == "max" else [-v for v in c], A, b)


def has_distinct_rows(A: Rows) -> bool:
    """No empty row or column, and no two parallel rows."""
    if not all(map(any, A)) or not all(map(any, zip(*A, strict=True))):
        return False
    units = [tuple(a // gcd(*row) for a in row) for row in A]
    return len({max(unit, tuple(-a for a in unit)) for unit in units}) == len(A)


def is_hand_sized(tableaux: Iterable[Tableau], denominator: int, entry: int) -> bool:
    """Each row has a small common denominator, over which its entries are small too."""
    return all(
        line[-1] <= denominator and max(line) <= entry >= -min(line)
        for tableau in tableaux
        for line in tableau.lines
    )


def has_no_tie(step: PivotStep) -> bool:
    rule = "dantzig" if step.rule == "free" else step.rule
    return (
        len(entering_columns(step.tableau, step.sense, rule)) == 1
        and len(leaving_rows(step.tableau, step.column)) == 1
    )


def zero_values(tableau: Tableau) -> int:
    """How many basic variables are zero."""
    return sum(not line[-2] for line in tableau.lines[: len(tableau.basis)])


def zero_costs(tableau: Tableau) -> int:
    """How many non-basic variables have a zero reduced cost."""
    costs = tableau.lines[len(tableau.basis) :]
    outside = (j for j, name in enumerate(tableau.columns) if name not in tableau.basis)
    return sum(not any(line[j] for line in costs) for j in outside)
