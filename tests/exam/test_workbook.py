import datetime
import io
from functools import partial

import openpyxl
import pytest

from exopt.core import kinds
from exopt.core.errors import InputError
from exopt.core.notation import PRESETS
from exopt.exam.batch import grade_batch
from exopt.exam.class_sheet import class_workbook
from exopt.exam.forms import PROGRAM_LINES, Slot, columns_of, form_of
from exopt.exam.posing import pose, wording_of
from exopt.exam.submissions import read_file
from exopt.exam.workbook import student_workbook
from exopt.generator.registry import family_ids
from exopt.render.text import inline_text
from tests.exam.exams import DRAWN, EVEN, HEAD, OWN, TABLEAUX, make_key, write


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def graded(tmp_path, key, book):
    book.save(tmp_path / "filled.xlsx")
    return grade_batch(key, read_file(tmp_path / "filled.xlsx", key))


def yellow_rows(sheet):
    rows = ([cell for cell in row if cell.style == "entry"] for row in sheet.iter_rows())
    return [row for row in rows if row]


def type_in(rows, *lines):
    for row, line in zip(rows, lines, strict=False):
        for cell, text in zip(row, line, strict=True):
            cell.value = text


def lines_of(tableau):
    rows = zip(tableau["basis"], tableau["rows"], strict=True)
    return [*([name, *row] for name, row in rows), tableau["objective"]]


def filled_by_hand(key):
    book = opened(student_workbook(key, key.variants[0]))
    rows = yellow_rows(book["Exercice 1"])
    type_in(rows, *(line for tableau in TABLEAUX for line in lines_of(tableau)))
    type_in(rows[-3:], ["5/3", "0,67"], [7 / 3], ["1/3", 0.33])
    return book, rows


def test_a_workbook_filled_in_by_hand_earns_full_marks(tmp_path):
    key = make_key(tmp_path, HEAD + OWN, ["00223"])
    book, rows = filled_by_hand(key)
    assert {cell.number_format for row in rows for cell in row} == {"@"}
    book["Exercice 1"].insert_rows(9, 2)
    (copy,) = graded(tmp_path, key, book).copies
    assert (copy.student, copy.mark) == ("00223", 20)


def test_a_fraction_turned_into_a_date_is_unreadable_and_not_wrong(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    book, rows = filled_by_hand(key)
    rows[-2][0].value = datetime.datetime(2027, 3, 7)
    (copy,) = graded(tmp_path, key, book).copies
    z = copy.exercises[0].results["z"]
    assert (z.verdict, z.notes[0].name, copy.mark) == ("unreadable", "date", 16)


def test_the_grids_do_not_tell_the_number_of_steps(tmp_path):
    one_pivot = OWN.replace("max x1 + x2", "max x1 - x2")
    keys = [make_key(tmp_path, HEAD + text) for text in (OWN, one_pivot)]
    steps = [len(key.variants[0].exercises[0].questions[0].answer) for key in keys]
    sheets = [opened(student_workbook(key, key.variants[0]))["Exercice 1"] for key in keys]
    assert steps == [3, 2]
    assert list(sheets[0].values) == list(sheets[1].values)


def test_an_anonymous_workbook_bears_only_its_code(tmp_path):
    key = make_key(tmp_path, HEAD + "anonymous = true\n" + OWN, ["Z123", "B"])
    book, _ = filled_by_hand(key)
    assert "Z123" not in str([list(sheet.values) for sheet in book])
    assert [copy.student for copy in graded(tmp_path, key, book).copies] == ["Z123"]


def test_a_blank_workbook_is_not_a_zero(tmp_path):
    key = make_key(tmp_path)
    (error,) = read_file(write(tmp_path, student_workbook(key, key.variants[0]), "A.xlsx"), key)
    assert isinstance(error, InputError)
    assert "blank" in error.message


def cell_at(kind, answer, slot, label):
    """What a student who knows the answer types in one cell."""
    path = slot.path
    if isinstance(kind, kinds.ProgramKind):
        assert answer.count("\n") < PROGRAM_LINES
        answer = answer.split("\n")
    for depth, step in enumerate(path):
        if isinstance(answer, str):
            return None if any(path[depth:]) else answer
        has = step in answer if isinstance(answer, dict) else step < len(answer)
        if not has:
            return None
        answer = answer[step]
    if isinstance(answer, list):
        return " ; ".join(map(label, answer))
    return label(answer) if answer in slot.options else answer


def as_shown(key, ex, question, text):
    """An option as the workbook shows it; a constraint as it is."""
    is_constraint = " " in text and any(sign in text for sign in "<=>")
    return text if is_constraint else inline_text(wording_of(key).label(ex, text, question))


def fill_from_key(sheet, key, entry):
    ex = pose(key, entry)
    for question, frozen in zip(ex.questions, entry.questions, strict=True):
        form, label = form_of(question.kind), partial(as_shown, key, ex, question)
        units = frozen.answer if form.repeats and frozen.answer != "none" else [frozen.answer]
        for index, line in enumerate(form.unit):
            rows = [c.row for c in sheet["A"] if c.value == f"ex1.{question.id}#{index}"]
            assert len(rows) >= len(units) or not any(isinstance(c, Slot) for c in line)
            for row, unit in zip(rows, units, strict=False):
                for slot, column in zip(line, columns_of(form, line), strict=False):
                    if isinstance(slot, Slot):
                        assert sheet.cell(row, column + 2).style == "entry"
                        sheet.cell(row, column + 2).value = cell_at(
                            question.kind, unit, slot, label
                        )


@pytest.mark.parametrize(
    ("family", "notation"),
    [
        *((family, "tableau") for family in family_ids()),
        *(("simplex", n) for n in list(PRESETS)[1:]),
    ],
)
def test_every_familys_answers_fit_its_workbook_and_read_back(tmp_path, family, notation):
    text = f'{HEAD}notation = "{notation}"\n{DRAWN.replace("simplex", family)}'
    key = make_key(tmp_path, text, ["A"])
    book = opened(student_workbook(key, key.variants[0]))
    fill_from_key(book["Exercice 1"], key, key.variants[0].exercises[0])
    (copy,) = graded(tmp_path, key, book).copies
    assert {result.verdict for result in copy.exercises[0].results.values()} == {"correct"}


def test_a_choice_is_picked_by_its_french_label(tmp_path):
    key = make_key(tmp_path, HEAD + DRAWN + 'case = "unbounded"\nquestions = ["status"]\n')
    book = opened(student_workbook(key, key.variants[0]))
    (label,) = (c.value for c in book["exopt"]["B"] if "non borné" in c.value)
    type_in(yellow_rows(book["Exercice 1"]), [label])
    assert graded(tmp_path, key, book).copies[0].mark == 20


def test_the_class_sheet_leaves_the_tableaux_to_the_teacher(tmp_path):
    key = make_key(tmp_path, HEAD + OWN + EVEN)
    book = opened(class_workbook(key))
    assert next(book.active.values) == ("student", "name", "code", "ex1.x", "ex1.z", "ex1.y")
    type_in(
        yellow_rows(book.active), ["(5/3 ; 2/3)", "2,33", None], [None] * 3, ["ABS", None, None]
    )
    batch = graded(tmp_path, key, book)
    assert [(c.student, c.mark, c.pending) for c in batch.copies] == [("A", 8, ("ex1.tableaux",))]
    assert [variant.student for variant in batch.absent] == ["B", "C"]
