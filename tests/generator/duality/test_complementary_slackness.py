from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.numbers import dot, vector
from exopt.core.problem import Problem
from exopt.render.text import to_text
from tests.generator.own_problems import WORDING, corrige, key, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

FAMILY = "complementary-slackness"
THREE = "max 5x1+4x2+3x3; 2x1+3x2+x3 <= 5; 4x1+x2+2x3 <= 11; 3x1+4x2+2x3 <= 8; x1, x2, x3 >= 0"
FOUR = (
    "max 4x1+x2+5x3+3x4; x1-x2-x3+3x4 <= 1; 5x1+x2+3x3+8x4 <= 55; -x1+2x2+3x3-5x4 <= 3;"
    "x1, x2, x3, x4 >= 0"
)
OPTIMAL, SHORT = f"{THREE}; @point = [2, 0, 1]", f'{THREE}; @point = ["5/2", 0, 0]'


@pytest.mark.parametrize(
    "text, y, z", [(OPTIMAL, (1, 0, 1), 13), (f"{FOUR}; @point = [0, 14, 0, 5]", (11, 0, 6), 29)]
)
def test_optimal_points(text, y, z):
    exercise = posed(FAMILY, text)
    assert (exercise.solution.status, exercise.solution.duals, exercise.solution.value) == (
        "optimal",
        y,
        z,
    )
    assert corrige(exercise)


def test_a_vertex_that_is_not_optimal():
    exercise = posed(FAMILY, SHORT)
    assert (key(exercise)["y"], key(exercise)["status"]) == (["5/2", "0", "0"], "no")
    assert "violée" in corrige(exercise)
    assert refuses(exercise, better=vector((0, 0, 0)))
    assert refuses(exercise, better=None)


@pytest.mark.parametrize(
    "y, verdict", [("(0 ; 5)", "correct"), ("(3/2 ; 1/2)", "correct"), ("(5/3 ; 0)", "wrong")]
)
def test_every_dual_optimum_of_a_degenerate_point_is_right(y, verdict):
    text = "max 2x1 + 5x2; x1 + 3x2 <= 6; x1 + x2 <= 2; x1, x2 >= 0; @point = [0, 2]"
    assert marked(posed(FAMILY, text), y=y)["y"].verdict == verdict


@pytest.mark.parametrize(
    "equations", ["2y1+4y2+3y3 = 5 ; y1+2y2+2y3 = 3", "y2 = 0 ; 4y1+6y3 = 10 ; y1+2y3 = 3"]
)
def test_the_zeros_may_be_left_in_the_equations(equations):
    assert verdicts(marked(posed(FAMILY, OPTIMAL), equations=equations)) == {}


def test_a_wrong_slack_is_charged_once():
    results = marked(
        posed(FAMILY, OPTIMAL),
        slacks="(1 ; 1 ; 0)",
        zeros="y1, y2",
        equations="3y3 = 5 ; 2y3 = 3",
    )
    assert verdicts(results) == {"slacks": "wrong", "zeros": "carried", "equations": "carried"}


def test_a_miscopied_equation_is_charged_once():
    results = marked(
        posed(FAMILY, OPTIMAL), equations="2y1+3y3 = 5 ; y1+2y3 = 2", y="(4;0;-1)", status="non"
    )
    assert verdicts(results) == {"equations": "wrong", "y": "carried", "status": "carried"}


@pytest.mark.parametrize(
    "text, question, answer, mistake",
    [
        (OPTIMAL, "slacks", "(5 ; 10 ; 8)", "left-side-for-slack"),
        (OPTIMAL, "zeros", "y1, y3", "tight-rows-zeroed"),
        (OPTIMAL, "equations", "3y1 + 4y3 = 4", "zero-columns-tight"),
        (OPTIMAL, "equations", "2y1 + 3y3 >= 5 ; y1 + 2y3 >= 3", "inequality-kept"),
        (OPTIMAL, "y", "(1 ; 1 ; 1)", "equation-unmet"),
        (SHORT, "status", "oui", "dual-feasibility-unchecked"),
    ],
)
def test_named_mistakes(text, question, answer, mistake):
    assert marked(posed(FAMILY, text), **{question: answer})[question].mistake == mistake


def test_without_a_point_it_is_the_optimum_which_a_later_part_does_not_print():
    part = posed(FAMILY, FOUR)
    assert key(part)["y"] == ["11", "0", "6"]
    assert "14" in to_text(WORDING.statement(part))
    whole = replace(part, parts=(posed("simplex", FOUR), part))
    assert "14" not in to_text(WORDING.part_statement(whole, part))
    with pytest.raises(InputError, match="@point"):
        posed(FAMILY, "max x; x - y <= 1; x, y >= 0")


@settings(max_examples=40)
@given(
    awkward_programs(),
    st.lists(st.integers(0, 2), min_size=4, max_size=4),
    st.lists(st.integers(0, 1), min_size=6, max_size=6),
)
def test_agrees_with_highs(program, point, gaps):
    assume(program.b)
    # Most rows are moved so as to be tight at the point, or nearly so.
    x = vector(-v if sign == "<=0" else v for v, sign in zip(point, program.signs, strict=False))
    rows = zip(program.constraints, program.A, gaps, strict=False)
    moved = (
        replace(r, rhs=dot(a, x) + F(gap if r.relation != ">=" else -gap)) for r, a, gap in rows
    )
    program = replace(program, constraints=tuple(moved))
    status, value = highs(program)
    optimal = (
        program.is_feasible(x) and status == "optimal" and abs(program.value(x) - value) < 1e-7
    )
    exercise = posed(FAMILY, Problem(program, {"point": x}))
    assert (exercise.solution.status == "optimal") == optimal
    assert corrige(exercise)
