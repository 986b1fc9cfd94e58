import pytest
from lxml import etree, html

from exopt.render.html import stylesheet, to_html
from exopt.render.svg import to_svg
from exopt.render.text import to_text
from exopt.render.text_math import formula_lines, formula_text
from tests.render.samples import BLOCKS, FIGURE, FORMULAS, MARKED, says


def test_html_needs_no_inline_style_and_the_stylesheet_has_its_classes():
    page = html.fromstring(to_html(BLOCKS))
    assert not page.xpath("//*[@style] | //style | //script")
    classes = {name for names in page.xpath("//@class") for name in names.split()}
    assert {"boxed", "wrong", "struck", "shaded", "right", "rule-right"} <= classes
    assert all(f".{name}" in stylesheet() for name in classes)
    assert [len(page.xpath(f"//{tag}")) for tag in ("h2", "h3", "h4", "svg", "th")] == [
        1,
        1,
        1,
        1,
        5,
    ]


def test_text_stays_text_on_a_screen():
    typed = '<b>x</b> & <i style="a">'
    assert html.fromstring(to_html((says(typed),))).text == typed
    assert etree.fromstring(to_svg(FIGURE, typed)).findtext("{*}title") == typed
    assert to_text((says("a\x1b[2Jb"),)) == "a[2Jb"


def test_svg_turns_the_vertical_axis_over_and_spells_its_labels():
    svg = etree.fromstring(to_svg(FIGURE))
    assert svg.find("{*}polygon").get("points") == "5,35 40,35 30,15 5,20"
    label = "".join(svg.findall("{*}text")[-1].itertext())
    assert label.replace("\u202f", "") == "x*=(3/2,−1)"


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"-\frac{7}{3}", "-7/3"),
        (r"\frac{a + b}{2c}", "(a+b)/(2c)"),
        (r"\frac{a}{b c}", "a/(bc)"),
        (r"2 r \max(0, g) - r \ln(-g)", "2r max(0, g) - r ln(-g)"),
        (r"\frac{9/2}{1/2}", "(9/2)/(1/2)"),
        (r"\frac{1}{2}\|x\|^{2}", "(1/2)‖x‖²"),
        (r"\frac{1}{2}(x - 1)", "(1/2)(x - 1)"),
        (r"2{,}5 \leqslant \lambda_{12}", "2,5 ≤ λ₁₂"),
        (r"L'_{1} = L_{1} - 2L'_{3}", "L₁′ = L₁ - 2L₃′"),
        (r"\sqrt{x + 1} - \ln x", "√(x + 1) - ln x"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "(1 2 ; 3 4)"),
    ],
)
def test_a_formula_on_one_line_means_the_same(latex, text):
    assert formula_text(latex) == text


def test_a_system_and_a_tableau_keep_their_columns():
    assert formula_lines(FORMULAS[0]) == [
        "⎧ 2x₁ + (3/2)x₂ ≤ 5",
        "⎨ -x₁           ≥ -10",
        "⎩     -      x₂ = 0,5",
    ]
    lines = to_text((MARKED,)).split("\n")
    assert len(set(map(len, lines))) == 1
    assert "[-1/2]" in lines[3]
