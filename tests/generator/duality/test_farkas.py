from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.duality.farkas import FAMILY, misfit
from exopt.generator.seeding import Random
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

PAIRS = "x1 + x2 <= 20; x2 + x3 <= 20; x1 + x3 <= 20; x1, x2, x3 libres"
STRICT = f"-x1 - x2 - x3 < -30; {PAIRS}"
TRIANGLE = "x1 + x2 < 4; x1 - x2 >= 1; x2 >= 1; x1, x2 libres"
CLAIM = "max 3x1 + x2; x1 + x2 <= 4; x1 - x2 <= 2; x1, x2 libres; @bound = {}"


def test_a_strict_system_without_solution():
    exercise = posed("farkas", STRICT)
    assert (exercise.solution.status, key(exercise)["weights"]) == (
        "infeasible",
        ["2", "1", "1", "1"],
    )
    assert "0 < 0" in corrige(exercise)
    assert verdicts(marked(exercise, weights="(1 ; 0,5 ; 0,5 ; 0,5)")) == {}
    assert refuses(exercise, y=(F(0),) * 4)
    assert refuses(exercise, y=(F(1),) * 4)


def test_the_same_system_with_a_weak_inequality_has_one_solution():
    exercise = posed("farkas", f"-x1 - x2 - x3 <= -30; {PAIRS}")
    assert key(exercise)["x"] == ["10", "10", "10"]
    assert refuses(exercise, x=(F(10), F(10), F(9)))


def test_any_solution_is_right():
    assert verdicts(marked(posed("farkas", TRIANGLE), x="(5/2 ; 1,2)")) == {}


@pytest.mark.parametrize("bound, status", [(11, "implied"), (10, "implied"), (9, "not-implied")])
def test_an_implied_inequality(bound, status):
    exercise = posed("farkas", CLAIM.format(bound))
    assert exercise.solution.status == status
    expected = (["2", "1"], "none") if status == "implied" else ("none", ["3", "1"])
    assert (key(exercise)["weights"], key(exercise)["x"]) == expected
    assert corrige(exercise)


def test_an_empty_system_is_not_said_to_imply():
    with pytest.raises(InputError, match="remove @bound"):
        posed("farkas", "max x; x <= 1; x >= 2; x libre; @bound = 0")


@pytest.mark.parametrize(
    "text, question, answer, mistake",
    [
        (TRIANGLE, "rows", [[1, 1, 4], [1, -1, 1], [0, 1, 1]], "row-not-turned"),
        (TRIANGLE, "rows", [[1, 1, 4], [-1, 1, 1], [0, -1, 1]], "right-side-not-turned"),
        (STRICT, "status", "oui", "strict-as-weak"),
        (STRICT, "weights", "(-2 ; -1 ; -1 ; -1)", "negative-weight"),
        (STRICT, "weights", "(1 ; 1 ; 1 ; 1)", "unknowns-remain"),
        (TRIANGLE, "weights", "(1 ; 1 ; 2)", "sum-proves-nothing"),
        (TRIANGLE, "x", "(0 ; 2)", "row-broken"),
        (STRICT, "x", "(10 ; 10 ; 10)", "on-strict-border"),
        (CLAIM.format(9), "x", "(1 ; 1)", "no-counter-example"),
    ],
)
def test_named_mistakes(text, question, answer, mistake):
    assert marked(posed("farkas", text), **{question: answer})[question].mistake == mistake


def test_a_row_turned_badly_is_charged_once():
    rows, sums = [[1, 1, 4], [-1, 1, 1], [0, -1, 1]], ["y1 - y2", "y1 + y2 - y3", "4y1 + y2 + y3"]
    assert verdicts(marked(posed("farkas", TRIANGLE), rows=rows, sum=sums)) == {
        "rows": "partial",
        "sum": "carried",
    }


@pytest.mark.parametrize("case", FAMILY.cases)
def test_a_class_gets_both_verdicts_unless_told(case):
    def kinds(options):
        chosen = make_settings(FAMILY, 1, [case], options=options)
        return {draw_exercise(FAMILY, chosen, Random(seed)).solution.x is None for seed in range(8)}

    assert kinds({}) == {True, False}
    assert kinds({"certificate": True}) == {True}


@settings(max_examples=40)
@given(awkward_programs(), st.none() | st.integers(-3, 3))
def test_agrees_with_highs(program, bound):
    status, value = highs(program)
    if bound is None or status == "infeasible":
        problem, expected = Problem(program), "infeasible" if status == "infeasible" else "feasible"
    else:
        problem, way = Problem(program, {"bound": F(bound)}), 1 if program.sense == "max" else -1
        holds = status == "optimal" and way * (value - bound) < 1e-9
        expected = "implied" if holds else "not-implied"
    assume(misfit(problem) is None)
    exercise = posed("farkas", problem)
    assert exercise.solution.status == expected
    assert corrige(exercise)


@settings(max_examples=25)
@given(awkward_programs(relations=("<=", ">=")))
def test_strict_rows_agree_with_highs_on_slightly_tightened_ones(program):
    def first_row(**changes):
        first, *others = program.constraints
        return replace(program, constraints=(replace(first, **changes), *others))

    assume(program.b)
    row = program.constraints[0]
    status, _ = highs(first_row(rhs=row.rhs + F(-1 if row.relation == "<=" else 1, 1000)))
    exercise = posed("farkas", Problem(first_row(relation=row.relation[0])))
    assert (exercise.solution.status == "infeasible") == (status == "infeasible")
    assert corrige(exercise)
