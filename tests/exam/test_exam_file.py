import datetime
import re
from fractions import Fraction
from importlib.resources import files

import pytest

from exopt.core.errors import InputError, InputWarning
from exopt.core.tolerance import Tolerance
from exopt.exam.exam_file import read_exam
from exopt.exam.grading import Submission, grade_copy
from exopt.exam.posing import pose
from exopt.exam.toml_lines import key_lines
from tests.exam.exams import DRAWN, HEAD, MANUAL, OWN, answers_of, make_key, write

BASE = HEAD + DRAWN  # six lines


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (
            BASE.replace("simplex", "simplexe"),
            5,
            "unknown family 'simplexe', did you mean 'simplex'?",
        ),
        (BASE.replace("points", "point"), 6, "did you mean 'points'?"),
        (BASE.replace("title", "titre"), 1, "did you mean 'title'?"),
        (BASE.replace("[[exercise]]", "[[exercice]]"), 3, "did you mean 'exercise'?"),
        (BASE.replace("[[exercise]]", "[exercise]"), 3, "[[exercise]]"),
        (BASE.replace("points = 8\n", ""), 3, "`points` is missing"),
        (BASE.replace("seed = 20261221\n", ""), 1, "`seed` is missing"),
        (BASE.replace("8", "-8"), 6, "above 0"),
        (BASE.replace("8", "nan"), 6, "must be a number"),
        (BASE.replace("8", "1e999999999"), 6, "must be a number"),
        (BASE.replace("8", "7,5"), 6, "with a point"),
        (BASE.replace('"simplex"', "simplex"), 5, "double quotes"),
        (BASE.replace('"Partiel"', "“Partiel”"), 1, "straight quotes"),
        (BASE.replace('"ex1"', '"ex.1"'), 4, "letters, digits"),
        (BASE + "points = 3\n", 7, "set twice"),
        (BASE + DRAWN, 8, "two exercises have the id 'ex1'"),
        (BASE + "level = 4\n", 7, "choose 1, 2 or 3"),
        (BASE + 'level = "2"\n', 7, "whole number"),
        (BASE + 'case = "uniq"\n', 7, "did you mean 'unique'?"),
        (BASE + 'pivot_rule = "blend"\n', 7, "did you mean 'bland'?"),
        (BASE + '\n[exercise.options]\nsens = "min"\n', 9, "did you mean 'sense'?"),
        (BASE + 'questions = ["tableau"]\n', 7, "did you mean 'tableaux'?"),
        (BASE + "questions = []\n", 7, "at least one"),
        (BASE + "weights = { z = 1 }\n", 7, "every question a weight"),
        (BASE + "question_tolerance = { zz = { exact = true } }\n", 7, "did you mean 'z'?"),
        (BASE + "tolerance = { decimal = 2 }\n", 7, "did you mean 'decimals'?"),
        (BASE + "tolerance = { exact = true, decimals = 2 }\n", 7, "keep one"),
        (BASE + "tolerance = { relative = 5 }\n", 7, '"1%"'),
        (BASE + "tolerance = 0.01\n", 7, "{ decimals = 2 }"),
        (BASE + "out_of = 10\n", 7, "belongs to the whole exam"),
        (BASE + 'statement = "Soit $\\alpha$."\n', 7, "single quotes"),
        (BASE + 'statement = "Soit $\\frac{1}{2}$."\n', 7, "\\frac loses its backslash"),
        (BASE + 'statement = "Soit $x \\neq 0$."\n', 7, "\\neq loses its backslash"),
        (BASE + 'problem = """\nmax 2 \\times x\n"""\n', 7, "\\times loses its backslash"),
        (HEAD + 'instructions = "$\\beta$"\n' + DRAWN, 3, "single quotes"),
        (BASE + "statement = 'Soit $\\frac{1}{$.'\n", 7, "frac"),
        (BASE + 'problem = """\nmax x1\nx1 <= 4\nx1 + <= 2\n"""\n', 10, ""),
        (BASE + 'problem = """max x1\nx1 + <= 2\n"""\n', 8, ""),
        (BASE + 'problem = "min x^2 + y^2"\n', 7, "cannot take this problem"),
        (BASE + 'problem_file = "missing.lp"\n', 7, "there is no file"),
        (BASE + 'solution = "x"\n', 7, "manual"),
        (HEAD + 'notation = "dictionaire"\n' + DRAWN, 3, "did you mean 'dictionnaire'?"),
        (HEAD + '[site]\nfeedback = "later"\n' + DRAWN, 4, "'never'"),
        (HEAD + "[site]\ndeadline = 2027-01-15\n" + DRAWN, 4, "with its time"),
        (HEAD + '[site]\ncorrige = "deadline"\n' + DRAWN, 3, "needs a deadline"),
        (HEAD + '[site]\ntimezone = "Paris"\n' + DRAWN, 4, "Europe/Paris"),
        (HEAD + MANUAL.replace("statement", "title"), 5, "needs its text"),
    ],
)
def test_a_mistake_gets_its_file_its_line_and_a_mend(tmp_path, text, line, words):
    path = write(tmp_path, text)
    with pytest.raises(InputError) as caught:
        read_exam(path)
    assert (caught.value.file, caught.value.line) == (str(path), line)
    assert words in caught.value.message


def test_keys_are_located_past_texts_that_look_like_keys():
    text = 'a = """\nb = 1\n[[t]]\n"""\n[[t]]\nb = [\n 1,\n]\n[t.u]\nc = { d = 1 }\n'
    lines = key_lines(text)
    assert (lines["t", 0], lines["t", 0, "b"], lines["t", 0, "u", "c", "d"]) == (5, 6, 10)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_gives_the_same_exam(tmp_path, encoding):
    text = HEAD + OWN + MANUAL
    saved = read_exam(write(tmp_path, text.replace("\n", "\r\n").encode(encoding), "saved.toml"))
    assert saved.plans == read_exam(write(tmp_path, text)).plans


def test_a_tolerance_is_the_questions_else_the_exercises_else_the_exams(tmp_path):
    own = 'tolerance = { relative = "1%" }\nquestion_tolerance = { z = { exact = true } }\n'
    text = HEAD + "tolerance = { absolute = 0.1 }\n" + DRAWN + own + DRAWN.replace("ex1", "ex2")
    key = make_key(tmp_path, text, ["A"])
    first, second = (
        {q.id: q.tolerance for q in pose(key, entry).questions}
        for entry in key.variants[0].exercises
    )
    assert first["z"] == Tolerance()
    assert first["x"] == Tolerance(relative=Fraction(1, 100))
    assert second["z"] == Tolerance(absolute=Fraction(1, 10))


def test_a_subset_of_questions_shares_all_the_points_by_weight(tmp_path):
    text = HEAD + DRAWN + 'questions = ["z", "tableaux"]\nweights = { tableaux = 3, z = 1 }\n'
    (entry,) = make_key(tmp_path, text, ["A"]).variants[0].exercises
    assert [(q.id, q.points) for q in entry.questions] == [("tableaux", 6), ("z", 2)]


def test_a_problem_comes_from_a_file_beside_the_exam(tmp_path):
    write(tmp_path, "max 3x1\nx1 <= 0,5\nx1 >= 0\n", "problems/own.txt")
    key = make_key(tmp_path, BASE + 'problem_file = "problems/own.txt"\n')
    answers = [{q.id: q.answer for q in v.exercises[0].questions}["z"] for v in key.variants]
    assert answers == ["3/2"] * 3


def test_a_time_without_offset_is_in_the_sites_zone(tmp_path):
    text = HEAD + '[site]\ndeadline = 2027-07-01T18:00:00\ntimezone = "America/Toronto"\n' + DRAWN
    deadline = read_exam(write(tmp_path, text)).exam.site.deadline
    assert deadline == datetime.datetime(2027, 7, 1, 22, tzinfo=datetime.UTC)


def test_a_template_in_the_wrong_folder_is_pointed_out(tmp_path):
    write(tmp_path, "", "templates/simplex.md.j2")
    with pytest.warns(InputWarning, match=r"move it to .*families.simplex\.md\.j2"):
        read_exam(write(tmp_path, BASE))


def test_a_doubt_about_a_problem_bears_its_line(tmp_path):
    text = BASE.replace("simplex", "dual") + 'problem = "max x1; x1 <= 2"\n'
    with pytest.warns(InputWarning, match="exam.toml, line 7: in this problem, no sign constraint"):
        read_exam(write(tmp_path, text))


def test_a_story_beside_the_exam_is_drawn_and_is_not_needed_to_grade(tmp_path):
    bank = sorted((files("exopt") / "banks" / "stories").iterdir(), key=str)
    story = next(text for file in bank if '"diet"' in (text := file.read_text("utf-8")))
    path = write(
        tmp_path, re.sub(r'(?m)^text = ("""\\?\n?|")', r"\g<0>Mon récit. ", story), "stories/a.toml"
    )
    key = make_key(
        tmp_path, BASE.replace("simplex", "modelling") + 'case = "diet"\n', None, variants=30
    )
    path.unlink()
    variant = next(v for v in key.variants if "Mon récit." in v.exercises[0].text)
    assert grade_copy(key, Submission(variant.student, answers_of(variant))).mark == 20


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"'$\frac{1}{2} \neq \beta$'", r"$\frac{1}{2} \neq \beta$"),
        (r'"$\\frac{1}{2}$"  # or \frac', r"$\frac{1}{2}$"),
        (r'"Lisez,\net résolvez."', "Lisez,\net résolvez."),
    ],
)
def test_backslashes_that_are_meant_are_kept(tmp_path, typed, meant):
    assert read_exam(write(tmp_path, f"{BASE}statement = {typed}\n")).plans[0].statement == meant


def test_an_entry_that_the_family_ignores_is_pointed_out(tmp_path):
    problem = 'problem = { costs = [[1, 5], [4, 2]], sens = "max" }\n'
    with pytest.warns(InputWarning, match="line 7: .* did you mean 'sense'"):
        read_exam(write(tmp_path, BASE.replace("simplex", "assignment") + problem))
