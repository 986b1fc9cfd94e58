import datetime

import pytest

from exopt.core.errors import InputError, InputWarning
from exopt.exam.roster import Student, read_roster
from exopt.exam.tables import read_tables
from tests.exam.exams import write
from tests.exam.sheets import ods, xlsx

CLASS = (Student("00223", "Élève Cœur-Témoin"), Student("E002", "Test, Deux"))


SEMICOLONS = "id;nom\n00223;Élève Cœur-Témoin\nE002;Test, Deux\n"


@pytest.mark.parametrize(
    "content",
    [
        *(SEMICOLONS.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        SEMICOLONS.replace("\n", "\r"),
        SEMICOLONS.replace(";", "\t"),
        "sep=;\n" + SEMICOLONS,
        "Liste des inscrits, L3, groupe 2\n\n" + SEMICOLONS + "\n;\nTotal;2\n",
        'NAME,Student ID\nÉlève Cœur-Témoin,="00223"\n\n"Test, Deux", E002 \n',
        "N°;N° étudiant;Prénom;NOM\n1;00223;Élève;Cœur-Témoin\n2;E002;Test,;Deux\n",
        xlsx(
            ["Groupe 2"],
            [],
            ["Matricule", "Nom"],
            ["00223", CLASS[0].name],
            ["E002", CLASS[1].name],
        ),
        xlsx(["id", "nom"], [223, CLASS[0].name], ["E002", CLASS[1].name], formats={"A2": "00000"}),
        ods(["Numéro", "Nom"], ["00223", CLASS[0].name], ["E002", CLASS[1].name]),
        xlsx(["id,nom"], ["00223,Élève Cœur-Témoin"], ['E002,"Test, Deux"']),
    ],
    ids=range(14),
)
def test_a_roster_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read_roster(write(tmp_path, content, "roster.csv")) == CLASS


@pytest.mark.parametrize(
    ("header", "row", "number"),
    [
        (
            '\ufeff"First name","Last name","Email address",Groups',
            'Un,Test,u@example.org,"A, B"',
            "",
        ),
        (
            '\ufeffPrénom,"Nom de famille","Adresse de courriel",Groupes',
            "Un,Test,u@example.org,",
            "",
        ),
        (
            '"First name","Last name","ID number",Institution,Department,"Email address",'
            '"Quiz: Simplexe (Real)","Last downloaded from this course"',
            "Un,Test,00223,,,u@example.org,-,1797854400",
            "00223",
        ),
        (
            'Prénom:"Nom de famille":"Numéro d’identification":Institution:Département:'
            '"Adresse de courriel":"Test\u00a0Simplexe (Brut)"',
            "Un:Test::::u@example.org:12.50",
            "",
        ),
        (
            'Identifiant,"Nom complet","Adresse de courriel"',
            'Participant3,"Un Test",u@example.org',
            "",
        ),
    ],
)
def test_moodle_downloads_are_read_as_they_come(tmp_path, header, row, number):
    roster = read_roster(write(tmp_path, f"{header}\n{row}\n", "moodle.csv"))
    assert roster == (Student(number or "u@example.org", "Un Test", "u@example.org"),)


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("", None, "empty"),
        ("id,nom\n", None, "no student"),
        ("E001,Un\nE002,Deux\n", 1, "header row"),
        ("id,nom\nE001,Un\ne001,Deux\n", 3, "already on line 2"),
        ("id,nom\nE001,Un\n,Deux\n", 3, "no student number"),
        ("id,nom\nE001,Test, Un\n", 2, "more cells"),
        ('id,nom\nE001,"Un\nE002,Deux\n', 2, "never closed"),
        ("id;nom\n2,2E+11;Un\n", 2, "format the column as text"),
        (xlsx(["id", "nom"], ["1", "Un"])[:900], None, "not a readable workbook"),
    ],
    ids=range(9),
)
def test_a_faulty_roster_gets_its_cause(tmp_path, content, line, words):
    with pytest.raises(InputError, match=words) as caught:
        read_roster(write(tmp_path, content, "roster.csv"))
    assert caught.value.line == line


def test_a_row_listed_twice_is_reported(tmp_path):
    with pytest.warns(InputWarning, match="line 4: 'E002' is a duplicate of line 3"):
        assert read_roster(write(tmp_path, SEMICOLONS + "E002;Test, Deux", "r.csv")) == CLASS


def test_numeric_cells_are_read_as_they_were_meant():
    date = datetime.datetime(2027, 4, 3)
    data = xlsx([7 / 3, 0.1 + 0.2, 2.5, 1e-7, 12.0, "=5/2", date])
    (sheet,) = read_tables(data, "answers.xlsx")
    assert sheet.rows[0].cells == ("7/3", 0.3, 2.5, 1e-7, "12", "=5/2", date)


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("exopt.exam.tables.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_tables(xlsx(["id"]), "roster.xlsx")
