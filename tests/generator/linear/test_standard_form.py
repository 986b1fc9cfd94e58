from dataclasses import replace

import pytest
from hypothesis import given, settings

from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.linear.standard_form import FAMILY
from exopt.grader.grade import grade_exercise
from exopt.render.wording import Wording
from tests.grader.copies import verdicts
from tests.solvers.linear_cases import awkward_programs, highs

GIVEN = "min 2x1 - x2; x1 + x2 >= 1; x1 - 3x2 = 7; x2 <= 0; x1 libre\n@point = [4, -1]"
SIGNS = "; x1', x1'', x2' >= 0"
COPY = {
    "substituted": "min 2x1' - 2x1'' + x2'; x1' - x1'' - x2' >= 1; x1' - x1'' + 3x2' = 7" + SIGNS,
    "inequalities": "max -2x1' + 2x1'' - x2'; -x1' + x1'' + x2' <= -1; "
    "x1' - x1'' + 3x2' <= 7; -x1' + x1'' - 3x2' <= -7" + SIGNS,
    "equalities": "max -2x1' + 2x1'' - x2'; x1' - x1'' - x2' - e1 = 1; x1' - x1'' + 3x2' = 7"
    f"{SIGNS}; e1 >= 0",
    "point": "(4 ; 0 ; 1 ; 2)",
}


def posed(problem):
    return make_exercise(FAMILY, problem, make_settings(FAMILY))


EXERCISE = posed(parse_problem(GIVEN))


def test_the_forms_worked_by_hand_are_right():
    assert set(verdicts(EXERCISE, COPY).values()) == {"correct"}
    retyped = {name: text.replace("''", "″").replace("x2'", "x'_2") for name, text in COPY.items()}
    assert set(verdicts(EXERCISE, retyped | {"point": "5;1;1;2"}).values()) == {"correct"}


def test_an_equivalent_program_in_another_form_is_not_the_answer():
    assert verdicts(EXERCISE, {"inequalities": COPY["substituted"]})["inequalities"] == "wrong"


@pytest.mark.parametrize(
    ("name", "changes", "mistake"),
    [
        ("substituted", {"+ x2'": "-x2'", "- x2'": "+x2'", "+ 3x2'": "-3x2'"}, "minus-sign-lost"),
        ("substituted", {"- 2x1''": "+ 2x1''", "- x1''": "+ x1''"}, "sum-for-difference"),
        ("substituted", {">= 1": "<= 1"}, "relations-reversed"),
        ("inequalities", {"max -2x1' + 2x1'' -": "min 2x1' - 2x1'' +"}, "still-minimising"),
        ("inequalities", {"max -2x1' + 2x1'' -": "max 2x1' - 2x1'' +"}, "objective-not-negated"),
        ("inequalities", {"<= -": "<= "}, "right-side-not-negated"),
        ("inequalities", {"; -x1' + x1'' - 3x2' <= -7": ""}, "half-an-equality"),
        ("equalities", {"- e1": "+ e1"}, "surplus-added"),
        ("equalities", {"; e1 >= 0": ""}, "unsigned-slacks"),
        ("equalities", {"= 7": "= 8"}, None),
    ],
)
def test_each_mistake_is_named(name, changes, mistake):
    text = COPY[name]
    for old, new in changes.items():
        text = text.replace(old, new)
    result = grade_exercise(EXERCISE, COPY | {name: text})[name]
    question = next(q for q in EXERCISE.questions if q.id == name)
    assert result.mistake == mistake
    assert result.points < question.points
    assert Wording().note(EXERCISE, question, result.notes[0])


def test_a_slip_in_the_substitution_is_charged_once():
    copy = {name: text.replace("3x2'", "4x2'") for name, text in COPY.items()}
    assert list(verdicts(EXERCISE, copy).values()) == ["partial", "carried", "carried", "correct"]


def test_a_tampered_form_fails_its_certificate():
    proof = EXERCISE.solution.certificate
    form = proof.equalities
    for wrong in (
        replace(form, objective=-form.objective),
        replace(form, constraints=form.constraints[:1]),
        replace(form, signs=(*form.signs[:-1], "free")),
    ):
        assert not replace(proof, equalities=wrong).proves(EXERCISE.problem, EXERCISE.solution)


@settings(max_examples=30)
@given(awkward_programs())
def test_both_forms_keep_the_optimum_that_highs_finds(program):
    forms = posed(Problem(program)).solution.details
    status, value = highs(program)
    gain = value and pytest.approx(value if program.sense == "max" else -value)
    assert [highs(forms.inequalities), highs(forms.equalities)] == [(status, gain)] * 2
