from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize_scalar

from exopt.core.errors import InputError, InputWarning
from exopt.core.numbers import vector
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts
from tests.generator.unconstrained.paths import (
    altered,
    convex_quadratics,
    problem_of,
    rows,
    with_step,
)

FIELDS = "gradient direction step point"
ZIGZAG = "min x^2 + 2y^2; @start = [2, 1]; @iterations = 2; @epsilon = 1"
NORMALISED = (
    'min x^2 + 2y^2; @start = [3, 2]; @method = "normalised"; @iterations = 2; @decimals = 3'
)


def gradient(problem):
    return posed("gradient", problem)


def test_two_optimal_steps_worked_by_hand():
    exercise = gradient(ZIGZAG)
    assert key(exercise) == {
        "gradient": ["2x", "4y"],
        "iterates": rows(
            FIELDS,
            (["4", "4"], ["-4", "-4"], "1/3", ["2/3", "-1/3"]),
            (["4/3", "-4/3"], ["-4/3", "4/3"], "1/3", ["2/9", "1/9"]),
        ),
        "value": "2/27",
        "norm": "32/81",
        "stop": "yes",
        "optimum": ["0", "0"],
    }
    assert exercise.solution.status == "stopped"
    assert "est satisfait" in corrige(exercise)


@settings(max_examples=20)
@given(convex_quadratics())
def test_each_step_is_the_one_that_scipy_finds(data):
    A, centre, _ = map(np.array, data)
    for step in gradient(problem_of(*data, iterations=Fraction(2))).solution.steps:
        error = np.array(step.start, dtype=float) - centre
        d = -A @ error
        found = minimize_scalar(lambda t, e=error, d=d: (e + t * d) @ A @ (e + t * d))
        assert np.allclose(
            np.array(step.point, dtype=float), centre + error + found.x * d, atol=5e-3
        )


@pytest.mark.parametrize(
    ("lines", "last"),
    [
        ('@step = "1/8"; @iterations = 2', ["9/8", "1/4"]),
        ('@step = "1/8"; @method = "predetermined"; @iterations = 2', ["21/16", "3/8"]),
        ('@method = "accelerated"', ["0", "0"]),
    ],
)
def test_the_other_methods_worked_by_hand(lines, last):
    exercise = gradient(f"min x^2 + 2y^2; @start = [2, 1]; {lines}")
    assert key(exercise)["iterates"][-1]["point"] == last
    assert ("y atteint son minimum global" in corrige(exercise)) == (last == ["0", "0"])


def test_a_fixed_step_is_compared_with_its_bound():
    exercise = gradient("min x^2 + x*y + 2y^2; @start = [2, 1]; @step = 1")
    assert float(exercise.questions[-1].answer) == pytest.approx(2 / (3 + 2**0.5))
    assert "ne converge pas" in corrige(exercise)


def test_normalising_announces_its_rounding_and_is_graded_with_it():
    exercise = gradient(NORMALISED)
    # ‖(6, 8)‖ = 10, then ‖(4.8, 4.8)‖ = 4.8√2.
    assert [step["point"] for step in key(exercise)["iterates"]] == [
        ["2.4", "1.2"],
        ["2.047", "0.847"],
    ]
    assert altered(exercise, 1, point=["2,04645", "0,84645"]).verdict == "correct"
    assert altered(exercise, 1, point=["2,07", "0,847"]).steps[1].cells == ((3, 0),)
    assert altered(exercise, 0, direction=["-6", "-8"], step="1/10").verdict == "correct"
    assert altered(exercise, 0, direction=["-6", "-8"]).mistake == "not-normalised"


@pytest.mark.parametrize(
    ("direction", "step"), [(["-1", "-1"], "4/3"), (["-sqrt(2)/2", "-sqrt(2)/2"], "4sqrt(2)/3")]
)
def test_a_direction_may_be_scaled_if_its_step_is(direction, step):
    exercise = gradient(ZIGZAG)
    assert altered(exercise, 0, direction=direction, step=step).verdict == "correct"
    assert altered(exercise, 0, direction=direction).mistake == "step-not-scaled"


def test_stepping_along_the_gradient_is_named_and_charged_once():
    steps = rows(
        FIELDS,
        (["4", "4"], ["4", "4"], "1/3", ["10/3", "7/3"]),
        (["20/3", "28/3"], ["-20/3", "-28/3"], "37/123", ["490/369", "-175/369"]),
    )
    results = marked(gradient(ZIGZAG), iterates=steps, value="301350/136161")
    assert results["iterates"].mistake == "ascent"
    assert [step.cells for step in results["iterates"].steps] == [((1, 0), (1, 1)), ()]
    assert verdicts(results) == {"iterates": "partial", "value": "carried"}


def test_a_slip_in_the_formula_is_carried_through_the_iterates():
    exercise = gradient('min x^2 + 2y^2 - 2x; @start = [2, 1]; @step = "1/8"; @iterations = 1')
    steps = rows(FIELDS, (["6", "4"], ["-6", "-4"], "1/8", ["5/4", "1/2"]))
    results = marked(exercise, gradient=["2x + 2", "4y"], iterates=steps, optimum=["-1", "0"])
    assert {results[name].verdict for name in ("iterates", "optimum")} == {"carried"}


@pytest.mark.parametrize(
    ("problem", "at", "fields", "mistake"),
    [
        (ZIGZAG, 1, {"gradient": ["4", "4"]}, "stale-gradient"),
        (ZIGZAG, 0, {"step": "2/3"}, "step-doubled"),
        (ZIGZAG, 0, {"step": "3"}, "step-inverted"),
        (ZIGZAG, 0, {"step": "-1/3"}, "step-sign"),
        (ZIGZAG, 0, {"point": ["-2", "-3"]}, "step-forgotten"),
        (ZIGZAG, 1, {"point": ["14/9", "13/9"]}, "from-start"),
        (NORMALISED, 1, {"step": "1"}, "step-kept"),
        (NORMALISED, 1, {"step": "1/3"}, "step-index"),
        (
            'min x^2 + 2y^2; @start = [2, 1]; @method = "accelerated"',
            2,
            {"direction": ["-4/9", "-4/9"]},
            "no-shortcut",
        ),
        (
            'min x^2 + 2y^2; @start = [2, 1]; @method = "accelerated"',
            2,
            {"direction": ["-4/9", "4/9"]},
            "wrong-shortcut",
        ),
        ("max -x^2 - 2y^2; @start = [2, 1]", 0, {"direction": ["4", "4"]}, "ascent"),
    ],
)
def test_named_mistakes_in_the_iterates(problem, at, fields, mistake):
    assert altered(gradient(problem), at, **fields).mistake == mistake


@pytest.mark.parametrize(
    ("question", "answer", "mistake"),
    [
        ("gradient", ["4x - 6", "4y"], "cross-term-forgotten"),
        ("gradient", ["2x + 2y - 6", "2x + 2y"], "exponent-forgotten"),
        ("optimum", ["-2", "1"], "optimum-sign"),
        ("norm", "9/4", "sum-squared"),
        ("bound", "1/6", "bound-halved"),
        ("bound", "1", "bound-smallest"),
    ],
)
def test_named_mistakes_in_the_other_answers(question, answer, mistake):
    exercise = gradient(
        'min 2x^2 + 2x*y + 2y^2 - 6x; @start = [0, 0]; @step = "1/8"; @iterations = 1'
    )
    assert marked(exercise, **{question: answer})[question].mistake == mistake


def test_zeros_earn_nothing():
    zeros = rows(FIELDS, *[(["0", "0"], ["0", "0"], "0", ["0", "0"])] * 2)
    results = marked(gradient(ZIGZAG), iterates=zeros, value="0", norm="0")
    assert [results[name].points for name in ("iterates", "value", "norm")] == [0, 0, 0]


def test_an_irrational_step_is_rounded_and_said_to_be():
    # The first step of this classic is 0.0615 (Bazaraa, Sherali and Shetty give 0.062).
    exercise = gradient("min (x - 2)^4 + (x - 2y)^2; @start = [0, 3]; @iterations = 1")
    assert key(exercise)["iterates"][0]["step"] == "0.0615"
    assert exercise.questions[1].rounding.absolute == Fraction(1, 1000)
    assert "ne prouvent pas" in corrige(exercise)


def test_a_function_that_is_no_polynomial_takes_an_imposed_step():
    exercise = gradient("min exp(x) + y^2 - x; @start = [1, 1]; @step = 1; @iterations = 1")
    assert key(exercise)["iterates"][0]["point"] == ["-0.7183", "-1"]
    assert "−0,7183" in corrige(exercise).replace("-", "−")


def test_a_start_in_an_unusual_order_is_spelt_out():
    with pytest.warns(InputWarning, match="y = 1, x = 2"):
        gradient("min y^2 + 2x^2; @start = [1, 2]")


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("min x^2 + y^2", "--start"),
        ("min x^2 + y^2; x + y >= 1; @start = [1, 1]", "constraints"),
        ("min x^2 + y^2; @start = [0, 0]", "starting point"),
        ("min x^2 - y^2; @start = [1, 2]", "unbounded"),
        ("min x^8 + y^8; @start = [3, 2]; @step = 1; @iterations = 12", "go beyond"),
        ("min x - ln(x); @start = 3; @step = 9", "undefined"),
        ("min exp(exp(exp(x))); @start = 9; @step = 1", "too large"),
        ("min exp(x) + x^2; @start = 1", "needs a polynomial"),
        ("min x^2; @start = 1; @iterations = 1000", "from 1 to 12"),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(InputError, match=reason):
        gradient(problem)


def test_a_tampered_run_is_not_certified():
    exercise = gradient(ZIGZAG)
    assert refuses(exercise, {"status": "optimal"})
    assert refuses(exercise, method="fixed")
    assert refuses(exercise, with_step(exercise, 1, gradient=vector([1, -1])))
    halved = with_step(
        exercise, 1, step=Fraction(1, 6), point=vector(["4/9", "-1/9"]), value=Fraction(2, 9)
    )
    assert refuses(
        exercise,
        halved | {"x": {"x": Fraction(4, 9), "y": Fraction(-1, 9)}, "value": Fraction(2, 9)},
    )
