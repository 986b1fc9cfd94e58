"""One reader for each answer kind, from its JSON form or from one typed string.

>>> understand(VectorKind(("x1", "x2")), "x2=2, x1=3/2") == (1.5, 2)
True
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError
from exopt.core.kinds import (
    CellKind,
    ChoiceKind,
    ConstraintsKind,
    ExpressionKind,
    Field,
    IntervalKind,
    Kind,
    ManualKind,
    MatrixKind,
    NumberKind,
    PathKind,
    ProgramKind,
    RecordKind,
    SetKind,
    StepsKind,
    SubsetKind,
    TableauxKind,
    VectorKind,
)
from exopt.core.limits import MAX_ANSWER_CHARACTERS, MAX_ITEMS
from exopt.core.numbers import ZERO, Interval
from exopt.core.program import Constraint, Program
from exopt.core.program_text import build_constraints, build_program
from exopt.core.statements import RELATION, read_statements
from exopt.core.syntax import Malformed, excerpt, too_large
from exopt.grader import shorthands, splitting
from exopt.grader.cells import (
    folded,
    is_blank,
    read_cell,
    read_choice,
    read_number,
    says_no_value,
    says_none,
    typed_text,
)

_DASHES = ("-", "–", "—", "−")
# The `A` of `A(0 ; 1)` or `A = (0 ; 1)`, as on a figure.
_POINT_NAME = re.compile(r"(?:^|(?<=[\s,;{)]))[A-Z]_?[0-9]*'? ?[=:]? ?(?=\()")
_INFINITY = re.compile(r"([+-]?) ?(?:inf(?:ini|inity)?|oo)", re.IGNORECASE)


def understand(kind: Kind, raw: Any) -> Any:
    """The answer as its kind holds it; None if it is blank or says that there is none.

    Raises `Malformed`, whose `reason` and `facts` make the note for the student. In a sequence,
    a step that cannot be read is None.
    """
    if is_blank(raw):
        return None
    if isinstance(kind, NumberKind | ExpressionKind | ChoiceKind):
        single = isinstance(raw, list | tuple) and len(raw) == 1
        return read_cell(kind, raw[0] if single else raw)
    if isinstance(kind, ManualKind):
        return raw if isinstance(raw, str) else typed_text(raw)
    raw = from_json(raw)
    if isinstance(raw, list | tuple) and len(raw) > MAX_ITEMS:
        raise too_large(f"an answer has over {MAX_ITEMS} items")
    if says_none(raw) or (isinstance(kind, VectorKind) and says_no_value(raw)):
        empty = {SubsetKind: frozenset[str](), SetKind: (), ConstraintsKind: ()}
        return empty.get(type(kind))
    return _compound(kind, raw)


def _compound(kind: Kind, raw: Any) -> Any:
    match kind:
        case VectorKind():
            cells = _cells(kind.cell, kind.names, raw)
            return cells if any(cell is not None for cell in cells) else None
        case MatrixKind():
            return _matrix(kind, raw)
        case IntervalKind():
            return _interval(raw)
        case SubsetKind():
            return frozenset(_options(kind.options, raw))
        case PathKind():
            return _options(kind.options, raw)
        case ConstraintsKind():
            return _constraints(kind, raw)
        case ProgramKind():
            return _program(kind, raw)
        case RecordKind():
            return _record(kind.fields, raw)
        case SetKind():
            return _set(kind, raw)
        case StepsKind():
            return tuple(map(legible, read_steps(kind, raw)))
    assert isinstance(kind, TableauxKind)
    from exopt.grader.tableaux import read_tableaux

    return read_tableaux(kind, raw)


def from_json(raw: Any) -> Any:
    """An answer's JSON form may itself arrive as text, in a spreadsheet's cell."""
    if isinstance(raw, str) and len(raw) <= MAX_ANSWER_CHARACTERS and re.match(r'[\s\[{]+"', raw):
        try:
            return json.loads(raw, parse_float=str, parse_int=str)
        except (ValueError, RecursionError):
            raise Malformed("shape") from None
    return raw


def _cells(kind: CellKind, names: Sequence[str], raw: Any) -> tuple[Any, ...]:
    if isinstance(raw, list | tuple) and len(raw) == 1 < len(names):
        raw = raw[0]
    if isinstance(raw, dict):
        raw = splitting.by_name(raw, names)
    elif not isinstance(raw, list | tuple):
        text = typed_text(raw)
        raw = splitting.named_entries(text, names) or splitting.entries(text, len(names))
    if len(raw) != len(names):
        raise Malformed("size", count=len(raw), size=len(names))
    return tuple([read_cell(kind, cell) for cell in shorthands.line_numbers(raw, names)])


def _matrix(kind: MatrixKind, raw: Any) -> tuple[tuple[Any, ...], ...] | None:
    height, width = len(kind.rows), len(kind.columns)
    if not isinstance(raw, list | tuple):
        text = typed_text(raw)
        if scaled := _scaled_matrix(kind, text):
            return scaled
        raw = splitting.rows(text, height, width)
    if len(raw) != height:
        raise Malformed("matrix-size", height=height, width=width)
    rows = []
    for row in raw:
        if isinstance(row, list | tuple):
            row = [None if cell in (*_DASHES, ".", "·") else cell for cell in row]
        try:
            rows.append((None,) * width if is_blank(row) else _cells(kind.cell, kind.columns, row))
        except Malformed as error:
            if error.reason != "size":
                raise
            raise Malformed("matrix-size", height=height, width=width) from None
    if kind.blank_is_zero:
        return tuple(tuple(ZERO if cell is None else cell for cell in row) for row in rows)
    return tuple(rows) if any(cell is not None for row in rows for cell in row) else None


def _scaled_matrix(kind: MatrixKind, text: str) -> tuple[tuple[Any, ...], ...] | None:
    height, width = len(kind.rows), len(kind.columns)
    if not (factored := shorthands.factored(text, height, width)):
        return None
    factor, body = factored
    try:
        if isinstance(body, str):
            if splitting.unwrapped(body) == body:  # the brackets are not round the whole
                return None
            body = splitting.rows(body, height, width)
        times, rows = Fraction(read_number(factor)), _matrix(kind, body) or ()
    except Malformed:
        return None
    return tuple(tuple(None if cell is None else cell * times for cell in row) for row in rows)


def _interval(raw: Any) -> Interval:
    if isinstance(raw, list | tuple) and len(raw) == 2:
        return Interval(_end(raw[0], "-"), _end(raw[1], "+"))
    text = re.sub(r"^[^\W\d][\w ]*(?:∈|=| dans) ?(?=[\[\]({R])", "", typed_text(raw)).rstrip(".")
    if text in ("R", "IR"):
        return Interval(None, None)
    text = re.sub(r"(?i)^(?:entre|de) (.+) (?:et|à) (.+)", r"[\1 ; \2]", text)
    if single := re.fullmatch(r"\{([^;]+)\}", text):
        return Interval(read_number(single[1]), read_number(single[1]))
    if brackets := re.fullmatch(r"([\[\](])(.+)([\[\])])", text):
        low, high = splitting.entries(brackets[2], 2)
        return Interval(_end(low, "-"), _end(high, "+"), brackets[1] == "[", brackets[3] == "]")
    return _between([piece.strip() for piece in RELATION.split(text)])


def _between(pieces: list[str]) -> Interval:
    """`1 <= b < 3`, `b >= 2`."""
    if all(relation.startswith(">") for relation in pieces[1::2]):
        pieces = [piece.replace(">", "<") for piece in reversed(pieces)]

    def is_name(piece: str) -> bool:
        return bool(re.fullmatch(r"[^\W\d][\w ]*", piece)) and not _INFINITY.fullmatch(piece)

    if len(pieces) == 3:
        pieces = ["-inf", "<", *pieces] if is_name(pieces[0]) else [*pieces, "<", "+inf"]
    if len(pieces) != 5 or not is_name(pieces[2]) or not {pieces[1], pieces[3]} <= {"<", "<="}:
        raise Malformed("interval")
    return Interval(_end(pieces[0], "-"), _end(pieces[4], "+"), "=" in pieces[1], "=" in pieces[3])


def _end(raw: Any, side: str) -> Any:
    infinity = _INFINITY.fullmatch(typed_text(raw))
    if infinity and (infinity[1] or "+") != side:
        raise Malformed("interval")
    return None if infinity else read_number(raw)


def _options(options: Sequence[str], raw: Any) -> tuple[str, ...]:
    if isinstance(raw, list | tuple):
        chosen = [item for item in raw if not is_blank(item)]
        if len(chosen) == 1 and chosen[0] not in options:
            return () if says_none(chosen[0]) else _options(options, typed_text(chosen[0]))
        return tuple(read_choice(options, item) for item in chosen)
    return tuple(splitting.options_in(typed_text(raw), options))


def _lines(raw: Any) -> str:
    lines = raw if isinstance(raw, list | tuple) else [raw]
    if not all(isinstance(line, str) or line is None for line in lines):
        raise Malformed("shape")
    text = "\n".join(filter(None, lines)).replace("\r\n", "\n").replace("\r", "\n")
    if len(text) > MAX_ANSWER_CHARACTERS or len(RELATION.findall(text)) > MAX_ITEMS:
        raise too_large(f"an answer has over {MAX_ITEMS} constraints")
    return text


def _constraints(kind: ConstraintsKind, raw: Any) -> tuple[Constraint, ...]:
    text = shorthands.without_percentages(_lines(raw), kind.variables)
    if says_none(text) or text.strip() in _DASHES:
        return ()
    with _size_limits():
        statements = read_statements(splitting.unwrapped(text))
    if statements.sense or statements.declarations or not statements.comparisons:
        raise Malformed("no-relation", text=excerpt(text))
    return build_constraints(statements, kind.variables)


def _program(kind: ProgramKind, raw: Any) -> Program:
    text = shorthands.without_percentages(_lines(raw), kind.variables)
    with _size_limits():
        return build_program(read_statements(text), kind.variables)


@contextmanager
def _size_limits() -> Iterator[None]:
    """Those of a teacher's problem, worded for a student."""
    try:
        yield
    except InputError as error:
        raise error if isinstance(error, Malformed) else too_large(error.message) from None


def _fields(fields: Sequence[Field], raw: Any) -> dict[str, Any]:
    """Each field's raw value: from a JSON object, or in order, or as `name = value`."""
    names = [field.name for field in fields]
    if isinstance(raw, dict):
        for name in raw:
            if name not in names and not is_blank(raw[name]):
                raise Malformed("unknown-field", name=excerpt(str(name)), names=tuple(names))
        return raw
    if not isinstance(raw, list | tuple):
        text = typed_text(raw)
        raw = splitting.cut(text, re.compile(r"[;:|]"))
        if len(raw) == 1 < len(names):
            raw = splitting.items(splitting.unwrapped(text))
        pairs = [[part.strip() for part in item.split("=", 1)] for item in raw]
        if all(len(pair) == 2 and pair[0] in names for pair in pairs):
            return {name: value for name, value in pairs}  # noqa: C416
    if len(raw) != len(names):
        raise Malformed("size", count=len(raw), size=len(names))
    return dict(zip(names, raw, strict=True))


def _record(fields: Sequence[Field], raw: Any) -> dict[str, Any]:
    values = _fields(fields, raw)
    return {field.name: understand(field.kind, values.get(field.name)) for field in fields}


def _set(kind: SetKind, raw: Any) -> tuple[Any, ...]:
    if not isinstance(raw, list | tuple):
        raw = [raw] if isinstance(raw, dict) else _elements(kind, typed_text(raw))
    if len(raw) > MAX_ITEMS:
        raise too_large(f"an answer has over {MAX_ITEMS} items")
    elements = (signed for element in raw for signed in shorthands.either_sign(element))
    values = (understand(kind.element, element) for element in elements)
    return tuple(value for value in values if value is not None)


def _elements(kind: SetKind, text: str) -> list[str]:
    text = _POINT_NAME.sub("", text) if isinstance(kind.element, VectorKind) else text
    braced = re.fullmatch(r"(?:\w+ ?= ?)?\{(.*)\}", text, re.DOTALL)
    if isinstance(kind.element, RecordKind):
        return (braced[1] if braced else text).split("\n")
    if isinstance(kind.element, NumberKind):
        text = splitting.unwrapped(text).replace(" ou ", " ; ")
        found = splitting.items(text)
        commas = len(re.findall("(?<=[0-9]),(?=[0-9])", text))
        if len(found) == 1 and (commas > 1 or (braced and commas)):
            raise Malformed("ambiguous-commas")
        return [e.replace("±", sign) for e in found for sign in ("+-" if "±" in e else "+")]
    for body in (braced[1] if braced else text, splitting.unwrapped(text)):
        found = splitting.cut(body, re.compile(r"(?<=[)\]]) ?(?:[,;]|et|(?=[(\[]))|\n"))
        points = [point for point in found if point]
        if len(points) > 1 and all(
            len(splitting.cut(splitting.unwrapped(p), _ANY)) > 1 for p in points
        ):
            return points
    return [braced[1] if braced else text]


_ANY = re.compile("[,; ]")


def read_steps(kind: StepsKind, raw: Any) -> list[dict[str, Any]]:
    """Each field as a value, as None if it is blank, or as the `Malformed` that it raised."""
    raw = from_json(raw)
    if not isinstance(raw, list | tuple):
        raw = [raw] if isinstance(raw, dict) else typed_text(raw).split("\n")
    steps = list(raw)
    while steps and is_blank(steps[-1]):
        steps.pop()
    if len(steps) > MAX_ITEMS:
        raise too_large(f"an answer has over {MAX_ITEMS} steps")
    return [_step(kind.fields, step) for step in steps]


def _step(fields: Sequence[Field], raw: Any) -> dict[str, Any]:
    try:
        values = {} if is_blank(raw) else _fields(fields, raw)
    except Malformed as error:
        return {field.name: error for field in fields}
    step = {}
    for field in fields:
        try:
            step[field.name] = understand(field.kind, values.get(field.name))
        except Malformed as error:
            step[field.name] = error
    # Said of a KKT case in which no point was found, « impossible » is said of its system.
    if all(step[field.name] is None for field in fields if isinstance(field.kind, VectorKind)):
        step |= {f.name: "no-solution" for f in fields if _impossible(f.kind, values.get(f.name))}
    return step


def _impossible(kind: Kind, raw: Any) -> bool:
    on_offer = isinstance(kind, ChoiceKind) and "no-solution" in kind.options
    return on_offer and isinstance(raw, str) and folded(raw) in ("impossible", "cas impossible")


def legible(step: Mapping[str, Any]) -> dict[str, Any] | None:
    """A step for display: without its unreadable fields, or None if it has no other."""
    kept = {name: None if isinstance(v, Malformed) else v for name, v in step.items()}
    return kept if any(value is not None for value in kept.values()) else None
