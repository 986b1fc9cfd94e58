from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from exopt.core.errors import InputError
from exopt.solvers.transport_start import METHODS
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

SMALL = "costs = [[4, 1], [2, 3]]; supply = [5, 7]; demand = [8, 4]"
MILLS = (
    "costs = [[10, 2, 20, 11], [12, 7, 9, 20], [4, 14, 16, 18]];"
    "supply = [15, 25, 10]; demand = [5, 15, 15, 15]"
)
DEGENERATE = "costs = [[4, 1], [2, 3]]; supply = [5, 7]; demand = [5, 7]"
FIRST = {
    "potentials": [0, -2, 4, 5],
    "reduced": [[0, -4], [0, 0]],
    "entering": "x12",
    "cycle": "x12, x22, x21, x11",
    "theta": 4,
    "plan": [[1, 4], [7, 0]],
}
LAST = {"potentials": [0, -2, 4, 1], "reduced": [[0, 0], [0, 4]]}


def test_an_iteration_worked_by_hand():
    exercise = posed("transport", SMALL)
    results = marked(
        exercise, start=[[5, ""], [3, 4]], start_cost=38, iterations=[FIRST, LAST], cost=22
    )
    assert verdicts(results) == {}
    assert refuses(exercise, {"value": F(21)})
    assert refuses(exercise, u=(F(1), F(-2)))


@pytest.mark.parametrize("method, cost", list(zip(METHODS, (520, 475, 475), strict=True)))
def test_each_starting_method(method, cost):
    exercise = posed("transport", MILLS, options={"start": method})
    assert (exercise.solution.details.start.cost, exercise.solution.value) == (cost, 435)
    assert corrige(exercise)


def test_other_potentials_and_a_cycle_without_its_entering_cell_are_right():
    step = FIRST | {"potentials": [4, 2, 0, 1], "cycle": "x22, x21, x11"}
    assert verdicts(marked(posed("transport", SMALL), iterations=[step, LAST])) == {}


@pytest.mark.parametrize(
    "step",
    [
        {"potentials": [0, -2, 4, 5], "reduced": [[0, -4], [0, 0]], "entering": "x12"},
        {"potentials": [0, 2, 4, 1], "reduced": [[0, 0], [-4, 0]], "entering": "x21"},
    ],
)
def test_a_degenerate_basis_may_be_completed_either_way(step):
    first = step | {"cycle": "x11 x12 x21 x22", "theta": 5, "plan": [[0, 5], [5, 2]]}
    last = {"potentials": [0, 2, 0, 1], "reduced": [[4, 0], [0, 0]]}
    assert verdicts(marked(posed("transport", DEGENERATE), iterations=[first, last])) == {}


def test_either_side_of_a_tie_is_right():
    text = "costs = [[1, 1], [2, 5]]; supply = [5, 7]; demand = [8, 4]"
    exercise = posed("transport", text, options={"start": "least-cost"})
    last = {"potentials": [0, 1, 1, 1], "reduced": [[0, 0], [0, 3]]}
    assert (
        verdicts(marked(exercise, start=[[1, 4], [7, 0]], start_cost=19, iterations=[last])) == {}
    )
    assert marked(exercise, start=[[3, 2], [5, 2]])["start"].verdict == "wrong"


def test_work_from_another_start_is_carried():
    own = key(posed("transport", MILLS, options={"start": "least-cost"}))
    results = marked(posed("transport", MILLS), **own)
    assert results["start"].mistake == "other-method"
    assert (results["start-cost"].verdict, results["iterations"].verdict) == ("carried", "carried")
    assert results["plan"].verdict == "correct"


@pytest.mark.parametrize(
    "change, mistake",
    [
        ({"potentials": [0, 2, 4, 5]}, "potentials-miss"),
        ({"reduced": [[0, 4], [0, 0]]}, "reduced-opposite"),
        ({"entering": "x21"}, "entering-not-best"),
        ({"theta": 5}, "theta-misread"),
        ({"theta": 3}, "theta-misread"),
        ({"plan": [[5, 4], [3, 0]]}, "cycle-half-applied"),
    ],
)
def test_named_mistakes_in_an_iteration(change, mistake):
    results = marked(posed("transport", SMALL), iterations=[FIRST | change, LAST])
    assert results["iterations"].steps[0].mistake == mistake


def test_a_cycle_turns_only_on_the_basis():
    exercise = posed("transport", MILLS)
    first, *others = key(exercise)["iterations"]
    results = marked(exercise, iterations=[first | {"cycle": "x31 x11 x14 x34"}, *others])
    assert results["iterations"].mistake == "cycle-off-basis"


@pytest.mark.parametrize(
    "question, answer, mistake",
    [
        ("start", [[5, 0], [3, 3]], "margin-broken"),
        ("start", [[4, 1], [4, 3]], "method-not-followed"),
        ("plan", [[5, 0], [3, 4]], "plan-not-optimal"),
    ],
)
def test_named_mistakes_in_a_plan(question, answer, mistake):
    assert marked(posed("transport", SMALL), **{question: answer})[question].mistake == mistake


@pytest.mark.parametrize(
    "text, reason",
    [
        ("costs = [[1, 2]]; supply = [1, 2]; demand = [1, 2]", "give it 1"),
        ("costs = [[1]]; supply = [-1]; demand = [1]", "negative"),
        ("costs = [[1]]; supply = [1]", "no 'demand'"),
        (f'{SMALL}; sense = "max"', "minimised"),
    ],
)
def test_bad_tables(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("transport", text)


@settings(max_examples=25)
@given(st.data(), st.sampled_from(METHODS), st.sampled_from(["dantzig", "bland", "free"]))
def test_degenerate_unbalanced_and_rectangular_tables_agree_with_scipy(data, method, rule):
    supply, demand = (data.draw(st.lists(st.integers(0, 4), min_size=1, max_size=4)) for _ in "sd")
    m, n = len(supply), len(demand)
    costs = [[data.draw(st.integers(-2, 6)) for _ in demand] for _ in supply]
    margins = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    shipped = min(sum(supply), sum(demand))
    best = linprog(np.ravel(costs), margins, supply + demand, np.ones((1, m * n)), [shipped])
    text = f"costs = {costs}; supply = {supply}; demand = {demand}"
    exercise = posed("transport", text, options={"start": method}, pivot_rule=rule)
    assert exercise.solution.value == round(best.fun)
    assert corrige(exercise)
