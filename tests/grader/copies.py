"""Small exercises made by hand, and copies of them."""

from fractions import Fraction

from exopt.core.exercise import Exercise, Settings
from exopt.core.problem import Problem
from exopt.grader.grade import Marking, grade_exercise


def exercise(*questions, family="sample", parts=()):
    return Exercise(family, Problem(), Settings(), None, questions, parts=parts)


def grade(question, raw, carried=1):
    results = grade_exercise(exercise(question), {question.id: raw}, Marking(Fraction(carried)))
    return results[question.id]


def verdicts(ex, answers):
    return {name: result.verdict for name, result in grade_exercise(ex, answers).items()}


def notes(result):
    return [note.name for note in result.notes]
