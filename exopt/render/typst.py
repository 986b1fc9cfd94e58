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
from exopt.render.figure import Circle, Figure, Label, Line, Point, Polygon, Shape
from exopt.render.layout import Paper, laid_out, shown_entries
from exopt.render.paint import DASH, PALETTE, anchor, direction, painted, short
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
    if isinstance(inline, Math) and _INTEGER.fullmatch(inline.latex):
        return f'#"{inline.latex.replace("-", "−")}"'  # the same glyphs, set much faster
    if isinstance(inline, Math):
        source = f"${formula(inline.latex).strip()}$"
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
    shapes = "\n  ".join(_shape(shape, figure.height) for shape in painted(figure))
    size = f"width: {short(figure.width)}mm, height: {short(figure.height)}mm"
    return f"box({size}, {{\n  {shapes}\n}})"


def _point(point: Point, height: float) -> str:
    return f"({short(point[0])}mm, {short(height - point[1])}mm)"


def _stroke(colour: str | None, width: float, dashed: bool = False) -> str:
    dash = f", dash: ({DASH[0]}mm, {DASH[1]}mm)" if dashed else ""
    return (
        f'(paint: {colour}, thickness: {short(width)}mm, join: "round"{dash})' if colour else "none"
    )


def _shape(shape: Shape, height: float) -> str:
    match shape:
        case Line():
            first, *rest = (_point(point, height) for point in shape.points)
            path = ", ".join([f"curve.move({first})", *(f"curve.line({p})" for p in rest)])
            return (
                f"place(curve(stroke: {_stroke(shape.colour, shape.width, shape.dashed)}, {path}))"
            )
        case Polygon():
            points = ", ".join(_point(point, height) for point in shape.points)
            paint = f"fill: {shape.fill or 'none'}, stroke: {_stroke(shape.stroke, shape.width)}"
            return f"place(polygon({paint}, {points}))"
        case Circle():
            paint = f"fill: {shape.fill or 'none'}, stroke: {_stroke(shape.stroke, 0.2)}"
            return f"disc({_point(shape.centre, height)}, {short(shape.radius)}mm, {paint})"
        case Label():
            dx, dy = direction(shape.side)
            side = f"{('right', 'center', 'left')[dx + 1]} + {('top', 'horizon', 'bottom')[dy + 1]}"
            at = _point(anchor(shape), height)
            return f"caption({at}, {side}, {shape.colour}, ${formula(shape.latex).strip()}$)"
