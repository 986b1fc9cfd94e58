"""Poses a typed problem, and grades copies that differ from its corrigé."""

from exopt.core.kinds import to_json
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.grader.grade import grade_exercise
from exopt.render.feedback import feedback_text, question_feedback
from exopt.render.text import to_text
from exopt.render.wording import Wording

WORDING = Wording()


def posed(name, problem, **options):
    """In a text, lines are separated by semicolons."""
    family = get_family(name)
    if isinstance(problem, str):
        problem = parse_problem(problem.replace("; ", "\n"))
    return make_exercise(family, problem, make_settings(family, options=options))


def key(exercise):
    return {q.id: to_json(q.kind, q.answer) for q in exercise.questions}


def graded(exercise, **answers):
    """The corrigé's answers, but for these. Every remark must also have its wording."""
    results = grade_exercise(exercise, key(exercise) | answers)
    for question in exercise.questions:
        question_feedback(WORDING, exercise, question, results[question.id])
    WORDING.own_figure(exercise, {name: result.given for name, result in results.items()})
    return results


def score(results):
    return sum(result.points for result in results.values())


def verdicts(result):
    return [step.verdict for step in result.steps]


def remarks(exercise, results, name):
    question = next(q for q in exercise.questions if q.id == name)
    return feedback_text(WORDING, exercise, question, results[name])


def corrige(exercise):
    """Once all the rest of its wording has been set too."""
    WORDING.statement(exercise)
    WORDING.hints(exercise)
    for question in exercise.questions:
        WORDING.question(exercise, question)
    return to_text(WORDING.solution(exercise), width=10_000)
