"""Proof of the value of a matrix game."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector, dot
from exopt.core.problem import Problem


@dataclass(frozen=True)
class Equilibrium:
    """Mixed strategies with which player I wins at least the value, and II loses at most it."""

    p: Vector
    q: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        G = problem.matrix("matrix")
        return (
            (len(self.p), len(self.q)) == (len(G), len(G[0]))
            and all(min(mixed) >= 0 and sum(mixed) == 1 for mixed in (self.p, self.q))
            and min(dot(self.p, column) for column in zip(*G, strict=True)) == solution.value
            and max(dot(row, self.q) for row in G) == solution.value
            and tuple((solution.x or {}).values()) == (*self.p, *self.q)
        )
