"""The two-phase and big-M families."""

from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.exercise import PIVOT_RULES
from exopt.core.problem import Problem
from tests.generator.own_problems import corrige, key, marked, posed, verdicts
from tests.solvers.linear_cases import awkward_programs, highs

WORKSHOP = "min -80x - 60y;10x + 6y = 45;4x + 6y <= 36;2x + 6y <= 27;x >= 2;x, y >= 0"
EMPTY = "max 2x1 - x2;x1 - x2 <= 1;-x1 + x2 <= -2;x1, x2 >= 0"


def test_three_cells_in_one_column():
    ex = posed("two-phase", WORKSHOP)
    tableaux = key(ex)["phase2"]
    last = tableaux[-1]
    order = [last["basis"].index(name) for name in ("e4", "e2", "y", "x")]
    last["basis"], last["rows"] = ["e4", "e2", "y", "x"], [last["rows"][i] for i in order]
    lines = [*last["rows"], last["objective"]]
    assert [line[3] for line in lines] == ["-1/8", "-3/4", "5/24", "-1/8", "5/2"]
    for line, printed in zip(lines, ["-3/5", "-18/5", "5/24", "-1/8", "5/4"], strict=True):
        line[3] = printed
    results = marked(ex, phase2=tableaux, x="9/4 ; 15/4", z="-405")
    *earlier, final = results["phase2"].steps
    assert {step.verdict for step in earlier} == {"correct"}
    assert final.cells == ((0, 3), (1, 3), (4, 3))
    assert verdicts(results) == {"phase2": "partial"}


def test_an_objective_not_priced_out_is_named_unless_it_is_a_draft():
    ex = posed("two-phase", WORKSHOP)
    tableaux = key(ex)["phase1"]
    draft = {**tableaux[0], "objective": "0 0 0 0 0 1 1 0"}
    assert verdicts(marked(ex, phase1=[draft, *tableaux])) == {}
    assert marked(ex, phase1=[draft, *tableaux[1:]])["phase1"].mistake == "not-priced-out"


def test_a_slip_at_the_end_of_phase_one_is_carried_into_phase_two():
    ex = posed("two-phase", "max -2x1 - x2;-2x1 - 3x2 <= -19;3x1 + 4x2 <= 32;x1, x2 >= 0")
    first, second = deepcopy(key(ex)["phase1"]), deepcopy(key(ex)["phase2"])
    assert first[-1]["rows"][1][-1] == "20/3"
    first[-1]["rows"][1][-1] = second[0]["rows"][1][-1] = "5"
    results = marked(ex, phase1=first, phase2=second, x="0 ; 19/3", z="-19/3")
    assert verdicts(results) == {"phase1": "partial", "phase2": "carried"}


def test_the_redundant_row_is_named():
    text = "min x1 + 2x2 + 3x3;x1 + x2 = 4;x2 + x3 = 3;x1 + 2x2 + x3 = 7;x1, x2, x3 >= 0"
    assert "La contrainte 3 est redondante" in corrige(posed("two-phase", text))


def test_a_blank_second_phase_is_earned_by_the_first():
    ex = posed("two-phase", EMPTY, cases=("feasible", "infeasible"))
    assert "irréalisable" in corrige(ex)
    assert verdicts(marked(ex, phase1=[])) == {"phase1": "blank", "phase2": "blank"}


def test_big_m_starts_from_symbolic_costs():
    ex = posed("big-m", WORKSHOP)
    tableaux = key(ex)["tableaux"]
    assert tableaux[0]["objective"][:2] == ["-80 - 11M", "-60 - 6M"]
    tableaux[0]["objective"][:2] = ["-11M-80", "-(60+6M)"]
    assert verdicts(marked(ex, tableaux=tableaux, x="9/4 ; 15/4", z="-405")) == {}
    tableaux[0]["objective"] = "-80+11M; -60+6M; 0; 0; -M; 0; 0; 47M"
    assert marked(ex, tableaux=tableaux)["tableaux"].mistake == "penalty-sign"


@pytest.mark.parametrize("family", ["two-phase", "big-m"])
@given(awkward_programs(), st.sampled_from(PIVOT_RULES))
def test_any_program_is_solved_explained_and_graded(family, program, rule):
    ex = posed(family, Problem(program), pivot_rule=rule)
    status, value = highs(program)
    assert ex.solution.status == status
    assert value is None or float(ex.solution.value) == pytest.approx(value, abs=1e-7)
    assert "Conclusion" in corrige(ex)
