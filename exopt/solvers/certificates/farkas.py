"""Proofs about a system of inequalities, some strict, and about what it implies.

A problem with a `bound` d asks whether the objective is at most d (at least d, for a minimum).
Sign constraints count as rows, after the others.
"""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program


@dataclass(frozen=True)
class SystemPoint:
    """A solution of the system, which breaks the bound if there is one."""

    x: Vector

    def holds(self, problem: Problem) -> bool:
        program = problem.need_program()
        if len(self.x) != len(program.variables) or not program.is_feasible(self.x):
            return False
        return "bound" not in problem.data or _claim(problem).at(program.point(self.x)) < 0

    def proves(self, problem: Problem, solution: Solution) -> bool:
        status = "not-implied" if "bound" in problem.data else "feasible"
        point = problem.need_program().point(self.x)
        return solution.status == status and solution.x == point and self.holds(problem)


@dataclass(frozen=True)
class SystemWeights:
    """Weights of the rows, each written with ≤, < or =, whose sum is absurd or gives the bound."""

    y: Vector

    def holds(self, problem: Problem) -> bool:
        margins = _margins(problem.need_program())
        if len(self.y) != len(margins):
            return False
        terms = [(y, *margin) for y, margin in zip(self.y, margins, strict=True) if y]
        if any(y < 0 and relation != "=" for y, _, relation in terms):
            return False
        # On any solution this is non-negative, and positive if a strict row takes part.
        total = sum((y * margin for y, margin, _ in terms), Polynomial())
        if "bound" in problem.data:
            spare = _claim(problem) - total
            return spare.degree == 0 and spare.constant >= 0
        strict = any(relation in ("<", ">") for _, _, relation in terms)
        return total.degree == 0 and (total.constant < 0 or (strict and total.constant == ZERO))

    def proves(self, problem: Problem, solution: Solution) -> bool:
        status = "implied" if "bound" in problem.data else "infeasible"
        return solution.status == status and self.holds(problem)


def _margins(program: Program) -> list[tuple[Polynomial, str]]:
    return [
        (row.lhs - row.rhs if row.relation in (">=", ">") else row.rhs - row.lhs, row.relation)
        for row in program.rows_and_signs()
    ]


def _claim(problem: Problem) -> Polynomial:
    """Non-negative exactly where the bound holds."""
    program = problem.need_program()
    return (problem.number("bound") - program.objective) * (1 if program.sense == "max" else -1)
