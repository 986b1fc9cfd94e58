"""A parsed expression as a polynomial, within the stated limits."""

from collections.abc import Container
from fractions import Fraction

from exopt.core.limits import MAX_DEGREE, MAX_DIGITS, MAX_PRODUCTS, MAX_TERMS
from exopt.core.numbers import ZERO
from exopt.core.polynomial import Monomial, Polynomial
from exopt.core.syntax import Malformed, Node, Tree, too_large

_TOO_LARGE = 10**MAX_DIGITS


class NotPolynomial(Exception):
    """The expression has a function, a radical, a constant such as π, or divides by a variable."""


def division_by_zero() -> Malformed:
    return Malformed("zero-division", "there is a division by zero; check the denominators")


def check_digits(value: Fraction) -> Fraction:
    if abs(value.numerator) >= _TOO_LARGE or value.denominator > _TOO_LARGE:
        raise too_large(f"a number has over {MAX_DIGITS:,} digits")
    return value


def expand(tree: Tree, variables: Container[str]) -> Polynomial:
    return _Expansion(variables).of(tree)


class _Expansion:
    def __init__(self, variables: Container[str]) -> None:
        self.variables = variables
        self.products = 0

    def of(self, tree: Tree) -> Polynomial:
        if isinstance(tree, Fraction):
            return Polynomial.of(tree)
        if not isinstance(tree, Node):
            if tree not in self.variables:
                raise NotPolynomial
            return Polynomial.variable(tree)
        parts = [self.of(part) for part in tree.parts]
        match tree.head:
            case "sum":
                return self.sum(parts)
            case "product":
                return self.product(parts)
            case "negative":
                return -parts[0]
            case "inverse":
                return self.power(parts[0], Polynomial.of(-1))
            case "power":
                return self.power(*parts)
        raise NotPolynomial

    def sum(self, parts: list[Polynomial]) -> Polynomial:
        terms: dict[Monomial, Fraction] = {}
        for part in parts:
            for monomial, coefficient in part.terms.items():
                terms[monomial] = check_digits(terms.get(monomial, ZERO) + coefficient)
        return _checked(Polynomial(terms))

    def product(self, parts: list[Polynomial]) -> Polynomial:
        result = parts[0]
        for part in parts[1:]:
            self.products += len(result.terms) * len(part.terms)
            if self.products > MAX_PRODUCTS:
                raise too_large(f"expanding takes over {MAX_PRODUCTS:,} products")
            result = _checked(result * part)
        return result

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        if exponent.degree or exponent.constant.denominator > 1:
            raise NotPolynomial
        times = int(exponent.constant)
        if not base.degree:
            return Polynomial.of(rational_power(base.constant, times))
        if times < 0:
            raise NotPolynomial
        if times > MAX_DEGREE:
            raise too_large(f"the degree is over {MAX_DEGREE}")
        return self.product([Polynomial.of(1), *[base] * times])


def rational_power(base: Fraction, exponent: int) -> Fraction:
    if not base and exponent <= 0:
        raise division_by_zero()
    bits = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
    if max(bits, 1) * abs(exponent) > _TOO_LARGE.bit_length():
        raise too_large(f"a number has over {MAX_DIGITS:,} digits")
    return check_digits(base**exponent)


def _checked(polynomial: Polynomial) -> Polynomial:
    if len(polynomial.terms) > MAX_TERMS:
        raise too_large(f"the expression has over {MAX_TERMS:,} terms once expanded")
    if polynomial.degree > MAX_DEGREE:
        raise too_large(f"the degree is over {MAX_DEGREE}")
    for coefficient in polynomial.terms.values():
        check_digits(coefficient)
    return polynomial
