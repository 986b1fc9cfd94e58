from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.core.program import Program
from tests.generator.own_problems import corrige, marked, posed, refuses, verdicts
from tests.solvers.linear_cases import highs

ROWS = "10x + 6y <= 45; 4x + 6y <= 36; 2x + 6y <= 27; x, y >= 0"
WORKSHOP = f"max 80x + 60y; {ROWS}"
OPEN = "max 2x1 + x2; -x1 + x2 <= 1; x1 - 2x2 <= 2; x1, x2 >= 0"


def answers(exercise):
    return {question.id: question.answer for question in exercise.questions}


def test_a_workshop():
    exercise = posed("graphical", WORKSHOP)
    found = answers(exercise)
    assert found["vertices"] == ((0, 0), (F(9, 2), 0), (F(9, 4), F(15, 4)), (0, F(9, 2)))
    assert (found["x"], found["z"], found["active"]) == ((F(9, 4), F(15, 4)), 405, {"1", "3"})
    assert exercise.solution.duals == (F(15, 2), 0, F(5, 2))
    assert "La droite (2) ne le touche pas" in corrige(exercise)
    assert refuses(exercise, {"value": 400})


@pytest.mark.parametrize(
    "x, active, verdict",
    [
        ("(9/2 ; 0)", "1", "correct"),
        ("(2,25 ; 3,75)", "(1), (3)", "correct"),
        ("(3 ; 5/2)", "1", "correct"),
        ("(0 ; 15/2)", "1", "wrong"),
    ],
)
def test_every_point_of_an_optimal_edge_is_right(x, active, verdict):
    exercise = posed("graphical", f"max 50x + 30y; {ROWS}")
    assert (answers(exercise)["status"], exercise.solution.value) == ("multiple", 225)
    results = marked(exercise, x=x, active=active)
    assert (results["x"].verdict, results["active"].verdict) == (verdict, "correct")


def test_an_unbounded_program():
    exercise = posed("graphical", OPEN)
    assert answers(exercise)["status"] == "unbounded"
    assert "non borné" in corrige(exercise)
    assert verdicts(marked(exercise, direction="(3 ; 2)")) == {}
    assert marked(exercise, direction="(1 ; 0)")["direction"].mistake == "direction-blocked"
    assert marked(exercise, x="(2 ; 0)")["x"].mistake == "best-vertex-beaten"


def test_an_open_region_may_have_an_optimum():
    text = "min 2x1 + 3x2; x1 + x2 >= 4; x1 + 3x2 >= 6; x1, x2 >= 0"
    exercise = posed("graphical", text, cases=("unbounded-region",))
    assert (answers(exercise)["x"], exercise.solution.value) == ((3, 1), 9)
    assert marked(exercise, status="unbounded")["status"].mistake == "open-region"


def test_an_empty_region_and_its_least_conflicts():
    exercise = posed(
        "graphical", "max 2x1 - x2; x1 - x2 <= 1; -x1 + x2 <= -2; x1 <= 1; x1, x2 >= 0"
    )
    assert "irréalisable" in corrige(exercise)
    found = [
        marked(exercise, conflict=c)["conflict"].verdict
        for c in ("1; 2", "2; 3", "1; 3", "1; 2; 3")
    ]
    assert found == ["correct", "correct", "wrong", "wrong"]


def test_a_false_vertex_is_charged_once():
    results = marked(
        posed("graphical", WORKSHOP),
        vertices="(0;0), (9/2;0), (3/2;5), (0;9/2)",
        values="0 ; 360 ; 420 ; 270",
        x="(3/2 ; 5)",
        z="420",
        active="1 ; 2",
    )
    assert results["vertices"].mistake == "crossing-outside"
    assert verdicts(results) == {"vertices": "partial"} | dict.fromkeys(
        ("values", "x", "z", "active"), "carried"
    )


def test_nothing_follows_from_the_origin_alone():
    results = marked(
        posed("graphical", WORKSHOP),
        vertices="(0;0)",
        values="0",
        x="(0;0)",
        z="0",
        active="aucune",
    )
    assert sum(result.points for name, result in results.items() if name != "intercepts") == 0


@pytest.mark.parametrize(
    "question, answer, mistake",
    [
        ("intercepts", "(0;9/2), (15/2;0), (0;9), (6;0), (0;27/2), (9/2;0)", "axes-swapped"),
        ("vertices", "(0;0), (9/2;0), (2;3), (0;9/2)", "not-a-corner"),
        ("vertices", "(9/2;0), (9/4;15/4), (0;9/2)", "vertex-missed"),
        ("x", "(0 ; 0)", "opposite-optimum"),
        ("x", "(9/2 ; 0)", "vertex-not-best"),
        ("x", "(9 ; 0)", "point-outside"),
        ("active", "1 ; 2 ; 3", "slack-not-active"),
    ],
)
def test_named_mistakes(question, answer, mistake):
    assert marked(posed("graphical", WORKSHOP), **{question: answer})[question].mistake == mistake


def test_three_variables_cannot_be_drawn():
    with pytest.raises(InputError, match="3 variables"):
        posed("graphical", "max x + y + z; x + y + z <= 1; x, y, z >= 0")


small = st.integers(-3, 3)
pairs = st.tuples(small, small).filter(any)


@settings(max_examples=40)
@given(
    st.sampled_from(["min", "max"]),
    pairs,
    st.lists(
        st.tuples(pairs, small, st.sampled_from(["<=", "<=", ">=", "="])), min_size=1, max_size=4
    ),
    st.lists(st.sampled_from([">=0", ">=0", "<=0", "free"]), min_size=2, max_size=2),
)
def test_agrees_with_highs(sense, c, rows, signs):
    program = Program.linear(sense, c, *zip(*rows, strict=True), signs)
    exercise, (status, value) = posed("graphical", Problem(program)), highs(program)
    assert (exercise.solution.status, exercise.solution.value) == (status, pytest.approx(value))
    assert corrige(exercise)
