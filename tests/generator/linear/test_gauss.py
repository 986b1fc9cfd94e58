from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.numbers import matrix
from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

UNIQUE = posed("gauss", "2x + y = 4; x + 2y = 3")
MANY = posed("gauss", "x + y + 2z = 3; x + 2y + 3z = 5; 2x + 3y + 5z = 8")
NONE = posed("gauss", "x + y = 1; 2x + 2y = 5")


def steps(*matrices):
    return [{"matrix": [row.split() for row in rows.split(",")]} for rows in matrices]


def test_a_unique_solution_worked_by_hand():
    assert key(UNIQUE) == {
        "matrices": steps("1 1/2 2, 0 3/2 1", "1 0 5/3, 0 1 2/3"),
        "status": "unique",
        "x": ["5/3", "2/3"],
        "direction": "none",
    }
    assert "une seule solution" in corrige(UNIQUE)


def test_a_line_of_solutions_and_a_contradiction():
    assert (key(MANY)["x"], key(MANY)["direction"]) == (["1", "2", "0"], ["-1", "-1", "1"])
    assert "une infinité de solutions" in corrige(MANY)
    assert (NONE.solution.status, key(NONE)["x"]) == ("infeasible", "none")
    assert "0 = 3, ce qui est absurde" in corrige(NONE)


def test_a_bare_matrix_gives_its_rank_and_a_zero_is_no_pivot():
    exercise = posed("gauss", "matrix = [[0, 1, 2], [1, 1, 1], [1, 2, 3]]")
    assert (key(exercise)["rank"], key(exercise)["direction"]) == ("2", ["1", "-2", "1"])
    assert "un pivot ne peut pas être nul" in corrige(exercise)


@given(
    st.lists(
        st.lists(st.integers(-2, 2), min_size=3, max_size=3).filter(any), min_size=1, max_size=4
    )
)
def test_the_rank_is_that_of_numpy(rows):
    end = posed("gauss", Problem(None, {"matrix": matrix(rows)})).solution.details
    assert len(end.pivots) == np.linalg.matrix_rank(rows) == 3 - len(end.kernel)
    assert all(np.allclose(np.array(rows) @ np.array(v, dtype=float), 0) for v in end.kernel)


@pytest.mark.parametrize(
    "matrices",
    [
        ("0 -3 -2, 1 2 3", "0 1 2/3, 1 0 5/3"),
        ("1 2 3, 0 -3 -2", "1 0 5/3, 0 1 2/3"),
        ("2 1 4, -3 0 -5", "0 1 2/3, 1 0 5/3"),
        ("1 0.5 2, 0 1.5 1", "1 0 1.67, 0 1 0.67"),
    ],
)
def test_other_pivots_swapped_rows_and_decimals_are_right(matrices):
    assert verdicts(marked(UNIQUE, matrices=steps(*matrices))) == {}


def test_any_solution_and_any_direction_are_right():
    assert verdicts(marked(MANY, x=["0", "1", "1"], direction=["2", "2", "-2"])) == {}
    assert verdicts(marked(MANY, direction=["0", "0", "0"])) == {"direction": "wrong"}


def test_one_slip_is_located_and_carried():
    results = marked(UNIQUE, matrices=steps("1 1/2 2, 0 3/2 3", "1 0 1, 0 1 2"), x=["1", "2"])
    assert [(s.verdict, s.cells) for s in results["matrices"].steps] == [
        ("wrong", ((0, 5),)),
        ("carried", ()),
    ]
    assert results["x"].verdict == "carried"


@pytest.mark.parametrize(
    ("matrices", "mistake"),
    [
        (("2 1 4, 0 3/2 1",), "row-not-divided"),
        (("1 1/2 2, 0 5/2 5",), "operation-sign"),
        (("1 1/2 4, 0 3/2 3",), "last-column-kept"),
        (("1 1/2 2, 0 3/2 1", "1 1/2 2, 0 1 2/3"), "rows-above-kept"),
    ],
)
def test_named_mistakes_in_a_pivot(matrices, mistake):
    assert marked(UNIQUE, matrices=steps(*matrices))["matrices"].mistake == mistake


@pytest.mark.parametrize(
    ("exercise", "question", "answer", "mistake"),
    [
        (MANY, "status", "infeasible", "zero-row-absurd"),
        (NONE, "status", "many", "absurd-row-dropped"),
        (MANY, "x", ["3", "0", "0"], "equation-fails"),
        (MANY, "direction", ["1", "1", "1"], "free-column-sign"),
    ],
)
def test_named_mistakes_in_the_reading(exercise, question, answer, mistake):
    assert marked(exercise, **{question: answer})[question].mistake == mistake


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("x + y <= 1; x - y = 0", "equations alone"),
        ("x + y = 1; x >= 0", "restricted"),
        ("matrix = [[0, 0]]", "no pivot"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        posed("gauss", problem)


def test_a_tampered_reduction_is_not_certified():
    assert refuses(MANY, {"status": "unique"})
    assert refuses(UNIQUE, {"x": {"x": Fraction(2), "y": Fraction(0)}})
    assert refuses(NONE, reduced=matrix([[1, 1, 1], [0, 0, 0]]))
