"""Blocks as plain text, for a terminal, a spreadsheet cell or a JSON field."""

import re
import textwrap

from exopt.render.document import (
    Block,
    Blocks,
    Box,
    Cell,
    Formula,
    Heading,
    Inlines,
    Items,
    Math,
    Paragraph,
    Picture,
    Space,
    Table,
)
from exopt.render.text_math import Lines, formula_lines, formula_text, padded, text_width

# Someone's text must not drive the terminal, and XML has no way to hold these.
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MARKS = {"boxed": "[{}]", "wrong": "✗ {}", "struck": "~{}~"}
_GLUE = "\ue000"  # stands for the spaces of a short formula while lines are broken


def to_text(blocks: Blocks, width: int = 100) -> str:
    return "\n".join(line.rstrip() for line in _blocks(blocks, width))


def inline_text(inlines: Inlines) -> str:
    parts = (formula_text(i.latex) if isinstance(i, Math) else i.text for i in inlines)
    return CONTROLS.sub("", "".join(parts))


def _blocks(blocks: Blocks, width: int) -> Lines:
    parts = [lines for block in blocks if (lines := _block(block, max(width, 20)))]
    return [line for part in parts for line in ("", *part)][1:]


def _block(block: Block, width: int) -> Lines:
    match block:
        case Heading():
            title = inline_text(block.content)
            title += f" ({inline_text(block.aside)})" if block.aside else ""
            return [title, "═─┄"[min(block.level, 3) - 1] * min(text_width(title), width)]
        case Paragraph():
            return _wrapped(block.content, width)
        case Formula():
            return ["    " + line for line in formula_lines(block.latex)]
        case Table():
            return ["    " + line for line in _table(block, width - 4)]
        case Picture() | Space():
            return []
        case Items():
            lines = []
            for number, item in enumerate(block.items, block.start):
                label = f"{number}. " if block.ordered else "- "
                first, *rest = _blocks(item, width - len(label)) or [""]
                lines += [label + first, *(" " * len(label) + line for line in rest)]
            return lines
        case Box():
            return ["┃ " + line for line in _blocks(block.blocks, width - 2)]


def _wrapped(inlines: Inlines, width: int) -> Lines:
    parts = [(inline_text((inline,)), isinstance(inline, Math)) for inline in inlines]
    text = "".join(t.replace(" ", _GLUE) if math and len(t) < 30 else t for t, math in parts)
    return [
        line.replace(_GLUE, " ")
        for part in text.split("\n")
        for line in textwrap.wrap(part, width, break_long_words=False, break_on_hyphens=False)
    ]


def _cell(cell: Cell, width: int | None) -> Lines:
    if width is not None and cell.mark is None:
        return _wrapped(cell.content, width) or [""]
    return _MARKS.get(cell.mark or "", "{}").format(inline_text(cell.content)).split("\n")


def _table(table: Table, width: int) -> Lines:
    count = len(table.align)
    prose = max(24, (width - 12 * count) // max(table.align.count("p"), 1) + 12)
    limits = [prose if align == "p" else None for align in table.align]
    rows = [
        [_cell(row[j] if j < len(row) else Cell(), limits[j]) for j in range(count)]
        for row in table.rows
    ]
    widths = [max((text_width(s) for row in rows for s in row[j]), default=0) for j in range(count)]

    def joined(cells: Lines, fill: str, bar: str) -> str:
        bars = [bar * (j in table.rules_before) for j in range(count + 1)]
        return "".join(b + fill + c + fill for b, c in zip(bars, cells, strict=False)) + bars[-1]

    rule = joined(["─" * w for w in widths], "─", "┼")
    lines = []
    for index, row in enumerate(rows):
        lines += [rule] * (index in table.rules_above)
        for k in range(max(map(len, row), default=0)):
            texts = (cell[k] if k < len(cell) else "" for cell in row)
            lines.append(joined(list(map(padded, texts, widths, table.align)), " ", "│"))
    return lines + [rule] * (len(rows) in table.rules_above)
