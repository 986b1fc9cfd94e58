from dataclasses import replace
from fractions import Fraction

import pytest

from exopt.core.errors import InputError
from exopt.core.tolerance import Tolerance
from exopt.render.text import to_text
from exopt.render.wording import Wording
from tests.generator.own_problems import WORDING, posed

EXERCISE = posed("simplex", "max x1 + x2;2x1 + x2 <= 4;x1 + 2x2 <= 3;x1, x2 >= 0")


def said(blocks):
    return " ".join(to_text(blocks, 1000).split())


def test_a_teachers_template_replaces_ours():
    wording = Wording({"steps/optimal-tableau.md.j2": "Fini : $<< step.tableau.value >>$."})
    assert "Fini : 7/3." in said(wording.solution(EXERCISE))


@pytest.mark.parametrize(
    "text",
    ["<< step.__class__.__mro__ >>", "<< tex.re.compile('a') >>", "<% if %>", "<< nothing >>"],
)
def test_a_teachers_template_is_sandboxed_and_its_faults_are_bad_input(text):
    with pytest.raises(InputError, match="templates folder"):
        Wording({"steps/optimal-tableau.md.j2": text}).solution(EXERCISE)


def test_an_own_statement_replaces_the_opening_and_is_never_run():
    text = said(WORDING.statement(replace(EXERCISE, statement="Un atelier << 6 * 7 >>.")))
    assert text.startswith("Un atelier << 6 * 7 >>.")
    assert "On considère" not in text


def test_each_tolerance_is_announced_with_its_questions():
    *others, last = EXERCISE.questions
    loose = replace(last, tolerance=Tolerance(relative=Fraction(1, 200), reduced=True))
    text = said(WORDING.tolerance(replace(EXERCISE, questions=(*others, loose))))
    assert "Questions 1, 2 et 3 : " in text
    assert "Question 4 : donner la valeur exacte (entier, fraction irréductible…)" in text
    assert "juste à 0,5 % près" in text
