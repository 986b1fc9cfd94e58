"""Light Markdown with LaTeX mathematics, to blocks, with French typography.

Formulas are lifted out first. What is left is the same for most variants of an exercise, so it
is parsed once.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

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
    Table,
    Text,
)

# Private-use characters fence what Markdown must not touch.
_SLOT, _BLOCK, _LITERAL, _END = "\ue000", "\ue001", "\ue002", "\ue003"
_FENCES = re.compile("[\ue000-\ue003]")
_LITERALS = re.compile(f"{_LITERAL}([0-9a-f]*){_END}")
_LIFTED = re.compile(
    rf"""(?P<dollar>\\\$|(?<=[0-9]\s)\$(?=[\s.,;)]|\Z))
    |\$\$(?P<display>.+?)\$\$ | \\\[(?P<bracketed>.+?)\\\]
    |\$(?P<inline>(?:[^$\n\\]|\\.|\n(?!\s*\n))+)\$ | \\\((?P<parenthesised>.+?)\\\)
    |{_LITERAL}(?P<literal>[0-9a-f]*){_END} | {_BLOCK}(?P<block>[0-9]+){_END}""",
    re.DOTALL | re.VERBOSE,
)
_SLOTS = re.compile(f"{_SLOT}([0-9]+){_END}")
_SHORT = 1000  # characters
_TYPOGRAPHY = (
    (re.compile(r" +([:»%€])"), "\u00a0\\1"),
    (re.compile(r" +([;?!])"), "\u202f\\1"),
    (re.compile(r"« +"), "«\u00a0"),
    (re.compile(r"'"), "’"),
)


def literal(text: object) -> str:
    """Markdown that shows this text as it is."""
    return f"{_LITERAL}{str(text).encode(errors='replace').hex()}{_END}"


def placeholder(index: int) -> str:
    """Markdown that stands for `parse_with`'s block of this index."""
    return f"{_BLOCK}{index}{_END}"


def parse(text: str) -> Blocks:
    """Anyone's Markdown."""
    return parse_with(_FENCES.sub("", text), ())


def parse_with(text: str, blocks: Sequence[Block]) -> Blocks:
    return _parse(text, blocks) if blocks or len(text) > _SHORT else _parse_short(text)


@lru_cache(maxsize=2048)
def _parse_short(text: str) -> Blocks:
    """Labels and questions come again on every copy."""
    return _parse(text, ())


def _parse(text: str, blocks: Sequence[Block]) -> Blocks:
    slots: list[Inline | Block] = []

    def lift(found: re.Match[str]) -> str:
        slots.append(_lifted(found.lastgroup or "", found[found.lastgroup or 0], blocks))
        return f"{_SLOT}{len(slots) - 1}{_END}"

    return _blocks(_skeleton(_LIFTED.sub(lift, text)), slots)


@lru_cache(maxsize=2048)
def parse_inline(text: str) -> Inlines:
    """A label or a cell. The empty text before it keeps `1. ` or `- ` from opening a list."""
    blocks = parse_with(literal("") + text, ())
    return tuple(part for block in blocks if isinstance(block, Paragraph) for part in block.content)


def _lifted(kind: str, content: str, blocks: Sequence[Block]) -> Inline | Block:
    if kind == "dollar":
        return Text("$")
    if kind == "literal":
        return Text(bytes.fromhex(content).decode())
    if kind == "block":
        return blocks[int(content)]
    if _LITERAL in content:
        content = _LITERALS.sub(_within_mathematics, content)
    latex = " ".join(content.split())
    return Formula(latex) if kind in ("display", "bracketed") else Math(latex)


def _within_mathematics(found: re.Match[str]) -> str:
    text = re.sub(r"[\\{}^~]", " ", bytes.fromhex(found[1]).decode())
    return re.sub(r"([_#$%&])", r"\\\1", text)


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    unused = ["code", "lheading", "hr", "reference", "link", "image", "autolink", "entity"]
    return MarkdownIt("commonmark", {"html": False}).enable("table").disable(unused)


@lru_cache(maxsize=2048)
def _skeleton(text: str) -> tuple[Any, ...]:
    """Nested (type, argument, children) tuples, whose leaves are `Text`s and slot numbers."""
    from markdown_it.tree import SyntaxTreeNode

    return tuple(map(_node, SyntaxTreeNode(_parser().parse(text)).children))


def _node(node: Any) -> tuple[str, int, tuple[Any, ...]]:
    if node.type == "fence":
        return "paragraph", 0, tuple(_pieces(node.content.rstrip(), False, False))
    if node.type in ("paragraph", "heading", "th", "td"):
        level = min(int(node.tag[1]), 3) if node.type == "heading" else 0
        return node.type, level, tuple(_leaves(node, False, False))
    start = int(node.attrs.get("start", 1))
    return node.type, start, tuple(map(_node, node.children))


def _leaves(node: Any, bold: bool, italic: bool) -> Iterator[Text | int]:
    if node.type in ("softbreak", "hardbreak"):
        yield Text(" " if node.type == "softbreak" else "\n", bold, italic)
    elif node.type in ("text", "code_inline"):
        text = node.content
        for pattern, replacement in _TYPOGRAPHY if node.type == "text" else ():
            text = pattern.sub(replacement, text)
        yield from _pieces(text, bold, italic)
    for child in node.children:
        yield from _leaves(child, bold or node.type == "strong", italic or node.type == "em")


def _pieces(text: str, bold: bool, italic: bool) -> Iterator[Any]:
    for index, piece in enumerate(_SLOTS.split(text)):
        if index % 2:
            yield int(piece), bold, italic
        elif piece:
            yield Text(piece, bold, italic)


def _blocks(nodes: Sequence[Any], slots: Sequence[Inline | Block]) -> Blocks:
    blocks: list[Block] = []
    for kind, argument, children in nodes:
        if kind == "paragraph":
            blocks += _paragraphs(_filled(children, slots))
        elif kind == "heading":
            blocks.append(Heading(argument, _inlines(_filled(children, slots))))
        elif kind == "blockquote":
            blocks.append(Box(_blocks(children, slots)))
        elif kind == "table":
            blocks.append(_table([row for _, _, rows in children for _, _, row in rows], slots))
        else:
            items = tuple(_blocks(item, slots) for _, _, item in children)
            blocks.append(Items(items, kind == "ordered_list", argument))
    return tuple(blocks)


def _filled(leaves: Sequence[Any], slots: Sequence[Inline | Block]) -> Iterator[Inline | Block]:
    for leaf in leaves:
        if type(leaf) is Text:
            yield leaf
        else:
            part = slots[leaf[0]]
            yield Text(part.text, *leaf[1:]) if isinstance(part, Text) else part


def _paragraphs(parts: Iterator[Inline | Block]) -> Iterator[Block]:
    """A display or a table in the middle of a paragraph splits it."""
    run: list[Inline | Block] = []
    for part in (*parts, None):
        if isinstance(part, Text | Math):
            run.append(part)
            continue
        if content := _inlines(iter(run)):
            yield Paragraph(content)
        run = []
        if part is not None:
            yield part


def _inlines(parts: Iterator[Inline | Block]) -> Inlines:
    """With neighbouring texts joined, and no space at either end."""
    merged: list[Inline] = []
    for part in parts:
        last = merged[-1] if merged else None
        if isinstance(part, Math | Formula):
            merged.append(part if isinstance(part, Math) else Math(part.latex))
        elif not isinstance(part, Text):
            continue
        elif isinstance(last, Text) and (last.bold, last.italic) == (part.bold, part.italic):
            merged[-1] = Text(last.text + part.text, last.bold, last.italic)
        else:
            merged.append(part)
    for end, trim in ((0, str.lstrip), (-1, str.rstrip)):
        edge = merged[end] if merged else None
        if isinstance(edge, Text) and (text := trim(edge.text, " ")) != edge.text:
            merged[end] = Text(text, edge.bold, edge.italic)
    return tuple(part for part in merged if isinstance(part, Math) or part.text)


def _table(rows: Sequence[Any], slots: Sequence[Inline | Block]) -> Table:
    cells = tuple(tuple(Cell(_inlines(_filled(cell, slots))) for _, _, cell in row) for row in rows)
    return Table(cells, "c" * len(cells[0]), frozenset({0, 1, len(cells)}), header_rows=1)
