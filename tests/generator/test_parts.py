from dataclasses import replace

import pytest

from exopt.core.errors import InputError
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import draw_exercise, make_exercise, make_settings
from exopt.generator.parts import compose
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.render import papers
from exopt.render.text import to_text
from tests.generator.own_problems import WORDING, key

EXAM = ("modelling", "graphical", "simplex", "dual", "complementary-slackness", "sensitivity")


def drawn(ids, seed=0, **options):
    family = compose(ids)
    return draw_exercise(family, make_settings(family, options=options), Random(seed))


def subject(ex):
    return to_text(papers.statement(ex, WORDING), 10_000)


@pytest.mark.parametrize(
    "ids",
    [EXAM, ("simplex", "dual"), ("graphical", "branch-and-bound"), ("kkt", "lagrangian-duality")],
)
def test_one_problem_serves_every_part(ids):
    first, second = drawn(ids), drawn(ids, 1)
    assert [q.id for q in first.questions] == [q.id for q in second.questions]
    assert [part.family for part in first.parts] == list(ids)
    assert len({part.problem.program.objective for part in first.parts}) == 1
    again = make_exercise(
        compose(ids), parse_problem(first.problem.text()), replace(first.settings, case=None)
    )
    assert sum(result.points for result in grade_exercise(again, key(first)).values()) == 100
    assert "Partie B" in to_text(WORDING.solution(first))


def test_the_model_is_printed_only_when_the_teacher_asks():
    assert "s.c." not in subject(drawn(EXAM))
    assert "s.c." in subject(drawn(EXAM, recall=True))


@pytest.mark.parametrize("ids", [("simplex",), ("simplex", "simplex"), ("simplex", "game")])
def test_an_impossible_list_is_refused(ids):
    with pytest.raises(InputError, match="part"):
        drawn(ids)


def test_a_model_that_later_parts_use_has_its_order_and_scale_imposed():
    assert "dans l’ordre de l’énoncé, tableau d’abord, sans en simplifier" in subject(drawn(EXAM))
