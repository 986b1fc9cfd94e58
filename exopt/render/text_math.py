"""A formula as plain Unicode text. Only arrays take several lines.

>>> formula_lines(r"\\frac{1}{2} x_{1}^{2} - 3 \\leqslant \\sqrt{2}")
['(1/2)x₁² - 3 ≤ √2']
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import TypeAlias
from xml.etree.ElementTree import Element

from exopt.render.mathml import cell_style, ems, parse_math, token_text

Lines: TypeAlias = list[str]

_LOW = dict(zip("0123456789+-=()aeijknx", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑᵢⱼₖₙₓ", strict=True))
_HIGH = dict(zip("0123456789+-=()ikn⊤T*′″", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱᵏⁿᵀᵀ*′″", strict=True))
_PLAIN = str.maketrans("−⩽⩾∗\u00a0", "-≤≥* ")
_ACCENTS = {"¯": "\u0304", "‾": "\u0304", "ˆ": "\u0302", "˜": "\u0303", "~": "\u0303"}
_TALL = {"{": "⎧⎪⎨⎩", "}": "⎫⎪⎬⎭", "(": "⎛⎜⎜⎝", ")": "⎞⎟⎟⎠", "[": "⎡⎢⎢⎣", "]": "⎤⎥⎥⎦", "|": "││││"}
_OPENING = "([{⌊⌈⟨"
_UNSPACED = _OPENING + ")]}⌋⌉⟩|‖/.!′″∑∏∇∂"
_THIN = 0.2  # ems: a narrower space is not printed
_ATOM = re.compile(r"-?(?:[\d,.]+|√?\d+|[^\W\d]\w*|\([^()]*\))")


def formula_lines(latex: str) -> Lines:
    return [line.rstrip() for line in _lines(parse_math(latex, display=True), flat=False)]


@lru_cache(maxsize=2048)
def formula_text(latex: str) -> str:
    return one_line(parse_math(latex)).strip()


def one_line(node: Element) -> str:
    return _lines(node, flat=True)[0]


def text_width(text: str) -> int:
    """Columns on a terminal."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def padded(text: str, width: int, align: str) -> str:
    room = width - text_width(text)
    before = {"r": room, "c": room // 2}.get(align, 0)
    return " " * before + text + " " * (room - before)


def spaced_pieces(row: Element, tight: bool = False) -> Iterator[tuple[str, Element, str]]:
    """Each child of a row, with what goes before and after it on one line."""
    children = [child for child in row if child.tag != "mspace" or child.attrib]
    for index, child in enumerate(children):
        before = children[index - 1] if index else None
        after = children[index + 1] if index + 1 < len(children) else None
        if child.tag == "mfrac" and after is not None and _is_factor(after):
            yield "(", child, ")"
        elif child.tag == "mspace" and 0 < ems(child.get("width")) <= _THIN and _is_call(after):
            yield " ", child, ""
        elif child.tag != "mo" or tight:
            yield "", child, ""
        else:
            yield _operator_spacing(child, before, after)


def _is_call(node: Element | None) -> bool:
    """Such as `max(0, g)`, whose name would run into the letter before it."""
    return node is not None and any(child.text == "\u2061" for child in node)


def _is_factor(node: Element) -> bool:
    text = token_text(node)
    if node.tag == "mo":
        return text.isalpha() or text in list("(⌊⌈⟨|‖∑∏∇∂")
    return node.tag not in ("mspace", "mtext") and bool(text)


def _operator_spacing(
    node: Element, before: Element | None, after: Element | None
) -> tuple[str, Element, str]:
    sign = token_text(node)
    if not sign:
        return "", node, " " if node.get("lspace") and _starts_bare(after) else ""
    if sign.isalpha():
        return " " * (before is not None), node, " " * _starts_bare(after)
    if sign in ",;":
        return " " * (sign == ";"), node, "" if node.get("rspace") == "0" else " "
    unary = sign in "+−±" and (before is None or token_text(before) in [*_OPENING, "]"])
    if unary or sign in _UNSPACED or node.get("lspace") == node.get("rspace") == "0":
        return "", node, ""
    return " ", node, " "


def _starts_bare(node: Element | None) -> bool:
    return node is not None and token_text(node)[:1] not in _OPENING


def _lines(node: Element, flat: bool) -> Lines:
    match node.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return [token_text(node).translate(_PLAIN)]
        case "mspace":
            width = ems(node.get("width"))
            return [" " * (3 if width >= 1 else width > _THIN)]
        case "mphantom":
            return [""]
        case "mtable":
            return _table(node, flat)
        case "mfrac":
            above, below = (_grouped(one_line(part)) for part in node)
            is_product = node[1].tag == "mrow" and len(node[1]) > 1 and below[0].isalpha()
            return [f"{above}/({below})" if is_product else f"{above}/{below}"]
        case "msqrt":
            return ["√" + _grouped(_row(node, flat=True)[0])]
        case "mroot":
            return [_script(node[1], _HIGH, "") + "√" + _grouped(one_line(node[0]))]
        case "menclose":
            return _beside([["["], _row(node, flat), ["]"]])
        case "msub" | "msup" | "msubsup" | "munder" | "mover" | "munderover":
            return _scripted(node, flat)
    return _row(node, flat)


def _row(node: Element, flat: bool) -> Lines:
    pieces: list[Lines] = []
    for before, child, after in spaced_pieces(node):
        pieces += [[before], _lines(child, flat), [after]]
    height = max(map(len, pieces), default=1)
    if height == 1:
        return [re.sub(r"(?<=\S)  (?=\S)", " ", "".join(piece[0] for piece in pieces))]
    if node.tag == "mrow":
        for end in (1, -2):
            if pieces[end][0] in _TALL:
                top, side, middle, bottom = list(_TALL[pieces[end][0]])
                inner = [middle if i == (height - 1) // 2 else side for i in range(1, height - 1)]
                pieces[end] = [f"{c} " if end == 1 else f" {c}" for c in (top, *inner, bottom)]
    return _beside(pieces)


def _beside(pieces: Sequence[Lines]) -> Lines:
    height = max(map(len, pieces))
    rows = [""] * height
    for piece in pieces:
        width = max(map(text_width, piece))
        column = [""] * ((height - 1) // 2 - (len(piece) - 1) // 2) + piece
        rows = [
            row + padded(line, width, "l") for row, line in zip_longest(rows, column, fillvalue="")
        ]
    return rows


def _table(node: Element, flat: bool) -> Lines:
    if flat:
        cells = ([one_line(cell).strip() for cell in row] for row in node)
        return [" ; ".join(" ".join(filter(None, row)) for row in cells)]
    rows = [[_row(cell, flat) for cell in row] for row in node]
    rows = [[[c[0].strip()] if len(c) == 1 else c for c in row] for row in rows]
    apart = 1 if any(cell.get("style") for row in node for cell in row) else 2  # as in a matrix
    columns = zip_longest(*rows, fillvalue=[""])
    widths = [max(text_width(line) for cell in column for line in cell) for column in columns]
    lines: Lines = []
    for row, source in zip(rows, node, strict=True):
        styles = [cell_style(cell) for cell in source]
        pieces = [[""]]
        for cell, width, style in zip(row, widths, styles, strict=False):
            align = style.get("text-align", "c")[0]
            gap = " | " if "border-right" in style else " " * apart * bool(width)
            pieces += [[padded(line, width, align) for line in cell], [gap]]
        lines += _beside(pieces[:-1] or pieces)
    return lines or [""]


def _scripted(node: Element, flat: bool) -> Lines:
    base = _lines(node[0], flat)
    if node.get("accent") or node.get("accentunder"):
        mark = token_text(node[1])
        mark = "\u0304" if mark == "\u0332" and node.tag == "mover" else _ACCENTS.get(mark, mark)
        return [line + mark for line in base] if unicodedata.combining(mark[:1] or " ") else base
    low = _script(node[1], _LOW, "_") if node.tag not in ("msup", "mover") else ""
    high = _script(node[-1], _HIGH, "^") if node.tag not in ("msub", "munder") else ""
    return [base[0] + low + high, *base[1:]]


def _script(node: Element, small: dict[str, str], sign: str) -> str:
    text = one_line(node).strip()
    if all(character in small for character in text.replace(" ", "")):
        return "".join(small.get(character, "") for character in text)
    return sign + _grouped(text)


def _grouped(text: str) -> str:
    text = text.strip()
    return text if _ATOM.fullmatch(text) else f"({text})"
