"""Compares a typed tableau with one that it should equal, cell by cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.kinds import TableauxKind
from exopt.core.numbers import ONE, ZERO, Exact
from exopt.core.results import Cell, Verdict
from exopt.core.tableau import Grid, Tableau
from exopt.core.tolerance import Tolerance
from exopt.grader.closeness import accepts, exactly, likeliest
from exopt.grader.tableaux_reading import TypedTableau
from exopt.solvers.pivoting import at_basis


@dataclass(frozen=True)
class Comparison:
    reference: Tableau
    verdict: Verdict  # if no cell is wrong
    cells: tuple[Cell, ...]
    expected: Grid
    exact: bool  # every cell is the reference's, to the last digit


@dataclass(frozen=True)
class Comparer:
    kind: TableauxKind
    tolerance: Tolerance

    def compare(
        self,
        typed: TypedTableau,
        reference: Tableau,
        verdict: Verdict,
        rounded_from: Tableau | None = None,
    ) -> Comparison:
        """`rounded_from` is the tableau before, as written: its decimals drift into this one."""
        expected = reference.printed(self.kind.preset)
        if typed.grid == expected and not self.tolerance.reduced:
            return Comparison(reference, verdict, (), expected, True)
        skipped = {cell for cell, _ in typed.unreadable}
        cells = [cell for cell in self.differences(typed.grid, expected) if cell not in skipped]
        if cells and rounded_from is not None:
            for drifted in self._drifts(typed, rounded_from, cells):
                near = set(cells) - set(self.differences(typed.grid, drifted))
                cells[:] = [cell for cell in cells if cell not in near]
        return Comparison(reference, verdict, tuple(cells), expected, False)

    def differences(self, typed: Grid, expected: Grid) -> list[Cell]:
        return [
            (i, j)
            for i, rows in enumerate(zip(typed, expected, strict=True))
            for j, (cell, wanted) in enumerate(zip(*rows, strict=True))
            if not accepts(cell, wanted, self.tolerance)
        ]

    def meant(self, typed: TypedTableau, found: Comparison) -> Tableau:
        """The student's tableau in exact values: an accepted decimal is what it stood for."""
        if not found.cells:
            return found.reference
        grid = [list(row) for row in found.expected]
        for i, j in found.cells:
            grid[i][j] = likeliest(typed.grid[i][j], self.tolerance)
        return self.tableau(typed.basis, grid)

    def written(self, typed: TypedTableau, found: Comparison) -> Tableau:
        """At face value, but for cells that could not be read."""
        grid = [list(exactly(row)) for row in typed.grid]
        for (i, j), _ in typed.unreadable:
            grid[i][j] = found.expected[i][j]
        return self.tableau(typed.basis, grid)

    def tableau(self, basis: tuple[str, ...], grid: Sequence[Sequence[Exact]]) -> Tableau:
        kind = self.kind
        return Tableau.from_printed(kind.columns, basis, tuple(map(tuple, grid)), kind.preset)

    def _drifts(self, typed: TypedTableau, before: Tableau, wrong: list[Cell]) -> Iterator[Grid]:
        """The pivot done on the decimals, with the new pivot row exact, then as it was rounded."""
        after = at_basis(before, typed.basis)
        new = [i for i, name in enumerate(typed.basis) if name not in before.basis]
        if after is None or len(new) != 1:
            return
        yield after.printed(self.kind.preset)
        if any(i == new[0] for i, _ in wrong):
            return
        unit = self.tableau(typed.basis, exactly(typed.grid)).rows[new[0]]
        column = before.columns.index(typed.basis[new[0]])
        old = dict(zip(before.basis, before.rows, strict=True))
        rows = [combined(old[name], column, unit) if name in old else unit for name in typed.basis]
        drifted = replace(
            after, rows=tuple(rows), objective=combined(before.objective, column, unit)
        )
        yield drifted.printed(self.kind.preset)


def combined(
    row: Sequence[Exact], column: int, pivot_row: Sequence[Fraction], sign: int = -1
) -> tuple[Exact, ...]:
    """The row operation of a pivot; the right one has `sign` −1."""
    factor = sign * row[column]
    return tuple(a + factor * b for a, b in zip(row, pivot_row, strict=True))


def with_unit_columns(tableau: Tableau) -> Tableau:
    """A student writes the basic columns afresh in each tableau, whatever slip they held."""
    basic = {tableau.columns.index(name): i for i, name in enumerate(tableau.basis)}
    *rows, objective = (
        tuple((ONE if basic[j] == i else ZERO) if j in basic else c for j, c in enumerate(row))
        for i, row in enumerate((*tableau.rows, tableau.objective))
    )
    return replace(tableau, rows=tuple(rows), objective=objective)
