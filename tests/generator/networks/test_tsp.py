from dataclasses import replace
from fractions import Fraction as F
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.solvers.certificates.tour import TourTree
from tests.generator.own_problems import corrige, marked, posed, score

# By enumeration, the best tour is 1, 3, 4, 2.
EXERCISE = posed("tsp", "costs = [[0, 1, 5, 9], [1, 0, 9, 6], [7, 9, 0, 1], [9, 4, 1, 0]]")
ROOT = {"point": "2 ; 1 ; 4 ; 3", "value": "4", "decision": "branch"}
BEST = {"point": "3 ; 1 ; 4 ; 2", "value": "11", "decision": "integer"}
OTHER = {"point": "2 ; 4 ; 1 ; 3", "value": "15", "decision": "integer"}


@pytest.mark.parametrize(
    ("best", "other"),
    [
        ("x12 = 0", "x21 = 0"),
        ("x12 = 0", "x12 = 1, x21 = 0"),
        ("x21 = 1, x12 = 0", "x21 = 0"),
        ("x43 = 0", "x34 = 0"),
    ],
)
def test_each_way_of_eliminating_a_subtour_is_right(best, other):
    tree = [ROOT, {**BEST, "bounds": best}, {**OTHER, "bounds": other}]
    assert score(marked(EXERCISE, tree=tree, z="11")) == 100


@pytest.mark.parametrize("tour", [["1", "3", "4", "2", "1"], "1-3-4-2", "4 -> 2 -> 1 -> 3 -> 4"])
def test_a_tour_may_start_anywhere(tour):
    assert marked(EXERCISE, tour=tour)["tour"].verdict == "correct"


@pytest.mark.parametrize(
    ("name", "answer", "mistake"),
    [
        ("tree", [{**ROOT, "decision": "integer"}], "closed-without-reason"),
        ("tree", [ROOT, {**BEST, "bounds": "x12 = 0"}], "node-left-open"),
        ("tour", ["1", "2", "4", "3", "1"], "tour-reversed"),
        ("z", "4", "subtours-kept"),
        ("z", "10", "return-forgotten"),
    ],
)
def test_named_mistakes(name, answer, mistake):
    assert marked(EXERCISE, **{name: answer})[name].mistake == mistake


def test_successors_that_are_no_permutation_are_a_slip_in_that_field():
    tree = [
        ROOT,
        {**BEST, "bounds": "x12 = 0", "point": "3 ; 1 ; 4 ; 1"},
        {**OTHER, "bounds": "x21 = 0"},
    ]
    assert [step.cells for step in marked(EXERCISE, tree=tree)["tree"].steps] == [(), ((1, 3),), ()]


def test_a_tampered_certificate_fails():
    solution = EXERCISE.solution
    root, *leaves = solution.certificate.nodes
    longer = replace(solution, value=F(15), x=dict.fromkeys(["x1_2", "x2_4", "x4_3", "x3_1"], 1))
    subtours = replace(solution, value=F(4), x=dict.fromkeys(["x1_2", "x2_1", "x3_4", "x4_3"], 1))
    assert not any(solution.certificate.proves(EXERCISE.problem, s) for s in (longer, subtours))
    halved = TourTree((replace(root, children=root.children[:1]), *leaves))
    assert not halved.proves(EXERCISE.problem, solution)


def test_a_table_that_is_not_square_is_refused():
    with pytest.raises(InputError, match="not square"):
        posed("tsp", "costs = [[0, 1, 2], [1, 0, 2]]")


@settings(max_examples=25)
@given(st.data(), st.integers(3, 6), st.booleans())
def test_agrees_with_brute_force(data, size, symmetric):
    cost = st.sampled_from([*map(F, range(-1, 9)), F(5, 2), "-", "-"])
    rows = data.draw(
        st.lists(st.lists(cost, min_size=size, max_size=size), min_size=size, max_size=size)
    )
    cities = range(size)
    costs = tuple(
        tuple(rows[j][i] if symmetric and j < i else rows[i][j] for j in cities) for i in cities
    )
    tours = ([costs[t[k - 1]][t[k]] for k in cities] for t in permutations(cities) if t[0] == 0)
    exercise = posed("tsp", Problem(data={"costs": costs}))
    assert exercise.solution.value == min((sum(t) for t in tours if "-" not in t), default=None)
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100
