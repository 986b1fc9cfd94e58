"""The real roots of a polynomial in one variable, exactly, and the sign of an exact number.

A polynomial is the list of its coefficients, highest degree first. Sturm's theorem counts the
roots in an interval; bisection on that count finds the rational ones without factoring any
integer. SymPy is loaded only when an irrational root is left.

>>> from exopt.core.numbers import vector
>>> [str(root) for root in real_roots(vector([2, -1, 2, -1]))]
['1/2']
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, ZERO, Exact, Vector, is_symbolic, simplest
from exopt.core.polynomial import Polynomial
from exopt.solvers.linear_algebra import primitive

MAX_DEGREE = 32
MAX_BITS = 400

_REFUSALS = {
    "infinite": "its equations have infinitely many solutions, real or complex, so they cannot "
    "be listed; change a coefficient",
    "too-large": "its equations are too large to solve exactly; lower the degree, the number of "
    "variables or the size of the coefficients",
    "no-radicals": "its equations have a solution that cannot be written with simple radicals; "
    "change a coefficient",
}


class Unsolved(InputError):
    """Equations that we cannot solve exactly within bounded work."""

    def __init__(self, reason: Literal["infinite", "too-large", "no-radicals"]) -> None:
        super().__init__(f"this problem has no exact worked solution: {_REFUSALS[reason]}")
        self.reason = reason

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Unsolved, (self.reason,)


def tidy(value: Exact) -> Exact:
    """A number with its products of radicals expanded, as a `Fraction` if it is rational."""
    return simplest(value.expand() if is_symbolic(value) else value)


def sign(value: Exact) -> int:
    value = tidy(value)
    if is_symbolic(value):
        value = value.evalf(60)
        # So near zero without expanding to it: neither sign is proved.
        if not value.is_comparable or abs(value) * 10**50 < 1:
            raise Unsolved("no-radicals")
    return 1 if value > 0 else -1 if value < 0 else 0


def coefficients(p: Polynomial) -> Vector:
    """Those of a polynomial in at most one variable."""
    by_power = {(monomial[0][1] if monomial else 0): c for monomial, c in p.terms.items()}
    return tuple(by_power.get(power, ZERO) for power in range(p.degree, -1, -1))


def from_coefficients(p: Sequence[Fraction], name: str) -> Polynomial:
    return Polynomial({((name, k),) if k else (): c for k, c in enumerate(reversed(p))})


def divide(p: Sequence[Fraction], q: Sequence[Fraction]) -> tuple[Vector, Vector]:
    """The quotient and the remainder, which is empty when q divides p."""
    rest, quotient = list(p), []
    while len(rest) >= len(q):
        quotient.append(rest.pop(0) / q[0])
        for i, c in enumerate(q[1:]):
            rest[i] -= quotient[-1] * c
    while rest and not rest[0]:
        rest.pop(0)
    return tuple(quotient), tuple(rest)


def real_roots(p: Sequence[Fraction]) -> tuple[Exact, ...]:
    """The distinct real roots of p ≠ 0, in increasing order."""
    rational, rest = split_rational(p)
    if not count_roots(rest):
        return tuple(root for root, _ in rational)
    roots = [*(root for root, _ in rational), *_radical_roots(rest)]
    return tuple(sorted(roots, key=order_key))


def order_key(value: Exact) -> Exact:
    """Sorts rationals and radicals together."""
    return Fraction(str(value.evalf(40))) if is_symbolic(value) else value


def split_rational(p: Sequence[Fraction]) -> tuple[tuple[tuple[Fraction, int], ...], Vector]:
    """The rational roots of p ≠ 0 with their multiplicities, and p without their factors."""
    rest, found = tuple(p), []
    for root in _rational_roots(p):
        multiplicity = 0
        while not (division := divide(rest, (ONE, -root)))[1]:
            rest, multiplicity = division[0], multiplicity + 1
        found.append((root, multiplicity))
    return tuple(found), rest


def count_roots(
    p: Sequence[Fraction], low: Fraction | None = None, high: Fraction | None = None
) -> int:
    """The number of distinct roots of p ≠ 0 in ]low, high]; an end of None is infinite."""
    if len(p) < 2:
        return 0
    chain = _sturm_chain(p)
    bound = Fraction(_root_bound(chain[0]))
    low, high = -bound if low is None else low, bound if high is None else high
    return max(0, _changes(chain, low) - _changes(chain, high))


def _sturm_chain(p: Sequence[Fraction]) -> list[list[int]]:
    """That of p's square-free part, so that it counts rightly at a multiple root too."""
    chain = [primitive(p)]
    if len(p) > MAX_DEGREE + 1 or any(c.numerator.bit_length() > MAX_BITS for c in chain[0]):
        raise Unsolved("too-large")
    chain.append(tuple(c * (len(p) - 1 - i) for i, c in enumerate(chain[0][:-1])))
    while rest := divide(chain[-2], chain[-1])[1]:
        chain.append(primitive([-c for c in rest]))
    if len(chain[-1]) > 1:
        return _sturm_chain(divide(chain[0], chain[-1])[0])
    return [[int(c) for c in q] for q in chain]


def _root_bound(p: Sequence[int]) -> int:
    return 2 + max(map(abs, p)) // abs(p[0])


def _cleared(p: Sequence[int], x: Fraction) -> int:
    """p(x) times a positive integer."""
    total, power = 0, 1
    for c in p:
        total, power = total * x.numerator + c * power, power * x.denominator
    return total


def _changes(chain: Sequence[Sequence[int]], x: Fraction) -> int:
    signs = [value > 0 for p in chain if (value := _cleared(p, x))]
    return sum(a != b for a, b in pairwise(signs))


def _rational_roots(p: Sequence[Fraction]) -> list[Fraction]:
    if len(p) <= 2:
        return [-p[1] / p[0]] if len(p) == 2 else []
    chain = _sturm_chain(p)
    # A rational root is k / a for an integer k, a being the leading coefficient.
    a = abs(chain[0][0])
    bound, roots = a * _root_bound(chain[0]), []
    ends = [(k, _changes(chain, Fraction(k, a))) for k in (-bound, bound)]
    pending = [(ends[0], ends[1])]
    while pending:
        low, high = pending.pop()
        if low[1] == high[1]:
            continue
        if high[0] - low[0] > 1:
            k = (low[0] + high[0]) // 2
            middle = (k, _changes(chain, Fraction(k, a)))
            pending += [(middle, high), (low, middle)]
        elif not _cleared(chain[0], Fraction(high[0], a)):
            roots.append(Fraction(high[0], a))
    return roots


def _radical_roots(p: Vector) -> list[Exact]:
    from sympy import Dummy, Poly

    roots = []
    for factor, _ in Poly([int(c) for c in primitive(p)], Dummy()).factor_list()[1]:
        q = [Fraction(int(c)) for c in factor.all_coeffs()]
        if count_roots(q):
            roots += _roots_of_trinomial(q)
    return roots


def _roots_of_trinomial(q: Sequence[Fraction]) -> list[Exact]:
    """The real roots of axⁿ + c or of ax²ⁿ + bxⁿ + c."""
    from sympy import Rational, sqrt

    degree = len(q) - 1
    inner = [i for i in range(1, degree) if q[i]]
    a, c = Rational(int(q[0])), Rational(int(q[-1]))
    if not inner:
        n, powers = degree, [-c / a]
    elif inner == [degree / 2]:
        n, b = inner[0], Rational(int(q[inner[0]]))
        powers = [tidy((-b + s * sqrt(b * b - 4 * a * c)) / (2 * a)) for s in (-1, 1)]
    else:
        raise Unsolved("no-radicals")
    roots = []
    for power in powers:
        side = sign(power)
        size = (side * power) ** Rational(1, n)
        roots += [side * size] if n % 2 else [-size, size] if side > 0 else []
    return [tidy(root) for root in roots]
