"""Penalty and barrier methods in closed form, for a convex quadratic under affine constraints.

x(r) minimises f + rΣmax(0, g)² + rΣh² as r → +∞, or f − rΣ1/g or f − rΣln(−g) as r → 0⁺. In
each case ∇f + Σλ(r)∇g = 0, with λ(r) = 2rg, r/g² or −r/g, which tends to the KKT multiplier.
Source: Fiacco and McCormick, Nonlinear Programming, chapters 3 and 4.

>>> from exopt.core.problem_text import parse_problem
>>> penalise(parse_problem("min x^2\\nx >= 1").need_program(), "exterior").steps[0].path
(r/(r + 1),)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Exact, Vector, simplest
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program, indexed
from exopt.core.symbolic import as_sympy
from exopt.solvers.certificates.penalty import PenaltyPath
from exopt.solvers.kkt import optimum
from exopt.solvers.lagrangian import Curvature, Lagrangian, Values, curvature
from exopt.solvers.lemke import kkt_point
from exopt.solvers.linear_algebra import expanded_determinant, primitive
from exopt.solvers.real_roots import coefficients, count_roots, divide, from_coefficients
from exopt.solvers.stationary_system import solved_for

METHODS = ("exterior", "inverse-barrier", "log-barrier")
R = Polynomial.variable("r")


@dataclass(frozen=True)
class ExteriorPath:
    """The minimiser, in the zone where exactly the rows of `penalised` are violated."""

    penalised: tuple[int, ...]
    equations: tuple[Polynomial, ...]
    determinant: Polynomial
    path: Values
    levels: Values  # every constraint along the path
    estimates: Values
    always: bool  # it stays in that zone for every r > 0, not only for large r


@dataclass(frozen=True)
class BarrierPath:
    """With the slacks s = −g: `x` and `prices`, the multipliers, are affine in s."""

    slacks: tuple[str, ...]
    x: tuple[Polynomial, ...]
    prices: tuple[Polynomial, ...]  # with the sign of the convention `plus`
    roots: Values  # each slack, as a function of r
    path: Values
    estimates: Values


@dataclass(frozen=True)
class PenaltyDetails:
    lagrangian: Lagrangian
    method: str
    curvature: Curvature


def penalise(program: Program, method: str, convention: str = "plus") -> Solution:
    L = Lagrangian.of(program, convention, minimise=True)
    if kkt_point(L) is None:
        raise InputError("the problem has no optimum for x(r) to tend to; 'kkt' shows why")
    step = _exterior(L) if method == "exterior" else _barrier(L, method)
    x, multipliers = limits(step.path, method), limits(step.estimates, method)
    proof = PenaltyPath(method, step.path, step.estimates, x, multipliers, L.way)
    details = PenaltyDetails(L, method, curvature(L.minimised, L.names))
    return optimum(L, x, multipliers, (step,), proof, details)


def limits(functions: Sequence[Exact], method: str) -> Values:
    """Raises `ValueError` unless each is finite and plain to see: no search is made."""
    return tuple(limit(function, method == "exterior") for function in functions)


def limit(function: Exact, at_infinity: bool) -> Exact:
    from sympy import Poly, Symbol

    r, function = Symbol("r"), as_sympy(function)
    if not at_infinity:
        value = function.xreplace({r: as_sympy(ZERO)})
    elif function.is_rational_function(r):
        top, bottom = (Poly(part, r) for part in function.as_numer_denom())
        if top.degree() > bottom.degree():
            raise ValueError("no finite limit")
        value = top.nth(bottom.degree()) / bottom.LC()
    else:
        raise ValueError("no plain limit")
    if not value.is_Rational:
        raise ValueError("no rational limit")
    return simplest(value)


def penalised_equations(L: Lagrangian, rows: Sequence[int]) -> tuple[Polynomial, ...]:
    penalty = sum((L.rows[i].function ** 2 for i in rows), Polynomial())
    return (L.minimised + R * penalty).gradient(L.names)


def _exterior(L: Lagrangian) -> ExteriorPath:
    for size in range(len(L.inequalities) + 1):
        for violated in combinations(L.inequalities, size):
            if found := _in_zone(L, tuple(sorted((*violated, *L.equalities)))):
                return found
    raise InputError(
        "the penalised function has several minimisers, so x(r) is not defined; make the "
        "objective strictly convex, or use the 'kkt' family"
    )


def cramer(
    equations: Sequence[Polynomial], names: Sequence[str]
) -> tuple[list[Polynomial], Polynomial]:
    """The numerators and the denominator of the solution of a system that is affine in `names`."""
    A = [p.gradient(names) for p in equations]
    b = [-p.substitute(dict.fromkeys(names, 0)) for p in equations]
    tops = [
        expanded_determinant(
            [(*row[:j], value, *row[j + 1 :]) for row, value in zip(A, b, strict=True)]
        )
        for j in range(len(A))
    ]
    return tops, expanded_determinant(A)


def _in_zone(L: Lagrangian, rows: tuple[int, ...]) -> ExteriorPath | None:
    """The Hessian is semi-definite, so its determinant is zero, or positive for all r > 0."""
    equations = penalised_equations(L, rows)
    tops, bottom = cramer(equations, L.names)
    if not bottom:
        return None
    point = L.program.point(tops)
    levels = [
        row.function.substitute(point) + row.function.constant * (bottom - 1) for row in L.rows
    ]
    if any((coefficients(levels[i])[0] > 0) != (i in rows) for i in L.inequalities):
        return None
    always = not any(count_roots(coefficients(levels[i]), ZERO) for i in L.inequalities)
    estimates = [2 * L.way * R * p if i in rows else Polynomial() for i, p in enumerate(levels)]
    path, along, prices = (tuple(ratio(p, bottom) for p in ps) for ps in (tops, levels, estimates))
    return ExteriorPath(rows, equations, bottom, path, along, prices, always)


def ratio(top: Polynomial, bottom: Polynomial) -> Exact:
    """In lowest terms and whole coefficients, as one would write it."""
    from sympy import Mul, Pow

    if not top:
        return as_sympy(ZERO)
    p, q = coefficients(top), coefficients(bottom)
    common, rest = p, q
    while rest:
        common, rest = rest, divide(common, rest)[1]
    p, q = divide(p, common)[0], divide(q, common)[0]
    whole: Vector = primitive([c / q[0] for c in (*p, *q)])
    parts = (whole[: len(p)], whole[len(p) :])
    above, below = (as_sympy(from_coefficients(part, "r")) for part in parts)
    return Mul(above, Pow(below, -1))


def _barrier(L: Lagrangian, method: str) -> BarrierPath:
    slacks = slack_names(L)
    rows = [row.function + Polynomial.variable(s) for row, s in zip(L.rows, slacks, strict=True)]
    solved = solved_for((*L.equations, *rows), (*L.names, *L.multipliers))
    x, prices = (solved or ())[: len(L.names)], (solved or ())[len(L.names) :]
    prices = tuple(L.way * price for price in prices)
    inverse = method == "inverse-barrier"
    if not solved or any(
        set(price.variables) - ({s} if not inverse else set())
        for price, s in zip(prices, slacks, strict=True)
    ):
        raise InputError(
            "x(r) has no simple closed form: the constraints must be independent, and each "
            + ("multiplier constant (a linear objective)" if inverse else "slack found on its own")
            + "; use the exterior penalty, or the 'kkt' family"
        )
    if any(price.constant <= 0 and not price.degree for price in prices):
        raise InputError(
            "the barrier function has no minimiser, for it falls without end; use 'kkt'"
        )
    roots = tuple(slack_root(price, s, inverse) for price, s in zip(prices, slacks, strict=True))
    known = dict(zip(slacks, roots, strict=True))
    path = tuple(as_sympy(p.at(known)) for p in x)
    estimates = tuple(as_sympy((L.way * price).at(known)) for price in prices)
    return BarrierPath(slacks, x, prices, roots, path, estimates)


def slack_names(L: Lagrangian) -> tuple[str, ...]:
    used = {name.rstrip("0123456789") for name in L.names}
    letter = next((letter for letter in "stuvw" if letter not in used), "sigma")
    return (letter,) if len(L.rows) == 1 else indexed(letter, len(L.rows))


def slack_root(price: Polynomial, slack: str, inverse: bool, side: int = 1) -> Exact:
    """The positive root s of s·price = r, or of s²·price = r; with `side` −1, the other one."""
    from sympy import sqrt

    c, q = price.constant, price.coefficients([slack])[0]
    if inverse:
        return side * sqrt(as_sympy(R / c))
    if not q:
        return as_sympy(R / c)
    middle = -c / (2 * q)
    square = R / q + middle**2
    # Whole coefficients under the root read better than fractions.
    scale = next(k for k in range(1, 1001) if k == 1000 or _is_whole(square * k**2))
    return as_sympy(middle) + side * sqrt(as_sympy(square * scale**2)) / scale


def _is_whole(p: Polynomial) -> bool:
    return all(c.denominator == 1 for c in p.terms.values())
