from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, marked, posed, score, step_verdicts
from tests.solvers.integer_cases import WORKED, highs_value, integer_programs

PROBLEM = "max 2x1 + x2; x1 + 3x2 <= 12; x1 - 2x2 <= 1; x1, x2 >= 0; x1, x2 entiers"
EXERCISE = posed("gomory", PROBLEM)
FIELDS = ("source", "cut", "plane", "point", "value")
FIRST = dict(zip(FIELDS, ("x1", "2e1 + 3e2 >= 2", "x1 <= 5", "(5 ; 7/3)", "37/3"), strict=True))
SECOND = dict(zip(FIELDS, ("e2", "2e1 + e3 >= 2", "x1 + 2x2 <= 9", "(5 ; 2)", "12"), strict=True))
# From the row x2 + e1/5 − e2/5 = 11/5.
OTHER = dict(
    zip(FIELDS, ("x2", "e1 + 4e2 >= 1", "x1 - x2 <= 3", "(21/4 ; 9/4)", "51/4"), strict=True)
)


@pytest.mark.parametrize(("program", "relaxed", "bound", "x", "value"), WORKED)
def test_worked_examples(program, relaxed, bound, x, value):
    solution = posed("gomory", Problem(program)).solution
    assert (solution.details.start.x, solution.value) == (relaxed, value)


def test_cuts_worked_by_hand_earn_full_marks_at_any_scale():
    assert score(marked(EXERCISE, cuts=[FIRST, SECOND])) == 100
    assert score(marked(EXERCISE, cuts=[{**FIRST, "cut": "x1 <= 5"}, SECOND])) == 100


@pytest.mark.parametrize(
    ("row", "right"),
    [
        ("-2/5 e1 - 3/5 e2 + e3 = -2/5", True),
        ("e3 = -2/5 + 2/5 e1 + 3/5 e2", True),
        ("2/5 e1 + 3/5 e2 + e3 = 2/5", False),
        ("2/5 e1 + 3/5 e2 = 2/5", False),
    ],
)
def test_a_cut_may_be_written_with_its_slack(row, right):
    assert (score(marked(EXERCISE, cuts=[{**FIRST, "cut": row}, SECOND])) == 100) == right


def test_the_corrige_separates_whole_and_fractional_parts():
    # From the row x1 + 2e1/5 + 3e2/5 = 27/5.
    assert "(2/5)e₁ + (3/5)e₂ - 2/5 = -x₁ + 5" in corrige(EXERCISE)


def test_another_row_is_right_only_when_the_choice_is_free():
    assert marked(EXERCISE, cuts=[OTHER])["cuts"].steps[0].cells == ((0, 0),)
    free = posed("gomory", PROBLEM, options={"source": "free"})
    assert step_verdicts(marked(free, cuts=[OTHER])["cuts"]) == ["correct"]


@pytest.mark.parametrize(
    ("cut", "mistake"),
    [
        ("2e1 + e3 <= 2", "cut-reversed"),
        ("2e1 + 2e3 >= 2", "negative-part-unsigned"),
        ("2e1 - 2e3 >= 2", "negative-part-truncated"),
    ],
)
def test_named_mistakes(cut, mistake):
    assert marked(EXERCISE, cuts=[FIRST, {**SECOND, "cut": cut}])["cuts"].mistake == mistake


def test_a_wrong_cut_is_carried():
    # e1 + e3 ≥ 1 reads 2x1 + 3x2 ≤ 16, which meets x1 = 5 at x2 = 2.
    wrong = {**SECOND, "cut": "e1 + e3 >= 1", "plane": "2x1 + 3x2 <= 16"}
    assert marked(EXERCISE, cuts=[FIRST, wrong])["cuts"].steps[1].cells == ((1, 0),)


def test_a_tampered_certificate_fails():
    solution, proof = EXERCISE.solution, EXERCISE.solution.certificate
    tighter = (replace(proof.rows[0], rhs=F(11)), *proof.rows[1:])
    weaker = (proof.weights[0], (F(0),) * 3)
    assert not replace(proof, rows=tighter).proves(EXERCISE.problem, solution)
    assert not replace(proof, weights=weaker).proves(EXERCISE.problem, solution)


@settings(max_examples=25)
@given(integer_programs(natural=True))
def test_agrees_with_highs(program):
    try:
        exercise = posed("gomory", Problem(program))
    except InputError as error:
        assert "use 'branch-and-bound'" in str(error)
        return
    value = exercise.solution.value
    assert highs_value(program, 200) == (None if value is None else pytest.approx(float(value)))
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100
