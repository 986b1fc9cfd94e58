"""A simplex tableau, and the signs with which each notation prints it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exopt.core.numbers import ONE, ZERO, Exact, Matrix

# The constraint rows, then the objective row; the right-hand side is the last column.
Grid: TypeAlias = tuple[tuple[Exact, ...], ...]


@dataclass(frozen=True)
class Tableau:
    """Row i reads `rows[i][:-1] · x = rows[i][-1]`, and its basic variable is `basis[i]`.

    `objective` holds the reduced costs c_j − z_j and then −z, for min as for max.
    """

    columns: tuple[str, ...]
    basis: tuple[str, ...]
    rows: Matrix
    objective: tuple[Exact, ...]

    @property
    def value(self) -> Exact:
        return -self.objective[-1]

    def basic_solution(self) -> dict[str, Fraction]:
        basic = {name: row[-1] for name, row in zip(self.basis, self.rows, strict=True)}
        return {name: basic.get(name, ZERO) for name in self.columns}

    def printed(self, preset: str) -> Grid:
        """The numbers a student writes. A dictionary's row lists its equation's right side."""
        return _convert(self.columns, self.basis, (*self.rows, self.objective), preset)

    @staticmethod
    def from_printed(
        columns: tuple[str, ...], basis: tuple[str, ...], grid: Grid, preset: str
    ) -> "Tableau":
        *rows, objective = _convert(columns, basis, grid, preset)
        return Tableau(columns, basis, tuple(rows), objective)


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
