"""The dual simplex method, from a tableau whose reduced costs already have the optimal sign.

Source: Chvátal, Linear Programming, chapter 10.

>>> from exopt.core.program import Program
>>> from exopt.solvers.equality_form import equality_form
>>> program = Program.linear("min", [2, 3], [[1, -2], [-2, -1]], [1, -3], [">=", ">="])
>>> dual_simplex(equality_form(program, slack_basis=True).tableau(), "min").last.value
Fraction(2, 1)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import Pivot
from exopt.core.numbers import ONE, ZERO
from exopt.core.program import Sense
from exopt.core.tableau import Tableau
from exopt.solvers.pivoting import pivot, priced_out
from exopt.solvers.simplex import OptimalTableau, RepeatedBasis, Run, check_length


@dataclass(frozen=True)
class DualPivotStep:
    tableau: Tableau  # before the pivot
    row: int
    column: int
    rule: str

    @property
    def result(self) -> Tableau:
        return pivot(self.tableau, self.row, self.column)


@dataclass(frozen=True)
class InfeasibleRow:
    """Non-negative terms cannot sum to this row's negative right-hand side."""

    tableau: Tableau
    row: int


def negative_rows(tableau: Tableau) -> list[int]:
    return [i for i, line in enumerate(tableau.lines[: len(tableau.basis)]) if line[-2] < 0]


def dual_ratios(tableau: Tableau, row: int) -> dict[int, Fraction]:
    """|reduced cost / entry|, for the non-basic columns whose entry is negative."""
    line, costs = tableau.lines[row], tableau.lines[-1]
    return {
        j: Fraction(abs(costs[j]) * line[-1], -line[j] * costs[-1])
        for j, name in enumerate(tableau.columns)
        if line[j] < 0 and name not in tableau.basis
    }


def dual_columns(tableau: Tableau, row: int) -> list[int]:
    found = dual_ratios(tableau, row)
    least = min(found.values(), default=None)
    return [j for j, ratio in found.items() if ratio == least]


def dual_rows(tableau: Tableau, rule: str) -> list[int]:
    """The rows that may leave: the most negative, unless the rule is `bland` or `free`."""
    rows = negative_rows(tableau)
    if rule == "bland":
        return sorted(rows, key=lambda i: tableau.columns.index(tableau.basis[i]))[:1]
    values = {i: Fraction(*tableau.lines[i][-2:]) for i in rows}
    rows.sort(key=values.__getitem__)
    return [i for i in rows if rule == "free" or values[i] == values[rows[0]]]


def allowed_dual_pivots(tableau: Tableau, rule: str) -> list[Pivot]:
    pivots = [(i, j) for i in dual_rows(tableau, rule) for j in dual_columns(tableau, i)]
    return pivots[:1] if rule == "bland" else pivots


legal_dual_pivots = partial(allowed_dual_pivots, rule="free")


def is_dual_final(tableau: Tableau) -> bool:
    rows = negative_rows(tableau)
    return not rows or any(not dual_ratios(tableau, i) for i in rows)


def dual_simplex(start: Tableau, sense: Sense, rule: str = "dantzig") -> Run:
    steps: list[Any] = []
    seen: dict[frozenset[str], int] = {}
    tableau = start
    while rows := dual_rows(tableau, rule):
        basis = frozenset(tableau.basis)
        if basis in seen:
            steps.append(RepeatedBasis(tableau, len(steps) - seen[basis]))
            rule, seen = "bland", {}
            continue
        seen[basis] = len(steps)
        columns = dual_columns(tableau, rows[0])
        if not columns:
            return Run((*steps, InfeasibleRow(tableau, rows[0])))
        steps.append(DualPivotStep(tableau, rows[0], columns[0], rule))
        tableau = pivot(tableau, rows[0], columns[0])
        check_length(steps)
    return Run((*steps, OptimalTableau(tableau, sense)))


def with_row(tableau: Tableau, entries: Sequence[Fraction], rhs: Fraction, slack: str) -> Tableau:
    """Adds `entries · x ≤ rhs`, one entry a column, rewritten in the non-basic variables."""
    reduced = priced_out(tableau, (*entries, rhs)).objective
    return Tableau(
        (*tableau.columns, slack),
        (*tableau.basis, slack),
        (*((*row[:-1], ZERO, row[-1]) for row in tableau.rows), (*reduced[:-1], ONE, reduced[-1])),
        (*tableau.objective[:-1], ZERO, tableau.objective[-1]),
    )
