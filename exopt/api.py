"""The public functions. Each does what its command does, and returns what `--json` prints."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from exopt.core.errors import InputError, InputWarning
from exopt.core.problem_files import read_problem
from exopt.core.problem_text import parse_problem, table_problem
from exopt.exam import single
from exopt.exam.files import read_bytes
from exopt.generator.registry import family_ids

__all__ = ["InputError", "InputWarning", "build", "families", "generate", "grade", "solve"]

StrPath = str | PathLike[str]


def families() -> list[dict[str, Any]]:
    """Each family's `id`, `title`, `levels`, `cases` and `options`."""
    return [single.family_json(name) for name in family_ids()]


def generate(
    family: str,
    seed: int | str,
    *,
    count: int = 1,
    level: int = 1,
    case: str | Sequence[str] = (),
    notation: str | Mapping[str, str] = "tableau",
    pivot_rule: str = "dantzig",
    options: Mapping[str, Any] | None = None,
) -> list[dict[str, Any]]:
    """Distinct exercises, each with its `problem`, `solution` and `questions`."""
    cases = [case] if isinstance(case, str) else case
    exercises = single.generate(family, seed, count, level, cases, notation, pivot_rule, options)
    return [single.generated_json(exercise, seed) for exercise in exercises]


def solve(
    problem: str | Mapping[str, Any] | PathLike[str],
    *,
    family: str | None = None,
    start: str | Sequence[Any] | None = None,
    notation: str | Mapping[str, str] = "tableau",
    pivot_rule: str = "dantzig",
    options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The exact solution of a problem given as text, as a table, or as the `Path` of a file.

    >>> solve("max x1 + x2; 2x1 + x2 <= 4; x1 + 2x2 <= 3; x1, x2 >= 0")["value"]
    '7/3'
    """
    if isinstance(problem, str):
        read = parse_problem(problem)
    elif isinstance(problem, Mapping):
        read = table_problem(problem)
    else:
        read = read_problem(read_bytes(Path(problem)), str(problem))
    read = read if start is None else single.with_start(read, start)
    return single.solved_json(single.solve(read, family, notation, pivot_rule, options))


def build(
    exam: StrPath,
    output: StrPath | None = None,
    *,
    roster: StrPath | None = None,
    variants: int | None = None,
    engine: str = "auto",
    pdf: bool = True,
    redraw: str | Iterable[str] = (),
    force: bool = False,
) -> Path:
    """Writes the subjects, corrigés, workbooks and key, and returns the path of the key."""
    from exopt.exam.build import KEY, build_exam

    students = [redraw] if isinstance(redraw, str) else list(redraw)
    chosen = engine if pdf else None
    built = build_exam(Path(exam), _path(output), _path(roster), variants, chosen, students, force)
    return built.folder / KEY


def grade(
    key: StrPath,
    answers: StrPath | Mapping[str, Any] | Iterable[StrPath | Mapping[str, Any]],
    output: StrPath | None = None,
    *,
    corrections: StrPath | None = None,
    engine: str = "auto",
    pdf: bool = True,
) -> list[dict[str, Any]]:
    """One result a submission. `answers` are submissions, files or folders.

    Files are written only when there is an `output` folder.
    """
    from exopt.exam.key import read_key
    from exopt.exam.results import outcome_json
    from exopt.lms.marking import grade_answers, write_marks

    several = [answers] if isinstance(answers, str | PathLike | Mapping) else answers
    given = [one if isinstance(one, Mapping) else Path(one) for one in several]
    batch = grade_answers(read_key(Path(key)), given, _path(output), _path(corrections))
    for notice in batch.notices:
        warnings.warn(str(notice), InputWarning, 2)
    if output is not None:
        write_marks(batch, Path(output), engine if pdf else None)
    return [outcome_json(outcome, batch.key) for outcome in batch.outcomes]


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)
