"""What a Hessian cannot tell of a polynomial: the nature of a singular point, and what is global.

Near a point P, δ = f(P + (h, k)) − f(P). Each argument either proves its verdict or gives None.

>>> from exopt.core.numbers import vector
>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> settle(Objective("min", ("x", "y"), x**2 - y**3), vector([0, 0])).nature
'saddle'
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from exopt.core.numbers import ZERO, Vector, vector
from exopt.core.polynomial import Polynomial
from exopt.solvers.definiteness import classify
from exopt.solvers.objective import Objective

SHIFTS = ("h", "k")
TIME = "t"


@dataclass(frozen=True)
class CompletedSquare:
    """δ = coefficient · (squared − valley)² + rest, where valley and rest are in the other shift.

    With one variable there is no square, and δ is the rest.
    """

    nature: str
    difference: Polynomial
    squared: str | None
    coefficient: Fraction
    valley: Polynomial
    rest: Polynomial


@dataclass(frozen=True)
class SignChange:
    """Along these lines P + tv, one or two, δ takes both signs as near to P as one likes."""

    lines: tuple[tuple[Vector, Polynomial], ...]
    nature: str = "saddle"


@dataclass(frozen=True)
class Coercive:
    """side · f tends to +∞: it is a definite quadratic, or else `dominant` outgrows the rest."""

    side: int
    dominant: Polynomial | None


@dataclass(frozen=True)
class Escape:
    """side · f(tv) tends to −∞ with t."""

    side: int
    direction: Vector
    profile: Polynomial


def lowest_term(p: Polynomial) -> Polynomial:
    monomial, coefficient = p.ordered_terms()[-1]
    return Polynomial({monomial: coefficient})


def settle(objective: Objective, point: Vector) -> CompletedSquare | SignChange | None:
    return _completed_square(objective, point) or _sign_change(objective, point)


def behaviour(objective: Objective, side: int) -> Coercive | Escape | None:
    """What side · f does far away."""
    f: Polynomial = side * objective.f
    if objective.is_quadratic:
        found = classify([[side * entry for entry in row] for row in objective.matrix])
        if found.nature == "positive-definite":
            return Coercive(side, None)
        special = [found.negative] if found.negative else []
    elif dominant := _dominant_part(f, objective.names):
        return Coercive(side, side * dominant)
    else:
        special = []
    origin = vector([0] * len(objective.names))
    for direction in (*special, *_directions(len(origin))):
        profile = objective.f.along(objective.names, origin, direction, TIME)
        if profile.degree and side * profile.ordered_terms()[0][1] < 0:
            return Escape(side, direction, profile)
    return None


def _dominant_part(f: Polynomial, names: Sequence[str]) -> Polynomial | None:
    """Σ cᵢxᵢ^dᵢ, positive even powers, if each other monomial Π xᵢ^aᵢ has Σ aᵢ/dᵢ < 1.

    By Young's inequality such a monomial is negligible beside the sum.
    """
    top = {
        v: max((m[0][1] for m in f.terms if len(m) == 1 and m[0][0] == v), default=0) for v in names
    }
    if any(d == 0 or d % 2 or f.terms[((v, d),)] < 0 for v, d in top.items()):
        return None
    dominant = Polynomial({((v, d),): f.terms[((v, d),)] for v, d in top.items()})
    weights = (sum(Fraction(p, top[v]) for v, p in m) for m in (f - dominant).terms)
    return dominant if all(weight < 1 for weight in weights) else None


def _completed_square(objective: Objective, point: Vector) -> CompletedSquare | None:
    if len(point) > len(SHIFTS):
        return None
    shifted = (Polynomial.variable(shift) + a for shift, a in zip(SHIFTS, point, strict=False))
    delta = objective.f.at(dict(zip(objective.names, shifted, strict=True))) - objective.value(
        point
    )
    if len(point) == 1:
        return CompletedSquare(_nature(delta, None), delta, None, ZERO, Polynomial(), delta)
    for name in reversed(SHIFTS):
        second = delta.derivative(name).derivative(name)
        if second and not second.degree:
            a = second.constant / 2
            valley = -delta.derivative(name).substitute({name: 0}) / (2 * a)
            if rest := delta.substitute({name: valley}):
                return CompletedSquare(_nature(rest, a), delta, name, a, valley, rest)
    return None


def _nature(rest: Polynomial, coefficient: Fraction | None) -> str:
    lowest = lowest_term(rest)
    (c,) = lowest.terms.values()
    if lowest.degree % 2 or c * (coefficient or c) < 0:
        return "saddle"
    return "minimum" if c > 0 else "maximum"


def _sign_change(objective: Objective, point: Vector) -> SignChange | None:
    kernel = classify(objective.hessian_at(point)).null
    seen: dict[str, tuple[Vector, Polynomial]] = {}
    for direction in (*([kernel] if kernel else []), *_directions(len(point))):
        profile = objective.f.along(objective.names, point, direction, TIME)
        if delta := profile - objective.value(point):
            nature = _nature(delta, None)
            if nature == "saddle":
                return SignChange(((direction, delta),))
            seen.setdefault(nature, (direction, delta))
            if len(seen) == 2:
                return SignChange(tuple(seen.values()))
    return None


def _directions(size: int) -> Iterator[Vector]:
    entries = (0, 1, -1, 2, -2) if size <= 2 else (0, 1, -1)
    ordered = sorted(product(entries, repeat=size), key=lambda v: sum(map(abs, v)))
    return (vector(v) for v in ordered[1:])
