import shutil
import subprocess
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from lxml import etree
from pypdf import PdfReader

from exopt.core.errors import InputError, InputWarning
from exopt.render import pdf
from exopt.render.document import Cell, Formula, Heading, Math, Paragraph, Picture, Space, Text
from exopt.render.figure import Circle, Figure, Label, Line, Polygon
from exopt.render.latex import to_latex
from exopt.render.layout import Entry, Paper, own_layouts
from exopt.render.pdf import Job, choose_engine, print_papers, to_pdf
from exopt.render.wording import Wording
from tests.render.samples import BLOCKS, grid, says

pytestmark = pytest.mark.needs("poppler")
engines = pytest.mark.parametrize(
    "engine", [pytest.param("latex", marks=pytest.mark.needs("tex")), "typst"]
)
MILLIMETRE = 72 / 25.4


def poppler(data, *options):
    command = ["pdftotext", *options, "-", "-"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def pages(data):
    return [" ".join(page.split()) for page in poppler(data, "-layout").decode().split("\f")[:-1]]


def words_of(data):
    return etree.fromstring(poppler(data, "-bbox"), etree.XMLParser(recover=True)).iter("{*}word")


def extent_of(data, colour):
    """Left, top, right and bottom of what has this colour on the first page, in millimetres."""
    command = ["pdftoppm", "-r", "127", "-l", "1", "-"]
    image = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    _, size, _, pixels = image.split(b"\n", 3)
    rgb = np.frombuffer(pixels, np.uint8).reshape(-1, int(size.split()[0]), 3).astype(int)
    ys, xs = np.nonzero(abs(rgb - list(bytes.fromhex(colour))).max(axis=2) <= 1)
    return tuple(edge / 5 for edge in (xs.min(), ys.min(), xs.max(), ys.max()))


def long_paper(name, count):
    return Paper("Partiel", (says(name), Space(200)) * count, footer=name)


@engines
def test_every_block_is_set_and_none_enters_the_margin(engine):
    wide = (grid([range(1000, 1030)] * 45, "c" * 30), Formula("+".join(["x_1"] * 60)))
    data = to_pdf(Paper("Partiel", BLOCKS + wide), engine)
    text = " ".join(pages(data))
    for words in ("Exercice 1 8 points", "sinon, d’où é", "0,5", "3. trois", "4. quatre", "= 13"):
        assert words in text
    assert text.count("1029") == 45
    edges = [float(word.get(side)) for word in words_of(data) for side in ("xMin", "xMax")]
    assert 19 * MILLIMETRE < min(edges) < max(edges) < 191.5 * MILLIMETRE


@engines
def test_anyones_text_is_printed_as_typed(engine):
    texts = [
        "Test_A & B #1 50%",
        r"\input{x}",
        '#read("x") $x$ *a* // b',
        "=1+1 <b>x</b> ../x",
        "a--b <<c>> d,,e ~f^g `h' a:b;c",
        "Élève Cœur-Témoin İşçi Łukasz",
    ]
    entries = tuple(Entry("Nom ", text, "001") for text in texts)
    blocks = (*map(says, texts), grid([[text] for text in ["[a]", "*b", *texts]], "l"))
    text = " ".join(pages(to_pdf(Paper(texts[0], blocks, entries=entries), engine)))
    assert [text.count(typed) for typed in texts] == [4, 3, 3, 3, 3, 3]
    assert "[a] *b" in text


@engines
def test_a_name_prints_or_the_student_number_stands_in(engine):
    names = ["Nguyễn Thị Ưởng Đặng", "محمد", "王小明"]
    entries = tuple(Entry("Nom ", name, f"00{index}") for index, name in enumerate(names))
    with pytest.warns(InputWarning, match="no font has the letters") as caught:
        text = pages(to_pdf(Paper("Partiel", (), entries=entries), engine))[0]
    assert len(caught) == 2
    assert "Nom Nguyễn Thị Ưởng Đặng Nom 001 Nom 002" in text


@engines
def test_a_long_table_breaks_and_repeats_its_header(engine):
    table = grid([["Entête"], *([f"ligne{i}."] for i in range(70))], "l", header_rows=1)
    found = pages(to_pdf(Paper("Notes", (table,)), engine))
    assert [page.count("Entête") for page in found] == [1, 1]
    assert all(f"ligne{i}." in " ".join(found) for i in range(70))


@engines
def test_a_figure_puts_each_label_at_its_own_place(engine):
    lines = [Line(((0, y), (90, y)), dashed=bool(y % 2), arrow=y > 10) for y in range(20)]
    others = (Polygon(((0, 0), (9, 0), (0, 9)), stroke="ink"), Circle((5, 5), stroke="accent"))
    figure = Figure(100, 30, (*lines, *others, Label((30, 25), "777", "e", "accent")))
    data = to_pdf(Paper("Figure", (Picture(figure, ()),)), engine)
    left = next(float(word.get("xMin")) for word in words_of(data) if word.text == "777")
    assert left / MILLIMETRE == pytest.approx((210 - 100) / 2 + 30 + 0.7, abs=0.2)


@engines
def test_a_drawing_lies_under_its_labels_and_in_its_colours(engine):
    square = Polygon(((20, 4), (30, 4), (30, 14), (20, 14)), "second")
    shapes = (square, Circle((70, 20), 5, "accent"), Label((0, 0), "777", "ne"))
    data = to_pdf(Paper("Figure", (Picture(Figure(100, 30, shapes), ()),)), engine)
    word = next(word for word in words_of(data) if word.text == "777")
    x, y = (float(word.get(side)) / MILLIMETRE for side in ("xMin", "yMax"))
    assert extent_of(data, "2F7FC1") == pytest.approx((x + 20, y - 14, x + 30, y - 4), abs=1.2)
    assert extent_of(data, "B3261E") == pytest.approx((x + 65, y - 25, x + 75, y - 15), abs=1.2)


@engines
@pytest.mark.parametrize("rows", [2, 25])
def test_a_shaded_cell_is_tinted_across_its_column(engine, rows):
    table = grid([["W" * 10]] * rows, "c")
    table = replace(table, rows=(*table.rows, (Cell((Text("i"),), "shaded"),)))
    left, _, right, _ = extent_of(to_pdf(Paper("Tableau", (table,)), engine), "E2ECF6")
    assert 40 < right - left < 48  # ten letters of 4 mm, and the padding


@engines
def test_a_heading_stays_with_a_table_that_may_break(engine):
    step = (Heading(3, (Text("Barème"),)), grid([["Entête"], *[["case"]] * 21], "c", header_rows=1))
    blocks = tuple(b for h in range(225, 256, 3) for b in (Space(250), Space(h), *step))
    found = [page for page in pages(to_pdf(Paper("Corrigé", blocks), engine)) if "Barème" in page]
    assert len(found) == 11
    assert all("Barème Entête case" in page for page in found)


@engines
def test_a_heading_stays_with_what_follows(engine):
    step = (Heading(3, (Text("Étape"),)), says("Voici :"), grid([["case"]] * 6, "c"))
    blocks = tuple(b for height in range(150, 240, 15) for b in (Space(height), *step))
    for page in pages(to_pdf(Paper("Corrigé", blocks), engine)):
        assert page.count("Étape") == page.count("Voici") == page.count("case") / 6


@engines
def test_a_batch_gives_each_copy_its_own_file_numbers_and_sheets(engine, tmp_path):
    counts, done = {"A": 1, "B": 2, "C": 3}, []
    jobs = (
        Job(long_paper(name, count), tmp_path / f"{name}.pdf", tmp_path / f"{name}.tex")
        for name, count in counts.items()
    )
    print_papers(jobs, engine, tmp_path / "all.pdf", done.append, batch=2)
    assert sum(done) == 3
    merged = (tmp_path / "all.pdf").read_bytes()
    feet = ["A page 1/1", "", "B page 1/2", "B page 2/2"]
    feet += ["C page 1/3", "C page 2/3", "C page 3/3", ""]
    assert [page[-10:] for page in pages(merged)] == feet
    assert len(PdfReader(BytesIO(merged), strict=True).pages) == 8
    for name, count in counts.items():
        own = (tmp_path / f"{name}.pdf").read_bytes()
        assert [page[-10:] for page in pages(own)] == [f for f in feet if f.startswith(name)]
        assert len(PdfReader(BytesIO(own), strict=True).pages) == count
        assert (tmp_path / f"{name}.tex").read_text() == to_latex(long_paper(name, count))


@pytest.mark.parametrize(
    ("engine", "layout", "cause"),
    [
        pytest.param(
            "latex",
            {"layouts/paper.tex.j2": r"\logo"},
            r"Undefined control sequence \\logo",
            marks=pytest.mark.needs("tex"),
        ),
        pytest.param(
            "latex",
            {"layouts/paper.tex.j2": r"\input{../outside}"},
            "outside",
            marks=pytest.mark.needs("tex"),
        ),
        ("typst", {"layouts/paper.typ.j2": "#logo"}, "unknown variable: logo"),
        ("typst", {"layouts/paper.typ.j2": "<< title.__class__.__mro__ >>"}, "unsafe"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_the_merged_file(engine, layout, cause, tmp_path):
    merged = tmp_path / "all.pdf"
    merged.write_bytes(b"before")
    paper = replace(long_paper("A", 1), layouts=own_layouts(Wording(layout).environment))
    with pytest.raises(InputError, match=cause):
        print_papers([Job(paper)], engine, merged)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"before"]


@pytest.mark.parametrize(
    "latex", [r"\input{x}", r"\def\a{\input{x}}", "a % \\input{x}", r"\text{^^5c}", r"\frac{1}{"]
)
def test_only_mathematics_reaches_tex(latex):
    with pytest.raises(InputError, match="formula"):
        to_latex(Paper("Partiel", (Paragraph((Math(latex),)),)))


@pytest.mark.parametrize("tex", [None, "false"])
def test_auto_falls_back_on_typst_when_tex_is_absent_or_broken(tex, monkeypatch):
    program = tex and shutil.which(tex)
    monkeypatch.setattr(shutil, "which", lambda name: program)
    monkeypatch.setattr(pdf, "_tex_fault", pdf._tex_fault.__wrapped__)
    assert choose_engine("auto") == "typst"
    with pytest.raises(InputError, match="--engine typst"):
        choose_engine("latex")


@pytest.mark.needs("tex")
def test_auto_prefers_a_working_tex():
    assert choose_engine("auto") == "latex"
