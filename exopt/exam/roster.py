"""The list of students, from a registrar's spreadsheet or a Moodle download."""

import datetime
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from exopt.core.errors import InputError, InputWarning
from exopt.core.limits import MAX_STUDENTS
from exopt.exam.files import read_bytes
from exopt.exam.headings import find_columns, folded
from exopt.exam.tables import HEADER_WITHIN, Row, Sheet, read_tables

MAX_NAME = 200

_FOOTER = re.compile(
    r"(total|totaux|grand total|sous total|subtotal|effectif|nombre|moyenne|average|overall"
    r"|\d+ (etudiants?|inscrits?|students?|rows?|lignes?))\b.*"
)


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    email: str = ""


def read_roster(path: str | Path) -> tuple[Student, ...]:
    file = str(path)
    sheets = read_tables(read_bytes(Path(path)), file)
    tables = [(sheet, header) for sheet in sheets if (header := _header(sheet))]
    if not tables:
        raise _no_header(sheets, file)
    found: dict[str, tuple[Student, int]] = {}
    for sheet, header in tables:
        for line, student in _students(sheet, header, file):
            first, first_line = found.setdefault(student.id.casefold(), (student, line))
            if first != student:
                message = f"the id {student.id!r} is already on line {first_line}"
                raise InputError(f"{message}; give each student a different one", file, line)
            if first is not student:
                message = f"{student.id!r} is a duplicate of line {first_line}, and gets one copy"
                warnings.warn(str(InputError(message, file, line)), InputWarning, 2)
    if not found:
        raise InputError("there is no student under the header; add a row for each", file)
    if len(found) > MAX_STUDENTS:
        raise InputError(f"an exam has at most {MAX_STUDENTS} students; split the roster", file)
    return tuple(student for student, _ in found.values())


def rows_under(sheet: Sheet, header: Row) -> Iterator[Row]:
    """Without comments, totals, rules and the header again at the top of a page."""
    headings = list(map(folded, header.cells))
    for row in sheet.rows[sheet.rows.index(header) + 1 :]:
        first = next(str(cell) for cell in row.cells if cell != "")
        words = list(map(folded, row.cells))
        is_comment = first.startswith(("# ", "// ")) or (first[0] == "#" and len(row.cells) == 1)
        if any(words) and words != headings and not is_comment and not _is_footer(row, first):
            yield row


def student_of(row: Row, columns: Mapping[str, int]) -> Student:
    """The id is the student number, or else the email; it is empty when there is neither."""
    number, email = row.text(columns.get("id")), row.text(columns.get("email"))
    if email and re.fullmatch(r"(Participant ?\d+|-)", number):
        number = ""  # Moodle's number for one assignment, which names nobody elsewhere
    if whole := re.fullmatch(r"(\d+)[.,]0+", number):
        number = whole[1]
    last = row.text(columns.get("last", columns.get("name")))
    first = row.text(columns.get("first"))
    return Student(number or email, f"{first} {last}".strip(), email)


def _is_footer(row: Row, first: str) -> bool:
    return bool(_FOOTER.fullmatch(folded(first))) and "@" not in "".join(map(str, row.cells))


def _header(sheet: Sheet) -> Row | None:
    """The row that names the most columns, as a title above it may name one by chance."""
    named = [(find_columns(row.cells), row) for row in sheet.rows[:HEADER_WITHIN]]
    fitting = [(len(columns), row) for columns, row in named if columns.keys() & {"id", "email"}]
    return max(fitting, key=lambda pair: pair[0])[1] if fitting else None


def _no_header(sheets: list[Sheet], file: str) -> InputError:
    first = next((sheet.rows[0] for sheet in sheets if sheet.rows), None)
    if first is None:
        return InputError("the roster is empty; give it a header row such as id,name,email", file)
    return InputError(
        "no column is headed as a student number or an email; put a header row such as "
        "id,name,email (or numéro;nom;prénom) above the students",
        file,
        first.line,
    )


def _students(sheet: Sheet, header: Row, file: str) -> Iterator[tuple[int, Student]]:
    columns = find_columns(header.cells)
    for row in rows_under(sheet, header):
        student = student_of(row, columns)
        fault = _fault(student, row, columns)
        if not sheet.name and len(row.cells) > len(header.cells):
            fault = "this row has more cells than the header; quote a cell that holds the separator"
        if fault:
            raise InputError(fault, file, row.line)
        yield row.line, student


def _fault(student: Student, row: Row, columns: Mapping[str, int]) -> str | None:
    if not student.id:
        return "this row has no student number and no email; add one, or delete the row"
    is_date = isinstance(row.cell(columns.get("id")), datetime.date)
    if is_date or re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
        return f"a spreadsheet has rewritten the id as {student.id}; format the column as text"
    if max(len(student.id), len(student.name), len(student.email)) > MAX_NAME:
        return f"a name or an id is over {MAX_NAME} characters; look for a stray quote"
    if "\n" in str(row.cell(columns.get("id"))):
        return "the id spans several lines; look for a stray quote"
    return None
