"""The class's answers in one sheet: a row a student, and a column a question, headed `ex1.z`."""

import datetime
import re
from collections.abc import Iterator, Mapping
from typing import Any

from exopt.core import kinds
from exopt.core.errors import InputError, unknown
from exopt.exam.grading import Submission
from exopt.exam.headings import find_columns, folded
from exopt.exam.key import Key
from exopt.exam.posing import pose, wording_of
from exopt.exam.roster import rows_under, student_of
from exopt.exam.settings import read_moment
from exopt.exam.tables import HEADER_WITHIN, Cell, Row, Sheet
from exopt.exam.workbook import TEMPLATE
from exopt.render.feedback import words
from exopt.render.text import inline_text, to_text

CODE = "code"
_ABSENT = frozenset({"", "abs", "absent", "absente", "abi", "abj"})


def fits_a_cell(kind: kinds.Kind) -> bool:
    if isinstance(kind, kinds.SetKind):
        return fits_a_cell(kind.element)
    too_large = kinds.TableauxKind | kinds.StepsKind | kinds.RecordKind | kinds.ManualKind
    return not isinstance(kind, too_large)


def class_workbook(key: Key) -> bytes:
    """`reponses.xlsx`, for the teacher to fill in from paper copies."""
    from exopt.exam.xlsx import blank_form, new_workbook, put, put_table, workbook_bytes

    wording, anonymous = wording_of(key), key.exam.anonymous
    questions = {
        f"{entry.id}.{question.id}": inline_text(wording.label(ex, question.id, question))
        for entry in key.variants[0].exercises
        for ex in [pose(key, entry)]
        for question in ex.questions
        if fits_a_cell(question.kind)
    }
    book = new_workbook()
    sheet = book.create_sheet(inline_text(words(wording, TEMPLATE, "class_sheet")))
    identities = [(v.code,) if anonymous else (v.student, v.name, v.code) for v in key.variants]
    headings = [CODE] if anonymous else ["student", "name", CODE]
    put_table(sheet, [*headings, *questions], sorted(identities) if anonymous else identities)
    for row in range(2, len(identities) + 2):
        for column in range(len(questions)):
            put(sheet, row, len(headings) + column + 1, "", "entry")
    guide = book.create_sheet(inline_text(words(wording, TEMPLATE, "guide_sheet")))
    lines = to_text(wording.macro(TEMPLATE, "guide"), width=95).split("\n")
    lines += ["", *(f"{name}\u00a0: {label}" for name, label in questions.items())]
    for row, line in enumerate(lines, 1):
        put(guide, row, 1, line)
    return blank_form(workbook_bytes(book), {})


def question_ids(key: Key) -> list[str]:
    variants = (key.variants[0], *key.retired)
    ids = (f"{e.id}.{q.id}" for v in variants for e in v.exercises for q in e.questions)
    return list(dict.fromkeys(ids))


def find_question(heading: Cell, ids: list[str]) -> str | None:
    """The question that a heading names, however it is cased or punctuated."""
    if heading in ids:
        return str(heading)
    for same in (str.casefold, folded):
        found = [name for name in ids if same(name) == same(str(heading)[:200])]
        if len(found) == 1:
            return found[0]
    return None


def find_header(sheet: Sheet, key: Key) -> Row | None:
    ids = question_ids(key)
    for row in sheet.rows[:HEADER_WITHIN]:
        names_someone = find_columns(row.cells).keys() & {"id", "email", "name", "last", CODE}
        if names_someone and any(find_question(cell, ids) for cell in row.cells):
            return row
    return None


def read_class_sheet(
    sheet: Sheet, header: Row, key: Key, file: str
) -> Iterator[Submission | InputError]:
    """A row left empty, or marked absent, yields nothing."""
    ids = question_ids(key)
    ids += [f"{plan.id}.{CODE}" for plan in key.plans]
    questions: dict[str, int] = {}
    for column, heading in enumerate(header.cells):
        name = find_question(heading, ids)
        if name and questions.setdefault(name, column) != column:
            yield InputError(f"two columns are headed {name}; keep one", file, header.line)
            return
        if not name and re.fullmatch(r"[\w-]+(\.[\w-]+)+", str(heading)[:200]):
            message = unknown("question", str(heading), ids).message
            yield InputError(f"a column is left unread: {message}", file, header.line)
    columns = find_columns(header.cells)
    for row in rows_under(sheet, header):
        try:
            if not sheet.name and len(row.cells) > len(header.cells):
                raise InputError(
                    "this row has more cells than the header, so it is not graded; put quotes "
                    "round any answer that holds the separator"
                )
            if submission := _submission(row, columns, questions, key, f"{file}, line {row.line}"):
                yield submission
        except InputError as error:
            yield error.at(file, row.line)


def _submission(
    row: Row, columns: Mapping[str, int], questions: Mapping[str, int], key: Key, source: str
) -> Submission | None:
    answers: dict[str, dict[str, Any]] = {}
    for name, column in questions.items():
        exercise, _, question = name.partition(".")
        answers.setdefault(exercise, {})[question] = row.cell(column)
    codes = {name: str(code) for name, own in answers.items() if (code := own.pop(CODE, ""))}
    if all(folded(cell) in _ABSENT for own in answers.values() for cell in own.values()):
        return None
    student = student_of(row, columns)
    submitted = row.cell(columns.get("submitted"))
    return Submission(
        student.id,
        answers,
        code=row.text(columns.get(CODE)) or None,
        codes=codes,
        submitted=read_submitted(submitted, key) if submitted else None,
        days_late=read_days(row.text(columns.get("days_late")) or 0),
        name=student.name,
        email=student.email,
        source=source,
        transcribed=True,
    )


def read_submitted(value: object, key: Key) -> datetime.datetime:
    try:
        return read_moment(value, key.exam.site.zone)
    except ValueError:
        example = "2027-01-15T18:00:00"
        raise InputError(f"`submitted` must be a date with its time, such as {example}") from None


def read_days(value: object) -> int:
    found = re.fullmatch(r"([0-9]{1,4})([.,]0+)?", str(value))
    if not found:
        raise InputError("`days_late` must be a whole number of days, such as 2")
    return int(found[1])
