from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exopt.core.errors import InputError
from exopt.core.numbers import dot
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.program_search import binary
from tests.generator.own_problems import corrige, key, marked, posed, score, step_verdicts

PROBLEM = "max 6x1 + 10x2 + 15x3 + 8x4; 2x1 + 3x2 + 4x3 + 2x4 <= 7; x1, x2, x3, x4 binaires"
BY_TABLE = posed("knapsack", PROBLEM + '; @method = "dynamic-programming"')
ROWS = ["0 0 6 6 6 6 6 6", "0 0 6 10 10 16 16 16", "0 0 6 10 15 16 21 25", "0 0 8 10 15 18 23 25"]


def table(*rows):
    return [{"row": row.split()} for row in rows]


def test_an_example_worked_by_hand():
    assert key(BY_TABLE) == {
        "greedy": "23",
        "bound": "79/3",
        "table": table(*ROWS),
        "x": ["0", "1", "1", "0"],
        "z": "25",
    }


@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 6)), min_size=1, max_size=6),
    st.integers(1, 24),
    st.sampled_from(["branching", "dynamic-programming"]),
)
def test_agrees_with_brute_force(items, capacity, method):
    values, weights = zip(*items, strict=True)
    program = binary(Program.linear("max", values, [weights], [capacity]))
    exercise = posed("knapsack", Problem(program, {"method": method}))
    loads = (x for x in product((0, 1), repeat=len(items)) if dot(weights, x) <= capacity)
    assert exercise.solution.value == max(dot(values, x) for x in loads)
    assert "Conclusion" in corrige(exercise)
    assert score(marked(exercise)) == 100


def test_a_slip_in_the_table_is_carried():
    rows = [*ROWS[:2], "0 0 6 10 15 16 21 26", "0 0 8 10 15 18 23 26"]
    results = marked(BY_TABLE, table=table(*rows), z="26")
    assert step_verdicts(results["table"]) == ["correct", "correct", "wrong", "carried"]
    assert (results["table"].steps[2].cells, results["z"].verdict) == (((0, 7),), "carried")


@pytest.mark.parametrize(
    ("name", "answer", "mistake"),
    [
        ("greedy", "25", "sorted-by-value"),
        ("bound", "23", "fraction-left-out"),
        ("bound", "47/2", "ratio-reversed"),
        ("x", "(0 ; 0 ; 1 ; 1)", "greedy-kept"),
        ("table", table("0 0 6 6 12 12 18 18"), "item-reused"),
        ("table", table(*ROWS[:3], "0 0 8 8 14 18 23 24"), "item-forced"),
    ],
)
def test_named_mistakes(name, answer, mistake):
    assert marked(BY_TABLE, **{name: answer})[name].mistake == mistake


def test_a_tree_may_branch_on_an_item_that_is_not_the_cut_one():
    exercise = posed("knapsack", "max 5x1 + 4x2; 2x1 + 3x2 <= 4; x1, x2 binaires")
    tree = [
        {"point": "(1 ; 2/3)", "value": "23/3", "decision": "branch"},
        {"bounds": "x1 = 1", "point": "(1 ; 2/3)", "value": "23/3", "decision": "branch"},
        {"bounds": "x1 = 1, x2 = 1", "decision": "infeasible"},
        {"bounds": "x1 = 1, x2 = 0", "point": "(1 ; 0)", "value": "5", "decision": "integer"},
        {"bounds": "x1 = 0", "point": "(0 ; 1)", "value": "4", "decision": "bound"},
    ]
    assert score(marked(exercise, tree=tree)) == 100


def test_a_table_that_understates_the_optimum_proves_nothing():
    solution = BY_TABLE.solution
    *rows, last = solution.certificate.rows
    low = replace(solution.certificate, rows=(*rows, (*last[:-1], F(23))))
    greedy = replace(solution, value=F(23), x={"x1": 0, "x2": 0, "x3": 1, "x4": 1})
    assert not low.proves(BY_TABLE.problem, greedy)


def test_a_huge_table_is_refused():
    with pytest.raises(InputError, match="branching"):
        posed(
            "knapsack", PROBLEM.replace("<= 7", "<= 9000000") + '; @method = "dynamic-programming"'
        )
