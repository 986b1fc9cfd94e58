"""Judges a clicked pivot before the student has worked out the tableau that it leads to."""

from dataclasses import replace

from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import TableauxKind, to_json
from exopt.core.results import StepResult
from exopt.core.syntax import Malformed
from exopt.grader.grade import grade_exercise
from exopt.grader.reading import understand
from exopt.solvers.pivoting import pivot
from exopt.web.forms import Work, answer_of, answers_of


def judge_pivot(
    exercise: Exercise, question: Question, work: Work, index: int, row: int, column: int
) -> StepResult | None:
    """Does the arithmetic for the student, so that whatever the grader then finds is the pivot's.

    None when the tableau that was clicked cannot be read.
    """
    kind, tableaux = question.kind, work[question.id]["value"]
    assert isinstance(kind, TableauxKind)
    try:
        (clicked,) = understand(kind, answer_of(kind, [tableaux[index]])) or (None,)
    except Malformed:
        return None
    if clicked is None or len(set(clicked.basis)) < kind.height:
        return None
    if not clicked.rows[row][column] or kind.columns[column] in clicked.basis:
        return StepResult("wrong")
    sequence = answer_of(kind, tableaux[: index + 1]) + to_json(kind, [pivot(clicked, row, column)])
    answers = answers_of(exercise.questions, work) | {question.id: sequence}
    steps = grade_exercise(exercise, answers)[question.id].steps
    return replace(steps[-1], cells=()) if len(steps) == len(sequence) else None
