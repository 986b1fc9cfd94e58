"""Everything that `exopt grade` writes."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

from exopt.core.serialise import points_json
from exopt.exam import corrections, gradebook
from exopt.exam.batch import Batch, Notice
from exopt.exam.files import file_stem, staging
from exopt.exam.grading import Copy, GradedExercise, copy_json
from exopt.exam.key import Key
from exopt.exam.parallel import in_parallel
from exopt.exam.posing import wording_of
from exopt.exam.progress import Progress, counter, no_progress
from exopt.exam.report import report_blocks
from exopt.render import feedback, papers
from exopt.render.document import Block, Heading, Text
from exopt.render.feedback import question_feedback, spelt, verdict_label, words
from exopt.render.layout import Paper
from exopt.render.pdf import Engine, Job, Source, print_papers, typeset
from exopt.render.text import inline_text
from exopt.render.wording import Wording

REPORT = "rapport.pdf"


def feedback_file(student: str) -> str:
    return f"retours/{file_stem(student)}.pdf"


def outcome_json(outcome: Copy | Notice, key: Key) -> dict[str, object]:
    """A submission that could not be graded has an `error`, and no points rather than zero."""
    if isinstance(outcome, Copy):
        return copy_json(outcome, wording_of(key))
    most = points_json(sum(plan.points for plan in key.plans))
    ungraded: dict[str, object] = {
        "points": None,
        "max_points": most,
        "mark": None,
        "exercises": {},
    }
    return {"student": outcome.student, **ungraded, "error": str(outcome)}


def write_results(
    batch: Batch, folder: Path, engine: Engine | None, progress: Progress = no_progress
) -> None:
    """The marks first, so that a fault in a PDF cannot hold them back."""
    students = [*(variant.student for variant in batch.key.variants)]
    students += (copy.student for copy in batch.copies)
    marks = gradebook.notes_csv(batch)
    is_same = (folder / "notes.csv").is_file() and (folder / "notes.csv").read_bytes() == marks
    # A PDF that shows another mark than the new one must not be handed back.
    with staging(folder, stale=() if is_same else [REPORT, *map(feedback_file, students)]) as stage:
        (stage / "notes.csv").write_bytes(marks)
        (stage / "notes.xlsx").write_bytes(gradebook.notes_xlsx(batch))
        if rows := corrections.updated_corrections(folder / corrections.NAME, batch):
            (stage / corrections.NAME).write_bytes(rows)
    if engine:
        with staging(folder) as stage:
            advance = counter(progress, "Feedback", len(batch.copies) + 1)
            _print(batch, stage, engine, advance)


def _print(batch: Batch, stage: Path, engine: Engine, advance: Callable[[int], None]) -> None:
    def source(copy: Copy) -> Source:
        paper = feedback_paper(batch.key, copy)
        return typeset(Job(paper, stage / feedback_file(copy.student)), engine)

    with closing(in_parallel(source, batch.copies, chunk=20)) as sources:
        report = Job(report_paper(batch), stage / REPORT)
        print_papers(chain(sources, [report]), engine, progress=advance)


def report_paper(batch: Batch) -> Paper:
    subtitle = inline_text(words(wording_of(batch.key), gradebook.TEMPLATE, "subtitle"))
    return papers.titled(batch.key.exam.title, report_blocks(batch), subtitle)


def feedback_paper(key: Key, copy: Copy) -> Paper:
    wording = wording_of(key)
    figures = map(spelt, (copy.mark, key.exam.out_of, copy.points, copy.max_points))
    lateness = (copy.days_late, spelt(copy.penalty))
    blocks = list(
        wording.macro(feedback.TEMPLATE, "mark", *figures, copy.code, *lateness, bool(copy.pending))
    )
    planned = {plan.id: (number, plan.title) for number, plan in enumerate(key.plans, 1)}
    for rank, graded in enumerate(copy.exercises, 1):
        number, title = planned.get(graded.id, (rank, ""))
        title = title or wording.title(graded.exercise.family)
        heading = words(wording, feedback.TEMPLATE, "exercise", number, title)
        score = f"{spelt(graded.points)} / {spelt(graded.max_points)}"
        blocks += (Heading(1, heading, (Text(score),)), *_questions(graded, wording))
    subtitle = inline_text(words(wording, feedback.TEMPLATE, "subtitle"))
    return papers.titled(key.exam.title, tuple(blocks), subtitle, copy.name, copy.student)


def _questions(graded: GradedExercise, wording: Wording) -> Iterator[Block]:
    ex = graded.exercise
    yield from wording.statement(ex)
    for number, question in enumerate(ex.questions, 1):
        result, waits = graded.results[question.id], question.id in graded.pending
        verdict = verdict_label(wording, "pending" if waits else result.verdict)
        score = f"{'…' if waits else spelt(result.points)} / {spelt(result.max_points)}"
        title = (Text(f"{number}. "), *wording.label(ex, question.id, question))
        yield Heading(2, title, (Text(f"{verdict}, ", italic=True), Text(score)))
        comment = graded.comments.get(question.id, "")
        yield from question_feedback(wording, ex, question, result, comment, reveal=not waits)
