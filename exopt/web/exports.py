"""What the teacher downloads: the links, the copies, and all that `exopt grade` writes."""

import io
import json
import multiprocessing
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from exopt.core.errors import InputWarning
from exopt.exam.batch import Batch, Corrections, grade_batch
from exopt.exam.gradebook import notes_csv, notes_xlsx
from exopt.exam.grading import Submission
from exopt.exam.key import key_text, parse_key
from exopt.exam.tables import csv_bytes
from exopt.lms.gradebook import gradebook_csv
from exopt.lms.marking import write_marks
from exopt.web.assignment import Assignment

WARNINGS = "avertissements.txt"
MARK_FILES: Mapping[str, Callable[[Batch], bytes]] = {
    "notes.csv": notes_csv,
    "notes.xlsx": notes_xlsx,
    "moodle.csv": gradebook_csv,
}


def links_csv(assignment: Assignment, link: Callable[[str], str]) -> bytes:
    rows = [(v.student, v.name, v.email, link(v.student)) for v in assignment.key.variants]
    return "\ufeff".encode() + csv_bytes([("student", "name", "email", "link"), *rows])


def submissions_json(submissions: Sequence[Submission]) -> bytes:
    """The attempts that count, as `exopt grade` reads them."""
    listed = [
        {"student": s.student, "code": s.code, "submitted": str(s.submitted), "answers": s.answers}
        for s in submissions
    ]
    return json.dumps(listed, ensure_ascii=False, indent=1).encode()


def archive(batch: Batch, worksheet: bytes) -> bytes:
    """Typesetting a class is long and forks, so it runs in a process of its own."""
    submissions = [copy.submission for copy in batch.copies]
    corrections = {
        copy.student: {f"{g.id}.{q}": c for g in copy.exercises for q, c in g.corrections.items()}
        for copy in batch.copies
    }
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        job = pool.submit(_archive, key_text(batch.key), submissions, corrections, worksheet)
        return job.result()


def _archive(
    key: str, submissions: list[Submission], corrections: Corrections, worksheet: bytes
) -> bytes:
    batch = grade_batch(parse_key(key), submissions, corrections)
    with TemporaryDirectory() as name:
        folder, sheet = Path(name, "notes"), Path(name, "worksheet.csv")
        sheet.write_bytes(worksheet)
        with warnings.catch_warnings(record=True, action="always") as caught:
            write_marks(batch, folder, "typst", sheet if worksheet else None)
        files = _contents(folder) | {"copies.json": submissions_json(submissions)}
    # The teacher does not see the server's log, so what `grade` would print goes with the marks.
    said = [str(w.message).replace(str(sheet), sheet.name) for w in caught if _is_ours(w)]
    if waiting := [copy.student for copy in batch.copies if copy.pending]:
        said.append(f"some points are still to be given by hand, for: {', '.join(waiting)}")
    return _zipped(files | ({WARNINGS: "\n".join([*said, ""]).encode()} if said else {}))


def _is_ours(warning: warnings.WarningMessage) -> bool:
    return issubclass(warning.category, InputWarning)


def _contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _zipped(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return stream.getvalue()
