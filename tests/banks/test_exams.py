"""The ready-made sheets, exams and classic problems, as `exopt init --from` hands them out."""

import json
import re
from fractions import Fraction
from functools import cache

import pytest
from click.testing import CliRunner

import exopt
from exopt.cli.init import BANKS, ready_made
from exopt.cli.main import main
from exopt.generator.registry import CHAPTERS

EXAMS = [name for name in ready_made() if name.startswith("exam-")]


def source(name):
    return (BANKS / "exams" / f"{name}.toml").read_text("utf-8")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    @cache
    def build(name):
        folder = tmp_path_factory.mktemp(name)
        (folder / "exam.toml").write_text(source(name), "utf-8")
        key = exopt.build(folder / "exam.toml", variants=2 if name in EXAMS else 1, pdf=False)
        return key, json.loads(key.read_text("utf-8"))["variants"]

    return build


def answers(variant):
    return {e["id"]: {q["id"]: q["answer"] for q in e["questions"]} for e in variant["exercises"]}


@pytest.mark.parametrize("name", ready_made())
def test_init_changes_nothing_but_the_seed(name, tmp_path):
    assert CliRunner().invoke(main, ["init", str(tmp_path), "--from", name]).exit_code == 0
    written = (tmp_path / "exam.toml").read_text("utf-8")
    assert written != source(name)
    assert re.sub(r"(?m)^seed = \d+", "seed = 0", written) == source(name)


@pytest.mark.parametrize("name", ready_made())
def test_the_keys_answers_earn_full_marks(name, built):
    key, variants = built(name)
    copies = [{"student": v["student"], "answers": answers(v)} for v in variants]
    assert [result["mark"] for result in exopt.grade(key, copies)] == [20] * len(variants)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_sheet_has_every_family_of_its_chapter(chapter, built):
    _, [variant] = built(f"sheet-{chapter}")
    assert {exercise["family"] for exercise in variant["exercises"]} >= set(CHAPTERS[chapter])


@pytest.mark.parametrize("name", EXAMS)
def test_an_exam_is_marked_in_quarter_points_and_leaves_time_to_spare(name, built):
    exercises = built(name)[1][0]["exercises"]
    points = [Fraction(str(q["points"])) for e in exercises for q in e["questions"]]
    assert sum(points) == 20
    assert all((4 * share).denominator == 1 for share in points)
    budgets = [int(found) for found in re.findall(r"# Budget: (\d+) min", source(name))]
    assert len(budgets) == len(exercises)
    assert f"{sum(budgets)} min of work in 2 hours" in source(name)
    assert sum(budgets) <= 0.8 * 120


def test_the_make_up_exam_repeats_no_problem_even_with_the_same_seed(built):
    first, second = (
        {e["problem"]["text"] for variant in built(name)[1] for e in variant["exercises"]}
        for name in ("exam-linear", "exam-make-up")
    )
    assert not first & second


@pytest.mark.parametrize(
    ("name", "exercise", "known"),
    [
        ("beale", "beale", {"x": ["1/25", "0", "1", "0"], "z": "1/20"}),
        ("klee-minty", "dantzig", {"x": ["0", "0", "10000"], "z": "10000"}),
        ("rosenbrock", "rosenbrock", {"points": [["1", "1"]]}),
        ("kuhn-tucker", "rebroussement", {"x": ["1", "0"], "multipliers": "none"}),
        ("morra", "mourre", {"p": ["7/12", "5/12"], "value": "-1/12"}),
    ],
)
def test_a_classic_has_its_known_answer(name, exercise, known, built):
    found = answers(built(name)[1][0])[exercise]
    assert {question: found[question] for question in known} == known


def test_beale_cycles_in_six_pivots_and_klee_minty_visits_every_vertex(built):
    cycle = answers(built("beale")[1][0])["beale"]["cycle"]
    assert len(cycle) == 7
    assert cycle[0] == cycle[-1]
    cube = answers(built("klee-minty")[1][0])
    assert [len(cube[rule]["tableaux"]) for rule in ("dantzig", "gain")] == [2**3, 2]
