"""Phase I: minimise the sum w of the artificial variables, to find a feasible basis.

Source: Chvátal, Linear Programming, chapter 8.

>>> from exopt.core.program import Program
>>> from exopt.solvers.equality_form import equality_form
>>> form = equality_form(Program.linear("max", [-2, -1], [[2, 3]], [19], [">="]))
>>> phase_two_start(form, phase_one(form, "dantzig").last)[-1].tableau.basis
('x2',)
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.numbers import ONE, ZERO, Exact, Vector
from exopt.core.tableau import Tableau
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.pivoting import pivot, priced_out
from exopt.solvers.simplex import Run, simplex


@dataclass(frozen=True)
class PhaseOneStart:
    tableau: Tableau


@dataclass(frozen=True)
class ArtificialExit:
    """An artificial variable, still basic at zero, gives its place to a real one."""

    tableau: Tableau
    row: int
    column: int

    @property
    def result(self) -> Tableau:
        return pivot(self.tableau, self.row, self.column)


@dataclass(frozen=True)
class RedundantRow:
    """Constraint `constraint` is the sum of the others with these `weights`."""

    row: int
    constraint: int
    weights: Vector


@dataclass(frozen=True)
class PhaseTwoStart:
    costs: tuple[Exact, ...]  # the objective row before it is priced out
    tableau: Tableau


def artificial_costs(form: EqualityForm) -> Vector:
    return (*(ONE if name in form.artificials else ZERO for name in form.columns), ZERO)


def phase_one(form: EqualityForm, rule: str) -> Run:
    return simplex(priced_out(form.tableau(), artificial_costs(form)), "min", rule)


def exit_pivots(form: EqualityForm, tableau: Tableau) -> list[tuple[int, int]]:
    """The pivots that drive out an artificial variable left in the basis at zero."""
    real = [j for j, name in enumerate(tableau.columns) if name not in form.artificials]
    stuck = [i for i, name in enumerate(tableau.basis) if name in form.artificials]
    lines = tableau.lines
    return [(i, j) for i in stuck if not lines[i][-2] for j in real if lines[i][j]]


def phase_two_start(form: EqualityForm, tableau: Tableau) -> list[Any]:
    """From the end of a phase I that reached w = 0; the last step is a `PhaseTwoStart`."""
    steps: list[Any] = []
    while pivots := exit_pivots(form, tableau):
        steps.append(ArtificialExit(tableau, *pivots[0]))
        tableau = steps[-1].result
    kept = [i for i, name in enumerate(tableau.basis) if name not in form.artificials]
    steps += [_redundant(form, tableau, i) for i in range(len(tableau.basis)) if i not in kept]
    width = sum(name not in form.artificials for name in tableau.columns)
    lines = [[*tableau.lines[i][:width], *tableau.lines[i][-2:]] for i in (*kept, -1)]
    basis = tuple(tableau.basis[i] for i in kept)
    trimmed = Tableau.from_lines(tableau.columns[:width], basis, lines)
    objective = form.tableau().objective
    costs = (*objective[:width], objective[-1])
    return [*steps, PhaseTwoStart(costs, priced_out(trimmed, costs))]


def row_weights(form: EqualityForm, tableau: Tableau, row: int) -> Vector:
    """The multiples of the program's constraints that add up to this row of the tableau."""
    line = tableau.lines[row]
    entries = zip(form.flips, map(tableau.columns.index, form.basis), strict=True)
    return tuple(Fraction(flip * line[column], line[-1]) for flip, column in entries)


def farkas_weights(form: EqualityForm, tableau: Tableau) -> Vector:
    """From a phase I that ends above zero: the sum of the rows that keep an artificial variable."""
    stuck = [i for i, name in enumerate(tableau.basis) if name in form.artificials]
    weights = zip(*(row_weights(form, tableau, i) for i in stuck), strict=True)
    return tuple(-sum(column, ZERO) for column in weights)


def _redundant(form: EqualityForm, tableau: Tableau, row: int) -> RedundantRow:
    weights = row_weights(form, tableau, row)
    own = form.artificials.index(tableau.basis[row])
    others = tuple(ZERO if i == own else -w / weights[own] for i, w in enumerate(weights))
    return RedundantRow(row, own, others)
