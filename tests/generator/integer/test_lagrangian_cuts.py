from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.program_search import binary
from tests.generator.own_problems import corrige, key, marked, posed, score
from tests.solvers.integer_cases import highs_value

PROBLEM = "min -3x1 - 2x2 - x3; 2x1 + 3x2 + 4x3 <= 4; x1, x2, x3 binaires"
EXERCISE = posed("lagrangian-cuts", PROBLEM + "; @start = [[0, 0, 0], [1, 1, 0]]")
FIRST = {"lambda": "1", "master": "-4", "point": ["1", "0", "0"], "theta": "-5"}
SECOND = {"lambda": "2/3", "master": "-13/3", "point": ["1", "0", "0"], "theta": "-13/3"}


def test_the_worked_example():
    final = {"lambda": "2/3", "dual": "-13/3", "z": "-3", "saddle": "no"}
    assert key(EXERCISE) == {"rounds": [FIRST, SECOND], **final}
    assert "Il n’y a pas de point selle" in corrige(EXERCISE)


def test_either_solution_of_the_last_subproblem_is_right():
    assert score(marked(EXERCISE, rounds=[FIRST, {**SECOND, "point": "(1;1;0)"}])) == 100


def test_with_a_saddle_point_every_multiplier_of_the_plateau_is_right():
    exercise = posed("lagrangian-cuts", PROBLEM.replace("<= 4", "<= 5"))
    assert (key(exercise)["saddle"], key(exercise)["z"]) == ("yes", "-5")
    verdict = {
        at: marked(exercise, **{"lambda": at})["lambda"].verdict for at in ("1/4", "2/3", "1")
    }
    assert verdict == {"1/4": "correct", "2/3": "correct", "1": "wrong"}


@pytest.mark.parametrize(
    ("name", "answer", "mistake"),
    [
        ("rounds", [{**FIRST, "theta": "-1"}], "constant-forgotten"),
        ("rounds", [{**FIRST, "theta": "-3"}], "penalty-forgotten"),
        ("rounds", [{**FIRST, "point": "(0;1;1)"}], "signs-reversed"),
        ("rounds", [FIRST, {**SECOND, "lambda": "1"}], "wrong-crossing"),
        ("z", "-13/3", "dual-for-primal"),
    ],
)
def test_named_mistakes(name, answer, mistake):
    assert marked(EXERCISE, **{name: answer})[name].mistake == mistake


def test_a_multiplier_that_is_not_optimal_is_not_certified():
    solution, point = EXERCISE.solution, (F(1), F(0), F(0))
    proof = replace(
        solution.certificate, multiplier=F(1), value=F(-5), feasible=point, violating=point
    )
    early = replace(solution, multipliers=(F(1),), steps=solution.steps[:1])
    assert not proof.proves(EXERCISE.problem, early)


def test_a_start_without_a_feasible_point_is_refused():
    with pytest.raises(InputError, match="add one that does"):
        posed("lagrangian-cuts", PROBLEM + "; @start = [[1, 1, 1]]")


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(-6, 6), st.integers(-3, 6)), min_size=1, max_size=5),
    st.integers(-2, 9),
    st.sampled_from(["min", "max"]),
    st.sampled_from(["<=", ">="]),
)
def test_the_dual_is_worth_the_continuous_relaxation(items, rhs, sense, relation):
    c, row = zip(*items, strict=True)
    program = binary(Program.linear(sense, c, [row], [rhs], [relation]))
    exercise, relaxed = posed("lagrangian-cuts", Problem(program)), program.relaxation()
    steps = exercise.solution.steps
    assert highs_value(relaxed, 1) == (pytest.approx(float(steps[-1].theta)) if steps else None)
    assert corrige(exercise)
    assert score(marked(exercise)) == 100
