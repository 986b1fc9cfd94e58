import pytest
from sympy import sqrt

from exopt.core.errors import InputError
from tests.generator.constrained.oracles import MINUS, drawn, scipy_optimum
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

pytestmark = pytest.mark.filterwarnings("ignore:no sign constraint")

CIRCLE = "min x + 2y; x^2 + y^2 = 5"


def lagrange(text, **options):
    return posed("lagrange", text, **options)


def natures(exercise):
    return {tuple(record["x"]): record.get("nature") for record in key(exercise)["natures"]}


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("case", ["linear", "quadratic"])
def test_drawn_optima_agree_with_scipy(case, level):
    exercise = drawn("lagrange", case, level, options={"sense": "max" if level == 2 else "min"})
    expected = scipy_optimum(exercise.problem.program)
    assert float(exercise.solution.value) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("notation", [None, MINUS])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_natures_depend_on_neither_the_sense_nor_the_convention(sense, notation):
    exercise = lagrange(f"{sense} x^2 + 2y^2 + 6y; x^2 + y^2 = 25", notation=notation)
    # On the circle f = 25 + y² + 6y, for y from −5 to 5.
    assert natures(exercise) == {
        ("-4", "-3"): "minimum",
        ("4", "-3"): "minimum",
        ("0", "-5"): "maximum",
        ("0", "5"): "maximum",
    }
    assert exercise.solution.value == {"min": 16, "max": 80}[sense]


def test_radicals_stay_radicals():
    exercise = lagrange("max x + y + z; x^2 + y^2 + z^2 = 1")
    assert exercise.solution.value == sqrt(3)
    assert "maximum local" in corrige(exercise)
    assert verdicts(marked(exercise, x=["1/sqrt(3)"] * 3, value="1,73")) == {}


def test_a_saddle_on_the_sphere_is_no_extremum():
    exercise = lagrange("min x^2 + 2y^2 + 3z^2; x^2 + y^2 + z^2 = 1")
    assert natures(exercise)["0", "1", "0"] == "neither"
    words = {"neither": "pas d’extremum", "minimum": "minimum local", "maximum": "Maximum local"}
    typed = [record | {"nature": words[record["nature"]]} for record in key(exercise)["natures"]]
    assert verdicts(marked(exercise, natures=typed)) == {}
    assert (
        verdicts(marked(exercise, x=["1", "0", "0"]))
        == verdicts(marked(exercise, x=["-1", "0", "0"]))
        == {}
    )


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("max x*y; x + y = 10", "optimal", "maximum global"),
        ("min x*y; x + y = 10", "unbounded", "non borné"),
        ("min x + y; x*y = 1", "undecided", "rien n’est affirmé"),
        ("min x^3; y - x^2 = 0", "undecided", "ne permet pas de conclure"),
        ("min x^4 + y^4; x - y = 0", "optimal", "même là où le second ordre"),
        ("min (x + 1)^2 + y^2; y^2 - x^3 = 0", "optimal", "point irrégulier"),
        ("min x + y; x - y = 0", "undecided", "aucun candidat"),
        ("min x^2 + z^2; x + y = 1; x + y = 2", "infeasible", "irréalisable"),
    ],
)
def test_only_what_is_proved_is_claimed(text, status, said):
    exercise = lagrange(text)
    assert exercise.solution.status == status
    assert said in corrige(exercise)


@pytest.mark.parametrize(
    ("answers", "mistake"),
    [
        ({"candidates": [["1", "2", "-1/2"]]}, "candidate-missed"),
        ({"candidates": [["1", "2", "1/2"], ["-1", "-2", "-1/2"]]}, "multiplier-sign"),
        ({"candidates": [["-1/2", "-1", "1"]]}, "feasibility-not-checked"),
        ({"x": ["1", "2"]}, "candidates-not-compared"),
        ({"stationarity": ["1 - 2μx", "2 - 2mu y"]}, "lagrangian-sign"),
        (
            {
                "natures": [
                    {"x": ["1", "2"], "value": "5", "nature": "minimum"},
                    {"x": ["-1", "-2"], "value": "-5", "nature": "maximum"},
                ]
            },
            "natures-swapped",
        ),
    ],
)
def test_mistakes_are_named(answers, mistake):
    assert marked(lagrange(CIRCLE), **answers)[next(iter(answers))].mistake == mistake


def test_a_slip_in_a_derivative_is_charged_once():
    """With 8μy for 2μy, the gradients line up at ±(2, 1)."""
    results = marked(
        lagrange(CIRCLE),
        stationarity=["1 + 2mu*x", "2 + 8mu*y"],
        candidates=[["2", "1", "-1/4"], ["-2", "-1", "1/4"]],
        natures=[
            {"x": ["2", "1"], "value": "4", "nature": "maximum"},
            {"x": ["-2", "-1"], "value": "-4", "nature": "minimum"},
        ],
        x=["-2", "-1"],
        value="-4",
    )
    carried = dict.fromkeys(("candidates", "natures", "x", "value"), "carried")
    assert verdicts(results) == {"stationarity": "wrong", **carried}


@pytest.mark.parametrize(
    ("text", "reason"),
    [("min x^2 + y^2; x^2 + y^2 = 1", "infinitely many"), ("min x^2 + y^2; x + y >= 1", "kkt")],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        lagrange(text)


def test_the_other_candidate_is_not_certified():
    exercise = lagrange(CIRCLE)
    worst = exercise.solution.details.tests[1].point
    claim = {"x": {"x": 1, "y": 2}, "value": 5, "multipliers": worst.multipliers}
    assert refuses(exercise, claim, x=worst.x, multipliers=worst.multipliers)
