import io
from datetime import timedelta

import pytest
from pypdf import PdfReader

from exopt.core.errors import InputError
from exopt.core.kinds import to_json
from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from tests.exam.exams import DRAWN, HEAD, MANUAL, RIGHT, make_key, students, write
from tests.web.sites import DATES, DEADLINE, Served, exam, right_fields, typed

SEVEN_THIRDS = "<mfrac><mn>7</mn><mn>3</mn></mfrac>"


def test_a_draft_comes_back_and_a_submission_is_the_json_that_grade_takes(serve, database):
    served = serve(database=database)
    served.open(served.link("A")).press("save", right_fields())
    assert served.attempts("A") == []
    page = served.open(served.link("A")).press("submit")
    (attempt,) = served.attempts("A")
    assert attempt.answers == {"ex1": RIGHT | {"y": ["1/3", "1/3"]}}
    assert page.text("receipt") == attempt.receipt
    assert "Note : 20 / 20" in page.onward().text()


def test_a_double_click_makes_one_submission_and_an_old_tab_none(serve):
    served = serve(exam("attempts = 3"))
    tab = served.open(served.link("A"))
    first, second = (tab.press("submit", {"ex1/z": "7/3"}) for _ in range(2))
    assert first.text("receipt") == second.text("receipt")
    for action in ("submit", "save"):
        assert tab.press(action, {"ex1/z": "1"}).status == 409
    assert [a.answers for a in served.attempts("A")] == [{"ex1": {"z": "7/3"}}]


def test_a_fault_in_the_feedback_does_not_hide_the_receipt(serve, monkeypatch):
    served = serve()
    monkeypatch.setattr("exopt.web.assignment.grade_copy", lambda *_: 1 / 0)
    assert (
        served.open(served.link("A")).press("submit").text("receipt")
        == served.attempts("A")[0].receipt
    )


def test_the_last_attempt_counts_and_no_more_are_taken(serve):
    served = serve(exam("attempts = 2"))
    assert "Note : 20 / 20" in served.hand_in("A", right_fields()).text()
    tab = served.open(served.link("A"))
    assert "Note : 16 / 20" in tab.press("submit", {"ex1/z": "5"}).onward().text()
    assert tab.press("submit", {"attempt": "3"}).status == 403
    assert len(served.attempts("A")) == 2


def test_no_student_reads_the_work_of_another(serve):
    served = serve()
    served.open(served.link("A")).press("save", {"ex1/z": "123456"})
    served.hand_in("B", {"ex1/z": "654321"})
    for end in ("", "/recu", "/copie", "/copie?student=B", "/corrige"):
        html = served.open(served.link("C") + end).html
        assert "123456" not in html
        assert "654321" not in html
    assert served.open(served.link("A")[:-1]).status == 404
    assert served.open("/devoir/A").status == 404


def test_links_depend_on_a_secret_and_not_on_the_seed(serve, database):
    one, other = serve(), serve(database=database)
    assert one.link("A") != other.link("A")
    assert one.link("A") == serve().link("A")
    assert len(one.link("A").removeprefix("/devoir/")) == 24


def test_the_printed_link_is_the_one_served(serve):
    served = serve(exam('url = "https://exopt.example.org"'))
    printed = served.assignment.key.link("B")
    assert "Étudiant B" in served.open(printed).text()


def test_nothing_is_shown_or_taken_before_the_opening(serve):
    served = serve(exam(DATES))
    tab = served.open(served.link("A"))
    served.clock.advance(days=-3)
    for end in ("", "/copie"):
        page = served.open(served.link("A") + end)
        assert "ouvrira le 08/01/2027 à 08 h 00" in page.text()
        assert "<math" not in page.html
    assert tab.press("save").status == tab.press("submit").status == 403
    assert served.open(served.link("A") + "/corrige").status == 403


def test_the_deadline_itself_is_on_time_and_the_next_second_is_not(serve):
    served = serve(exam(DATES))
    tabs = [served.open(served.link(student)) for student in "AB"]
    served.clock.now = DEADLINE
    assert tabs[0].press("submit").status == 200
    served.clock.advance(seconds=1)
    assert tabs[1].press("submit").status == 403
    assert "Ce devoir est clos" in served.open(served.link("B")).text()


def test_late_work_loses_marks_each_day_begun_until_the_closing(serve):
    served = serve(exam(DATES + "closes = 2027-01-20T18:00:00", top="late_penalty = 1.5"))
    served.clock.now = DEADLINE + timedelta(hours=25)
    assert "Note : 17 / 20" in served.hand_in("A", right_fields()).text()
    assert served.open(served.link("A") + "/corrige").status == 403
    served.clock.advance(days=5)
    assert served.open(served.link("A") + "/corrige").status == 200
    assert not served.open(served.link("B")).tree.xpath("//form")


@pytest.mark.parametrize(
    ("settings", "at_once", "after_deadline"),
    [
        ("", "mark", "mark corrige"),
        ('feedback = "deadline"', "", "mark corrige"),
        ('corrige = "submission"', "mark corrige", "mark corrige"),
        ('corrige = "submission"\nattempts = 2', "mark", "mark corrige"),
        ('corrige = "never"', "mark", "mark"),
        ('feedback = "never"\ncorrige = "never"', "", ""),
    ],
)
def test_no_answer_reaches_the_browser_before_its_time(serve, settings, at_once, after_deadline):
    served = serve(exam(DATES + settings))
    link = served.link("A")
    for action in ("check", "check ex1/z", "pivot ex1/tableaux 0 0 0"):
        page = served.open(link).press(action, {"ex1/z": "-3"})
        assert not page.verdicts()
        assert "7/3" not in page.html and SEVEN_THIRDS not in page.html
        assert "20261221" not in page.html
    served.hand_in("A", {"ex1/z": "2,3", "ex1/x/0": "1", "ex1/x/1": "1"})
    for expected in (at_once, after_deadline):
        page = served.open(f"{link}/copie")
        assert ("Note :" in page.text()) == bool(page.verdicts()) == ("mark" in expected)
        assert (SEVEN_THIRDS in page.html) == ("corrige" in expected)
        assert served.open(f"{link}/corrige").status == (200 if "corrige" in expected else 403)
        if "corrige" not in expected:
            assert served.open(f"{link}/corrige.pdf").status == 403
        served.clock.now = DEADLINE + timedelta(seconds=1)


def test_a_shared_subjects_corrige_bears_the_students_own_name(serve):
    served = serve(variants=1)
    served.hand_in("B", {})
    pdf = served.open(served.link("B") + "/corrige.pdf").response.data
    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert "Étudiant B" in text
    assert "Étudiant A" not in text


def test_multi_part_and_manual_exercises(serve):
    parts = '[[exercise]]\nid = "pb"\nparts = ["simplex", "dual"]\npoints = 10\n'
    served = serve(HEAD + parts + MANUAL)
    exercise = served.assignment.exercises(served.assignment.key.variant("A"))["pb"]
    fields = {"cours/answer": "<b>cx ≤ by</b>\r\n$x$"}
    for q in exercise.questions:
        fields |= typed(q.kind, to_json(q.kind, q.answer), f"pb/{q.id}")
    blank = served.open(served.link("A"))
    assert "Partie B" in blank.text()
    assert "majorée" not in blank.html
    page = blank.press("save", fields).press("submit").onward()
    assert "Note provisoire : 10 / 20" in page.text()
    assert page.tree.xpath("//p[@class='written']/text()") == ["<b>cx ≤ by</b>\n$x$"]
    assert "majorée" in page.go(served.link("A") + "/corrige").text()


def test_a_rebuild_keeps_copies_and_the_drafts_of_unchanged_problems(serve, sqlite, tmp_path):
    before = serve(HEAD + DRAWN)
    tab = before.open(before.link("A"))
    tab.press("save", {"ex1/z": "12345"})
    before.open(before.link("B")).press("save", {"ex1/z": "12345"})
    z = before.assignment.key.variant("C").exercises[0].questions
    mark = before.hand_in("C", {"ex1/z": next(q.answer for q in z if q.id == "z")}).verdicts()
    file = read_exam(write(tmp_path, HEAD + DRAWN + MANUAL))
    key = deal(file, students("A", "B", "C"), earlier=before.assignment.key, redraw=["B", "C"])
    after = Served(sqlite, [key])
    assert "12345" in after.open(after.link("A")).html
    assert "12345" not in after.open(after.link("B")).html
    assert after.open(after.link("C")).verdicts() == mark


def test_exams_that_share_a_seed_are_never_mixed(serve, sqlite, tmp_path):
    served = serve()
    other = make_key(tmp_path, HEAD + DRAWN)
    with pytest.raises(InputError, match="same seed"):
        Served(sqlite, [served.assignment.key, other])
    served.hand_in("A", {})
    with pytest.raises(InputError, match=r"\[site\] id"):
        Served(sqlite, [other])
    apart = Served(sqlite, [make_key(tmp_path, HEAD + '[site]\nid = "dm2"\n' + DRAWN)])
    assert apart.attempts("A") == []
