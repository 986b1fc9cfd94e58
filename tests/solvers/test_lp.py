from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.exercise import PIVOT_RULES
from exopt.core.numbers import vector
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded
from exopt.solvers.lp import another_optimum, solve_lp
from exopt.solvers.simplex import RepeatedBasis, pivot_steps
from exopt.solvers.two_phase import RedundantRow
from tests.solvers.linear_cases import awkward_programs, highs

lp = Program.linear
FIRST = lp("max", [5, 4, 3], [[2, 3, 1], [4, 1, 2], [3, 4, 2]], [5, 11, 8])
CYCLING = lp(
    "max",
    [10, -57, -9, -24],
    [vector(["1/2", "-11/2", "-5/2", 9]), vector(["1/2", "-3/2", "-1/2", 1]), [1, 0, 0, 0]],
    [0, 0, 1],
)
DIET = lp(
    "min",
    [3, 24, 13, 9, 20, 19],
    [[110, 205, 160, 160, 420, 260], [4, 32, 13, 8, 4, 14], [2, 12, 54, 285, 22, 80]]
    + [[int(i == j) for j in range(6)] for i in range(6)],
    [2000, 55, 800, 4, 3, 2, 8, 2, 2],
    [">="] * 3 + ["<="] * 6,
)
WORKSHOP = [[10, 6], [4, 6], [2, 6]]
COURSE = [
    (FIRST, "2 0 1", "13", "1 0 1"),
    (
        lp("max", [1, 5, 1], [[1, 3, 1], [-1, 0, 3], [2, 4, -1], [1, 3, -1]], [3, 2, 4, 2]),
        *("0 5/6 1/2", "14/3", "4/3 0 0 1/3"),
    ),
    (lp("max", [80, 60], WORKSHOP, [45, 36, 27]), "9/4 15/4", "405", "15/2 0 5/2"),
    (
        lp("max", [19, 13, 12, 17], [[3, 2, 1, 2], [1, 1, 1, 1], [4, 3, 3, 4]], [255, 117, 420]),
        *("69 0 48 0", "1887", None),
    ),
    (
        lp("max", [4, 1, 5, 3], [[1, -1, -1, 3], [5, 1, 3, 8], [-1, 2, 3, -5]], [1, 55, 3]),
        *("0 14 0 5", "29", "11 0 6"),
    ),
    (lp("max", [-2, -1], [[-2, -3], [3, 4]], [-19, 32]), "0 19/3", "-19/3", None),
    (
        lp("min", [-80, -60], [*WORKSHOP, [1, 0]], [45, 36, 27, 2], ["=", "<=", "<=", ">="]),
        *("9/4 15/4", "-405", "-15/2 0 -5/2 0"),
    ),
    (DIET, "4 0 0 9/2 2 0", "185/2", None),
    (CYCLING, "1 0 1 0", "1", None),
    (lp("max", [2, 1], [[1, -1], [1, 1]], [0, 4]), "2 2", "6", None),
]


@pytest.mark.parametrize("rule", PIVOT_RULES)
@pytest.mark.parametrize(("program", "x", "z", "y"), COURSE)
def test_course_examples(program, x, z, y, rule):
    solution = solve_lp(program, rule=rule)
    assert tuple(solution.x.values()) == vector(x.split())
    assert solution.value == F(z)
    assert y is None or solution.duals == vector(y.split())
    assert solution.certificate.proves(Problem(program), solution)


def test_the_trace_of_the_first_example():
    first, _ = pivot_steps(solve_lp(FIRST, trace=True).steps)
    assert first.result.value == F(25, 2)


def test_a_cycle_is_noticed_and_left():
    steps = solve_lp(CYCLING, trace=True).steps
    assert [step.length for step in steps if isinstance(step, RepeatedBasis)] == [6]


def test_a_zero_ratio_wins():
    step = solve_lp(lp("max", [2, 1], [[1, -1], [1, 1]], [0, 4]), trace=True).steps[0]
    assert (step.entering, step.row) == ("x1", 0)


def test_statuses():
    assert solve_lp(lp("max", [2, 1], [[-1, 1], [1, -2]], [1, 2])).status == "unbounded"
    assert solve_lp(lp("max", [2, -1], [[1, -1], [-1, 1]], [1, -2])).status == "infeasible"


def test_a_redundant_row_is_named():
    program = lp("min", [1, 2, 3], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], [4, 3, 7], ["="] * 3)
    solution = solve_lp(program, trace=True)
    (step,) = (step for step in solution.steps if isinstance(step, RedundantRow))
    assert (tuple(solution.x.values()), solution.value) == ((1, 3, 0), 7)
    assert (step.constraint, step.weights) == (2, (1, 1, 0))


def test_other_optima():
    assert another_optimum(FIRST, vector([2, 0, 1])) is None
    edge = lp("max", [50, 30], WORKSHOP, [45, 36, 27])
    assert another_optimum(edge, vector(["9/2", 0])) == vector(["9/4", "15/4"])


@settings(max_examples=300)
@given(awkward_programs(), st.sampled_from(PIVOT_RULES))
def test_agrees_with_highs(program, rule):
    solution = solve_lp(program, rule=rule)
    status, value = highs(program)
    assert solution.status == status
    assert value is None or float(solution.value) == pytest.approx(value, abs=1e-7)
    assert solution.certificate.proves(Problem(program), solution)


@pytest.mark.parametrize(
    "forged",
    [
        Optimal(vector([2, 0, 1]), vector([1, 0, 2])),
        Optimal(vector([0, 0, 0]), vector([0, 0, 0])),
        Optimal(vector([0, 1, 3]), vector([1, 0, 1])),
        Infeasible(vector([1, 0, 0])),
        Infeasible(vector([-1, 0, 0])),
        Unbounded(vector([0, 0, 0]), vector([1, 0, 0])),
        Unbounded(vector([0, 0, 0]), vector([0, 0, 0])),
    ],
)
def test_a_forged_certificate_fails(forged):
    assert not forged.holds(FIRST)


def test_a_certificate_does_not_prove_another_value():
    solution = solve_lp(FIRST)
    assert not solution.certificate.proves(Problem(FIRST), replace(solution, value=F(14)))
