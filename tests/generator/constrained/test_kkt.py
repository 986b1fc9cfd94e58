from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from sympy import sqrt

from exopt.core.errors import InputError
from exopt.core.notation import read_notation
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.exam.single import solve
from exopt.render.text import inline_text, to_text
from exopt.solvers.certificates.kkt import ConvexOptimum
from exopt.solvers.kkt import solve_kkt
from exopt.solvers.lagrangian import Lagrangian
from exopt.solvers.lemke import kkt_point
from tests.generator.constrained.oracles import (
    MINUS,
    drawn,
    highs_quadratic,
    numbers,
    quadratic_programs,
    scipy_optimum,
)
from tests.generator.own_problems import WORDING, corrige, key, marked, posed, refuses, verdicts

HALF_PLANE = "min x^2 + y^2; x + y >= 2; y >= -1"
CUSP = "min -x1; x2 <= (1 - x1)^3; x1, x2 >= 0"


def parsed(text):
    return parse_problem(text.replace(";", "\n"))


def kkt(text, **options):
    return posed("kkt", text, **options)


@settings(max_examples=50)
@given(quadratic_programs())
def test_any_convex_quadratic_program_agrees_with_highs(program):
    status, value = highs_quadratic(program)
    solution = solve_kkt(program)
    assert solution.status == status
    assert solution.certificate.proves(Problem(program), solution)
    L = Lagrangian.of(program)
    found = kkt_point(L)
    assert (found is not None) == (status == "optimal")
    if found:
        assert float(solution.value) == pytest.approx(value, abs=1e-4)
        assert program.value(found[0]) == solution.value
        assert ConvexOptimum(*found, 1).holds(program)


@settings(max_examples=6)
@given(quadratic_programs())
def test_any_convex_quadratic_program_is_worded_and_graded(program):
    assert "Les conditions de KKT" in corrige(kkt(Problem(program)))


@pytest.mark.parametrize("case", ["linear", "quadratic", "equalities"])
def test_drawn_optima_agree_with_scipy(case):
    exercise = drawn("kkt", case, 3, options={"sense": "max"})
    expected = scipy_optimum(exercise.problem.program, 3)
    assert float(exercise.solution.value) == pytest.approx(expected, abs=1e-5)


def test_every_active_set_is_rejected_for_its_reason():
    lines = key(kkt(HALF_PLANE))["cases"]
    assert [
        (line["active"], line["x"], line["multipliers"], line["verdict"]) for line in lines
    ] == [
        ("none", ["0", "0"], ["0", "0"], "infeasible"),
        (["1"], ["1", "1"], ["2", "0"], "retained"),
        (["2"], ["0", "-1"], ["0", "-2"], "infeasible"),
        (["1", "2"], ["3", "-1"], ["6", "-8"], "wrong-sign"),
    ]


def test_the_cusp_has_an_optimum_without_multipliers():
    exercise = kkt(CUSP)
    assert (exercise.solution.x, exercise.solution.multipliers) == ({"x1": 1, "x2": 0}, None)
    text = corrige(exercise)
    assert "Weierstrass" in text and "il n’existe pas de multiplicateurs" in text
    assert verdicts(marked(exercise, multipliers=["1", "0", "1"])) == {"multipliers": "wrong"}


@pytest.mark.parametrize(
    ("text", "value", "x"),
    [
        ("min x + y; x^2 + y^2 <= 1", -sqrt(2), (-sqrt(2) / 2, -sqrt(2) / 2)),
        ("max x*y; x + y <= 10; x, y >= 0", 25, (5, 5)),
        ("max x*y; x + y = 10", 25, (5, 5)),
        ("min -x + y; y >= x^2", Fraction(-1, 4), (Fraction(1, 2), Fraction(1, 4))),
        ("min x^4 - 2x^2; x >= 0", -1, (1,)),
        ("max x^2 + y^2; x - y <= 1; x + y <= 3; -3x + y <= 3", 13, (-2, -3)),
        ("min (x - 1)^2 + (y - 2)^2", 0, (1, 2)),
        ("min x^2 + y^2; x + y = 2; 2x + 2y = 4", 2, (1, 1)),
    ],
)
def test_a_teachers_problem_gets_its_exact_optimum(text, value, x):
    exercise = solve(parsed(text))
    assert (exercise.solution.value, tuple(exercise.solution.x.values())) == (value, x)
    assert "global" in corrige(exercise)


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("min x^2; x + y <= -1; x, y >= 0", "infeasible", "elle vaut partout 1"),
        ("min x; x^2 <= -1", "infeasible", "son minimum, 1 > 0"),
        ("min x + y; y >= x^2; x^2 + y^2 <= -1", "infeasible", "son minimum, 1 > 0"),
        # The point of the half-plane nearest to the centre is (2, 2), where g is 8 - 1.
        ("max x*y; x^2 + y^2 <= 1; x + y >= 4; x >= 0", "infeasible", "son minimum, 7 > 0"),
        ("min x; 1 - x^2 - y^2 = 0; x + y = 4", "infeasible", "son minimum, 7 > 0"),
        ("min (x - y)^2 - x; x, y >= 0", "unbounded", "d = (1 ; 1)"),
    ],
)
def test_no_optimum_is_a_result(text, status, said):
    exercise = kkt(text)
    assert exercise.solution.status == status
    assert said in corrige(exercise).replace("\u202f", " ")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("min -x^2; x >= 0", "add bounds"),
        ("min x; y >= x^2 - 1; y <= x^5 + x - 3", "exact|bounds"),
        ("min x + y; x^2 + y^2 <= 1; (x - 5)^2 + y^2 <= 1", "no point satisfies"),
        ("min x^2; x >= 1; x entiers", "integer"),
        ("min mu^2; mu >= 1", "rename"),
    ],
)
def test_what_cannot_be_proved_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        kkt(text)


def test_too_many_active_sets_are_summarised():
    bounds = "; ".join(f"0 <= x{j} <= 3" for j in range(1, 6))
    exercise = kkt(
        "min " + " + ".join(f"(x{j} - {2 * j - 4})^2" for j in range(1, 6)) + f"; {bounds}"
    )
    assert tuple(exercise.solution.x.values()) == (0, 0, 2, 3, 3)
    assert corrige(exercise).count("Cas ") == 1


@pytest.mark.parametrize(
    ("text", "notation", "multipliers", "duals", "lagrangian"),
    [
        ("min x^2 + y^2; x + y >= 2; x - y = 1", None, "2 -1", "2 1", "L = f + λg + μh"),
        ("min x^2 + y^2; x + y >= 2; x - y = 1", MINUS, "-2 1", "2 1", "L = f - λg - μh"),
        ("max -x^2 - y^2; x + y >= 2; x - y = 1", None, "2 -1", "-2 -1", "L = F + λg + μh"),
        ("max -x^2 - y^2; x + y >= 2; x - y = 1", MINUS, "2 -1", "-2 -1", "L = f - λg - μh"),
    ],
)
def test_the_lagrangian_in_force_is_printed_and_signs_the_multipliers(
    text, notation, multipliers, duals, lagrangian
):
    exercise = kkt(text, notation=notation)
    assert (exercise.solution.multipliers, exercise.solution.duals) == (
        numbers(multipliers),
        numbers(duals),
    )
    assert lagrangian in to_text(WORDING.statement(exercise))
    assert verdicts(marked(exercise)) == {}


def test_the_course_names_the_conditions():
    text = corrige(kkt(HALF_PLANE, notation=read_notation({"kkt": "Kuhn-Tucker"})))
    assert "conditions de Kuhn-Tucker" in text and "KKT" not in text


def test_any_optimum_and_any_multipliers_are_right():
    dependent = kkt("min x^2 + y^2; x + y >= 2; 2x + 2y >= 4")
    assert verdicts(marked(dependent, multipliers=["1", "1/2"])) == {}
    assert (
        marked(dependent, multipliers=["4", "-1"])["multipliers"].mistake
        == "negative-multiplier-kept"
    )
    flat = kkt("min (x + y)^2; x + y >= 2; x, y >= 0")
    assert verdicts(marked(flat, x=["1/2", "3/2"])) == {}
    assert marked(flat, x=["3", "-1"])["x"].verdict == "wrong"


def test_lines_come_in_any_order_and_either_fault_rejects():
    exercise = kkt(HALF_PLANE)
    lines = key(exercise)["cases"]
    words = ("non réalisable", "Retenu", "mauvais signe", "mauvais signe")
    lines = [line | {"verdict": word} for line, word in zip(lines, words, strict=True)]
    lines[0]["active"] = "aucun"
    assert verdicts(marked(exercise, cases=lines[::-1])) == {}
    assert marked(exercise, cases=[lines[1]] * 4)["cases"].points < 45 / 3


@pytest.mark.parametrize(
    ("answers", "mistake"),
    [
        ({"x": ["3", "-1"]}, "negative-multiplier-kept"),
        ({"x": ["0", "0"]}, "feasibility-not-checked"),
        ({"multipliers": ["-2", "0"]}, "multiplier-sign"),
        ({"stationarity": ["2x + λ1", "2y + λ1 + λ2"]}, "row-not-reversed"),
        ({"value": "-2"}, "opposite-value"),
    ],
)
def test_mistakes_are_named(answers, mistake):
    assert marked(kkt(HALF_PLANE), **answers)[next(iter(answers))].mistake == mistake


def test_a_multiplier_on_a_slack_constraint_is_named():
    results = marked(kkt("min x^2; x >= 1; x <= 3"), multipliers=["3", "1"])
    assert results["multipliers"].mistake == "complementarity-not-checked"


@pytest.mark.parametrize(
    ("index", "mistake"), [(0, "feasibility-not-checked"), (3, "negative-multiplier-kept")]
)
def test_a_line_wrongly_retained_is_named(index, mistake):
    exercise = kkt(HALF_PLANE)
    lines = key(exercise)["cases"]
    lines[index]["verdict"] = "retained"
    assert [step.mistake for step in marked(exercise, cases=lines)["cases"].steps][index] == mistake


def test_a_slip_in_a_derivative_is_charged_once():
    """With 4y for 2y, the line x + y = 2 gives (4/3, 2/3) and λ₁ = 8/3."""
    exercise = kkt(HALF_PLANE)
    lines = key(exercise)["cases"]
    lines[1] |= {"x": ["4/3", "2/3"], "multipliers": ["8/3", "0"]}
    lines[2]["multipliers"], lines[3]["multipliers"] = ["0", "-4"], ["6", "-10"]
    results = marked(
        exercise,
        stationarity=["2x - lambda1", "4y - lambda1 - lambda2"],
        cases=lines,
        x=["4/3", "2/3"],
        multipliers=["8/3", "0"],
        value="20/9",
    )
    carried = dict.fromkeys(("cases", "x", "multipliers", "value"), "carried")
    assert verdicts(results) == {"stationarity": "wrong", **carried}


@pytest.mark.parametrize(
    ("point", "status", "verdict", "multipliers"),
    [
        ("1, 1", "optimal", "satisfied", ["2", "0"]),
        ("3, -1", "not-optimal", "wrong-sign", ["6", "-8"]),
        ("2, 0", "not-optimal", "no-multipliers", "none"),
        ("0, 0", "not-optimal", "infeasible", ["0", "0"]),
    ],
)
def test_a_given_point(point, status, verdict, multipliers):
    exercise = kkt(f"{HALF_PLANE}; @point = [{point}]")
    answers = key(exercise)
    assert (exercise.solution.status, answers["verdict"], answers["multipliers"]) == (
        status,
        verdict,
        multipliers,
    )
    assert ("pas optimal" in corrige(exercise)) == (status != "optimal")
    in_french = inline_text(WORDING.label(exercise, verdict, exercise.questions[-1]))
    assert verdicts(marked(exercise, verdict=in_french)) == {}


@pytest.mark.parametrize("text", [f"{CUSP}; @point = [1, 0]", "min -x^2; x <= 1; @point = [0]"])
def test_a_given_point_is_not_judged_without_a_theorem(text):
    exercise = kkt(text)
    assert exercise.solution.status == "undecided"
    assert "global" not in corrige(exercise)


def test_a_tampered_certificate_fails():
    convex = kkt(HALF_PLANE)
    vertex, wrong = numbers("3 -1"), numbers("6 -8")
    claim = {"x": {"x": 3, "y": -1}, "value": 10, "multipliers": wrong}
    assert refuses(convex, claim, x=vertex, multipliers=wrong)
    assert refuses(convex, {"value": 3})
    saddle = replace(
        convex.problem.program, objective=parsed("min 3x*y - (x^2 + y^2)/2").program.objective
    )
    assert not convex.solution.certificate.holds(saddle)
    assert refuses(kkt(CUSP), {"x": {"x1": 0, "x2": 0}, "value": 0})
    assert refuses(kkt("min (x - y)^2 - x; x, y >= 0"), ray=numbers("1 0"))
    assert refuses(kkt(f"{HALF_PLANE}; @point = [3, -1]"), direction=numbers("0 -1"))


def test_a_tampered_contradiction_is_not_certified():
    exercise = kkt("min x; x^2 + y^2 <= 1; x + y >= 4")
    assert not refuses(exercise)
    assert refuses(exercise, weights=(1, 0))
    assert refuses(exercise, weights=(1, 0), x=(0, 0))
    assert refuses(exercise, weights=(-1, 0), x=(0, 0))
