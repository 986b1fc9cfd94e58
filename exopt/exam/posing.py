"""From an exercise's plan and a problem to the `Exercise` that is printed and graded."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from exopt.core.checks import ByHand
from exopt.core.errors import InputError, unknown
from exopt.core.exercise import Exercise, Question, Settings, Solution, share_points
from exopt.core.kinds import ManualKind
from exopt.core.notation import read_notation
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.core.serialise import problem_json, question_json
from exopt.exam.key import Entry, Key, KeyQuestion
from exopt.exam.settings import MANUAL, Plan, ToleranceRule
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.family import Family
from exopt.generator.registry import get_family

if TYPE_CHECKING:
    from exopt.render.wording import Wording

MANUAL_QUESTION = "answer"


@dataclass(frozen=True)
class TeachersWord:
    """What stands for a certificate when the teacher wrote the solution."""

    def proves(self, problem: Problem, solution: Solution) -> bool:
        return False


def family_of(plan: Plan) -> Family:
    if plan.parts:
        from exopt.generator.parts import compose

        return compose(plan.parts)
    return get_family(plan.family)


def settings_of(plan: Plan) -> Settings:
    notation = read_notation(plan.notation or "tableau")
    options = {**plan.options, "recall": True} if plan.recall else plan.options
    settings = make_settings(
        family_of(plan), plan.level, plan.case, plan.pivot_rule, options, notation
    )
    return settings if plan.is_drawn else replace(settings, cases=())


def pose(key: Key, entry: Entry) -> Exercise:
    """The exercise that an entry of the key freezes, with its points and tolerances."""
    exercise = _cached(key.plan(entry).model_dump_json(), entry.text)
    if [q.id for q in exercise.questions] != [q.id for q in entry.questions]:
        raise InputError(
            f"the key's questions for {entry.id} are not those of its problem; "
            "restore key.json, or run `exopt build` again in its folder"
        )
    return exercise


@lru_cache(maxsize=2048)
def _cached(plan: str, text: str) -> Exercise:
    return pose_text(Plan.model_validate_json(plan), text)


def pose_text(plan: Plan, text: str) -> Exercise:
    if plan.family == MANUAL:
        question = Question(MANUAL_QUESTION, ManualKind(), plan.solution or "", 1, ByHand())
        solution = Solution(MANUAL, (), TeachersWord())
        return as_planned(plan, Exercise(MANUAL, Problem(), Settings(), solution, (question,)))
    return as_planned(plan, make_exercise(family_of(plan), parse_problem(text), settings_of(plan)))


def as_planned(plan: Plan, exercise: Exercise) -> Exercise:
    """Applies the teacher's choice of questions, weights, tolerances and opening text."""
    questions = asked(plan, exercise)
    shares = share_points(plan.points, weights(plan, questions))
    check_question_ids(tuple(plan.question_tolerance), exercise)
    rules = (plan.question_tolerance.get(q.id, plan.tolerance) for q in questions)
    questions = tuple(
        replace(question, points=share, tolerance=(rule or ToleranceRule()).tolerance())
        for question, share, rule in zip(questions, shares, rules, strict=True)
    )
    return replace(exercise, questions=questions, statement=plan.statement)


def asked(plan: Plan, exercise: Exercise) -> tuple[Question, ...]:
    if plan.questions is None:
        return exercise.questions
    if not plan.questions:
        raise InputError("`questions` is empty; name at least one, or drop the line to ask all")
    check_question_ids(plan.questions, exercise)
    return tuple(question for question in exercise.questions if question.id in plan.questions)


def weights(plan: Plan, questions: tuple[Question, ...]) -> list[Fraction]:
    if not plan.weights:
        return [Fraction(question.points) for question in questions]
    ids = [question.id for question in questions]
    for name in plan.weights:
        if name not in ids:
            raise unknown("question", name, ids)
    if len(plan.weights) < len(ids) or not any(plan.weights.values()):
        usual = ", ".join(f"{_toml_key(q.id)} = {round(q.points)}" for q in questions)
        raise InputError(f"give every question a weight, as in weights = {{ {usual} }}")
    return [plan.weights[name] for name in ids]


def check_question_ids(names: tuple[str, ...], exercise: Exercise) -> None:
    ids = [question.id for question in exercise.questions]
    for name in names:
        if name not in ids:
            raise unknown("question", name, ids)


def _toml_key(name: str) -> str:
    return json.dumps(name) if "." in name else name


def freeze(plan: Plan, exercise: Exercise) -> Entry:
    questions = tuple(KeyQuestion(**question_json(q)) for q in exercise.questions)
    problem = problem_json(exercise.problem)
    return Entry(id=plan.id, family=exercise.family, problem=problem, questions=questions)


def telling(stories: Mapping[str, str]) -> AbstractContextManager[object]:
    """While it lasts, draws may pick the teacher's own stories."""
    if not stories:
        return nullcontext()
    from exopt.generator.stories import using

    return using(stories)


def wording_of(key: Key) -> "Wording":
    """The wording with the teacher's own templates, as they were at the last build."""
    return _wording(tuple(key.templates.items()))


@lru_cache(maxsize=16)
def _wording(templates: tuple[tuple[str, str], ...]) -> "Wording":
    from exopt.render.wording import Wording

    return Wording(dict(templates) or None)
