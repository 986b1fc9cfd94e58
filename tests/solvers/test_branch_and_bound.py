from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.problem import Problem
from exopt.core.problem_text import parse_problem
from exopt.solvers import branch_and_bound
from exopt.solvers.branch_and_bound import solve_integer
from exopt.solvers.certificates.closed_tree import Branching, ClosedTree, IntegerRay, Leaf
from exopt.solvers.program_search import BRANCHINGS
from exopt.solvers.tree_search import ORDERS, TreeSummary
from tests.solvers.integer_cases import WORKED, highs_value, integer_programs, pure


def certified(program, *rules):
    solution = solve_integer(program, *rules)
    assert solution.certificate.proves(Problem(program), solution)
    return solution


@pytest.mark.parametrize(("program", "relaxed", "bound", "x", "value"), WORKED)
def test_worked_examples(program, relaxed, bound, x, value):
    solution = certified(program)
    assert (solution.details.root.x, solution.details.root.value) == (relaxed, bound)
    assert (tuple(solution.x.values()), solution.value) == (x, value)


def test_the_first_worked_example_has_three_nodes():
    nodes = certified(WORKED[0][0]).steps
    assert [(node.x, node.value, node.decision) for node in nodes[1:]] == [
        ((1, 2), -8, "integer"),
        ((2, F(7, 3)), -6, "bound"),
    ]


@pytest.mark.parametrize(
    ("rule", "variable"), [("smallest-index", "x1"), ("most-distant", "x2"), ("best-cost", "x3")]
)
def test_each_rule_picks_its_variable(rule, variable):
    program = pure("max", [1, 2, 3], [[5, 0, 0], [0, 2, 0], [0, 0, 4]], [6, 3, 3])
    assert certified(program, rule).steps[0].split.on == (variable,)


@given(integer_programs(), st.sampled_from(BRANCHINGS), st.sampled_from(ORDERS))
def test_agrees_with_highs(program, branching, order):
    solution = certified(program, branching, order)
    if solution.status == "optimal":
        reach = 5 + float(max(map(abs, solution.x.values())))
        assert highs_value(program, round(reach)) == pytest.approx(float(solution.value), abs=1e-4)
    elif solution.status == "infeasible":
        assert highs_value(program, 8) is None
    else:
        assert abs(highs_value(program, 400) - highs_value(program, 100)) > 1


@pytest.mark.parametrize(
    ("text", "status", "value"),
    [
        ("min x; 2x - 2y = 1; x, y >= 0; x, y entiers", "infeasible", None),
        ("max x + y; 2x - 2y = 1; x, y libres; x, y entiers", "infeasible", None),
        ("max x; 2x - 2y = 1; 0 <= x <= 1000000; y >= 0; x, y entiers", "infeasible", None),
        ("max x; 3x - 3y >= 1; 3x - 3y <= 2; x, y >= 0; x, y entiers", "infeasible", None),
        ("min x; x + y - 2u = 1; x - y - 2v = 0; x >= 0; x, y, u, v entiers", "infeasible", None),
        ("max x; 4x - 4y + t = 2; 0 <= t <= 1; x, y >= 0; x, y entiers", "infeasible", None),
        ("max x; 3x - 5y = 1; x, y >= 0; x, y entiers", "unbounded", None),
        ("max t; t - 2x + 2y <= 0; t + 2x - 2y <= 2; x, y, t libres; x, y entiers", "optimal", 0),
        ("min x; 1009x - 997y = 1; x >= 0; y libres; x, y entiers", "optimal", 914),
        (
            "min x; 12223x + 12224y + 36674t = 89643481; x, y, t >= 0; x, y, t entiers",
            "infeasible",
            None,
        ),
    ],
)
def test_programs_on_which_plain_branching_does_not_end(text, status, value):
    solution = certified(parse_problem(text.replace("; ", "\n")).program)
    assert (solution.status, solution.value) == (status, value)


LARGE = pure("max", [24, 26, 28, 30], [[23, 25, 27, 29], [7, 3, 5, 2]], [160, 77])


def test_a_large_tree_is_summarised():
    solution = certified(LARGE)
    assert [type(step) for step in solution.steps] == [TreeSummary]
    assert solution.value == pytest.approx(highs_value(LARGE, 99))


def test_a_limit_is_reported(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "NODE_LIMIT", 3)
    with pytest.raises(InputError, match="limit of 3 nodes"):
        solve_integer(LARGE)


def test_a_tampered_certificate_fails():
    program = WORKED[4][0]
    problem, solution = Problem(program), certified(program)
    root, *rest = solution.certificate.nodes
    (low, left), (high, right) = root.children
    with_gap = Branching(((low, left), (replace(high, rhs=high.rhs + 1), right)))
    one_child = Branching(root.children[:1])
    leaf = next(node for node in rest if isinstance(node, Leaf))
    for nodes in [(with_gap, *rest), (one_child, *rest), (root, *rest[:-1]), (leaf,)]:
        assert not ClosedTree(nodes).proves(problem, solution)
    worse = replace(solution, x={"x1": F(2), "x2": F(3)}, value=F(340))
    for claim in [worse, replace(solution, value=F(405)), replace(solution, status="infeasible")]:
        assert not solution.certificate.proves(problem, claim)
    assert not IntegerRay((F(0), F(0)), (F(1), F(0))).proves(
        problem, replace(solution, status="unbounded")
    )
