from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.generator.linear.bases import misfit
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

SMALL = "max 3x1 + 2x2; x1 + x2 <= 4; x1 <= 3; x1, x2 >= 0"
TABLE = [[3, 1, 0, 0], [3, 0, 1, 0], [4, 0, 0, -1], [0, 0, 0, 0], [0, 4, 0, 3], [0, 0, 4, 3]]
DEGENERATE = "max x1 + 3x2; x1 + x2 <= 2; 2x1 + x2 <= 4; x1, x2 >= 0"


def test_a_table_worked_by_hand():
    exercise = posed("bases", SMALL)
    assert key(exercise) == {
        "singular": ["B4"],
        "solutions": [[str(value) for value in row] for row in TABLE],
        "feasible": ["B1", "B2", "B5", "B6"],
        "degenerate": "none",
        "x": ["3", "1"],
        "z": "11",
    }
    assert "ce n’est pas une base" in corrige(exercise)


def test_three_bases_share_a_degenerate_vertex():
    assert key(posed("bases", DEGENERATE))["degenerate"] == ["B1", "B2", "B3"]


def test_four_variables():
    text = (
        "max 19x1+13x2+12x3+17x4; 3x1+2x2+x3+2x4 <= 255; x1+x2+x3+x4 <= 117;"
        "4x1+3x2+3x3+4x4 <= 420; x1, x2, x3, x4 >= 0"
    )
    details = (solution := posed("bases", text).solution).details
    assert (solution.value, tuple(solution.x.values())) == (1887, (69, 0, 48, 0))
    assert len(details.choices) == 35
    assert all(details.choices[k].degenerate for k in details.best)


def test_a_sign_slip_is_charged_once():
    table = [*TABLE[:2], [4, 0, 0, 1], *TABLE[3:]]
    results = marked(
        posed("bases", SMALL), solutions=table, feasible="B1, B2, B3, B5, B6", x="(4 ; 0)", z="12"
    )
    assert results["solutions"].mistake == "equation-broken"
    assert verdicts(results) == {"solutions": "partial"} | dict.fromkeys(
        ("feasible", "x", "z"), "carried"
    )


@pytest.mark.parametrize(
    "text, question, answer, mistake",
    [
        (SMALL, "solutions", [*TABLE[:5], [4, 3, 0, 0]], "non-basic-not-zero"),
        (SMALL, "feasible", "B1 B2 B3 B5 B6", "negative-slack"),
        (SMALL, "degenerate", "B6", "non-basic-zero"),
        (SMALL, "x", "(4 ; 0)", "infeasible-best"),
        (DEGENERATE, "feasible", "B5, B6", "zero-refused"),
        ("min x; x >= 2; x >= 0", "solutions", [[2, 0], [0, 2]], "surplus-added"),
    ],
)
def test_named_mistakes(text, question, answer, mistake):
    assert marked(posed("bases", text), **{question: answer})[question].mistake == mistake


def test_the_certificate_wants_every_basis_and_no_other():
    exercise = posed("bases", SMALL)
    right = exercise.solution.certificate.solutions
    assert refuses(exercise, solutions=right[:-1])
    assert refuses(exercise, solutions=(None, *right[1:]))
    assert refuses(exercise, solutions=(right[1], *right[1:]))
    assert refuses(exercise, {"value": F(12)})


@pytest.mark.parametrize(
    "text, reason",
    [
        ("max x; x + y = 1; 2x + 2y = 2; x, y >= 0", "dependent"),
        ("max x; x + y <= 1; x >= 0; y libre", "non-negative"),
    ],
)
def test_misfits(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("bases", text)


@settings(max_examples=25)
@given(awkward_programs(signs=(">=0",)))
def test_agrees_with_highs(program):
    assume(misfit(Problem(program)) is None)
    exercise, (status, value) = posed("bases", Problem(program)), highs(program)
    assert (exercise.solution.status, exercise.solution.value) == (status, pytest.approx(value))
    assert any(choice.feasible for choice in exercise.solution.steps) == (status != "infeasible")
    assert corrige(exercise)


@pytest.mark.parametrize(
    "text, proof",
    [
        ("max 2x + y; x + y <= 3; x - y >= -1; x, y >= 0", "(2 ; 0), donne 2x + 2y ≤ 6."),
        ("min 2x + 3y; x + y >= 3; x - y <= 5; x, y >= 0", "(2 ; 0), donne 2x + 2y ≥ 6."),
        ("min x + y; x - y <= 5; x, y >= 0", "z ≥ 0 sur tout le domaine"),
    ],
)
def test_the_best_basis_is_proved_optimal(text, proof):
    assert proof in corrige(posed("bases", text))
