"""A proof that a list of critical points is complete, and that each has the nature claimed.

Each unknown is a root of a combination of the equations. Its real roots are all listed, as
Hermite's quadratic form counts them, and every tuple of those roots is tried.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations, product
from math import prod
from typing import Any

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Exact, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.symbolic import as_sympy
from exopt.solvers.definiteness import gauss_squares
from exopt.solvers.enclosure import Undefined
from exopt.solvers.objective import Objective, objective_of
from exopt.solvers.real_roots import sign

SIDES = {"minimum": 1, "maximum": -1}


@dataclass(frozen=True)
class AllCriticalPoints:
    roots: tuple[tuple[Exact, ...], ...]  # of each eliminant
    far: tuple[Any, ...]  # the arguments on what f does far away

    def proves(self, problem: Problem, solution: Solution) -> bool:
        f, (system, *points) = objective_of(problem), solution.steps
        return (
            _is_gradient(f, system)
            and self._is_complete(system)
            and _maps_back(f, system)
            and [step.point for step in points] == list(system.points)
            and all(_holds_far_away(f, claim) for claim in self.far)
            and all(self._is_classified(f, step, points) for step in points)
            and self._concludes(f, solution, points)
        )

    def _is_complete(self, system: Any) -> bool:
        for eliminant, roots in zip(system.eliminants, self.roots, strict=True):
            p, pairs = eliminant.polynomial, zip(eliminant.cofactors, system.equations, strict=True)
            if (
                p != sum(h * equation for h, equation in pairs)
                or any(sign(p.at({eliminant.variable: root})) for root in roots)
                or len(set(roots)) != _distinct_real_roots(p)
            ):
                return False
        return set(system.solutions) == {
            values
            for values in product(*self.roots)
            if not any(
                sign(equation.at(dict(zip(system.names, values, strict=True))))
                for equation in system.equations
            )
        }

    def _is_classified(self, f: Objective, step: Any, points: Sequence[Any]) -> bool:
        H = f.hessian_at(step.point)
        if step.test != _test(H) or sign(step.value - f.value(step.point)):
            return False
        if step.is_global and len(getattr(step.argument, "rest", Polynomial()).terms) == 1:
            return step.nature in SIDES and step.nature == _nature_shown(
                f, step.point, step.argument
            )
        if step.is_global:
            side = SIDES[step.nature]
            coercive = any(c.side == side and hasattr(c, "dominant") for c in self.far)
            return bool(coercive) and all(side * sign(step.value - p.value) <= 0 for p in points)
        if step.test != "inconclusive" or step.nature is None:
            return bool(step.nature == (None if step.test == "inconclusive" else step.test))
        return bool(step.argument) and step.nature == _nature_shown(f, step.point, step.argument)

    def _concludes(self, f: Objective, solution: Solution, points: Sequence[Any]) -> bool:
        if solution.status == "unbounded":
            return any(c.side == f.sign and hasattr(c, "direction") for c in self.far)
        return solution.status != "optimal" or any(
            p.is_global
            and SIDES[p.nature] == f.sign
            and (solution.x, solution.value) == (dict(zip(f.names, p.point, strict=True)), p.value)
            for p in points
        )


def _definitions(system: Any) -> dict[str, Exact]:
    import sympy

    functions = {"exp": sympy.exp, "cos": sympy.cos, "sin": sympy.sin, "": lambda x: x}
    return {u.name: functions[u.function](sympy.Symbol(u.variable)) for u in system.unknowns}


def _is_gradient(f: Objective, system: Any) -> bool:
    if f.is_polynomial:
        return bool(system.equations == f.f.gradient(f.names))
    from sympy import exp

    definitions, n = _definitions(system), len(f.names)
    restored = [as_sympy(equation.at(definitions)) for equation in system.equations]
    for partial, factor, equation in zip(f.gradient, system.factors, restored, strict=False):
        numerator = factor.as_numer_denom()[0]
        difference = partial - factor * equation
        if numerator.replace(exp, lambda _: as_sympy(Fraction(1))).free_symbols or (
            difference.expand() and difference.as_numer_denom()[0].expand(trig=True)
        ):
            return False
    return len(restored) == n + len(system.angles)


def _maps_back(f: Objective, system: Any) -> bool:
    if f.is_polynomial:
        return set(system.points) == set(system.solutions)
    definitions, kept = _definitions(system).values(), set()
    for values, point in zip(system.solutions, system.preimages, strict=True):
        if point is None:
            pairs = zip(system.unknowns, values, strict=True)
            if not any(u.function == "exp" and sign(value) <= 0 for u, value in pairs):
                return False
        elif any(sign(f.at(d, point) - v) for d, v in zip(definitions, values, strict=True)):
            return False
        elif _is_defined(f, point):
            kept.add(point)
    return kept == set(system.points)


def _is_defined(f: Objective, point: Sequence[Exact]) -> bool:
    try:
        f.value(point)
    except Undefined:
        return False
    return True


def _distinct_real_roots(p: Polynomial) -> int:
    """The signature of the matrix of Newton sums (Hermite, 1856)."""
    n = p.degree
    by_power = {(m[0][1] if m else 0): c for m, c in p.terms.items()}
    a = [by_power.get(n - i, ZERO) / by_power[n] for i in range(n + 1)]
    sums = [Fraction(n)]
    for k in range(1, 2 * n - 1):
        earlier = sum((a[i] * sums[k - i] for i in range(1, min(k - 1, n) + 1)), ZERO)
        sums.append(-earlier - (k * a[k] if k <= n else 0))
    return sum(1 if c > 0 else -1 for c, _ in gauss_squares([sums[i : i + n] for i in range(n)]))


def _test(H: Sequence[Sequence[Exact]]) -> str:
    """By Sylvester's criterion on every principal minor, each from Leibniz's formula."""
    minors = [
        (size, sign(sum(_leibniz_term(H, rows, order) for order in permutations(rows))))
        for size in range(1, len(H) + 1)
        for rows in combinations(range(len(H)), size)
    ]
    for nature, side in SIDES.items():
        least = min(minor * side**size for size, minor in minors)
        if least >= 0:
            return nature if least else "inconclusive"
    return "saddle"


def _leibniz_term(H: Sequence[Sequence[Exact]], rows: Sequence[int], order: Sequence[int]) -> Exact:
    inversions = sum(a > b for a, b in combinations(order, 2))
    return (-1) ** inversions * prod(H[i][j] for i, j in zip(rows, order, strict=True))


def _moved(f: Objective, point: Sequence[Exact], moves: Sequence[Polynomial]) -> Polynomial:
    """f(P + moves) − f(P)."""
    there = {name: move + a for name, a, move in zip(f.names, point, moves, strict=False)}
    return Polynomial.of(f.f.at(there) - f.value(point))


def _along(f: Objective, point: Sequence[Exact], direction: Vector) -> Polynomial:
    return _moved(f, point, [d * Polynomial.variable("t") for d in direction])


def _signs_near_zero(p: Polynomial) -> set[int]:
    ((_, power),), c = min(p.terms.items(), key=lambda term: term[0][0][1])
    return {sign(c), sign(c) * (-1) ** power}


def _nature_shown(f: Objective, point: Vector, argument: Any) -> str | None:
    if hasattr(argument, "lines"):
        signs = {s for v, _ in argument.lines for s in _signs_near_zero(_along(f, point, v))}
        return "saddle" if len(signs) == 2 else None
    delta = _moved(f, point, [Polynomial.variable("h"), Polynomial.variable("k")])
    gap = Polynomial.variable(argument.squared or "h") - argument.valley
    free = {*argument.valley.variables, *argument.rest.variables}
    if delta != argument.coefficient * gap**2 + argument.rest or argument.squared in free:
        return None
    signs = _signs_near_zero(argument.rest) | {sign(argument.coefficient)} - {0}
    return "saddle" if len(signs) == 2 else "minimum" if 1 in signs else "maximum"


def _holds_far_away(f: Objective, claim: Any) -> bool:
    if hasattr(claim, "direction"):
        terms = _along(f, [ZERO] * len(f.names), claim.direction).ordered_terms()
        return bool(terms and claim.side * terms[0][1] < 0)
    if claim.dominant is None:
        return f.is_quadratic and SIDES.get(_test(f.matrix)) == claim.side
    powers = {m[0][0]: m[0][1] for m in claim.dominant.terms if len(m) == 1 and m[0][1] % 2 == 0}
    return (
        len(powers) == len(claim.dominant.terms) == len(f.names)
        and all(claim.side * c > 0 for c in claim.dominant.terms.values())
        and all(sum(Fraction(p, powers[v]) for v, p in m) < 1 for m in (f.f - claim.dominant).terms)
    )
