from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.checks import Equivalent
from exopt.core.exercise import Question
from exopt.core.kinds import ProgramKind
from exopt.core.problem_text import parse_problem
from exopt.core.program import Program
from exopt.grader.equivalence import differences
from exopt.render.text import to_text
from exopt.render.wording import Wording
from exopt.solvers.program_search import binary
from tests.grader.copies import exercise, grade, notes

LINEAR = "max 3x + 2y; x + y <= 4; x <= 3; x, y >= 0"
WHOLE = "max x + y; 2x + 2y <= 5; x, y ∈ N"
FLOW = "max a; a - b = 0; b <= 5; a, b >= 0"


def question(key):
    program = parse_problem(key).program
    return Question("model", ProgramKind(program.variables), program, 20, Equivalent())


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (LINEAR, "max 2y + 3x; 0 <= x <= 3; 8 - 2y >= 2x; y >= 0"),
        (LINEAR, "min -0,3x - 0,2y; x + y <= 4; x <= 3; y <= 9; 2x + y <= 7; -x <= 0; y >= 0"),
        (WHOLE, "max x + y; x + y <= 2; x, y >= 0; x, y entiers"),
        ("max x; x + y <= 1; x, y binaires", "max x; x + y <= 1; x, y ∈ N"),
        ("max x; x + y = 1; x, y binaires", "max x; x + y = 1; x binaire; y libre"),
        (FLOW, "max b; a <= b; b <= a; 0 <= a <= 5"),
    ],
)
def test_an_equivalent_model_is_right(key, typed):
    assert grade(question(key), typed).verdict == "correct"


@pytest.mark.parametrize(
    ("key", "typed", "note"),
    [
        (LINEAR, "max 3x + 2y; x + y <= 4; x, y >= 0", "model-allows"),
        (LINEAR, "max 3x + 2y; x + y <= 4; x <= 3", "model-allows"),
        (LINEAR, "max 3x + 2y; x + y <= 4; x <= 2,99; x, y >= 0", "model-forbids"),
        (LINEAR, "max 3x + 2y; x + y <= 4; x <= 3; x, y ∈ N", "model-forbids"),
        (LINEAR, "max 3x + 2y; x + y <= -1; x, y >= 0", "model-forbids"),
        (WHOLE, "max x + y; 2x + 2y <= 5; x, y >= 0", "model-allows"),
    ],
)
def test_the_counter_example_is_in_one_model_and_not_in_the_other(key, typed, note):
    result = grade(question(key), typed)
    x = tuple(result.notes[0].facts["point"].values())
    inside = (result.given.is_feasible(x), question(key).answer.is_feasible(x))
    assert (notes(result), inside) == ([note], (note == "model-allows", note == "model-forbids"))
    assert 0 < result.points < 20


@pytest.mark.parametrize(
    ("objective", "note", "words"),
    [
        ("min 3x + 2y", "wrong-sense", "maximiser"),
        ("max 2x + 3y", "other-objective", "au lieu de"),
        ("", "no-objective", "manque"),
        ("max xy", "not-linear", "pas linéaire"),
    ],
)
def test_a_wrong_objective_is_explained(objective, note, words):
    asked = question(LINEAR)
    result = grade(asked, f"{objective}\nx + y <= 4; x <= 3; x, y >= 0")
    assert (notes(result), result.points) == ([note], 15)
    assert words in to_text(
        Wording().note(exercise(asked, family="simplex"), asked, result.notes[0])
    )


rows = st.lists(
    st.tuples(st.lists(st.integers(-2, 2), min_size=3, max_size=3), st.integers(0, 2)), max_size=2
)


@given(rows, rows, rows)
def test_binary_models_are_told_apart_as_by_enumeration(shared, first, second):
    def model(own):
        A, b = [a for a, _ in (*shared, *own)], [b for _, b in (*shared, *own)]
        return binary(Program.linear("max", [1, 2, 3], A, b))

    given, key = model(first), model(second)
    alike = all(given.is_feasible(x) == key.is_feasible(x) for x in product((0, 1), repeat=3))
    assert (not differences(given, key)) == alike
    assert differences(replace(given, sense="min"), key)
