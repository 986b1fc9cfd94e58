"""Any text, and any checked formula, in characters that pdflatex reads as they are meant."""

import re
from functools import lru_cache

from exopt.render.layout import clean, missing
from exopt.render.mathml import to_mathml

_ESCAPES = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    "\n": "\\newline\n",
    "\u00a0": "~",
    "\u202f": r"\,",
    **dict.fromkeys("\u2002\u2003\u2007\u2009\u200a\u2028\u2029\u3000", " "),
    "\u2010": "-",
    "\u2011": r"\mbox{-}",
    "\u02bc": "’",
    "\u02bb": "‘",
}
# What the T1 and TS1 encodings of Latin Modern hold, beyond ASCII.
_NATIVE = frozenset(map(chr, range(0xA1, 0x17F))) - set("ĐĦħĸĿŀŉŦŧ") | set("ȘșȚț–—‘’“”„…‹›•†‰€™")
# Vietnamese letters, by their place in the T5 encoding.
_T5_UPPER = ("ÀÁÃẢẠÂẦẤẪẨẬĂẰẮẴẲẶÈÉẼẺẸÊỀẾỄỂỆÌÍĨỈ", "ỊÒÓÕỎỌÔỒỐỖỔỘƠỜỚỠỞỢÙÚŨỦỤƯỪỨỮỬỰỲÝỸ")
_T5 = {
    letter: place
    for start, letters in [(26, "ỶỷỴỵĐ"), (128, "".join(row + row.lower() for row in _T5_UPPER))]
    for place, letter in enumerate(letters, start)
    if letter not in _NATIVE
}
_SYMBOL_NAMES = [
    "α",
    "alpha",
    "β",
    "beta",
    "γ",
    "gamma",
    "δ",
    "delta",
    "ε",
    "varepsilon",
    "ζ",
    "zeta",
    "η",
    "eta",
    "θ",
    "theta",
    "ι",
    "iota",
    "κ",
    "kappa",
    "λ",
    "lambda",
    "μ",
    "mu",
    "ν",
    "nu",
    "ξ",
    "xi",
    "π",
    "pi",
    "ρ",
    "rho",
    "σ",
    "sigma",
    "τ",
    "tau",
    "υ",
    "upsilon",
    "φ",
    "varphi",
    "χ",
    "chi",
    "ψ",
    "psi",
    "ω",
    "omega",
    "Γ",
    "Gamma",
    "Δ",
    "Delta",
    "Θ",
    "Theta",
    "Λ",
    "Lambda",
    "Ξ",
    "Xi",
    "Π",
    "Pi",
    "Σ",
    "Sigma",
    "Φ",
    "Phi",
    "Ψ",
    "Psi",
    "Ω",
    "Omega",
    "≤",
    "leqslant",
    "≥",
    "geqslant",
    "⩽",
    "leqslant",
    "⩾",
    "geqslant",
    "≠",
    "neq",
    "≈",
    "approx",
    "∞",
    "infty",
    "∈",
    "in",
    "∉",
    "notin",
    "⊂",
    "subset",
    "∪",
    "cup",
    "∩",
    "cap",
    "∅",
    "emptyset",
    "∀",
    "forall",
    "∃",
    "exists",
    "∇",
    "nabla",
    "∂",
    "partial",
    "√",
    "surd",
    "∑",
    "Sigma",
    "→",
    "rightarrow",
    "←",
    "leftarrow",
    "↑",
    "uparrow",
    "↓",
    "downarrow",
    "⇒",
    "Rightarrow",
    "⇔",
    "Leftrightarrow",
    "↔",
    "leftrightarrow",
    "×",
    "times",
    "±",
    "pm",
    "·",
    "cdot",
    "⋅",
    "cdot",
    "…",
    "ldots",
    "✓",
    "checkmark",
    "✔",
    "checkmark",
    "✗",
    "times",
    "✘",
    "times",
    "‖",
    "Vert",
    "⌊",
    "lfloor",
    "⌋",
    "rfloor",
    "⌈",
    "lceil",
    "⌉",
    "rceil",
    "□",
    "square",
    "ℝ",
    "mathbb{R}",
    "ℕ",
    "mathbb{N}",
    "ℤ",
    "mathbb{Z}",
    "ℚ",
    "mathbb{Q}",
]
SYMBOLS = {
    **{sign: f"\\{name} " for sign, name in zip(*[iter(_SYMBOL_NAMES)] * 2, strict=True)},
    **{digit: f"{{}}_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"{{}}^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "−": "-",
    "′": "{}'",
    "ᵉ": r"{}^{\mathrm{e}}",
    "ʳ": r"{}^{\mathrm{r}}",
}
_SPECIAL = re.compile(r"[^A-Za-z0-9 .:;?!()\[\]/*+=@|,-]|-(?=-)|,(?=,)|[!?](?=‘)")
_TEXT_OR_SIGN = re.compile(r"\\text(?:bf|it|rm)?\{(?:\\.|[^{}\\]|\{\})*\}|[^\x00-\x7f]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
# Shorthands that math-core knows and LaTeX does not.
_NUMBER_SETS = re.compile(r"(?<!\\)\\([RNZQC])(?![A-Za-z])")


def printable(character: str) -> bool:
    """Whether it can be part of a name: Greek letters exist as symbols only."""
    return character.isascii() or any(character in known for known in (_NATIVE, _T5, _ESCAPES))


@lru_cache(maxsize=4096)
def escape(text: str) -> str:
    return _SPECIAL.sub(_character, clean(text))


def _character(match: re.Match[str]) -> str:
    character = match[0]
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character in _NATIVE or character == '"':
        return character
    if character.isascii():
        return character + "{}"  # keeps `--` and the like from becoming ligatures
    if character in _T5:
        return f"\\vietnamese{{{_T5[character]}}}"
    if character in SYMBOLS:
        return f"\\ensuremath{{{SYMBOLS[character].strip()}}}"
    return missing(character)


def spelt_out(latex: str) -> str:
    return _NUMBER_SETS.sub(r"\\mathbb{\1}", latex)


@lru_cache(maxsize=4096)
def formula(latex: str) -> str:
    """Only what math-core accepts reaches TeX, so a formula cannot read or write a file."""
    to_mathml(latex)
    source = _TEXT_OR_SIGN.sub(_in_formula, spelt_out(clean(latex)))
    return re.sub(r"\s*\n\s*", " ", source).strip() or "{}"


def _in_formula(match: re.Match[str]) -> str:
    if len(match[0]) > 1:
        return _NOT_ASCII.sub(_character, match[0])
    return SYMBOLS.get(match[0]) or f"\\text{{{_character(match)}}}"
