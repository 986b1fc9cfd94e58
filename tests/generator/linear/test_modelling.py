from dataclasses import replace
from pathlib import Path

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from exopt.core.errors import InputError
from exopt.core.problem_text import parse_problem
from exopt.core.program import Program
from exopt.generator import stories
from exopt.generator.draw import draw_exercise, make_exercise, make_settings
from exopt.generator.linear.modelling import FAMILY
from exopt.generator.linear.story_mixes import dress
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.render.text import to_text
from exopt.render.wording import Wording
from tests.grader.copies import verdicts

WORDING = Wording()
BANK = Path(stories.__file__).parent.parent / "banks" / "stories"
OWN = """case = "production"
text = "Une fromagerie affine {count} fromages."
goal = "la marge"
unit = "kg"
items = ["Tomme", "Bleu"]
rows = ["Lait", "Cave", "Travail"]
numbers = { cost = [2, 9], entry = [1, 4], limit = [20, 60, 5] }
headings = { cost = "Marge", limit = "Stock" }
"""
WORKSHOP = (
    "max 3x1 + 5x2\n2x1 + x2 <= 10\nx1 + 3x2 <= 12\nx1, x2 >= 0\nx1, x2 entiers\n@plan = [4, 3]"
)


def drawn(case, level, seed=0, **options):
    return draw_exercise(
        FAMILY, make_settings(FAMILY, level, [case], options=options), Random(seed)
    )


def highs_value(p):
    way, infinity = -1 if p.sense == "max" else 1, float("inf")
    low = [-infinity if r == "<=" else float(b) for r, b in zip(p.relations, p.b, strict=True)]
    high = [infinity if r == ">=" else float(b) for r, b in zip(p.relations, p.b, strict=True)]
    result = milp(
        [way * float(c) for c in p.c],
        constraints=LinearConstraint([list(map(float, row)) for row in p.A], low, high),
        integrality=[name in p.integers for name in p.variables],
        bounds=Bounds(0, [1 if name in p.binaries else infinity for name in p.variables]),
    )
    return way * result.fun


@pytest.mark.parametrize("story", stories.bank(), ids=lambda story: story.name)
def test_every_story_is_told_in_full_and_solved_as_by_highs(story):
    with stories.using({"only.toml": (BANK / f"{story.name}.toml").read_text(encoding="utf-8")}):
        ex = drawn(story.case, 3, stories="own")
    assert ex.solution.value == pytest.approx(highs_value(ex.problem.program))
    assert parse_problem(ex.problem.text()) == ex.problem
    assert "{" not in to_text(WORDING.statement(ex))


def test_the_bank_has_two_stories_or_more_for_each_case():
    assert min(len(stories.stories(case)) for case in FAMILY.cases) >= 2


def test_a_tour_model_admits_the_six_tours_and_no_subtour():
    program = drawn("tour", 2).problem.program

    def admits(arcs):
        return program.is_feasible([int(name[1:] in arcs) for name in program.variables])

    tours = [
        "12 23 34 41",
        "12 24 43 31",
        "13 32 24 41",
        "13 34 42 21",
        "14 42 23 31",
        "14 43 32 21",
    ]
    assert all(admits(arcs.split()) for arcs in tours)
    assert not any(admits(a.split()) for a in ("12 21 34 43", "13 31 24 42", "14 41 23 32"))


def test_a_teachers_story_is_drawn_and_the_key_does_without_its_file():
    with stories.using({"cheese.toml": OWN}):
        text = drawn("production", 1, stories="own").problem.text()
        with pytest.raises(InputError, match="3 items"):
            drawn("production", 2, stories="own")
    again = make_exercise(FAMILY, parse_problem(text), make_settings(FAMILY))
    assert "affine deux fromages" in to_text(WORDING.statement(again))


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        ('"production"', '"prodution"', "did you mean 'production'"),
        ('goal = "la marge"', "", "needs goal"),
        ("[2, 9]", "[9, 2]", "least, most"),
        ("unit =", "units =", "did you mean 'unit'"),
        ('"kg"', "kg", "line 4"),
    ],
)
def test_a_faulty_story_is_refused_with_its_mend(old, new, mend):
    with (
        pytest.raises(InputError, match=f"stories/a.toml.*{mend}"),
        stories.using({"a.toml": OWN.replace(old, new)}),
    ):
        pass


def test_a_given_program_is_dressed_with_its_own_numbers():
    program = Program.linear("max", [7, 11], [[2, 1], [0, 3]], [19, 23])
    problem = dress(program, Random(1))
    assert problem.program == program
    assert [row[1:] for row in problem.data["figures"][1:]] == [(2, 1, 19), (0, 3, 23), (7, 11, "")]
    diet = Program.linear("min", [7, 11], [[2, 1]], [19], [">="])
    assert dress(diet, Random(1)).data["model"] == "diet"
    assert dress(replace(diet, sense="max"), Random(1)) is None
    assert dress(Program.linear("max", [1, 1], [[2, -1]], [3]), Random(1)) is None


@pytest.mark.parametrize(
    ("old", "new", "mistake"),
    [
        ("\nx1, x2 >= 0", "", "signs-forgotten"),
        ("\nx1, x2 entiers", "", "integrality-forgotten"),
        ("<= 10", ">= 10", "inequality-reversed"),
        ("<=", "=", "equality-for-inequality"),
        ("\nx1 + 3x2 <= 12", "", "constraint-forgotten"),
        ("max", "min", "wrong-sense"),
        ("<= 10", "<= 9", None),
    ],
)
def test_a_slip_in_the_model_is_named(old, new, mistake):
    ex = make_exercise(FAMILY, parse_problem(WORKSHOP), make_settings(FAMILY))
    result = grade_exercise(ex, {"model": WORKSHOP.split("\n@")[0].replace(old, new)})["model"]
    assert (result.verdict, result.mistake) == ("partial", mistake)
    assert all(WORDING.note(ex, ex.questions[0], note) for note in result.notes)


def test_the_plan_is_judged_by_the_students_own_model():
    ex = make_exercise(FAMILY, parse_problem(WORKSHOP), make_settings(FAMILY))
    assert [q.answer for q in ex.questions[1:]] == [27, "no"]
    model = "max 3x1 + 4x2; 2x1 + x2 <= 10; x1 + 3x2 <= 12; x ∈ N"
    found = verdicts(ex, {"model": model, "value": "24", "feasible": "non"})
    assert found == {"model": "partial", "value": "carried", "feasible": "correct"}
    assert "Contrainte 2" in to_text(WORDING.statement(ex))


def test_the_story_of_the_manual_is_drawn(repository):
    page = (repository / "docs" / "stories.md").read_text(encoding="utf-8")
    with stories.using({"cheese.toml": page.split("```toml\n")[1].split("```")[0]}):
        ex = drawn("production", 2, stories="own")
    assert "la masse de tomme" in to_text(WORDING.statement(ex))
    assert f"The bank has {len(stories.bank())}," in page
