"""The marks, per student and question: `notes.csv` for scripts, `notes.xlsx` for people."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from exopt.core.serialise import points_json
from exopt.exam.batch import Batch
from exopt.exam.grading import Copy
from exopt.exam.posing import wording_of
from exopt.exam.tables import csv_bytes
from exopt.render.feedback import words
from exopt.render.text import inline_text

TEMPLATE = "exam/report.md.j2"
_IDENTITY = ("student", "name", "email", "code")
_TOTALS = ("mark", "status", "points", "max_points", "penalty")


def notes_csv(batch: Batch) -> bytes:
    headings = _headings(batch)
    rows = (
        [points_json(v) if isinstance(v, Fraction) else v for v in map(row.get, headings)]
        for row in _rows(batch)
    )
    return csv_bytes([headings, *rows])


def notes_xlsx(batch: Batch) -> bytes:
    from exopt.exam.xlsx import new_workbook, put_table, workbook_bytes

    wording = wording_of(batch.key)

    def say(macro: str, *arguments: object) -> str:
        return inline_text(words(wording, TEMPLATE, macro, *arguments))

    headings = _headings(batch)
    rows = ({**row, "status": say("status", str(row["status"]).split())} for row in _rows(batch))
    book = new_workbook()
    put_table(
        book.create_sheet(say("column", "sheet")),
        [name if "." in name else say("column", name) for name in headings],
        ([row.get(name) for name in headings] for row in rows),
    )
    return workbook_bytes(book)


def _headings(batch: Batch) -> list[str]:
    dealt = (f"{e.id}.{q.id}" for e in batch.key.variants[0].exercises for q in e.questions)
    sat = (f"{g.id}.{name}" for copy in batch.copies for g in copy.exercises for name in g.results)
    return [*_IDENTITY, *_TOTALS, *dict.fromkeys((*dealt, *sat))]


def _rows(batch: Batch) -> Iterator[dict[str, object]]:
    """Everyone has a row. Whoever has no graded copy has no mark, rather than a zero."""
    flags: dict[str, list[str]] = defaultdict(list)
    for notice in batch.notices:
        if notice.student and notice.kind not in flags[notice.student]:
            flags[notice.student].append(notice.kind)
    for variant in batch.absent:
        flags[variant.student].append("absent")
    copies = {copy.student: copy for copy in batch.copies}
    everyone = (*(variant.student for variant in batch.key.variants), *copies, *flags)
    for student in dict.fromkeys(everyone):
        if student in copies:
            yield _graded(copies[student], flags.get(student, []))
        elif student in flags:
            own = batch.key.variant(student)
            identity = {"name": own.name, "email": own.email, "code": own.code} if own else {}
            yield {"student": student, **identity, "status": " ".join(flags[student])}


def _graded(copy: Copy, flags: list[str]) -> dict[str, object]:
    row: dict[str, object] = {name: getattr(copy, name, "") for name in (*_IDENTITY, *_TOTALS)}
    state = "pending" if copy.pending else "graded"
    to_review = any(set(graded.to_review) - set(graded.pending) for graded in copy.exercises)
    others = ["duplicate" if flag == "ungraded" else flag for flag in flags]
    row["status"] = " ".join(dict.fromkeys([state, *["review"] * to_review, *others]))
    for graded in copy.exercises:
        for name, result in graded.results.items():
            row[f"{graded.id}.{name}"] = None if name in graded.pending else result.points
    return row
