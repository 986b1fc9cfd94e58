"""Poses a teacher's problem, marks a copy of it, and words all that a student would read."""

from dataclasses import replace

from exopt.core.kinds import to_json
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.grader.grade import grade_exercise
from exopt.render.feedback import feedback_text, question_feedback
from exopt.render.html import to_html
from exopt.render.text import to_text
from exopt.render.wording import Wording

WORDING = Wording()


def posed(name, problem, cases=(), **settings):
    """`problem` may be text, with `;` for line breaks."""
    family = get_family(name)
    if not isinstance(problem, Problem):
        problem = parse_problem(problem.replace(";", "\n"))
    return make_exercise(family, problem, replace(make_settings(family, **settings), cases=cases))


def key(exercise):
    return {q.id: to_json(q.kind, q.answer) for q in exercise.questions}


def marked(exercise, **answers):
    """The key with some answers replaced. Every note that it earns is worded on the way."""
    changes = {name.replace("_", "-"): answer for name, answer in answers.items()}
    results = grade_exercise(exercise, key(exercise) | changes)
    for question in exercise.questions:
        result = results[question.id]
        question_feedback(WORDING, exercise, question, result)
        for note in (*result.notes, *(note for step in result.steps for note in step.notes)):
            assert note.name != "our-failure"
            assert to_html(WORDING.note(exercise, question, note))
    to_html(WORDING.own_figure(exercise, {name: r.given for name, r in results.items()}))
    return results


def verdicts(results):
    """Those that are not `correct`."""
    return {name: r.verdict for name, r in results.items() if r.verdict != "correct"}


def corrige(exercise):
    """As one line of text, once all the wording has been set and the key given full marks."""
    solution = WORDING.solution(exercise)
    questions = (WORDING.question(exercise, q) for q in exercise.questions)
    for blocks in (WORDING.statement(exercise), solution, *questions, *WORDING.hints(exercise)):
        to_html(blocks)
    assert verdicts(marked(exercise)) == {}
    return " ".join(to_text(solution, 10_000).split())


def refuses(exercise, solution=None, **changes):
    """Whether the certificate fails once it, or the solution, has been tampered with."""
    certificate = replace(exercise.solution.certificate, **changes)
    return not certificate.proves(exercise.problem, replace(exercise.solution, **(solution or {})))


def score(results):
    return sum(result.points for result in results.values())


def step_verdicts(result):
    return [step.verdict for step in result.steps]


def remarks(exercise, results, name):
    question = next(q for q in exercise.questions if q.id == name)
    return feedback_text(WORDING, exercise, question, results[name])
