"""`corrections.csv`: the teacher's own points and comments, which every regrade applies."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path

from exopt.core.errors import InputError, unknown
from exopt.core.serialise import points_json
from exopt.exam.batch import Batch
from exopt.exam.class_sheet import find_question, question_ids
from exopt.exam.files import read_bytes
from exopt.exam.grading import Correction
from exopt.exam.headings import find_columns, folded
from exopt.exam.key import Key
from exopt.exam.register import Register
from exopt.exam.settings import read_number
from exopt.exam.tables import HEADER_WITHIN, Row, csv_bytes, read_tables
from exopt.render.feedback import spelt

NAME = "corrections.csv"
HEADINGS = ("student", "name", "question", "points", "max_points", "comment", "answer")
_FRENCH = {"commentaire": "comment", "note": "points", "max points": "max_points"}


def read_corrections(path: Path, key: Key) -> dict[str, dict[str, Correction]]:
    """A row with neither points nor a comment is one that the teacher has not reached yet."""
    register, ids = Register(key), question_ids(key)
    corrections: dict[str, dict[str, Correction]] = defaultdict(dict)
    _, columns, rows = _table(path)
    for row in rows:
        if not row.text(columns["points"]) and not row.text(columns.get("comment")):
            continue
        try:
            typed = row.text(columns["student"])
            student = register.find(typed) or typed
            question = find_question(row.text(columns["question"]), ids)
            if question is None:
                raise unknown("question", row.text(columns["question"]), ids)
            points = _points(row, columns["points"], _most(key, student, question))
            correction = Correction(points, str(row.cell(columns.get("comment"))))
            if corrections[student].setdefault(question, correction) != correction:
                raise InputError(f"{question} of {student!r} is corrected twice; keep one row")
        except InputError as error:
            raise error.at(str(path), row.line) from None
    return dict(corrections)


def _table(path: Path) -> tuple[list[Row], dict[str, int], list[Row]]:
    """The rows down to the header, the columns, and the rows under it."""
    for sheet in read_tables(read_bytes(path), str(path)):
        for index, row in enumerate(sheet.rows[:HEADER_WITHIN], 1):
            columns = {_FRENCH.get(folded(c), folded(c)): j for j, c in enumerate(row.cells)}
            if (student := find_columns(row.cells).get("id")) is not None:
                columns["student"] = student
            if columns.keys() >= {"student", "question", "points"}:
                return list(sheet.rows[:index]), columns, list(sheet.rows[index:])
    raise InputError("give the corrections a header row student,question,points,comment", str(path))


def _most(key: Key, student: str, name: str) -> Fraction:
    variants = (key.variant(student) or key.variants[0], *key.retired)
    entries = (entry for variant in variants for entry in variant.exercises)
    found = (q.points for e in entries for q in e.questions if f"{e.id}.{q.id}" == name)
    return Fraction(str(next(found, 0)))


def _points(row: Row, column: int, most: Fraction) -> Fraction | None:
    text = row.text(column)
    if not text:
        return None
    try:
        # "3/4" might be three points out of four, or three quarters of a point.
        points = None if "/" in text else read_number(text)
    except ValueError:
        points = None
    if points is not None and text.endswith("%"):
        points *= most
    if points is None or not 0 <= points <= most:
        limit = points_json(most)
        raise InputError(f"points {text!r} must be a decimal number from 0 to {limit}; mend it")
    return points


def updated_corrections(path: Path, batch: Batch) -> bytes | None:
    """The file with a row added for each answer that needs a look; None if it lacks none."""
    top: list[Row] = [Row(1, HEADINGS)]
    columns, rows = {name: j for j, name in enumerate(HEADINGS)}, list[Row]()
    if path.exists():
        top, columns, rows = _table(path)
    register, ids = Register(batch.key), question_ids(batch.key)
    listed = {
        (register.find(student) or student, find_question(row.text(columns["question"]), ids))
        for row in rows
        for student in [row.text(columns["student"])]
    }
    new = [row for row in _to_review(batch) if (row["student"], row["question"]) not in listed]
    if path.exists() and not new:
        return None
    names = {column: name for name, column in columns.items()}
    added = ([row.get(names.get(j, ""), "") for j in range(max(names) + 1)] for row in new)
    # As a French spreadsheet expects it, since this file is there to be edited in one.
    return "\ufeff".encode() + csv_bytes([*(row.cells for row in top + rows), *added], ";")


def _to_review(batch: Batch) -> Iterator[Mapping[str, str]]:
    for copy in batch.copies:
        for graded in copy.exercises:
            for name in graded.to_review:
                raw = copy.submission.answers.get(graded.id, {}).get(name) or ""
                text = raw if isinstance(raw, str) else json.dumps(raw, default=str)
                yield {
                    "student": copy.student,
                    "name": copy.name,
                    "question": f"{graded.id}.{name}",
                    "max_points": spelt(graded.results[name].max_points),
                    "answer": f"« {text[:2000]} »" if text else "",
                }
