from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.render.text import to_text
from tests.generator.own_problems import WORDING, corrige, key, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

SQUARE = (
    "max 5x1 + 4x2; 2x1 + x2 <= 6; 3x1 + 5x2 <= 16; x1, x2 >= 0;"
    "@duals = [[4, 0], [1, 1], [2, 0]]; @primal = [3, 0]"
)
MIXED = "min 2x1 + 3x2 - x3; x1 + x2 >= 1; x1 - x3 <= 4; x2 + 2x3 = 5; x1 >= 0; x2 <= 0; x3 libre"
MIXED_DUAL = "max y1 + 4y2 + 5y3\ny1 + y2 <= 2\ny1 + y3 >= 3\n-y2 + 2y3 = -1\ny1 >= 0\ny2 <= 0"


def test_bounds_worked_by_hand():
    exercise = posed("dual", SQUARE)
    found = key(exercise)
    assert (found["feasible"], found["values"]) == (["Y1", "Y2"], ["24", "22", "12"])
    assert (found["lower"], found["upper"]) == ("15", "22")
    assert corrige(exercise)


def test_mixed_signs_and_relations():
    exercise = posed("dual", MIXED)
    assert verdicts(marked(exercise, dual=MIXED_DUAL)) == {}
    assert (
        marked(exercise, dual=MIXED_DUAL.replace("y2 <= 0", "y2 >= 0"))["dual"].mistake
        == "dual-variable-sign"
    )
    assert (
        marked(exercise, dual=MIXED_DUAL.replace("= -1", "<= -1"))["dual"].mistake
        == "dual-relation"
    )


def test_both_programs_may_be_infeasible():
    exercise = posed("dual", "max 2x1 - x2; x1 - x2 <= 1; -x1 + x2 <= -2; x1, x2 >= 0")
    assert (exercise.solution.status, exercise.solution.details.dual_status) == ("infeasible",) * 2
    assert "le primal est irréalisable et que le dual est irréalisable" in corrige(exercise)
    other = "min y1 - 2y2\ny1 + y2 <= -1\ny1, y2 >= 0"
    assert list(verdicts(marked(exercise, dual=other))) == ["dual"]


@pytest.mark.parametrize(
    "question, answer, mistake",
    [
        ("dual", "min 6y1+16y2; 2y1+y2>=5; 3y1+5y2>=4; y1,y2>=0", "not-transposed"),
        ("dual", "min 5y1+4y2; 2y1+3y2>=6; y1+5y2>=16; y1,y2>=0", "b-and-c-swapped"),
        ("dual", "max 6y1+16y2; 2y1+3y2>=5; y1+5y2>=4; y1,y2>=0", "dual-same-sense"),
        ("dual", "min 6y1+16y2; 2y1+3y2<=5; y1+5y2<=4; y1,y2>=0", "dual-relations-reversed"),
        ("feasible", "Y1, Y2, Y3", "dual-point-infeasible"),
        ("upper", "12", "infeasible-bound"),
        ("lower", "22", "bound-sides-swapped"),
    ],
)
def test_named_mistakes(question, answer, mistake):
    results = marked(posed("dual", SQUARE), **{question: answer.replace(";", "\n")})
    assert results[question].mistake == mistake


def test_a_wrong_dual_is_charged_once():
    dual = "min 6y1+16y2\n2y1+y2>=5\n3y1+5y2>=4\ny1,y2>=0"
    results = marked(posed("dual", SQUARE), dual=dual, feasible="Y1", upper="24")
    assert verdicts(results) == {"dual": "partial", "feasible": "carried", "upper": "carried"}


def test_the_certificate_refuses_another_dual():
    wrong = Program.linear("min", [6, 16], [[2, 1], [3, 5]], [5, 4], [">=", ">="])
    assert refuses(posed("dual", SQUARE), dual=wrong)


def test_the_points_chosen_do_not_give_the_optimum_away():
    exercise = posed("dual", SQUARE.split("@")[0])
    found = key(exercise)
    assert int(found["lower"]) < 18 < int(found["upper"])


@pytest.mark.parametrize(
    "text, optimum",
    [
        ("min x + y; 3x + 3y >= 1; 3x + 3y <= 2; x, y >= 0", F(1, 3)),
        ("min x + y; 7x - 7y = 1; x, y >= 0", F(1, 7)),
        ("max x + 3y; 7x + 7y = 1; x, y >= 0", F(3, 7)),
    ],
)
def test_nor_do_they_when_no_integer_point_is_feasible(text, optimum):
    exercise = posed("dual", text)
    found = key(exercise)
    assert F(found["lower"]) < optimum < F(found["upper"])
    assert corrige(exercise)


def test_a_dual_without_integer_points_is_not_given_at_its_optimum():
    # The dual is min y1 + y2 under 7y1 - 7y2 = 1, whose optimum is 1/7.
    exercise = posed("dual", "max x; 7x <= 1; -7x <= 1; x libre")
    assert F(key(exercise)["upper"]) > F(1, 7)


def test_an_infeasible_primal_point_is_refused():
    with pytest.raises(InputError, match="not feasible"):
        posed("dual", SQUARE.replace("[3, 0]", "[4, 0]"))


@settings(max_examples=30)
@given(awkward_programs())
def test_highs_finds_the_same_value_for_the_dual(program):
    assume(program.b)
    exercise = posed("dual", Problem(program))
    (status, value), (dual_status, dual_value) = (
        highs(program),
        highs(exercise.solution.details.dual),
    )
    assert (exercise.solution.status, exercise.solution.details.dual_status) == (
        status,
        dual_status,
    )
    assert dual_value == pytest.approx(value)
    assert corrige(exercise)


def test_the_points_are_printed_only_when_a_question_uses_them():
    exercise = posed("dual", SQUARE)
    alone = replace(exercise, questions=exercise.questions[:1])
    assert "On propose" in to_text(WORDING.statement(exercise), 10_000)
    assert "On propose" not in to_text(WORDING.statement(alone), 10_000)
