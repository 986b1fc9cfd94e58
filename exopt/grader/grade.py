"""Grades one exercise of one copy, question after question, following the student's own work."""

import logging
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exopt.core.checks import ByHand, Equivalent, Pivots, Process, Tree
from exopt.core.errors import InputError
from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import ManualKind
from exopt.core.numbers import ZERO
from exopt.core.results import Note, QuestionResult
from exopt.core.syntax import Malformed
from exopt.grader.answers import grade_value
from exopt.grader.cells import is_blank
from exopt.grader.closeness import exactly, is_rounded
from exopt.grader.marking import Context, Marking, Outcome
from exopt.grader.process import grade_process
from exopt.grader.reading import understand

__all__ = ["Marking", "grade_exercise"]

_FULL_CREDIT = Marking()


def grade_exercise(
    exercise: Exercise, answers: Mapping[str, Any], marking: Marking = _FULL_CREDIT
) -> dict[str, QuestionResult]:
    """One result for each question. No answer, however malformed, makes it raise."""
    if not exercise.parts:
        return _grade([(q.id, q) for q in exercise.questions], exercise.questions, answers, marking)
    results: dict[str, QuestionResult] = {}
    for part in exercise.parts:
        asked = [
            (q.id.removeprefix(f"{part.family}."), q)
            for q in exercise.questions
            if q.id.startswith(f"{part.family}.")
        ]
        results |= _grade(asked, part.questions, answers, marking)
    return {question.id: results[question.id] for question in exercise.questions}


def _grade(
    asked: Sequence[tuple[str, Question]],
    posed: Sequence[Question],
    answers: Mapping[str, Any],
    marking: Marking,
) -> dict[str, QuestionResult]:
    """`asked` pairs each question with the id by which its own family knows it."""
    context = Context(marking, key={question.id: question.answer for question in posed})
    order = {question.id: place for place, question in enumerate(posed)}
    results = {}
    for name, question in sorted(asked, key=lambda pair: order[pair[0]]):
        outcome = _outcome(question, answers.get(question.id), context)
        result = results[question.id] = outcome.result
        if outcome.work is not None:
            context.work[name] = outcome.work
            if result.verdict == "correct" if outcome.true is None else outcome.true:
                context.true.add(name)
            if is_rounded(result.given):
                context.literal[name] = exactly(result.given)
    return results


def _outcome(question: Question, raw: Any, context: Context) -> Outcome:
    points = Fraction(question.points)
    by_hand = isinstance(question.check, ByHand) or isinstance(question.kind, ManualKind)
    if is_blank(raw) and not (isinstance(question.check, Pivots) and not question.answer):
        # An answer to mark by hand may well be on paper.
        return Outcome(QuestionResult("blank", ZERO, points, needs_review=by_hand))
    try:
        if not by_hand:
            return _check(question, raw, context)
        given, note = understand(question.kind, raw), Note("by-hand")
    except Malformed as error:
        given, note = None, Note(error.reason, error.facts)
    except InputError:
        given, note = None, Note("undecided")
    except Exception:
        logging.getLogger(__name__).exception("exopt failed on question %s", question.id)
        given, note = None, Note("our-failure")
    return Outcome(
        QuestionResult("unreadable", ZERO, points, None, (note,), given=given, needs_review=True)
    )


def _check(question: Question, raw: Any, context: Context) -> Outcome:
    match question.check:
        case Pivots():
            from exopt.grader.tableaux import grade_tableaux

            return grade_tableaux(question, raw, context)
        case Tree():
            from exopt.grader.tree import grade_tree

            return grade_tree(question, raw, context)
        case Process():
            return grade_process(question, raw, context)
        case Equivalent():
            from exopt.grader.equivalence import grade_program

            return grade_program(question, understand(question.kind, raw), context)
    return grade_value(question, understand(question.kind, raw), context)
