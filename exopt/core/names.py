"""Names of variables: their order, and where one ends in a word such as `xy` or `x1x2`.

>>> column_order(["y", "x10", "x2"])
('y', 'x2', 'x10')
>>> Vocabulary(("x", "y")).split("xcosy")
('x', 'cos', 'y')
"""

import re
from collections.abc import Collection, Iterable, Sequence

from exopt.core.polynomial import natural_key

WORD = re.compile(r"[^\W\d]\w*'{0,2}")
FUNCTIONS = {
    **{name: name for name in ("sqrt", "exp", "ln", "cos", "sin", "tan", "abs")},
    "log": "ln",
    "racine": "sqrt",
    "rac": "sqrt",
}
CONSTANTS = ("e", "pi")
_LONGEST_PRODUCT = 24


def plain_name(word: str) -> str:
    """`x_1` is `x1`; any other underscore belongs to the name."""
    return re.sub(r"^([^\W\d_]+)_([0-9]+'*)$", r"\1\2", word)


def column_order(names: Iterable[str]) -> tuple[str, ...]:
    """Names that differ only by their indices in natural order, the rest by first appearance."""
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        groups.setdefault(re.sub(r"[0-9]+", "0", name), []).append(name)
    return tuple(name for group in groups.values() for name in sorted(group, key=natural_key))


def needs_declaring(variables: Sequence[str], text: str) -> bool:
    """Whether a program's text needs a `variables` line to be read back in these very columns."""
    known = set(variables)
    words = [word for word in WORD.findall(text.replace("\ns.c.\n", "\n")) if word in known]
    guessed = Vocabulary.guess(words)
    if "pi" in known or column_order(words) != tuple(variables):
        return True
    return any(
        guessed.split(name) != (name,) or name.lower() in FUNCTIONS or indexed_by(name, variables)
        for name in variables
    )


def indexed_by(word: str, names: Iterable[str]) -> list[str]:
    """The names x1, x2, ... that `x` or `xi` may stand for."""
    match = re.fullmatch(r"([^\W\d])_?(?:[ijk]|ij)?", word)
    return [name for name in names if re.fullmatch(rf"{match[1]}[0-9_]+'*", name)] if match else []


class Vocabulary:
    """The variables that an expression may use."""

    def __init__(self, variables: Iterable[str] = (), lenient: bool = True) -> None:
        """`lenient` forgives case and underscores, wherever that confuses no two variables."""
        self.variables = tuple(variables)
        self._lenient = lenient
        self._known = frozenset(self.variables)
        self._loose: dict[str, str | None] = {}
        for name in self.variables if lenient else ():
            key = _loosely(name)
            self._loose[key] = None if key in self._loose else name
        # A keyboard has no λ. The capital L stays the Lagrangian's.
        initials = {
            key.replace("lambda", "l"): name
            for key, name in self._loose.items()
            if name and re.fullmatch("lambda[0-9]*", key)
        }
        self._initials = {key: name for key, name in initials.items() if key not in self._loose}

    @staticmethod
    def guess(words: Iterable[str], declared: Collection[str] = ()) -> "Vocabulary":
        """Every word is a variable, unless it is a product of others and was not `declared`.

        Nor is `pi`, unless declared.
        """
        names = dict.fromkeys(
            word if word in declared else plain_name(word)
            for word in words
            if word in declared or (word.lower() not in FUNCTIONS and word != "pi")
        )
        kept = dict.fromkeys(declared)
        for name in sorted(names, key=len):
            if name in kept:
                continue
            if factors := _evident_factors(name):
                kept.update(dict.fromkeys(factors))
            elif not (_may_be_product(name) and _cut(name.replace("_", ""), kept)):
                kept[name] = None
        return Vocabulary(kept, lenient=False)

    def find(self, word: str) -> str | None:
        for spelling in (word, plain_name(word)):
            if spelling in self._known:
                return spelling
        return self._loose.get(_loosely(word)) or self._initials.get(plain_name(word))

    def split(self, word: str) -> tuple[str, ...] | None:
        """The variables, functions and constants that a word runs together, if it does."""
        if name := self.find(word):
            return (name,)
        if word.lower() in FUNCTIONS:
            return (word.lower(),)
        if len(word) > _LONGEST_PRODUCT:
            return None
        pieces = {name: name for name in (*CONSTANTS, *FUNCTIONS, *self.variables)}
        found = _cut(word.replace("_", ""), pieces | self._initials)
        if found is None and self._lenient:
            pieces |= {key: name for key, name in self._loose.items() if name}
            found = _cut(_loosely(word), pieces)
        pieces |= self._initials
        return found and tuple(pieces.get(piece, piece) for piece in found)


def _loosely(word: str) -> str:
    return word.replace("_", "").lower()


def _may_be_product(word: str) -> bool:
    """`xy` and `x1y2` may; a word such as `tables` never does, whatever letters are in use."""
    return len(word) <= _LONGEST_PRODUCT and not re.search(r"[^\W\d]{4}", word)


def _evident_factors(word: str) -> list[str]:
    """The variables of `xy`, `x1x2`, `xe` or `ycosx`, even if none of them ever stands alone."""
    word = word.replace("_", "")
    if re.fullmatch(r"([a-z])[0-9]+(?:\1[0-9]+)+", word):
        return re.findall(r"[a-z][0-9]+", word)
    functions = "|".join(FUNCTIONS)
    if re.fullmatch(rf"(?:[xyz][0-9]*){{0,3}}(?:{functions})(?:[xyz][0-9]*|[0-9]+)?", word):
        return re.findall(r"[xyz][0-9]*", re.sub(functions, " ", word)) or ["e"]
    if word in ("xy", "yx", "xz", "yz", "zx", "xyz"):
        return list(word)
    return []


def _cut(word: str, pieces: Collection[str]) -> tuple[str, ...] | None:
    """Longest pieces first. Digits may follow a function, as in `sqrt2`."""
    endings: dict[int, tuple[str, ...]] = {len(word): ()}
    for start in range(len(word) - 1, -1, -1):
        for end in range(len(word), start, -1):
            piece = word[start:end]
            argument = piece.isdigit() and word[:start].endswith(tuple(FUNCTIONS))
            if end in endings and (piece in pieces or argument):
                endings[start] = (piece, *endings[end])
                break
    return endings.get(0) or None
