"""Names a wrong pivot, or a wrong way of carrying one out, by replaying the mistaken rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from exopt.core.checks import Pivot, Pivots
from exopt.core.numbers import ZERO, Exact
from exopt.core.program import Sense
from exopt.core.results import Note
from exopt.core.tableau import Tableau
from exopt.grader.closeness import accepts
from exopt.grader.tableaux_cells import Comparer, combined
from exopt.grader.tableaux_reading import TypedTableau
from exopt.solvers.dual_simplex import dual_ratios, negative_rows
from exopt.solvers.pivoting import at_basis, gains, is_final, legal_pivots, level_pivots, ratios

Standing: TypeAlias = Literal["allowed", "level", "legal", "illegal"]
STANDINGS: tuple[Standing, ...] = ("allowed", "level", "legal", "illegal")
# Remarks on a pivot that no known wrong rule reproduces.
UNNAMED = frozenset({"not-least-ratio", "not-least-dual-ratio", "forbidden-pivot", "zero-pivot"})
Row: TypeAlias = tuple[Exact, ...]


def move_to(tableau: Tableau, basis: Sequence[str]) -> Pivot:
    """The pivot that leads to a basis one exchange away."""
    (row,) = (i for i, name in enumerate(tableau.basis) if name not in basis)
    (entering,) = (name for name in basis if name not in tableau.basis)
    return row, tableau.columns.index(entering)


def standing(check: Pivots, tableau: Tableau, move: Pivot) -> Standing:
    if move in check.allowed(tableau):
        return "allowed"
    if move in check.legal(tableau):
        return "legal"
    if check.dual:
        return "illegal"
    if check.finished(tableau) and move in level_pivots(tableau):
        return "level"
    if negative_rows(tableau) and move[1] in gains(tableau, check.sense):
        # After an earlier error, a negative ratio is as well ignored as taken.
        found = {i: ratio for i, ratio in ratios(tableau, move[1]).items() if ratio >= 0}
        if move[0] in found and found[move[0]] == min(found.values()):
            return "allowed"
    return "illegal"


def pivot_facts(check: Pivots, tableau: Tableau, move: Pivot) -> dict[str, Any]:
    row, column = move
    return {
        "tableau": tableau,
        "row": row,
        "column": column,
        "entering": tableau.columns[column],
        "leaving": tableau.basis[row],
        "element": tableau.rows[row][column],
        "sense": check.sense,
    }


def choice_note(check: Pivots, tableau: Tableau, move: Pivot, reversed_sense: bool) -> Note:
    """For an illegal pivot. `reversed_sense`: the whole path is that of the opposite objective."""
    facts = pivot_facts(check, tableau, move)
    if not facts["element"]:
        return Note("zero-pivot", facts)
    if check.dual:
        return Note(_dual_choice(tableau, *move), facts)
    if move[1] not in gains(tableau, check.sense):
        if reversed_sense:
            return Note("min-max-confused", facts)
        if check.finished(tableau):
            return Note("past-optimum", facts)
        return Note("entering-sign" if tableau.objective[move[1]] else "forbidden-pivot", facts)
    return Note(_leaving_choice(tableau, *move), facts)


def _leaving_choice(tableau: Tableau, row: int, column: int) -> str:
    found = ratios(tableau, column)
    if row not in found:
        return "non-positive-ratio"
    least = min(found.values())
    if found[row] == least:
        return "complement-in-basis"  # only Wolfe's method bars a pivot that passes both tests
    if not least and found[row] == min(ratio for ratio in found.values() if ratio):
        return "zero-ratio-skipped"
    return "largest-ratio" if found[row] == max(found.values()) else "not-least-ratio"


def _dual_choice(tableau: Tableau, row: int, column: int) -> str:
    if row not in negative_rows(tableau):
        return "leaving-not-negative" if negative_rows(tableau) else "past-optimum"
    found = dual_ratios(tableau, row)
    if column not in found:
        return "dual-pivot-sign"
    return "largest-dual-ratio" if found[column] == max(found.values()) else "not-least-dual-ratio"


def opposite(sense: Sense) -> Sense:
    return "min" if sense == "max" else "max"


def solves_the_opposite(check: Pivots, bases: Sequence[Sequence[str]]) -> bool:
    """Whether these bases are a whole run of the simplex method for the opposite objective."""
    sense, tableau = opposite(check.sense), check.start
    for basis in bases:
        new = set(basis) - set(tableau.basis)
        if len(new) > 1 or (new and move_to(tableau, basis) not in legal_pivots(tableau, sense)):
            return False
        tableau = at_basis(tableau, basis) or tableau
    return is_final(tableau, sense)


def computation_note(
    comparer: Comparer, check: Pivots, typed: TypedTableau, before: Tableau
) -> Note | None:
    """The wrong rule that gives every wrong row of this tableau, from the one before."""
    right = at_basis(before, typed.basis)
    if right is None:
        return None
    move = move_to(before, typed.basis)
    preset = comparer.kind.preset
    wrong = {i for i, _ in comparer.differences(typed.grid, right.printed(preset))}
    explained: dict[str, set[int]] = {}
    for name, mistaken in _replays(before, right, move):
        grid = mistaken.printed(preset)
        rows = explained.setdefault(name, set())
        rows.update(i for i in wrong if _same_row(comparer, typed.grid[i], grid[i]))
        applies = name != "pivot-row-not-divided" or _new_row(before, right) in wrong
        if wrong and rows == wrong and applies:
            names = [(*typed.basis, comparer.kind.objective)[i] for i in sorted(wrong)]
            return Note(name, pivot_facts(check, before, move) | {"names": names})
    return None


def _same_row(comparer: Comparer, typed: Row, mistaken: Row) -> bool:
    return all(accepts(a, b, comparer.tolerance) for a, b in zip(typed, mistaken, strict=True))


def _new_row(before: Tableau, after: Tableau) -> int:
    return next(i for i, name in enumerate(after.basis) if name not in before.basis)


def _replays(before: Tableau, right: Tableau, move: Pivot) -> Iterator[tuple[str, Tableau]]:
    row, column = move
    place = _new_row(before, right)
    by_name = dict(zip(before.basis, before.rows, strict=True))
    old = [*(by_name.get(name, before.rows[row]) for name in right.basis), before.objective]
    good = [*right.rows, right.objective]

    def having(rows: Sequence[Row], pivot_row: Row) -> Tableau:
        lines = [*rows[:place], pivot_row, *rows[place + 1 :]]
        return replace(right, rows=tuple(lines[:-1]), objective=lines[-1])

    def cleared(rows: Sequence[Row]) -> list[Row]:
        return [(*line[:column], ZERO, *line[column + 1 :]) for line in rows]

    undivided = [combined(line, column, old[place]) for line in old]
    for rows in (good, undivided, cleared(undivided)):
        yield "pivot-row-not-divided", having(rows, old[place])
    for objective in (before.objective, *cleared([before.objective])):
        yield "objective-not-updated", replace(right, objective=objective)
    stale = [(*new[:-1], line[-1]) for new, line in zip(good, old, strict=True)]
    yield "rhs-not-updated", having(stale, stale[place])
    added = [combined(line, column, good[place], sign=1) for line in old]
    for rows in (added, cleared(added)):
        yield "row-operation-sign", having(rows, good[place])
