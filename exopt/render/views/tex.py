"""Exact values as LaTeX, the way a French course writes them: never 1x, 0x or + -3."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exopt.core.notation import Notation
from exopt.core.numbers import BigM, Exact, Interval, is_symbolic, simplest
from exopt.core.polynomial import Monomial, Polynomial, natural_key
from exopt.core.program import Constraint, Program
from exopt.core.written import Written

__all__ = [
    "along",
    "braced",
    "brief",
    "column",
    "constraint",
    "decimal",
    "factor",
    "linear",
    "matrix",
    "name",
    "point",
    "polynomial",
    "products",
    "program",
    "relation",
    "short_decimal",
    "signs",
    "substituted",
    "system",
    "term",
    "total",
    "value",
]

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|eta|theta|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|psi|omega|Delta"
)
_NAME = re.compile(r"([A-Za-z]+?)(?:_?([0-9]+(?:_[0-9]+)*)|_([A-Za-z0-9]+))?('*)")
_RELATIONS = {"<=": r"\leqslant", ">=": r"\geqslant", "=": "=", "<": "<", ">": ">"}
_WIDEST_ALIGNED = 8  # variables; beyond, a column each would not fit the page


@lru_cache(maxsize=4096)
def name(text: str) -> str:
    """`x1` as x₁, `lambda2` as λ₂, `x1_2` as x₁,₂; a word is set as text."""
    parts = _NAME.fullmatch(text)
    if parts is None:
        return _word(text)
    stem, digits, letters, primes = parts.groups()
    if _GREEK.fullmatch(stem):
        stem = r"\varepsilon" if stem == "epsilon" else f"\\{stem}"
    elif len(stem) == 2 and stem[0].islower() and stem[1].isupper() and not (digits or letters):
        stem, letters = stem[0], stem[1]
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    index = digits.replace("_", ",") if digits else letters
    if index:
        return f"{stem}{primes}_{{{index}}}"
    # A letter that follows must not lengthen the name of a command.
    return f"{{{stem}}}{primes}" if stem[0] == "\\" and stem[-1] != "}" else stem + primes


def _word(text: str) -> str:
    plain = re.sub(r"[\\{}^~]", " ", text)
    escaped = re.sub(r"([_#$%&])", r"\\\1", plain)
    return rf"\text{{{escaped}}}"


def value(item: Any) -> str:
    if type(item) is Written and item.places:
        return decimal(item, max(item.places, 0))
    if isinstance(item, Fraction | int):
        return _fraction(item.numerator, item.denominator)
    if isinstance(item, str):
        return item
    if isinstance(item, BigM):
        return _sum([(item.a, ""), (item.b, "M")])
    if isinstance(item, Polynomial):
        return polynomial(item)
    if isinstance(item, Constraint):
        return constraint(item)
    if isinstance(item, Interval):
        return _interval(item)
    if isinstance(item, tuple | list):
        return point(item)
    if is_symbolic(item):
        return _symbolic(item)
    raise TypeError(f"{type(item).__name__} cannot be printed as mathematics")


def _fraction(numerator: int, denominator: int) -> str:
    if denominator == 1:
        return str(numerator)
    return rf"{'-' if numerator < 0 else ''}\frac{{{abs(numerator)}}}{{{denominator}}}"


def _symbolic(item: Exact) -> str:
    from sympy import latex

    names = {symbol: name(symbol.name) for symbol in item.free_symbols}
    return str(latex(item, symbol_names=names, ln_notation=True))


def _interval(item: Interval) -> str:
    low = r"-\infty" if item.low is None else value(item.low)
    high = r"+\infty" if item.high is None else value(item.high)
    left, right = "[" if item.low_closed else "]", "]" if item.high_closed else "["
    return rf"\left{left}{low}\,;\,{high}\right{right}"


def relation(sign: str) -> str:
    return _RELATIONS[sign]


def factor(item: Any) -> str:
    """Fit to follow × or −."""
    text = value(item)
    return _bracketed(text) if text.startswith("-") or _is_sum(item) else text


def _is_sum(item: Any) -> bool:
    if isinstance(item, Polynomial):
        return len(item.terms) > 1
    return bool(item.a) if isinstance(item, BigM) else bool(getattr(item, "is_Add", False))


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if r"\frac" in text else f"({text})"


def decimal(item: Exact, places: int) -> str:
    """Rounded half away from zero, with a decimal comma."""
    scaled = int(abs(item) * 10**places + Fraction(1, 2))
    whole, rest = divmod(scaled, 10**places)
    sign = "-" if scaled and item < 0 else ""
    return f"{sign}{whole}{{,}}{rest:0{places}}" if places else f"{sign}{whole}"


def short_decimal(item: Fraction) -> str:
    return value(as_decimals(item))


def as_decimals(item: Any) -> Any:
    """The same value, whose exact decimals of at most twelve places print as decimals."""
    if type(item) is Fraction:
        places = next((n for n in range(13) if 10**n % item.denominator == 0), None)
        return Written(item, places)
    if isinstance(item, dict):
        return {key: as_decimals(entry) for key, entry in item.items()}
    return tuple(map(as_decimals, item)) if type(item) is tuple else item


def brief(item: Exact) -> str:
    """A fraction too long to read is given by its first decimals."""
    if isinstance(item, Fraction) and item.denominator > 10**12:
        return decimal(item, 6) + r"\ldots"
    return value(item)


def point(entries: Iterable[Any]) -> str:
    return _bracketed(r"\,;\,".join(map(value, entries)))


def column(entries: Iterable[Any]) -> str:
    return matrix([entry] for entry in entries)


def matrix(rows: Iterable[Iterable[Any]]) -> str:
    body = _stacked(" & ".join(map(value, row)) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def _stacked(lines: Iterable[str]) -> str:
    return r" \\ ".join(lines)


def term(coefficient: Exact, body: str, first: bool = False) -> str:
    """`+ 2x` or `- x`, and nothing for a zero coefficient; the first term of a sum has no +."""
    coefficient = coefficient if isinstance(coefficient, Polynomial) else simplest(coefficient)
    if not coefficient:
        return ""
    if isinstance(coefficient, BigM) and body and coefficient.a < 0:
        return f"{'-' if first else '- '}{_bracketed(value(-coefficient))} {body}"
    text = value(coefficient)
    if body and _is_sum(coefficient):
        text = _bracketed(text)
    size = text.removeprefix("-").strip()
    size = body if body and size == "1" else f"{size} {body}".strip()
    if text.startswith("-"):
        return f"-{size}" if first else f"- {size}"
    return size if first else f"+ {size}"


def _sum(terms: Iterable[tuple[Exact, str]]) -> str:
    parts: list[str] = []
    for coefficient, body in terms:
        if text := term(coefficient, body, first=not parts):
            parts.append(text)
    return " ".join(parts) or "0"


def linear(coefficients: Iterable[Exact], names: Iterable[str], constant: Exact = 0) -> str:
    return _sum([*zip(coefficients, map(name, names), strict=True), (constant, "")])


def along(start: Exact, slope: Exact, variable: str = "t") -> str:
    return _sum([(start, ""), (slope, name(variable))])


def products(left: Iterable[Exact], right: Iterable[Exact], constant: Exact = 0) -> str:
    """A scalar product, written out."""
    pairs = enumerate(zip(left, right, strict=True))
    terms = [rf"{factor(a) if i else value(a)} \times {factor(b)}" for i, (a, b) in pairs]
    return f"{' + '.join(terms)} {term(constant, '', first=not terms)}".strip() or "0"


def total(values: Iterable[Exact]) -> str:
    """Every term is shown, zeros included."""
    texts = [value(entry) for entry in values]
    rest = (f"- {text[1:].strip()}" if text[0] == "-" else f"+ {text}" for text in texts[1:])
    return " ".join([*texts[:1], *rest]) or "0"


def polynomial(p: Polynomial, names: Sequence[str] = ()) -> str:
    return _sum((c, _monomial(m)) for m, c in p.ordered_terms(names))


def _monomial(monomial: Monomial) -> str:
    return " ".join(_power(name(variable), power) for variable, power in monomial)


def _power(base: str, power: int) -> str:
    return (
        base if power == 1 else f"{{{base}}}^{{{power}}}" if "'" in base else f"{base}^{{{power}}}"
    )


def substituted(p: Polynomial, values: Mapping[str, Exact]) -> str:
    """The sum with each variable replaced by its value, before any arithmetic."""
    parts: list[str] = []
    for monomial, coefficient in p.ordered_terms(list(values)):
        factors = [_raised(values[variable], power) for variable, power in monomial]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, value(abs(coefficient)))
        sign = "- " if coefficient < 0 else "+ " if parts else ""
        parts.append(sign + r" \times ".join(factors))
    return " ".join(parts) or "0"


def _raised(item: Exact, power: int) -> str:
    text = value(item)
    if power == 1:
        return factor(item)
    return _power(text if text.isdigit() else _bracketed(text), power)


def constraint(row: Constraint, names: Sequence[str] = ()) -> str:
    return f"{polynomial(row.lhs, names)} {_RELATIONS[row.relation]} {value(row.rhs)}"


def braced(lines: Iterable[str]) -> str:
    return rf"\left\lbrace \begin{{array}}{{l}} {_stacked(lines)} \end{{array}} \right."


def system(constraints: Sequence[Constraint], names: Sequence[str] = ()) -> str:
    return rf"\left\lbrace {_aligned(constraints, names)} \right."


def _aligned(constraints: Sequence[Constraint], names: Sequence[str]) -> str:
    """Each variable of a linear system keeps to its column, and so does its sign."""
    used = {variable for row in constraints for variable in row.lhs.variables}
    order = [v for v in dict.fromkeys([*names, *sorted(used, key=natural_key)]) if v in used]
    if 0 < len(order) <= _WIDEST_ALIGNED and all(row.lhs.degree <= 1 for row in constraints):
        sides = [_cells(row.lhs.coefficients(order), order) for row in constraints]
    else:
        sides = [[polynomial(row.lhs, names)] for row in constraints]
    lines = (
        " & ".join([*side, _RELATIONS[row.relation], value(row.rhs)])
        for side, row in zip(sides, constraints, strict=True)
    )
    columns = "r" * len(sides[0]) if sides else "r"
    return rf"\begin{{array}}{{{columns}cr}} {_stacked(lines)} \end{{array}}"


def _cells(coefficients: Sequence[Fraction], names: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for coefficient, variable in zip(coefficients, names, strict=True):
        if any(cells) and coefficient:
            cells += ["-" if coefficient < 0 else "+", term(abs(coefficient), name(variable), True)]
        else:
            cells += ["", term(coefficient, name(variable), True)]
    return cells[1:] if any(cells) else [*cells[1:-1], "0"]


def signs(p: Program) -> str:
    """The line of sign and integrality constraints; empty if there is nothing to say."""
    domains: dict[str, list[str]] = {}
    for variable, sign in zip(p.variables, p.signs, strict=True):
        if variable in p.binaries:
            domain = r"\in \lbrace 0, 1 \rbrace"
        elif variable in p.integers:
            domain = {">=0": r"\in \mathbb{N}", "<=0": r"\in \mathbb{Z}_{-}"}.get(
                sign, r"\in \mathbb{Z}"
            )
        else:
            domain = {">=0": r"\geqslant 0", "<=0": r"\leqslant 0"}.get(sign, r"\in \mathbb{R}")
        domains.setdefault(domain, []).append(name(variable))
    if list(domains) == [r"\in \mathbb{R}"] and not p.is_linear:
        return ""
    return r", \quad ".join(f"{', '.join(group)} {domain}" for domain, group in domains.items())


def program(p: Program, notation: Notation, objective: str = "z") -> str:
    """An empty `objective` prints the function without a name."""
    body = [_aligned(p.constraints, p.variables)] if p.constraints else []
    body += filter(None, [signs(p)])
    if p.is_system:
        return braced(body)
    named = f"{objective} = " if objective else ""
    goal = rf"\{p.sense} & {named}{polynomial(p.objective, p.variables)}"
    lines = [goal, rf"\text{{{notation.subject_to}}} & {braced(body)}"] if body else [goal]
    return rf"\begin{{array}}{{rl}} {_stacked(lines)} \end{{array}}"
