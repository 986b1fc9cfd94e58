import pytest

from exopt.core.errors import InputError
from tests.exam.exams import DRAWN, HEAD, MANUAL, OWN, make_key
from tests.lms.quizzes import BOXES, Z, attempt, moodle, own_key, regraded


def results(copy):
    return copy.exercises[0].results


@pytest.mark.parametrize("french", [True, False])
def test_a_slip_is_charged_once_and_a_mistake_is_named(french, tmp_path):
    key = own_key(tmp_path)
    (question,) = moodle(key)
    typed = list(BOXES)
    typed[BOXES.index("5/3")] = typed[Z - 2] = "4/3"
    typed[Z] = "-14/6"
    (copy,) = regraded(key, tmp_path, [attempt([(question, typed)])], french=french).copies
    assert copy.student == "A"
    assert [step.cells for step in results(copy)["tableaux"].steps] == [(), (), ((0, 4),)]
    assert results(copy)["x"].verdict == "carried"
    assert results(copy)["z"].mistake == "minus-z"


def test_a_typed_semicolon_or_label_stays_in_its_box(tmp_path):
    key = own_key(tmp_path)
    (question,) = moodle(key)
    typed = [*BOXES[:Z], "1; part 2: 3", *BOXES[Z + 1 :]]
    (copy,) = regraded(key, tmp_path, [attempt([(question, typed)])], french=False).copies
    verdicts = [result.verdict for result in results(copy).values()]
    assert verdicts == ["correct", "correct", "unreadable", "correct"]


def test_printed_entries_earn_nothing_on_an_empty_copy(tmp_path):
    key = own_key(tmp_path)
    (question,) = moodle(key)
    (copy,) = regraded(key, tmp_path, [attempt([(question, [""] * len(BOXES))])]).copies
    assert {result.verdict for result in results(copy).values()} == {"blank"}


@pytest.mark.parametrize("layout", [{"text": True}, {"text": False, "right": True}])
def test_the_variant_is_the_one_moodle_drew(layout, tmp_path):
    key = make_key(tmp_path)
    drawn = moodle(key)[2]
    (copy,) = regraded(key, tmp_path, [attempt([(drawn, drawn.shown)])], **layout).copies
    assert (copy.student, copy.mark) == ("A", 20)


def test_a_download_without_the_variant_says_what_to_tick(tmp_path):
    key = own_key(tmp_path)
    with pytest.raises(InputError, match="tick 'question text'"):
        regraded(key, tmp_path, [attempt([(moodle(key)[0], BOXES)])], text=False)


def test_the_last_finished_attempt_counts_and_no_attempt_is_no_mark(tmp_path):
    key = own_key(tmp_path, ids=("A", "B", "C"))
    question = moodle(key)[0]
    right, empty = [(question, BOXES)], [(question, "-")]
    attempts = [
        attempt(right, date="21 December 2026  1:05 PM"),
        attempt(empty, date="21 December 2026  11:30 AM"),
        attempt(right, "b@example.org", "In progress", "-"),
        attempt([("-", "-")], "c@example.org", "-", "-"),
    ]
    batch = regraded(key, tmp_path, attempts, french=False)
    assert [(copy.student, copy.mark) for copy in batch.copies] == [("A", 20)]
    assert any("line 4" in str(n) and "never submitted" in str(n) for n in batch.notices)


def test_what_the_quiz_did_not_ask_costs_nothing(tmp_path):
    key = own_key(tmp_path, DRAWN.replace("ex1", "ex2"))
    questions = [("Une question de l’enseignant", "Vrai"), (moodle(key)[0], BOXES)]
    (copy,) = regraded(key, tmp_path, [attempt(questions)]).copies
    assert (copy.points, copy.max_points, copy.mark) == (10, 10, 20)


def test_an_essay_waits_for_the_teacher(tmp_path):
    key = own_key(tmp_path, MANUAL)
    cloze, essay = moodle(key)
    (copy,) = regraded(key, tmp_path, [attempt([(cloze, BOXES), (essay, "Mon texte.")])]).copies
    assert copy.pending == ("cours.answer",)
    assert copy.exercises[1].results["answer"].given == "Mon texte."


def test_another_key_or_an_edited_question_is_refused(tmp_path):
    key = own_key(tmp_path)
    (question,) = moodle(key)
    with pytest.raises(InputError, match=f"{len(BOXES)} boxes and the response has 3"):
        regraded(key, tmp_path, [attempt([(question, BOXES[:3])])])
    other = make_key(tmp_path, HEAD.replace("2026", "1") + DRAWN)
    with pytest.raises(InputError, match="give the key that was exported"):
        regraded(other, tmp_path, [attempt([(question, BOXES)])])


def test_an_id_that_opens_another_or_a_word_is_not_taken_for_a_variant(tmp_path):
    key = own_key(tmp_path, OWN.replace('"ex1"', '"ex1-suite"'))
    questions = [(question, BOXES) for question in moodle(key)]
    own = ("Commentez ex1-suite.", "Rien à dire.")
    (copy,) = regraded(key, tmp_path, [attempt([*questions, own])]).copies
    assert (copy.points, copy.mark) == (20, 20)
