"""Every real solution of a small polynomial system F = 0, exactly and within bounded work.

Buchberger's algorithm gives a Gröbner basis. The first linear relation among the normal forms of
1, x, x², ... is the eliminant of x: a polynomial in x alone, equal to a combination Σ hᵢFᵢ. The
solutions are then among the tuples of the eliminants' real roots (Cox, Little and O'Shea, *Ideals,
Varieties, and Algorithms*). SymPy's `groebner` is not used, since its work cannot be capped.

>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> [tuple(map(str, p)) for p in real_solutions([x * y - 2, y - 2 * x], ["x", "y"])]
[('-1', '-2'), ('1', '2')]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import TypeAlias

from exopt.core.numbers import ONE, ZERO, Exact
from exopt.core.polynomial import Polynomial, natural_key
from exopt.solvers.real_roots import MAX_DEGREE, Unsolved, coefficients, real_roots, sign

__all__ = ["Eliminant", "Unsolved", "eliminants", "real_solutions", "solutions_among"]

MAX_WORK = 300_000  # operations on coefficients, weighted by their length
MAX_CANDIDATES = 3_000
MAX_RADICAL_CANDIDATES = 300

Powers: TypeAlias = tuple[int, ...]
Terms: TypeAlias = dict[Powers, Fraction]
# A polynomial, then the companions that undergo the same operations: its cofactors hᵢ.
Tracked: TypeAlias = list[Terms]


@dataclass(frozen=True)
class Eliminant:
    """`polynomial`, in `variable` alone, is the sum of the cofactors times the equations."""

    variable: str
    polynomial: Polynomial
    cofactors: tuple[Polynomial, ...]


def real_solutions(
    equations: Sequence[Polynomial], names: Sequence[str]
) -> tuple[tuple[Exact, ...], ...]:
    """In lexicographic order. Raises `Unsolved` rather than give an incomplete list."""
    return solutions_among(equations, eliminants(equations, names, cofactors=False))


def eliminants(
    equations: Sequence[Polynomial], names: Sequence[str], cofactors: bool = True
) -> tuple[Eliminant, ...]:
    """One for each variable; the constant 1 when the equations contradict each other."""
    count = len(equations) if cofactors else 0
    one = (0,) * len(names)
    ideal = _Ideal()
    for index, equation in enumerate(equations):
        companions = [{one: ONE} if i == index else {} for i in range(count)]
        ideal.add([_terms(equation, names), *companions])
    ideal.complete()
    if not all(any(sum(lead) == lead[i] for lead, _ in ideal.basis) for i in range(len(names))):
        raise Unsolved("infinite")
    found = []
    for index, name in enumerate(names):
        _, *parts, polynomial = ideal.first_relation(index, len(names), count)
        factors = tuple(-_polynomial(part, names) for part in parts)
        found.append(Eliminant(name, _polynomial(polynomial, names), factors))
    return tuple(found)


def solutions_among(
    equations: Sequence[Polynomial], found: Sequence[Eliminant]
) -> tuple[tuple[Exact, ...], ...]:
    roots = [real_roots(coefficients(eliminant.polynomial)) for eliminant in found]
    rational = all(isinstance(root, Fraction) for column in roots for root in column)
    if prod(map(len, roots)) > (MAX_CANDIDATES if rational else MAX_RADICAL_CANDIDATES):
        raise Unsolved("too-large")
    points: list[dict[str, Exact]] = [{}]
    waiting, known = list(equations), set()
    for eliminant, column in zip(found, roots, strict=True):
        known.add(eliminant.variable)
        ready = [equation for equation in waiting if known.issuperset(equation.variables)]
        waiting = [equation for equation in waiting if equation not in ready]
        extended = ({**point, eliminant.variable: root} for point in points for root in column)
        points = [p for p in extended if not any(sign(equation.at(p)) for equation in ready)]
    return tuple(tuple(point.values()) for point in points if not any(waiting))


class _Ideal:
    """A monic basis under the graded reverse lexicographic order, and the work it has cost."""

    def __init__(self) -> None:
        self.basis: list[tuple[Powers, Tracked]] = []
        self.pairs: list[tuple[Powers, int, int]] = []
        self.work = 0

    def add(self, p: Tracked) -> None:
        p = self.reduced(p)
        if not p[0]:
            return
        lead = max(p[0], key=_grevlex)
        for index, (other, _) in enumerate(self.basis):
            # Buchberger's first criterion: coprime leading terms give nothing new.
            if any(a and b for a, b in zip(lead, other, strict=True)):
                self.pairs.append((tuple(map(max, lead, other)), index, len(self.basis)))
        self.basis.append((lead, _monic(p, p[0][lead])))

    def complete(self) -> None:
        while self.pairs:
            self.spend(len(self.pairs) // 4)
            pair = min(self.pairs, key=lambda pair: _grevlex(pair[0]))
            self.pairs.remove(pair)
            common, i, j = pair
            s: Tracked = [{} for _ in self.basis[i][1]]
            for factor, (lead, p) in ((ONE, self.basis[i]), (-ONE, self.basis[j])):
                self.accumulate(s, factor, _quotient(common, lead), p)
            self.add(s)

    def reduced(self, p: Tracked) -> Tracked:
        remainder: Terms = {}
        while p[0]:
            self.spend(1 + len(p[0]) // 8 + len(self.basis) // 4)
            top = max(p[0], key=_grevlex)
            for lead, divisor in self.basis:
                if all(a >= b for a, b in zip(top, lead, strict=True)):
                    self.accumulate(p, -p[0][top], _quotient(top, lead), divisor)
                    break
            else:
                remainder[top] = p[0].pop(top)
        return [remainder, *p[1:]]

    def first_relation(self, variable: int, size: int, count: int) -> Tracked:
        """[0, h₁, ..., e] with e + Σ hᵢFᵢ = 0, for the monic e of least degree in the variable."""
        one = (0,) * size
        x = tuple(int(i == variable) for i in range(size))
        power: Tracked = [{one: ONE}, *({} for _ in range(count)), {one: ONE}]
        echelon: list[tuple[Powers, Tracked]] = []
        for _ in range(MAX_DEGREE + 1):
            power = self.reduced(power)
            row = [dict(part) for part in power]
            for pivot, earlier in echelon:
                if pivot in row[0]:
                    self.accumulate(row, -row[0][pivot], one, earlier)
            if not row[0]:
                return row
            pivot = next(iter(row[0]))
            echelon.append((pivot, _monic(row, row[0][pivot])))
            following: Tracked = [{} for _ in power]
            self.accumulate(following, ONE, x, power)
            power = following
        raise Unsolved("too-large")

    def accumulate(self, total: Tracked, factor: Fraction, shift: Powers, p: Tracked) -> None:
        """total += factor · x^shift · p. Companions that p lacks are left alone."""
        weight = 1 + (factor.numerator.bit_length() + factor.denominator.bit_length()) // 200
        for into, part in zip(total, p, strict=False):
            self.spend(len(part) * weight**2)
            for powers, c in part.items():
                key = tuple(a + b for a, b in zip(powers, shift, strict=True))
                if value := into.get(key, ZERO) + factor * c:
                    into[key] = value
                else:
                    del into[key]

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise Unsolved("too-large")


def _grevlex(powers: Powers) -> tuple[int, list[int]]:
    return sum(powers), [-power for power in reversed(powers)]


def _quotient(powers: Powers, divisor: Powers) -> Powers:
    return tuple(a - b for a, b in zip(powers, divisor, strict=True))


def _monic(p: Tracked, leading: Fraction) -> Tracked:
    return [{powers: c / leading for powers, c in part.items()} for part in p]


def _terms(p: Polynomial, names: Sequence[str]) -> Terms:
    return {tuple(dict(m).get(name, 0) for name in names): c for m, c in p.terms.items()}


def _polynomial(terms: Terms, names: Sequence[str]) -> Polynomial:
    order = sorted(range(len(names)), key=lambda i: (natural_key(names[i]), names[i]))
    return Polynomial({tuple((names[i], p[i]) for i in order if p[i]): c for p, c in terms.items()})
