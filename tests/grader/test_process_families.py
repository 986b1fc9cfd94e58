"""Students who follow a family's rules: with any valid choices, or after one slip."""

import random
from fractions import Fraction

import pytest

from exopt.core.checks import NOTHING_FOLLOWS, Process, Trail
from exopt.core.kinds import to_json
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from tests.generator.own_problems import key

FAMILIES = ["gradient", "conjugate-gradient", "line-search", "projected-gradient", "assignment"]
FAMILIES += ["transport", "max-flow", "lagrangian-cuts"]


def spoilt(value, rng):
    """The value with one of its numbers changed, and that number's place; None if it has none."""
    if isinstance(value, Fraction):
        return value + 7, 0
    if not isinstance(value, tuple) or not value:
        return None
    at = rng.randrange(len(value))
    inner = spoilt(value[at], rng)
    width = len(value[at]) if isinstance(value[at], tuple) else 1
    return inner and ((*value[:at], inner[0], *value[at + 1 :]), at * width + inner[1])


def work_through(ex, question, rng, slip_at=None):
    """The steps, and the cell of the slip."""
    key, steps, cell = {q.id: q.answer for q in ex.questions}, [], None
    while len(steps) < 12 and not (steps and question.check.finished(tuple(steps))):
        step = {}
        for index, field in enumerate(question.kind.fields):
            values = question.check.rules[field.name].values(Trail(tuple(steps), dict(step), key))
            step[field.name] = rng.choice(values) if slip_at is None else values[0]
            if (len(steps), index) == slip_at and (slip := spoilt(step[field.name], rng)):
                step[field.name], cell = slip[0], (index, slip[1])
        steps.append(step)
    return steps, cell


def copies(name, count):
    family = get_family(name)
    for seed in range(count):
        case = family.cases[seed % len(family.cases)]
        ex = draw_exercise(family, make_settings(family, 2, [case]), Random(seed))
        yield from (
            (ex, q, random.Random(seed)) for q in ex.questions if isinstance(q.check, Process)
        )


def graded(ex, question, steps):
    return grade_exercise(ex, key(ex) | {question.id: to_json(question.kind, steps)})[question.id]


@pytest.mark.parametrize("name", FAMILIES)
def test_any_valid_choices_earn_full_marks(name):
    results = [graded(ex, q, work_through(ex, q, rng)[0]) for ex, q, rng in copies(name, 4)]
    assert {(result.verdict, result.points / result.max_points) for result in results} == {
        ("correct", 1)
    }


@pytest.mark.parametrize("name", FAMILIES)
def test_one_slip_is_located_and_what_follows_is_not_charged(name):
    located = []
    for ex, question, rng in copies(name, 4):
        for index in range(len(question.kind.fields)):
            at = rng.randrange(len(question.answer))
            try:
                steps, cell = work_through(ex, question, rng, (at, index))
            except NOTHING_FOLLOWS:
                continue  # a student would have seen that the method cannot go on
            # A direction along an axis is only lengthened by the slip, and stays right.
            name_of_field = question.kind.fields[index].name
            if cell and not (name_of_field == "direction" and 0 in steps[at][name_of_field]):
                result = graded(ex, question, steps)
                wrong = [(k, s.cells) for k, s in enumerate(result.steps) if s.verdict == "wrong"]
                located.append((wrong, [(at, (cell,))]))
    assert located
    assert [found for found, _ in located] == [expected for _, expected in located]
