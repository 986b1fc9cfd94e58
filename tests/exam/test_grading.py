import csv
import datetime
import io
from fractions import Fraction

import openpyxl
import pytest

from exopt.core.errors import InputError
from exopt.core.results import Note, QuestionResult
from exopt.exam.batch import grade_batch
from exopt.exam.gradebook import notes_csv, notes_xlsx
from exopt.exam.grading import Correction, Submission, copy_json, grade_copy, mark_of
from exopt.exam.lookalikes import lookalikes
from exopt.exam.posing import pose, wording_of
from exopt.exam.report import common_mistakes, distribution, report_blocks
from exopt.exam.results import feedback_paper
from exopt.exam.roster import Student
from exopt.exam.settings import Exam
from exopt.render.feedback import feedback_text
from exopt.render.text import to_text
from tests.exam import exams
from tests.exam.exams import EVEN, HEAD, MANUAL, OWN, RIGHT, TABLEAUX, answers_of, make_key

# The second tableau with 2 for 1 in its right-hand side, and all that follows from it.
SLIP = {
    "tableaux": [
        TABLEAUX[0],
        exams.tableau("x1 e2", "1 1/2 1/2 0 2", "0 3/2 -1/2 1 2", "0 1/2 -1/2 0 -2"),
        exams.tableau("x1 x2", "1 0 2/3 -1/3 4/3", "0 1 -1/3 2/3 4/3", "0 0 -1/3 -1/3 -8/3"),
    ],
    "x": "(4/3 ; 4/3)",
    "z": "8/3",
    "y": RIGHT["y"],
}


def rows_of(batch):
    return {row["student"]: row for row in csv.DictReader(io.StringIO(notes_csv(batch).decode()))}


def test_a_result_locates_the_slip_and_carries_it(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    result = copy_json(grade_copy(key, Submission("A", {"ex1": SLIP})), wording_of(key))
    questions = result["exercises"]["ex1"]["questions"]
    steps = [(step["verdict"], step["cells"]) for step in questions["tableaux"]["steps"]]
    assert steps == [("correct", []), ("wrong", [[1, 4]]), ("carried", [])]
    assert [questions[name]["verdict"] for name in "xzy"] == ["carried", "carried", "correct"]
    assert "Tableau 2" in questions["tableaux"]["feedback"]
    assert (questions["z"]["points"], result["max_points"]) == (2, 10)
    assert result["mark"] == pytest.approx(2 * result["points"], abs=0.005)


def test_the_teacher_sets_the_credit_for_a_carried_answer(tmp_path):
    key = make_key(tmp_path, HEAD + "carried = 0.25\n" + OWN + EVEN)
    (graded,) = grade_copy(key, Submission("A", {"ex1": SLIP})).exercises
    assert graded.results["z"].points == Fraction(1, 2)


def test_the_feedback_marks_the_wrong_cell_and_gives_the_answer(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    copy = grade_copy(key, Submission("A", {"ex1": {**SLIP, "y": "(1/3 ; 5)"}}))
    text = to_text(feedback_paper(key, copy).blocks)
    assert (text.count("✗"), "✗ 2" in text, "✗ 5" in text) == (2, True, True)
    assert "7/3" in text


@pytest.mark.parametrize(
    ("settings", "share", "days", "mark"),
    [
        ({}, "2/3", 0, "13.33"),
        ({"out_of": 100, "rounding": 1}, "1/8", 0, "13"),
        ({"rounding": "0.25"}, "2/3", 0, "13.25"),
        ({"rounding": {"step": "0.5", "direction": "up"}}, "0.651", 0, "13.5"),
        ({"rounding": {"step": 3, "direction": "down"}}, "1", 0, "20"),
        ({"rounding": {"step": 3, "direction": "up"}}, "0.95", 0, "20"),
        ({"late_penalty": "1.5"}, "1/2", 2, "7"),
        ({"late_penalty": 4}, "1/2", 3, "0"),
    ],
)
def test_the_mark_is_scaled_then_penalised_then_rounded(settings, share, days, mark):
    assert mark_of(Exam(seed=1, **settings), Fraction(share), days) == Fraction(mark)


@pytest.mark.parametrize(
    ("seconds", "mark"), [(-5, 20), (0, 20), (1, 18), (86_400, 18), (86_401, 16)]
)
def test_each_day_begun_is_a_day_late(tmp_path, seconds, mark):
    key = make_key(
        tmp_path, HEAD + "late_penalty = 2\n[site]\ndeadline = 2027-01-15T18:00:00\n" + OWN
    )
    due = datetime.datetime(2027, 1, 15, 17, tzinfo=datetime.UTC)
    submitted = due + datetime.timedelta(seconds=seconds)
    assert grade_copy(key, Submission("A", {"ex1": RIGHT}, submitted=submitted)).mark == mark


def test_a_manual_question_waits_for_the_teacher(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN + MANUAL)
    submission = Submission("A", {"ex1": {**RIGHT, "z": "3/0"}})
    waiting = grade_copy(key, submission)
    assert (waiting.mark, waiting.pending) == (8, ("cours.answer",))
    assert waiting.exercises[0].to_review == ("z",)
    corrections = {"cours.answer": Correction(Fraction(7)), "ex1.z": Correction(Fraction(2), "Vu.")}
    marked = grade_copy(key, submission, corrections)
    assert (marked.mark, marked.pending, marked.exercises[0].to_review) == (17, (), ())
    z = copy_json(marked, wording_of(key))["exercises"]["ex1"]["questions"]["z"]
    assert (z["verdict"], z["feedback"].endswith("Vu.")) == ("correct", True)


def test_a_code_on_one_exercise_says_which_variant_it_was(tmp_path):
    key = make_key(tmp_path, HEAD + exams.DRAWN + exams.DRAWN.replace("ex1", "ex2"))
    answers = {**answers_of(key.variant("A")), "ex2": answers_of(key.variant("B"))["ex2"]}
    assert (
        grade_copy(key, Submission("A", answers, codes={"ex2": key.variant("B").code})).mark == 20
    )
    with pytest.raises(InputError, match="no variant of this key has the code 'ZZZ'"):
        grade_copy(key, Submission("A", answers, codes={"ex2": "ZZZ"}))


def test_unknown_duplicate_and_absent_students_are_reported_and_get_no_zero(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    answers = {"ex1": RIGHT}
    batch = grade_batch(
        key,
        [
            Submission("A", {"ex1": {"z": "7/3"}}, source="first"),
            Submission("X", answers),
            Submission("Y", answers, key.variant("B").code),
            Submission("A", answers, source="second"),
            Submission("C", {"ex1": {"zz": "7/3", "X": RIGHT["x"]}}),
        ],
    )
    assert {name: (row["mark"], row["status"]) for name, row in rows_of(batch).items()} == {
        "A": ("20", "graded duplicate"),
        "B": ("", "absent"),
        "C": ("4", "graded stray-answer"),
        "Y": ("20", "graded unknown"),
        "X": ("", "ungraded"),
    }
    assert len(batch.outcomes) == 5
    assert "first: duplicate submission for 'A', worth 4" in str(batch.notices[-1])
    report = " ".join(to_text(report_blocks(batch)).split())
    assert "1 absent, sans note : B." in report
    assert "X, copie non notée" in report


@pytest.mark.parametrize(
    "who",
    [
        {"student": "223"},
        {"student": "００２２３"},
        {"student": "00223@EXAMPLE.org"},
        {"student": "other@example.org", "name": "00223 etudiant"},
    ],
)
def test_a_student_is_found_by_a_mangled_id_an_email_or_a_name(tmp_path, who):
    key = make_key(tmp_path, HEAD + OWN, ["00223", "B"])
    batch = grade_batch(key, [Submission(answers={"ex1": RIGHT}, **who)])
    assert [(copy.student, copy.mark) for copy in batch.copies] == [("00223", 20)]


def test_a_code_alone_names_its_only_holder(tmp_path):
    key = make_key(tmp_path, HEAD + OWN, "ABC", variants=2)
    batch = grade_batch(key, [Submission("", {"ex1": RIGHT}, v.code) for v in key.variants[:2]])
    assert [copy.student for copy in batch.copies] == ["B"]
    assert "nothing tells whose" in str(batch.notices[0])


def test_names_stay_text_in_spreadsheets(tmp_path):
    roster = [Student("00223", "=1+1"), Student("@a", "#N/A")]
    key = exams.deal(exams.read_exam(exams.write(tmp_path, HEAD + OWN + EVEN)), roster)
    batch = grade_batch(key, [Submission("00223", {"ex1": {"z": "7/3"}})])
    assert {name: row["name"] for name, row in rows_of(batch).items()} == {
        "00223": "'=1+1",
        "'@a": "#N/A",
    }
    head, first, second = openpyxl.load_workbook(io.BytesIO(notes_xlsx(batch))).active
    cells = [(cell.value, cell.data_type) for cell in (*first[:2], second[1])]
    assert cells == [("00223", "s"), ("=1+1", "s"), ("#N/A", "s")]
    row = {heading.value: cell.value for heading, cell in zip(head, first, strict=True)}
    assert (row["Note"], row["ex1.z"], row["ex1.x"]) == (4, 2, 0)


def test_a_copy_that_fits_another_variant_is_found_and_a_weak_one_is_not(tmp_path):
    key = make_key(tmp_path, ids="ABCDEFGH")
    theirs = {name: answers_of(key.variant(name))["ex1"] for name in "ABCDEFGH"}
    finals = {name: answer for name, answer in theirs["F"].items() if name != "tableaux"}
    copies = {"A": theirs["B"], "B": theirs["B"], "C": {"z": theirs["D"]["z"]}, "E": finals}
    batch = grade_batch(key, [Submission(name, {"ex1": own}) for name, own in copies.items()])
    found = [(x.copy.student, x.other.student) for x in lookalikes(batch)]
    assert found == [("A", "B"), ("E", "F")]


def test_the_report_counts_marks_and_mistakes(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    negated = {"ex1": {**RIGHT, "z": "-7/3"}}
    submissions = [
        Submission("A", negated),
        Submission("B", negated),
        Submission("C", {"ex1": RIGHT}),
    ]
    batch = grade_batch(key, submissions)
    assert [(m.exercise_id, m.question.id, m.copies) for m in common_mistakes(batch.copies)] == [
        ("ex1", "z", 2)
    ]
    marks = [copy.mark for copy in batch.copies]
    assert distribution(marks, Fraction(20)) == [0] * 8 + [2, 1]
    report = " ".join(to_text(report_blocks(batch)).split())
    assert "17,33 16 1,89 16 20" in report
    assert "33 % 1 0 0 2 0" in report


def test_the_teachers_templates_are_frozen_in_the_key(tmp_path):
    template = "<% set title = 'Titre' %><% macro opening() %>Mon énoncé.<% endmacro %>"
    path = exams.write(tmp_path, template, "templates/families/simplex.md.j2")
    key = make_key(tmp_path)
    path.unlink()
    assert (
        to_text(wording_of(key).statement(pose(key, key.variants[0].exercises[0]))) == "Mon énoncé."
    )


def test_what_was_never_asked_counts_for_nothing(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN + MANUAL)
    unasked = frozenset({"ex1.tableaux", "ex1.x", "cours.answer"})
    batch = grade_batch(key, [Submission("A", {"ex1": {"z": "7/3"}}, unasked=unasked)])
    row = rows_of(batch)["A"]
    assert [row[name] for name in ("mark", "status", "max_points")] == ["10", "graded", "4"]
    assert (row["ex1.x"], row["ex1.y"]) == ("", "0")
    assert "cours" not in to_text(feedback_paper(key, batch.copies[0]).blocks)


def test_a_remark_that_cannot_be_worded_is_logged_and_holds_nothing_back(tmp_path, caplog):
    key = make_key(tmp_path, HEAD + OWN)
    ex = pose(key, key.variants[0].exercises[0])
    result = QuestionResult("wrong", Fraction(0), Fraction(1), notes=(Note("no-such-note"),))
    assert feedback_text(wording_of(key), ex, ex.questions[2], result) == "Faux."
    assert "no-such-note" in caplog.text
