from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

from exopt.core.errors import InputError
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import draw_exercise, make_exercise, make_settings
from exopt.generator.linear.linearisation import FAMILY
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.render.wording import Wording
from tests.grader.copies import verdicts
from tests.solvers.linear_cases import highs

MEDIAN = 'form = "absolute-value"\nA = [[1], [1]]\nb = [1, 4]\nweights = [1, 2]'
MODEL = "min t1 + 2t2; t1 >= x - 1; t1 >= 1 - x; -t2 <= x - 4 <= t2"


def posed(text):
    return make_exercise(FAMILY, parse_problem(text), make_settings(FAMILY))


def objective(data, x):
    """As the statement defines it; infinite outside the constraints."""
    form = data["form"]
    if "points" in data:
        points = np.array(data["points"])
        fitted, y = points[:, :-1] @ x[:-1] + x[-1], points[:, -1]
        losses = np.maximum(0, 1 - y * fitted) if form == "hinge-loss" else abs(fitted - y)
        return max(losses) if form == "linf-regression" else sum(losses)
    A, b = np.array(data["A"]), np.array(data["b"])
    if form == "max-affine":
        return max(A @ x + b)
    if form == "absolute-value":
        return abs(A @ x - b) @ data["weights"]
    gap = A @ x - b if form == "basis-pursuit" else A.T @ (A @ x - b)
    return sum(abs(x)) if max(abs(gap)) <= data.get("bound", 0) else np.inf


@pytest.mark.parametrize("level", [1, 3])
@pytest.mark.parametrize("case", FAMILY.cases)
def test_the_optimum_is_that_of_the_stated_function_and_of_highs(case, level):
    ex = draw_exercise(FAMILY, make_settings(FAMILY, level, [case]), Random(case))
    solution, data = ex.solution, ex.problem.data
    assert objective(data, np.array(list(solution.x.values()))) == solution.value
    assert highs(solution.details.program) == ("optimal", pytest.approx(solution.value))
    corners = solution.details.corners
    assert [objective(data, np.array(c.x)) for c in corners] == [c.value for c in corners]
    assert [c.value for c in corners].count(solution.value) == 1


@pytest.mark.parametrize("text", [MEDIAN, "min |x - 1| + 2|4 - x|"])
def test_a_weighted_median_worked_by_hand(text):
    found = verdicts(posed(text), {"model": f"{MODEL}; t1, t2 >= 0", "x": "4", "z": "3"})
    assert set(found.values()) == {"correct"}


def test_any_optimum_is_right_when_there_are_several():
    ex = posed(MEDIAN.replace("[1, 2]", "[1, 1]"))
    assert [verdicts(ex, {"x": x})["x"] for x in ("1", "2,5", "5")] == [
        "correct",
        "correct",
        "wrong",
    ]


@pytest.mark.parametrize(
    ("model", "mistake"),
    [
        ("min t1 + 2t2; t1 >= x - 1; t2 >= x - 4", "one-side-only"),
        ("min t1 + 2t2; t1 >= x - 1; t2 >= x - 4; t >= 0", "one-side-only"),
        (MODEL.replace("2t2", "t2"), "weights-forgotten"),
        (f"{MODEL}; x >= 0", "signs-added"),
    ],
)
def test_each_mistake_is_named(model, mistake):
    ex = posed(MEDIAN)
    result = grade_exercise(ex, {"model": model})["model"]
    assert result.mistake == mistake
    assert Wording().note(ex, ex.questions[0], result.notes[0])


def test_the_optimum_of_a_miscopied_model_is_carried():
    found = verdicts(posed(MEDIAN), {"model": MODEL.replace("4", "5"), "x": "5", "z": "4"})
    assert list(found.values()) == ["partial", "carried", "carried"]


def test_a_tampered_certificate_fails():
    ex = posed(MEDIAN)
    proof, other = ex.solution.certificate, replace(ex.solution, x={"x": F(1)}, value=F(6))
    assert not replace(proof, x=(F(1),)).proves(ex.problem, other)
    assert not replace(proof, weights=(F(1), F(0), F(2), F(0))).proves(ex.problem, ex.solution)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('form = "max-affine"\nA = [[1], [2]]\nb = [0, 0]', "unbounded"),
        ('form = "basis-pursuit"\nA = [[1, 1], [1, 1]]\nb = [0, 1]', "infeasible"),
        ('form = "hinge-loss"\npoints = [[0, 2]]', "label"),
        (MEDIAN.replace("[1, 2]", "[1, -2]"), "weight"),
        ("min |x - 1| - |x|", "positive weights"),
    ],
)
def test_a_problem_without_an_exercise_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        posed(text)
