"""From a posted form to a student's work, and from that work to a submission's JSON.

Work is that JSON with its blanks kept, along with whatever is not handed in: the pivot that was
clicked, scratch rows. A field's name is its path in the work, as in `ex1/tableaux/0/rows/1/2`.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from exopt.core.exercise import Question
from exopt.core.kinds import (
    NONE,
    ConstraintsKind,
    Field,
    IntervalKind,
    Kind,
    ManualKind,
    MatrixKind,
    PathKind,
    ProgramKind,
    RecordKind,
    SetKind,
    StepsKind,
    SubsetKind,
    TableauxKind,
    VectorKind,
)
from exopt.web.limits import MAX_LINE, MAX_STEPS, MAX_TEXT
from exopt.web.site import Refusal

Form = Mapping[str, str]
ListKind = SetKind | StepsKind | TableauxKind
# By question id, `{"value": the widget's content, "none": whether "there is none" is ticked}`.
Work = dict[str, dict[str, Any]]

_INTERVAL = ("left", "low", "high", "right")
_NO_FIELDS: Form = {}
_COUNTS = {str(count): count for count in range(1, MAX_STEPS + 1)}


def read_work(questions: Iterable[Question], form: Form, prefix: str) -> Work:
    """An empty form gives the blank work that a student starts from."""
    return {
        q.id: {
            "value": read_value(q.kind, form, f"{prefix}/{q.id}"),
            "none": f"{prefix}/{q.id}!none" in form,
        }
        for q in questions
    }


def read_value(kind: Kind, form: Form, path: str) -> Any:
    match kind:
        case VectorKind():
            return _row(form, path, len(kind.names))
        case MatrixKind():
            return [_row(form, f"{path}/{i}", len(kind.columns)) for i in range(len(kind.rows))]
        case IntervalKind():
            return {part: _text(form, f"{path}/{part}") for part in _INTERVAL}
        case SubsetKind():
            return [o if f"{path}/{i}" in form else "" for i, o in enumerate(kind.options)]
        case PathKind():
            return _row(form, path, len(kind.options) + 1)  # a tour comes back to its start
        case RecordKind():
            return _record(kind.fields, form, path)
        case SetKind() | StepsKind() | TableauxKind():
            count = _COUNTS.get(form.get(path, ""), 1)
            return [read_item(kind, form, f"{path}/{index}") for index in range(count)]
        case ConstraintsKind() | ProgramKind() | ManualKind():
            return _text(form, path, MAX_TEXT)
        case _:
            return _text(form, path)


def read_item(kind: ListKind, form: Form = _NO_FIELDS, path: str = "") -> Any:
    """One element, step or tableau; a blank one by default."""
    if isinstance(kind, SetKind):
        return read_value(kind.element, form, path)
    if isinstance(kind, StepsKind):
        return _record(kind.fields, form, path)
    width = len(kind.columns) + 1
    return {
        "basis": _row(form, f"{path}/basis", kind.height),
        "rows": [_row(form, f"{path}/rows/{i}", width) for i in range(kind.height + 1)],
        "pivot": _text(form, f"{path}/pivot"),
        # The cj-zj layout's c_j, c_B and z_j, which help the student and are not marked.
        "costs": _row(form, f"{path}/costs", width - 1),
        "basic_costs": _row(form, f"{path}/basic_costs", kind.height),
        "sums": _row(form, f"{path}/sums", width - 1),
    }


def _record(fields: Iterable[Field], form: Form, path: str) -> dict[str, Any]:
    """A subset or a list of constraints may be empty, which is not the same as left blank."""
    return {
        field.name: NONE
        if f"{path}/{field.name}!none" in form
        else read_value(field.kind, form, f"{path}/{field.name}")
        for field in fields
    }


def _row(form: Form, path: str, size: int) -> list[str]:
    return [_text(form, f"{path}/{index}") for index in range(size)]


def _text(form: Form, name: str, limit: int = MAX_LINE) -> str:
    text = form.get(name, "").replace("\r\n", "\n").replace("\0", "")
    if len(text) > limit:
        raise Refusal(413, "too-large")
    return text.strip()


def fields_of(work: Work, prefix: str) -> dict[str, str]:
    """The form that `read_work` reads back as this work. It stays readable if the exam changes."""
    fields = {f"{prefix}/{name}!none": "on" for name, entry in work.items() if entry["none"]}
    for name, entry in work.items():
        fields.update(_flattened(entry["value"], f"{prefix}/{name}"))
    return fields


def _flattened(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from [(f"{path}/{name}!none", "on")] * (entry == NONE)
            yield from _flattened(entry, f"{path}/{name}")
    elif isinstance(value, list):
        yield path, str(len(value))
        for index, entry in enumerate(value):
            yield from _flattened(entry, f"{path}/{index}")
    elif value:
        yield path, value


def answers_of(questions: Iterable[Question], work: Mapping[str, Any]) -> dict[str, Any]:
    """The answers as a submission takes them. Blank ones are left out."""
    found = {
        q.id: NONE if work[q.id]["none"] else answer_of(q.kind, work[q.id]["value"])
        for q in questions
    }
    return {question: answer for question, answer in found.items() if answer is not None}


def answer_of(kind: Kind, value: Any) -> Any:
    if isinstance(value, str) and (value == NONE or not isinstance(kind, ConstraintsKind)):
        return value or None
    match kind:
        case VectorKind():
            return value if any(value) else None
        case MatrixKind():
            filler = "0" if kind.blank_is_zero else ""
            return [[c or filler for c in row] for row in value] if any(map(any, value)) else None
        case IntervalKind():
            text = f"{value['left']}{value['low']} ; {value['high']}{value['right']}"
            return text if value["low"] or value["high"] else None
        case SubsetKind() | PathKind():
            return [option for option in value if option] or None
        case ConstraintsKind():
            return [line.strip() for line in value.splitlines() if line.strip()] or None
        case RecordKind():
            return _record_answer(kind.fields, value)
        case SetKind() | StepsKind() | TableauxKind():
            items = (item_answer(kind, item) for item in value)
            return [item for item in items if item is not None] or None
    raise TypeError(f"a {type(kind).__name__} holds text")


def item_answer(kind: ListKind, item: Any) -> Any:
    if isinstance(kind, SetKind):
        return answer_of(kind.element, item)
    if isinstance(kind, StepsKind):
        return _record_answer(kind.fields, item)
    if not any(map(any, item["rows"])):
        return None
    # A dictionary's equation omits its zero terms.
    filler = "0" if kind.preset == "dictionnaire" else ""
    *rows, objective = ([c or filler for c in row] if any(row) else row for row in item["rows"])
    return {"basis": item["basis"], "rows": rows, "objective": objective}


def _record_answer(fields: Iterable[Field], record: Mapping[str, Any]) -> dict[str, Any] | None:
    found = {field.name: answer_of(field.kind, record[field.name]) for field in fields}
    return {name: answer for name, answer in found.items() if answer is not None} or None
