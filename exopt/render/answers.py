"""Any value of an answer kind, shown: a key's answer, or a student's as it was understood."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from exopt.core import kinds
from exopt.core.kinds import Field, Kind
from exopt.core.notation import Notation
from exopt.render.document import (
    Blocks,
    Cell,
    Formula,
    Inline,
    Inlines,
    Math,
    Paragraph,
    Table,
    Text,
)
from exopt.render.markdown import parse
from exopt.render.views import tableaux, tex

Labeller: TypeAlias = Callable[[str], Inlines]


def is_numeric(kind: Kind) -> bool:
    """Whether a tolerance bears on answers of this kind."""
    match kind:
        case kinds.VectorKind() | kinds.MatrixKind():
            return is_numeric(kind.cell)
        case kinds.RecordKind() | kinds.StepsKind():
            return any(is_numeric(field.kind) for field in kind.fields)
    return isinstance(
        kind, kinds.NumberKind | kinds.IntervalKind | kinds.SetKind | kinds.TableauxKind
    )


def show_answer(kind: Kind, value: Any, label: Labeller, notation: Notation) -> Blocks:
    if value is not None:
        match kind:
            case kinds.ManualKind():
                return parse(str(value))
            case kinds.ProgramKind():
                return (Formula(tex.program(value, notation, "")),)
            case kinds.MatrixKind() if any(kind.rows) or any(kind.columns) or not _all_math(kind):
                return (_matrix(kind, value, label),)
            case kinds.StepsKind() if value:
                return (_records(kind.fields, value, label, kind.first),)
            case kinds.SetKind(element=kinds.RecordKind() as record) if value:
                return (_records(record.fields, value, label, None),)
            case kinds.TableauxKind():
                shown = (tableau for tableau in value if tableau is not None)
                return tuple(
                    tableaux.table(t, kind.preset, kind.objective, kind.costs) for t in shown
                )
    return (Paragraph(show_inline(kind, value, label)),)


def show_inline(kind: Kind, value: Any, label: Labeller) -> Inlines:
    """A value that fits in a line or a cell."""
    if value is None or (isinstance(value, tuple | frozenset) and not value):
        return label(kinds.NONE)
    match kind:
        case kinds.ChoiceKind():
            return label(value)
        case kinds.VectorKind() if _all_math(kind) and all(v is not None for v in value):
            return (Math(tex.point(value)),)
        case kinds.VectorKind():
            return _named(zip(kind.names, [kind.cell] * len(value), value, strict=False), label)
        case kinds.MatrixKind() if _all_math(kind):
            return (Math(tex.matrix([["?" if v is None else v for v in row] for row in value])),)
        case kinds.MatrixKind():
            rows = ([show_inline(kind.cell, cell, label) for cell in row] for row in value)
            return _joined((_joined(row, ", ") for row in rows), " ; ")
        case kinds.SubsetKind():
            return _joined((label(option) for option in kind.options if option in value), ", ")
        case kinds.PathKind():
            return _joined(map(label, value), Math(r"\to"))
        case kinds.ConstraintsKind():
            return _joined(((Math(tex.constraint(row, kind.variables)),) for row in value), ", ")
        case kinds.ProgramKind():
            return (Math(tex.program(value, Notation(), "")),)
        case kinds.RecordKind():
            present = (field for field in kind.fields if value.get(field.name) is not None)
            return _named(((f.name, f.kind, value[f.name]) for f in present), label)
        case kinds.SetKind():
            return _joined((show_inline(kind.element, entry, label) for entry in value), " ; ")
    return (Math(tex.value(value)),)


def _all_math(kind: kinds.VectorKind | kinds.MatrixKind) -> bool:
    return not isinstance(kind.cell, kinds.ChoiceKind)


def _named(entries: Iterable[tuple[str, Kind, Any]], label: Labeller) -> Inlines:
    parts = (
        (*label(name), Text("\u00a0: "), *show_inline(kind, value, label))
        for name, kind, value in entries
    )
    return _joined(parts, " ; ")


def _joined(parts: Iterable[Inlines], separator: str | Math) -> Inlines:
    between: Inlines = (
        (Text(separator.replace(" ;", "\u202f;")),)
        if isinstance(separator, str)
        else (Text(" "), separator, Text(" "))
    )
    joined: list[Inline] = []
    for part in parts:
        joined += (*between, *part) if joined else part
    return tuple(joined)


def _matrix(kind: kinds.MatrixKind, value: Sequence[Sequence[Any]], label: Labeller) -> Table:
    rows = [[Cell(show_inline(kind.cell, cell, label)) for cell in row] for row in value]
    top, side = any(kind.columns), any(kind.rows)
    if side:
        rows = [[Cell(label(name)), *row] for name, row in zip(kind.rows, rows, strict=False)]
    if top:
        rows.insert(0, [Cell(label(name)) for name in ("",) * side + kind.columns])
    return Table(
        tuple(map(tuple, rows)),
        "c" * len(rows[0]),
        frozenset({0, int(top), len(rows)}),
        frozenset({1} if side else ()),
        header_rows=int(top),
    )


def _records(
    fields: Sequence[Field], records: Sequence[Any], label: Labeller, first: int | None
) -> Table:
    rows = [[Cell(label(field.name)) for field in fields]]
    for record in records:
        values = [(field.kind, (record or {}).get(field.name)) for field in fields]
        rows.append([Cell(() if v is None else show_inline(k, v, label)) for k, v in values])
    if first is not None:
        numbers = [Cell(), *(Cell((Text(str(first + i)),)) for i in range(len(records)))]
        rows = [[number, *row] for number, row in zip(numbers, rows, strict=True)]
    rules = frozenset({0, 1, len(rows)})
    return Table(tuple(map(tuple, rows)), "c" * len(rows[0]), rules, header_rows=1)
