"""Cuts one typed string into the entries of a vector, the rows of a matrix, the items of a list.

A comma may be a decimal comma or a separator. We read it only where the expected size leaves one
reading, and never guess.

>>> entries("(1,5 ; 2)", 2), entries("1,5,2", 3)
(['1,5', '2'], ['1', '5', '2'])
"""

import re
from collections.abc import Sequence
from typing import Any

from exopt.core.names import Vocabulary
from exopt.core.statements import SEPARATOR, split_outside_brackets
from exopt.core.syntax import Malformed, excerpt
from exopt.grader.cells import LABEL, loosely, read_choice
from exopt.grader.shorthands import table_cells

SEMICOLON = re.compile(r"[;\n]")
_COMMA = re.compile(",")
_SPACE = re.compile(r"(?<![-+*/^=]) (?![*/^=]|[-+] )")
_DECIMAL_COMMA = re.compile("[0-9],[0-9]")
_HEADING = re.compile(rf"(?:{LABEL}|\([\w ,;*^]*\) ?)= ?(?=[(\[{{])")


def unwrapped(text: str) -> str:
    """Without `x* =` in front, a transposition behind, or brackets round the whole."""
    text = re.sub(r"(?<=[)\]]) ?(?:\^?[Tt⊤]|\^[({][Tt][)}]|')?\.?$", "", text.strip())
    heading = _HEADING.match(text)
    body = text[heading.end() :] if heading else text
    if body[:1] not in ("(", "[", "{"):
        return text
    depth = 0
    for at, character in enumerate(body):
        depth += (character in "([{") - (character in ")]}")
        if not depth:
            return body[1:-1].strip() if at == len(body) - 1 else text
    return text


def cut(text: str, separator: re.Pattern[str]) -> list[str]:
    parts = split_outside_brackets(text, separator)
    return parts[:-1] if len(parts) > 1 and not parts[-1] else parts


def items(text: str) -> list[str]:
    """A list whose length is not known."""
    parts = cut(text, SEMICOLON)
    return [part for part in (parts if len(parts) > 1 else cut(text, SEPARATOR)) if part]


def entries(text: str, size: int) -> list[str]:
    text = unwrapped(text)
    parts = cut(text, SEMICOLON)
    if len(parts) == 1:
        parts = cut(text, SEPARATOR)
    if len(parts) == size:
        return parts
    if SEMICOLON.search(text):
        raise Malformed("size", count=len(parts), size=size)
    spaced, everywhere = cut(text, _SPACE), cut(text, _COMMA)
    if len(parts) == 1 and len(spaced) == size:
        return spaced
    if len(everywhere) == size and (len(parts) == 1 or ", " not in text):
        return everywhere
    if _DECIMAL_COMMA.search(text) and len(everywhere) >= size:
        raise Malformed("ambiguous-commas")
    raise Malformed("size", count=max(len(parts), len(spaced)), size=size)


def named_entries(text: str, names: Sequence[str]) -> list[Any] | None:
    """`x2 = 2, x1 = 1,5` in the order of `names`; None when the entries are not named."""
    text = unwrapped(text)
    if "=" not in text:
        return None
    separator = re.compile(r"[;\n]|(?:,| et | )(?= ?[^\W\d][\w*^]* ?=)(?<![=,] )(?<!=)")
    values: dict[str, Any] = {}
    for item in filter(None, cut(text, separator)):
        members = [member.strip(" ,") for member in item.split("=")]
        labels = [m for m in members[:-1] if re.fullmatch(LABEL, m)]
        if not labels or labels != members[: len(labels)]:
            return None
        for label in labels:
            value = "=".join(members[len(labels) :])
            label = re.sub(r"^\w+ ?\((\w+)\)$", r"\1", label)  # the value at a point: `w(Y1)`
            if values.setdefault(re.sub(r"[*^{} ]", "", label), value) != value:
                raise Malformed("several-values")
    return by_name(values, names) if len(values) > 1 or len(names) == 1 else None


def by_name(values: dict[Any, Any], names: Sequence[str]) -> list[Any]:
    """Other names, such as slack variables, are ignored once every wanted one is there."""
    vocabulary = Vocabulary(names)
    found = {vocabulary.find(str(label)): value for label, value in values.items()}
    if all(name in found for name in names):
        return [found[name] for name in names]
    # A student may call u1, u2 what the subject calls y1, y2.
    indices = {re.sub(r"^\D+", "", str(label)): value for label, value in values.items()}
    wanted = [re.sub(r"^\D+", "", name) for name in names]
    if set(found) == {None} and len(values) == len(names) and sorted(indices) == sorted(wanted):
        return [indices[index] for index in wanted]
    raise Malformed("missing-entry", names=tuple(name for name in names if name not in found))


def rows(text: str, height: int, width: int) -> list[Any]:
    text = unwrapped(text)
    for separator in (r"\n", r"\|", ";", r"(?<=[)\]]) ?,? ?(?=[(\[])"):
        parts = [part.strip(" ;,") for part in cut(text, re.compile(separator))]
        if len(parts) == height:
            return list(parts)
    try:
        flat = entries(text, height * width)
    except Malformed:
        raise Malformed("matrix-size", height=height, width=width) from None
    return [flat[start : start + width] for start in range(0, len(flat), width)]


def options_in(text: str, options: Sequence[str]) -> list[str]:
    """The options that a text lists, however it separates them: `s-a-t`, `{1, 3}`, `ABDC`."""
    if text in options:
        return [text]
    text = re.sub("←|<-", "->", text)  # a step against an arc
    if cells := table_cells(text, options):
        return cells
    if re.search("= ?0", text) and not any("=" in option for option in options):
        text = re.sub(r" ?= ?(?:0(?![.,]?[0-9])|(?=[^\W\d]))", ";", text)  # `y1 = y3 = 0`
    text = _by_number(text, options)
    spelt = {loosely(option): option for option in options}
    if len(spelt) < len(options):  # they differ by their capitals
        return [read_choice(options, w) for w in re.split(r"[-\s,;>(){}\[\]]+", text) if w]
    text = re.sub(r" ?(?:->|-) ?", "-", re.sub(r" et ", ";", text))
    rest = ";".join(loosely(word) for word in text.split())
    known = "|".join(map(re.escape, sorted(spelt, key=len, reverse=True)))
    numbered = any(len(option) > 1 and option[-1].isdigit() for option in spelt)
    pattern = re.compile(f"(?:{known}){'(?![0-9])' if numbered else ''}")
    if pattern.sub("", rest).strip("-,;>(){}[]."):
        return [read_choice(options, item) for item in items(unwrapped(text))]
    if found := pattern.findall(rest):
        return [spelt[word] for word in found]
    raise Malformed("unknown-choice", text=excerpt(text), options=tuple(options))


def _by_number(text: str, options: Sequence[str]) -> str:
    """`contraintes 1 et 3` for (1) and (3), or `2` for B2, if options differ only by a number."""
    named = {re.sub(r"\D", "", option): option for option in options}
    alike = len({re.sub("[0-9]+", "0", option) for option in options}) == 1
    bare = re.sub(r"(?i)^(?:l[ae]s? )?(?:contrainte|ligne|base|point)s? ", "", text)
    if not alike or len(named) < len(options) or not re.fullmatch(r"(?:[0-9,; {}]|et)+", bare):
        return text
    numbers = re.findall("[0-9]+", bare)
    return (
        " ; ".join(named[n] for n in numbers) if numbers and set(numbers) <= named.keys() else text
    )
