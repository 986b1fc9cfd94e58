"""Reasons why a minimum exists, once some point is feasible: Weierstrass's theorem and its kin.

A constraint Σ pⱼ(xⱼ) ≤ 0 bounds xⱼ on a side where pⱼ tends to +∞, as soon as the other terms are
bounded below. The set f ≤ f(x⁰) may join the constraints, since any minimum lies in it.

>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> tends_to_infinity(x**4 + y**2 - x * y, "xy"), tends_to_infinity(x**2 - y, "xy")
(True, False)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Literal

from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers.lagrangian import Curvature, Lagrangian, curvature
from exopt.solvers.lp import solve_lp


@dataclass(frozen=True)
class BoundedSide:
    name: str
    side: int  # 1: bounded above; −1: bounded below
    row: int | None  # the constraint that shows it; None is f ≤ f(x⁰)


@dataclass(frozen=True)
class MinimumExists:
    reason: Literal["ellipsoid", "polytope", "bounds", "coercive", "sublevel"]
    row: int | None = None  # the constraint that is coercive
    curvature: Curvature | None = None  # of the coercive function, when it is quadratic
    bounds: tuple[BoundedSide, ...] = ()

    @property
    def compact(self) -> bool:
        """Whether the feasible set itself is, so that a maximum exists too."""
        return self.reason in ("ellipsoid", "polytope", "bounds")


def existence(L: Lagrangian) -> MinimumExists | None:
    names = L.names
    sides: list[tuple[int | None, Polynomial]] = [
        (i, s * row.function)
        for i, row in enumerate(L.rows)
        for s in ((1, -1) if row.equality else (1,))
    ]
    for i, p in sides:
        if tends_to_infinity(p, names):
            return MinimumExists("ellipsoid", i, curvature(p, names, i) if p.degree == 2 else None)
    if bounds := _propagated(sides, names):
        return MinimumExists("bounds", bounds=bounds)
    if tends_to_infinity(f := L.minimised, names):
        return MinimumExists("coercive", curvature=curvature(f, names) if f.degree == 2 else None)
    if _is_polytope([p for _, p in sides if p.degree == 1], names):
        return MinimumExists("polytope")
    bounds = _propagated([*sides, (None, f)], names)
    return MinimumExists("sublevel", bounds=bounds) if bounds else None


def tends_to_infinity(p: Polynomial, names: Sequence[str]) -> bool:
    """A sufficient test: a definite quadratic, or pure even powers that outweigh all else."""
    if p.degree <= 2:
        return p.degree == 2 and curvature(p, names).found.nature == "positive-definite"
    tops = {name: _leading(p, name) for name in names}
    if not all(power and power % 2 == 0 and c > 0 for power, c in tops.values()):
        return False
    return all(
        (c > 0 and all(power % 2 == 0 for _, power in monomial))
        or sum(Fraction(power, tops[name][0]) for name, power in monomial) < 1
        for monomial, c in p.terms.items()
    )


def _leading(p: Polynomial, name: str) -> tuple[int, Fraction]:
    """The highest power of this variable alone, with its coefficient."""
    pure = ((m[0][1], c) for m, c in p.terms.items() if len(m) == 1 and m[0][0] == name)
    return max(pure, default=(0, Fraction(0)))


def _propagated(
    sides: Sequence[tuple[int | None, Polynomial]], names: Sequence[str]
) -> tuple[BoundedSide, ...]:
    """Both bounds of every variable, each resting on earlier ones; empty if one is missing."""
    ends = list(product(names, (-1, 1)))
    trends = [
        (i, {(name, s): c * s**power for name, s in ends for power, c in [_leading(p, name)]})
        for i, p in sides
        if all(len(monomial) <= 1 for monomial in p.terms)
    ]
    found: dict[tuple[str, int], BoundedSide] = {}
    for _ in ends:
        for i, trend in trends:
            falling = {end[0] for end in ends if trend[end] < 0 and end not in found}
            for name, s in ends:
                if trend[name, s] > 0 and falling <= {name}:
                    found.setdefault((name, s), BoundedSide(name, s, i))
    return tuple(found.values()) if len(found) == len(ends) else ()


def _is_polytope(rows: Sequence[Polynomial], names: Sequence[str]) -> bool:
    """Whether d = 0 is the only direction that leaves no half-space."""
    if len(rows) <= len(names):
        return False
    A = [row.coefficients(names) for row in rows]
    for name, s in product(names, (-1, 1)):
        c = [s * (other == name) for other in names]
        cone = Program.linear("max", c, A, [0] * len(A), signs=["free"] * len(names))
        if solve_lp(cone).status == "unbounded":
            return False
    return True
