"""What users have stored must keep opening, and a seed must keep drawing what it drew.

The files of `version-1` were written by exopt 0.1. Never write them again: when a test here fails,
mend the code or add a migration.
"""

import json
from hashlib import sha256
from pathlib import Path

import pytest

from exopt.core.exercise import LEVELS
from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from exopt.exam.grading import Submission, grade_copy
from exopt.exam.key import read_key
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import family_ids, get_family
from exopt.generator.seeding import Random

FOLDER = Path(__file__).parent / "version-1"
STORED = json.loads((FOLDER / "key.json").read_text(encoding="utf-8"))["variants"][0]["exercises"]


def sample_draws(name):
    """A digest of one problem for each level of the first case, and for each other case."""
    family = get_family(name)
    first, *others = family.cases
    draws = {}
    for case, level in [*((first, level) for level in LEVELS), *((case, 2) for case in others)]:
        exercise = draw_exercise(family, make_settings(family, level, [case]), Random("pinned"))
        draws[f"{case} {level}"] = sha256(exercise.problem.text().encode()).hexdigest()[:12]
    return draws


@pytest.mark.parametrize("name", family_ids())
def test_a_seed_draws_what_it_drew(name):
    pinned = json.loads((FOLDER / "draws.json").read_text(encoding="utf-8"))
    assert pinned[name].items() <= sample_draws(name).items()


def test_a_stored_key_gives_its_own_answers_full_marks():
    answers = {ex["id"]: {q["id"]: q["answer"] for q in ex["questions"]} for ex in STORED}
    copy = grade_copy(read_key(FOLDER / "key.json"), Submission("1", answers))
    earned = {ex.id: ex.points for ex in copy.exercises}
    assert earned == {ex["id"]: 0 if ex["family"] == "manual" else 2 for ex in STORED}


def test_a_stored_exam_file_deals_the_same_problems():
    (variant,) = deal(read_exam(FOLDER / "exam.toml"), variants=1).variants
    assert [entry.text for entry in variant.exercises] == [ex["problem"]["text"] for ex in STORED]
