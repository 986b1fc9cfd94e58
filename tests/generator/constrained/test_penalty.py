import math

import pytest
from scipy.optimize import minimize
from sympy import Symbol

from exopt.core.errors import InputError
from tests.generator.constrained.oracles import MINUS, drawn, highs_quadratic
from tests.generator.own_problems import corrige, marked, posed, refuses, verdicts

pytestmark = pytest.mark.filterwarnings("ignore:no sign constraint")

EXTERIOR = "min x^2 + y^2; x + y >= 2"
INVERSE = 'min 4x + y; x >= 1; y >= 2; @penalty = "inverse-barrier"'
LOG = 'min x^2; x >= 1; @penalty = "log-barrier"'
TERMS = {
    "exterior": lambda g: max(g, 0) ** 2,
    "inverse-barrier": lambda g: -1 / g if g < 0 else 1e9,
    "log-barrier": lambda g: -math.log(-g) if g < 0 else 1e9,
}


def penalty(text, **options):
    return posed("penalty", text, **options)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("case", TERMS)
def test_the_path_minimises_the_penalised_function(case, level):
    exercise = drawn("penalty", case, level, notation=MINUS if level == 2 else None)
    program = exercise.problem.program

    def penalised(x):
        sides = (
            (row.lhs.at(program.point(x)) - row.rhs, row.relation) for row in program.constraints
        )
        return program.value(x) + 2 * sum(TERMS[case](g if r == "<=" else -g) for g, r in sides)

    path = [float(entry.subs(Symbol("r"), 2)) for entry in exercise.solution.steps[0].path]
    found = minimize(penalised, [v + 0.05 for v in path], method="Nelder-Mead", tol=1e-7)
    assert path == pytest.approx(found.x, abs=1e-4)
    assert float(exercise.solution.value) == pytest.approx(highs_quadratic(program)[1])


@pytest.mark.parametrize(
    ("text", "gradient", "path", "estimates", "multipliers"),
    [
        (
            EXTERIOR,
            ["2x - 2r(2-x-y)", "2y + 2r(x+y-2)"],
            ["2r/(1+2r)", "1 - 1/(2r+1)"],
            ["4r/(2r+1)"],
            ["2"],
        ),
        (
            INVERSE,
            ["4 - r/(x-1)^2", "1 - r/(2-y)²"],
            ["1 + sqrt(r/4)", "2 + sqrt(r)"],
            ["4", "1"],
            ["4", "1"],
        ),
        (LOG, ["2x - r/(x-1)"], ["(1 + sqrt(1+2r))/2"], ["2r/(sqrt(1+2r) - 1)"], ["2"]),
    ],
)
def test_answers_worked_by_hand_are_right_in_any_form(text, gradient, path, estimates, multipliers):
    exercise = penalty(text)
    results = marked(
        exercise, gradient=gradient, path=path, estimates=estimates, multipliers=multipliers
    )
    assert verdicts(results) == {}
    assert "minimum global" in corrige(exercise)


@pytest.mark.parametrize(
    ("text", "x", "said"),
    [
        ("min x^2 + y^2; x + y = 2", (1, 1), "μ(r)"),
        ("max 4x - x^2; x <= 3", (2,), "λ(r) = 0"),
        ("min x^2 + y^2; x + y >= 2; x >= 1/2", (1, 1), "assez grand"),
        ("min x + y; x, y >= 0", (0, 0), "par l’extérieur"),
        ('min (x - 2)^2; x >= 1; @penalty = "log-barrier"', (2,), "par l’intérieur"),
    ],
)
def test_a_teachers_problem(text, x, said):
    exercise = penalty(text)
    assert tuple(exercise.solution.x.values()) == x
    assert said in corrige(exercise)


def test_a_factor_forgotten_is_named_then_carried():
    results = marked(
        penalty(EXTERIOR),
        gradient=["2x + r(x+y-2)", "2y + r(x+y-2)"],
        path=["r/(r+1)"] * 2,
        estimates=["4r/(r+1)"],
        multipliers=["4"],
    )
    assert results["gradient"].mistake == "square-not-derived"
    assert {results[name].verdict for name in ("path", "estimates", "multipliers")} == {"carried"}


@pytest.mark.parametrize(
    ("text", "answers", "mistake"),
    [
        (EXTERIOR, {"estimates": ["2r/(2r+1)"]}, "factor-two"),
        (EXTERIOR, {"x": ["0", "0"]}, "wrong-limit"),
        (LOG, {"gradient": ["2x + r/(x-1)"]}, "barrier-sign"),
        (LOG, {"path": ["(1 - sqrt(1+2r))/2"]}, "other-root"),
    ],
)
def test_mistakes_are_named(text, answers, mistake):
    assert marked(penalty(text), **answers)[next(iter(answers))].mistake == mistake


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('min x^2; x >= 1; @penalty = "inverse-barrier"', "closed form"),
        ('min x^2 + y^2; x + y = 2; @penalty = "log-barrier"', "no interior"),
        ('min x; x >= 1; y >= 1; @penalty = "log-barrier"', "no minimiser"),
        ("min x + y; x + y >= 1", "several minimisers"),
        ("min x; x <= 1", "no optimum"),
        ('min x^2; x >= 1; @penalty = "log"', "unknown penalty"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        penalty(text)


@pytest.mark.parametrize("text", [EXTERIOR, INVERSE, LOG])
def test_a_path_with_the_right_limit_but_another_speed_is_not_certified(text):
    exercise, r = penalty(text), Symbol("r")
    assert refuses(
        exercise, path=tuple(p.subs(r, 2 * r) for p in exercise.solution.certificate.path)
    )
