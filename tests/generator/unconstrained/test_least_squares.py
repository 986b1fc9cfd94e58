from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress

from exopt.core.errors import InputError
from exopt.core.numbers import vector
from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

EXERCISE = posed("least-squares", "x = [0, 1, 2]; y = [1, 1, 4]")


def test_a_line_worked_by_hand():
    assert key(EXERCISE) == {
        "sums": ["3", "6", "5", "9"],
        "equations": [["5", "3", "9"], ["3", "3", "6"]],
        "line": ["3/2", "1/2"],
        "residuals": ["1/2", "-1", "1/2"],
        "error": "3/2",
    }
    assert "strictement convexe" in corrige(EXERCISE)


@given(st.dictionaries(st.integers(-9, 9), st.integers(-20, 20), min_size=2))
def test_the_line_is_that_of_scipy(points):
    problem = Problem(None, {"x": vector(points), "y": vector(points.values())})
    line, found = (
        posed("least-squares", problem).solution.x,
        linregress([*points], [*points.values()]),
    )
    assert (line["a"], line["b"]) == pytest.approx((found.slope, found.intercept))


def test_equations_may_be_scaled_and_swapped():
    assert verdicts(marked(EXERCISE, equations=[["1", "1", "2"], ["-10", "-6", "-18"]])) == {}


def test_one_wrong_sum_is_carried_to_the_end():
    results = marked(
        EXERCISE,
        sums=["3", "6", "5", "8"],
        equations=[["5", "3", "8"], ["3", "3", "6"]],
        line=["1", "1"],
        residuals=["0", "-1", "1"],
        error="2",
    )
    assert [result.verdict for result in results.values()] == ["partial", *["carried"] * 4]


def test_nothing_is_carried_from_other_points():
    other = key(posed("least-squares", "x = [1, 2, 4]; y = [7, 2, 3]"))
    assert sum(result.points for result in marked(EXERCISE, **other).values()) == 0


@pytest.mark.parametrize(
    ("question", "answer", "mistake"),
    [
        ("sums", ["3", "6", "9", "9"], "square-of-sum"),
        ("sums", ["3", "6", "5", "18"], "product-of-sums"),
        ("equations", [["5", "3", "9"], ["3", "1", "6"]], "count-forgotten"),
        ("line", ["1/2", "3/2"], "coefficients-swapped"),
        ("line", ["1/2", "0"], "x-on-y"),
        ("residuals", ["-1/2", "1", "-1/2"], "residual-sign"),
        ("error", "2", "absolute-values"),
        ("error", "1/2", "mean-square"),
    ],
)
def test_named_mistakes(question, answer, mistake):
    assert marked(EXERCISE, **{question: answer})[question].mistake == mistake


def test_points_on_one_vertical_are_refused():
    with pytest.raises(InputError, match="same x"):
        posed("least-squares", "x = [1, 1]; y = [0, 2]")


def test_another_line_is_not_certified():
    other = {"x": {"a": Fraction(1), "b": Fraction(1)}, "value": Fraction(2)}
    assert refuses(EXERCISE, other, residuals=vector([0, -1, 1]))
