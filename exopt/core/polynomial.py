"""Polynomials with rational coefficients, in named variables.

>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> f = x**2 - 3 * x * y + 1
>>> str(f), str(f.derivative("x")), f.at({"x": 1, "y": 2})
('x^2 - 3x*y + 1', '2x - 3y', Fraction(-4, 1))
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from exopt.core.numbers import ZERO, Exact, vector

# (variable, power) pairs in natural order; the empty monomial is the constant term.
Monomial: TypeAlias = tuple[tuple[str, int], ...]
Operand: TypeAlias = "Polynomial | Fraction | int"


def natural_key(name: str) -> tuple[str | int, ...]:
    """Sorts `x2` before `x10`."""
    parts = re.split(r"([0-9]+)", name)
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))


def degree_of(monomial: Monomial) -> int:
    return sum(power for _, power in monomial)


class Polynomial:
    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Fraction] | None = None) -> None:
        self.terms: Mapping[Monomial, Fraction] = {m: c for m, c in (terms or {}).items() if c}

    @staticmethod
    def of(value: Operand) -> "Polynomial":
        return value if isinstance(value, Polynomial) else Polynomial({(): Fraction(value)})

    @staticmethod
    def variable(name: str) -> "Polynomial":
        return Polynomial({((name, 1),): Fraction(1)})

    @staticmethod
    def linear(
        coefficients: Iterable[Fraction | int], names: Iterable[str], constant: Fraction | int = 0
    ) -> "Polynomial":
        pairs = zip(vector(coefficients), names, strict=True)
        terms: dict[Monomial, Fraction] = {((name, 1),): c for c, name in pairs}
        return Polynomial({**terms, (): Fraction(constant)} if constant else terms)

    @staticmethod
    def quadratic(A: Iterable[Iterable[Fraction | int]], names: Sequence[str]) -> "Polynomial":
        """½xᵀAx."""
        rows = zip(names, A, strict=True)
        products = (Polynomial.variable(n) * Polynomial.linear(row, names) for n, row in rows)
        return sum(products, Polynomial()) / 2

    @property
    def degree(self) -> int:
        return max(map(degree_of, self.terms), default=0)

    @property
    def constant(self) -> Fraction:
        return self.terms.get((), ZERO)

    @property
    def variables(self) -> tuple[str, ...]:
        """In order of first appearance."""
        return tuple(dict.fromkeys(name for monomial in self.terms for name, _ in monomial))

    def coefficients(self, names: Iterable[str]) -> tuple[Fraction, ...]:
        """The coefficients of the terms of degree one."""
        return tuple(self.terms.get(((name, 1),), ZERO) for name in names)

    def ordered_terms(self, names: Sequence[str] = ()) -> list[tuple[Monomial, Fraction]]:
        """Textbook order: falling degree, then the order of `names`, else the natural one."""
        order = dict.fromkeys([*names, *sorted(self.variables, key=natural_key)])
        rank = {name: index for index, name in enumerate(order)}
        return sorted(
            self.terms.items(),
            key=lambda term: (-degree_of(term[0]), sorted((rank[v], -p) for v, p in term[0])),
        )

    def at(self, point: Mapping[str, Exact]) -> Exact:
        """The value at a point, whose coordinates may be radicals or polynomials."""
        total: Exact = ZERO
        for monomial, coefficient in self.terms.items():
            term: Exact = coefficient
            for name, power in monomial:
                term = term * (point[name] if power == 1 else point[name] ** power)
            total = total + term
        return total

    def substitute(self, values: Mapping[str, Operand]) -> "Polynomial":
        kept = {name: Polynomial.variable(name) for name in self.variables}
        return Polynomial.of(self.at({**kept, **values}))

    def along(
        self, names: Iterable[str], x: Iterable[Fraction], direction: Iterable[Fraction], t: str
    ) -> "Polynomial":
        """p(x + t · direction), in the variable named t."""
        moves = zip(names, x, direction, strict=True)
        return Polynomial.of(self.at({n: Polynomial.linear([d], [t], a) for n, a, d in moves}))

    def derivative(self, name: str) -> "Polynomial":
        terms = {}
        for monomial, coefficient in self.terms.items():
            if power := dict(monomial).get(name):
                lowered = ((v, p - (v == name)) for v, p in monomial)
                terms[tuple((v, p) for v, p in lowered if p)] = coefficient * power
        return Polynomial(terms)

    def gradient(self, names: Iterable[str]) -> tuple["Polynomial", ...]:
        return tuple(self.derivative(name) for name in names)

    def hessian(self, names: Sequence[str]) -> tuple[tuple["Polynomial", ...], ...]:
        return tuple(partial.gradient(names) for partial in self.gradient(names))

    def __add__(self, other: Operand) -> "Polynomial":
        terms = dict(self.terms)
        for monomial, coefficient in Polynomial.of(other).terms.items():
            terms[monomial] = terms.get(monomial, ZERO) + coefficient
        return Polynomial(terms)

    __radd__ = __add__

    def __neg__(self) -> "Polynomial":
        return Polynomial({m: -c for m, c in self.terms.items()})

    def __sub__(self, other: Operand) -> "Polynomial":
        return self + -other

    def __rsub__(self, other: Operand) -> "Polynomial":
        return -self + other

    def __mul__(self, other: Operand) -> "Polynomial":
        terms: dict[Monomial, Fraction] = {}
        for right, b in Polynomial.of(other).terms.items():
            for left, a in self.terms.items():
                monomial = _product(left, right)
                terms[monomial] = terms.get(monomial, ZERO) + a * b
        return Polynomial(terms)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Fraction | int) -> "Polynomial":
        return self * (1 / Fraction(divisor))

    def __pow__(self, exponent: int) -> "Polynomial":
        if exponent < 0:
            raise ValueError("a polynomial has no negative power")
        result = Polynomial.of(1)
        for _ in range(exponent):
            result = result * self
        return result

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __repr__(self) -> str:
        return f"Polynomial({self})"

    def __str__(self) -> str:
        return self.text()

    def text(self, names: Sequence[str] = ()) -> str:
        """The text form, which the problem grammar reads back."""
        text = ""
        for monomial, coefficient in self.ordered_terms(names):
            size = abs(coefficient)
            body = "*".join(v if p == 1 else f"{v}^{p}" for v, p in monomial)
            if not body or size != 1:
                body = f"({size}){body}" if body and size.denominator > 1 else f"{size}{body}"
            if text:
                text += f" - {body}" if coefficient < 0 else f" + {body}"
            else:
                text = f"-{body}" if coefficient < 0 else body
        return text or "0"


def _product(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    powers = dict(left)
    for name, power in right:
        powers[name] = powers.get(name, 0) + power
    return tuple(sorted(powers.items(), key=lambda item: (natural_key(item[0]), item[0])))
