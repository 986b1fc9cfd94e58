"""Proof that a list of basic solutions is right and complete."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector, dot
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded
from exopt.solvers.linear_algebra import determinant


@dataclass(frozen=True)
class AllBases:
    """One solution for each choice of columns, in lexicographic order; None if it is singular."""

    solutions: tuple[Vector | None, ...]
    status: Optimal | Infeasible | Unbounded

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        A = _with_slacks(program)
        choices = list(combinations(range(len(A[0])), len(A)))
        return (
            len(choices) == len(self.solutions)
            and all(_is_basic(A, program.b, *p) for p in zip(choices, self.solutions, strict=True))
            and self.status.proves(problem, solution)
        )


def _with_slacks(program: Program) -> list[list[Fraction]]:
    A = [list(row) for row in program.A]
    for k, relation in enumerate(program.relations):
        for i, row in enumerate(A if relation != "=" else ()):
            row.append(Fraction(0 if i != k else 1 if relation == "<=" else -1))
    return A


def _is_basic(A: list[list[Fraction]], b: Vector, basis: tuple[int, ...], x: Vector | None) -> bool:
    if not determinant([[row[j] for j in basis] for row in A]):
        return x is None
    return (
        x is not None
        and len(x) == len(A[0])
        and not any(value for j, value in enumerate(x) if j not in basis)
        and tuple(dot(row, x) for row in A) == b
    )
