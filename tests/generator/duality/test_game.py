from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from exopt.core.errors import InputError
from tests.generator.own_problems import corrige, key, marked, posed, refuses, verdicts

HIDING = "matrix = [[2, 0, 0, 1, 1, 0], [0, 2, 0, 1, 0, 1], [0, 0, 2, 0, 1, 1]]"
SQUARE = "matrix = [[3, -1], [-2, 1]]"
REDUCIBLE = "matrix = [[3, -1, 4], [-2, 1, 0], [2, -2, 9]]"


def test_a_game_with_many_optimal_replies():
    exercise = posed("game", HIDING)
    found = key(exercise)
    assert [found[name] for name in ("maximin", "minimax", "value")] == ["0", "1", "2/3"]
    assert found["p"] == ["1/3"] * 3
    for q in (["1/3"] * 3 + [0] * 3, [0] * 3 + ["0,33"] * 3, ["1/6"] * 6):
        assert verdicts(marked(exercise, q=q)) == {}
    assert verdicts(marked(exercise, q=["1/2", "1/2", 0, 0, 0, 0])) == {"q": "wrong"}
    assert corrige(exercise)


def test_two_strategies_each():
    exercise = posed("game", SQUARE)
    assert exercise.solution.x == {"p1": F(3, 7), "p2": F(4, 7), "q1": F(2, 7), "q2": F(5, 7)}
    assert "enveloppe" in corrige(exercise)
    assert refuses(exercise, {"value": F(1, 6)})
    assert refuses(exercise, p=(F(1, 2), F(1, 2)))


def test_a_saddle_point():
    found = key(posed("game", "matrix = [[4, 2, 3], [5, 1, 0]]"))
    assert (found["saddles"], found["value"], found["q"]) == ([["1", "2"]], "2", ["0", "1", "0"])


def test_one_elimination_allows_the_next():
    found = key(posed("game", REDUCIBLE))
    assert (found["dominated"], found["value"]) == (["L3", "C3"], "1/7")


def test_the_program_may_be_written_in_any_equivalent_way():
    text = "max v\nv <= 3p1 - 2p2\nv <= 1 - 2p1\np1 + p2 = 1\np1, p2 >= 0"
    assert verdicts(marked(posed("game", SQUARE), program=text)) == {}


def test_errors_are_carried():
    results = marked(
        posed("game", SQUARE), minima="(-1 ; 1)", maximin="1", p="(1/2 ; 1/2)", value="0"
    )
    assert (results["maximin"].verdict, results["value"].verdict) == ("carried", "carried")


@pytest.mark.parametrize(
    "text, question, answer, mistake",
    [
        (SQUARE, "maxima", "(-2 ; -1)", "best-case"),
        (SQUARE, "maximin", "-2", "worst-guarantee"),
        (SQUARE, "p", "(2/7 ; 5/7)", "players-swapped"),
        (SQUARE, "p", "(3 ; 4)", "not-probabilities"),
        (SQUARE, "q", "(1/2 ; 1/2)", "strategy-exploitable"),
        (SQUARE, "value", "-1", "pure-value"),
        (SQUARE, "program", "max v\n3p1-2p2>=v\n-p1+p2>=v\np1,p2>=0", "total-forgotten"),
        (
            SQUARE,
            "program",
            "max v\n3p1-2p2<=v\n-p1+p2<=v\np1+p2=1\np1,p2>=0",
            "guarantee-reversed",
        ),
        (SQUARE, "program", "max v\n3p1-p2>=v\n-2p1+p2>=v\np1+p2=1\np1,p2>=0", "rows-for-columns"),
        (REDUCIBLE, "dominated", "C3", "dominance-unfinished"),
        (REDUCIBLE, "dominated", "C1", "small-column-removed"),
        ("matrix = [[3, -1], [-2, 1], [3, -2], [-3, 0]]", "dominated", "L3, L4", "weak-dominance"),
    ],
)
def test_named_mistakes(text, question, answer, mistake):
    assert marked(posed("game", text), **{question: answer})[question].mistake == mistake


@pytest.mark.parametrize(
    "text, reason",
    [
        ("matrix = [[1, 2], [3]]", "same length"),
        ("payoffs = [[1]]", "no 'matrix'"),
        (f'{SQUARE}; sense = "min"', "would be ignored"),
    ],
)
def test_bad_tables(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("game", text)


def tables(width):
    return st.lists(
        st.lists(st.integers(-3, 3), min_size=width, max_size=width), min_size=1, max_size=4
    )


@settings(max_examples=25)
@given(st.integers(1, 4).flatmap(tables))
def test_agrees_with_scipy(G):
    # With payoffs shifted to be positive, the value is the inverse of this optimum.
    shifted = [[g + 4 for g in row] for row in G]
    optimum = -linprog([-1] * len(G[0]), shifted, [1] * len(G)).fun
    exercise = posed("game", f"matrix = {G}")
    assert float(exercise.solution.value) == pytest.approx(1 / optimum - 4, abs=1e-9)
    assert corrige(exercise)
