"""What the outputs need to know about a table before they set it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest
from xml.etree.ElementTree import Element

from exopt.render.document import Block, Cell, Formula, Inlines, Math, Paragraph, Table, Text
from exopt.render.mathml import INVISIBLE, ems, parse_math, token_text

LONG = 20  # rows beyond which a table may break across pages
LINE = 88  # characters to a printed line, roughly
_PADDING = 2.4
_SIGN_WIDTHS = dict.fromkeys("()[]{}|‖,;.′", 1.0) | dict.fromkeys(INVISIBLE, 0.3)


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
    return sum(math_width(i.latex) if isinstance(i, Math) else len(i.text) for i in inlines)


@lru_cache(maxsize=4096)
def math_width(latex: str) -> float:
    return _width(parse_math(latex))


def _width(node: Element) -> float:
    if node.tag == "mtable":
        columns = zip_longest(*([_width(cell) for cell in row] for row in node), fillvalue=0.0)
        return sum(max(column) + 1.2 for column in columns)
    if node.tag == "mo":
        return _SIGN_WIDTHS.get(node.text or "", 1.4 if node.get("rspace") == "0" else 2.4)
    if node.tag in ("mi", "mn", "mtext"):
        return len(token_text(node)) * (1.2 if node.tag == "mi" else 1)
    widths = [_width(child) for child in node]
    if node.tag in ("mfrac", "munder", "mover", "munderover"):
        return max(widths) + 0.4
    if node.tag in ("msub", "msup", "msubsup"):
        return widths[0] + 0.8 * max(widths[1:])
    return sum(widths) + 2 * ems(node.get("width")) + 1.6 * (node.tag in ("msqrt", "mroot"))


def surely_fits(block: Formula | Table) -> bool:
    """Whether it is so far from the margins that an engine need not measure it."""
    if isinstance(block, Formula):
        return math_width(block.latex) < 0.7 * LINE and block.latex.count("\\\\") < LONG
    room = LINE + 0.01 if _is_short_prose(block) else 0.7 * LINE
    width = sum(column_widths(block)) + _PADDING * len(block.align)
    return len(block.rows) <= LONG // 2 and width < room


def _is_short_prose(table: Table) -> bool:
    """Its formulas all lie in columns of a set width, and it is far from a page in height."""
    cells = [pair for row in cells_of(table) for pair in zip(row, table.align, strict=True)]
    formulas = [(i.latex, a) for cell, a in cells for i in cell.content if isinstance(i, Math)]
    return (
        "p" in table.align
        and all(align == "p" for _, align in formulas)
        and sum(latex.count("\\\\") for latex, _ in formulas) < LONG // 2
        and sum(rough_width(cell.content) for cell, _ in cells) < LONG // 2 * LINE
    )


def _unbreakable(inlines: Inlines) -> float:
    formulas = (inline.latex for inline in inlines if isinstance(inline, Math))
    return max((math_width(f) for f in formulas if "\\left" in f or "\\begin" in f), default=0)


def column_widths(table: Table) -> list[float]:
    """In characters. Columns of prose share what the others leave, the narrowest served first."""
    columns = zip(*cells_of(table), strict=True)
    widths = [max(rough_width(cell.content) for cell in column) for column in columns]
    widths = [max(width, 5) for width in widths] if table.roomy else widths
    prose = sorted((j for j, a in enumerate(table.align) if a == "p"), key=widths.__getitem__)
    room = LINE - _PADDING * len(widths) - sum(w for j, w in enumerate(widths) if j not in prose)
    for served, j in enumerate(prose):
        widths[j] = min(1.1 * widths[j] + 2, max(room / (len(prose) - served), 14))
        widths[j] = max(widths[j], *(_unbreakable(row[j].content) for row in cells_of(table)))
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
