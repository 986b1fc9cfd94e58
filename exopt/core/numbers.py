"""Exact numbers: `Fraction` wherever it suffices, `BigM` for a + bM, SymPy for radicals."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, total_ordering
from typing import Any, TypeAlias

Vector: TypeAlias = tuple[Fraction, ...]
Matrix: TypeAlias = tuple[Vector, ...]
# A Fraction, a BigM or a SymPy expression. SymPy is untyped, and too slow to import up front.
Exact: TypeAlias = Any

ZERO = Fraction(0)
ONE = Fraction(1)
# Draws make the same few small fractions over and over.
_fraction = lru_cache(maxsize=1024)(Fraction)


def vector(values: Iterable[int | Fraction | str]) -> Vector:
    return tuple([value if type(value) is Fraction else _fraction(value) for value in values])


def matrix(rows: Iterable[Iterable[int | Fraction | str]]) -> Matrix:
    return tuple(vector(row) for row in rows)


def dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), ZERO)


def is_small(values: Iterable[Fraction], denominator: int, numerator: int) -> bool:
    """Whether every value is pleasant to compute with by hand."""
    return all(v.denominator <= denominator and abs(v.numerator) <= numerator for v in values)


def is_symbolic(value: object) -> bool:
    """Whether this is a SymPy object, told without importing SymPy."""
    return hasattr(value, "free_symbols")


def simplest(value: Exact) -> Exact:
    """A rational as a `Fraction`, whatever type holds it; anything else unchanged."""
    if isinstance(value, int):
        return Fraction(value)
    if is_symbolic(value) and value.is_Rational:
        return Fraction(int(value.p), int(value.q))
    return value


def number_text(value: Exact) -> str:
    """The spelling used in JSON, which the answer grammar reads back: `-7/3`, `sqrt(2)/2`."""
    if is_symbolic(value):
        from sympy import E, Symbol

        # A bare E would be read back as a variable.
        text = str(value.xreplace({E: Symbol("exp(1)")}))
        return text.replace("**", "^").replace("log(", "ln(")
    return str(value)


@total_ordering
@dataclass(frozen=True, slots=True)
class BigM:
    """a + bM, for M larger than any number at hand. Build it with `big_m`, so that b ≠ 0."""

    a: Fraction
    b: Fraction

    def __add__(self, other: Exact) -> Exact:
        a, b = big_m_parts(other)
        return big_m(self.a + a, self.b + b)

    __radd__ = __add__

    def __neg__(self) -> "BigM":
        return BigM(-self.a, -self.b)

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __mul__(self, factor: Fraction | int) -> Exact:
        return big_m(self.a * factor, self.b * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Fraction | int) -> Exact:
        return big_m(self.a / divisor, self.b / divisor)

    def __abs__(self) -> "BigM":
        return -self if self.b < 0 else self

    def __lt__(self, other: Exact) -> bool:
        a, b = big_m_parts(other)
        return (self.b, self.a) < (b, a)

    def __str__(self) -> str:
        size = abs(self.b)
        term = "M" if size == 1 else f"{size}M" if size.denominator == 1 else f"({size})M"
        if not self.a:
            return f"-{term}" if self.b < 0 else term
        return f"{self.a} {'-' if self.b < 0 else '+'} {term}"


def big_m(a: Fraction | int, b: Fraction | int) -> Exact:
    return BigM(Fraction(a), Fraction(b)) if b else Fraction(a)


def big_m_parts(value: Exact) -> tuple[Fraction, Fraction]:
    return (value.a, value.b) if isinstance(value, BigM) else (Fraction(value), ZERO)


@dataclass(frozen=True)
class Interval:
    """An interval of the real line. An end of `None` is infinite, and never closed."""

    low: Exact | None
    high: Exact | None
    low_closed: bool = True
    high_closed: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "low_closed", self.low_closed and self.low is not None)
        object.__setattr__(self, "high_closed", self.high_closed and self.high is not None)

    def __contains__(self, value: Exact) -> bool:
        above = self.low is None or value > self.low or (self.low_closed and value == self.low)
        below = self.high is None or value < self.high or (self.high_closed and value == self.high)
        return bool(above and below)

    def __str__(self) -> str:
        low = "-inf" if self.low is None else number_text(self.low)
        high = "+inf" if self.high is None else number_text(self.high)
        return f"{'[' if self.low_closed else ']'}{low} ; {high}{']' if self.high_closed else '['}"
