"""A simplex tableau, and the signs with which each notation prints it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import TYPE_CHECKING, TypeAlias

from exopt.core.numbers import ONE, ZERO, BigM, Exact, Matrix, Vector, big_m, big_m_parts

# The constraint rows, then the objective row; the right-hand side is the last column.
Grid: TypeAlias = tuple[tuple[Exact, ...], ...]
# A row as integers: its numerators, then their one positive denominator.
Line: TypeAlias = Sequence[int]


@dataclass(frozen=True)
class Tableau:
    """Row i reads `rows[i][:-1] · x = rows[i][-1]`, and its basic variable is `basis[i]`.

    `objective` holds the reduced costs c_j − z_j and then −z, for min as for max.
    """

    columns: tuple[str, ...]
    basis: tuple[str, ...]
    rows: Matrix
    objective: tuple[Exact, ...]

    @cached_property
    def lines(self) -> Sequence[Line]:
        """The rows, then the objective's multiples of M if it has any, then the rest of it."""
        costs: Sequence[Sequence[Fraction]] = [self.objective]
        if any(type(cell) is BigM for cell in self.objective):
            costs = list(zip(*map(big_m_parts, self.objective), strict=True))[::-1]
        return [line_of(row) for row in (*self.rows, *costs)]

    @staticmethod
    def from_lines(
        columns: tuple[str, ...], basis: tuple[str, ...], lines: Sequence[Line]
    ) -> "Tableau":
        """Making fractions costs ten times more than pivoting, so they wait until they are read."""
        tableau = object.__new__(Tableau)
        vars(tableau).update(columns=columns, basis=basis, lines=lines)
        return tableau

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name == "rows":
                value = tuple(map(_fractions, self.lines[: len(self.basis)]))
            elif name == "objective":
                *multiples, value = map(_fractions, self.lines[len(self.basis) :])
                value = tuple(map(big_m, value, multiples[0])) if multiples else value
            else:
                raise AttributeError(name)
            vars(self)[name] = value
            return value

    @property
    def value(self) -> Exact:
        *multiples, costs = self.lines[len(self.basis) :]
        return -self.objective[-1] if multiples else Fraction(-costs[-2], costs[-1])

    def basic_solution(self) -> dict[str, Fraction]:
        values = dict.fromkeys(self.columns, ZERO)
        for name, line in zip(self.basis, self.lines, strict=False):
            values[name] = Fraction(line[-2], line[-1])
        return values

    def printed(self, preset: str) -> Grid:
        """The numbers a student writes. A dictionary's row lists its equation's right side."""
        return _convert(self.columns, self.basis, (*self.rows, self.objective), preset)

    @staticmethod
    def from_printed(
        columns: tuple[str, ...], basis: tuple[str, ...], grid: Grid, preset: str
    ) -> "Tableau":
        *rows, objective = _convert(columns, basis, grid, preset)
        return Tableau(columns, basis, tuple(rows), objective)


def line_of(row: Sequence[Fraction]) -> list[int]:
    ratios = [cell.as_integer_ratio() for cell in row]
    denominator = lcm(*[bottom for _, bottom in ratios])
    return [*[top * (denominator // bottom) for top, bottom in ratios], denominator]


def _fractions(line: Line) -> Vector:
    denominator = line[-1]
    return tuple(
        [Fraction(numerator, denominator) if numerator else ZERO for numerator in line[:-1]]
    )


def _convert(columns: tuple[str, ...], basis: tuple[str, ...], grid: Grid, preset: str) -> Grid:
    """Each notation's conversion is its own inverse."""
    if preset == "tableau":
        return grid
    *rows, objective = grid
    if preset == "z-en-haut":
        return (*rows, tuple(-cell for cell in objective))
    if preset == "dictionnaire":
        rows = [
            (
                *(ONE - a if c == name else -a for c, a in zip(columns, row[:-1], strict=True)),
                row[-1],
            )
            for name, row in zip(basis, rows, strict=True)
        ]
    return (*rows, (*objective[:-1], -objective[-1]))
