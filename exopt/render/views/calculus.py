"""Functions of several variables and the computations on them, as LaTeX."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exopt.core.numbers import Exact, Matrix, Vector, dot, is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.program import indexed
from exopt.render.views import tex
from exopt.solvers.beyond_hessian import CompletedSquare, lowest_term
from exopt.solvers.definiteness import Square, leading_minors
from exopt.solvers.elimination import by_hand
from exopt.solvers.gradient import characteristic_polynomial, square_root
from exopt.solvers.line_search import fibonacci
from exopt.solvers.linear_algebra import determinant, moved, primitive, scaled
from exopt.solvers.objective import Objective
from exopt.solvers.real_roots import (
    Unsolved,
    coefficients,
    count_roots,
    from_coefficients,
    order_key,
    sign,
    split_rational,
)
from exopt.solvers.rounding import rounded

__all__ = [
    "applied",
    "by_hand",
    "characteristic",
    "cofactors",
    "completed_square",
    "definition",
    "dot",
    "each",
    "equals",
    "equations",
    "evaluated",
    "expression",
    "expressions",
    "fibonacci",
    "has_products",
    "in_factors",
    "leading_minors",
    "line",
    "lowest_term",
    "minors",
    "moved",
    "nearly",
    "norm",
    "over",
    "quotient",
    "ray",
    "root_count",
    "rounded",
    "signed",
    "squares",
    "two_by_two",
    "with_places",
]

TERMS_A_LINE = 10


def expression(f: Exact, names: Sequence[str] = ()) -> str:
    return tex.polynomial(f, names) if isinstance(f, Polynomial) else tex.value(f)


def expressions(entries: Sequence[Any], names: Sequence[str]) -> str:
    """A column, or a matrix if the entries are rows."""
    rows = [entry if isinstance(entry, tuple) else (entry,) for entry in entries]
    return tex.matrix([expression(entry, names) for entry in row] for row in rows)


def applied(objective: Objective, symbol: str = "f") -> str:
    return f"{symbol}({', '.join(map(tex.name, objective.names))})"


def definition(objective: Objective, parameter: str | None = None) -> str:
    """f(x, y) = ..., on several lines if it is long."""
    if not objective.is_polynomial:
        return f"{applied(objective)} = {tex.value(objective.f)}"
    terms = _grouped(objective.f, objective.names, parameter)
    lines = [" ".join(terms[i : i + TERMS_A_LINE]) for i in range(0, len(terms), TERMS_A_LINE)]
    if len(lines) == 1:
        return f"{applied(objective)} = {lines[0]}"
    body = r" \\ &\quad ".join(lines)
    return rf"\begin{{aligned}} {applied(objective)} &= {body} \end{{aligned}}"


def _grouped(f: Polynomial, names: Sequence[str], parameter: str | None) -> list[str]:
    """The signed terms of f, a parameter being part of their coefficients."""
    groups: dict[Any, Polynomial] = {}
    for monomial, c in f.terms.items():
        own = tuple(pair for pair in monomial if pair[0] != parameter)
        rest = tuple(pair for pair in monomial if pair[0] == parameter)
        groups[own] = groups.get(own, Polynomial()) + Polynomial({rest: c})
    ordered = Polynomial(dict.fromkeys(groups, Fraction(1))).ordered_terms(names)
    return [
        tex.term(groups[m], tex.polynomial(Polynomial({m: one}), names) if m else "", index == 0)
        for index, (m, one) in enumerate(ordered)
    ]


def evaluated(objective: Objective, entries: Sequence[Exact], x: Vector) -> str:
    """The column of these expressions with x put in and an equals sign, unless it is too wide."""
    if not objective.is_polynomial or max(len(entry.terms) for entry in entries) > 4:
        return ""
    point = dict(zip(objective.names, x, strict=True))
    return f"= {tex.column(tex.substituted(entry, point) for entry in entries)}"


def line(x: Vector, direction: Vector) -> str:
    return tex.point(tex.along(a, d, "alpha") for a, d in zip(x, direction, strict=True))


def with_places(p: Polynomial, places: int | None) -> Polynomial:
    return Polynomial({monomial: rounded(c, places) for monomial, c in p.terms.items()})


def equals(shown: Any, exact: Any) -> str:
    return "=" if shown == exact else r"\approx"


def nearly(value: Exact, places: int = 3) -> str:
    """The value, then its decimals unless it is whole or a decimal already."""
    text = tex.value(value)
    if "frac" not in text and not is_symbolic(value):
        return text
    decimal = rounded(value, places)
    relation = "=" if decimal == order_key(value) else r"\approx"
    return f"{text} {relation} {tex.value(decimal)}"


def signed(value: Exact) -> str:
    return tex.value(value) + {1: " > 0", -1: " < 0", 0: ""}[sign(value)]


def minors(values: Sequence[Exact]) -> list[str]:
    return [rf"$\Delta_{{{k}}} = {signed(value)}$" for k, value in enumerate(values, 1)]


def equations(sides: Sequence[Polynomial], names: Sequence[str]) -> str:
    lines = [f"{tex.polynomial(side, names)} = 0" for side in sides]
    return lines[0] if len(lines) == 1 else tex.braced(lines)


def in_factors(p: Polynomial) -> str:
    """A polynomial in one variable over its rational roots; empty if that shows nothing more."""
    if p.degree < 2:
        return ""
    (name,), (rational, rest) = p.variables, split_rational(coefficients(p))
    text = _product(rational, from_coefficients(rest, name), name)
    return text if rational and len(p.terms) > 1 else ""


def _product(roots: Sequence[tuple[Fraction, int]], rest: Polynomial, name: str) -> str:
    parts = []
    for root, power in sorted(roots, key=lambda pair: bool(pair[0])):
        binomial = root.denominator * Polynomial.variable(name) - root.numerator
        parts.append(tex.factor(binomial) + (f"^{{{power}}}" if power > 1 else ""))
        rest /= root.denominator**power
    if not parts:
        return tex.value(rest)
    top = coefficients(rest)
    lead = abs(top[0]) / primitive(top)[0]
    parts += [tex.factor(rest / lead)] if rest.degree else []
    return tex.term(lead, " ".join(parts), first=True)


def squares(terms: Sequence[Square]) -> str:
    names = indexed("v", len(terms[0][1]))
    bodies = (f"{tex.factor(Polynomial.linear(form, names))}^{{2}}" for _, form in terms)
    pairs = enumerate(zip(terms, bodies, strict=True))
    return " ".join(tex.term(c, body, first=i == 0) for i, ((c, _), body) in pairs)


def completed_square(found: CompletedSquare) -> str:
    assert found.squared is not None
    gap = tex.name(found.squared) + " " + _continued(-found.valley)
    square = tex.term(found.coefficient, rf"\left({gap}\right)^{{2}}", first=True)
    return f"{square} {_continued(found.rest)}"


def _continued(p: Polynomial) -> str:
    """p after something else in a sum."""
    text = tex.value(p)
    return text if text.startswith("-") else f"+ {text}"


def each(values: Sequence[Any], prefix: str = "") -> list[str]:
    return [f"${prefix}{tex.value(value)}$" for value in values]


def over(top: Exact, bottom: Exact) -> str:
    """A quotient as it stands, with no fraction stacked on another."""
    if "frac" in tex.value(top) + tex.value(bottom):
        return rf"{tex.factor(top)} \div {tex.factor(bottom)}"
    return rf"\frac{{{tex.value(top)}}}{{{tex.value(bottom)}}}"


def quotient(top: Fraction, bottom: Fraction) -> str:
    return " = ".join(dict.fromkeys([over(top, bottom), tex.value(top / bottom)]))


def norm(v: Vector, places: int) -> Exact:
    return rounded(square_root(dot(v, v)), places)


def ray(direction: Vector) -> str:
    return tex.point(tex.along(0, entry) for entry in direction)


def root_count(p: Polynomial) -> int:
    """Zero when p is too large for its roots to be counted."""
    try:
        return count_roots(coefficients(p))
    except Unsolved:
        return 0


def has_products(f: Polynomial) -> bool:
    return any(len(monomial) > 1 for monomial in f.terms)


def characteristic(objective: Objective) -> str:
    """The characteristic polynomial of the Hessian of the function that is minimised."""
    A = tuple(scaled(objective.sign, row) for row in objective.matrix)
    p = from_coefficients(characteristic_polynomial(A), "lambda")
    return " = ".join(filter(None, [tex.value(p), in_factors(p)]))


def two_by_two(H: Matrix) -> str:
    square = tex.substituted(Polynomial.variable("b") ** 2, {"b": H[0][1]})
    return rf"{tex.value(H[0][0])} \times {tex.factor(H[1][1])} - {square}"


def cofactors(H: Matrix) -> list[Fraction]:
    """Those of the first row."""
    rest = H[1:]
    return [(-1) ** j * determinant([r[:j] + r[j + 1 :] for r in rest]) for j in range(len(H))]
