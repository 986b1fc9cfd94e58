"""The revised simplex method on Ax = b, x ≥ 0: only the basis B and the values x_B are kept.

An iteration solves yB = c_B, prices the columns (c_j − yA_j), solves Bd = A_j for the entering
one, and moves by t = min x_i / d_i over d_i > 0. The new basis is BE, where the eta matrix E is
the identity with d in the leaving position. Source: Chvátal, Linear Programming, chapter 7.

>>> from exopt.core.program import Program
>>> from exopt.solvers.equality_form import equality_form
>>> from exopt.solvers.simplex import simplex
>>> start = equality_form(Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])).tableau()
>>> [str(price) for price in iterations(simplex(start, "max"))[-1].y]
['1/3', '1/3']
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exopt.core.numbers import Matrix, Vector, dot
from exopt.core.tableau import Tableau
from exopt.solvers.linear_algebra import apply, eliminate, identity, moved, transpose
from exopt.solvers.simplex import PivotStep, RepeatedBasis, Run

Eta: TypeAlias = tuple[int, Vector]  # the position that d takes in the identity, and d


@dataclass(frozen=True)
class Basis:
    names: tuple[str, ...]
    inverse: Matrix
    values: Vector

    @staticmethod
    def first(start: Tableau) -> "Basis":
        return Basis(start.basis, identity(len(start.basis)), tuple(row[-1] for row in start.rows))

    def costs(self, start: Tableau) -> Vector:
        return tuple(start.objective[start.columns.index(name)] for name in self.names)

    def prices(self, start: Tableau) -> Vector:
        return apply(transpose(self.inverse), self.costs(start))

    def renamed(self, row: int, entering: str) -> tuple[str, ...]:
        return (*self.names[:row], entering, *self.names[row + 1 :])

    def moved(self, row: int, d: Vector, step: Fraction) -> Vector:
        values = moved(self.values, -step, d)
        return (*values[:row], step, *values[row + 1 :])

    def updated(self, row: int, d: Vector) -> Matrix:
        """E⁻¹B⁻¹: the row operations that turn d into a unit vector."""
        lines = [(entry, *line) for entry, line in zip(d, self.inverse, strict=True)]
        return tuple(line[1:] for line in eliminate(lines, row, 0))


@dataclass(frozen=True)
class RevisedIteration:
    """The last has no entering variable at an optimum, and no leaving one on a ray."""

    number: int
    basis: Basis
    etas: tuple[Eta, ...]  # B is their product
    y: Vector
    reduced: Vector
    rule: str = ""
    entering: str | None = None
    d: Vector | None = None
    row: int | None = None
    step: Fraction | None = None
    after: Basis | None = None


def column(start: Tableau, name: str) -> Vector:
    return tuple(row[start.columns.index(name)] for row in start.rows)


def reduced_costs(start: Tableau, y: Vector) -> Vector:
    costs = zip(start.columns, start.objective, strict=False)
    return tuple(cost - dot(y, column(start, name)) for name, cost in costs)


def eta_matrix(row: int, d: Vector) -> Matrix:
    units = identity(len(d))
    return transpose((*units[:row], d, *units[row + 1 :]))


def solved_backwards(etas: Sequence[Eta], costs: Vector) -> list[Vector]:
    """yE_1…E_k = c_B, last factor first: each changes one entry."""
    chain = [costs]
    for row, d in reversed(etas):
        y = chain[-1]
        chain.append((*y[:row], y[row] + (y[row] - dot(y, d)) / d[row], *y[row + 1 :]))
    return chain


def solved_forwards(etas: Sequence[Eta], entries: Vector) -> list[Vector]:
    """E_1…E_k d = A_j, first factor first."""
    chain = [entries]
    for row, d in etas:
        share = chain[-1][row] / d[row]
        rest = moved(chain[-1], -share, d)
        chain.append((*rest[:row], share, *rest[row + 1 :]))
    return chain


def iterations(run: Run) -> tuple[RevisedIteration, ...]:
    """The iterations that make the pivots of this run, whose first basis is the identity."""
    start = run.tableaux[0]
    basis, found = Basis.first(start), list[RevisedIteration]()
    etas: tuple[Eta, ...] = ()
    for move in (step for step in run.steps if not isinstance(step, RepeatedBasis)):
        y = basis.prices(start)
        priced = (len(found) + 1, basis, etas, y, reduced_costs(start, y))
        if not hasattr(move, "column"):
            return (*found, RevisedIteration(*priced))
        entering = start.columns[move.column]
        d = apply(basis.inverse, column(start, entering))
        if not isinstance(move, PivotStep):
            return (*found, RevisedIteration(*priced, "", entering, d))
        row, step = move.row, basis.values[move.row] / d[move.row]
        basis = Basis(
            basis.renamed(row, entering), basis.updated(row, d), basis.moved(row, d, step)
        )
        found.append(RevisedIteration(*priced, move.rule, entering, d, row, step, basis))
        etas += ((row, d),)
    return tuple(found)
