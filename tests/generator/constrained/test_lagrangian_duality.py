from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from exopt.core.errors import InputError
from exopt.core.notation import read_notation
from exopt.core.numbers import matrix
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.lagrangian_dual import finite_dual, quadratic_dual
from tests.generator.constrained.oracles import (
    MINUS,
    drawn,
    highs_quadratic,
    numbers,
    quadratic_programs,
)
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

pytestmark = pytest.mark.filterwarnings("ignore:no sign constraint")

CONVEX = "min x^2 + y^2; x + y >= 4"
KNAPSACK = "min -3x1 - 2x2 - x3; 2x1 + 3x2 + 4x3 <= 4; x1, x2, x3 binaires"
FINITE = "min -2x + y; x + y = 3; @points = [[0, 0], [0, 4], [4, 4], [4, 0], [1, 2], [2, 1]]"


def duality(text, **options):
    return posed("lagrangian-duality", text, **options)


def test_a_convex_program_has_a_saddle_point():
    exercise = duality(CONVEX, notation=read_notation({"saddle": "col"}))
    answers = {"minimiser": ["λ/2", "λ/2"], "dual": "4λ - λ²/2", "multipliers": "4", "bound": "8"}
    assert verdicts(marked(exercise, x="(2 ; 2)", **answers)) == {}
    text = corrige(exercise)
    assert "concave" in text and "un col" in text and "selle" not in text


@pytest.mark.parametrize(
    ("text", "multiplier", "bound", "value"),
    [(KNAPSACK, "2/3", "-13/3", -3), (FINITE, "2", "-6", -3)],
)
def test_a_finite_set_may_leave_a_gap(text, multiplier, bound, value):
    exercise = duality(text)
    answers = key(exercise)
    assert (answers["multipliers"], answers["bound"], answers["saddle"]) == (
        [multiplier],
        bound,
        "no",
    )
    assert (exercise.solution.value, Fraction(answers["gap"])) == (value, value - Fraction(bound))
    assert "pas de point selle" in corrige(exercise)


@settings(max_examples=25)
@given(quadratic_programs(definite=True))
def test_the_dual_of_a_definite_program_reaches_its_optimum(program):
    status, value = highs_quadratic(program)
    solution = quadratic_dual(program, "minus")
    assert solution.status == status
    assert solution.certificate.proves(Problem(program), solution)
    if value is not None:
        assert float(solution.details.bound) == pytest.approx(
            value if program.sense == "min" else -value, abs=1e-5
        )


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), max_size=6),
    st.sampled_from(["<=", "="]),
    st.sampled_from(["plus", "minus"]),
)
def test_the_dual_on_a_finite_set_is_the_optimum_over_its_hull(others, relation, convention):
    points = matrix(dict.fromkeys([(1, 0), *others]))
    program = Program.linear("min", [1, 0], [[0, 1]], [0], [relation], ["free"] * 2)
    solution = finite_dual(program, points, convention)
    values, levels = ([float(p[j]) for p in points] for j in (0, 1))
    equal = [[1.0] * len(points), *([levels] if relation == "=" else [])]
    hull = linprog(values, [levels], [0], equal, [1, 0][: len(equal)])
    assert float(solution.details.bound) == pytest.approx(hull.fun)
    assert solution.certificate.proves(Problem(program), solution)


def test_mixed_cases_ask_the_same_questions():
    exercises = [drawn("lagrangian-duality", "no-gap gap", 1, seed) for seed in range(6)]
    assert len({tuple((q.id, q.kind, q.points) for q in ex.questions) for ex in exercises}) == 1
    assert {(ex.settings.case, key(ex)["saddle"]) for ex in exercises} == {
        ("gap", "no"),
        ("no-gap", "yes"),
    }


@pytest.mark.parametrize(
    ("text", "multipliers", "said"),
    [
        ("max 2x - x^2; x <= 3", (0,), "le signe interdit"),
        ("min x^2 + y^2; x + y >= 4; x, y >= 0", (-4, 0, 0), "saut de dualité est nul"),
        ("min x^2; x >= 2; x <= 1", None, "irréalisable"),
        (FINITE, (-2,), "pas de point selle"),
    ],
)
def test_a_teachers_problem_under_the_other_convention(text, multipliers, said):
    exercise = duality(text, notation=MINUS)
    assert exercise.solution.multipliers == multipliers
    assert said in corrige(exercise)


def test_any_maximiser_of_a_flat_dual_is_right():
    """θ = min(2λ, 2, 4 − λ) is 2 from λ = 1 to λ = 2."""
    exercise = duality("min x; y <= 1; @points = [[0, 3], [2, 1], [4, 0]]")
    assert verdicts(marked(exercise, multipliers="3/2")) == {}
    assert marked(exercise, multipliers="3")["multipliers"].verdict == "wrong"


def test_a_wrong_dual_function_is_carried():
    results = marked(
        duality(CONVEX), dual="4λ - λ²", multipliers="2", bound="4", x="(1 ; 1)", value="2"
    )
    carried = dict.fromkeys(("multipliers", "bound", "x", "value"), "carried")
    assert verdicts(results) == {"dual": "wrong", **carried}


@pytest.mark.parametrize(
    ("text", "answers", "mistake"),
    [
        (CONVEX, {"dual": "λ²/2"}, "constraint-term-dropped"),
        (CONVEX, {"minimiser": ["-λ/2", "-λ/2"]}, "lagrangian-sign"),
        (CONVEX, {"x": ["0", "0"]}, "free-minimum"),
        (FINITE, {"bound": "-3"}, "strong-duality-assumed"),
        (FINITE, {"x": ["4", "0"]}, "feasibility-not-checked"),
    ],
)
def test_mistakes_are_named(text, answers, mistake):
    assert marked(duality(text), **answers)[next(iter(answers))].mistake == mistake


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("min x*y; x + y >= 1", "strictly convex"),
        ("min x; x >= 5; @points = [[0], [1]]", "no point"),
        ("min x + y; x + y >= 1; @points = [[0], [1]]", "2 numbers each"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        duality(text)


def test_a_tampered_certificate_fails():
    convex = duality(CONVEX)
    assert refuses(convex, theta=convex.solution.certificate.theta + 1)
    assert refuses(
        duality(FINITE), {"multipliers": numbers("1")}, multiplier=Fraction(1), bound=Fraction(-7)
    )
