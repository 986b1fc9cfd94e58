"""Trees worked by hand on max x1 + 10x2 under x1 + 4x2 ≤ 21 and −x1 + 2x2 ≤ 5."""

import pytest

from tests.generator.own_problems import key, marked, posed, remarks, score, step_verdicts
from tests.simulation.trees import simulate

PROBLEM = "max x1 + 10x2; x1 + 4x2 <= 21; -x1 + 2x2 <= 5; x1, x2 >= 0; x1, x2 entiers"
EXERCISE = posed("branch-and-bound", PROBLEM)


def node(bounds, point, value, decision):
    return {"bounds": bounds, "point": point, "value": value, "decision": decision}


ROOT = node("", "(11/3 ; 13/3)", "47", "branch")
LEFT = node("x1 <= 3", "(3 ; 4)", "43", "integer")
RIGHT = node("x1 >= 4", "(4 ; 17/4)", "93/2", "branch")
BEST = node(["x1 >= 4", "x2 <= 4"], "(5 ; 4)", "45", "integer")
EMPTY = node(["x1 >= 4", "x2 >= 5"], "", "", "infeasible")
ON_X2 = [ROOT, {**EMPTY, "bounds": "x2 >= 5"}, {**BEST, "bounds": "x2 <= 4"}]


def tree(*nodes, exercise=EXERCISE, **answers):
    return marked(exercise, tree=list(nodes), **answers)


@pytest.mark.parametrize(
    "nodes",
    [
        [ROOT, LEFT, RIGHT, BEST, EMPTY],
        [ROOT, RIGHT, EMPTY, BEST, LEFT],
        [ROOT, RIGHT, BEST, EMPTY, {**LEFT, "decision": "bound"}],
        ON_X2,
        [ROOT, LEFT, RIGHT, {**BEST, "bounds": "x2 <= 4"}, {**EMPTY, "bounds": "x2 > 4"}],
        [{**ROOT, "point": "(3,67 ; 4,33)"}, LEFT, {**RIGHT, "value": "46"}, BEST, EMPTY],
        [{**ROOT, "decision": ""}, {**LEFT, "bounds": "0 <= x1 <= 3"}, RIGHT, BEST, EMPTY],
    ],
    ids=["key", "order", "either-reason", "x2", "last-bound-only", "rounded", "spelling"],
)
def test_any_valid_tree_earns_full_marks(nodes):
    results = tree(*nodes)
    assert (results["tree"].verdict, score(results)) == ("correct", 100)


def test_a_slip_is_located_and_what_follows_is_carried():
    wrong = {**BEST, "point": "(6 ; 4)", "value": "46"}
    results = tree(ROOT, LEFT, RIGHT, wrong, EMPTY, x="(6 ; 4)", z="46")
    assert [step.cells for step in results["tree"].steps] == [(), (), (), ((1, 0),), ()]
    assert (results["x"].verdict, results["z"].verdict) == ("carried", "carried")
    assert score(results) == pytest.approx(100 - 12 * 2 / 5)


def test_a_closing_that_follows_from_a_wrong_value_is_carried():
    results = tree(ROOT, LEFT, {**RIGHT, "value": "85/2", "decision": "bound"}, x="(3;4)", z="43")
    assert results["tree"].steps[2].cells == ((2, 0),)
    assert (results["x"].verdict, score(results)) == ("carried", 96)


def test_wrong_bounds_are_charged_once():
    gap = node("x1 >= 5", "(5 ; 4)", "45", "integer")
    result = tree(ROOT, LEFT, gap)["tree"]
    assert [step.cells for step in result.steps] == [(), (), ((0, 0),)]


@pytest.mark.parametrize(
    ("nodes", "mistake", "quoted"),
    [
        ([ROOT, LEFT, {**RIGHT, "decision": "bound"}], "closed-without-reason", "43"),
        ([ROOT, LEFT, {**RIGHT, "decision": "integer"}], "closed-without-reason", "17/4"),
        ([ROOT, LEFT, node("x1 >= 4", "", "", "infeasible")], "closed-without-reason", "93/2"),
        ([{**ROOT, "decision": "bound"}], "closed-without-reason", "47"),
        ([ROOT, LEFT], "node-left-open", "x₁ ≥ 4"),
        ([ROOT, LEFT, RIGHT], "node-left-open", "x₂ ≤ 4"),
        ([ROOT, LEFT, {**RIGHT, "decision": ""}], "node-left-open", "reste ouvert"),
        ([ROOT, LEFT, node("x1 >= 4", "(4;4)", "44", "integer")], "relaxation-rounded", "17/4"),
    ],
)
def test_named_mistakes(nodes, mistake, quoted):
    results = tree(*nodes)
    assert results["tree"].mistake == mistake
    assert quoted in remarks(EXERCISE, results, "tree")


def test_nothing_is_carried_from_a_tree_left_open():
    results = tree(ROOT, LEFT, x="(3 ; 4)", z="43")
    assert (results["z"].verdict, results["tree"].points) == ("wrong", 60 * 2 / 5)


@pytest.mark.parametrize(
    ("nodes", "x", "z"),
    [
        ([node("", "(0 ; 0)", "0", "integer")], "(0 ; 0)", "0"),
        ([node("", "(1 ; 1)", "11", "integer")], "(1 ; 1)", "11"),
        ([node("", "", "", "infeasible")], "", ""),
        ([node("", "", "", "branch"), node("x1 <= 3", "", "", "bound")], "", ""),
    ],
)
def test_non_work_earns_nothing(nodes, x, z):
    assert score(tree(*nodes, x=x, z=z)) == 0


def test_a_neighbours_tree_earns_nothing():
    other = posed("branch-and-bound", PROBLEM.replace("21", "26").replace("<= 5", "<= 8"))
    assert score(marked(EXERCISE, **key(other))) == 0


def test_points_that_coincide_do_not_make_a_neighbours_tree_real():
    sack = "max {}x1 + {}x2 + {}x3; 3x1 + 4x2 + {}x3 <= 6; x1, x2, x3 binaires"
    own, other = (
        posed("branch-and-bound", sack.format(*n)) for n in [(9, 11, 4, 2), (10, 13, 5, 3)]
    )
    assert marked(own, **key(other))["tree"].points == 0


def test_padding_adds_nothing():
    padded = tree(ROOT, LEFT, LEFT, LEFT, LEFT)["tree"]
    assert step_verdicts(padded) == ["correct", "correct", "wrong", "wrong", "wrong"]
    assert padded.points <= tree(ROOT, LEFT)["tree"].points


def test_a_skipped_node_costs_only_itself():
    for nodes in ([LEFT, RIGHT, BEST, EMPTY], [ROOT, LEFT, BEST, EMPTY]):
        result = tree(*nodes)["tree"]
        assert (set(step_verdicts(result)), result.points) == ({"correct"}, 48)


def test_an_unreadable_field_is_not_wrong():
    result = tree(ROOT, {**LEFT, "value": "4/0"}, RIGHT, BEST, EMPTY)["tree"]
    assert step_verdicts(result) == ["correct", "unreadable", "correct", "correct", "correct"]
    assert result.needs_review


def test_an_imposed_branching_costs_only_the_choice():
    exercise = posed("branch-and-bound", PROBLEM, options={"branching": "smallest-index"})
    result = tree(*ON_X2, exercise=exercise)["tree"]
    assert (result.mistake, step_verdicts(result)[2]) == ("branching-rule-ignored", "carried")
    tied = posed("branch-and-bound", PROBLEM, options={"branching": "most-distant"})
    assert score(tree(*ON_X2, exercise=tied)) == 100


def test_an_imposed_order():
    exercise = posed("branch-and-bound", PROBLEM, options={"order": "depth-first"})
    assert score(tree(ROOT, RIGHT, LEFT, BEST, EMPTY, exercise=exercise)) == 100
    result = tree(ROOT, RIGHT, BEST, LEFT, EMPTY, exercise=exercise)["tree"]
    assert (result.mistake, result.steps[3].cells) == ("order-ignored", ((0, 0),))


def test_a_continuous_variable_is_not_branched_on():
    exercise = posed("branch-and-bound", PROBLEM.replace("x1, x2 entiers", "x1 entiers"))
    assert tree(*ON_X2, exercise=exercise)["tree"].mistake == "continuous-branched"


def test_a_child_may_be_left_out_once_its_parent_is_matched():
    exercise = posed("branch-and-bound", "max x1; 2x1 <= 5; x1 >= 0; x1 entiers")
    nodes = node("", "5/2", "5/2", "branch"), node("x1 <= 2", "2", "2", "integer")
    assert score(tree(*nodes, exercise=exercise)) == 100


def test_another_optimum_of_a_relaxation_is_right():
    exercise = posed("branch-and-bound", "max x + y; x + y <= 3; 2x <= 5; x, y >= 0; x, y entiers")
    assert score(tree(node("", "(1 ; 2)", "3", "integer"), exercise=exercise, x="(2 ; 1)")) == 100


def test_simulated_copies():
    counts = simulate(90)
    assert (counts["valid"], counts["slips"], counts["mistakes"]) == (30, 30, 30)
    assert (counts["full_marks"], counts["located"], counts["named"]) == (30, 30, 30)
