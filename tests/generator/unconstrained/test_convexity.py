from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.numbers import Interval
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

INDEFINITE = "min x^2 + 4x*y + y^2 - x"
SINGULAR = "min x^2 - 4x*y + 4y^2 + y"
PARAMETER = 'min x^2 + a*x*y + 4y^2; @parameter = "a"'


def convexity(problem):
    return posed("convexity", problem)


@pytest.mark.parametrize(
    ("problem", "minors", "nature", "shape", "coercive"),
    [
        ("min x^2 + x*y + y^2", ["2", "3"], "positive-definite", "strictly-convex", "yes"),
        ("min -x^2 + x*y - y^2", ["-2", "3"], "negative-definite", "strictly-concave", "no"),
        (SINGULAR, ["2", "0"], "positive-semidefinite", "convex", "no"),
        (INDEFINITE, ["2", "-12"], "indefinite", "neither", "no"),
        ("min x*y", ["0", "-1"], "indefinite", "neither", "no"),
        ("matrix = [[0, 0], [0, -1]]", ["0", "0"], "negative-semidefinite", "concave", "no"),
        (
            "matrix = [[1, 1, 0], [1, 1, 0], [0, 0, -1]]",
            ["1", "0", "0"],
            "indefinite",
            "neither",
            "no",
        ),
    ],
)
def test_verdicts_worked_by_hand(problem, minors, nature, shape, coercive):
    answers = key(exercise := convexity(problem))
    found = [answers[name] for name in ("minors", "nature", "convexity", "coercive")]
    assert found == [minors, nature, shape, coercive]
    assert "réduction de Gauss" in corrige(exercise)


def test_a_parameter_gives_an_open_and_a_closed_interval():
    answers = key(exercise := convexity(PARAMETER))
    assert (answers["nature"], answers["convexity"]) == ("]-4 ; 4[", "[-4 ; 4]")
    assert answers["witness"] == ["2", "1"]
    assert "Sylvester" in corrige(exercise)


def test_convexity_looks_beyond_the_leading_minors():
    answers = key(convexity('min a*y^2 + x; @parameter = "a"'))
    assert (answers["nature"], answers["convexity"]) == ("none", "[0 ; +inf[")


@settings(max_examples=8)
@given(st.integers(1, 4), st.integers(-3, 3), st.integers(1, 4), st.integers(-3, 3))
def test_the_interval_agrees_with_the_eigenvalues(p, q, r, s):
    f = f"{p}x^2 + ({q})x*y + {r}y^2 + ({s})y*z + 2z^2 + a*x*z"
    step = convexity(f'min {f}; @parameter = "a"').solution.steps[0]
    for a in range(-8, 9):
        least = np.linalg.eigvalsh([[2 * p, q, a], [q, 2 * r, s], [a, s, 4]])[0]
        assert (least > 1e-9) == (step.definite is not None and a in step.definite)
        assert (least > -1e-9) == (step.convex is not None and a in step.convex)


@pytest.mark.parametrize(
    ("problem", "witness", "is_right"),
    [
        (INDEFINITE, ["-2", "3"], True),
        (INDEFINITE, ["1", "1"], False),
        (INDEFINITE, ["0", "0"], False),
        (INDEFINITE, "aucune", False),
        (SINGULAR, ["-1", "-1/2"], True),
        ("min -x^2 + 4x*y - y^2", ["1", "0"], False),
        ("min -x^2 + 4x*y - y^2", ["2", "3"], True),
        ("min -x^2 - y^2", "aucune", True),
    ],
)
def test_any_witness_is_right(problem, witness, is_right):
    assert (verdicts(marked(convexity(problem), witness=witness)) == {}) == is_right


def test_a_wrong_hessian_is_carried_to_the_verdicts():
    results = marked(
        convexity("min x^2 + 3x*y + 3y^2"),
        hessian=[["1", "3"], ["3", "3"]],
        minors=["1", "-6"],
        nature="indefinite",
        convexity="neither",
        coercive="no",
    )
    assert results["hessian"].mistake == "coefficients-as-hessian"
    assert [result.verdict for result in results.values()][1:5] == ["carried"] * 4


@pytest.mark.parametrize(
    ("problem", "question", "answer", "mistake"),
    [
        (INDEFINITE, "hessian", [["1", "2"], ["2", "1"]], "half-hessian"),
        (INDEFINITE, "minors", ["2", "2"], "diagonal"),
        (INDEFINITE, "nature", "positive-definite", "positive-diagonal"),
        (INDEFINITE, "witness", ["1", "0"], "same-sign"),
        (SINGULAR, "nature", "positive-definite", "zero-minor"),
        (SINGULAR, "coercive", "yes", "convex-so-coercive"),
        ("min -x^2 - y^2", "nature", "indefinite", "alternating-minors"),
        ("min x^2 + 2x*y + y^2 - z^2", "nature", "positive-semidefinite", "leading-minors-only"),
        (PARAMETER, "nature", "[-4 ; 4]", "border-kept"),
        (PARAMETER, "convexity", "]-4 ; 4[", "border-dropped"),
    ],
)
def test_named_mistakes(problem, question, answer, mistake):
    assert marked(convexity(problem), **{question: answer})[question].mistake == mistake


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("min x^4 + y^2", "not quadratic"),
        ("matrix = [[1, 2], [3, 4]]", "symmetric"),
        ('min a^2*x^2; @parameter = "a"', "first power"),
        ('min a*x^2; @parameter = "m"', "unknown parameter"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        convexity(problem)


def test_a_tampered_verdict_is_not_certified():
    exercise = convexity(SINGULAR)
    assert refuses(exercise, {"status": "strictly-convex"})
    assert refuses(exercise, squares=((Fraction(2), (Fraction(1), Fraction(2))),))
    assert refuses(convexity(PARAMETER), definite=Interval(Fraction(-4), Fraction(4)))
