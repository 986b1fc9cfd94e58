import json

import pytest

from exopt.core.errors import InputError, InputWarning
from exopt.core.kinds import ChoiceKind, Field, StepsKind, SubsetKind
from exopt.exam.batch import grade_batch
from exopt.exam.choices import with_option_ids
from exopt.exam.submissions import answer_files, read_file
from tests.exam.exams import HEAD, OWN, make_key, write
from tests.exam.sheets import ods, xlsx

FINALS = HEAD + "late_penalty = 1\n" + OWN + 'questions = ["x", "z"]\nweights = { x = 1, z = 1 }\n'
FIRST = {"student": "00223", "answers": {"ex1": {"x": "(5/3 ; 2/3)", "z": 2.33}}}
SECOND = {"student": "B", "days_late": 2, "answers": {"ex1": {"z": "7/3"}}}
ROWS = [
    ["Numéro étudiant", "Retard", "EX1.X", "ex1.z"],
    ["00223", "", "(5/3 ; 2/3)", "2,33"],
    ["B", "2", "", "7/3"],
]


@pytest.fixture(scope="module")
def key(tmp_path_factory):
    return make_key(tmp_path_factory.mktemp("exam"), FINALS, ["00223", "B"])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", json.dumps([FIRST, SECOND])),
        ("a.json", json.dumps([FIRST, SECOND], indent=1).encode("utf-16")),
        ("a.jsonl", f"{json.dumps(FIRST)}\n{json.dumps(SECOND)}\n"),
        ("a.csv", 'student,days_late,ex1.x,ex1.z\n00223,,(5/3 ; 2/3),"2,33"\nB,2,,7/3\n'),
        (
            "a.csv",
            'Réponses\n\nid;retard;ex1.x;ex1.z\n223;;"(5/3 ; 2/3)";2,33\n;;\nb;2;;7/3'.encode(
                "cp1252"
            ),
        ),
        ("a.txt", "\r\n".join("\t".join(row) for row in ROWS).encode("utf-16")),
        (
            "a.xlsx",
            xlsx(["Partiel"], [], ROWS[0], [223, None, ROWS[1][2], 2.33], ["B", 2, None, 7 / 3]),
        ),
        ("a.ods", ods(*ROWS)),
    ],
    ids=range(8),
)
def test_answers_earn_the_same_marks_in_any_format(tmp_path, key, name, content):
    batch = grade_batch(key, read_file(write(tmp_path, content, name), key))
    assert [(copy.student, copy.mark) for copy in batch.copies] == [("00223", 20), ("B", 8)]
    assert batch.notices == ()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", '{"student": "B",\n "answers": {]}', "line 2: not valid JSON"),
        ("a.json", "[" * 100_000, "nested too deep"),
        ("a.json", "", "no submission"),
        ("a.json", "[3]", "a submission looks like"),
        ("a.json", '{"student": "B", "answer": {}}', "did you mean 'answers'"),
        ("a.json", '{"student": "B", "answers": {"ex1": "7/3"}}', "by exercise, then by question"),
        ("a.json", '{"student": "B", "answers": {}, "days_late": -1}', "whole number of days"),
        ("a.json", '{"student": "B", "answers": {}, "submitted": "hier"}', "date with its time"),
        ("a.csv", "", "empty"),
        ("a.csv", "student,z\nB,1\n", "as in student,ex1.z"),
        ("a.csv", "student,ex1.z\nB,2,33\n", "line 2: this row has more cells"),
        ("a.csv", "student,ex1.z,ex1.z\nB,1,2\n", "two columns are headed ex1.z"),
        ("a.csv", "student,ex1.z,ex1.xx\nB,1,2\n", "did you mean 'ex1.x'"),
        ("a.pdf", "%PDF-1.7", "JSON, CSV, XLSX and ODS"),
        ("a.xlsx", b"PK\x03\x04 cut short", "not a readable workbook"),
    ],
    ids=range(15),
)
def test_an_unreadable_file_is_reported_with_its_cause(tmp_path, key, name, content, words):
    error = read_file(write(tmp_path, content, name), key)[0]
    assert isinstance(error, InputError)
    assert words in str(error)
    assert name in str(error)


def test_a_folder_is_read_without_lock_files_or_our_own_output(tmp_path):
    for name in ("a.xlsx", "~$a.xlsx", ".~lock.a.xlsx#", "sub/b.json", "notes/notes.csv"):
        write(tmp_path, "", name)
    assert answer_files(tmp_path, tmp_path / "notes") == [
        tmp_path / "a.xlsx",
        tmp_path / "sub/b.json",
    ]


def test_a_choice_may_be_written_as_its_label():
    label = {"a": "Point intérieur", "b": "x ≥ 0", "c": "x ≤ 0"}.get
    choice, subset = ChoiceKind(("a", "b", "c")), SubsetKind(("a", "b", "c"))
    steps = StepsKind((Field("where", choice), Field("which", subset)))
    typed = [{"where": "point interieur", "which": "x ≤ 0 ; a"}, {"where": "x > 0"}, "?"]
    read = [{"where": "a", "which": ["c", "a"]}, {"where": "x > 0"}, "?"]
    assert with_option_ids(steps, typed, label) == read


@pytest.mark.parametrize(("z", "mark"), [(repr(7 / 3), 10), (repr(7 / 3 + 1e-6), 0), ("2.330", 0)])
def test_a_json_number_is_not_held_to_its_seventeenth_digit(tmp_path, key, z, mark):
    path = write(tmp_path, '{"student": "B", "answers": {"ex1": {"z": ' + z + "}}}", "a.json")
    assert grade_batch(key, read_file(path, key)).copies[0].mark == mark


def test_an_exercise_given_twice_is_not_dropped_in_silence(tmp_path, key):
    text = '{"student": "B", "answers": {"ex1": {"z": "7/3"}, "ex1": {"x": "(1 ; 1)"}}}'
    with pytest.warns(InputWarning, match="'ex1' is given twice"):
        read_file(write(tmp_path, text, "a.json"), key)
