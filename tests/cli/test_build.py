import errno
import json
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from exopt.exam.files import file_stem
from tests.cli.outputs import files, text_of
from tests.exam.exams import DRAWN, HEAD, MANUAL, write

BUILD = ("build", "exam.toml", "--roster", "roster.csv")
NAMES = ["Test_A & B #1 50%", r"\input{x}", "=1+1", "<b>x</b>", "../x"]


@pytest.fixture(autouse=True)
def exam(tmp_path):
    write(tmp_path, HEAD + DRAWN + MANUAL)
    write(tmp_path, "id;nom\n00223;Élève Cœur-Témoin\nE002;Deux\n", "roster.csv")


@pytest.mark.parametrize("engine", ["typst", pytest.param("latex", marks=pytest.mark.needs("tex"))])
def test_build_writes_every_document(exopt, engine):
    exopt(*BUILD, "--engine", engine)
    own = ("sujets/{}.pdf", "corriges/{}.pdf", "reponses/{}.xlsx")
    own += ("tex/sujet-{}.tex", "tex/corrige-{}.tex")
    shared = {"sujets.pdf", "corriges.pdf", "grille.pdf", "tex/grille.tex", "reponses.xlsx"}
    expected = {name.format(student) for name in own for student in ("00223", "E002")}
    assert files().keys() == {"key.json", *shared, *expected}
    first = json.loads(files()["key.json"])["variants"][0]
    subject = text_of("build/sujets/00223.pdf")
    assert all(words in subject for words in ("Cœur-Témoin", first["code"], "dualité faible"))
    assert "majorée" not in subject
    assert "majorée" in text_of("build/corriges/00223.pdf")
    assert len(PdfReader("build/sujets.pdf").pages) == 4


def test_the_exam_that_init_writes_builds(exopt):
    exopt("init", "new")
    exopt("build", "new/exam.toml", "--roster", "new/roster.csv", "--no-pdf")
    assert len(json.loads(files("new/build")["key.json"])["variants"]) == 3
    assert not any(name.endswith(".pdf") for name in files("new/build"))


def test_names_and_ids_stay_text_and_no_file_leaves_the_folder(exopt, tmp_path):
    write(tmp_path, "id\tname\n" + "".join(f"{name}\t{name}\n" for name in NAMES), "roster.csv")
    exopt(*BUILD, "--engine", "typst", "-o", "deep/out")
    assert {name.split("/")[0] for name in files("deep")} == {"out"}
    assert len(list(Path("deep/out/sujets").iterdir())) == len(NAMES)
    for name in NAMES:
        assert name in text_of(f"deep/out/sujets/{file_stem(name)}.pdf")
        cell = openpyxl.load_workbook(f"deep/out/reponses/{file_stem(name)}.xlsx")["Copie"]["D3"]
        assert (cell.value, cell.data_type) == (name, "s")


def test_file_names_are_safe_and_distinct():
    ids = ["a/b", "a_b", "a\\b", "..", ".", "CON", "é", "è", "x" * 200, "x" * 201, "-rf"]
    stems = list(map(file_stem, ids))
    assert len(set(stems)) == len(ids)
    assert all(Path(stem).name == stem and stem[0] not in ".-" and len(stem) < 99 for stem in stems)
    assert "CON" not in stems
    assert [file_stem(name) for name in ("00223", "a.b@example.org")] == [
        "00223",
        "a.b@example.org",
    ]


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 1)]
)
def test_a_build_that_fails_half_way_leaves_the_previous_one_whole(
    exopt, monkeypatch, fault, status
):
    exopt(*BUILD, "--no-pdf")
    before = files()

    def fail(key):
        raise fault

    monkeypatch.setattr("exopt.exam.build.class_workbook", fail)
    exopt(*BUILD, "--no-pdf", "--redraw", "E002", status=status)
    assert files() == before


def test_a_damaged_key_is_never_overwritten(exopt, tmp_path):
    write(tmp_path, '{"format": 1, "vari', "build/key.json")
    assert "left as it is" in exopt(*BUILD, "--no-pdf", "--force", status=2).stderr
    assert files() == {"key.json": b'{"format": 1, "vari'}


def test_a_changed_exercise_needs_force(exopt, tmp_path):
    exopt(*BUILD, "--no-pdf")
    before = files()
    write(tmp_path, HEAD + DRAWN + "level = 3\n" + MANUAL)
    assert "exam.toml, line 7: changing `level`" in exopt(*BUILD, "--no-pdf", status=2).stderr
    assert files() == before
    exopt(*BUILD, "--no-pdf", "--force")
    assert files()["tex/sujet-E002.tex"] != before["tex/sujet-E002.tex"]


def test_a_rebuild_removes_what_is_out_of_date_and_nothing_else(exopt, tmp_path):
    exopt(*BUILD, "--no-pdf")
    for name in ("sujets/E002.pdf", "sujets/mine.pdf"):
        write(tmp_path, "%PDF", f"build/{name}")
    book = openpyxl.load_workbook("build/reponses.xlsx")
    book.active["E2"] = "7/3"
    book.save("build/reponses.xlsx")
    filled = files()["reponses.xlsx"]
    exopt(*BUILD, "--no-pdf")
    assert "sujets/E002.pdf" in files()
    write(tmp_path, "id;nom\n00223;Un\n", "roster.csv")
    assert "edited since the last build" in exopt(*BUILD, "--no-pdf").stderr
    assert not any("E002" in name for name in files())
    assert (files()["reponses.xlsx"], files()["sujets/mine.pdf"]) == (filled, b"%PDF")


def test_an_anonymous_subject_has_no_name(exopt, tmp_path):
    write(tmp_path, HEAD + "anonymous = true\n" + DRAWN)
    exopt(*BUILD, "--no-pdf")
    source = files()["tex/sujet-00223.tex"].decode()
    assert json.loads(files()["key.json"])["variants"][0]["code"] in source
    assert "00223" not in source
    assert "Témoin" not in source


def test_a_multi_part_exercise_asks_each_parts_questions(exopt, tmp_path):
    parts = 'parts = ["graphical", "simplex"]\nrecall = true\nquestions = ["simplex.z"]'
    write(tmp_path, HEAD + DRAWN.replace('family = "simplex"', parts))
    exopt(*BUILD, "--no-pdf")
    (question,) = json.loads(files()["key.json"])["variants"][0]["exercises"][0]["questions"]
    write(tmp_path, f"student,ex1.simplex.z\n00223,{question['answer']}\n", "answers.csv")
    assert json.loads(exopt("grade", "build", "answers.csv", "--json").stdout)["mark"] == 20
