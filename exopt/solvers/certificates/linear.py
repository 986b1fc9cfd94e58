"""Proofs of a linear program's status, checked from its data alone. Integrality is ignored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Vector
from exopt.core.problem import Problem
from exopt.core.program import Program

# The signs that (left side − right side) may take.
_SIGNS = {"<=": (-1, 0), ">=": (0, 1), "=": (0,), ">=0": (0, 1), "<=0": (-1, 0), "free": (-1, 0, 1)}
# In a maximisation: the signs of a row's dual variable, and of yA − c in a variable's column.
_DUAL_SIGNS = {
    "<=": (0, 1),
    ">=": (-1, 0),
    "=": (-1, 0, 1),
    ">=0": (0, 1),
    "<=0": (-1, 0),
    "free": (0,),
}


@dataclass(frozen=True)
class Optimal:
    """Feasible primal and dual solutions of equal value."""

    x: Vector
    y: Vector

    def holds(self, program: Program) -> bool:
        return (
            is_feasible(program, self.x)
            and is_dual_feasible(program, self.y)
            and not _excess((*program.c, *program.b), (*self.x, *[-v for v in self.y]), ZERO)
        )

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        return (
            solution.status == "optimal"
            and solution.x == program.point(self.x)
            and solution.duals in (None, self.y)
            and solution.value is not None
            and not _excess(program.c, self.x, solution.value - program.objective.constant)
            and self.holds(program)
        )


@dataclass(frozen=True)
class Infeasible:
    """Weights, non-negative on ≤ rows, whose sum of the rows says that 0 ≤ a negative number."""

    y: Vector

    def holds(self, program: Program) -> bool:
        zeros = [ZERO] * len(program.variables)
        return _bounds(program, self.y, zeros, 1) and _excess(program.b, self.y, ZERO) < 0

    def proves(self, problem: Problem, solution: Solution) -> bool:
        return solution.status == "infeasible" and self.holds(problem.need_program())


@dataclass(frozen=True)
class Unbounded:
    """A feasible point, and a direction that stays feasible and improves the objective."""

    x: Vector
    ray: Vector

    def holds(self, program: Program) -> bool:
        return (
            is_feasible(program, self.x)
            and _within(program, self.ray, [ZERO] * len(program.b))
            and _excess(program.c, self.ray, ZERO) == (1 if program.sense == "max" else -1)
        )

    def proves(self, problem: Problem, solution: Solution) -> bool:
        return solution.status == "unbounded" and self.holds(problem.need_program())


def is_feasible(program: Program, x: Sequence[Fraction]) -> bool:
    return _within(program, x, program.b)


def is_dual_feasible(program: Program, y: Sequence[Fraction]) -> bool:
    return _bounds(program, y, program.c, 1 if program.sense == "max" else -1)


def _within(program: Program, x: Sequence[Fraction], b: Sequence[Fraction]) -> bool:
    return (
        len(x) == len(program.variables)
        and all(_sign(v.numerator) in _SIGNS[s] for v, s in zip(x, program.signs, strict=True))
        and all(
            _excess(row, x, value) in _SIGNS[relation]
            for row, relation, value in zip(program.A, program.relations, b, strict=True)
        )
    )


def _bounds(program: Program, y: Sequence[Fraction], c: Sequence[Fraction], way: int) -> bool:
    """Whether the rows weighted by y bound c·x: from above if `way` is 1, from below if −1."""
    return (
        len(y) == len(program.b)
        and all(
            way * _sign(v.numerator) in _DUAL_SIGNS[relation]
            for v, relation in zip(y, program.relations, strict=True)
        )
        and all(
            way * _excess([row[j] for row in program.A], y, c[j]) in _DUAL_SIGNS[sign]
            for j, sign in enumerate(program.signs)
        )
    )


def _excess(left: Iterable[Fraction], right: Iterable[Fraction], bound: Fraction) -> int:
    """The sign of left·right − bound. Only the sign matters, so no fraction is ever reduced."""
    top, bottom = (-bound.numerator, bound.denominator)
    for a, b in zip(left, right, strict=True):
        p, q = b.as_integer_ratio()
        if p:
            r, s = a.as_integer_ratio()
            if bottom % (q * s):
                top, bottom = top * q * s, bottom * q * s
            top += p * r * (bottom // (q * s))
    return _sign(top)


def _sign(value: int) -> int:
    return (value > 0) - (value < 0)
