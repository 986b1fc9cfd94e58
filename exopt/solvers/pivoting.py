"""The pivot, and the rules that choose one. Legal pivots are listed apart from the choice.

A pivot is (row, column). Everything runs on `Tableau.lines`, whose positive denominators change
neither a sign nor a ratio. Source: Chvátal, Linear Programming, chapters 2, 3 and 10.

>>> from exopt.core.numbers import matrix, vector
>>> start = Tableau(("x", "e1", "e2"), ("e1", "e2"), matrix([[2, 1, 0, 4], [1, 0, 1, 3]]),
...                 vector([5, 0, 0, 0]))
>>> legal_pivots(start, "max"), pivot(start, 0, 0).value
([(0, 0)], Fraction(10, 1))
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd
from typing import Any

from exopt.core.checks import Pivot
from exopt.core.numbers import ZERO, Exact
from exopt.core.program import Sense
from exopt.core.tableau import Line, Tableau


def pivot(tableau: Tableau, row: int, column: int) -> Tableau:
    top = tableau.lines[row]
    element = top[column]
    if not element:
        raise ZeroDivisionError("a pivot cannot be zero")
    if element < 0:
        top, element = [-cell for cell in top], -element
    # With a zero in its last place, one formula also gives the new denominator.
    padded = [*top[:-1], 0]
    lines: list[Line] = []
    for index, line in enumerate(tableau.lines):
        factor = line[column]
        if index == row:
            line = [*top[:-1], element]
        elif factor:
            line = [element * a - factor * b for a, b in zip(line, padded, strict=True)]
        else:
            lines.append(line)
            continue
        common = gcd(*line)
        lines.append([cell // common for cell in line] if common > 1 else line)
    basis = (*tableau.basis[:row], tableau.columns[column], *tableau.basis[row + 1 :])
    return Tableau.from_lines(tableau.columns, basis, lines)


def at_basis(tableau: Tableau, basis: Sequence[str]) -> Tableau | None:
    """The same system solved for another basis, in that order; None if it is no basis."""
    wanted = set(basis)
    if len(wanted) != len(tableau.basis) or not wanted <= set(tableau.columns):
        return None
    for name in basis:
        if name not in tableau.basis:
            column = tableau.columns.index(name)
            free = (i for i, basic in enumerate(tableau.basis) if basic not in wanted)
            row = next((i for i in free if tableau.lines[i][column]), None)
            if row is None:
                return None
            tableau = pivot(tableau, row, column)
    if tableau.basis == tuple(basis):
        return tableau
    lines = [tableau.lines[tableau.basis.index(name)] for name in basis]
    return Tableau.from_lines(tableau.columns, tuple(basis), [*lines, *tableau.lines[len(basis) :]])


def priced_out(tableau: Tableau, objective: Sequence[Exact]) -> Tableau:
    """With this objective row, once rewritten in the non-basic variables alone."""
    tableau = replace(tableau, objective=tuple(objective))
    for row, name in enumerate(tableau.basis):
        column = tableau.columns.index(name)
        if objective[column]:
            tableau = pivot(tableau, row, column)
    return tableau


def gains(tableau: Tableau, sense: Sense) -> dict[int, Any]:
    """The columns that improve the objective, each with a key that grows with its rate."""
    sign = 1 if sense == "max" else -1
    *multiples, costs = tableau.lines[len(tableau.basis) :]
    keys: Iterable[tuple[int, Any]]
    if multiples:
        pairs = zip(multiples[0][:-2], costs[:-2], strict=True)
        keys = [(j, (sign * m, sign * c)) for j, (m, c) in enumerate(pairs)]
        keys = [(j, key) for j, key in keys if key > (0, 0)]
    else:
        keys = [(j, sign * cost) for j, cost in enumerate(costs[:-2]) if sign * cost > 0]
    return {j: key for j, key in keys if tableau.columns[j] not in tableau.basis}


def ratios(tableau: Tableau, column: int) -> dict[int, Fraction]:
    """The ratio test: right-hand side over entry, for the rows whose entry is positive."""
    rows = enumerate(tableau.lines[: len(tableau.basis)])
    return {i: Fraction(line[-2], line[column]) for i, line in rows if line[column] > 0}


def leaving_rows(tableau: Tableau, column: int) -> list[int]:
    """The rows of least ratio, by the index of their basic variable."""
    best: list[int] = []
    value, entry = 1, 0
    for i, line in enumerate(tableau.lines[: len(tableau.basis)]):
        if line[column] > 0:
            excess = line[-2] * entry - value * line[column]
            if excess < 0:
                best, value, entry = [i], line[-2], line[column]
            elif not excess:
                best.append(i)
    if len(best) > 1:
        best.sort(key=lambda i: tableau.columns.index(tableau.basis[i]))
    return best


def legal_pivots(tableau: Tableau, sense: Sense) -> list[Pivot]:
    return [(i, j) for j in gains(tableau, sense) for i in leaving_rows(tableau, j)]


def unbounded_columns(tableau: Tableau, sense: Sense) -> list[int]:
    return [j for j in gains(tableau, sense) if not leaving_rows(tableau, j)]


def is_final(tableau: Tableau, sense: Sense) -> bool:
    return not gains(tableau, sense) or bool(unbounded_columns(tableau, sense))


def increases(tableau: Tableau, sense: Sense) -> dict[int, Exact | None]:
    """By how much each improving column would better the objective; None is without bound."""
    steps = {j: min(ratios(tableau, j).values(), default=None) for j in gains(tableau, sense)}
    return {j: None if t is None else abs(tableau.objective[j]) * t for j, t in steps.items()}


def entering_columns(tableau: Tableau, sense: Sense, rule: str) -> list[int]:
    """The columns that the rule allows, ties included. Under no rule, the steepest comes first."""
    scores = gains(tableau, sense)
    if not scores or rule == "bland":
        return list(scores)[:1]
    if rule == "free":
        return sorted(scores, key=scores.__getitem__, reverse=True)
    if rule == "greatest-increase":
        scores = {j: (gain is None, gain or ZERO) for j, gain in increases(tableau, sense).items()}
    best = max(scores.values())
    return [j for j, score in scores.items() if score == best]


def lexicographic_ratio(
    tableau: Tableau, row: int, column: int, first_basis: Sequence[str]
) -> tuple[Fraction, ...]:
    """The ratio once row i of the first tableau is perturbed by εᵢ, with ε₁ ≫ ε₂ ≫ ..."""
    line = tableau.lines[row]
    places = (-2, *map(tableau.columns.index, first_basis))
    return tuple(Fraction(line[j], line[column]) for j in places)


def allowed_rows(
    tableau: Tableau, column: int, rule: str, first_basis: Sequence[str] = ()
) -> list[int]:
    """Bland's rule and the lexicographic one exist to break these ties; others leave them free."""
    rows = leaving_rows(tableau, column)
    if rule == "lexicographic" and len(rows) > 1:
        return [min(rows, key=lambda i: lexicographic_ratio(tableau, i, column, first_basis))]
    return rows[:1] if rule == "bland" else rows


def allowed_pivots(
    tableau: Tableau, sense: Sense, rule: str, first_basis: Sequence[str] = ()
) -> list[Pivot]:
    columns = entering_columns(tableau, sense, rule)
    return [(i, j) for j in columns for i in allowed_rows(tableau, j, rule, first_basis)]


def level_pivots(tableau: Tableau) -> list[Pivot]:
    """The feasible pivots that leave the objective as it is: those that reach another optimum."""
    columns = (j for j, name in enumerate(tableau.columns) if name not in tableau.basis)
    return [(i, j) for j in columns if not tableau.objective[j] for i in leaving_rows(tableau, j)]
