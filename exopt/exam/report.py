"""The class report: how the marks spread, what went wrong most, and what needs a look."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Exercise, Question
from exopt.core.results import QuestionResult
from exopt.exam.batch import Batch
from exopt.exam.gradebook import TEMPLATE
from exopt.exam.grading import Copy
from exopt.exam.lookalikes import lookalikes
from exopt.exam.posing import wording_of
from exopt.render.document import Blocks, Cell
from exopt.render.feedback import spelt
from exopt.render.figure import Figure, Label, Line, Polygon, Shape
from exopt.render.wording import Wording

BINS = 10
COMMONEST = 12


@dataclass(frozen=True)
class CommonMistake:
    name: str
    copies: int
    exercise_id: str
    # One place where it was made, from which the wording gives its title.
    exercise: Exercise
    question: Question


def common_mistakes(copies: Iterable[Copy]) -> list[CommonMistake]:
    """The commonest first. A copy that repeats a mistake in one exercise counts once."""
    counts: Counter[tuple[str, str]] = Counter()
    places: dict[tuple[str, str], tuple[Exercise, Question]] = {}
    for graded in (graded for copy in copies for graded in copy.exercises):
        made = {
            (graded.id, name): (graded.exercise, question)
            for question in graded.exercise.questions
            for result in [graded.results[question.id]]
            for name in (result.mistake, *(step.mistake for step in result.steps))
            if name
        }
        counts.update(made.keys())
        places |= made
    return [CommonMistake(name, n, ex, *places[ex, name]) for (ex, name), n in counts.most_common()]


def distribution(marks: Iterable[Fraction], out_of: Fraction) -> list[int]:
    """Counts in equal classes, each without its upper end except the last."""
    counts = Counter(min(int(mark * BINS / out_of), BINS - 1) for mark in marks)
    return [counts[index] for index in range(BINS)]


def report_blocks(batch: Batch) -> Blocks:
    wording, copies = wording_of(batch.key), batch.copies
    mistakes = [
        (m.exercise_id, Cell(wording.mistake(m.exercise, m.question, m.name)), m.copies)
        for m in common_mistakes(copies)[:COMMONEST]
    ]
    reviews: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for copy in copies:
        for graded in copy.exercises:
            for name in graded.to_review:
                reviews[f"{graded.id}.{name}", name in graded.pending].append(copy.student)
    alike = [(x, spelt(x.points), spelt(x.points_there)) for x in lookalikes(batch)]
    return (
        *(_marks(batch, wording) if copies else ()),
        *(wording.macro(TEMPLATE, "success", _success(copies, wording)) if copies else ()),
        *wording.macro(TEMPLATE, "mistakes_made", mistakes),
        *wording.macro(TEMPLATE, "reviews", dict(sorted(reviews.items()))),
        *wording.macro(TEMPLATE, "lookalikes", alike),
        *wording.macro(TEMPLATE, "incidents", batch.notices, batch.absent),
    )


def _marks(batch: Batch, wording: Wording) -> Blocks:
    marks, out_of = [copy.mark for copy in batch.copies], batch.key.exam.out_of
    figures = {
        "mean": statistics.mean(marks),
        "median": statistics.median(marks),
        "deviation": Fraction(statistics.pstdev(marks)),
        "lowest": min(marks),
        "highest": max(marks),
    }
    return wording.macro(
        TEMPLATE,
        "marks",
        {name: spelt(value) for name, value in figures.items()},
        out_of=spelt(out_of),
        graded=len(marks),
        passed=sum(2 * mark >= out_of for mark in marks),
        provisional=sum(bool(copy.pending) for copy in batch.copies),
        figure=_histogram(distribution(marks, out_of), out_of),
    )


def _histogram(counts: Sequence[int], out_of: Fraction) -> Figure:
    left, base, step, height = 6.0, 6.0, 12.0, 34.0
    shapes: list[Shape] = [Line(((left, base), (left + step * BINS, base)))]
    for index, count in enumerate(counts):
        x, top = left + step * index, base + height * count / max(counts)
        if count:
            corners = ((x, base), (x + step, base), (x + step, top), (x, top))
            shapes += [
                Polygon(corners, "tint", "ink"),
                Label((x + step / 2, top + 0.8), str(count), "n"),
            ]
    for index in range(BINS + 1):
        end = spelt(out_of * index / BINS).replace(",", "{,}")
        shapes.append(Label((left + step * index, base - 0.8), end, "s"))
    return Figure(2 * left + step * BINS, base + height + 6, tuple(shapes))


def _success(copies: Sequence[Copy], wording: Wording) -> list[dict[str, object]]:
    """Per question, over the copies in which it has been marked."""
    results: dict[str, list[QuestionResult]] = defaultdict(list)
    labels: dict[str, Cell] = {}
    for graded in (graded for copy in copies for graded in copy.exercises):
        for question in graded.exercise.questions:
            name = f"{graded.id}.{question.id}"
            if name not in labels:
                labels[name] = Cell(wording.label(graded.exercise, question.id, question))
            if question.id not in graded.pending:
                results[name].append(graded.results[question.id])
    rows: list[dict[str, object]] = []
    for name, label in labels.items():
        most = sum(result.max_points for result in results[name])
        rate = round(100 * sum(result.points for result in results[name]) / most) if most else None
        verdicts = Counter(result.verdict for result in results[name])
        rows.append({"name": name, "label": label, "rate": rate, "verdicts": dict(verdicts)})
    return rows
