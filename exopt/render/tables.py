"""What the outputs need to know about a table before they set it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exopt.render.document import Block, Cell, Formula, Inlines, Math, Paragraph, Table, Text

LONG = 20  # rows beyond which a table may break across pages
LINE = 88  # characters to a printed line, roughly
_PADDING = 2.4
_FRACTION = re.compile(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}")
_UNSEEN = re.compile(r"\\(?:left|right|text|math[a-z]+|(?:begin|end)\{\w+\})|[{}^_&]")


def cells_of(table: Table) -> list[tuple[Cell, ...]]:
    """The rows, each with one cell a column."""
    count = len(table.align)
    return [(*row, *[Cell()] * (count - len(row)))[:count] for row in table.rows]


def rules_around(table: Table, row: int, column: int) -> list[str]:
    ruled = {
        "top": row in table.rules_above,
        "bottom": row + 1 == len(table.rows) and row + 1 in table.rules_above,
        "left": column in table.rules_before,
        "right": column + 1 == len(table.align) and column + 1 in table.rules_before,
    }
    return [side for side, there in ruled.items() if there]


def rough_width(inlines: Inlines) -> float:
    """In characters."""
    return sum(_math_width(i.latex) if isinstance(i, Math) else len(i.text) for i in inlines)


def _math_width(latex: str) -> float:
    narrow = _FRACTION.sub(lambda match: max(match[1], match[2], key=len), latex)
    lines = re.sub(r"\\[A-Za-z]+|\\[,;! ]", "x", _UNSEEN.sub("", narrow)).split("\\\\")
    return 1.1 * max(map(len, lines))


def column_widths(table: Table) -> list[float]:
    """In characters. Columns of prose share what the others leave, the narrowest served first."""
    columns = zip(*cells_of(table), strict=True)
    widths = [max(rough_width(cell.content) for cell in column) + 1 for column in columns]
    prose = sorted((j for j, a in enumerate(table.align) if a == "p"), key=widths.__getitem__)
    room = LINE - _PADDING * len(widths) - sum(w for j, w in enumerate(widths) if j not in prose)
    for served, j in enumerate(prose):
        widths[j] = min(widths[j] + 2, max(room / (len(prose) - served), 14))
        room -= widths[j]
    return widths


def breaks(table: Table) -> bool:
    """Whether it runs on from page to page, which a table that must shrink cannot do."""
    if len(table.rows) <= (LONG // 2 if "p" in table.align or table.roomy else LONG):
        return False
    return sum(column_widths(table)) + _PADDING * len(table.align) <= LINE + 0.01


def pieces(table: Table, size: int = 2 * LONG) -> list[Table]:
    """A table too wide to break, cut into lengths that fit a page. Each repeats the header."""
    head, count = table.header_rows, len(table.rows)
    if count <= head + size:
        return [table]
    cut = []
    for start in range(head, count, size):
        kept = [*range(head), *range(start, min(start + size, count))]
        ruled = {i for i, row in enumerate([*kept, count]) if row in table.rules_above}
        ruled |= {head} & table.rules_above
        rows = tuple(table.rows[row] for row in kept)
        cut.append(replace(table, rows=rows, rules_above=frozenset(ruled)))
    return cut


def leads_in(blocks: Sequence[Block], index: int) -> bool:
    """Whether this block announces the next one, from which no page break should part it."""
    block = blocks[index]
    if not isinstance(block, Paragraph) or not block.content or index + 1 == len(blocks):
        return False
    last = block.content[-1]
    announced = isinstance(last, Text) and last.text.rstrip().endswith(":")
    return announced or isinstance(blocks[index + 1], Formula)
