"""Copies whose wrong answers are right on another student's variant."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.kinds import StepsKind, TableauxKind, to_json
from exopt.exam.batch import Batch
from exopt.exam.grading import Copy, GradedExercise, answers_to
from exopt.exam.key import Entry, Key, Variant
from exopt.exam.posing import pose
from exopt.grader.grade import grade_exercise

# In a large class, a wrong number or two will be someone's right ones by chance.
MIN_MATCHING_NUMBERS = 3
_CANDIDATES = 3

Print = tuple[str, str, tuple[object, ...]]  # exercise, question, and the answer's cells


@dataclass(frozen=True)
class Lookalike:
    copy: Copy
    exercise: str
    other: Variant
    points: Fraction  # on the student's own variant
    points_there: Fraction


def lookalikes(batch: Batch) -> list[Lookalike]:
    """An index of the key's answers names a few candidates, and a regrade settles each."""
    index: dict[Print, dict[str, Variant]] = defaultdict(dict)
    for variant in (*batch.key.variants, *batch.key.retired):
        for entry in variant.exercises:
            for question in entry.questions:
                for cells in _prints(question.answer):
                    index[entry.id, question.id, cells].setdefault(entry.text, variant)
    found = (
        _lookalike(batch.key, copy, graded, index)
        for copy in batch.copies
        for graded in copy.exercises
    )
    return [lookalike for lookalike in found if lookalike]


def _prints(answer: Any) -> Iterator[tuple[object, ...]]:
    """The whole answer's cells, or else each step's."""
    steps = answer if isinstance(answer, list) and answer and isinstance(answer[0], dict) else None
    for part in steps or [answer]:
        yield tuple(_cells(part))


def _cells(answer: Any) -> Iterator[object]:
    if isinstance(answer, list | dict):
        for part in answer.values() if isinstance(answer, dict) else answer:
            yield from _cells(part)
        return
    top, _, bottom = str(answer).partition("/")
    try:
        yield round(float(top) / float(bottom or 1), 2)
    except (ValueError, ArithmeticError):
        yield answer


def _lookalike(
    key: Key, copy: Copy, graded: GradedExercise, index: dict[Print, dict[str, Variant]]
) -> Lookalike | None:
    votes: Counter[str] = Counter()
    holders: dict[str, Variant] = {}
    for print_ in _wrong_prints(graded):
        if print_ in index and (weight := sum(map(_evidence, print_[2]))):
            holders |= index[print_]
            votes.update(dict.fromkeys(index[print_], weight))
    del votes[graded.exercise.problem.text()]
    for text, weight in votes.most_common(_CANDIDATES):
        entry = holders[text].entry(graded.id)
        if entry and weight >= MIN_MATCHING_NUMBERS and (there := _fit(key, copy, graded, entry)):
            return Lookalike(copy, graded.id, holders[text], graded.points, there)
    return None


def _evidence(cell: object) -> int:
    """A number counts for one, a choice for nothing, and a whole program for enough."""
    return 1 if isinstance(cell, float) else MIN_MATCHING_NUMBERS * ("\n" in str(cell))


def _wrong_prints(graded: GradedExercise) -> Iterator[Print]:
    for question in graded.exercise.questions:
        result = graded.results[question.id]
        given = result.given
        if result.verdict in ("correct", "blank") or given is None:
            continue
        if isinstance(question.kind, TableauxKind | StepsKind):
            given = [step for step in given if step is not None]
        try:
            answer = to_json(question.kind, given)
        except (AttributeError, TypeError):  # partly unreadable, so nobody's right answer
            continue
        yield from ((graded.id, question.id, cells) for cells in _prints(answer))


def _fit(key: Key, copy: Copy, graded: GradedExercise, entry: Entry) -> Fraction | None:
    """The points on the other variant, if most of what was answered earns them there."""
    other = pose(key, entry)
    answers = answers_to(key, other, copy.submission.answers.get(graded.id, {}))
    results = grade_exercise(other, answers).values()
    there = sum((result.points for result in results), Fraction(0))
    answered = sum(result.max_points for result in results if result.verdict != "blank")
    return there if 2 * there > answered and 3 * (there - graded.points) >= answered else None
