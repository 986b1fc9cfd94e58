"""`exopt grade` from end to end: the answers of any file, then the marks in every format."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from exopt.core.errors import InputError
from exopt.exam import corrections as corrections_file
from exopt.exam.batch import Batch, grade_batch
from exopt.exam.files import read_bytes
from exopt.exam.grading import Correction
from exopt.exam.key import Key
from exopt.exam.progress import Progress, no_progress
from exopt.exam.results import write_results
from exopt.exam.submissions import Read, answer_files, from_json, read_file
from exopt.lms.gradebook import Worksheet, write_moodle_files
from exopt.lms.responses import read_responses
from exopt.render.pdf import choose_engine

_QUOTED = 5


def grade_answers(
    key: Key,
    answers: Iterable[Path | Mapping[str, Any]],
    folder: Path | None = None,
    corrections: Path | None = None,
) -> Batch:
    """Applies the corrections kept in the output `folder`, and over them those of `corrections`."""
    submissions: list[Read] = []
    seen: set[Path] = set()
    for number, given in enumerate(answers, 1):
        if not isinstance(given, Path):
            submissions.append(from_json(given, key, f"submission {number}"))
            continue
        for path in answer_files(given, folder):
            if path.resolve() not in seen:
                seen.add(path.resolve())
                submissions += read_file(path, key, read_responses)
    batch = grade_batch(key, submissions, _corrections(key, folder, corrections))
    if not batch.copies:
        causes = [f"\n  {notice}" for notice in batch.notices[:_QUOTED]]
        raise InputError(f"nothing could be graded:{''.join(causes) or ' no answer was found'}")
    return batch


def _corrections(
    key: Key, folder: Path | None, own: Path | None
) -> dict[str, dict[str, Correction]]:
    kept = folder / corrections_file.NAME if folder else None
    merged: dict[str, dict[str, Correction]] = {}
    for path in filter(None, (kept if kept and kept.exists() else None, own)):
        for student, rows in corrections_file.read_corrections(path, key).items():
            merged.setdefault(student, {}).update(rows)
    return merged


def write_marks(
    batch: Batch,
    folder: Path,
    engine: str | None = "auto",
    worksheet: Path | None = None,
    progress: Progress = no_progress,
) -> None:
    """With no `engine`, writes everything but the PDFs."""
    if worksheet:  # refused now, rather than once the whole class is printed
        Worksheet.read(read_bytes(worksheet), str(worksheet))
    write_results(batch, folder, choose_engine(engine) if engine else None, progress)
    write_moodle_files(batch, folder, worksheet)
