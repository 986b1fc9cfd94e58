"""A paper as LaTeX source. The macros used here are those of `layouts/preamble.tex.j2`."""

import re
from collections.abc import Sequence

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
from exopt.render.latex_figure import picture
from exopt.render.latex_text import escape, formula, printable
from exopt.render.layout import Paper, laid_out, shown_entries
from exopt.render.paint import PALETTE
from exopt.render.tables import LINE, breaks, cells_of, column_widths, leads_in, pieces

_HEADINGS = {1: "exercise", 2: "subexercise", 3: "step"}
_MARKS = {"boxed": "pivot", "shaded": "shaded", "wrong": "wrong", "struck": "struck"}
_TALL = re.compile(r"\\begin|\\dfrac")


def to_latex(paper: Paper) -> str:
    """A source that compiles by itself, in one run of pdflatex."""
    return document(preamble(paper), [body(paper)])


def document(preamble: str, bodies: Sequence[str]) -> str:
    return "\n\n".join([preamble, "\\begin{document}", *bodies, "\\end{document}\n"])


def preamble(paper: Paper) -> str:
    return laid_out(paper, "preamble.tex.j2", palette=PALETTE)


def body(paper: Paper) -> str:
    return laid_out(
        paper,
        "paper.tex.j2",
        title=escape(" ".join(paper.title.split())),
        subtitle=escape(paper.subtitle),
        left=[escape(line) for line in paper.left],
        right=[escape(line) for line in paper.right],
        entries=[(escape(label), escape(text)) for label, text in shown_entries(paper, printable)],
        footer=escape(paper.footer),
        stamp=picture(paper.stamp) if paper.stamp else "",
        body=_blocks(paper.blocks),
    )


def _blocks(blocks: Blocks, breakable: bool = True) -> str:
    return "\n\n".join(
        "\\needroom\n" * _opens_long_table(blocks, index)
        + _block(block, breakable)
        + "\\keepwithnext" * leads_in(blocks, index)
        for index, block in enumerate(blocks)
    )


def _opens_long_table(blocks: Blocks, index: int) -> bool:
    """Whether it is the first of the headings and lead-ins before a table that may break.

    `longtable` allows a page break above itself, whatever comes before.
    """

    def announces(at: int) -> bool:
        return at in range(len(blocks)) and (
            isinstance(blocks[at], Heading) or leads_in(blocks, at)
        )

    if not announces(index) or announces(index - 1):
        return False
    announced = next((blocks[at] for at in range(index, len(blocks)) if not announces(at)), None)
    return isinstance(announced, Table) and breaks(announced)


def _block(block: Block, breakable: bool) -> str:
    match block:
        case Heading():
            command = _HEADINGS.get(block.level, "step")
            return f"\\{command}{{{_inlines(block.content)}}}{{{_inlines(block.aside)}}}"
        case Paragraph():
            return _inlines(block.content)
        case Formula():
            return f"\\display{{{formula(block.latex)}}}"
        case Table() if breakable and breaks(block):
            return _long_table(block)
        case Table():
            return "\n\n".join(f"\\centred{{%\n{_table(piece)}}}" for piece in pieces(block))
        case Picture():
            return f"\\illustration{{%\n{picture(block.figure)}}}{{{_inlines(block.caption)}}}"
        case Items():
            items = (
                f"\\item[{f'{number}.' if block.ordered else '--'}] {_blocks(item, breakable)}"
                for number, item in enumerate(block.items, block.start)
            )
            return "\n".join(["\\begin{items}", *items, "\\end{items}"]) if block.items else ""
        case Box():
            return f"\\result{{%\n{_blocks(block.blocks, breakable=False)}}}"
        case Space():
            return f"\\room{{{block.millimetres}mm}}"


def _inlines(inlines: Inlines) -> str:
    return re.sub(r"^\s*(?=\\newline)", r"\\mbox{}", "".join(map(_inline, inlines)))


def _inline(inline: Inline) -> str:
    if isinstance(inline, Math):
        return f"${formula(inline.latex)}$"
    text = escape(inline.text)
    text = f"\\textit{{{text}}}" if inline.italic else text
    return f"\\textbf{{{text}}}" if inline.bold else text


def _table(table: Table) -> str:
    lines = [f"\\begin{{tabular}}{{{_columns(table)}}}", *_rows(table), "\\end{tabular}"]
    return _with_shading(table, "\n".join(lines))


def _long_table(table: Table) -> str:
    rows = _rows(table)
    if head := table.header_rows:
        rule = "\\hline" * (head in table.rules_above)
        rows[head] = f"{rule}\\endhead\n{rows[head].removeprefix(rule)}"
    lines = [f"\\begin{{longtable}}{{{_columns(table)}}}", *rows, "\\end{longtable}"]
    return _with_shading(table, "\n".join(lines))


def _with_shading(table: Table, source: str) -> str:
    is_shaded = any(cell.mark == "shaded" for row in table.rows for cell in row)
    return f"{{\\shading{source}}}" if is_shaded else source


def _columns(table: Table) -> str:
    columns = list(table.align)
    if "p" in columns:
        for j, width in enumerate(column_widths(table)):
            if columns[j] == "p":
                columns[j] = f"P{{{width / LINE:.3f}\\linewidth}}"
    return "".join("|" * (j in table.rules_before) + c for j, c in enumerate([*columns, ""]))


def _rows(table: Table) -> list[str]:
    lines = []
    for index, row in enumerate(cells_of(table)):
        cells = [
            _cell(cell, align, table.roomy) for cell, align in zip(row, table.align, strict=True)
        ]
        line = " & ".join(cells)
        guard = "{}" * line.lstrip().startswith(("[", "*"))  # or the `\\` before would take it
        lines.append("\\hline " * (index in table.rules_above) + f"{guard}{line} \\\\")
    return lines + ["\\hline"] * (len(table.rows) in table.rules_above)


def _cell(cell: Cell, align: str, roomy: bool) -> str:
    content = _inlines(cell.content)
    if roomy and not content:
        return "\\blank"
    if align != "p" and "\\newline" in content:
        lines = content.replace("\\newline\n", "\\\\{}")
        if "\\textbf" in lines or "\\textit" in lines:
            lines = content.replace("\\newline\n", " ")
        content = f"\\begin{{tabular}}{{@{{}}{align}@{{}}}}{lines}\\end{{tabular}}"
    elif align != "p" and _TALL.search(content):
        content = f"\\padded{{{content}}}"
    return f"\\{_MARKS[cell.mark]}{{{content}}}" if cell.mark else content
