import csv
import io
import zipfile

import pytest

from exopt.core.errors import InputError, InputWarning
from exopt.lms.gradebook import gradebook_csv, write_moodle_files
from exopt.lms.marking import grade_answers, write_marks
from tests.exam.exams import HEAD, OWN, RIGHT, make_key, write
from tests.lms.quizzes import own_key

FRENCH = (
    'Identifiant,"Nom complet","Adresse de courriel",Statut,Note,"Note maximale",'
    '"La note peut être modifiée","Dernière modification (note)","Feedback par commentaires"\n'
    'Participant3,"Nom_Un É.",A@example.org,Remis,,"40,00",Oui,-,- bien\n'
    'Participant7,Deux,b@example.org,Remis,{},"40,00",Oui,-,\n'
    'Participant9,Trois,c@example.org,Remis,"13,25","40,00",Oui,-,\n'
)
ENGLISH = (
    'Identifier,"Full name",Status,Grade,"Maximum grade"\n'
    '"Participant 3","A Étudiant",Submitted,,100.00\n'
    '"Participant 7","Étudiant B",Submitted,,100.00\n'
)


@pytest.fixture
def batch(tmp_path):
    """A has 20, B has 3, and C is absent."""
    answers = {"A": RIGHT, "B": {"x": RIGHT["x"]}}
    submissions = [{"student": name, "answers": {"ex1": own}} for name, own in answers.items()]
    return grade_answers(own_key(tmp_path, ids=("A", "B", "C")), submissions)


def rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_the_import_file_has_no_row_that_would_erase_or_stop(batch):
    assert rows(gradebook_csv(batch)) == [
        ["Email address", "ID number", "Partiel (/20)"],
        ["a@example.org", "A", "20"],
        ["b@example.org", "B", "3"],
    ]


def test_a_variants_number_is_not_given_as_a_students(tmp_path):
    key = make_key(tmp_path, HEAD + OWN, ids=(), variants=2)
    numbered = {"student": "1", "answers": {"ex1": RIGHT}}
    assert gradebook_csv(grade_answers(key, [numbered])) == b""
    mailed = {"email": "a@example.org", "code": key.variants[1].code, "answers": {"ex1": RIGHT}}
    with pytest.warns(InputWarning, match="left out"):
        data = gradebook_csv(grade_answers(key, [numbered, mailed]))
    assert rows(data)[1:] == [["a@example.org", "20"]]


def test_a_french_worksheet_is_filled_and_its_feedback_zipped(batch, tmp_path):
    worksheet = write(tmp_path, FRENCH.format("").encode("utf-8-sig"), "feuille.csv")
    write_marks(batch, tmp_path / "notes", "typst", worksheet)
    expected = rows(worksheet.read_bytes())
    expected[1][4], expected[2][4] = "40", "6"
    assert rows((tmp_path / "notes/moodle/evaluations.csv").read_bytes()) == expected
    archive = zipfile.ZipFile(tmp_path / "notes/moodle/retours.zip")
    assert archive.namelist() == [
        "Nom-Un-E_3_assignsubmission_file_retour.pdf",
        "Deux_7_assignsubmission_file_retour.pdf",
    ]
    assert archive.read(archive.namelist()[1]) == (tmp_path / "notes/retours/B.pdf").read_bytes()


def test_french_moodle_must_be_told_to_replace_a_mark(batch, tmp_path):
    with pytest.warns(InputWarning, match="keeps existing marks.*: B"):
        write_moodle_files(batch, tmp_path, write(tmp_path, FRENCH.format("5"), "feuille.csv"))


def test_a_worksheet_without_emails_is_matched_on_names(batch, tmp_path):
    write_moodle_files(batch, tmp_path, write(tmp_path, ENGLISH, "sheet.csv"))
    filled = rows((tmp_path / "moodle/evaluations.csv").read_bytes())
    assert [row[3] for row in filled] == ["Grade", "100", "15"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,nom\nA,Un\n", "not the grading worksheet"),
        (ENGLISH.replace("Étudiant", "X"), "no graded"),
    ],
)
def test_a_wrong_worksheet_is_refused(text, cause, batch, tmp_path):
    with pytest.raises(InputError, match=cause):
        write_moodle_files(batch, tmp_path, write(tmp_path, text, "sheet.csv"))


def test_a_wrong_file_is_refused_before_the_class_is_printed(batch, tmp_path):
    with pytest.raises(InputError, match="not the grading worksheet"):
        write_marks(batch, tmp_path / "notes", "typst", write(tmp_path, "id,nom\n", "sheet.csv"))
    assert not (tmp_path / "notes").exists()
