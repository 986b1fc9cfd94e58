"""The README and the pages of docs/ stay true: commands run, links lead somewhere."""

import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest
from openpyxl import load_workbook

from exopt.cli.init import ready_made
from exopt.core.notation import PRESETS, Notation
from exopt.exam.exam_file import read_exam
from scripts import families_page
from tests.exam.exams import write

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL)


def fill_in(path):
    """As a teacher would: one value, in the last column of the first student's row."""
    book = load_workbook(path)
    row = next(row for row in book.worksheets[0].iter_rows() if row[0].value == "E001")
    row[-1].value = "1"
    book.save(path)


def run(exopt, line):
    match shlex.split(line, comments=True):
        case ["make", target]:
            assert f"\n{target}:" in text_of("Makefile")
        case ["echo", text, ">", name]:
            Path(name).write_text(text)
        case ["echo", text, "|", "exopt", *arguments]:
            exopt(*arguments, stdin=text)
        case [command, *arguments]:
            assert command == "exopt"
            if arguments[0] == "grade":
                fill_in(arguments[-1])
            exopt(*arguments)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("README.md", ["partiel/build/sujets.pdf", "partiel/build/notes/notes.xlsx", "quiz.xml"]),
        ("docs/guide.md", ["partiel/build/notes/corrections.csv", "feuille.pdf", "corrige.pdf"]),
        ("docs/banks.md", ["td/build/sujets/1.pdf"]),
        ("docs/notation.md", []),
    ],
)
def test_a_page_runs_from_top_to_bottom(name, written, exopt):
    lines = "".join(blocks(name, "sh")).splitlines()
    assert lines
    for line in lines:
        run(exopt, line)
    assert [path for path in written if not Path(path).is_file()] == []


def test_the_families_page_is_up_to_date():
    fresh = text_of("docs/families.md") == families_page.page()
    assert fresh, "docs/families.md is stale: run `python -m scripts.families_page`"


def test_the_notation_page_has_every_setting_and_a_valid_example(tmp_path):
    names = [*PRESETS, *(setting.name for setting in fields(Notation)[1:])]
    assert [name for name in names if f"| `{name}`" not in text_of("docs/notation.md")] == []
    [example] = blocks("docs/notation.md", "toml")
    assert len(read_exam(write(tmp_path, example)).plans) == 1


def test_the_banks_page_lists_every_bank():
    assert sorted(re.findall(r"(?m)^\| `(.+?)`", text_of("docs/banks.md"))) == ready_made()


def test_the_readme_links_every_page():
    names = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [name for name in names if f"({name})" not in text_of("README.md")] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text("utf-8"))
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
