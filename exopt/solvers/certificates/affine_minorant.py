"""Proofs about a convex piecewise-linear problem, checked without its linear program."""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.piecewise import Piecewise, piecewise
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem


@dataclass(frozen=True)
class ConstantMinorant:
    """A maximum is at least any average of its pieces; here those averages sum to a constant."""

    x: Vector
    weights: Vector  # of each piece of each term, then of each constraint

    def minorant(self, problem: Piecewise) -> Polynomial | None:
        """A function below the objective on the feasible set; None if a weight is not allowed."""
        if len(self.weights) != len(problem.constraints) + sum(
            len(t.pieces) for t in problem.terms
        ):
            return None
        total, weights = Polynomial(), iter(self.weights)
        for term in problem.terms:
            shares = [next(weights) for _ in term.pieces]
            if min(shares) < 0 or sum(shares) != term.weight:
                return None
            total = sum((s * piece for s, piece in zip(shares, term.pieces, strict=True)), total)
        for row, weight in zip(problem.constraints, weights, strict=True):
            if weight * {"<=": -1, ">=": 1, "=": 0}[row.relation] < 0:
                return None
            total = total + weight * (row.rhs - row.lhs)
        return total

    def proves(self, problem: Problem, solution: Solution) -> bool:
        function = piecewise(problem)
        return (
            solution.status == "optimal"
            and solution.x == function.point(self.x)
            and function.admits(self.x)
            and solution.value == function.value(self.x)
            and self.minorant(function) == Polynomial.of(Fraction(function.value(self.x)))
        )
