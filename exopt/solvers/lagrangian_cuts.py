"""The Lagrangian dual of a 0-1 program with one inequality, by cutting planes (Kelley, 1960).

For min f(x) under g(x) ≤ 0, L(x, λ) = f(x) + λg(x), and the dual maximises θ(λ) = min_x L(x, λ)
over λ ≥ 0. The master problem keeps only the lines z ≤ L(x, λ) of the points met so far; the
subproblem finds θ at the master's λ, and with it the line to add. For max f(x), L = f − λg and
every inequality is reversed.

>>> from exopt.solvers.program_search import binary
>>> dual = Lagrangian(binary(Program.linear("min", [-3, -2, -1], [[2, 3, 4]], [4])))
>>> str(cutting_planes(dual, dual.default_start())[-1].theta)
'-13/3'
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Interval, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers.branch_and_bound import solve_integer
from exopt.solvers.certificates.binary_dual import BinaryDual


@dataclass(frozen=True)
class Lagrangian:
    program: Program

    @property
    def way(self) -> int:
        return 1 if self.program.sense == "min" else -1

    @cached_property
    def g(self) -> Polynomial:
        (row,) = self.program.constraints
        return (row.lhs - row.rhs) * (1 if row.relation == "<=" else -1)

    @cached_property
    def weights(self) -> Vector:
        return self.g.coefficients(self.program.variables)

    def excess(self, x: Vector) -> Fraction:
        return dot(self.weights, x) + self.g.constant

    def line(self, x: Vector) -> tuple[Fraction, Fraction]:
        """The intercept and the slope of λ ↦ L(x, λ)."""
        return dot(self.program.c, x) + self.program.objective.constant, self.way * self.excess(x)

    def at(self, x: Vector, multiplier: Fraction) -> Fraction:
        intercept, slope = self.line(x)
        return intercept + slope * multiplier

    def in_x(self, multiplier: Fraction) -> Polynomial:
        return self.program.objective + self.g * (self.way * multiplier)

    def subproblem(self, multiplier: Fraction) -> list[Vector]:
        """Every best x: each variable follows the sign of its own coefficient."""
        pairs = zip(self.program.c, self.weights, strict=True)
        costs = (self.way * c + multiplier * weight for c, weight in pairs)
        return list(product(*((ONE,) if c < 0 else (ZERO,) if c else (ZERO, ONE) for c in costs)))

    def envelope(self, points: Sequence[Vector], multiplier: Fraction) -> Fraction:
        return self.way * min(self.way * self.at(x, multiplier) for x in points)

    def master(self, points: Sequence[Vector]) -> Interval:
        """The best multipliers for these lines; there is none unless one point is feasible."""
        lines = [(self.way * a, self.way * s) for a, s in map(self.line, points)]
        if min(slope for _, slope in lines) > 0:
            raise ValueError("the master problem is unbounded")
        crossings = {(b - a) / (s - t) for (a, s), (b, t) in combinations(lines, 2) if s != t}
        candidates = sorted({ZERO, *(value for value in crossings if value > 0)})
        beyond = candidates[-1] + 1
        heights = {at: min(a + s * at for a, s in lines) for at in (*candidates, beyond)}
        top = max(heights.values())
        best = [at for at, height in heights.items() if height == top]
        return Interval(best[0], None if best[-1] == beyond else best[-1])

    def default_start(self) -> tuple[Vector, ...]:
        """The point that meets the constraint best, and one that ignores it."""
        safest = tuple(ONE if weight < 0 else ZERO for weight in self.weights)
        return tuple(dict.fromkeys([safest, self.subproblem(ZERO)[0]]))


@dataclass(frozen=True)
class CuttingPlaneRound:
    number: int
    points: tuple[Vector, ...]  # whose lines make the master problem
    multipliers: Interval  # its optima; the round goes on with the smallest
    master: Fraction
    solutions: tuple[Vector, ...]  # of the subproblem; the line of the first is added
    theta: Fraction

    @property
    def multiplier(self) -> Fraction:
        return Fraction(self.multipliers.low or 0)


def cutting_planes(dual: Lagrangian, start: Sequence[Vector]) -> tuple[CuttingPlaneRound, ...]:
    """It ends: each round but the last adds a new one of the 2ⁿ points."""
    points = tuple(start)
    rounds: list[CuttingPlaneRound] = []
    while not rounds or rounds[-1].master != rounds[-1].theta:
        best = dual.master(points)
        at = Fraction(best.low or 0)
        solutions = tuple(dual.subproblem(at))
        master, theta = dual.envelope(points, at), dual.at(solutions[0], at)
        rounds.append(CuttingPlaneRound(len(rounds), points, best, master, solutions, theta))
        points += solutions[:1]
    return tuple(rounds)


@dataclass(frozen=True)
class DualDetails:
    dual: Lagrangian
    start: tuple[Vector, ...]
    saddle: Vector | None = None  # the x of a saddle point, if there is one


def solve_by_dual(program: Program, start: Sequence[Vector] = ()) -> Solution:
    """The value and x are the program's own; the dual's are in the last step."""
    dual, primal = Lagrangian(program), solve_integer(program)
    details = DualDetails(dual, tuple(start) or dual.default_start())
    if primal.status != "optimal":
        return Solution(primal.status, (), primal.certificate, details=details)
    rounds = cutting_planes(dual, details.start)
    last = rounds[-1]
    at = last.multiplier
    saddles = (x for x in last.solutions if dual.excess(x) <= 0 and not at * dual.excess(x))
    details = DualDetails(dual, details.start, next(saddles, None))
    touching = sorted(last.solutions, key=dual.excess)
    certificate = BinaryDual(at, last.theta, touching[0], touching[-1], primal.certificate)
    x = primal.x if details.saddle is None else program.point(details.saddle)
    return Solution("optimal", rounds, certificate, primal.value, x, None, (at,), details)
