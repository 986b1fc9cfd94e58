import pytest
from hypothesis import given, settings

from exopt.core.problem import Problem
from tests.generator.integer.copies import corrige, graded, posed, remarks, score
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
    results = graded(NO_ROUNDING, **answers)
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
        assert score(graded(exercise)) == 100
