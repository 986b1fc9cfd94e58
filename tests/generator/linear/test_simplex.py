from fractions import Fraction as F

import pytest

from exopt.core.errors import InputError
from exopt.core.exercise import LEVELS, PIVOT_RULES
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from tests.generator.own_problems import corrige, key, marked, posed, verdicts
from tests.solvers.linear_cases import highs

SIMPLEX = get_family("simplex")


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("sense", ["max", "min"])
def test_variants_take_as_many_pivots_with_small_numbers_and_no_tie(level, sense):
    settings = make_settings(SIMPLEX, level, options={"sense": sense})
    for seed in range(15):
        ex = draw_exercise(SIMPLEX, settings, Random(seed))
        tableaux = ex.questions[0].answer
        assert len(tableaux) == {1: 3, 2: 3, 3: 4}[level]
        cells = [cell for t in tableaux for row in (*t.rows, t.objective) for cell in row]
        assert max(cell.denominator for cell in cells) <= (12 if level == 3 else 6)
        for t in tableaux[:-1]:
            costs = [c if sense == "max" else -c for c in t.objective[:-1]]
            assert costs.count(max(costs)) == 1
            j = costs.index(max(costs))
            ratios = [row[-1] / row[j] for row in t.rows if row[j] > 0]
            assert ratios.count(min(ratios)) == 1
        assert highs(ex.problem.program) == ("optimal", pytest.approx(float(ex.solution.value)))


@pytest.mark.parametrize("rule", PIVOT_RULES)
def test_every_rule_is_drawn_stated_and_graded(rule):
    ex = draw_exercise(SIMPLEX, make_settings(SIMPLEX, 2, pivot_rule=rule), Random(1))
    assert "ce tableau est optimal" in corrige(ex)


def test_an_edge_of_optima():
    ex = posed("simplex", "max 50x + 30y;10x + 6y <= 45;4x + 6y <= 36;2x + 6y <= 27;x, y >= 0")
    assert ex.solution.value == 225
    assert "une infinité de solutions optimales" in corrige(ex)
    assert verdicts(marked(ex, x="2,25 ; 3,75")) == {}
    assert verdicts(marked(ex, status="optimal")) == {"status": "wrong"}


def test_an_unbounded_program():
    ex = posed("simplex", "max 2x1 + x2;-x1 + x2 <= 1;x1 - 2x2 <= 2;x1, x2 >= 0")
    assert "non borné" in corrige(ex)
    assert verdicts(marked(ex, z="+inf", y="aucune")) == {}


def test_free_variables_and_a_constant():
    ex = posed("simplex", "min x + 2y + 7;x >= -3;x - y <= 1;y <= 0")
    assert (ex.solution.value, ex.solution.x) == (F(-4), {"x": -3, "y": -4})
    assert "la solution optimale est unique" in corrige(ex)


def test_a_long_trace_is_summarised():
    rows = ";".join(
        " + ".join([*(f"{2 ** (i - j + 1)}x{j}" for j in range(1, i)), f"x{i}"]) + f" <= {5**i}"
        for i in range(1, 6)
    )
    ex = posed("simplex", f"max 16x1 + 8x2 + 4x3 + 2x4 + x5;{rows};x1, x2, x3, x4, x5 >= 0")
    assert "La méthode effectue 31 pivots" in corrige(ex)


def test_an_infeasible_origin_is_refused():
    with pytest.raises(InputError, match="feasible first basis"):
        posed("simplex", "max x;x >= 1;x <= 2;x >= 0")


def test_the_right_reading_of_an_unfinished_tableau_is_no_misreading():
    exercise = posed("simplex", "max 3x1 + 2x2; x1 + x2 <= 4; x1 <= 3; x1, x2 >= 0")
    results = marked(exercise, tableaux=key(exercise)["tableaux"][:1], z="0", y="(0 ; 0)")
    assert [results[name].verdict for name in ("z", "y")] == ["wrong", "wrong"]
    assert [results[name].mistake for name in ("z", "y")] == [None, None]
