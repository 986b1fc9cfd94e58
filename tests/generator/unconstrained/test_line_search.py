from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from exopt.core.errors import InputError
from exopt.core.numbers import Interval
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.generator.unconstrained.paths import altered, rows, with_step

FIBONACCI = "min 2x^2 - 9x; @interval = [0, 8]"
DICHOTOMY = f'{FIBONACCI}; @method = "dichotomy"'
BISECTION = f'{FIBONACCI}; @method = "bisection"'
NEWTON = "min x^3 - 6x; @start = 1; @iterations = 2"


def search(problem):
    return posed("line-search", problem)


@pytest.mark.parametrize(
    ("problem", "intervals", "estimate"),
    [
        (FIBONACCI, ["[0 ; 5]", "[0 ; 3]", "[1 ; 3]"], "2"),
        (DICHOTOMY, ["[0 ; 4]", "[1 ; 3]", "[3/2 ; 5/2]"], "2"),
        (BISECTION, ["[0 ; 4]", "[2 ; 4]", "[2 ; 3]"], "5/2"),
    ],
)
def test_intervals_worked_by_hand(problem, intervals, estimate):
    answers = key(exercise := search(problem))
    assert [step["interval"] for step in answers["iterates"]] == intervals
    assert (answers["estimate"], answers["optimum"], answers["error"]) == (estimate, "9/4", "1/4")
    assert "unimodale" in corrige(exercise)


def test_newton_gives_the_fractions_of_heron_and_keeps_the_radical():
    answers = key(exercise := search(NEWTON))
    assert [step["point"] for step in answers["iterates"]] == ["3/2", "17/12"]
    assert (answers["optimum"], answers["error"]) == ("sqrt(2)", "17/12 - sqrt(2)")
    assert "minimum local" in corrige(exercise)


def test_newton_claims_no_minimum_when_it_heads_for_a_maximum():
    exercise = search("min x^3 - 6x; @start = -1")
    assert "optimum" not in key(exercise)
    assert "vise un maximum" in corrige(exercise)


@settings(max_examples=20)
@given(
    st.integers(1, 9), st.integers(1, 30), st.sampled_from(["fibonacci", "dichotomy", "bisection"])
)
def test_the_last_interval_is_short_and_holds_the_minimum_of_scipy(a, b, method):
    lines = f'@interval = [0, 3]; @epsilon = "1/10"; @method = "{method}"'
    last = search(f"min x^4 + {a}x^2 - {b}x; {lines}").solution.steps[-1].interval
    found = minimize_scalar(lambda x: x**4 + a * x**2 - b * x).x
    assert last.low - 1e-3 <= found <= last.high + 1e-3
    assert last.high - last.low <= Fraction(1, 10)


def test_on_a_tie_either_side_is_right():
    exercise = search("min x^2 - 3x; @interval = [0, 3]; @iterations = 1")
    assert {altered(exercise, 0, interval=i).verdict for i in ("[0 ; 2]", "[1 ; 3]")} == {"correct"}


def test_a_wrong_value_is_charged_once():
    steps = rows(
        "probes values interval",
        (["3", "5"], ["9", "5"], "[3 ; 8]"),
        (["5", "6"], ["5", "18"], "[3 ; 6]"),
        (["4", "5"], ["-4", "5"], "[3 ; 5]"),
    )
    results = marked(search(FIBONACCI), iterates=steps, estimate="4", error="7/4")
    assert [step.cells for step in results["iterates"].steps] == [((1, 0),), (), ()]
    assert verdicts(results) == {"iterates": "partial", "estimate": "carried", "error": "carried"}


@pytest.mark.parametrize(
    ("problem", "at", "fields", "mistake"),
    [
        (FIBONACCI, 0, {"interval": "[3 ; 8]"}, "wrong-side"),
        (FIBONACCI, 0, {"interval": "[3 ; 5]"}, "between-probes"),
        (FIBONACCI, 1, {"probes": ["15/8", "25/8"]}, "ratio-kept"),
        (BISECTION, 0, {"values": "-4"}, "f-for-derivative"),
        (BISECTION, 0, {"interval": "[4 ; 8]"}, "wrong-side"),
        (NEWTON, 0, {"point": "1/2"}, "newton-sign"),
        (NEWTON, 0, {"point": "3"}, "newton-inverted"),
        (NEWTON, 0, {"point": "-2/3"}, "newton-on-f"),
    ],
)
def test_named_mistakes(problem, at, fields, mistake):
    assert altered(search(problem), at, **fields).mistake == mistake


def test_digits_kept_in_a_calculator_are_no_mistake():
    exercise = search("min 3x^4 - 12x^3 + 6x^2 - 36x; @start = 4; @decimals = 4")
    t, steps = 4.0, []
    for _ in range(3):
        slope, curvature = 12 * (t - 3) * (t * t + 1), 36 * t * t - 72 * t + 12
        t -= slope / curvature
        steps.append([f"{value:.4f}" for value in (slope, curvature, t)])
    assert verdicts(marked(exercise, iterates=rows("slope curvature point", *steps))) == {}


def test_a_function_that_is_no_polynomial_is_proved_unimodal_and_rounded():
    exercise = search("min exp(x) - 2x; @interval = [0, 2]")
    assert key(exercise)["iterates"][0]["values"] == ["0.617", "0.9903"]
    assert "est dans" in corrige(exercise)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("min x^4 - 2x^2; @interval = [-2, 2]", "single minimum"),
        ("min x^2; @interval = [1, 2]", "single minimum"),
        ("min cos(x); @interval = [1, 11]", "single minimum"),
        ("min x^2 + 1/x; @interval = [-1, 2]", "undefined"),
        ("min x^2; @interval = [2, -1]", "lower end first"),
        ("min x^3 - 2x; @start = 0", "vanishes"),
        ("min x^2 + y^2; @interval = [0, 1]", "several variables"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        search(problem)


def test_a_tampered_search_is_not_certified():
    exercise, newton = search(BISECTION), search(NEWTON)
    wrong_half = with_step(exercise, 2, interval=Interval(Fraction(3), Fraction(4)))
    assert refuses(exercise, wrong_half | {"x": {"x": Fraction(7, 2)}, "value": Fraction(-7)})
    assert refuses(search(FIBONACCI), method="dichotomy")
    assert refuses(newton, with_step(newton, 0, curvature=Fraction(3)))
