"""Proof that a transport plan is the cheapest."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Matrix, Vector, dot
from exopt.core.problem import Problem


@dataclass(frozen=True)
class PlanAndPotentials:
    """A plan and potentials of equal worth, with a last, free line if the table needs one."""

    plan: Matrix
    u: Vector
    v: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        costs, supply, demand = problem.matrix("costs"), *map(problem.vector, ("supply", "demand"))
        real = {(i, j): c for i, row in enumerate(costs) for j, c in enumerate(row)}
        excess = sum(supply, ZERO) - sum(demand)
        supply += (-excess,) * (excess < 0)
        demand += (excess,) * (excess > 0)
        shape = len(self.plan), len(self.u), *map(len, self.plan), len(self.v)
        if shape != (len(supply),) * 2 + (len(demand),) * (len(supply) + 1):
            return False
        cells = [(i, j, x) for i, row in enumerate(self.plan) for j, x in enumerate(row)]
        return (
            tuple(map(sum, self.plan)) == supply
            and tuple(map(sum, zip(*self.plan, strict=True))) == demand
            and all(x >= 0 and self.u[i] + self.v[j] <= real.get((i, j), 0) for i, j, x in cells)
            and sum(real.get((i, j), 0) * x for i, j, x in cells) == solution.value
            and dot(self.u, supply) + dot(self.v, demand) == solution.value
            and list((solution.x or {}).values()) == [x for i, j, x in cells if (i, j) in real]
        )
