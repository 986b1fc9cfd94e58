"""What holds of every family, in every case and at every level."""

import json
import re
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from exopt.core.checks import Pivots
from exopt.core.exercise import LEVELS
from exopt.core.kinds import StepsKind, TableauxKind, to_json
from exopt.core.notation import PRESETS
from exopt.core.problem_text import parse_problem
from exopt.core.serialise import problem_json, question_json, solution_json
from exopt.generator.draw import draw_exercise, make_exercise, make_settings, signature
from exopt.generator.registry import family_ids, get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.render import papers
from exopt.render.feedback import question_feedback
from exopt.render.html import to_html
from exopt.render.pdf import Job, print_papers
from exopt.render.text import to_text
from exopt.render.wording import Wording
from exopt.solvers.linear_algebra import eliminate

WORDING = Wording()
CASES = [(name, case) for name in family_ids() for case in get_family(name).cases]
UGLY = re.compile(
    r"(?<![\w.,/^⁻₀-₉])[01] ?[xyzλ](?![a-zà-ÿ])|[+−] ?[−-] ?[0-9a-z]|\bNone\b|Fraction\("
)


@cache
def variants(name, case):
    """One a level, each in another notation."""
    family, presets = get_family(name), list(PRESETS.values())
    turn = family.cases.index(case)
    return [
        draw_exercise(
            family,
            make_settings(family, level, [case], notation=presets[(turn + level) % len(presets)]),
            Random("registry", level),
        )
        for level in LEVELS
    ]


def answers_of(ex):
    return json.loads(json.dumps({q.id: to_json(q.kind, q.answer) for q in ex.questions}))


def as_json(ex):
    questions = [question_json(q) for q in ex.questions]
    return json.dumps([problem_json(ex.problem), solution_json(ex.solution), questions])


@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_frozen_text_gives_the_same_exercise_back(name, case):
    for ex in variants(name, case):
        problem = parse_problem(ex.problem.text())
        again = make_exercise(get_family(name), problem, replace(ex.settings, case=None))
        assert as_json(again) == as_json(ex)
        assert again.solution.certificate.proves(ex.problem, ex.solution)


@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_key_earns_full_marks_and_a_blank_copy_none(name, case):
    for ex in variants(name, case):
        assert ex.points == 100
        results = grade_exercise(ex, answers_of(ex))
        assert {q: (r.verdict, r.points) for q, r in results.items()} == {
            q.id: ("correct", q.points) for q in ex.questions
        }
        assert not any(result.points for result in grade_exercise(ex, {}).values())


@pytest.mark.parametrize(("name", "case"), CASES)
def test_all_that_a_student_reads_is_well_set(name, case):
    for ex in variants(name, case):
        blocks = [*papers.worked(ex, WORDING), *(b for hint in WORDING.hints(ex) for b in hint)]
        blocks += [block for q in ex.questions for block in WORDING.answer(ex, q, q.answer)]
        assert len(WORDING.hints(ex)) >= 2
        assert to_html(tuple(blocks))
        text = to_text(tuple(blocks), 10_000)
        prose = [line for line in text.splitlines() if "   " not in line.strip()]
        assert not [found[0] for line in prose if (found := UGLY.search(line))]


@pytest.mark.parametrize(("name", "case"), CASES)
def test_each_tableau_follows_from_the_last(name, case):
    """By Gauss-Jordan on fractions, which shares nothing with the solvers' integer pivots."""
    questions = [q for ex in variants(name, case) for q in ex.questions]
    assert questions
    for q in (q for q in questions if isinstance(q.check, Pivots)):
        for before, after in pairwise(q.answer):
            (row,) = (i for i, n in enumerate(before.basis) if n != after.basis[i])
            column = before.columns.index(after.basis[row])
            assert (row, column) in q.check.allowed(before)
            assert eliminate((*before.rows, before.objective), row, column) == (
                *after.rows,
                after.objective,
            )


@pytest.mark.parametrize("name", family_ids())
def test_variants_are_alike_but_a_neighbours_copy_is_of_little_use(name):
    family = get_family(name)
    settings = make_settings(family)
    drawn, seen = [], set()
    for seed in range(16):
        drawn.append(draw_exercise(family, settings, Random(seed), seen))
        seen.add(drawn[-1].problem.text())
    assert len(seen) == len(drawn)
    assert as_json(draw_exercise(family, settings, Random(0))) == as_json(drawn[0])
    assert len({tuple((q.id, q.points) for q in ex.questions) for ex in drawn}) == 1
    earned = 0
    for ex, neighbour in pairwise(drawn):
        results = grade_exercise(ex, answers_of(neighbour))
        earned += sum(result.points for result in results.values())
        for q in ex.questions:
            assert "our-failure" not in [note.name for note in results[q.id].notes]
            to_html(question_feedback(WORDING, ex, q, results[q.id]))
    assert earned / (len(drawn) - 1) < 100 / 3


@pytest.mark.parametrize("name", family_ids())
def test_levels_differ_and_intermediate_work_is_graded(name):
    family = get_family(name)
    assert len({json.dumps(signature(family, make_settings(family, n))) for n in LEVELS}) == 3
    questions = variants(name, family.cases[0])[1].questions
    assert len(questions) > 1 or isinstance(questions[0].kind, StepsKind | TableauxKind)


@pytest.mark.parametrize("engine", [pytest.param("latex", marks=pytest.mark.needs("tex")), "typst"])
@pytest.mark.parametrize("name", family_ids())
def test_both_engines_compile(name, engine, tmp_path):
    cases = get_family(name).cases
    copy = papers.Copy(tuple(variants(name, case)[-1] for case in cases), "CODE")
    cover = papers.Cover("Essai", answer_grids=True)
    subject = papers.subject(cover, copy, WORDING)
    corrige = papers.corrige(cover, copy, WORDING, with_statement=False)
    paper = replace(subject, blocks=subject.blocks + corrige.blocks)
    print_papers([Job(paper, tmp_path / "out.pdf")], engine)
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
