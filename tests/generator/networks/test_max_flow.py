import json
import math
from fractions import Fraction as F
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow

from exopt.core.errors import InputError
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.networks.max_flow import FAMILY
from exopt.generator.seeding import Random
from exopt.render.figure import Circle, Line
from exopt.render.plot_geometry import distance_to_segment
from exopt.render.views.flows import figure
from tests.generator.own_problems import corrige, marked, posed, refuses, verdicts
from tests.render.test_plot import assert_labels_apart, assert_on_canvas, shapes

DIAMOND = 'arcs = [["s","a",4], ["s","b",3], ["a","b",3], ["a","t",2], ["b","t",4]]'


def paths(*steps):
    return [{"path": path, "amount": amount} for path, amount in steps]


def test_a_network_worked_by_hand():
    exercise = posed("max-flow", DIAMOND)
    assert (exercise.solution.value, exercise.solution.certificate.side) == (6, ("s", "a", "b"))
    assert corrige(exercise)
    assert refuses(exercise, side=("s",))
    assert refuses(exercise, flow=(F(3), F(3), F(0), F(2), F(4)))


def test_any_paths_are_right_even_against_an_arc():
    own = paths(("s-a-b-t", 3), ("s, a, t", 1), ("s b t", 1), ("s → b ← a → t", 1))
    results = marked(posed("max-flow", DIAMOND), paths=own, flow=[4, 2, 2, 2, 4], cut="a, b")
    assert verdicts(results) == {}


def test_stopping_before_a_backward_arc_is_noticed():
    own = paths(("s-a-b-t", 3), ("s-a-t", 1), ("s-b-t", 1))
    results = marked(posed("max-flow", DIAMOND), paths=own, flow=[4, 1, 3, 1, 4], value=5)
    assert (results["paths"].mistake, results["flow"].mistake) == (
        "stopped-early",
        "flow-not-maximal",
    )
    assert results["value"].verdict == "wrong"


def test_too_large_an_amount_is_charged_once():
    own = paths(("s-a-t", 3), ("s-b-t", 3), ("s-a-b-t", 1))
    results = marked(posed("max-flow", DIAMOND), paths=own, flow=[4, 3, 1, 3, 4], value=7)
    assert results["paths"].mistake == "bottleneck-missed"
    assert verdicts(results) == {"paths": "partial", "flow": "carried", "value": "carried"}


@pytest.mark.parametrize(
    "question, answer, mistake",
    [
        ("paths", paths(("s-t", 1)), "not-a-path"),
        ("paths", paths(("a-t", 2)), "not-a-path"),
        ("paths", paths(("s-b-a-t", 2)), "arc-blocked"),
        ("paths", paths(("s-b-t", 3), ("s-b-t", 1)), "arc-blocked"),
        ("flow", [4, 3, 1, 3, 4], "capacity-exceeded"),
        ("flow", [4, 3, 3, 2, 4], "flow-not-conserved"),
        ("cut", "s", "cut-not-minimal"),
        ("cut", "t", "sink-inside"),
    ],
)
def test_named_mistakes(question, answer, mistake):
    assert marked(posed("max-flow", DIAMOND), **{question: answer})[question].mistake == mistake


def test_nodes_may_be_numbers_or_words():
    text = 'arcs = [[1, "Évry", "5/2"], ["Évry", 3, 2], [1, 3, 0.5]]; source = 1; sink = 3'
    exercise = posed("max-flow", text)
    assert exercise.solution.value == F(5, 2)
    assert "Évry" in corrige(exercise)


@pytest.mark.parametrize(
    "text, reason",
    [
        ('arcs = [["s", "t"]]', "must read"),
        ('arcs = [["s", "t", -1]]', "negative"),
        ('arcs = [["s", "t", 1], ["s", "t", 2]]', "add up"),
        ('arcs = [["s", "a-b", 1]]', "cannot name"),
        ('arcs = [["a", "t", 1]]', "set source"),
        ('arcs = [["s", "t", 1]]; sink = "s"', "different"),
        (f"{DIAMOND}; flow = [5, 0, 3, 2, 3]", "between 0 and 4"),
        (f"{DIAMOND}; flow = [1, 0, 0, 0, 0]", "match them"),
    ],
)
def test_bad_networks(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("max-flow", text)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_drawn_network_is_legible(level):
    for seed in range(6):
        network = draw_exercise(
            FAMILY, make_settings(FAMILY, level), Random(seed)
        ).solution.details.network
        drawn = figure(network, network.capacities)
        assert_on_canvas(drawn)
        assert_labels_apart(drawn)
        pieces = [piece for line in shapes(drawn, Line) for piece in pairwise(line.points)]
        for node in shapes(drawn, Circle):
            nearest = min(distance_to_segment(node.centre, *piece) for piece in pieces)
            assert math.isclose(nearest, node.radius, abs_tol=0.1)


nodes = st.integers(0, 5)


@settings(max_examples=20)
@given(
    st.dictionaries(
        st.tuples(nodes, nodes).filter(lambda arc: arc[0] != arc[1]), st.integers(0, 6), max_size=14
    )
)
def test_agrees_with_scipy(arcs):
    arcs = {(0, 1): 3, (4, 5): 3} | arcs
    graph = csr_matrix((list(arcs.values()), tuple(zip(*arcs, strict=True))), (6, 6), dtype="int32")
    listed = json.dumps([[u, v, capacity] for (u, v), capacity in arcs.items()])
    exercise = posed("max-flow", f"arcs = {listed}; source = 0; sink = 5")
    assert exercise.solution.value == maximum_flow(graph, 0, 5).flow_value
    assert corrige(exercise)
