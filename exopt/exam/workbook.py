"""A student's own workbook: writing it blank, and reading it once filled in.

The hidden first column tags each row of cells to fill in, as `ex1.tableaux#2`. Rows may
therefore be inserted, and a block copied to add a step.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from exopt.core import kinds
from exopt.core.errors import InputError
from exopt.core.exercise import Exercise, Question
from exopt.exam.forms import STEP, Form, Label, Slot, columns_of, form_of, read_form
from exopt.exam.grading import Submission, entries_sat, variant_sat
from exopt.exam.key import Key, Variant
from exopt.exam.posing import pose, wording_of
from exopt.exam.tables import Cell, Sheet
from exopt.render.feedback import words
from exopt.render.text import inline_text, to_text
from exopt.render.wording import Wording

TEMPLATE = "exam/workbook.md.j2"
# Room comes in lots, so that it says nothing of how many steps the solution takes.
STEPS_A_LOT = 8
_WIDTH = 14  # of a column, in characters
_MARK = "exopt:"
_TAG = re.compile(r"([^.]+)\.(.+)#(\d{1,4})")


class _Box(NamedTuple):
    """A cell of the blank workbook."""

    column: int  # from 0, after the tags
    text: str
    style: str | None = None
    span: int = 1
    options: tuple[str, ...] = ()


class _Row(NamedTuple):
    boxes: tuple[_Box, ...] = ()
    tag: str = ""


def student_workbook(key: Key, variant: Variant) -> bytes:
    from exopt.exam.xlsx import blank_form

    wording = wording_of(key)
    sheets = [(_say(wording, "cover"), _cover(wording, key.exam.anonymous))]
    for number, entry in enumerate(variant.exercises, 1):
        rows = _exercise_rows(wording, entry.id, number, pose(key, entry))
        sheets.append((_say(wording, "exercise", number), tuple(rows)))
    fields = {"title": key.exam.title, "code": variant.code}
    fields |= {"student": variant.student, "name": variant.name}
    return blank_form(_workbook(tuple(sheets)), fields)


@lru_cache(maxsize=1024)
def _say(wording: Wording, macro: str, *arguments: Any) -> str:
    return inline_text(words(wording, TEMPLATE, macro, *arguments))


@lru_cache(maxsize=16)
def _cover(wording: Wording, anonymous: bool) -> tuple[_Row, ...]:
    rows = [_Row((_Box(0, "{{title}}", "strong"),), _MARK), _Row()]
    for field in ("code",) if anonymous else ("name", "student", "code"):
        title = _Box(0, _say(wording, "field", field), "strong", 2)
        rows.append(_Row((title, _Box(2, f"{{{{{field}}}}}", "entry", 4)), _MARK + field))
    advice = to_text(wording.macro(TEMPLATE, "advice"), width=95).split("\n")
    return (*rows, _Row(), *(_Row((_Box(0, line),)) for line in advice))


def _exercise_rows(wording: Wording, name: str, number: int, ex: Exercise) -> Iterator[_Row]:
    yield _Row((_Box(0, _say(wording, "exercise", number), "strong"),))
    for index, question in enumerate(ex.questions, 1):
        label = inline_text(wording.label(ex, question.id, question))
        yield from (_Row(), _Row((_Box(0, _say(wording, "question", index, label), "strong"),)))
        form, shown = form_of(question.kind), _labeller(wording, ex, question)
        for advice in dict.fromkeys(_advice(wording, question.kind, shown)):
            yield _Row((_Box(0, advice),))
        steps = len(question.answer or ()) if form.repeats else 0
        room = STEPS_A_LOT * (1 + (steps + 1) // STEPS_A_LOT) if form.repeats else 1
        names = {name for line in (*form.head, *form.unit) for name in _names(line)}
        labels = tuple((name, shown(name)) for name in sorted(names))
        noun = _noun(question.kind, form)
        yield from _form_rows(wording, f"{name}.{question.id}", form, labels, noun, room)


def _names(line: Sequence[Label | Slot]) -> Iterator[str]:
    for cell in line:
        if isinstance(cell, Slot):
            yield from cell.options
        elif not cell.verbatim and cell.name != STEP:
            yield cell.name


def _labeller(wording: Wording, ex: Exercise, question: Question) -> Any:
    def shown(name: str) -> str:
        if name == "constant":
            return _say(wording, "constant")
        return inline_text(wording.label(ex, name, question)) if name else ""

    return shown


def _noun(kind: kinds.Kind, form: Form) -> str:
    if isinstance(kind, kinds.TableauxKind):
        return kind.preset
    return "step" if len(form.unit) > 1 else "row"


def _advice(wording: Wording, kind: kinds.Kind, shown: Any, within: str = "") -> Iterator[str]:
    """How to type the kinds whose cells do not speak for themselves."""
    match kind:
        case kinds.SetKind():
            yield _say(wording, "how", "set", within)
            yield from _advice(wording, kind.element, shown)
        case kinds.StepsKind() | kinds.RecordKind():
            for field in kind.fields:
                yield from _advice(wording, field.kind, shown, shown(field.name))
        case kinds.SubsetKind() | kinds.PathKind():
            name = "subset" if isinstance(kind, kinds.SubsetKind) else "path"
            yield _say(wording, "how", name, within, " ; ".join(map(shown, kind.options)))
        case kinds.TableauxKind():
            name = "dictionary" if kind.preset == "dictionnaire" else "tableaux"
            yield _say(wording, "how", name, within)
        case kinds.IntervalKind() | kinds.ConstraintsKind() | kinds.ProgramKind():
            yield _say(wording, "how", type(kind).__name__.removesuffix("Kind").lower(), within)


@lru_cache(maxsize=256)
def _form_rows(
    wording: Wording,
    tag: str,
    form: Form,
    labels: tuple[tuple[str, str], ...],
    noun: str,
    room: int,
) -> tuple[_Row, ...]:
    shown = dict(labels)

    def row(line: Any, step: int, tag: str) -> _Row:
        boxes = []
        *columns, edge = columns_of(form, line)
        for cell, column, end in zip(line, columns, [*columns[1:], edge], strict=True):
            if isinstance(cell, Slot):
                options = tuple(shown[option] for option in cell.options)
                boxes.append(_Box(column, "", "entry", cell.span, options))
            else:
                text = _say(wording, "step", noun, step) if cell.name == STEP else cell.name
                text = text if cell.verbatim else shown.get(cell.name, text)
                boxes.append(_Box(column, text, "heading", end - column))
        return _Row(tuple(boxes), tag if any(isinstance(cell, Slot) for cell in line) else "")

    rows = [row(line, 0, "") for line in form.head]
    for step in range(form.first, form.first + room):
        rows += (row(line, step, f"{tag}#{index}") for index, line in enumerate(form.unit))
        rows += [_Row()] * (form.repeats and len(form.unit) > 1)
    return tuple(rows)


@lru_cache(maxsize=64)
def _workbook(sheets: tuple[tuple[str, tuple[_Row, ...]], ...]) -> bytes:
    from openpyxl.utils import get_column_letter

    from exopt.exam.xlsx import new_workbook, workbook_bytes

    book = new_workbook()
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        sheet.sheet_view.showGridLines = False
        sheet.column_dimensions["A"].hidden = True
        width = max(box.column + box.span for row in rows for box in row.boxes)
        labels = (box.text for row in rows for box in row.boxes[:1] if box.style == "heading")
        sheet.column_dimensions["B"].width = max(
            _WIDTH, *(1.3 * len(text) + 2 for text in (*labels, ""))
        )
        for column in range(3, width + 2):
            sheet.column_dimensions[get_column_letter(column)].width = _WIDTH
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        _fill(sheet, rows)
    return workbook_bytes(book)


def _fill(sheet: Any, rows: Sequence[_Row]) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    from exopt.exam.xlsx import put

    lists: dict[tuple[str, ...], Any] = {}
    for number, row in enumerate(rows, 1):
        put(sheet, number, 1, row.tag)
        for box in row.boxes:
            cell = put(sheet, number, box.column + 2, box.text, box.style)
            if box.style == "heading" and box.column and len(box.text) + 2 > _WIDTH * box.span:
                sheet.row_dimensions[number].height = 45
            if box.span > 1:
                sheet.merge_cells(None, number, cell.column, number, cell.column + box.span - 1)
            if box.options:
                if box.options not in lists:
                    lists[box.options] = DataValidation("list", _choices(sheet, box.options))
                    sheet.add_data_validation(lists[box.options])
                lists[box.options].add(cell)


def _choices(sheet: Any, options: tuple[str, ...]) -> str:
    """A hidden column that holds the options: written in the rule, they could have no comma."""
    from openpyxl.utils import get_column_letter

    from exopt.exam.xlsx import put

    book = sheet.parent
    hidden = book["exopt"] if "exopt" in book.sheetnames else book.create_sheet("exopt")
    hidden.sheet_state = "hidden"
    column = hidden.max_column + 1
    for number, option in enumerate(options, 1):
        put(hidden, number, column, option)
    letter = get_column_letter(column)
    return f"exopt!${letter}$1:${letter}${len(options)}"


def is_student_workbook(sheets: Sequence[Sheet]) -> bool:
    tags = (row.text(0) for sheet in sheets for row in sheet.rows[:200])
    return any(tag.startswith(_MARK) or _TAG.fullmatch(tag[:200]) for tag in tags)


def read_workbook(sheets: Sequence[Sheet], key: Key, file: str) -> Submission:
    cover: dict[str, str] = {}
    lines: dict[tuple[str, str], list[tuple[int, Sequence[Cell]]]] = defaultdict(list)
    for row in (row for sheet in sheets for row in sheet.rows):
        tag = row.text(0)[:200]
        if tag.startswith(_MARK):
            cover[tag.removeprefix(_MARK)] = row.text(3)
        elif found := _TAG.fullmatch(tag):
            lines[found[1], found[2]].append((int(found[3]), row.cells[1:]))
    if not cover.get("student") and not cover.get("code"):
        mend = "copy its first sheet from the blank workbook, or save it whole as XLSX or ODS"
        raise InputError(f"this workbook has lost its student number and its code; {mend}", file)
    answers: dict[str, dict[str, Any]] = {}
    student, name = cover.get("student", ""), cover.get("name", "")
    submission = Submission(student, answers, cover.get("code") or None, name=name, source=file)
    try:
        entries = entries_sat(key, variant_sat(key, submission), submission)
    except InputError as error:
        raise error.at(file) from None
    for entry in entries:
        for question in pose(key, entry).questions:
            answer = read_form(question.kind, lines[entry.id, question.id])
            if answer is not None:
                answers.setdefault(entry.id, {})[question.id] = answer
    return submission
