"""Grading one submission against the key: points, then the mark."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from exopt.core.errors import InputError, unknown
from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import ManualKind, StepsKind, TableauxKind
from exopt.core.results import QuestionResult, Verdict
from exopt.core.serialise import points_json
from exopt.exam.choices import with_option_ids
from exopt.exam.key import Entry, Key, Variant
from exopt.exam.posing import pose, wording_of
from exopt.exam.settings import Exam
from exopt.grader.grade import Marking, grade_exercise
from exopt.render.text import inline_text

if TYPE_CHECKING:
    from exopt.render.wording import Wording

_DAY = datetime.timedelta(days=1)


@dataclass(frozen=True)
class Submission:
    student: str  # the key's id for the student, or else an email
    answers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    code: str | None = None  # the variant that was sat, when it may not be the student's own
    codes: Mapping[str, str] = field(default_factory=dict)  # the same, for one exercise
    submitted: datetime.datetime | None = None
    days_late: int = 0
    name: str = ""
    email: str = ""
    source: str = ""  # the file and line it came from
    # Copied from paper: what it leaves out is for the teacher to mark, rather than blank.
    transcribed: bool = False
    # As `ex1.z`: what an LMS never put to the student. The mark is scaled on the rest.
    unasked: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Correction:
    """A teacher's word on one question. Without `points`, the grader's stand."""

    points: Fraction | None = None
    comment: str = ""


@dataclass(frozen=True)
class GradedExercise:
    id: str
    exercise: Exercise
    results: Mapping[str, QuestionResult]
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    pending: tuple[str, ...] = ()  # the questions that wait for the teacher's points

    @property
    def comments(self) -> dict[str, str]:
        return {name: c.comment for name, c in self.corrections.items() if c.comment}

    @property
    def to_review(self) -> tuple[str, ...]:
        """The questions that a human should look at: pending, or unreadable."""
        return tuple(n for n, r in self.results.items() if n in self.pending or r.needs_review)

    @property
    def points(self) -> Fraction:
        return sum((result.points for result in self.results.values()), Fraction(0))

    @property
    def max_points(self) -> Fraction:
        return self.exercise.points


@dataclass(frozen=True)
class Copy:
    """A graded submission."""

    student: str
    name: str
    email: str
    code: str
    exercises: tuple[GradedExercise, ...]
    points: Fraction
    max_points: Fraction
    days_late: int
    penalty: Fraction  # in marks
    mark: Fraction
    submission: Submission

    @property
    def pending(self) -> tuple[str, ...]:
        """As `ex1.z`. While there are some, the mark is provisional."""
        return tuple(f"{graded.id}.{name}" for graded in self.exercises for name in graded.pending)


def grade_copy(
    key: Key, submission: Submission, corrections: Mapping[str, Correction] | None = None
) -> Copy:
    """`corrections` are by `exercise.question`. An unknown student or code is an `InputError`."""
    own = key.variant(submission.student)
    sat = variant_sat(key, submission)
    exercises = tuple(_exercises(key, sat, submission, corrections or {}))
    points = sum((graded.points for graded in exercises), Fraction(0))
    max_points = sum((graded.max_points for graded in exercises), Fraction(0))
    if not max_points:
        raise InputError("none of the questions that were asked carries any points")
    days = days_late(key.exam, submission)
    return Copy(
        student=submission.student or sat.student,
        name=(own and own.name) or submission.name,
        email=(own and own.email) or submission.email,
        code=sat.code,
        exercises=exercises,
        points=points,
        max_points=max_points,
        days_late=days,
        penalty=key.exam.late_penalty * days,
        mark=mark_of(key.exam, points / max_points, days),
        submission=submission,
    )


def mark_of(exam: Exam, share: Fraction, days: int = 0) -> Fraction:
    """The mark for a share of the points: scaled, less the penalty, then rounded."""
    mark = max(share * exam.out_of - exam.late_penalty * days, Fraction(0))
    return exam.out_of if mark == exam.out_of else min(exam.rounding.apply(mark), exam.out_of)


def days_late(exam: Exam, submission: Submission) -> int:
    """Every day begun counts."""
    if submission.days_late or not (submission.submitted and exam.site.deadline):
        return submission.days_late
    deadline = exam.site.deadline.astimezone(datetime.UTC)
    return max(0, -((deadline - submission.submitted) // _DAY))


def variant_sat(key: Key, submission: Submission) -> Variant:
    if submission.code:
        return _bearing(key, submission.code)
    if own := key.variant(submission.student):
        return own
    if submission.codes:
        return _bearing(key, next(iter(submission.codes.values())))
    raise InputError(
        f"student {submission.student!r} is not in the key; mend the id, or give the variant's code"
    )


def entries_sat(key: Key, sat: Variant, submission: Submission) -> list[Entry]:
    entries = {entry.id: entry for entry in sat.exercises}
    for name, code in submission.codes.items():
        entry = _bearing(key, code).entry(name)
        if entry is None:
            raise unknown("exercise", name, entries)
        entries[name] = entry
    return list(entries.values())


def _bearing(key: Key, code: str) -> Variant:
    variant = key.by_code(code)
    if variant is None:
        raise InputError(f"no variant of this key has the code {code!r}; check it on the copy")
    return variant


def _exercises(
    key: Key, sat: Variant, submission: Submission, corrections: Mapping[str, Correction]
) -> Iterator[GradedExercise]:
    unasked = submission.unasked - {name for name, c in corrections.items() if c.points is not None}
    for entry in entries_sat(key, sat, submission):
        exercise = pose(key, entry)
        if unasked:
            asked = (q for q in exercise.questions if f"{entry.id}.{q.id}" not in unasked)
            exercise = replace(exercise, questions=tuple(asked))
        if exercise.questions:
            yield _graded(key, entry.id, exercise, submission, corrections)


def _graded(
    key: Key,
    name: str,
    exercise: Exercise,
    submission: Submission,
    corrections: Mapping[str, Correction],
) -> GradedExercise:
    answers = answers_to(key, exercise, submission.answers.get(name, {}))
    results = dict(grade_exercise(exercise, answers, Marking(carried=key.exam.carried)))
    applied, pending = {}, []
    for question in exercise.questions:
        correction = corrections.get(f"{name}.{question.id}")
        if correction:
            applied[question.id] = correction
        if correction and correction.points is not None:
            results[question.id] = _corrected(results[question.id], correction.points)
        elif _is_for_teacher(question, submission.transcribed and question.id not in answers):
            pending.append(question.id)
    return GradedExercise(name, exercise, results, applied, tuple(pending))


def answers_to(key: Key, exercise: Exercise, typed: Mapping[str, Any]) -> dict[str, Any]:
    """The answers to this exercise's questions, as the grader takes them."""

    def label(question: Question, option: str) -> str:
        return inline_text(wording_of(key).label(exercise, option, question))

    return {
        q.id: with_option_ids(q.kind, typed[q.id], partial(label, q))
        for q in exercise.questions
        if q.id in typed
    }


def _is_for_teacher(question: Question, on_paper: bool) -> bool:
    return bool(question.points) and (on_paper or isinstance(question.kind, ManualKind))


def _corrected(result: QuestionResult, points: Fraction) -> QuestionResult:
    if not 0 <= points <= result.max_points:
        most = points_json(result.max_points)
        raise InputError(f"{points_json(points)} points for a question out of {most}; lower them")
    if points == result.points and not result.needs_review and result.verdict != "blank":
        return result
    verdict: Verdict = "partial" if points else "wrong"
    if points == result.max_points:
        return QuestionResult("correct", points, result.max_points, given=result.given)
    notes = (
        result.notes if result.verdict in ("wrong", "partial") and not result.needs_review else ()
    )
    return replace(result, verdict=verdict, points=points, notes=notes, needs_review=False)


def copy_json(copy: Copy, wording: "Wording") -> dict[str, Any]:
    exercises = {
        graded.id: {
            "points": points_json(graded.points),
            "max_points": points_json(graded.max_points),
            "questions": {
                question.id: _question_json(graded, question, wording)
                for question in graded.exercise.questions
            },
        }
        for graded in copy.exercises
    }
    return {
        "student": copy.student,
        "code": copy.code,
        "points": points_json(copy.points),
        "max_points": points_json(copy.max_points),
        "penalty": points_json(copy.penalty),
        "mark": points_json(copy.mark),
        "pending": list(copy.pending),
        "exercises": exercises,
    }


def _question_json(
    graded: GradedExercise, question: Question, wording: "Wording"
) -> dict[str, Any]:
    from exopt.render.feedback import feedback_text

    result = graded.results[question.id]
    comment = graded.comments.get(question.id, "")
    content: dict[str, Any] = {
        "verdict": result.verdict,
        "points": points_json(result.points),
        "max_points": points_json(result.max_points),
        "mistake": result.mistake,
        "feedback": feedback_text(wording, graded.exercise, question, result, comment),
    }
    if result.steps or isinstance(question.kind, TableauxKind | StepsKind):
        content["steps"] = [
            {"verdict": step.verdict, "cells": list(map(list, step.cells)), "mistake": step.mistake}
            for step in result.steps
        ]
    return content
