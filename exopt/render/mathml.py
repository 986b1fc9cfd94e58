"""LaTeX formulas as MathML, from which every output but LaTeX itself is made."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from xml.etree.ElementTree import Element, fromstring

from math_core import LatexError, LatexToMathML

from exopt.core.errors import InputError

INVISIBLE = "\u2061\u2062\u2063"  # function application, product and the empty fence
# math-core skips comments and unused definitions, so it would not vouch for what they hold.
_UNCHECKED = re.compile(
    r"\\(?:[egx]?def|let|global|(?:re)?newcommand|providecommand)(?![A-Za-z])|(?<!\\)(?:\\\\)*%|\^\^"
)
# math-core reads `\text{50\% de}` as "50%de", where TeX keeps the space.
_SWALLOWED_SPACE = re.compile(r"(\\[%&#_$]) ")


class FormulaError(InputError):
    """A formula that not every output could set."""


@cache
def _converter() -> LatexToMathML:
    return LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)


@lru_cache(maxsize=4096)
def to_mathml(latex: str, display: bool = False) -> str:
    if found := _UNCHECKED.search(latex):
        raise FormulaError(
            f"the formula ${latex}$ holds {found[0]!r}; write \\% for a percent sign, "
            "and spell macros out"
        )
    try:
        source = _SWALLOWED_SPACE.sub(r"\1{} ", latex)
        markup = _converter().convert_with_local_state(source, displaystyle=display)
    except LatexError as error:
        reason = re.sub(r"^\d+:\d+: ", "", str(error).strip())
        raise FormulaError(
            f"cannot set the formula ${latex}$: {reason} Mend it, or write \\$ for a dollar sign"
        ) from None
    return markup.replace("&ApplyFunction;", "\u2061")


def parse_math(latex: str, display: bool = False) -> Element:
    return fromstring(to_mathml(latex, display))


def token_text(node: Element) -> str:
    """A token's characters, without those that only guide a browser."""
    text = "".join(node.itertext()) if len(node) else node.text or ""
    return text.strip(INVISIBLE + "\ufe00\ufe01")


def is_variable(node: Element) -> bool:
    """Whether a token is set in italics."""
    return node.tag == "mi" and len(token_text(node)) == 1 and "mathvariant" not in node.attrib


def cell_style(cell: Element) -> Mapping[str, str]:
    return _declarations(cell.get("style", ""))


@lru_cache(maxsize=256)
def _declarations(style: str) -> Mapping[str, str]:
    pairs = (declaration.partition(":") for declaration in style.split(";"))
    return {name.strip(): value.strip() for name, _, value in pairs if value}


def ems(length: str | None) -> float:
    return float(length[:-2]) if length and length.endswith("em") else 0.0
