"""Each answer kind as a grid of spreadsheet cells, and such a grid back as a submitted answer.

A form depends on the kind alone, never on the answer, so it tells nothing of the solution.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from exopt.core import kinds
from exopt.core.kinds import Field, Kind
from exopt.exam.tables import Cell

PROGRAM_LINES = 24
STEP = "#"  # the label that gives way to a step's number

Path: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class Label:
    """A heading: a name that the wording puts into French, or else `verbatim`."""

    name: str = ""
    verbatim: bool = False


@dataclass(frozen=True)
class Slot:
    """A cell to fill in, with its place in the answer's JSON form."""

    path: Path
    options: tuple[str, ...] = ()  # for a drop-down list
    span: int = 1  # columns


Line: TypeAlias = tuple[Label | Slot, ...]


@dataclass(frozen=True)
class Form:
    unit: tuple[Line, ...]  # the whole answer, or one step of it
    head: tuple[Line, ...] = ()  # shown once, above the steps
    repeats: bool = False
    first: int = 1  # the number of the first step


def form_of(kind: Kind) -> Form:
    match kind:
        case kinds.TableauxKind():
            return Form(_tableau(kind), repeats=True)
        case kinds.StepsKind():
            return _repeated(kind.fields, kind.first)
        case kinds.SetKind(element=kinds.RecordKind() as record):
            return _repeated(record.fields, 1)
        case kinds.SetKind():
            *head, line = _lines(kind.element, (), STEP)
            return Form((line,), tuple(head), repeats=True)
    return Form(_lines(kind, (), ""))


def _lines(kind: Kind, path: Path, name: str) -> tuple[Line, ...]:
    """The lines of one value, each led by a label."""
    match kind:
        case kinds.RecordKind():
            nested = (_lines(field.kind, (*path, field.name), field.name) for field in kind.fields)
            return tuple(line for lines in nested for line in lines)
        case kinds.VectorKind():
            return (_heading(kind.names), (Label(name), *_flat(kind, path)))
        case kinds.MatrixKind():
            rows: Iterable[Line] = (
                (Label(row), *(_slot(kind.cell, (*path, i, j)) for j in range(len(kind.columns))))
                for i, row in enumerate(kind.rows)
            )
            return ((Label(name), *map(Label, kind.columns)), *rows)
        case kinds.ProgramKind() | kinds.ManualKind():
            slots = (Slot((*path, i), span=6) for i in range(PROGRAM_LINES))
            return tuple((Label("" if i else name), slot) for i, slot in enumerate(slots))
    return ((Label(name), _slot(kind, path)),)


def _heading(names: Iterable[str]) -> Line:
    return (Label(), *map(Label, names))


def _slot(kind: Kind, path: Path) -> Slot:
    if isinstance(kind, kinds.ChoiceKind):
        return Slot(path, kind.options, 3 if max(map(len, kind.options)) > 4 else 1)
    return Slot(path, span=1 if isinstance(kind, kinds.NumberKind) else 3)


def _flat(kind: Kind, path: Path) -> list[Slot]:
    if isinstance(kind, kinds.VectorKind):
        return [_slot(kind.cell, (*path, j)) for j in range(len(kind.names))]
    return [_slot(kind, path)]


def _repeated(fields: Sequence[Field], first: int) -> Form:
    """A row a step, unless a field needs several rows."""
    if any(isinstance(field.kind, kinds.MatrixKind | kinds.ProgramKind) for field in fields):
        lines = _lines(kinds.RecordKind(tuple(fields)), (), "")
        return Form(((Label(STEP),), *lines), repeats=True, first=first)
    titles: list[str] = []
    names: list[str] = []
    slots: list[Slot] = []
    for field in fields:
        own = _flat(field.kind, (field.name,))
        titles += [field.name, *[""] * (len(own) - 1)]
        names += field.kind.names if isinstance(field.kind, kinds.VectorKind) else [""]
        slots += own
    head = (_heading(titles), _heading(names)) if any(names) else (_heading(titles),)
    return Form(((Label(STEP), *slots),), head, True, first)


def _tableau(kind: kinds.TableauxKind) -> tuple[Line, ...]:
    """Laid out as the notation prints it; a dictionary has its constants first."""
    is_dictionary = kind.preset == "dictionnaire"
    last = len(kind.columns)
    order = [last, *range(last)] if is_dictionary else list(range(last + 1))
    names = (*kind.columns, "constant" if is_dictionary else "b")
    z = kind.objective
    title = {"tableau": f"−{z}", "cj-zj": f"cj − {z}j"}.get(kind.preset, z)
    head = (Label(STEP), *(Label(names[j]) for j in order))
    objective: Line = (Label(title, verbatim=True), *(Slot(("objective", j)) for j in order))
    rows: list[Line] = [
        (Slot(("basis", i)), *(Slot(("rows", i, j)) for j in order)) for i in range(kind.height)
    ]
    return (head, objective, *rows) if kind.preset == "z-en-haut" else (head, *rows, objective)


def columns_of(form: Form, line: Line) -> list[int]:
    """Where each cell starts, then where the last ends. A heading follows the slots below it."""
    lines = [*form.head, *form.unit]
    later = lines[next(i for i, other in enumerate(lines) if other is line) :]
    model = next((other for other in later if any(isinstance(c, Slot) for c in other)), line)
    spans = [cell.span if isinstance(cell, Slot) else 1 for cell in model]
    spans += [1] * len(line)
    return [sum(spans[:j]) for j in range(len(line) + 1)]


def read_form(kind: Kind, lines: Iterable[tuple[int, Sequence[Cell]]]) -> Any:
    """The answer in its JSON form, from each line's index in the unit and its cells."""
    form = form_of(kind)
    units: list[dict[Path, Cell]] = []
    previous = len(form.unit)
    for index, cells in lines:
        if not 0 <= index < len(form.unit):
            continue
        if index <= previous and (form.repeats or not units):
            units.append({})
        previous = index
        line = form.unit[index]
        for slot, column in zip(line, columns_of(form, line), strict=False):
            value = cells[column] if column < len(cells) else ""
            if isinstance(slot, Slot) and value != "":
                units[-1][slot.path] = value
    filled = [unit for unit in units if unit]
    if not filled:
        return None
    return _sequence(kind, filled) if form.repeats else _value(kind, (), filled[0])


def _sequence(kind: Kind, units: list[dict[Path, Cell]]) -> Any:
    if isinstance(kind, kinds.TableauxKind):
        return [_tableau_value(kind, unit) for unit in units]
    if isinstance(kind, kinds.StepsKind):
        return [_value(kinds.RecordKind(kind.fields), (), unit) for unit in units]
    assert isinstance(kind, kinds.SetKind)
    first = next(iter(units[0].values()))
    if len(units) == len(units[0]) == 1 and str(first).isalpha():
        return first  # a word for "there is none"
    return [_value(kind.element, (), unit) for unit in units]


def _tableau_value(kind: kinds.TableauxKind, cells: Mapping[Path, Cell]) -> dict[str, Any]:
    # A dictionary leaves out the terms that are zero.
    blank = "0" if kind.preset == "dictionnaire" else ""
    width = range(len(kind.columns) + 1)
    return {
        "basis": [cells.get(("basis", i), "") for i in range(kind.height)],
        "rows": [[cells.get(("rows", i, j), blank) for j in width] for i in range(kind.height)],
        "objective": [cells.get(("objective", j), blank) for j in width],
    }


def _value(kind: Kind, path: Path, cells: Mapping[Path, Cell]) -> Any:
    own = [value for place, value in cells.items() if place[: len(path)] == path]
    if not own:
        return None
    match kind:
        case kinds.RecordKind():
            values = {f.name: _value(f.kind, (*path, f.name), cells) for f in kind.fields}
            return {name: value for name, value in values.items() if value is not None}
        case kinds.VectorKind() | kinds.MatrixKind() if _is_whole(kind.cell, own):
            return own[0]
        case kinds.VectorKind():
            return [cells.get((*path, j), "") for j in range(len(kind.names))]
        case kinds.MatrixKind():
            width = range(len(kind.columns))
            return [[cells.get((*path, i, j), "") for j in width] for i in range(len(kind.rows))]
        case kinds.ProgramKind() | kinds.ManualKind():
            return "\n".join(map(str, own))
    return own[0]


def _is_whole(cell: Kind, values: list[Cell]) -> bool:
    """Whether one cell was given the whole answer: `(1 ; 2)`, or a word for "there is none"."""
    text = str(values[0])
    is_word = isinstance(cell, kinds.NumberKind) and text.isalpha()
    return len(values) == 1 and (";" in text or is_word)
