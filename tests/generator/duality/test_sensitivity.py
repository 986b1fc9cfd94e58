from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings

from exopt.core.errors import InputError
from exopt.core.exercise import LEVELS
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.duality.sensitivity import FAMILY, STUDIES, misfit
from exopt.generator.seeding import Random
from exopt.solvers.lp import solve_lp
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

WORKSHOP = "max 80x + 60y; 10x + 6y <= 45; 4x + 6y <= 36; 2x + 6y <= 27; x, y >= 0; @row = 1"
RANGES = f'{WORKSHOP}; @variable = "x"; @product = [20, 2, 1, 4]'
CURVE = f'{WORKSHOP}; @study = "parametric"'


def test_ranges_worked_by_hand():
    exercise = posed("sensitivity", RANGES)
    found = key(exercise)
    assert found["prices"] == ["15/2", "0", "5/2"]
    assert (found["b-range"], found["c-range"]) == ("[27 ; 63]", "[20 ; 100]")
    assert (found["optimum"], found["margin"], found["launch"]) == ("855/2", "-5", "no")
    values = ["9/4 + t/8", "15/4 - t/24", 0, "(18 - t)/4", 0]
    assert (
        verdicts(marked(exercise, values=values, costs=[0, 0, "-15/2 - t/8", 0, "t/8 - 5/2"])) == {}
    )
    assert corrige(exercise)


def test_the_curve_worked_by_hand():
    exercise = posed("sensitivity", CURVE)
    assert key(exercise)["corners"] == [["0", "0"], ["27", "270"], ["63", "540"], ["90", "720"]]
    assert key(exercise)["slopes"] == ["10", "15/2", "20/3", "0"]
    assert "concave" in corrige(exercise)


def test_the_certificate_refuses_a_range_that_goes_too_far():
    exercise = posed("sensitivity", RANGES)
    first, *others = exercise.solution.certificate.ends
    assert refuses(exercise, ends=(replace(first, value=first.value - 1), *others))
    assert refuses(exercise, ends=(replace(others[-1], value=F(101)),))


@pytest.mark.parametrize(
    "text, question, answer, mistake",
    [
        (RANGES, "prices", "(-15/2 ; 0 ; -5/2)", "prices-opposite"),
        (RANGES, "values", ["9/4 - t/8", "15/4 + t/24", 0, "9/2 + t/4", 0], "slope-opposite"),
        (RANGES, "costs", [0, 0, "15/2 + t/8", 0, "5/2 - t/8"], "costs-opposite"),
        (RANGES, "b-range", "[-18 ; 18]", "range-of-change"),
        (RANGES, "optimum", "22,5", "change-for-optimum"),
        (RANGES, "margin", "5", "margin-opposite"),
        (RANGES, "margin", "25", "worth-for-margin"),
        (CURVE, "corners", "(0 ; 67,5), (63 ; 540)", "off-the-curve"),
    ],
)
def test_named_mistakes(text, question, answer, mistake):
    assert marked(posed("sensitivity", text), **{question: answer})[question].mistake == mistake


def test_errors_are_carried():
    results = marked(
        posed("sensitivity", RANGES),
        prices="(4 ; 0 ; 5/2)",
        values=["9/4 + t/8", "15/4 - t/24", 0, "9/2 - t/2", 0],
        b_range="[27 ; 54]",
        optimum="417",
        margin="2",
        launch="oui",
    )
    assert {results[name].verdict for name in ("b-range", "optimum", "margin", "launch")} == {
        "carried"
    }


@pytest.mark.parametrize(
    "text, reason",
    [
        (WORKSHOP.replace("row = 1", "row = 4"), "one of 1, 2, 3"),
        (f'{WORKSHOP}; @variable = "z"', "unknown variable"),
        ("max x; x - y <= 1; x, y >= 0", "unbounded"),
    ],
)
def test_bad_problems(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("sensitivity", text)


@settings(max_examples=20)
@given(awkward_programs(signs=(">=0",)))
def test_agrees_with_highs_as_the_data_move(program):
    assume(misfit(Problem(program)) is None and solve_lp(program).x)
    exercise = posed("sensitivity", Problem(program), cases=STUDIES)
    details = exercise.solution.details
    row, pieces = details.side.row, details.curve.pieces
    for t in (F(-7), F(-1, 2), F(3, 2), F(11)):
        rows = list(program.constraints)
        rows[row] = replace(rows[row], rhs=program.b[row] + t)
        expected = highs(replace(program, constraints=tuple(rows)))[1]
        found = next((p.optimum[0] + p.optimum[1] * t for p in pieces if t in p.shifts), None)
        assert found == pytest.approx(expected)
        if t in details.cost.shifts:
            change = t * Polynomial.variable(program.variables[details.cost.column])
            changed = replace(program, objective=program.objective + change)
            assert changed.objective.at(exercise.solution.x) == pytest.approx(highs(changed)[1])
    assert corrige(exercise)


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize("level", LEVELS)
def test_a_cost_range_is_exactly_where_highs_keeps_the_optimum(level, sense):
    """These vertices are not degenerate, so a point and its basis stop being best at once."""
    drawn = draw_exercise(FAMILY, make_settings(FAMILY, level), Random(sense)).problem.program
    program = drawn if sense == "max" else replace(drawn, sense="min", objective=-drawn.objective)
    for name in program.variables:
        exercise = posed("sensitivity", Problem(program, {"variable": name}))
        interval = next(q.answer for q in exercise.questions if q.id == "c-range")
        own = program.c[program.variables.index(name)]

        def stays_best(cost, name=name, own=own, x=exercise.solution.x):
            objective = program.objective + (cost - own) * Polynomial.variable(name)
            return objective.at(x) == pytest.approx(highs(replace(program, objective=objective))[1])

        for end, way in ((interval.low, -1), (interval.high, 1)):
            assert stays_best(own + 1000 * way if end is None else end)
            assert end is None or not stays_best(end + F(way, 20))
