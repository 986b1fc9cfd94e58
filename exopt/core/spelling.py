r"""One spelling for all that people type or paste: Unicode signs, LaTeX, French decimals.

>>> respell(r"2{,}5 x₁² − \frac{1}{2}x_{2} ⩽ 1 000")
'2,5 x1^(2) - ((1)/(2))x_2 <= 1 000'
"""

import re
import unicodedata

GREEK = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "θ": "theta",
    "λ": "lambda",
    "μ": "mu",
    "ν": "nu",
    "ξ": "xi",
    "π": "pi",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
}
_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒―﹣", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷⁄∕", "/"),
        **dict.fromkeys("≤⩽≦", "<="),
        **dict.fromkeys("≥⩾≧", ">="),
        **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff\xad$", ""),
        **dict.fromkeys("Ø⌀ø", "∅"),
        "√": " sqrt ",
        "∞": "inf",
        "→": "->",
        **dict.fromkeys("’′", "'"),
        "\t": " ",
    }
)
_COMMANDS = {
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("cdot", "times"), "*"),
    **dict.fromkeys(("dots", "ldots", "cdots"), "..."),
    **dict.fromkeys(("emptyset", "varnothing"), "∅"),
    **dict.fromkeys(("quad", "qquad", "displaystyle", "limits", "nonumber"), " "),
    **dict.fromkeys(("to", "rightarrow"), "->"),
    **{name: letter for letter, name in GREEK.items()},
    **{name: f" {name} " for name in ("sqrt", "exp", "ln", "log", "cos", "sin", "tan")},
    "max": "max",
    "min": "min",
    "in": "∈",
    "infty": "inf",
    "forall": "∀",
    "lbrace": "{",
    "rbrace": "}",
    "pm": "±",
    "lt": "<",
    "gt": ">",
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿˣʸ", "0123456789+-nxy")
_PLAIN = re.compile(r"[A-Za-z0-9 +\-/().,;^]*")
_LAYOUT = re.compile(
    r"\\begin\{array\}\{[^{}]{0,60}\}|\\(?:begin|end)\{[a-zA-Z*]{1,20}\}"
    r"|\\(?:left|right)\.|\\(?:left|right)(?![a-z])|\\[,;:! \[\]()]|[&~]"
)


def respell(text: str) -> str:
    """Commas and brackets stay, since their meaning depends on what is being read."""
    if _PLAIN.fullmatch(text):
        return text.strip()
    if "\\" in text or "&" in text:
        text = _without_latex(text)
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿˣʸ]+", lambda m: f"^({m[0].translate(_RAISED)})", text)
        text = re.sub("([0-9]{1,9}) ?([¼-¾⅐-⅞])", r"(\1+\2)", text)
        text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
        text = unicodedata.normalize("NFKC", text)
        text = re.sub(f"([{''.join(GREEK)}])(_?[0-9]+|_\\{{[0-9]+\\}})?", _spell_greek, text)
    text = text.translate(_SIGNS).replace("{,}", ",").replace("**", "^")
    text = re.sub(r"_\{([\w,]{1,20})\}", lambda m: "_" + m[1].replace(",", "") + _gap(m), text)
    text = re.sub(r'(?<=[0-9])"', "''", text)
    text = re.sub(r"(?<![^\W\d])([a-z])('{1,2})_?([0-9]+)", r"\1\3\2", text)
    for typed, meant in (("=<", "<="), ("=>", ">="), ("==", "="), ("< =", "<="), ("> =", ">=")):
        text = text.replace(typed, meant)
    return text.strip()


def _spell_greek(match: re.Match[str]) -> str:
    index = (match[2] or "").strip("_{}")
    return f" {GREEK[match[1]]}{index} "


def _gap(match: re.Match[str]) -> str:
    """Keeps `x_{1}x_{2}` two names."""
    return " " if match.string[match.end() : match.end() + 1].isalnum() else ""


def _without_latex(text: str) -> str:
    text = _LAYOUT.sub(" ", text.replace("\\\\", " ; ").replace("{,}", ","))
    text = re.sub(r"\\(?:text|textrm|mathrm|mathbb|mathbf|mbox)\s*\{([^{}]*)\}", r" \1", text)
    text = re.sub(r"\\[dt]?frac\s*([0-9])([0-9])", r"(\1/\2)", text)
    braced = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]{0,200}\}){0,200}\}){0,200})\}"
    for _ in range(4):
        text = re.sub(rf"\\[dt]?frac ?{braced} ?{braced}", r"((\1)/(\2))", text)
    text = re.sub(r"\\([A-Za-z]+)", lambda m: _COMMANDS.get(m[1], m[0]), text)
    return text.replace("\\{", "{").replace("\\}", "}")
