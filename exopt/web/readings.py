"""How each typed field was understood, and which fields a grading found wrong."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from exopt.core import kinds
from exopt.core.errors import InputError
from exopt.core.kinds import Kind
from exopt.core.results import Cell, Note, QuestionResult
from exopt.core.syntax import Malformed
from exopt.grader.cells import read_number
from exopt.grader.reading import understand
from exopt.web.forms import ListKind, answer_of, item_answer

_NUMBER = kinds.NumberKind()
_CHOSEN = kinds.ChoiceKind | kinds.SubsetKind | kinds.ManualKind  # they cannot be misread


@dataclass(frozen=True)
class Reading:
    kind: Kind
    typed: Any
    value: Any = None
    fault: Note | None = None


def readings(kind: Kind, value: Any, path: str) -> Iterator[tuple[str, Reading]]:
    """By path, for the fields that are filled in. The grader's own reader does the reading."""
    if isinstance(kind, _CHOSEN) or answer_of(kind, value) is None:
        return
    if value == kinds.NONE and not isinstance(kind, kinds.NumberKind | kinds.ExpressionKind):
        return
    match kind:
        case kinds.VectorKind():
            for index, cell in enumerate(value):
                yield from readings(kind.cell, cell, f"{path}/{index}")
        case kinds.MatrixKind():
            for index, row in enumerate(value):
                yield from readings(
                    kinds.VectorKind(kind.columns, kind.cell), row, f"{path}/{index}"
                )
        case kinds.RecordKind():
            for field in kind.fields:
                yield from readings(field.kind, value[field.name], f"{path}/{field.name}")
        case kinds.SetKind() | kinds.StepsKind():
            each = (
                kind.element if isinstance(kind, kinds.SetKind) else kinds.RecordKind(kind.fields)
            )
            for index, item in enumerate(value):
                yield from readings(each, item, f"{path}/{index}")
        case kinds.TableauxKind():
            for index, tableau in enumerate(value):
                yield from _tableau(kind, tableau["rows"], f"{path}/{index}/rows")
        case _:
            yield path, _read(kind, answer_of(kind, value), partial(understand, kind))


def _tableau(kind: kinds.TableauxKind, rows: Any, path: str) -> Iterator[tuple[str, Reading]]:
    for i, row in enumerate(rows):
        read = partial(read_number, big_m=i == kind.height)
        yield from ((f"{path}/{i}/{j}", _read(_NUMBER, c, read)) for j, c in enumerate(row) if c)


def _read(kind: Kind, typed: Any, read: Callable[[Any], Any]) -> Reading:
    try:
        return Reading(kind, typed, read(typed))
    except Malformed as error:
        return Reading(kind, typed, fault=Note(error.reason, error.facts))
    except InputError:
        return Reading(kind, typed, fault=Note("undecided"))


def handed_items(kind: Kind, value: Any, path: str) -> list[str]:
    """The paths of the steps that the grader sees: blank ones are not handed in."""
    if not isinstance(kind, ListKind):
        return []
    return [f"{path}/{i}" for i, item in enumerate(value) if item_answer(kind, item) is not None]


def wrong_paths(kind: Kind, value: Any, path: str, result: QuestionResult) -> set[str]:
    if isinstance(kind, kinds.VectorKind):
        return {f"{path}/{column}" for _, column in result.cells}
    if isinstance(kind, kinds.MatrixKind):
        return {f"{path}/{row}/{column}" for row, column in result.cells}
    if isinstance(kind, kinds.RecordKind):
        return set(_wrong_fields(kind.fields, path, result.cells))
    steps = zip(handed_items(kind, value, path), result.steps, strict=False)
    if isinstance(kind, kinds.TableauxKind):
        return {f"{at}/rows/{row}/{column}" for at, step in steps for row, column in step.cells}
    if isinstance(kind, kinds.StepsKind):
        return {p for at, step in steps for p in _wrong_fields(kind.fields, at, step.cells)}
    return set()


def _wrong_fields(
    fields: tuple[kinds.Field, ...], path: str, cells: Iterable[Cell]
) -> Iterator[str]:
    for number, entry in cells:
        kind, place = fields[number].kind, f"{path}/{fields[number].name}"
        if isinstance(kind, kinds.VectorKind):
            yield f"{place}/{entry}"
        elif isinstance(kind, kinds.MatrixKind):
            yield "/".join((place, *map(str, divmod(entry, len(kind.columns)))))
        else:
            yield place
