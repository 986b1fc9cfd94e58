"""Everything that `exopt build` writes. It all takes its place at the end, or none of it does."""

import gc
import pickle
import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from exopt.core.errors import InputError, InputWarning
from exopt.exam.class_sheet import class_workbook
from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from exopt.exam.files import file_stem, staging
from exopt.exam.key import Key, Variant, key_text, read_key
from exopt.exam.parallel import in_parallel
from exopt.exam.posing import pose, wording_of
from exopt.exam.progress import Progress, counter, no_progress
from exopt.exam.roster import read_roster
from exopt.exam.workbook import student_workbook
from exopt.exam.xlsx import is_untouched
from exopt.render import papers
from exopt.render.document import Table
from exopt.render.layout import Paper
from exopt.render.pdf import Engine, Job, Source, choose_engine, print_papers, typeset

KEY = "key.json"
SUBJECTS, CORRIGES, GRILLE = "sujets.pdf", "corriges.pdf", "grille.pdf"


@dataclass(frozen=True)
class Built:
    key: Key
    folder: Path
    engine: Engine | None
    kept: int  # the copies that were already in the key, and still bear their code


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A build makes millions of objects and few cycles: looking for them often is time lost."""
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000, 4)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_rare_collections()
def build_exam(
    exam: Path,
    folder: Path | None = None,
    roster: Path | None = None,
    variants: int | None = None,
    engine: str | None = "auto",
    redraw: Collection[str] = (),
    force: bool = False,
    progress: Progress = no_progress,
) -> Built:
    """With no `engine`, writes everything but the PDFs."""
    file = read_exam(exam)
    students = read_roster(roster) if roster else None
    folder = folder or exam.parent / "build"
    earlier = _earlier_key(folder)
    chosen = choose_engine(engine) if engine else None
    key = deal(file, students, variants, earlier, redraw, force, partial(progress, "Drawing"))
    # Without new PDFs the old ones stay, as long as they still match the key.
    stale = _stale(earlier, folder) if earlier and key_text(key) != key_text(earlier) else []
    with staging(folder, first=[KEY], stale=stale) as stage:
        (stage / KEY).write_text(key_text(key), encoding="utf-8")
        _print(key, stage, chosen, progress)
        (stage / "reponses.xlsx").write_bytes(class_workbook(key))
        _spare_filled_workbooks(stage, folder)
    before = {(v.student, v.code) for v in earlier.variants} if earlier else set()
    return Built(key, folder, chosen, sum((v.student, v.code) in before for v in key.variants))


def _earlier_key(folder: Path) -> Key | None:
    try:
        return read_key(folder / KEY) if (folder / KEY).exists() else None
    except InputError as error:
        cause = error.message.partition(";")[0]
        mend = "it is left as it is: restore it, move it away, or build in another folder with -o"
        raise InputError(f"{cause}; {mend}", error.file, error.line) from None


def cover_of(key: Key) -> papers.Cover:
    exam = key.exam
    return papers.Cover(
        title=exam.title,
        institution=exam.institution,
        course=exam.course,
        date=exam.date,
        duration=exam.duration,
        instructions=exam.instructions,
        anonymous=exam.anonymous,
    )


def copy_of(key: Key, variant: Variant) -> papers.Copy:
    plans = [key.plan(entry) for entry in variant.exercises]
    return papers.Copy(
        exercises=tuple(pose(key, entry) for entry in variant.exercises),
        code=variant.code,
        student="" if key.is_numbered else variant.student,
        name=variant.name,
        link=key.link(variant.student) or "",
        titles=tuple(plan.title for plan in plans),
        grids=tuple(key.exam.grids if plan.grids is None else plan.grids for plan in plans),
    )


def _print(key: Key, stage: Path, engine: Engine | None, progress: Progress) -> None:
    """One pass words all of a student's papers. The corrigés then wait their turn on disk."""
    total = len(key.variants)
    rows: list[tuple[str, str, Table]] = []
    (stage / "reponses").mkdir()
    sets = in_parallel(partial(_papers, key, stage, engine), key.variants, chunk=10)
    with closing(sets), tempfile.TemporaryFile(dir=stage) as waiting:

        def subjects() -> Iterator[Source]:
            for subject, corrige, row in sets:
                rows.append(row)
                pickle.dump(corrige, waiting)
                yield subject

        print_papers(subjects(), engine, stage / SUBJECTS, counter(progress, "Subjects", total))
        waiting.seek(0)
        corriges = (pickle.load(waiting) for _ in key.variants)
        print_papers(corriges, engine, stage / CORRIGES, counter(progress, "Corrigés", total))
    grille = papers.grille(cover_of(key), rows, wording_of(key))
    typeset(Job(grille, tex=stage / "tex" / "grille.tex"), None)
    print_papers(map(Job, papers.volumes(grille)), engine, stage / GRILLE, batch=3)


def _papers(
    key: Key, stage: Path, engine: Engine | None, variant: Variant
) -> tuple[Source, Source, tuple[str, str, Table]]:
    cover, copy, wording = cover_of(key), copy_of(key, variant), wording_of(key)
    stem = file_stem(variant.student)
    (stage / "reponses" / f"{stem}.xlsx").write_bytes(student_workbook(key, variant))

    def source(name: str, paper: Paper) -> Source:
        pdf, tex = stage / f"{name}s" / f"{stem}.pdf", stage / "tex" / f"{name}-{stem}.tex"
        return typeset(Job(paper, pdf, tex), engine)

    subject, corrige = papers.subject(cover, copy, wording), papers.corrige(cover, copy, wording)
    row = (copy.code, copy.student, papers.final_answers(copy, wording))
    return source("sujet", subject), source("corrige", corrige), row


def _stale(earlier: Key, folder: Path) -> list[str]:
    """The files of the earlier build, which go unless they are written anew."""
    names = [SUBJECTS, CORRIGES, GRILLE]
    for stem in (file_stem(variant.student) for variant in earlier.variants):
        for name in ("sujet", "corrige"):
            names += [f"{name}s/{stem}.pdf", f"tex/{name}-{stem}.tex"]
        workbook = folder / "reponses" / f"{stem}.xlsx"
        if workbook.is_file() and is_untouched(workbook):
            names.append(f"reponses/{stem}.xlsx")
    return names


def _spare_filled_workbooks(stage: Path, folder: Path) -> None:
    spared = []
    for blank in sorted(stage.rglob("*.xlsx")):
        existing = folder / blank.relative_to(stage)
        if existing.is_file() and not is_untouched(existing):
            blank.unlink()
            spared.append(existing)
    if spared:
        others = f" and {len(spared) - 1} more" if spared[1:] else ""
        message = f"kept {spared[0]}{others}, edited since the last build"
        warnings.warn(f"{message}; move it away to get a blank one", InputWarning, 2)
