"""Proofs of the sign of a Hessian: a sum of squares, or principal minors along a parameter."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Exact, Interval, Matrix, Vector, is_symbolic
from exopt.core.problem import Problem
from exopt.solvers.linear_algebra import determinant, rank
from exopt.solvers.objective import objective_of


@dataclass(frozen=True)
class SumOfSquares:
    """H = Σ c ℓℓᵀ with independent ℓ, so that the signs of the c are those of H."""

    squares: tuple[tuple[Fraction, Vector], ...]

    def proves(self, problem: Problem, solution: Solution) -> bool:
        H = _hessian(problem, ZERO)
        indices = range(len(H))
        total = tuple(
            tuple(sum(c * form[i] * form[j] for c, form in self.squares) for j in indices)
            for i in indices
        )
        signs = {c > 0 for c, _ in self.squares if c}
        shape = "neither" if len(signs) > 1 else "convex" if True in signs else "concave"
        count = sum(bool(c) for c, _ in self.squares)
        strictly = "strictly-" if count == len(H) and len(signs) == 1 else ""
        independent = rank([form for _, form in self.squares]) == count
        return total == H and independent and solution.status == strictly + shape


@dataclass(frozen=True)
class MinorsAlongParameter:
    """The sets are convex and their ends make a minor vanish: try at and around every root."""

    roots: tuple[Exact, ...]
    definite: Interval | None
    convex: Interval | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        close = Fraction(1, 10**20)
        near = [Fraction(str(r.evalf(50))) if is_symbolic(r) else r for r in self.roots]
        trials = [ZERO, 1 / close, -1 / close, *((a + b) / 2 for a, b in pairwise(near))]
        trials += [root + side for root in near for side in (-close, close)]
        trials += [root for root in self.roots if not is_symbolic(root)]
        for value in trials:
            least = min(_principal_minors(_hessian(problem, value)))
            if (least > 0) != (self.definite is not None and value in self.definite):
                return False
            if (least >= 0) != (self.convex is not None and value in self.convex):
                return False
        return True


def _hessian(problem: Problem, value: Fraction) -> Matrix:
    if problem.program is None:
        return problem.matrix("matrix")
    parameter = problem.data.get("parameter", "")
    names = [name for name in objective_of(problem).names if name != parameter]
    rows = problem.program.objective.hessian(names)
    return tuple(tuple(entry.at({parameter: value}) for entry in row) for row in rows)


def _principal_minors(H: Matrix) -> Sequence[Fraction]:
    return [
        determinant([[H[i][j] for j in rows] for i in rows])
        for size in range(1, len(H) + 1)
        for rows in combinations(range(len(H)), size)
    ]
