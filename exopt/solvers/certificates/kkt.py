"""Proofs about a constrained non-linear program, checked from its data alone.

`way` is the sign that the multipliers of inequalities have under the convention in force: once
multiplied by it, they are those of L = f + Σλg + Σμh for the function that is minimised.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from exopt.core.exercise import Solution
from exopt.core.numbers import Exact, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.linear_algebra import apply, identity, null_space
from exopt.solvers.real_roots import sign, tidy

Point: TypeAlias = tuple[Exact, ...]


@dataclass(frozen=True)
class ConvexOptimum:
    """A KKT point of a program that is convex where its affine equalities hold."""

    x: Point
    multipliers: Point
    way: int

    def holds(self, program: Program) -> bool:
        names, rows = program.variables, normal_rows(program)
        flat = [g.coefficients(names) for g, equality in rows if equality]
        directions = null_space(flat, len(names))
        return (
            is_kkt_point(program, self.x, self.multipliers, self.way)
            and all(g.degree <= 1 for g, equality in rows if equality)
            and all(_is_convex(p, names, directions) for p in (minimised(program), *dict(rows)))
        )

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        return states(program, solution, self.x, self.multipliers) and self.holds(program)


@dataclass(frozen=True)
class ConvexLagrangian:
    """A KKT point whose rational multipliers make L convex: it minimises L, hence f, globally."""

    x: Point
    multipliers: Vector
    way: int

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        names, pairs = program.variables, zip(normal_rows(program), self.multipliers, strict=True)
        L = sum((self.way * given * g for (g, _), given in pairs), minimised(program))
        return (
            states(program, solution, self.x, self.multipliers)
            and is_kkt_point(program, self.x, self.multipliers, self.way)
            and _is_convex(L, names, identity(len(names)))
        )


@dataclass(frozen=True)
class BestCandidate:
    """The best of the KKT points and of the irregular ones, whose multipliers are None.

    That an optimum exists and that the list is complete is argued by the steps, not checked here.
    """

    points: tuple[Point, ...]
    multipliers: tuple[Point | None, ...]
    way: int

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        pairs = list(zip(self.points, self.multipliers, strict=True))
        if not all(is_candidate(program, x, m, self.way) for x, m in pairs):
            return False
        values = [minimised(program).at(program.point(x)) for x in self.points]
        return any(
            states(program, solution, x, m) and all(sign(other - value) >= 0 for other in values)
            for (x, m), value in zip(pairs, values, strict=True)
        )


@dataclass(frozen=True)
class StationaryPoints:
    """Candidates as in `BestCandidate`, of which none is claimed to be a global optimum."""

    points: tuple[Point, ...]
    multipliers: tuple[Point | None, ...]
    way: int

    def proves(self, problem: Problem, solution: Solution) -> bool:
        pairs = zip(self.points, self.multipliers, strict=True)
        return solution.status == "undecided" and all(
            is_candidate(problem.need_program(), x, m, self.way) for x, m in pairs
        )


@dataclass(frozen=True)
class FeasibleDescent:
    """From the start, feasible points each better than the last."""

    path: tuple[Vector, ...]

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, last = problem.need_program(), self.path[-1]
        values = [minimised(program).at(program.point(x)) for x in self.path]
        return (
            (solution.status, self.path[0]) == ("stopped", problem.vector("start"))
            and (solution.x, solution.value) == (program.point(last), program.value(last))
            and all(is_feasible(program, x) for x in self.path)
            and all(before > after for before, after in pairwise(values))
        )


@dataclass(frozen=True)
class EndlessDescent:
    """A feasible half-line along which the minimised function tends to −∞."""

    x: Vector
    ray: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        t = Polynomial.variable("t")
        line = program.point(a + d * t for a, d in zip(self.x, self.ray, strict=True))
        for g, equality in normal_rows(program):
            if any(equality or c > 0 for c in Polynomial.of(g.at(line)).terms.values()):
                return False
        f = Polynomial.of(minimised(program).at(line))
        return solution.status == "unbounded" and f.degree > 0 and f.ordered_terms()[0][1] < 0


@dataclass(frozen=True)
class ConvexContradiction:
    """A sum of the constraints, at most zero where they hold, is convex and least at x, above 0."""

    weights: Vector
    x: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        names, pairs = program.variables, list(zip(self.weights, normal_rows(program), strict=True))
        total = sum((weight * g for weight, (g, _) in pairs), Polynomial())
        return (
            solution.status == "infeasible"
            and all(equality or weight >= 0 for weight, (_, equality) in pairs)
            and _is_convex(total, names, identity(len(names)))
            and not any(gradient_at(program, total, self.x))
            and total.at(program.point(self.x)) > 0
        )


@dataclass(frozen=True)
class FirstOrderPoint:
    """The given point satisfies the KKT conditions; no more is claimed."""

    x: Vector
    multipliers: Vector
    way: int

    def proves(self, problem: Problem, solution: Solution) -> bool:
        return (
            solution.status == "undecided"
            and (self.x, self.multipliers) == (problem.vector("point"), solution.multipliers)
            and is_kkt_point(problem.need_program(), self.x, self.multipliers, self.way)
        )


@dataclass(frozen=True)
class RefutedPoint:
    """The given point is infeasible, or `direction` descends within its linearised cone."""

    x: Vector
    direction: Vector | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, d = problem.need_program(), self.direction
        if self.x != problem.vector("point") or solution.status == "optimal":
            return False
        if d is None:
            return not is_feasible(program, self.x)
        point = program.point(self.x)
        active = [(g, equality) for g, equality in normal_rows(program) if not g.at(point)]
        slopes = [(dot(gradient_at(program, g, self.x), d), equality) for g, equality in active]
        qualified = all(g.degree <= 1 for g, _ in active) or not _is_irregular(program, self.x)
        return (
            (solution.status == "not-optimal") == qualified
            and all(slope == 0 if equality else slope <= 0 for slope, equality in slopes)
            and dot(gradient_at(program, minimised(program), self.x), d) < 0
        )


def minimised(program: Program) -> Polynomial:
    return program.objective * (1 if program.sense == "min" else -1)


def normal_rows(program: Program) -> list[tuple[Polynomial, bool]]:
    """Each constraint as a function that is at most zero, or exactly zero when flagged."""
    return [
        ((row.lhs - row.rhs) * (-1 if row.relation == ">=" else 1), row.relation == "=")
        for row in (*program.constraints, *program.sign_constraints())
    ]


def gradient_at(program: Program, p: Polynomial, x: Point) -> Point:
    point = program.point(x)
    return tuple(tidy(partial.at(point)) for partial in p.gradient(program.variables))


def is_feasible(program: Program, x: Point) -> bool:
    signs = ((sign(g.at(program.point(x))), equality) for g, equality in normal_rows(program))
    return all(side == 0 if equality else side <= 0 for side, equality in signs)


def is_kkt_point(program: Program, x: Point, multipliers: Point, way: int) -> bool:
    rows, point = normal_rows(program), program.point(x)
    if len(multipliers) != len(rows) or not is_feasible(program, x):
        return False
    residual = gradient_at(program, minimised(program), x)
    for (g, equality), given in zip(rows, multipliers, strict=True):
        if not (side := way * sign(given)):
            continue
        if not equality and (side < 0 or sign(g.at(point))):
            return False
        pairs = zip(residual, gradient_at(program, g, x), strict=True)
        residual = tuple(r + way * given * entry for r, entry in pairs)
    return not any(map(sign, residual))


def is_candidate(program: Program, x: Point, multipliers: Point | None, way: int) -> bool:
    if multipliers is None:
        return is_feasible(program, x) and _is_irregular(program, x)
    return is_kkt_point(program, x, multipliers, way)


def states(program: Program, solution: Solution, x: Point, multipliers: Point | None) -> bool:
    return (
        (solution.status, solution.x) == ("optimal", program.point(x))
        and solution.multipliers == multipliers
        and solution.value is not None
        and not sign(solution.value - program.value(x))
    )


def _is_irregular(program: Program, x: Point) -> bool:
    """Whether elimination turns one of the active gradients into zero."""
    point = program.point(x)
    rows = [gradient_at(program, g, x) for g, _ in normal_rows(program) if not sign(g.at(point))]
    while rows:
        top = rows.pop()
        j = next((j for j, entry in enumerate(top) if sign(entry)), None)
        if j is None:
            return True
        rows = [
            tuple(tidy(a * top[j] - b * row[j]) for a, b in zip(row, top, strict=True))
            for row in rows
        ]
    return False


def _is_convex(p: Polynomial, names: Sequence[str], directions: Sequence[Vector]) -> bool:
    if p.degree != 2:
        return p.degree < 2
    H = [[entry.constant for entry in row] for row in p.hessian(names)]
    S: Sequence[Sequence[Fraction]] = [apply(directions, apply(H, d)) for d in directions]
    # Schur complements: a zero pivot must have a zero row, and no pivot may be negative.
    while S:
        (corner, *edge), rest = S[0], S[1:]
        if corner < 0 or (not corner and any(edge)):
            return False
        S = [
            [a - row[0] * b / (corner or 1) for a, b in zip(row[1:], edge, strict=True)]
            for row in rest
        ]
    return True
