"""Two matrices whose rows are combinations of each other's have the same rank and solutions."""

from dataclasses import dataclass

from exopt.core.exercise import Solution
from exopt.core.numbers import Matrix, dot
from exopt.core.problem import Problem


@dataclass(frozen=True)
class RowEquivalence:
    """forward · M = reduced, and backward · reduced = M."""

    reduced: Matrix
    pivots: tuple[tuple[int, int], ...]
    forward: Matrix
    backward: Matrix

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, R = problem.program, self.reduced
        if program is None:
            M = problem.matrix("matrix")
        else:
            M = tuple((*a, b) for a, b in zip(program.A, program.b, strict=True))
        width = len(M[0]) - (program is not None)
        others = [row for i, row in enumerate(R) if i not in dict(self.pivots)]
        if not (
            _times(self.forward, M) == R
            and _times(self.backward, R) == M
            and all(row[j] == (k == i) for i, j in self.pivots for k, row in enumerate(R))
            and not any(any(row[:width]) for row in others)
        ):
            return False
        if program is None:
            return solution.status == "reduced"
        if any(row[-1] for row in others):
            return solution.status == "infeasible"
        x = solution.x or {}
        return (
            solution.status == ("unique" if len(set(self.pivots)) == width else "many")
            and set(x) == set(program.variables)
            and all(row.holds(x) for row in program.constraints)
        )


def _times(A: Matrix, B: Matrix) -> Matrix:
    return tuple(tuple(dot(row, column) for column in zip(*B, strict=True)) for row in A)
