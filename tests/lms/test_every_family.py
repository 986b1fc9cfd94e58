import json
import re
from fractions import Fraction

import pytest

from exopt.generator.registry import family_ids, get_family
from exopt.lms.canvas import canvas_package
from exopt.lms.gift import gift_text
from exopt.lms.items import item_of
from exopt.lms.moodle import moodle_xml
from exopt.lms.qti21 import qti21_package
from tests.exam.exams import HEAD, make_key
from tests.lms import readers
from tests.lms.quizzes import attempt, regraded


@pytest.mark.parametrize("family", family_ids())
def test_every_export_reads_back(family, tmp_path):
    cases = json.dumps(get_family(family).cases)
    exercise = f'[[exercise]]\nid = "ex1"\nfamily = "{family}"\npoints = 8\ncase = {cases}\n'
    check_exports(make_key(tmp_path, HEAD + exercise, ("A",)), tmp_path)


def test_a_multi_part_exercise_reads_back(tmp_path):
    parts = '["graphical", "simplex", "dual", "complementary-slackness"]'
    exercise = f'[[exercise]]\nid = "ex1"\nparts = {parts}\npoints = 8\n'
    check_exports(make_key(tmp_path, HEAD + exercise, ("A",)), tmp_path)


def check_exports(key, folder):
    (variant,) = key.variants
    item = item_of(key, variant.exercises[0], variant.code)
    check_moodle(key, item, folder)
    check_gift(key, item)
    check_qti(key, item_of(key, variant.exercises[0], variant.code, has_margins=False))


def near_miss(box):
    if box.type == "MULTICHOICE":
        return next((text for share, text, _ in box.alternatives if not share), "")
    if box.type == "NUMERICAL":
        return str(2 * abs(float(box.shown)) + 7)
    return f"{box.shown}/4" if box.shown != "0" else "0,01"


def check_moodle(key, item, folder):
    (question,) = readers.read_moodle(moodle_xml(key, [item]))
    assert question.idnumber == f"ex1-{key.variants[0].code}"
    assert key.variants[0].code in question.plain[:20]
    readers.check_traps(question)
    assert question.share([near_miss(box) for box in question.boxes]) == 0
    # Whatever Moodle takes, our grader takes too.
    rarest = [box.right[-1] if box.type == "SHORTANSWER" else box.shown for box in question.boxes]
    attempts = [attempt([(question, typed)]) for typed in (question.shown, rarest)]
    assert question.share(question.shown) == question.share(rarest) == 1
    for copy in regraded(key, folder, attempts).outcomes:
        verdicts = {name: result.verdict for name, result in copy.exercises[0].results.items()}
        assert verdicts == {a.question.id: "correct" for a in item.asked if not a.left_out}


def check_gift(key, item):
    named = [asked.question.id for asked in item.asked if asked.left_out]
    text = gift_text(key, [item], lambda item, question, reason: named.append(question))
    for name, statement, answers in readers.read_gift(text.encode()) if text else ():
        named.append(name.removeprefix(f"{item.name}-"))
        readers.check_formulas(statement)
        assert any(mark != "~" for mark, _ in answers)
    assert sorted(named) == sorted(q.id for q in key.variants[0].exercises[0].questions)


def check_qti(key, item):
    (quiz,) = readers.read_package(canvas_package(key, [item]))["imsqti_xmlv1p2"]
    (group,) = quiz.findall("{*}assessment/{*}section/{*}section")
    assert group.findtext(".//{*}selection_number") == "1"
    (canvas,) = group.iter("{*}item")
    readers.check_formulas(canvas.findtext(".//{*}mattext"))
    (element,) = readers.read_package(qti21_package(key, [item]))["imsqti_item_xmlv2p1"]
    boxes = readers.qti21_boxes(element)
    assert abs(sum(max(box.values()) for box in boxes) - 8) < Fraction(1, 10**6)
    for blank, box in zip(readers.canvas_blanks(canvas), boxes, strict=True):
        is_choice = len(blank) <= 4 and re.fullmatch(r"\S{1,4}", blank[0])
        assert blank == list(box) or is_choice
