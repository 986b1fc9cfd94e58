import pytest
from hypothesis import given, settings

from exopt.core.errors import InputError
from exopt.core.kinds import to_json
from exopt.core.notation import read_notation
from exopt.core.problem import Problem
from exopt.render.text import to_text
from exopt.solvers.pivoting import legal_pivots, pivot
from exopt.solvers.wolfe import wolfe
from tests.generator.constrained.oracles import highs_quadratic, numbers, quadratic_programs
from tests.generator.own_problems import WORDING, corrige, key, marked, posed, refuses, verdicts

# On x1 + x2 = 7 the function is least at (2, 5), where its gradient is (2, 2).
LINE = "min x1^2 + x2^2 - 2x1 - 8x2; x1 + x2 = 7; x1, x2 >= 0"


def typed(exercise, name, tableaux):
    return to_json(next(q.kind for q in exercise.questions if q.id == name), tableaux)


@pytest.mark.parametrize("rule", ["dantzig", "bland", "lexicographic"])
@settings(max_examples=20)
@given(program=quadratic_programs(definite=True, signs=(">=0",)))
def test_any_definite_program_agrees_with_highs(rule, program):
    status, value = highs_quadratic(program)
    solution = wolfe(program, rule)
    assert solution.status == status
    assert solution.certificate.proves(Problem(program), solution)
    if value is not None:
        assert float(solution.value) == pytest.approx(value, abs=1e-5)
        pairs = solution.details.system.pairs
        assert not any({*pair} <= {*t.basis} for t in solution.details.tableaux for pair in pairs)


def test_phase_two_starts_as_worked_by_hand():
    """With x1 = 7 − x2, the row 2x1 + u1 − u2 − v1 = 2 becomes 2x2 − u1 + u2 + v1 = 12."""
    exercise = posed("wolfe", LINE)
    start = exercise.solution.details.tableaux[0]
    assert start.columns == ("x1", "x2", "u1", "u2", "v1", "v2", "a2", "a3")
    assert start.rows[1:] == (numbers("0 2 -1 1 1 0 1 0 12"), numbers("0 2 1 -1 0 -1 0 1 8"))
    assert (key(exercise)["x"], key(exercise)["multipliers"]) == (["2", "5"], ["-2", "0", "0"])
    assert "interdite, car x₁ est en base" in corrige(exercise)
    assert refuses(exercise, {"multipliers": numbers("2 0 0")}, multipliers=numbers("2 0 0"))


def test_another_first_phase_leads_to_another_right_second_one():
    exercise = posed("wolfe", LINE)
    details = exercise.solution.details
    first = [start := details.phase_one.tableaux[0], pivot(start, 0, 1)]
    second = [details.system.start_after(first[-1])]
    while moves := details.system.pivots(second[-1], "dantzig"):
        second.append(pivot(second[-1], *moves[0]))
    assert second[0].basis[0] == "x2"
    answers = {
        "phase1": typed(exercise, "phase1", first),
        "phase2": typed(exercise, "phase2", second),
    }
    assert verdicts(marked(exercise, **answers)) == {}


def test_a_pivot_that_breaks_complementarity_is_named():
    exercise = posed("wolfe", LINE, pivot_rule="free")
    start = exercise.solution.details.tableaux[0]
    forbidden = next(move for move in legal_pivots(start, "min") if start.columns[move[1]] == "v1")
    result = marked(exercise, phase2=typed(exercise, "phase2", [start, pivot(start, *forbidden)]))[
        "phase2"
    ]
    note = WORDING.note(exercise, exercise.questions[2], result.steps[1].notes[0])
    assert (result.steps[1].verdict, result.mistake) == ("wrong", "complement-in-basis")
    assert "sa complémentaire, x₁, est en base" in to_text(note, 1000)


@pytest.mark.parametrize(
    ("text", "notation", "x"),
    [
        ("max 4x + 6y - 2x^2 - 2x*y - 2y^2; x + 2y <= 2; x, y >= 0", "dictionnaire", "1/3 5/6"),
        ("min u^2 + v^2; u + v = 2; 2u + 2v = 4; u, v >= 0", "cj-zj", "1 1"),
        ("min (x - y)^2; x + y >= 2; x <= 1; y <= 1; x, y >= 0", {"lagrangian": "minus"}, "1 1"),
        ("min x^2 + y^2; x + y = -1; x, y >= 0", "z-en-haut", ""),
    ],
)
def test_a_teachers_problem(text, notation, x):
    exercise = posed("wolfe", text, notation=read_notation(notation))
    assert tuple((exercise.solution.x or {}).values()) == numbers(x)
    assert ("irréalisable" in corrige(exercise)) == (not x)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("min x^2 - y; x + y = 1; x, y >= 0", "short form"),
        ("min x^2 + y^2; x + y = 1", "non-negative"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        posed("wolfe", text)
