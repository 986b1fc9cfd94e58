from dataclasses import replace
from fractions import Fraction

import pytest
import segno

from exopt.core.checks import ByHand
from exopt.core.exercise import Question
from exopt.core.kinds import ManualKind
from exopt.core.problem_text import parse_problem
from exopt.generator.draw import make_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.render.papers import (
    Copy,
    Cover,
    corrige,
    final_answers,
    grille,
    subject,
    volumes,
    worked,
)
from exopt.render.text import to_text
from exopt.render.wording import Wording

WORDING = Wording()
COVER = Cover("Partiel", "Université", "Optimisation", "8 janvier", "2 h", "Aucun **document**.")


def simplex(objective="x1 + x2"):
    problem = parse_problem(f"max {objective}\n2x1 + x2 <= 4\nx1 + 2x2 <= 3\nx1, x2 >= 0")
    family = get_family("simplex")
    exercise = make_exercise(family, problem, make_settings(family))
    scaled = (replace(q, points=Fraction(q.points, 10)) for q in exercise.questions)
    return replace(exercise, questions=tuple(scaled))


def manual():
    question = Question("answer", ManualKind(), "Elles sont *égales*.", 1, ByHand())
    return replace(
        simplex(), family="manual", questions=(question,), statement="Énoncer la dualité."
    )


def copy_of(*exercises, **more):
    return Copy(exercises, **{"code": "K7QM", "student": "00223", "name": "Élève Un", **more})


def text(paper):
    return " ".join(to_text(paper.blocks, 400).split())


def test_a_subject_has_its_cover_its_points_and_no_answer():
    paper = subject(COVER, copy_of(simplex(), manual(), titles=("", "Cours")), WORDING)
    assert paper.left == ("Université", "Optimisation")
    assert paper.right == ("8 janvier", "Durée\u00a0: 2 h")
    assert [entry.text for entry in paper.entries] == ["Élève Un", "00223", "K7QM"]
    assert "K7QM" in paper.footer
    shown = text(paper)
    for words in (
        "Aucun document.",
        "(10 points)",
        "2. (1,5 point)",
        "Exercice 2. Cours (1 point)",
    ):
        assert words in shown
    assert shown.count("2 décimales") == 1
    assert "7/3" not in shown
    assert "égales" not in shown


@pytest.mark.parametrize("make", [subject, corrige])
def test_an_anonymous_copy_bears_the_code_alone(make):
    paper = make(replace(COVER, anonymous=True), copy_of(simplex()), WORDING)
    assert [entry.text for entry in paper.entries] == ["K7QM"]
    assert "00223" not in repr(paper)


def test_answer_grids_do_not_tell_one_pivot_from_two():
    exercises = [simplex("5x1 + x2"), simplex()]
    assert [len(exercise.questions[0].answer) for exercise in exercises] == [2, 3]
    subjects = [text(subject(COVER, copy_of(e, grids=(True,)), WORDING)) for e in exercises]
    assert [shown.count("│ -z │") for shown in subjects] == [6, 6]


def test_the_corrige_carries_the_marking_scheme():
    shown = text(corrige(COVER, copy_of(simplex(), manual()), WORDING))
    assert "3. Valeur optimale 7/3 1 " in shown[shown.index("Barème") :]
    assert shown.endswith("Elles sont égales.")
    assert "point)" not in to_text(worked(simplex(), WORDING))


def test_the_grille_lists_a_shared_variant_once():
    copies = [copy_of(simplex()), copy_of(simplex(), student="00224")]
    rows = ((copy.code, copy.student, final_answers(copy, WORDING)) for copy in copies)
    shown = text(grille(COVER, rows, WORDING))
    assert shown.count("7/3") == 1
    assert "K7QM (00223, 00224)" in shown


def test_a_long_grille_is_cut_between_variants():
    table = final_answers(copy_of(simplex()), WORDING)
    whole = grille(COVER, ((f"C{number}", "", table) for number in range(120)), WORDING)
    parts = volumes(whole)
    assert [text(part).count("7/3") for part in parts] == [50, 50, 20]
    assert sum((part.blocks for part in parts), ()) == whole.blocks
    assert parts[2].footer.endswith("(3/3)")


def test_the_stamp_draws_the_qr_code_of_the_link():
    link = "https://example.org/devoir/abcdefghijklmnopqrstuvwx"
    stamp = subject(COVER, copy_of(simplex(), link=link), WORDING).stamp
    rows = segno.make_qr(link, error="l").matrix
    side = stamp.width / (len(rows) + 2)

    def is_dark(i, j):
        x, y = (j + 1.5) * side, stamp.height - (i + 1.5) * side
        corners = (shape.points[::2] for shape in stamp.shapes)
        return any(a[0] < x < b[0] and b[1] < y < a[1] for a, b in corners)

    size = range(len(rows))
    assert [[is_dark(i, j) for j in size] for i in size] == [list(map(bool, row)) for row in rows]


def test_the_marking_scheme_counts_a_tree_in_nodes():
    family = get_family("branch-and-bound")
    problem = parse_problem("max x1 + x2\n2x1 <= 3\nx2 <= 1\nx1, x2 >= 0\nx1, x2 entiers")
    exercise = make_exercise(family, problem, make_settings(family))
    shown = text(corrige(COVER, copy_of(exercise), WORDING))
    assert "3 nœuds" in shown[shown.index("Barème") :]
