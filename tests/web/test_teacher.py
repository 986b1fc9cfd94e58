import csv
import io
import json
import zipfile
from datetime import timedelta

import pytest

from exopt.exam.dealing import deal
from exopt.exam.exam_file import read_exam
from exopt.exam.roster import Student
from exopt.lms.gradebook import GRADEBOOK
from exopt.lms.marking import grade_answers
from tests.exam.exams import MANUAL, write
from tests.web.sites import DATES, DEADLINE, Served, exam, right_fields


def export(page, name):
    return page.go(f"{page.url}/export/{name}").response.data


def table(data):
    return {row["student"]: row for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))}


def correct(served, student, question, **fields):
    page = served.teacher()
    page = page.go(f"{page.url}/copie?student={student}")
    return page.send(fields, page.form(f"value='{question}'"))


def test_every_teachers_address_needs_the_secret(serve):
    served = serve()
    served.hand_in("A", {})
    visitor = served.open("/enseignant")
    token = visitor.form().fields["csrf"]
    rules = [r for r in served.app.url_map.iter_rules() if r.rule.startswith("/enseignant/")]
    assert len(rules) > 8
    for rule in rules:
        url = rule.rule.replace("<name>", served.assignment.id).replace("<file>", "liens.csv")
        method = "POST" if "POST" in rule.methods else "GET"
        response = visitor.client.open(
            f"{url}?student=A", method=method, data={"csrf": token, "sure": "on"}
        )
        assert (response.status_code, "Étudiant A" in response.text) == (403, False)
    assert "Partiel" not in visitor.text()


def test_signing_out_or_a_new_secret_ends_the_session(serve):
    served = serve()
    page, other = served.teacher(), served.teacher()
    page.send(form=page.tree.xpath("//header/form")[0])
    assert (page.go(page.url).status, other.go(other.url).status) == (403, 200)
    object.__setattr__(served.site, "teacher_secret", "another secret altogether")
    assert other.go(other.url).status == 403


def test_progress_marks_and_commonest_mistakes(serve):
    served = serve(ids=("A", "B", "C", "D"))
    for student in "AB":
        served.hand_in(student, right_fields() | {"ex1/z": "-7/3"})
    served.open(served.link("C")).press("save", {"ex1/z": "1"})
    page = served.teacher()
    mistakes, students = (
        [[" ".join(cell.text_content().split()) for cell in row] for row in listing[1:]]
        for listing in page.tree.xpath("//table[@class='listing']")
    )
    assert [row[1:] for row in mistakes] == [["ex1", "2"]]
    assert [(row[2].split()[0], row[3]) for row in students] == [
        ("Rendue", "16"), ("Rendue", "16"), ("Brouillon", ""), ("Pas", ""),
    ]  # fmt: skip
    assert page.go(f"{page.url}/copie?student=A").verdicts()["ex1/z"] == "wrong"
    assert page.go(f"{page.url}/copie?student=D").status == 200
    assert "16" in page.go(f"{page.url}/rapport").text()


def test_a_correction_reaches_the_student_and_the_exports_and_can_be_withdrawn(serve):
    served = serve(exam(more=MANUAL))
    served.hand_in("A", right_fields() | {"cours/answer": "Faible."})
    assert "À corriger" in served.teacher().text()
    correct(served, "A", "cours/answer", points="7,5", comment="<i>Bien</i> $x$")
    student = served.open(served.link("A")).text()
    assert "Note : 17,5 / 20" in student
    assert "<i>Bien</i> $x$" in student
    assert table(export(served.teacher(), "notes.csv"))["A"]["mark"] == "17.5"
    for points in ("11", "-1", "3/4", "abc"):
        assert correct(served, "A", "cours/answer", points=points).status == 400
    correct(served, "A", "cours/answer", points="", comment="")
    assert "Note provisoire : 10 / 20" in served.open(served.link("A")).text()


def test_a_forgotten_draft_is_collected_as_of_its_last_save(serve):
    served = serve(exam(DATES, top="late_penalty = 10"))
    served.open(served.link("A")).press("save", right_fields())
    served.clock.now = DEADLINE + timedelta(days=9)
    page = served.teacher()
    page = page.go(f"{page.url}/copie?student=A")
    for _ in range(2):
        assert "Note : 20 / 20" in page.send().text()
    assert len(served.attempts("A")) == 1


def test_names_stay_text_in_pages_and_links_csv(sqlite, tmp_path):
    roster = [Student("../x?a=1", "<b>x</b>", ""), Student("00223", "=1+1", "")]
    served = Served(sqlite, [deal(read_exam(write(tmp_path, exam())), roster)])
    page = served.teacher()
    assert "<b>x</b>" in page.go(page.tree.xpath("//th/a/@href")[0]).text()
    links = table(export(page, "liens.csv"))
    assert links["00223"]["name"] == "'=1+1"
    assert "<b>x</b>" in served.open(links["../x?a=1"]["link"]).text()


def test_the_exported_copies_regrade_to_the_same_marks(serve):
    served = serve(exam(DATES, top="late_penalty = 1"))
    served.hand_in("A", right_fields() | {"ex1/z": "1"})
    served.clock.now = DEADLINE + timedelta(hours=1)
    served.hand_in("B", right_fields())
    copies = json.loads(export(served.teacher(), "copies.json"))
    assert [copy.mark for copy in grade_answers(served.assignment.key, copies).copies] == [16, 19]


def test_the_archive_holds_what_grade_writes(serve):
    served = serve()
    served.hand_in("A", right_fields())
    correct(served, "A", "ex1/z", points="1")
    page = served.teacher()
    data = page.send(form=page.form("name='worksheet'")).response.data
    archive = zipfile.ZipFile(io.BytesIO(data))
    expected = {"notes.xlsx", f"moodle/{GRADEBOOK}", "rapport.pdf", "retours/A.pdf", "copies.json"}
    assert expected <= set(archive.namelist())
    assert table(archive.read("notes.csv"))["A"]["mark"] == "18"
    assert archive.read(f"moodle/{GRADEBOOK}") == export(page, "moodle.csv")


def test_an_uploaded_worksheet_comes_back_filled_with_its_warnings(serve):
    served = serve(exam(more=MANUAL))
    served.hand_in("A", right_fields())
    served.hand_in("B", {"cours/answer": "Faible."})
    worksheet = (
        'Identifiant,"Nom complet","Adresse de courriel",Note,"Note maximale"\n'
        'Participant3,Un,a@example.org,"3,00","100,00"\n'
    )
    upload = {"worksheet": (io.BytesIO(worksheet.encode("utf-8-sig")), "feuille.csv")}
    page = served.teacher()
    archive = zipfile.ZipFile(
        io.BytesIO(page.send(upload, page.form("name='worksheet'")).response.data)
    )
    assert b"a@example.org,50," in archive.read("moodle/evaluations.csv")
    missing, kept, waiting = archive.read("avertissements.txt").decode().splitlines()
    assert missing == "graded, but not found in worksheet.csv: B"
    assert "keeps existing marks" in kept
    assert waiting.endswith("by hand, for: A, B")


@pytest.mark.parametrize("name", ["notes.csv", "notes.xlsx", "copies.json"])
def test_a_class_with_no_copy_yet_still_exports(serve, name):
    page = serve().teacher()
    assert page.go(f"{page.url}/export/{name}").status == 200
    assert page.go(f"{page.url}/rapport").status == 200


def test_a_class_can_be_erased_after_its_key_is_withdrawn(serve, sqlite):
    served = serve()
    served.hand_in("A", right_fields())
    home = Served(sqlite).open("/enseignant")
    home = home.send({"secret": served.site.teacher_secret})
    assert "Partiel hors ligne" in home.text()
    assert home.send().status == 400
    assert len(served.attempts("A")) == 1
    assert "Partiel" not in home.send({"sure": "on"}).text()
    assert served.attempts("A") == []
