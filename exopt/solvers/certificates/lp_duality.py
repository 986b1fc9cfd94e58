"""Proofs about a linear program beside its dual, a point of it, or its changed data."""

from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded, is_dual_feasible

Status = Optimal | Infeasible | Unbounded


@dataclass(frozen=True)
class DualPair:
    """The status of both programs. The written dual must judge `points` as the primal's data do."""

    primal: Status
    dual: Program
    dual_status: Status
    points: tuple[Vector, ...]

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, dual, status = problem.need_program(), self.dual, self.dual_status
        agrees = all(
            dual.is_feasible(y) == is_dual_feasible(program, y)
            and dual.value(y) == dot(program.b, y) + program.objective.constant
            for y in (*self.points, *([status.x] if isinstance(status, Optimal) else []))
        )
        value = dual.value(status.x) if isinstance(status, Optimal) else None
        return (
            agrees
            and value == solution.value
            and status.holds(dual)
            and self.primal.proves(problem, solution)
        )


@dataclass(frozen=True)
class NotOptimal:
    """The point is infeasible, or else `better` is feasible and beats it."""

    better: Vector | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, x = problem.need_program(), problem.vector("point")
        if solution.status != "not-optimal":
            return False
        if self.better is None:
            return not program.is_feasible(x)
        gain = program.value(self.better) - program.value(x)
        return program.is_feasible(self.better) and (gain if program.sense == "max" else -gain) > 0


@dataclass(frozen=True)
class ChangedOptimum:
    """An optimum of the program once one right-hand side (b) or one cost (c) has a new value."""

    data: str
    index: int
    value: Fraction
    optimum: Optimal

    def holds(self, program: Program) -> bool:
        if self.data == "c":
            change = Polynomial.variable(program.variables[self.index])
            change *= self.value - program.c[self.index]
            return self.optimum.holds(replace(program, objective=program.objective + change))
        rows = list(program.constraints)
        rows[self.index] = replace(rows[self.index], rhs=self.value)
        return self.optimum.holds(replace(program, constraints=tuple(rows)))


@dataclass(frozen=True)
class OptimalThroughout:
    """An optimum, and others at both ends of each range; by convexity they hold in between."""

    optimum: Optimal
    ends: tuple[ChangedOptimum, ...]

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        return self.optimum.proves(problem, solution) and all(e.holds(program) for e in self.ends)
