import base64
import csv
import io
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner
from lxml import html

from exopt.cli.main import main
from exopt.core.checks import Equal, Equivalent, Follows, Proportional, Satisfies
from exopt.core.errors import InputError
from exopt.core.exercise import Question
from exopt.core.kinds import ChoiceKind, NumberKind, ProgramKind, SetKind, SubsetKind, VectorKind
from exopt.core.numbers import vector
from exopt.core.problem_text import parse_problem
from exopt.core.tolerance import Tolerance
from exopt.exam.key import key_text
from exopt.lms.canvas import canvas_package
from exopt.lms.gift import gift_text
from exopt.lms.items import item_of
from exopt.lms.moodle import moodle_xml
from tests.exam.exams import DRAWN, HEAD, MANUAL, make_key, write
from tests.lms import readers
from tests.lms.quizzes import BOXES, Z, exported, moodle, own_key, problem_key

XY = VectorKind(("x1", "x2"))


def asking(folder, kind, answer, check=None):
    """An exam whose only question has this kind and this answer."""
    key = own_key(folder)
    item = item_of(key, key.variants[0].exercises[0], "CODE")
    question = Question("z", kind, answer, 1, check or Equal())
    return key, [replace(item, exercise=replace(item.exercise, questions=(question,)))]


def posing(folder, *questions, has_margins=True):
    key, (item,) = asking(folder, NumberKind(), Fraction(1))
    exercise = replace(item.exercise, questions=questions)
    return key, [replace(item, exercise=exercise, has_margins=has_margins)]


def cloze(*arguments):
    return readers.read_moodle(moodle_xml(*asking(*arguments)))[0]


def test_a_simplex_worked_by_hand_earns_full_marks_in_every_spelling(tmp_path):
    (question,) = moodle(own_key(tmp_path))
    assert question.shown == BOXES
    decimals = {"5/3": "1,67", "2/3": "0.66", "-1/3": "−0,33", "1/2": "0,5", "-7/3": " -7 / 3"}
    assert question.share([decimals.get(typed, typed) for typed in BOXES]) == 1
    assert question.share([*BOXES[:Z], "2,3", *BOXES[Z + 1 :]]) == Fraction(9, 10)
    assert question.share([""] * (Z - 2) + BOXES[Z - 2 :]) == Fraction(4, 10)


def test_a_predictable_mistake_has_its_feedback(tmp_path):
    (question,) = moodle(own_key(tmp_path))
    share, feedback = question.boxes[Z].mark("-2,33")
    assert share == 0
    assert "7/3" in feedback
    assert question.boxes[Z].mark("5") == (0, "")


def test_the_corrige_and_its_figure_are_the_general_feedback(tmp_path):
    (question,) = moodle(own_key(tmp_path))
    feedback = question.element.find("generalfeedback")
    assert "Variable entrante" in feedback.findtext("text")
    assert base64.b64decode(feedback.findtext("file")).startswith(b"<svg")


def test_categories_hold_each_variant_once_and_change_with_the_variants(tmp_path):
    text = HEAD.replace("Partiel", "TD 1/2") + DRAWN + MANUAL
    questions = moodle(make_key(tmp_path, text, variants=2))
    assert [q.element.get("type") for q in questions] == ["cloze", "cloze", "essay", "essay"]
    assert questions[0].category.startswith("$course$/top/TD 1//2 (")
    assert [q.category.rpartition("/")[2] for q in questions] == ["ex1", "ex1", "cours", "cours"]
    assert moodle(make_key(tmp_path, text, variants=3))[0].category != questions[0].category


def test_a_teachers_text_and_formulas_come_through_whole(tmp_path):
    statement = (
        r"<b>x</b> {1:SHORTANSWER:=a} {#1} { $0<x_1<b$ $\left\{ x \in \R \right.$ "
        r"$$\begin{array}{cc} a & b \end{array}$$"
    )
    (question,) = moodle(own_key(tmp_path, f"statement = '{statement}'\n"))
    readers.check_traps(question)
    assert question.shown == BOXES
    for shown in ("<b>x</b> {1:SHORTANSWER:=a} {#1} {", "0<x_1<b", "a & b", r"\left\lbrace x"):
        assert shown in question.plain


def test_a_question_with_countless_answers_is_named_and_the_rest_kept(tmp_path):
    key = problem_key(tmp_path, "max x1 + x2\nx1 + x2 <= 4\nx1 <= 3\nx1, x2 >= 0")
    data, said = exported(key, "moodle")
    assert said == ["ex1.x is left out: it has more right answers than an LMS can list"]
    (question,) = readers.read_moodle(data)
    assert "pas notée ici" in question.plain
    assert question.shown[-3:] == ["4", "1", "0"]


def test_a_free_pivot_rule_gets_its_bases_printed(tmp_path):
    problem = "max 3x1 + 2x2\n2x1 + x2 <= 4\nx1 + 2x2 <= 3\nx1, x2 >= 0"
    menus = []
    for rule in ("dantzig", "free"):
        (question,) = moodle(problem_key(tmp_path, problem, more=f'pivot_rule = "{rule}"'))
        menus.append([box.shown for box in question.boxes if box.type == "MULTICHOICE"])
    assert menus == [["x₁", "e₂", "x₁", "x₂"], ["x₁", "x₂"]]


def test_several_right_answers_are_all_taken_or_narrowed_to_one(tmp_path):
    either = Satisfies(bool, (Fraction(5),), complete=True)
    assert {"3", "5"} <= set(cloze(tmp_path, NumberKind(), Fraction(3), either).boxes[0].right)
    points = Satisfies(bool, (vector([1, 4]),), complete=True)
    assert cloze(tmp_path, XY, vector([1, 2]), points).shown == ["1"]
    assert cloze(tmp_path, XY, vector([2, 6]), Proportional()).shown == ["6"]
    found = cloze(tmp_path, SetKind(XY), (vector([3, 0]), vector([0, 2]), vector([0, 1])))
    assert found.shown == ["0", "1", "0", "2", "3", "0"]
    assert "ordre croissant" in found.plain


@pytest.mark.parametrize(("compute", "is_shown"), [(sum, False), (max, True)])
def test_a_left_out_answer_is_printed_when_a_later_one_depends_on_it(compute, is_shown, tmp_path):
    point, edge = vector([17, 3]), Satisfies(lambda x: sum(x) == 20, (vector([10, 10]),))
    follows = (Follows(("x",), lambda work: compute(work["x"])),)
    later = Question("z", NumberKind(), compute(point), 1, follows=follows)
    data = moodle_xml(*posing(tmp_path, Question("x", XY, point, 1, edge), later))
    (question,) = readers.read_moodle(data)
    assert question.shown == [str(compute(point))]
    assert ("17" in question.plain.partition("Question 1")[2]) == is_shown


def test_a_rounded_computation_keeps_its_whole_tolerance(tmp_path):
    drift = Tolerance(absolute=Fraction(1, 100))
    question = Question("z", NumberKind(), Fraction("-1.25"), 1, rounding=drift)
    (box,) = readers.read_moodle(moodle_xml(*posing(tmp_path, question)))[0].boxes
    assert [box.mark(typed)[0] for typed in ("-1.24", "-1.2591", "-1.261")] == [1, 1, 0]
    package = readers.read_package(canvas_package(*posing(tmp_path, question, has_margins=False)))
    (blank,) = readers.canvas_blanks(next(package["imsqti_xmlv1p2"][0].iter("{*}item")))
    assert [typed in blank for typed in ("-1,24", "-1.259", "-1.261")] == [True, True, False]


def test_a_programs_grid_fits_its_rows_in_one_way(tmp_path):
    program = parse_problem("min 7x1 + 8x2\nx1 + 2x2 >= 4\n3x1 + 2x2 >= 4\nx1 >= 0").program
    question = cloze(tmp_path, ProgramKind(program.variables), program)
    # The right-hand sides are equal and so are the last coefficients: the first ones are printed.
    assert question.shown == ["min", "8", "2", "≥", "2", "≥", "≥ 0", "libre"]


def test_a_sign_that_the_constraints_imply_is_printed(tmp_path):
    program = parse_problem("min 2t\nt - x >= 1\nt + x >= 2\nx >= 0").program
    question = cloze(tmp_path, ProgramKind(program.variables), program, Equivalent())
    # t is at least 1 whether it is called free or positive, whereas x needs its sign.
    assert "libre" not in question.shown
    assert question.shown[-1] == "≥ 0"


def test_an_answer_that_does_not_exist_looks_like_any_other(tmp_path):
    forms = [cloze(tmp_path, XY, value) for value in (None, vector(["5/3", 0]))]
    assert forms[0].share(["aucun", "Aucune"]) == 1
    assert forms[0].statement == forms[1].statement
    assert len({(box.type, box.width) for form in forms for box in form.boxes}) == 1


def test_two_points_are_two_choices(tmp_path):
    options = ("(1,5 ; 2)", "(2 ; 1,5)")
    (box,) = cloze(tmp_path, ChoiceKind(options), options[1]).boxes
    assert [share for share, _, _ in box.alternatives] == [0, 1]


def test_three_right_options_weigh_a_third_each(tmp_path):
    key, items = asking(tmp_path, SubsetKind(tuple("abcde")), frozenset("abd"))
    ((_, _, answers),) = readers.read_gift(gift_text(key, items, print).encode())
    third, half = "~%33.33333%", "~%-50%"
    assert [mark for mark, _ in answers] == [third, third, half, third, half]


def test_gift_has_the_single_boxes_and_names_the_rest(tmp_path):
    data, said = exported(own_key(tmp_path), "gift")
    ((_, text, answers),) = readers.read_gift(data)
    assert {("=", "7/3"), ("=", "2,33"), ("=%0%", "-7/3")} <= set(answers)
    assert r"\begin{array}" in text
    assert [message.split()[0] for message in said] == ["ex1.tableaux", "ex1.x", "ex1.y"]
    with pytest.raises(InputError, match="--to moodle"):
        exported(own_key(tmp_path, 'questions = ["x"]\n'), "gift")


def test_canvas_gets_a_tiny_number_as_text_and_the_statement_in_every_item(tmp_path):
    data = canvas_package(*asking(tmp_path, NumberKind(), Fraction(1, 100000)))
    (item,) = readers.read_package(data)["imsqti_xmlv1p2"][0].iter("{*}item")
    assert item.findtext(".//{*}fieldentry") == "fill_in_multiple_blanks_question"
    assert {"1/100000", "0,00001"} <= set(readers.canvas_blanks(item)[0])
    package = readers.read_package(exported(own_key(tmp_path), "canvas")[0])
    (item,) = package["imsqti_xmlv1p2"][0].iter("{*}item")
    assert "programme linéaire" in html.fromstring(item.findtext(".//{*}mattext")).text_content()
    typed = [text.replace("₁", "1").replace("₂", "2") for text in BOXES]
    assert [blank[0] for blank in readers.canvas_blanks(item)] == typed


def test_the_command_writes_the_answer_key_and_spares_the_key(tmp_path):
    key = own_key(tmp_path, ids=("=1+1",))
    path = write(tmp_path, key_text(key), "key.json")

    def run(output):
        return CliRunner().invoke(main, ["export", str(path), "--to", "csv", "-o", str(output)])

    assert run(tmp_path / "key.csv").exit_code == 0
    rows = list(csv.DictReader(io.StringIO((tmp_path / "key.csv").read_text("utf-8-sig"))))
    assert {row["question"]: row["answer"] for row in rows}["z"] == "7/3"
    assert rows[0]["student"] == "'=1+1"
    assert run(path).exit_code == 2
    assert path.read_text() == key_text(key)


def test_a_rounded_values_box_is_as_wide_whatever_it_holds(tmp_path):
    drift = Tolerance(absolute=Fraction(1, 100))
    boxes = []
    for value, typed in ((Fraction(0), "0"), (Fraction(-1000, 7), "-142.86")):
        question = Question("x", XY, (value, None), 1, rounding=drift)
        (read,) = readers.read_moodle(moodle_xml(*posing(tmp_path, question)))
        assert read.share([typed, "aucun"]) == 1
        boxes += read.boxes
    assert len({box.width for box in boxes}) == 1


def test_a_mended_exam_does_not_join_its_former_questions(tmp_path):
    changes = ("", "", "tolerance = { decimals = 3 }\n", 'statement = "Autre."\n')
    first, again, *mended = (moodle(own_key(tmp_path, more))[0].category for more in changes)
    assert first == again
    assert len({first, *mended}) == 3
