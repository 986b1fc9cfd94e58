"""Proofs of a dual function's maximum and of the primal optimum, from the program's data alone."""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import Matrix, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.solvers.certificates.kkt import ConvexOptimum, minimised, normal_rows, states


@dataclass(frozen=True)
class QuadraticDualOptimum:
    """`minimiser` cancels ∇ₓL identically, θ is L there, and θ reaches the primal optimum."""

    x: Vector
    multipliers: Vector
    way: int
    names: tuple[str, ...]  # of the multipliers
    minimiser: tuple[Polynomial, ...]
    theta: Polynomial

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        L = f = minimised(program)
        for name, (g, _) in zip(self.names, normal_rows(program), strict=True):
            L = L + self.way * Polynomial.variable(name) * g
        inner = program.point(self.minimiser)
        top = self.theta.at(dict(zip(self.names, self.multipliers, strict=True)))
        return (
            ConvexOptimum(self.x, self.multipliers, self.way).proves(problem, solution)
            and not any(p.substitute(inner) for p in L.gradient(program.variables))
            and L.substitute(inner) == self.theta
            and top == f.at(program.point(self.x))
        )


@dataclass(frozen=True)
class FiniteDualOptimum:
    """θ(multiplier) = bound, and the mean of the lines under `weights` keeps θ below it."""

    points: Matrix
    multiplier: Fraction
    way: int
    bound: Fraction
    weights: Vector

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program, price = problem.need_program(), self.way * self.multiplier
        g, equality = normal_rows(program)[0]
        values = [minimised(program).at(program.point(x)) for x in self.points]
        levels = [g.at(program.point(x)) for x in self.points]
        mean = dot(self.weights, levels)
        feasible = {
            x: value
            for x, value, level in zip(self.points, values, levels, strict=True)
            if level == 0 or (level < 0 and not equality)
        }
        best = (x for x, value in feasible.items() if value == min(feasible.values()))
        return (
            (mean == 0 if equality else mean <= 0 <= price)
            and min(self.weights) >= 0
            and sum(self.weights) == 1
            and dot(self.weights, values) == self.bound
            and min(v + price * level for v, level in zip(values, levels, strict=True))
            == self.bound
            and any(states(program, solution, x, (self.multiplier,)) for x in best)
        )
