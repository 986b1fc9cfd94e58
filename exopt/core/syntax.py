"""The grammar of an expression, shared by problems and answers. It builds a tree and runs nothing.

A product needs no sign and reads from left to right, so `1/2x` is half of x.

>>> parse_expression("2x", Vocabulary(["x"]))
Node(head='product', parts=(Fraction(2, 1), 'x'))
"""

import re
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from exopt.core.errors import InputError
from exopt.core.limits import MAX_DIGITS, MAX_NESTING
from exopt.core.names import FUNCTIONS, Vocabulary

_GRAMMAR = r"""
?start: sum
?sum: product (SIGN product)*
?product: signed ("*" signed | divisor | factor)*
divisor: "/" signed
?signed: power | SIGN signed
?power: factor | number | number "^" signed -> raised
?factor: atom | atom "^" signed -> raised
?atom: NAME -> name
     | "(" sum ")"
     | FUNCTION (atom | number) -> call
     | FUNCTION "^" (atom | number) atom -> raised_call
number: NUMBER

SIGN: "+" | "-"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)(§[+-]?[0-9]+)?/
FUNCTION: /§[a-z]+/
NAME: /[^\W\d]\w*'{0,2}/
%ignore /\s+/
"""
_WORDS = re.compile(r"(?P<number>[0-9]+(?:,[0-9]+)?)|[^\W\d]\w*'{0,2}")
_THOUSANDS = re.compile(r"(?<![\w.,^])[1-9][0-9]{0,2}(?: +[0-9]{3})+(?![0-9])")
_EXPONENT = re.compile(r"(?<![\w.,])([0-9]+[.,]?[0-9]*|[.,][0-9]+)[eE]([+-]?[0-9]+)")
# `cos 2x` is cos(2x), whereas `√2x` is x√2.
_BARE_ARGUMENT = re.compile(
    r"(§(?:exp|ln|cos|sin|tan)) +((?:[0-9.]+ *)?[^\W\d]\w*(?: *\^(?:[0-9]+|\([0-9]+\)))?)"
)
_BRACKETS = str.maketrans("[]{}", "()()")


class Node(NamedTuple):
    head: str  # sum, product, negative, inverse, power, or a function's name
    parts: tuple["Tree", ...]


Tree: TypeAlias = Node | Fraction | str


class Malformed(InputError):
    """Text that cannot be read. A student gets the note `reason`, a teacher the message."""

    def __init__(self, reason: str, message: str = "", **facts: Any) -> None:
        super().__init__(message or reason)
        self.reason = reason
        self.facts = facts

    def at(self, file: str | None, line: int | None = None) -> "Malformed":
        self.file, self.line = self.file or file, self.line or line
        return self


def too_large(what: str) -> Malformed:
    return Malformed("too-large", f"{what}, which is the limit; write something simpler")


def excerpt(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 60 else f"{text[:57]}..."


def read_decimal(text: str) -> Fraction:
    """Digits with an optional point and exponent, exactly. `ValueError` for anything else."""
    match = re.fullmatch(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eEdD§]([+-]?[0-9]+))?", text)
    if not match or not (match[2] or match[3]):
        raise ValueError(text)
    sign, whole, decimals, exponent = match.groups("")
    if len(whole + decimals) > MAX_DIGITS or len(exponent) > 6:
        raise too_large(f"a number has over {MAX_DIGITS:,} digits")
    shift = int(exponent or 0) - len(decimals)
    if max(len(whole + decimals) + shift, -shift) > MAX_DIGITS:
        raise too_large(f"a number has over {MAX_DIGITS:,} digits")
    digits = int(sign + whole + decimals)
    return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)


def parse_expression(text: str, vocabulary: Vocabulary, exponents: bool = False) -> Tree:
    """Reads `respell`ed text. Without `exponents`, `2e1` is twice `e1`."""
    from lark import UnexpectedInput

    if "§" in text:
        raise _bad_syntax(text, "§")
    marked = _THOUSANDS.sub(lambda match: match[0].replace(" ", ""), text.translate(_BRACKETS))
    if exponents:
        marked = _EXPONENT.sub(r"\1§\2", marked)
    marked = re.sub(r"\|([^|]+)\|", r" abs(\1)", marked)
    marked = _WORDS.sub(lambda match: _mark(match, vocabulary), marked)
    try:
        tree: Tree = _parser().parse(_BARE_ARGUMENT.sub(r"\1(\2)", marked))
    except UnexpectedInput as error:
        raise _bad_syntax(
            text, getattr(error, "char", None) or getattr(error, "token", "")
        ) from None
    _check_nesting(tree)
    return tree


def leaves(tree: Tree) -> list[Fraction | str]:
    """Numbers and names, from left to right."""
    if isinstance(tree, Node):
        return [leaf for part in tree.parts for leaf in leaves(part)]
    return [tree]


def _mark(match: re.Match[str], vocabulary: Vocabulary) -> str:
    if match["number"]:
        return match[0].replace(",", ".")
    pieces = vocabulary.split(match[0])
    if pieces is None:
        name = excerpt(match[0])
        message = f"{name!r} is not a variable here; use {', '.join(vocabulary.variables[:12])}"
        raise Malformed("unknown-name", message, name=name, variables=vocabulary.variables)
    marked = (
        f"§{FUNCTIONS[piece]}" if piece in FUNCTIONS and not vocabulary.find(piece) else piece
        for piece in pieces
    )
    return f" {' '.join(marked)} "


def _bad_syntax(text: str, culprit: str) -> Malformed:
    if text.translate(_BRACKETS).count("(") != text.translate(_BRACKETS).count(")"):
        message = f"the brackets of {excerpt(text)!r} do not match; close each one that is opened"
        return Malformed("brackets", message)
    fault = f"{excerpt(str(culprit))!r} is out of place" if culprit else "something is missing"
    message = f"cannot read {excerpt(text)!r}: {fault}; write terms such as 3x1 - (1/2)x2 + 4"
    return Malformed("syntax", message)


def _check_nesting(tree: Tree) -> None:
    level = [tree]
    for _ in range(MAX_NESTING + 1):
        level = [part for node in level if isinstance(node, Node) for part in node.parts]
    if level:
        raise too_large(f"operations are nested over {MAX_NESTING} deep")


class _Builder:
    """Lark calls the method that bears a rule's name as soon as it has read that rule."""

    def sum(self, items: list[Any]) -> Tree:
        rest = (self.signed(items[at : at + 2]) for at in range(1, len(items), 2))
        return Node("sum", (items[0], *rest))

    def product(self, items: list[Tree]) -> Tree:
        return Node("product", tuple(items))

    def divisor(self, items: list[Tree]) -> Tree:
        return Node("inverse", tuple(items))

    def signed(self, items: list[Any]) -> Tree:
        operand: Tree = items[1]
        return Node("negative", (operand,)) if items[0] == "-" else operand

    def raised(self, items: list[Tree]) -> Tree:
        return Node("power", tuple(items))

    def call(self, items: list[Any]) -> Tree:
        return Node(items[0][1:], (items[1],))

    def raised_call(self, items: list[Any]) -> Tree:
        return self.raised([self.call([items[0], items[2]]), items[1]])

    def name(self, items: list[str]) -> Tree:
        return str(items[0])

    def number(self, items: list[str]) -> Tree:
        return read_decimal(items[0])


@cache
def _parser() -> Any:
    from lark import Lark

    builder: Any = _Builder()
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=builder)
