from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from exopt.core.numbers import matrix
from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, key, marked, posed, score, step_verdicts

EXERCISE = posed("assignment", "costs = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]")
FIRST = {"matrix": "2 0 2 ; 1 0 5 ; 0 0 0", "lines": ["L3", "C2"], "smallest": "1"}
LAST = {"matrix": "1 0 1 ; 0 0 4 ; 0 1 0"}


def test_an_example_worked_by_hand():
    answers = {"rows": "3 0 2 ; 2 0 5 ; 1 0 0", "assignment": "(2 ; 1 ; 3)", "z": "5"}
    assert score(marked(EXERCISE, matrices=[FIRST, LAST], **answers)) == 100
    assert score(marked(EXERCISE, matrices=[FIRST, {**LAST, "lines": "L1 L2 L3"}])) == 100


def test_any_smallest_cover_is_right():
    exercise = posed(
        "assignment", "costs = [[0, 2, 3, 4], [0, 5, 6, 7], [1, 0, 0, 2], [3, 4, 5, 0]]"
    )
    start = "0 2 3 4 ; 0 5 6 7 ; 1 0 0 2 ; 3 4 5 0"
    for lines, end in [
        ("L3 L4 C1", "0 0 1 2 ; 0 3 4 5 ; 3 0 0 2 ; 5 4 5 0"),
        ("L3 C1 C4", "0 0 1 4 ; 0 3 4 7 ; 3 0 0 4 ; 3 2 3 0"),
    ]:
        steps = [{"matrix": start, "lines": lines, "smallest": "2"}, {"matrix": end}]
        assert score(marked(exercise, matrices=steps)) == 100


def test_a_slip_in_the_rows_is_carried():
    steps = [{**FIRST, "matrix": "2 0 2 ; 1 0 6 ; 0 0 0"}, {"matrix": "1 0 1 ; 0 0 5 ; 0 1 0"}]
    results = marked(EXERCISE, rows="3 0 2 ; 2 0 6 ; 1 0 0", matrices=steps)
    assert (results["rows"].cells, step_verdicts(results["matrices"])) == (
        ((1, 2),),
        ["carried"] * 2,
    )


@pytest.mark.parametrize(
    ("name", "answer", "mistake"),
    [
        ("rows", "2 1 1 ; 0 0 3 ; 1 2 0", "columns-first"),
        ("matrices", [{"matrix": "3 0 2 ; 2 0 5 ; 1 0 0"}], "columns-not-reduced"),
        ("matrices", [{**FIRST, "lines": "L1 C2"}], "zero-not-covered"),
        ("matrices", [{**FIRST, "lines": "L1 L2 L3"}], "too-many-lines"),
        ("matrices", [FIRST, {"matrix": "1 0 1 ; 0 0 4 ; 0 0 0"}], "crossings-not-raised"),
        ("matrices", [FIRST, {"matrix": "1 1 1 ; 0 1 4 ; 1 1 1"}], "covered-cells-raised"),
        ("matrices", [FIRST, {"matrix": "1 0 1 ; 0 0 4 ; 0 -1 0"}], "crossings-lowered"),
        ("assignment", "(2 ; 2 ; 3)", "column-taken-twice"),
        ("z", "0", "total-of-zeros"),
    ],
)
def test_named_mistakes(name, answer, mistake):
    assert marked(EXERCISE, **{name: answer})[name].mistake == mistake


def test_gains_must_be_turned_into_regrets():
    exercise = posed("assignment", 'costs = [[4, 1], [2, 3]]; sense = "max"')
    results = marked(exercise, rows="3 0 ; 0 1", z="1")
    assert (results["rows"].mistake, results["z"].mistake) == (
        "gains-minimised",
        "total-of-regrets",
    )


def test_either_dummy_column_will_do():
    exercise = posed("assignment", "costs = [[3], [1], [2]]")
    assert key(exercise)["z"] == "1"
    assert {score(marked(exercise, assignment=a)) for a in ("2 ; 1 ; 3", "3 ; 1 ; 2")} == {100}


def test_tampered_potentials_fail():
    proof = EXERCISE.solution.certificate
    shifted = replace(proof, u=(proof.u[0] + 1, proof.u[1] - 1, proof.u[2]))
    assert not shifted.proves(EXERCISE.problem, EXERCISE.solution)


@settings(max_examples=25)
@given(
    st.data(), st.integers(1, 6), st.sampled_from([1, 3, 4, 5, 9]), st.sampled_from(["min", "max"])
)
def test_agrees_with_scipy(data, height, width, sense):
    row = st.lists(st.integers(-3, 9), min_size=width, max_size=width)
    costs = data.draw(st.lists(row, min_size=height, max_size=height))
    exercise = posed("assignment", Problem(data={"costs": matrix(costs), "sense": sense}))
    cells = zip(*linear_sum_assignment(costs, maximize=sense == "max"), strict=True)
    assert exercise.solution.value == sum(costs[i][j] for i, j in cells)
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100
