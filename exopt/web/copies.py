"""A student's exercises as sheets: to fill in, as handed in, or marked."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from exopt.exam.grading import Copy
from exopt.exam.key import Variant
from exopt.web.assignment import Assignment
from exopt.web.sheet import Sheet
from exopt.web.site import Refusal
from exopt.web.store import Attempt, new_receipt


def sheets_of(assignment: Assignment, variant: Variant, fields: Mapping[str, str]) -> list[Sheet]:
    titles = {entry.id: assignment.key.plan(entry).title for entry in variant.exercises}
    return [
        Sheet(name, exercise, assignment.wording, fields, titles[name])
        for name, exercise in assignment.exercises(variant).items()
    ]


def new_attempt(number: int, code: str, sheets: Sequence[Sheet], now: datetime) -> Attempt:
    answers = {sheet.prefix: sheet.answers() for sheet in sheets}
    fields = {name: text for sheet in sheets for name, text in sheet.fields().items()}
    return Attempt(number, code, answers, fields, now, new_receipt())


def handed_in(assignment: Assignment, attempt: Attempt) -> list[Sheet]:
    variant = assignment.key.by_code(attempt.code)
    if variant is None:  # another process has been given a later key
        raise Refusal(409, "redrawn")
    return sheets_of(assignment, variant, attempt.fields)


def marked_sheets(
    assignment: Assignment, attempt: Attempt, copy: Copy, explained: bool
) -> list[Sheet]:
    sheets = handed_in(assignment, attempt)
    for sheet, graded in zip(sheets, copy.exercises, strict=True):
        sheet.graded = graded
        sheet.mark(graded.results, explained)
    return sheets
