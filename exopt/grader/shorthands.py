"""Spells out what a copy abridges, where the question leaves the shorthand one meaning.

>>> table_cells("(O1, D2)+, (O2, D2)-", ("x11", "x12", "x21", "x22"))
['x12', 'x22']
"""

import re
from collections.abc import Sequence
from typing import Any

from exopt.core.names import WORD, Vocabulary
from exopt.core.statements import RELATION

_INDEX = "_?([0-9]{1,3})"
_CELL_OPTION = re.compile(r"x(?:[0-9]{2}|[0-9]+_[0-9]+)")
_CELL = re.compile(
    rf"O{_INDEX} ?[-,;>]* ?D{_INDEX}|\( ?{_INDEX} ?[,;] ?{_INDEX} ?\)"
    rf"|x{_INDEX}_([0-9]{{1,3}})|x_?([0-9])([0-9])(?![0-9])",
    re.IGNORECASE,
)
_BETWEEN_CELLS = re.compile(r"(?:[-+^\s,;>(){}\[\].]|et|theta)*")
_PERCENTAGE = re.compile(
    r"(?<![\w.])([0-9]{1,9})(?:[.,]([0-9]{1,9}))?([^\S\n]?)%(?: ?de(?=[ (]))?(?=([^;\n%]{0,200}))"
)
_FACTOR = r"[+-]? ?(?:[0-9]+(?:[.,/][0-9]+)?|\([-0-9/()]+\))?"
_SCALED = re.compile(
    rf"(?:[^\W\d][^=;]{{0,20}}= ?)?(?P<factor>{_FACTOR}) ?\*? ?"
    r"(?:(?P<identity>Id?(?:_?(?P<order>[0-9]))?|(?i:(?:matrice |l')?identit[eé]))"
    r"|(?P<body>[(\[].*[)\]]))(?: ?/ ?(?P<divisor>[0-9]+))?",
    re.DOTALL,
)


def table_cells(text: str, options: Sequence[str]) -> list[str] | None:
    """The cells `xij` that a text lists, with or without the signs of a cycle."""
    if not all(map(_CELL_OPTION.fullmatch, options)):
        return None
    if not _BETWEEN_CELLS.fullmatch(_CELL.sub(" ", text)):
        return None
    joint = "_" if any("_" in option for option in options) else ""
    places = (filter(None, groups) for groups in _CELL.findall(text))
    found = [f"x{joint.join(place)}" for place in places]
    return found if found and set(found) <= set(options) else None


def line_numbers(cells: Sequence[Any], names: Sequence[str]) -> Sequence[Any]:
    """`L3` and `C4` as 3 and 4, where a row's or a column's number is asked."""
    if tuple(names) != ("i", "j"):
        return cells
    if [cell.strip()[:1].upper() for cell in cells if isinstance(cell, str)] == ["C", "L"]:
        cells = cells[::-1]
    return [
        re.sub(rf"(?i)^\s*{letter}_?(?=[0-9₀-₉])", "", cell) if isinstance(cell, str) else cell
        for letter, cell in zip("LC", cells, strict=True)
    ]


def without_percentages(text: str, variables: Sequence[str]) -> str:
    """After a space, `%` opens a comment, unless all that follows is a formula."""
    vocabulary = Vocabulary(variables)

    def fraction(match: re.Match[str]) -> str:
        whole, decimals, space, rest = match.groups("")
        words = WORD.findall(rest)
        if space and not (words and all(map(vocabulary.split, words))):
            return match[0]
        return f"({int(whole + decimals)}/{100 * 10 ** len(decimals)})"

    return _PERCENTAGE.sub(fraction, text)


def bound_in(text: str, side: str) -> str:
    """The number on that side of `z* >= -50` or `-50 <= z* <= 20`; any other text as it is."""
    pieces = [piece.strip() for piece in RELATION.split(text)]
    members, relations = pieces[::2], set(pieces[1::2])
    if relations == {">="}:
        members.reverse()
    elif relations != {"<="}:
        return text
    named = [bool(re.match(r"(?!inf|sqrt)[^\W\d]", member)) for member in members]
    if named not in ([False, True, False], [False, True] if side == "lower" else [True, False]):
        return text
    return members[0 if side == "lower" else -1]


def either_sign(raw: Any) -> list[Any]:
    """The two elements that one `±` stands for. With more, the signs may or may not be linked."""
    return [_signed(raw, sign) for sign in "+-"] if _count_signs(raw) == 1 else [raw]


def _count_signs(raw: Any, depth: int = 2) -> int:
    if isinstance(raw, str):
        return raw.count("±")
    if not depth or not isinstance(raw, list | tuple | dict):
        return 0
    return sum(_count_signs(e, depth - 1) for e in (raw.values() if isinstance(raw, dict) else raw))


def _signed(raw: Any, sign: str, depth: int = 2) -> Any:
    if isinstance(raw, str):
        return raw.replace("±", sign)
    if depth and isinstance(raw, dict):
        return {name: _signed(value, sign, depth - 1) for name, value in raw.items()}
    if depth and isinstance(raw, list | tuple):
        return [_signed(value, sign, depth - 1) for value in raw]
    return raw


def factored(text: str, height: int, width: int) -> tuple[str, Any] | None:
    """The factor and the matrix of `1/5 (1 -2 ; -2 4)`, `(1 0 ; 0 3)/2` or `2I`."""
    match = _SCALED.fullmatch(text)
    if not match or not (match["factor"].strip() or match["divisor"] or match["identity"]):
        return None
    factor = match["factor"].strip()
    factor = f"({factor}{'1' * (factor in ('', '+', '-'))})/{match['divisor'] or 1}"
    if match["body"]:
        return factor, match["body"]
    if height != width or int(match["order"] or height) != height:
        return None
    return factor, [[str(int(i == j)) for j in range(width)] for i in range(height)]
