import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

from exopt.cli.init import ready_made
from exopt.cli.main import COMMANDS
from exopt.generator.registry import family_ids

PROGRAM = "max x1 + x2\n2x1 + x2 <= 4\nx1 + 2x2 <= 3\nx1, x2 >= 0\n"


def test_help_imports_nothing_but_click():
    script = (
        "import sys, click; before = set(sys.modules)\n"
        "from exopt.cli.main import main\n"
        "main(['--help'], standalone_mode=False)\n"
        "new = set(sys.modules) - before\n"
        "free = {*sys.stdlib_module_names, 'click'}\n"
        "print(*sorted(m for m in new if m.split('.')[0] not in free))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert output.splitlines()[-1] == b"exopt exopt.cli exopt.cli.main"


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_listed_and_shows_an_example(exopt, name):
    assert f"  {name} " in exopt("--help").stdout
    assert f"exopt {name}" in exopt(name, "--help").stdout.partition("Example")[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("biuld", "did you mean 'build'?"),
        ("generate simplexe --seed 1", "did you mean 'simplex'?"),
        ("generate simplex --seed 1 --level 4", "choose 1, 2 or 3"),
        ("generate simplex --seed 1 --count 0", "between 1 and"),
        ("generate simplex --seed 1 --option sense", "NAME=VALUE"),
        ("generate simplex --seed 1 -o notes.txt", "ends in .pdf"),
        ("solve missing.lp", "missing.lp: there is no such file"),
        ("solve .", "cannot read this file"),
        ("build missing.toml", "missing.toml: there is no such file"),
        ("grade missing.json answers.json", "missing.json: there is no such file"),
        ("init --from nothing", "unknown ready-made exam"),
    ],
)
def test_bad_input_exits_with_2_and_a_mend(exopt, arguments, words):
    result = exopt(*arguments.split(), status=2)
    assert words in result.stderr
    assert result.stdout == ""


def test_a_file_given_as_the_output_folder_is_named_as_such(exopt):
    exopt("init")
    result = exopt("build", "exam.toml", "--no-pdf", "-o", "roster.csv", status=2)
    assert "a file stands where a folder goes" in result.stderr


def test_init_draws_a_fresh_seed_and_overwrites_nothing(exopt):
    Path("roster.csv").write_text("mine")
    exopt("init")
    exopt("init", "other")
    first, second = (tomllib.loads(Path(d, "exam.toml").read_text("utf-8")) for d in (".", "other"))
    assert 10**17 <= first["seed"] != second["seed"]
    assert "left as it is" in exopt("init", status=2).stderr
    assert tomllib.loads(Path("exam.toml").read_text("utf-8")) == first
    assert Path("roster.csv").read_text() == "mine"


def test_init_copies_a_ready_made_exam_with_a_seed_of_its_own(exopt, monkeypatch, tmp_path):
    (tmp_path / "exams").mkdir()
    (tmp_path / "exams" / "sheet.toml").write_text('title = "Feuille"\nseed = 1  # public\n')
    monkeypatch.setattr("exopt.cli.init.BANKS", tmp_path)
    exopt("init", "td", "--from", "sheet")
    exam = tomllib.loads(Path("td/exam.toml").read_text())
    assert (exam["title"], exam["seed"] > 1) == ("Feuille", True)


def test_list_gives_every_family(exopt):
    found = {family["id"]: family for family in json.loads(exopt("list", "--json").stdout)}
    assert tuple(found) == family_ids()
    assert found["simplex"]["levels"] == [1, 2, 3]
    assert found["simplex"]["cases"] == ["unique", "multiple", "unbounded", "degenerate"]
    assert "tableaux (60)" in exopt("list", "simplex").stdout


def test_generate_gives_distinct_exercises_that_solve_accepts(exopt):
    command = ("generate", "simplex", "--seed", 5, "--option", "sense=min", "--json", "--count")
    drawn = [json.loads(line) for line in exopt(*command, 4).stdout.splitlines()]
    assert len({exercise["problem"]["text"] for exercise in drawn}) == 4
    assert json.loads(exopt(*command, 1).stdout) == drawn[0]
    first = drawn[0]
    assert (first["seed"], first["case"], first["problem"]["sense"]) == (5, "unique", "min")
    solved = json.loads(exopt("solve", "-", "--json", stdin=first["problem"]["text"]).stdout)
    assert first["solution"].items() <= solved.items()


def test_generate_writes_a_pdf(exopt):
    exopt("generate", "simplex", "--seed", 1, "--count", 2, "-o", "out/a.pdf", "--engine", "typst")
    assert "Exercice 2" in "".join(page.extract_text() for page in PdfReader("out/a.pdf").pages)


@pytest.mark.parametrize(
    ("problem", "status", "value"),
    [
        (PROGRAM, "optimal", "7/3"),
        (PROGRAM + "x1, x2 entiers", "optimal", "2"),
        ("min x1 + 2x2; x1 + x2 >= 3; x1 <= 2; x1, x2 >= 0", "optimal", "4"),
        ("max x1; x1 <= 1; x1 >= 2", "infeasible", None),
        ("max x1 + x2; x1 - x2 <= 1; x1, x2 >= 0", "unbounded", None),
        ("min x^2 + y^2; x + y >= 2", "optimal", "2"),
        ("min x^2 + y^2 - 2x", "optimal", "-1"),
        ("min |x - 1| + 2|x + 3|", "optimal", "4"),
        ("matrix = [[1, -1], [-1, 1]]", "optimal", "0"),
        ("costs = [[1, 5], [4, 2]]", "optimal", "3"),
        ("costs = [[1, 5], [4, 2]]\nsupply = [2, 1]\ndemand = [1, 2]", "optimal", "8"),
    ],
)
def test_solve_picks_a_method_that_fits(exopt, problem, status, value):
    solved = json.loads(exopt("solve", "-", "--json", stdin=problem).stdout)
    assert (solved["status"], solved["value"]) == (status, value)
    assert "Solution" in exopt("solve", "-", stdin=problem).stdout


def test_solve_never_drops_an_interval(exopt):
    result = exopt("solve", "-", stdin="min x^2 + y^2\n@interval = [1, 3]", status=2)
    assert "line-search" in result.stderr


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ('costs = [[1, 5], [4, 2]]\nsens = "max"', "'sens'; did you mean 'sense'?"),
        (PROGRAM + "@start = [0, 0]", "'simplex' ignores the entry 'start'"),
        ("costs = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]", "--family tsp"),
    ],
)
def test_solve_warns_when_it_may_be_solving_another_problem(exopt, problem, words):
    assert words in exopt("solve", "-", "--json", stdin=problem).stderr


def test_solve_keeps_to_the_points_given(exopt):
    problem = "min x + y; x >= 1; y libre\n@points = [[0, 0], [1, 2], [2, 2]]"
    result = exopt("solve", "-", "--json", stdin=problem)
    assert (json.loads(result.stdout)["value"], result.stderr) == ("3", "")


def test_solve_names_a_method_that_fits_when_told_one_that_does_not(exopt):
    result = exopt("solve", "-", "--family", "simplex", stdin=PROGRAM + "x1 entier", status=2)
    assert "use --family branch-and-bound" in result.stderr


@pytest.mark.parametrize("start", ["3,1/2", "(3 ; 0,5)", "y=0.5, x=3", "3 1/2"])
def test_solve_starts_an_iterative_method_where_it_is_told(exopt, start):
    solved = exopt("solve", "-", "--json", "--start", start, stdin="min x^2 + y^2").stdout
    assert json.loads(solved)["family"] == "gradient"
    assert '["3", "1/2"]' in solved


def test_a_starting_point_of_the_wrong_size_is_refused(exopt):
    assert "(x, y)" in exopt("solve", "-", "--start", "1,5,2", stdin="min x^2+y^2", status=2).stderr


def test_solve_summarises_a_trace_too_large_to_print(exopt):
    names = [f"x{i}" for i in range(1, 16)]
    rows = [f"{name} <= {bound}" for bound, name in enumerate(names, 1)]
    problem = "\n".join([f"max {' + '.join(names)}", *rows, f"{', '.join(names)} >= 0"])
    text = " ".join(exopt("solve", "-", stdin=problem).stdout.split())
    assert "La valeur optimale est 120." in text
    assert "Tableau" not in text


def test_a_warning_stays_out_of_the_json(exopt):
    result = exopt("solve", "-", "--json", stdin="max x1; x1 <= 2")
    assert json.loads(result.stdout)["value"] == "2"
    assert result.stderr.startswith("Warning: ")


def test_a_refusal_gives_its_advice_once(exopt):
    Path("p.txt").write_text("min x^2 + y^2\nx + y >= 1\n", "utf-8")
    result = exopt("solve", "p.txt", "--family", "lagrange", status=2)
    assert "it has inequalities or signs; use --family kkt, which can" in result.stderr


def test_the_help_keeps_the_names_of_the_banks_whole(exopt):
    assert set(ready_made()) <= set(exopt("init", "--help").stdout.replace(",", " ").split())
