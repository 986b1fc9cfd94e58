from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.revised_simplex import column, solved_backwards, solved_forwards
from tests.generator.own_problems import corrige, marked, posed, score, step_verdicts
from tests.solvers.integer_cases import highs_value

PROBLEM = "max 3x1 + 2x2; 2x1 + x2 <= 4; x1 + 2x2 <= 3; x1, x2 >= 0"
EXERCISE = posed("revised-simplex", PROBLEM)
FIELDS = ("y", "reduced", "entering", "d", "step", "leaving", "values", "inverse")


def iteration(text):
    return dict(zip(FIELDS, text.split(" | "), strict=False))


FIRST = iteration("0;0 | 3;2;0;0 | x1 | 2;1 | 2 | e1 | 2;1 | 1/2 0 ; -1/2 1")
SECOND = iteration("3/2;0 | 0;1/2;-3/2;0 | x2 | 1/2;3/2 | 2/3 | e2 | 5/3;2/3 | 2/3 -1/3 ; -1/3 2/3")
LAST = iteration("4/3;1/3 | 0;0;-4/3;-1/3")


def test_the_worked_example():
    A = [[3, 2, 1, 2], [1, 1, 1, 1], [4, 3, 3, 4]]
    program = Program.linear("max", [19, 13, 12, 17], A, [255, 117, 420])
    solution = posed("revised-simplex", Problem(program)).solution
    step = solution.steps[1]
    assert (step.basis.names, step.y, step.entering) == (("x1", "e2", "e3"), (F(19, 3), 0, 0), "x3")
    assert (step.d, step.step) == ((F(1, 3), F(2, 3), F(5, 3)), 48)
    assert (tuple(solution.x.values()), solution.value) == ((69, 0, 48, 0), 1887)


def test_iterations_worked_by_hand_earn_full_marks():
    assert score(marked(EXERCISE, iterations=[FIRST, SECOND, LAST], x="5/3;2/3", z="19/3")) == 100
    steps = [
        {**FIRST, "inverse": "", "eta": "2 0 ; 1 1"},
        {**SECOND, "inverse": "", "eta": "1 1/2 ; 0 3/2"},
    ]
    by_factors = posed("revised-simplex", f'{PROBLEM}; @update = "eta-factors"')
    assert score(marked(by_factors, iterations=[*steps, LAST])) == 100


def test_a_slip_is_carried_to_the_final_values():
    steps = [{**FIRST, "values": "2;3/2"}, {**SECOND, "step": "1", "values": "3/2;1"}, LAST]
    results = marked(EXERCISE, iterations=steps, x="3/2;1", z="13/2")
    assert step_verdicts(results["iterations"]) == ["wrong", "carried", "correct"]
    assert (results["x"].verdict, results["z"].verdict) == ("carried", "carried")


@pytest.mark.parametrize(
    ("change", "mistake"),
    [
        ({"y": "3/2;-3/2"}, "wrong-side"),
        ({"reduced": "0;-1/2;3/2;0"}, "reduced-sign"),
        ({"entering": "e1"}, "useless-entry"),
        ({"d": "1;2"}, "column-as-it-is"),
        ({"step": "4"}, "longest-step"),
        ({"values": "7/3;2/3"}, "step-added"),
        ({"inverse": "2 1 ; 1 2"}, "matrix-for-inverse"),
    ],
)
def test_named_mistakes(change, mistake):
    assert marked(EXERCISE, iterations=[FIRST, SECOND | change])["iterations"].mistake == mistake


@settings(max_examples=25)
@given(
    st.data(),
    st.integers(1, 4),
    st.integers(1, 3),
    st.sampled_from(["inverse-update", "eta-factors"]),
)
def test_agrees_with_highs(data, size, height, update):
    def several(values, count):
        return data.draw(st.lists(st.sampled_from(values), min_size=count, max_size=count))

    A = [several([1, 2, -1, 3, 0], size) for _ in range(height)]
    program = Program.linear(
        "max", several([3, 2, 5, 0, -1], size), A, several([4, 6, 0, 9], height)
    )
    exercise = posed("revised-simplex", Problem(program, {"update": update}))
    value, start = exercise.solution.value, exercise.solution.details.form.tableau()
    best = highs_value(program, 1e6)
    assert best > 1e4 if value is None else best == pytest.approx(float(value))
    for step in exercise.solution.steps:
        assert solved_backwards(step.etas, step.basis.costs(start))[-1] == step.y
        assert not step.d or solved_forwards(step.etas, column(start, step.entering))[-1] == step.d
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100
