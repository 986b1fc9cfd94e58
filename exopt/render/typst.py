"""A paper as Typst source. The functions used here are those of `layouts/paper.typ.j2`."""

import re
from collections.abc import Iterable

from exopt.render.document import (
    Block,
    Blocks,
    Box,
    Cell,
    Formula,
    Heading,
    Inline,
    Inlines,
    Items,
    Math,
    Paragraph,
    Picture,
    Space,
    Table,
)
from exopt.render.figure import Figure, Label
from exopt.render.layout import Paper, laid_out, shown_entries
from exopt.render.paint import PALETTE, anchor, direction, short
from exopt.render.svg import drawing
from exopt.render.tables import (
    LINE,
    breaks,
    cells_of,
    column_widths,
    leads_in,
    math_width,
    pieces,
    surely_fits,
)
from exopt.render.typst_math import formula, printable, string

_INTEGER = re.compile("-?[0-9]+")
_SIGN = re.compile(r".(?:[-+=<>]|\\[lg]eq|\\times|\\in)")
_BLEED = 5  # millimetres around a drawing, where a stroke may still show
_ALIGN = {"l": "left", "c": "center", "r": "right", "p": "left"}


def to_typst(paper: Paper) -> str:
    return laid_out(
        paper,
        "paper.typ.j2",
        palette=PALETTE,
        title=string(" ".join(paper.title.split())),
        subtitle=string(paper.subtitle) if paper.subtitle else "",
        left=[string(line) for line in paper.left],
        right=[string(line) for line in paper.right],
        entries=[(string(label), string(text)) for label, text in shown_entries(paper, printable)],
        footer=string(paper.footer),
        stamp=_figure(paper.stamp) if paper.stamp else "",
        body=_blocks(paper.blocks),
    )


def _array(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def _blocks(blocks: Blocks) -> str:
    lines = (
        f"lead({_inlines(block.content)})"
        if isinstance(block, Paragraph) and leads_in(blocks, index)
        else _block(block)
        for index, block in enumerate(blocks)
    )
    return "{\n" + "\n".join(lines) + "\n}"


def _block(block: Block) -> str:
    match block:
        case Heading():
            name = {1: "exercise", 2: "subexercise"}.get(block.level, "step")
            return f"{name}({_inlines(block.content)}, {_inlines(block.aside)})"
        case Paragraph():
            return f"par({_inlines(block.content)})"
        case Formula():
            display = f"$ {formula(block.latex, display=True)} $"
            return display if surely_fits(block) else f"centred({display})"
        case Table() if surely_fits(block):
            return f"narrow({_table(block)})"
        case Table() if breaks(block):
            return f"align(center, {_table(block)})"
        case Table():
            return "\n".join(f"centred({_table(piece)})" for piece in pieces(block))
        case Picture():
            return f"illustration({_figure(block.figure)}, {_inlines(block.caption)})"
        case Items():
            items = _array(map(_blocks, block.items))
            return f"enum(start: {block.start}, ..{items})" if block.ordered else f"list(..{items})"
        case Box():
            return f"result({_blocks(block.blocks)})"
        case Space():
            return f"block(height: {block.millimetres}mm, breakable: false)"


def _inlines(inlines: Inlines) -> str:
    return "[" + "".join(map(_inline, inlines)) + "]"


def _inline(inline: Inline) -> str:
    if isinstance(inline, Math):
        source = _mathematics(inline.latex)
        # Typst breaks a line at any sign, where TeX keeps a short formula whole.
        is_short = _SIGN.search(inline.latex) and math_width(inline.latex) < LINE / 3
        return f"#box({source});" if is_short else source
    text = string(inline.text)
    text = f"emph({text})" if inline.italic else text
    return f"#strong({text})" if inline.bold else f"#{text}"


def _table(table: Table) -> str:
    columns = str(len(table.align))
    if "p" in table.align:
        widths = zip(table.align, column_widths(table), strict=True)
        columns = _array(f"{w / LINE * 170 + 4:.0f}mm" if a == "p" else "auto" for a, w in widths)
    parts = [
        f"columns: {columns}",
        f"align: {_array(_ALIGN[a] + ' + horizon' for a in table.align)}",
    ]
    parts += (f"table.vline(x: {j})" for j in sorted(table.rules_before) if j <= len(table.align))
    parts += (f"table.hline(y: {i})" for i in sorted(table.rules_above) if i <= len(table.rows))
    rows = [", ".join(_cell(cell, table.roomy) for cell in row) for row in cells_of(table)]
    if (head := table.header_rows) and breaks(table):
        rows[:head] = [f"table.header({', '.join(rows[:head])})"]
    return "table(" + ",\n  ".join([", ".join(parts), *rows]) + ")"


def _cell(cell: Cell, roomy: bool) -> str:
    if roomy and not cell.content:
        return "blank"
    content = _inlines(cell.content)
    if any(isinstance(inline, Math) and "\\begin" in inline.latex for inline in cell.content):
        content = f"pad(y: 3pt, {content})"
    name = "pivot" if cell.mark == "boxed" else cell.mark
    return f"{name}({content})" if name else content


def _figure(figure: Figure) -> str:
    """Typst sets the labels only: it reads a drawing in SVG much faster than it runs its own."""
    shapes = drawing(figure, _BLEED).replace('"', "'")
    labels = (_label(shape, figure) for shape in figure.shapes if isinstance(shape, Label))
    size = f"{short(figure.width)}mm, {short(figure.height)}mm, {_BLEED}mm"
    return f'canvas({size}, "{shapes}", {{\n  ' + "\n  ".join(labels) + "\n})"


def _label(label: Label, figure: Figure) -> str:
    (x, y), (dx, dy) = anchor(label), direction(label.side)
    side = f"{('right', 'center', 'left')[dx + 1]} + {('top', 'horizon', 'bottom')[dy + 1]}"
    # Typst counts from the edge of the canvas on that same side, or from its middle.
    x, y = x - figure.width * (1 - dx) / 2, figure.height * (1 - dy) / 2 - y
    content = f"text(fill: {label.colour}, [{_mathematics(label.latex)}])"
    return f"place({side}, dx: {short(x)}mm, dy: {short(y)}mm, {content})"


def _mathematics(latex: str) -> str:
    if _INTEGER.fullmatch(latex):
        return f'#"{latex.replace("-", "−")}"'  # the same glyphs, set much faster
    return f"${formula(latex).strip()}$"
