"""The certificate of an assignment: potentials whose sum is its value."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Vector
from exopt.core.problem import Problem


@dataclass(frozen=True)
class AssignmentPotentials:
    """u_i + v_j ≤ c_ij in every cell of the squared table (≥ when maximising), dummies included."""

    columns: tuple[int, ...]
    u: Vector
    v: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        table = problem.matrix("costs")
        way = 1 if problem.word("sense", ("min", "max")) == "min" else -1
        costs = {(i, j): cost for i, row in enumerate(table) for j, cost in enumerate(row)}
        lines = range(max(len(table), len(table[0])))
        if sorted(self.columns) != list(lines) or not len(self.u) == len(self.v) == len(lines):
            return False
        chosen = [cell for cell in enumerate(self.columns) if cell in costs]
        return (
            solution.status == "optimal"
            and solution.x == {f"x{i + 1}_{j + 1}": 1 for i, j in chosen}
            and solution.value == sum(costs[cell] for cell in chosen) == sum(self.u) + sum(self.v)
            and all(
                way * (costs.get((i, j), ZERO) - self.u[i] - self.v[j]) >= 0
                for i in lines
                for j in lines
            )
        )
