"""A LaTeX formula in Typst's mathematical notation, by way of MathML.

Typst spaces symbols by class, as TeX does; MathML's own spacing is kept where it differs.

>>> formula(r"\\frac{1}{2} x_{1}")
'frac(1, 2) attach(x, br: 1)'
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from xml.etree.ElementTree import Element

from exopt.render.layout import clean, missing
from exopt.render.mathml import cell_style, ems, is_variable, parse_math, token_text

# What the fonts inside Typst hold: Latin, Greek and Cyrillic letters, punctuation and symbols.
_FOREIGN = re.compile(
    "[^\n -~\u00a0-\u036f\u0384-\u03f6\u0400-\u04ff\u1d49\u1e00-\u1ffc\u2000-\u2057\u2070-\u209c"
    "\u20ac\u20d0-\u20ef\u2102-\u214b\u2190-\u23e1\u25a0-\u25cf\u2713\u2717\u27c0-\u27ff"
    "\u2a00-\u2aff\U0001d400-\U0001d7ff]"
)
_ACCENTS = {"¯": "macron", "‾": "macron", "ˆ": "hat", "^": "hat", "˜": "tilde", "~": "tilde"}
_ACCENTS |= {"˙": "dot", "¨": "dot.double", "⃗": "arrow", "→": "arrow", "ˇ": "caron"}
_BRACES = {"⏟": "underbrace", "⏞": "overbrace"}
_SCRIPTS = {
    "msub": ("br",),
    "msup": ("tr",),
    "msubsup": ("br", "tr"),
    "munder": ("b",),
    "mover": ("t",),
    "munderover": ("b", "t"),
}
_FENCES = set("()[]{}|‖⌊⌋⌈⌉⟨⟩") | {""}
_NOTHING = 'class("normal", "")'  # TeX's `{}`, after which a sign is spaced as a binary one


def printable(character: str) -> bool:
    return not _FOREIGN.match(character)


@lru_cache(maxsize=4096)
def string(text: str) -> str:
    """A Typst string literal, which no character can break out of."""
    text = _FOREIGN.sub(lambda match: missing(match[0]), clean(text))
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


@lru_cache(maxsize=4096)
def formula(latex: str, display: bool = False) -> str:
    return _row(parse_math(latex, display))


def _row(node: Iterable[Element]) -> str:
    source, apart = "", False
    for child in node:
        # Beside words or a box, Typst would print the space that separates two symbols.
        piece = _node(child) if len(child) or child.tag != "mrow" else _NOTHING
        code = piece.startswith("#")
        source += " " * (apart and not code and bool(piece)) + piece + ";" * code
        apart = not code if piece else apart
    return source or '""'


def _argument(node: Element) -> str:
    return _node(node) or '""'


def _node(node: Element) -> str:
    match node.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(node)
        case "mspace":
            width = ems(node.get("width")) + ems(cell_style(node).get("margin-left"))
            return f"#h({width:.3f}em)" if width else ""
        case "mfrac":
            call = "frac" if node.get("linethickness") is None else "stacked"
            return _styled(node, f"{call}({_argument(node[0])}, {_argument(node[1])})")
        case "msqrt":
            return f"sqrt({_row(node)})"
        case "mroot":
            return f"root({_argument(node[1])}, {_argument(node[0])})"
        case "mphantom":
            return f"#hide(${_row(node)}$)"
        case "menclose":
            return f"{'boxed' if node.get('notation') == 'box' else 'cancel'}({_row(node)})"
        case "mtable":
            return _table(node, matrix=False)
        case tag if tag in _SCRIPTS:
            return _scripted(node)
    return _group(node)


def _styled(node: Element, source: str) -> str:
    style = {"true": "display", "false": "inline"}.get(node.get("displaystyle", ""))
    return f"{style}({source})" if style else source


def _symbols(text: str) -> str:
    return " ".join(c if c.isalnum() else f"\\{c}" for c in text)


def _token(node: Element) -> str:
    text = token_text(node)
    if not text:
        return ""
    if _FOREIGN.search(text) or node.tag == "mtext":
        weight = {"b": ', weight: "bold"', "i": ', style: "italic"'}
        return f"#words({string(text)}{''.join(weight.get(c.tag, '') for c in node)})"
    if node.tag == "mn":
        return text if re.fullmatch(r"\d+(\.\d+)?", text) else string(text)
    if node.tag == "mo":
        return _operator(node, text)
    if is_variable(node):
        return _symbols(text) if text.isalpha() else f'class("normal", {_symbols(text)})'
    return f"upright({_symbols(text)})"


def _operator(node: Element, text: str) -> str:
    if text.isalpha():
        return f"op({string(text)})"
    symbol = _symbols(text)
    if size := node.get("minsize"):
        return f"stretch({symbol}, size: #{ems(size)}em)"
    if text == ":" and node.get("lspace") != "0":
        return symbol
    if text in "|‖/.!" or (
        node.get("rspace") == "0" and (text == "," or node.get("lspace") == "0")
    ):
        return f'class("normal", {symbol})'
    return symbol


def _group(node: Element) -> str:
    children = list(node)
    if len(children) == 2 and children[0].tag == "mspace" and not children[0].attrib:
        return _node(children[1])
    applied = [i for i, child in enumerate(children) if child.text == "\u2061"]
    if applied:
        # An operator's name: TeX sets a thin space before it, and after it unless "(" follows.
        at = applied[0]
        gap = "thin" if children[at].get("lspace") else ""
        name = " ".join(map(_node, children[:at]))
        return f'class("normal", {name}) {gap} ' + " ".join(map(_node, children[at + 1 :]))
    if len(children) < 2 or not (_is_fence(children[0]) and _is_fence(children[-1])):
        return _styled(node, _row(node))
    opening, *inner, closing = children
    matrix = token_text(opening) in ("(", "[", "|", "‖")
    inside = (_table(child, matrix) if child.tag == "mtable" else _node(child) for child in inner)
    left, right = (_symbols(token_text(end)) for end in (opening, closing))
    left = f'class("opening", {left})' if left == "\\]" else left
    right = f'class("closing", {right})' if right == "\\[" else right
    return f"lr({left} {' '.join(inside)} {right})"


def _is_fence(node: Element) -> bool:
    fixed = node.get("stretchy") == "false" or "minsize" in node.attrib
    return node.tag == "mo" and token_text(node) in _FENCES and not fixed


def _scripted(node: Element) -> str:
    base, mark = _argument(node[0]), token_text(node[1])
    if node.get("accent") or node.get("accentunder"):
        line = "overline" if node.tag == "mover" else "underline"
        return f"{_ACCENTS.get(mark) or _BRACES.get(mark) or line}({base})"
    if node.tag in ("munder", "mover", "munderover"):
        base = f"limits({base})"
    scripts = (
        f"{place}: {_argument(script)}"
        for place, script in zip(_SCRIPTS[node.tag], node[1:], strict=True)
    )
    return f"attach({base}, {', '.join(scripts)})"


def _table(node: Element, matrix: bool) -> str:
    """Typst aligns a column on the `&` of its cells, and centres one that has none."""
    display = node.get("displaystyle") == "true"
    rows = [[cell for cell in row if "width" not in cell_style(cell)] for row in node]
    if not any(rows):
        return ""
    count = max(map(len, rows))
    lines = (
        [_cell(cell, display, j) for j, cell in enumerate(row)] + ['""'] * (count - len(row))
        for row in rows
    )
    styles = [(i, j, cell_style(c)) for i, row in enumerate(rows) for j, c in enumerate(row)]
    bars = sorted({j + 1 for _, j, style in styles if "border-right" in style} - {count})
    rules = sorted({i for i, _, style in styles if "border-top" in style} - {0})
    options = f"delim: #none, column-gap: #{0 if display else 0.9 if matrix else 0.5}em"
    if bars or rules:
        vline, hline = ("".join(f"{n}," for n in places) for places in (bars, rules))
        options += f", augment: #(vline: ({vline}), hline: ({hline}))"
    return f"mat({options}, {'; '.join(', '.join(line) for line in lines)})"


def _cell(cell: Element, display: bool, column: int) -> str:
    style, content = cell_style(cell), _row(cell)
    if style.get("padding-left") == "0":
        content = f"{_NOTHING} {content}"
    elif ems(style.get("padding-left")) or (display and column and column % 2 == 0):
        content = f"quad {content}"
    if content != '""':
        content = f"{'display' if display else 'inline'}({content})"
    return {"right": f"{content} &", "left": f"& {content}"}.get(
        style.get("text-align", ""), content
    )
