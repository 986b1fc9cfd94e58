"""A paper that holds every block, mark and shape, and the formulas that converters get wrong."""

from exopt.render.document import (
    Box,
    Cell,
    Formula,
    Heading,
    Items,
    Math,
    Paragraph,
    Picture,
    Space,
    Table,
    Text,
)
from exopt.render.figure import Circle, Figure, Label, Line, Polygon

FORMULAS = (
    r"\left\lbrace\begin{array}{rcrcl} 2x_{1} & + & \frac{3}{2}x_{2} & \leqslant & 5 \\"
    r" -x_{1} & & & \geqslant & -10 \\ & - & x_{2} & = & 0{,}5 \end{array}\right.",
    r"\begin{aligned} f(x) &= -\frac{1}{2}\|x\|^{2} + \ln x \\ &\quad + \min(a, b) \end{aligned}",
    r"\begin{cases} -x & \text{si } x<0 \\ 2\ln(x) & \text{sinon, d’où é} \end{cases}",
    r"\begin{pmatrix} 1 & -20 \\ -\frac{1}{3} & \sqrt{2} \end{pmatrix}^{\top}"
    r" \left(\begin{array}{cc|c} 1 & 2 & 3 \\ 4 & 5 & 6 \end{array}\right)",
    r"\min_{x \in \mathbb{R}^{n}} \sum_{i=1}^{n} \left(\frac{x_i}{2}\right)^2"
    r" \quad \lim_{t \to 0} t",
    r"c \in \left]-\infty\,; \frac{3}{2}\right] \cup ]0 ; 1[,"
    r" \left\lfloor \frac72 \right\rfloor = 3",
    r"\bar{c}_j \overline{AB} \hat{x} \nabla f'(x^*) |x - 1| \mathrm{e}^{-x} \mathcal{L} \boxed{3}"
    r" \underbrace{a + b}_{c} \sqrt[3]{x} \big( \lambda \big) \Delta \iff a, \dots, b : 1/2",
)
SIDES = ("c", "n", "s", "e", "w", "ne", "nw", "se", "sw")
FIGURE = Figure(
    120,
    40,
    (
        Polygon(((5, 5), (40, 5), (30, 25), (5, 20)), stroke="second"),
        Line(((0, 5), (50, 5)), arrow=True),
        Line(((5, 0), (45, 30)), "accent", 0.4, dashed=True, arrow=True),
        Circle((30, 25), 2, "paper", "ink"),
        *(Circle((10 + 12 * i, 35), 0.3) for i in range(9)),
        *(Label((10 + 12 * i, 35), rf"\text{{{side}}}_1", side) for i, side in enumerate(SIDES)),
        Label((70, 15), r"x^{*} = \left(\frac{3}{2}, -1\right)", "e", "accent"),
    ),
)


def says(text):
    return Paragraph((Text(text),))


def grid(rows, align, **look):
    cells = tuple(tuple(Cell((Text(str(cell)),)) for cell in row) for row in rows)
    return Table(cells, align, **look)


MARKED = Table(
    (
        tuple(Cell((Math(name),)) for name in ("x_1", "x_2", "e_1", "e_2", "b")),
        tuple(
            Cell((Math(r"-\frac{1}{2}"),), mark)
            for mark in (None, "boxed", "shaded", "wrong", "struck")
        ),
    ),
    "ccccr",
    frozenset({0, 1, 2}),
    frozenset({0, 4, 5}),
    header_rows=1,
)
BLOCKS = (
    Heading(1, (Text("Exercice 1"),), (Text("8 points"),)),
    Heading(2, (Text("Partie A"),)),
    Heading(3, (Text("Étape "), Math("k = 1"))),
    Paragraph(
        (
            Text("L’énoncé\u00a0: "),
            Text("gras", bold=True),
            Text(" et ", italic=True),
            Math(r"0<x_1<\frac{b}{2}"),
            Text("\u202f; fin.\nSuite."),
        )
    ),
    *map(Formula, FORMULAS),
    MARKED,
    grid([["Cas", "Pourquoi"], ["[a]", "parce que " * 30]], "lp", rules_above=frozenset({1})),
    Picture(FIGURE, (Text("Domaine de "), Math("x"))),
    Items(((says("trois"), Items(((says("puce"),),))), (says("quatre"),)), ordered=True, start=3),
    Box((says("Résultat"), Formula("z = 13"))),
    Space(10),
    Table(((Cell(), Cell()),), "cc", frozenset({0, 1}), frozenset({0, 1, 2}), roomy=True),
)
