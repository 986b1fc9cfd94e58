import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.core.program import Program
from tests.generator.own_problems import corrige, key, marked, posed, score
from tests.solvers.integer_cases import highs_value

PROBLEM = "min 2u1 + 3u2; u1 - 2u2 >= 1; -2u1 - u2 >= -3; u1, u2 >= 0"
EXERCISE = posed("dual-simplex", PROBLEM, cases=("feasible", "infeasible"))


def tableau(basis, *lines):
    *rows, objective = (line.split() for line in lines)
    return {"basis": basis.split(), "rows": rows, "objective": objective}


FIRST = tableau("e1 e2", "-1 2 1 0 -1", "2 1 0 1 3", "2 3 0 0 0")
LAST = tableau("u1 e2", "1 -2 -1 0 1", "0 5 2 1 1", "0 7 2 0 -2")


def test_the_worked_example_takes_one_pivot():
    final = {"status": "optimal", "x": ["1", "0"], "z": "2", "y": ["2", "0"]}
    assert key(EXERCISE) == {"tableaux": [FIRST, LAST], **final}


def test_a_row_negated_by_half_is_named():
    half = tableau("e1 e2", "1 -2 1 0 -1", "-2 -1 0 1 3", "2 3 0 0 0")
    assert marked(EXERCISE, tableaux=[half])["tableaux"].mistake == "row-half-negated"


def test_an_infeasible_program_is_not_unbounded():
    exercise = posed("dual-simplex", "min x1 + x2; x1 + 2x2 >= 6; x1 + x2 <= 2; x1, x2 >= 0")
    assert key(exercise)["status"] == "infeasible"
    assert marked(exercise, status="unbounded")["status"].mistake == "infeasible-for-unbounded"


def test_an_added_constraint_starts_from_the_optimal_tableau():
    text = 'max x1 + x2; 2x1 + x2 <= 4; x1 + 2x2 <= 3; x1 <= 1; x1, x2 >= 0; @added = "last"'
    answers = key(posed("dual-simplex", text))
    assert answers["tableaux"][0]["rows"][-1] == ["0", "0", "-2/3", "1/3", "1", "-2/3"]
    assert (answers["x"], answers["z"]) == (["1", "1"], "2")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("max x1; x1 <= 3; x1 >= 0", "optimal sign"),
        ('max x1; x1 >= 1; x1 <= 3; x1 >= 0; @added = "last"', "is unbounded"),
    ],
)
def test_a_program_without_a_dual_feasible_start_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("dual-simplex", text)


@settings(max_examples=25)
@given(st.data(), st.integers(1, 3), st.integers(1, 4), st.booleans())
def test_agrees_with_highs(data, size, height, added):
    def several(strategy, count):
        return data.draw(st.lists(strategy, min_size=count, max_size=count))

    A = [several(st.sampled_from([1, 2, -1, 3, 0]), size) for _ in range(height)]
    relations = several(st.sampled_from([">=", "<="]), height)
    c, b = several(st.integers(0, 5), size), several(st.integers(-2, 9), height)
    program = Program.linear("min", c, A, b, relations)
    try:
        exercise = posed("dual-simplex", Problem(program, {"added": "last"} if added else {}))
    except InputError as error:
        assert added and "is infeasible" in str(error)
        return
    value = exercise.solution.value
    assert highs_value(program, 1e4) == (None if value is None else pytest.approx(float(value)))
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100
