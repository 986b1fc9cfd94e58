"""Sensitivity of an optimal tableau to one right-hand side, to one cost, and to a new column.

Adding t to b_i adds t times the column of that row's slack to the basic values, which must stay
non-negative. Adding t to c_j moves the reduced costs, which must keep their sign. Past the end of
a range of b_i, a pivot of the dual simplex method gives the next basis (Bertsimas and Tsitsiklis,
Introduction to Linear Optimization, 5.1 and 5.2).

>>> from exopt.core.program import Program
>>> from exopt.solvers.lp import solve_lp
>>> details = solve_lp(Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])).details
>>> str(right_side_range(details.form, details.run.last, 0).interval)
'[3/2 ; 6]'
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exopt.core.numbers import ONE, ZERO, Interval, Vector
from exopt.core.tableau import Tableau
from exopt.solvers.dual_simplex import dual_ratios
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.pivoting import pivot

Affine: TypeAlias = tuple[Fraction, Fraction]  # its value at t = 0, and its slope


@dataclass(frozen=True)
class RightSideRange:
    row: int
    basis: tuple[str, ...]
    values: tuple[Affine, ...]  # of every column
    optimum: Affine
    shifts: Interval  # of t
    interval: Interval  # of the right-hand side itself


@dataclass(frozen=True)
class CostRange:
    column: int
    basic: bool
    costs: tuple[Affine, ...]  # the reduced cost of every column
    shifts: Interval
    interval: Interval


@dataclass(frozen=True)
class NewColumn:
    cost: Fraction
    entries: Vector
    worth: Fraction  # of its entries, at the shadow prices
    reduced: Fraction
    improves: bool


@dataclass(frozen=True)
class BasisChange:
    """At this value of the right-hand side, going up (way 1) or down (way −1)."""

    at: Fraction
    way: int
    leaving: str
    ratios: Mapping[str, Fraction]  # of the dual ratio test
    entering: str | None  # None when the program becomes infeasible
    tableau: Tableau | None  # its last column is still that of t = 0
    piece: RightSideRange | None


@dataclass(frozen=True)
class OptimumCurve:
    changes: tuple[BasisChange, ...]
    pieces: tuple[RightSideRange, ...]  # from left to right
    corners: tuple[Vector, ...]  # where the slope changes or the curve ends


def non_negative(functions: Iterable[Affine]) -> Interval:
    """The values of t at which no function that depends on t is negative."""
    roots = [(-start / slope, slope > 0) for start, slope in functions if slope]
    low = max((root for root, rising in roots if rising), default=None)
    return Interval(low, min((root for root, rising in roots if not rising), default=None))


def translated(interval: Interval, by: Fraction) -> Interval:
    low, high = (None if end is None else end + by for end in (interval.low, interval.high))
    return Interval(low, high)


def right_side_range(form: EqualityForm, tableau: Tableau, row: int) -> RightSideRange:
    """The row must be an inequality."""
    slack, sign = tableau.columns.index(form.slacks[row] or ""), form.slack_sign(row)
    lines = zip(tableau.basis, tableau.rows, strict=True)
    basic = {name: (line[-1], sign * line[slack]) for name, line in lines}
    values = tuple(basic.get(name, (ZERO, ZERO)) for name in tableau.columns)
    optimum, shifts = (tableau.value, -sign * tableau.objective[slack]), non_negative(values)
    interval = translated(shifts, form.program.b[row])
    return RightSideRange(row, tableau.basis, values, optimum, shifts, interval)


def cost_range(form: EqualityForm, tableau: Tableau, column: int) -> CostRange:
    name, width = tableau.columns[column], len(tableau.columns)
    basic = name in tableau.basis
    line = tableau.rows[tableau.basis.index(name)] if basic else (ZERO,) * width
    costs = tuple((tableau.objective[j], ONE * (j == column) - line[j]) for j in range(width))
    way = -1 if form.program.sense == "max" else 1
    shifts = non_negative((way * start, way * slope) for start, slope in costs)
    return CostRange(column, basic, costs, shifts, translated(shifts, form.program.c[column]))


def optimum_curve(form: EqualityForm, tableau: Tableau, row: int) -> OptimumCurve:
    down, up = (list(_changes(form, tableau, row, way)) for way in (-1, 1))
    first = right_side_range(form, tableau, row)
    every = [*(change.piece for change in down[::-1]), first, *(change.piece for change in up)]
    pieces = [p for p in every if p and (p.shifts.low is None or p.shifts.low != p.shifts.high)]
    slopes: dict[Fraction, list[Fraction]] = {}
    corners: dict[Fraction, Vector] = {}
    for piece in pieces or [first]:
        for t in (piece.shifts.low, piece.shifts.high):
            if t is not None:
                start, slope = piece.optimum
                slopes.setdefault(t, []).append(slope)
                corners[t] = (form.program.b[row] + t, start + slope * t)
    kept = (c for t, c in corners.items() if not pieces or slopes[t][:1] != slopes[t][1:])
    return OptimumCurve((*up, *down), tuple(pieces or [first]), tuple(kept))


def _changes(form: EqualityForm, tableau: Tableau, row: int, way: int) -> Iterator[BasisChange]:
    """Ties go to the first column, which is Bland's rule, so that no basis comes back."""
    piece = right_side_range(form, tableau, row)
    while (t := piece.shifts.high if way > 0 else piece.shifts.low) is not None:
        values = zip(tableau.columns, piece.values, strict=True)
        leaving = next(n for n, (v, slope) in values if way * slope < 0 and v + slope * t == 0)
        at, line = form.program.b[row] + t, tableau.basis.index(leaving)
        ratios = {tableau.columns[j]: ratio for j, ratio in dual_ratios(tableau, line).items()}
        if not ratios:
            yield BasisChange(at, way, leaving, ratios, None, None, None)
            return
        entering = min(ratios, key=ratios.__getitem__)
        tableau = pivot(tableau, line, tableau.columns.index(entering))
        piece = right_side_range(form, tableau, row)
        yield BasisChange(at, way, leaving, ratios, entering, tableau, piece)
