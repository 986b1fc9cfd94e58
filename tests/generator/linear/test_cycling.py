import pytest

from exopt.core.errors import InputError
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from tests.generator.own_problems import corrige, key, marked, posed, score
from tests.solvers.integer_cases import highs_value

PROBLEM = (
    "max 10x1 - 57x2 - 9x3 - 24x4; 0.5x1 - 5.5x2 - 2.5x3 + 9x4 <= 0; "
    "0.5x1 - 1.5x2 - 0.5x3 + x4 <= 0; x1 <= 1; x1, x2, x3, x4 >= 0"
)
REMEDIES = ("bland", "lexicographic", "perturbation")


def example(remedy):
    return posed("cycling", f'{PROBLEM}; @remedy = "{remedy}"')


def bases(tableaux):
    return [" ".join(tableau["basis"][:2]) for tableau in tableaux]


@pytest.mark.parametrize(
    ("remedy", "way_out"),
    [
        ("bland", ["e1 x4", "e1 x1", "e1 x1"]),
        ("lexicographic", ["e1 e2", "e1 x1", "e1 x1"]),
        ("perturbation", ["e1 e2", "e1 x1", "e1 x1"]),
    ],
)
def test_the_worked_example(remedy, way_out):
    exercise = example(remedy)
    answers = key(exercise)
    assert bases(answers["cycle"]) == [
        "e1 e2",
        "x1 e2",
        "x1 x2",
        "x3 x2",
        "x3 x4",
        "e1 x4",
        "e1 e2",
    ]
    assert bases(answers["tableaux"]) == way_out
    assert (answers["x"], answers["z"]) == (["1", "0", "1", "0"], "1")
    assert score(marked(exercise)) == 100


def test_the_perturbed_value():
    exercise = example("perturbation")
    assert "z = 1 + 18ε₂ + ε₃" in corrige(exercise)
    assert marked(exercise, epsilon="(0 ; -18 ; -1)")["epsilon"].mistake == "perturbation-sign"


def test_a_cycle_must_be_closed():
    exercise = example("bland")
    result = marked(exercise, cycle=key(exercise)["cycle"][:-1])["cycle"]
    assert (result.verdict, result.mistake) == ("partial", "stopped-early")


def test_staying_in_the_cycle_breaks_the_rule():
    exercise = example("lexicographic")
    result = marked(exercise, tableaux=key(exercise)["cycle"][:2])["tableaux"]
    assert result.mistake == "pivot-rule"


def test_a_program_that_does_not_cycle_is_refused():
    with pytest.raises(InputError, match="does not cycle"):
        posed("cycling", "max x1; x1 <= 0; x1 <= 2; x1 >= 0")


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_highs(seed):
    family = get_family("cycling")
    options = {"sense": ("max", "min")[seed % 2]}
    settings = make_settings(family, 1 + seed // 2, [REMEDIES[seed % 3]], options=options)
    exercise = draw_exercise(family, settings, Random(seed))
    value = highs_value(exercise.problem.program, 1e6)
    assert value == pytest.approx(float(exercise.solution.value))
