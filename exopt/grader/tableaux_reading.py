"""Reads a student's tableaux or dictionaries, each on its own: a bad one spoils no other."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.kinds import ExpressionKind, TableauxKind
from exopt.core.numbers import ZERO, BigM, Exact, big_m
from exopt.core.polynomial import Polynomial
from exopt.core.results import Cell, Note
from exopt.core.syntax import Malformed
from exopt.core.tableau import Grid, Tableau
from exopt.core.written import Written
from exopt.grader import splitting
from exopt.grader.cells import is_blank, read_choice, read_expression, read_number, typed_text

MOST_TABLEAUX = 200


@dataclass(frozen=True)
class TypedTableau:
    basis: tuple[str, ...]
    grid: Grid  # with the signs of the notation; a blank or unreadable cell is zero
    unreadable: tuple[tuple[Cell, Note], ...] = ()

    def tableau(self, kind: TableauxKind) -> Tableau:
        return Tableau.from_printed(kind.columns, self.basis, self.grid, kind.preset)


def read_tableaux(kind: TableauxKind, raw: Any) -> tuple[Tableau | None, ...]:
    typed = read_each(kind, raw)
    return tuple(t.tableau(kind) if isinstance(t, TypedTableau) else None for t in typed)


def read_each(kind: TableauxKind, raw: Any) -> list[TypedTableau | Note | None]:
    """A note says why a tableau cannot be read; None is a blank one."""
    if isinstance(raw, str) and "=" in raw:
        raw = re.split(r"\n\s*\n", raw.strip())
    entries = [raw] if isinstance(raw, Mapping) else raw
    if not isinstance(entries, list | tuple):
        raise Malformed("shape")
    if len(entries) > MOST_TABLEAUX:
        raise Malformed("too-large")
    found: list[TypedTableau | Note | None] = []
    for entry in entries:
        try:
            found.append(None if _has_no_number(entry) else _read(kind, entry))
        except Malformed as error:
            found.append(Note(error.reason, error.facts))
    return found


def unit_basis(kind: TableauxKind, grid: Grid) -> tuple[str, ...] | None:
    """The basis that the unit columns show, whatever the rows are labelled."""
    units: dict[int, str] = {}
    for name, (*column, cost) in zip(kind.columns, zip(*grid, strict=True), strict=False):
        filled = [i for i, cell in enumerate(column) if cell]
        if not cost and len(filled) == 1 and column[filled[0]] == 1:
            units[filled[0]] = name
    complete = len(units) == len(grid) - 1 and kind.preset != "dictionnaire"
    return tuple(units[i] for i in sorted(units)) if complete else None


def _has_no_number(entry: Any) -> bool:
    if isinstance(entry, Mapping) and "rows" in entry:
        return is_blank(entry["rows"]) and is_blank(entry.get("objective"))
    return is_blank(entry)


def _read(kind: TableauxKind, entry: Any) -> TypedTableau:
    if isinstance(entry, Mapping) and "equations" in entry:
        entry = entry["equations"]
    if not isinstance(entry, Mapping):
        return _equations(kind, entry)
    rows, names = entry.get("rows"), entry.get("basis")
    if isinstance(names, str) and names.strip():
        names = re.split(r"[\s,;]+", names.strip(" ()"))
    if not isinstance(rows, list | tuple) or not isinstance(names or [], list | tuple):
        raise Malformed("shape")
    if "objective" not in entry:
        raise Malformed("no-objective-row")
    lines = [_cells(kind, row) for row in (*rows, entry["objective"])]
    labels = [*(names or ()), *[""] * len(rows)][: len(rows)]
    # A redundant row may stay, empty or as zeros, once the corrigé has dropped it.
    while len(labels) > kind.height:
        empty = [
            i for i in range(len(labels)) if all(is_blank(c) or c in ("0", 0) for c in lines[i])
        ]
        if not empty:
            break
        del lines[empty[-1]], labels[empty[-1]]
    if len(labels) != kind.height:
        raise _wrong_size(kind)
    typed = _numbers(lines)
    return replace(typed, basis=_basis(kind, labels, typed.grid))


def _cells(kind: TableauxKind, row: Any) -> Sequence[Any]:
    width = len(kind.columns) + 1
    if is_blank(row):
        return [""] * width
    if isinstance(row, str):
        return splitting.entries(typed_text(row).replace("|", " "), width)
    if not isinstance(row, list | tuple) or len(row) != width:
        raise _wrong_size(kind)
    return row


def _wrong_size(kind: TableauxKind) -> Malformed:
    return Malformed("tableau-size", height=kind.height, columns=kind.columns)


def _numbers(lines: Sequence[Sequence[Any]]) -> TypedTableau:
    grid, unreadable = [], []
    for i, line in enumerate(lines):
        row = []
        for j, raw in enumerate(line):
            try:
                row.append(_number(raw, in_objective=i == len(lines) - 1))
            except Malformed as error:
                row.append(ZERO)
                unreadable.append(((i, j), Note(error.reason, error.facts)))
        grid.append(tuple(row))
    return TypedTableau((), tuple(grid), tuple(unreadable))


def _number(raw: Any, in_objective: bool) -> Exact:
    if raw is None or (type(raw) is str and not raw.strip()):
        return ZERO
    value = read_number(raw, big_m=in_objective)
    if not isinstance(value, Fraction | BigM):
        raise Malformed("not-a-fraction")
    return value


def _basis(kind: TableauxKind, labels: Sequence[Any], grid: Grid) -> tuple[str, ...]:
    """Names that are missing, or from another course, give way to the unit columns."""
    try:
        basis = tuple(read_choice(kind.columns, label) for label in labels)
        if len(set(basis)) == len(basis):
            return basis
    except Malformed:
        pass
    shown = unit_basis(kind, grid)
    if shown is None:
        raise Malformed("basis", columns=kind.columns)
    return shown


def _equations(kind: TableauxKind, entry: Any) -> TypedTableau:
    """A dictionary typed as `x3 = 4 - 2x1 - x2`, one equation a line."""
    lines = re.split(r"[;\n]", entry) if isinstance(entry, str) else entry
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise Malformed("shape")
    solved: dict[str, tuple[Exact, ...]] = {}
    for line in (typed_text(line) for line in lines if line.strip()):
        left, equals, right = line.partition("=")
        if not equals:
            raise Malformed("shape")
        name = read_choice((*kind.columns, kind.objective), left.strip())
        solved[name] = _right_side(kind, right, name == kind.objective)
    if kind.objective not in solved:
        raise Malformed("no-objective-row")
    objective = solved.pop(kind.objective)
    if len(solved) != kind.height:
        raise _wrong_size(kind)
    basis, grid = tuple(solved), (*solved.values(), objective)
    if kind.preset != "dictionnaire":
        grid = Tableau.from_printed(kind.columns, basis, grid, "dictionnaire").printed(kind.preset)
    return TypedTableau(basis, grid)


def _right_side(kind: TableauxKind, text: str, is_objective: bool) -> tuple[Exact, ...]:
    with_m = is_objective and "M" not in kind.columns
    side = read_expression(ExpressionKind((*kind.columns, *["M"] * with_m)), text)
    if not isinstance(side, Polynomial):
        raise Malformed("not-a-fraction")
    parts = (side.substitute({"M": 0}), side.derivative("M")) if with_m else (side, Polynomial())
    if any(part.degree > 1 or (with_m and "M" in part.variables) for part in parts):
        raise Malformed("syntax")
    a, b = ((*part.coefficients(kind.columns), part.constant) for part in parts)
    places = {
        Fraction(found[0].replace(",", ".")): len(found[1])
        for found in re.finditer(r"[0-9]+[.,]([0-9]+)", text)
    }
    return tuple(
        big_m(x, y) if y else Written(x, places[abs(x)]) if abs(x) in places else x
        for x, y in zip(a, b, strict=True)
    )
