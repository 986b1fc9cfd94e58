import json
from collections import Counter
from dataclasses import replace

import pytest

from exopt.core.errors import InputError, InputWarning
from exopt.core.problem_text import parse_problem
from exopt.exam import posing
from exopt.exam.grading import Submission, grade_copy
from exopt.exam.key import key_text, parse_key
from exopt.generator.registry import get_family
from tests.exam.exams import DRAWN, HEAD, answers_of, make_key, problems

SECOND = DRAWN.replace("ex1", "ex2")


def codes(key):
    return {variant.student: variant.code for variant in key.variants}


def test_the_key_has_the_documented_fields_and_reads_back(tmp_path):
    key = make_key(tmp_path)
    content = json.loads(key_text(key))
    variant = content["variants"][0]
    assert content["format"] == 1
    assert variant.keys() >= {"student", "name", "code", "exercises"}
    assert variant["exercises"][0].keys() == {"id", "family", "problem", "questions"}
    assert sum(question["points"] for question in variant["exercises"][0]["questions"]) == 8
    assert key_text(parse_key(key_text(key))) == key_text(key) == key_text(make_key(tmp_path))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not a key"),
        ("[]", "not a key"),
        ('{"format": 2}', "upgrade"),
        ('{"format": 1}', "damaged"),
    ],
)
def test_what_is_not_a_key_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        parse_key(text, "key.json")


@pytest.mark.parametrize("rebuilt", [False, True])
def test_a_new_title_student_and_exercise_change_nobodys_problems(tmp_path, rebuilt):
    before = make_key(tmp_path)
    text = HEAD.replace("Partiel", "Examen") + SECOND + DRAWN
    after = make_key(tmp_path, text, "ZABC", earlier=before if rebuilt else None)
    assert problems(before).items() < problems(after).items()
    assert codes(before).items() < codes(after).items()
    assert len(set(problems(after).values())) == 8


def test_a_rebuild_keeps_the_students_and_applies_new_points(tmp_path):
    before = make_key(tmp_path)
    after = make_key(tmp_path, HEAD + DRAWN.replace("8", "5"), None, earlier=before)
    assert (problems(after), codes(after)) == (problems(before), codes(before))
    assert sum(q.points for q in after.variants[0].exercises[0].questions) == 5


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (HEAD + DRAWN + "level = 2\n" + SECOND, 7),
        (HEAD.replace("20261221", "7") + DRAWN + SECOND, 2),
        (HEAD + SECOND, None),
    ],
)
def test_a_rebuild_refuses_to_change_what_was_handed_out(tmp_path, text, line):
    before = make_key(tmp_path, HEAD + DRAWN + SECOND)
    with pytest.raises(InputError, match="--force") as caught:
        make_key(tmp_path, text, earlier=before)
    assert caught.value.line == line


def test_force_replaces_one_exercise_and_the_old_codes_still_grade(tmp_path):
    before = make_key(tmp_path, HEAD + DRAWN + SECOND)
    text = HEAD + DRAWN + 'case = "unbounded"\n' + SECOND
    after = parse_key(key_text(make_key(tmp_path, text, earlier=before, force=True)))
    old, new = before.variant("A"), after.variant("A")
    assert (old.exercises[0].text == new.exercises[0].text, old.code == new.code) == (False, False)
    assert old.exercises[1] == new.exercises[1]
    assert grade_copy(after, Submission("A", answers_of(old), old.code)).mark == 20


def test_a_redraw_changes_one_copy_and_lasts(tmp_path):
    before = make_key(tmp_path)
    once = make_key(tmp_path, earlier=before, redraw=["B"])
    twice = make_key(tmp_path, earlier=once, redraw=["B"])
    later = make_key(tmp_path, earlier=twice)
    assert [twice.variant(name) for name in "AC"] == [before.variant(name) for name in "AC"]
    copies = [key.variant("B") for key in (before, once, twice)]
    assert len({copy.code for copy in copies}) == len({c.exercises[0].text for c in copies}) == 3
    assert later.variants == twice.variants
    for copy in copies:
        assert grade_copy(later, Submission("B", answers_of(copy), copy.code.lower())).mark == 20
    assert grade_copy(later, Submission("B", answers_of(copies[0]))).mark < 10


def test_redrawing_nobody_is_an_error(tmp_path):
    with pytest.raises(InputError, match="did you mean 'e001'"):
        make_key(tmp_path, ids=["e001"], redraw=["e01"])


def test_a_student_struck_off_and_put_back_has_the_same_copy(tmp_path):
    before = make_key(tmp_path, earlier=make_key(tmp_path), redraw=["B"])
    with pytest.warns(InputWarning, match=r"no longer listed \(B\)"):
        without = make_key(tmp_path, ids="AC", earlier=before)
    assert make_key(tmp_path, earlier=without).variants == before.variants


def test_students_share_subjects_in_turn(tmp_path):
    key = make_key(tmp_path, ids="ABCDE", variants=2)
    numbered = make_key(tmp_path, ids=None, variants=2)
    assert [variant.student for variant in numbered.variants] == ["1", "2"]
    dealt = [(variant.code, variant.exercises) for variant in key.variants]
    assert dealt == ([(v.code, v.exercises) for v in numbered.variants] * 3)[:5]
    later = make_key(tmp_path, ids="ZABCDE", earlier=key)
    assert later.variants[1:] == key.variants
    assert sorted(Counter(codes(later).values()).values()) == [3, 3]


def test_an_anonymous_copy_has_a_code_of_its_own_even_on_a_shared_subject(tmp_path):
    key = make_key(tmp_path, HEAD + "anonymous = true\n" + DRAWN, "ABCD", variants=2)
    assert (len(set(codes(key).values())), len(set(problems(key).values()))) == (4, 2)


@pytest.fixture
def three_problems(monkeypatch):
    def draw(rng, settings):
        return parse_problem(f"max x1; x1 <= {rng.integer(1, 3)}; x1 >= 0")

    family = replace(get_family("simplex"), draw=draw, suits=lambda *_: True)
    monkeypatch.setattr(posing, "family_of", lambda plan: family)


def test_clashing_draws_are_drawn_again_whatever_the_rosters_order(tmp_path, three_problems):
    for ids in ("ABC", "DEF", "GHI"):
        key = make_key(tmp_path, ids=ids)
        assert len(set(problems(key).values())) == 3
        assert problems(make_key(tmp_path, ids=ids[::-1])) == problems(key)
        later = make_key(tmp_path, ids=ids, earlier=(first := make_key(tmp_path, ids=ids[1:])))
        assert problems(first).items() < problems(later).items()
        assert len(set(problems(later).values())) == 3


def test_running_out_of_statements_is_never_silent(tmp_path, three_problems):
    with pytest.warns(InputWarning, match="only 3 distinct statements for 8 copies, so 5 repeat"):
        make_key(tmp_path, ids="ABCDEFGH")


def test_a_large_class_drawn_in_parallel_gets_the_same_problems(tmp_path):
    large = make_key(tmp_path, ids=None, variants=90)
    assert large.variants[:3] == make_key(tmp_path, ids=None, variants=3).variants
    assert len(set(problems(large).values())) == 90


def test_links_survive_a_rebuild_and_do_not_follow_from_the_seed(tmp_path):
    text = HEAD + '[site]\nurl = "https://exopt.example.org/"\n' + DRAWN
    key, other = make_key(tmp_path, text), make_key(tmp_path, text)
    rebuilt = make_key(tmp_path, text, earlier=key, redraw=["A"])
    assert (
        key.link("A") == rebuilt.link("A") == f"https://exopt.example.org/devoir/{key.token('A')}"
    )
    assert len({key.token("A"), key.token("B"), other.token("A")}) == 3
    assert rebuilt.id == key.id != other.id
