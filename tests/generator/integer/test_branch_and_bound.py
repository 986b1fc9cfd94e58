import pytest
from hypothesis import given, settings

from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, marked, posed, remarks, score
from tests.solvers.integer_cases import WORKED, integer_programs

NO_ROUNDING = posed("branch-and-bound", Problem(WORKED[1][0]))


def test_the_corrige_shows_that_both_roundings_fail():
    text = corrige(NO_ROUNDING)
    assert "(7 ; 7)" in text and "(7 ; 8)" in text
    assert "Aucun de ces points n’est réalisable" in text


@pytest.mark.parametrize(
    ("answers", "mistake"),
    [
        ({"x": "(7 ; 8)", "z": "-15"}, "relaxation-rounded"),
        ({"x": "(7 ; 7,5)", "z": "-14,5"}, "relaxation-kept"),
    ],
)
def test_answers_that_stop_at_the_relaxation(answers, mistake):
    results = marked(NO_ROUNDING, **answers)
    assert (results["x"].mistake, results["z"].mistake) == (mistake, mistake)
    assert "(7" in remarks(NO_ROUNDING, results, "x")


def test_a_variable_named_z_leaves_the_objective_another_letter():
    exercise = posed("branch-and-bound", "max y + 2z; 2y + 3z <= 7; y, z >= 0; y, z entiers")
    assert "Z* = 4" in corrige(exercise)


@settings(max_examples=25)
@given(integer_programs())
def test_any_program_has_a_corrige_whose_answers_earn_full_marks(program):
    if program.integers:
        exercise = posed("branch-and-bound", Problem(program))
        assert "Conclusion" in corrige(exercise)
        assert score(marked(exercise)) == 100


def test_an_empty_node_is_refuted_by_one_row_and_its_bounds():
    rows = "5x1 + 4x2 >= 43; 5x1 + 3x2 >= 40; x1 + 2x2 >= 12"
    text = corrige(posed("branch-and-bound", f"min 7x1 + 5x2; {rows}; x1, x2 >= 0; x1, x2 entiers"))
    # At the corner (6 ; 3), the first row gives 42.
    assert "5x₁ + 4x₂ ≥ 43, x₁ ≤ 6 et x₂ ≤ 3 : multipliées par -1, 5 et 4" in " ".join(text.split())


@pytest.mark.parametrize(
    "rows",
    [
        "x1 + 4x2 <= 23; x1 + 2x2 <= 12",
        "2x1 - 2x2 = 1; x1 <= 2",
        "2x2 - 2x1 <= -1; 2x1 + 2x2 <= 7; 4x2 >= 1",
        "4x2 - 4x1 <= 1; 4x1 + 4x2 <= 5; 4x2 >= 1",
    ],
)
def test_the_sum_shown_at_an_empty_node_is_absurd(rows):
    exercise = posed("branch-and-bound", f"max 4x1 + 10x2; {rows}; x1, x2 >= 0; x1, x2 entiers")
    details = exercise.solution.details
    sums = [details.search.binding(node.bounds) for node in details.nodes if node.x is None]
    assert sums
    for weighted in sums:
        assert all(row.relation in ("=", "<=" if w > 0 else ">=") for row, w in weighted)
        for name in ("x1", "x2"):
            assert sum(w * row.lhs.coefficients([name])[0] for row, w in weighted) == 0
        assert sum(w * row.rhs for row, w in weighted) < 0
