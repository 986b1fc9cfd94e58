"""Marks and feedback in the files that Moodle takes back."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from exopt.core.decoding import decode
from exopt.core.errors import InputError, InputWarning
from exopt.exam.batch import Batch
from exopt.exam.files import read_bytes, staging
from exopt.exam.grading import Copy
from exopt.exam.headings import find_columns, folded
from exopt.exam.results import feedback_file
from exopt.exam.tables import csv_bytes
from exopt.lms.moodle import decimal
from exopt.lms.packages import zipped

FOLDER = "moodle"
GRADEBOOK, WORKSHEET, FEEDBACK = "notes.csv", "evaluations.csv", "retours.zip"
_HEADINGS = {
    "participant": ("identifier", "identifiant"),
    "grade": ("grade", "note"),
    "maximum": ("maximum grade", "note maximale"),
}


def write_moodle_files(batch: Batch, folder: Path, worksheet: Path | None = None) -> list[Path]:
    """Writes into `folder/moodle`. The feedback is taken from `folder`, once it is printed."""
    files = {GRADEBOOK: gradebook_csv(batch)}
    if worksheet:
        sheet = Worksheet.read(read_bytes(worksheet), str(worksheet))
        copies = sheet.copies(batch)
        files |= {WORKSHEET: sheet.filled(batch, copies), FEEDBACK: sheet.feedback(copies, folder)}
    files = {name: data for name, data in files.items() if data}
    if files or (folder / FOLDER).is_dir():
        # Files of an earlier run may hold other marks.
        with staging(folder / FOLDER, stale=(GRADEBOOK, WORKSHEET, FEEDBACK)) as stage:
            for name, data in files.items():
                (stage / name).write_bytes(data)
    return [folder / FOLDER / name for name in files]


def _email(copy: Copy) -> str:
    return copy.email or (copy.student if "@" in copy.student else "")


def _warn(copies: Sequence[Copy], message: str) -> None:
    if copies:
        listed = ", ".join(copy.student for copy in copies[:10]) + ", ..." * (len(copies) > 10)
        warnings.warn(f"{message}: {listed}", InputWarning, 3)


def gradebook_csv(batch: Batch) -> bytes:
    """Only students who have a mark: an empty cell would erase one, and `ABS` stop the import.

    Empty when Moodle could tell none of them.
    """
    key = batch.key

    def number(copy: Copy) -> str:
        is_known = key.variant(copy.student) and not key.is_numbered
        return copy.student if is_known and "@" not in copy.student else ""

    # One row that Moodle cannot match rejects the whole file.
    identities = {"Email address": _email, "ID number": number}
    best = max(identities.values(), key=lambda find: sum(bool(find(c)) for c in batch.copies))
    copies = [copy for copy in batch.copies if best(copy)]
    if not copies:
        return b""
    nameless = [copy for copy in batch.copies if not best(copy)]
    _warn(nameless, f"left out of {FOLDER}/{GRADEBOOK}, for want of an email or a student number")
    columns = {name: find for name, find in identities.items() if all(map(find, copies))}
    header = [*columns, f"{key.exam.title} (/{decimal(key.exam.out_of)})"]
    rows = ([*(find(copy) for find in columns.values()), _mark(copy.mark)] for copy in copies)
    return csv_bytes([header, *rows])


def _mark(mark: Fraction) -> str:
    """Cut to Moodle's five places, so that it never passes the maximum."""
    return decimal(Fraction(int(mark * 10**5), 10**5))


@dataclass(frozen=True)
class Worksheet:
    """An assignment's offline grading worksheet. Every cell but the marks goes back as it came."""

    file: str
    header: list[str]
    rows: list[list[str]]
    columns: Mapping[str, int]

    @staticmethod
    def read(data: bytes, file: str) -> "Worksheet":
        text = "" if data.startswith(b"PK") else decode(data, file)
        for separator in ",;\t":
            with suppress(csv.Error, ValueError):
                header, *rows = filter(any, csv.reader(io.StringIO(text), delimiter=separator))
                names = [folded(heading) for heading in header]
                found = {
                    r: j for r, own in _HEADINGS.items() for j, n in enumerate(names) if n in own
                }
                if len(found) == len(_HEADINGS):
                    others = ["" if j in found.values() else name for j, name in enumerate(header)]
                    rows = [row + [""] * (len(header) - len(row)) for row in rows]
                    return Worksheet(file, header, rows, find_columns(others) | found)
        raise InputError(
            "this is not the grading worksheet of an assignment marked in points; give the CSV "
            "file of Moodle's 'Download grading worksheet', as it came",
            file,
        )

    def _cell(self, row: Sequence[str], role: str) -> str:
        return row[self.columns[role]].strip().removeprefix("'") if role in self.columns else ""

    def copies(self, batch: Batch) -> dict[int, Copy]:
        """By row: matched on the email, else the student number, else a name that only one has."""
        found: dict[int, Copy] = {}
        for role in ("email", "id", "name"):
            rows = self._unique({i: self._cell(row, role) for i, row in enumerate(self.rows)}, role)
            own = {"email": _email, "id": lambda c: c.student, "name": lambda c: c.name}[role]
            taken = {copy.student for copy in found.values()}
            for value, index in self._unique(dict(enumerate(map(own, batch.copies))), role).items():
                copy, row = batch.copies[index], rows.get(value)
                if row is None or row in found or copy.student in taken:
                    continue
                # A namesake with another address is someone else.
                if role != "name" or not (_email(copy) and self._cell(self.rows[row], "email")):
                    found[row] = copy
        if not found:
            mend = "it needs the students' emails or names: reveal identities, and check the roster"
            raise InputError(f"no graded student is in this worksheet; {mend}", self.file)
        taken = {copy.student for copy in found.values()}
        absent = [copy for copy in batch.copies if copy.student not in taken]
        _warn(absent, f"graded, but not found in {self.file}")
        return found

    @staticmethod
    def _unique(texts: Mapping[int, str], role: str) -> dict[str, int]:
        places: dict[str, list[int]] = {}
        for index, text in texts.items():
            value = " ".join(sorted(folded(text).split())) if role == "name" else text.casefold()
            places.setdefault(value, []).append(index)
        return {value: found[0] for value, found in places.items() if value and len(found) == 1}

    def filled(self, batch: Batch, copies: Mapping[int, Copy]) -> bytes:
        rows = [list(row) for row in self.rows]
        for index, copy in copies.items():
            maximum = self._cell(rows[index], "maximum").replace(",", ".")
            if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", maximum):
                message = f"the maximum grade {maximum!r} is not a number; download it again"
                raise InputError(message, self.file, index + 2)
            mark = copy.mark * Fraction(maximum) / batch.key.exam.out_of
            rows[index][self.columns["grade"]] = _mark(mark)
        if folded(self.header[self.columns["grade"]]) == "note":
            marked = [
                copy for index, copy in copies.items() if self._cell(self.rows[index], "grade")
            ]
            advice = "on uploading, allow records modified more recently in Moodle to be updated"
            _warn(marked, f"a French Moodle keeps existing marks; {advice}, for")
        stream = io.StringIO()
        csv.writer(stream, lineterminator="\n").writerows([self.header, *rows])
        return stream.getvalue().encode("utf-8-sig")

    def feedback(self, copies: Mapping[int, Copy], folder: Path) -> bytes:
        """Empty when no feedback was printed."""
        files = dict(self._feedback_files(copies, folder))
        return zipped(files) if files else b""

    def _feedback_files(
        self, copies: Mapping[int, Copy], folder: Path
    ) -> Iterator[tuple[str, bytes]]:
        for index, copy in copies.items():
            path, row = folder / feedback_file(copy.student), self.rows[index]
            number = re.fullmatch(r"\D*([0-9]+)", self._cell(row, "participant"))
            if number is None:
                message = "the identifier has no participant number; download the worksheet again"
                raise InputError(message, self.file, index + 2)
            if path.is_file():
                # Only the number tells the student; an underscore before it hides the file.
                name = (
                    folded(self._cell(row, "name"))[:60].title().replace(" ", "-") or "Participant"
                )
                yield f"{name}_{number[1]}_assignsubmission_file_retour.pdf", path.read_bytes()
