import csv
import errno
import json
from pathlib import Path

import pytest

from tests.cli.outputs import files, text_of
from tests.exam.exams import EVEN, HEAD, MANUAL, OWN, RIGHT, write, write_json

GRADE = ("grade", "build/key.json", "answers")


@pytest.fixture(autouse=True)
def built(exopt, tmp_path):
    write(tmp_path, HEAD + OWN + EVEN + MANUAL)
    write(tmp_path, "id,name,email\n007,Un,un@example.org\nB,Deux,\nC,Trois,\n", "roster.csv")
    exopt("build", "exam.toml", "--roster", "roster.csv", "--no-pdf")
    first = {"student": "007", "answers": {"ex1": RIGHT, "cours": {"answer": "=cmd|x"}}}
    second = {"student": "B", "answers": {"ex1": {**RIGHT, "z": '__import__("os")'}}}
    write_json(tmp_path, [first, second], "answers/all.json")


def marks():
    with Path("build/notes/notes.csv").open(encoding="utf-8") as stream:
        return {row["student"]: (row["mark"], row["status"]) for row in csv.DictReader(stream)}


def test_json_has_a_line_a_submission_and_writes_nothing(exopt, tmp_path):
    write_json(tmp_path, {"student": "X", "answers": {"ex1": RIGHT}}, "answers/unknown.json")
    write(tmp_path, "{", "answers/broken.json")
    result = exopt(*GRADE, "--json")
    first, second, unknown = map(json.loads, result.stdout.splitlines())
    assert (first["points"], first["max_points"], first["mark"]) == (10, 20, 10)
    assert second["exercises"]["ex1"]["questions"]["z"]["verdict"] == "unreadable"
    assert (unknown["student"], unknown["mark"]) == ("X", None)
    for words in ("broken.json, line 1", "'X' is not in the key", "absent, with no mark: C"):
        assert words in result.stderr
    assert not Path("build/notes").exists()


def test_grade_writes_marks_feedback_and_a_report(exopt):
    exopt(*GRADE, "--engine", "typst")
    assert marks() == {"007": ("10", "pending"), "B": ("8", "pending review"), "C": ("", "absent")}
    assert {name for name in files("build/notes") if name.endswith(".pdf")} == {
        "rapport.pdf",
        "retours/007.pdf",
        "retours/B.pdf",
    }
    assert "Note provisoire : 8 / 20" in text_of("build/notes/retours/B.pdf")
    assert "2 copies notées" in text_of("build/notes/rapport.pdf")


def test_corrections_survive_every_regrade(exopt, tmp_path):
    exopt(*GRADE, "--no-pdf")
    path = Path("build/notes/corrections.csv")
    listed = path.read_text("utf-8-sig")
    assert listed.count("\n") == 4
    # As a spreadsheet saves it: in another encoding, and without the id's leading zeros.
    listed = listed.replace("007;Un;cours.answer;;10;", "7;Un;cours.answer;7,5;10;Très bien.")
    path.write_bytes((listed + "C;;ex1.tableaux;3\n").encode("cp1252"))
    for _ in range(2):
        exopt(*GRADE, "--no-pdf")
        assert (marks()["007"], marks()["C"]) == (("17.5", "graded"), ("3", "pending"))
    assert "7;Un;cours.answer;7,5;10;Très bien." in path.read_text("utf-8-sig")
    write(tmp_path, "student,question,points\n007,cours.answer,100%\n", "mine.csv")
    result = exopt(*GRADE, "--json", "--corrections", "mine.csv")
    assert json.loads(result.stdout.splitlines()[0])["mark"] == 20


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,ex1.z,3", "from 0 to 2"),
        ("B,ex1.z,1/2", "a decimal number"),
        ("B,ex1.zz,1", "did you mean 'ex1.z'?"),
        ("B,ex1.x,2", "corrected twice"),
    ],
)
def test_a_faulty_correction_stops_with_its_line(exopt, tmp_path, row, words):
    write(tmp_path, f"student,question,points\nB,ex1.x,1\n{row}\n", "mine.csv")
    error = exopt(*GRADE, "--corrections", "mine.csv", status=2).stderr
    assert "mine.csv, line 3" in error
    assert words in error


def test_existing_marks_outlast_a_full_disk_and_a_run_that_grades_nothing(exopt, monkeypatch):
    exopt(*GRADE, "--no-pdf")
    before = files("build/notes")
    assert "nothing could be graded" in exopt("grade", "build", "build/reponses", status=2).stderr

    def fail(batch):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("exopt.exam.gradebook.notes_xlsx", fail)
    write_json(Path(), {"student": "C", "answers": {"ex1": RIGHT}}, "answers/late.json")
    assert "No space left" in exopt(*GRADE, "--no-pdf", status=2).stderr
    assert files("build/notes") == before
