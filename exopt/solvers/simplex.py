"""The primal simplex method, from a feasible tableau. It never loops.

Should a basis come back, Bland's rule takes over. Source: Chvátal, Linear Programming, ch. 2-3.

>>> from exopt.core.program import Program
>>> from exopt.solvers.equality_form import equality_form
>>> start = equality_form(Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])).tableau()
>>> run = simplex(start, "max")
>>> len(run.tableaux), run.last.value
(3, Fraction(7, 3))
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError
from exopt.core.numbers import ONE
from exopt.core.program import Sense
from exopt.core.tableau import Tableau
from exopt.solvers.pivoting import allowed_rows, entering_columns, pivot

MAX_PIVOTS = 5_000


@dataclass(frozen=True)
class PivotStep:
    tableau: Tableau  # before the pivot
    row: int
    column: int
    sense: Sense
    rule: str
    first_basis: tuple[str, ...] = ()  # its columns break ties under the lexicographic rule

    @property
    def entering(self) -> str:
        return self.tableau.columns[self.column]

    @property
    def leaving(self) -> str:
        return self.tableau.basis[self.row]

    @property
    def result(self) -> Tableau:
        return pivot(self.tableau, self.row, self.column)


@dataclass(frozen=True)
class RepeatedBasis:
    """The method has cycled: this tableau was already met `length` pivots ago."""

    tableau: Tableau
    length: int


@dataclass(frozen=True)
class OptimalTableau:
    tableau: Tableau
    sense: Sense


@dataclass(frozen=True)
class UnboundedColumn:
    tableau: Tableau
    column: int
    sense: Sense

    def ray(self) -> dict[str, Fraction]:
        """How the variables move when the entering one grows by one."""
        rows = zip(self.tableau.basis, self.tableau.rows, strict=True)
        return {self.tableau.columns[self.column]: ONE} | {n: -r[self.column] for n, r in rows}


@dataclass(frozen=True)
class Run:
    """A sequence of steps, of which the last says why the method stops."""

    steps: tuple[Any, ...]

    @property
    def tableaux(self) -> tuple[Tableau, ...]:
        return tuple(step.tableau for step in self.steps if type(step) is not RepeatedBasis)

    @property
    def last(self) -> Tableau:
        tableau: Tableau = self.steps[-1].tableau
        return tableau


def simplex(start: Tableau, sense: Sense, rule: str = "dantzig") -> Run:
    steps: list[Any] = []
    seen: dict[frozenset[str], int] = {}
    tableau = start
    while columns := entering_columns(tableau, sense, rule):
        basis = frozenset(tableau.basis)
        if basis in seen:
            steps.append(RepeatedBasis(tableau, len(steps) - seen[basis]))
            rule, seen = "bland", {}
            continue
        seen[basis] = len(steps)
        rows = allowed_rows(tableau, columns[0], rule, start.basis)
        if not rows:
            return Run((*steps, UnboundedColumn(tableau, columns[0], sense)))
        steps.append(PivotStep(tableau, rows[0], columns[0], sense, rule, start.basis))
        tableau = pivot(tableau, rows[0], columns[0])
        check_length(steps)
    return Run((*steps, OptimalTableau(tableau, sense)))


def check_length(steps: list[Any]) -> None:
    if len(steps) > MAX_PIVOTS:
        raise InputError(
            f"the method has not ended after {MAX_PIVOTS} pivots, so there is no result; "
            "use another pivot rule or a smaller problem"
        )


def pivot_steps(steps: Iterable[Any]) -> list[PivotStep]:
    return [step for step in steps if isinstance(step, PivotStep)]
