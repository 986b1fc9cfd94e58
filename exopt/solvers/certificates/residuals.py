"""A line is the least-squares one when its residuals are orthogonal to x and to (1, ..., 1)."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector, dot
from exopt.core.problem import Problem


@dataclass(frozen=True)
class OrthogonalResiduals:
    residuals: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        x, y, line, r = problem.vector("x"), problem.vector("y"), solution.x or {}, self.residuals
        observed = tuple(line["a"] * u + line["b"] + e for u, e in zip(x, r, strict=True))
        return observed == y and not sum(r) and not dot(r, x) and solution.value == dot(r, r)
