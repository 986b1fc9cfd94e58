"""The certificate of a knapsack solved by dynamic programming."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Matrix
from exopt.core.problem import Problem
from exopt.solvers.certificates.closed_tree import attains


@dataclass(frozen=True)
class ValueTable:
    """A table that meets Bellman's inequalities bounds every load, by induction on the items."""

    rows: Matrix

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        above = (ZERO,) * (int(program.b[0]) + 1)
        if [len(row) for row in self.rows] != [len(above)] * len(program.variables):
            return False
        for row, value, weight in zip(self.rows, program.c, program.A[0], strict=True):
            left = all(best >= without for best, without in zip(row, above, strict=True))
            taken = zip(row[int(weight) :], above, strict=False)
            if weight % 1 or not left or any(best < value + rest for best, rest in taken):
                return False
            above = row
        return (
            solution.status == "optimal"
            and attains(program, solution)
            and solution.value == above[-1]
        )
