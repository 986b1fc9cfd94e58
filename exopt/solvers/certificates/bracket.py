"""Proofs of a search in one variable: each interval still holds a sign change of f′."""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.problem import Problem
from exopt.solvers.certificates.iterates import half_unit, near
from exopt.solvers.entries import start_of
from exopt.solvers.objective import objective_of


@dataclass(frozen=True)
class NestedBrackets:
    method: str
    places: int | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        f, slack, steps = objective_of(problem), half_unit(self.places), solution.steps
        a, b = problem.vector("interval", 2)
        evaluated = f.gradient[0] if self.method == "bisection" else f.f
        for k, step in enumerate(steps):
            low, high = step.interval.low, step.interval.high
            if not (
                near(step.values, [f.at(evaluated, [x]) for x in step.probes], slack)
                and {low, high} <= {a, *step.probes, b}
                and all(a < x < b and a + b - x in step.probes for x in step.probes)
                and high - low in (0, (b - a) * self._shrink(len(steps) - k))
                and f.sign * f.gradient_at([low])[0] <= 0 <= f.sign * f.gradient_at([high])[0]
            ):
                return False
            a, b = low, high
        middle = (a + b) / 2
        return (
            solution.x == {f.names[0]: middle}
            and near([solution.value], [f.value([middle])], slack)
            and (solution.status != "optimal" or a == b)
        )

    def _shrink(self, remaining: int) -> Fraction:
        if self.method != "fibonacci":
            return Fraction(1, 2)
        # Ratios of consecutive Fibonacci numbers are the convergents of 1 / (1 + 1 / (1 + ...)).
        ratio = Fraction(1, 2)
        for _ in range(remaining):
            ratio = 1 / (1 + ratio)
        return ratio


@dataclass(frozen=True)
class NewtonIterates:
    places: int | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        f, slack = objective_of(problem), half_unit(self.places)
        x = start_of(problem, 1)[0]
        for step in solution.steps:
            derivatives = [f.gradient_at([x])[0], f.hessian_at([x])[0][0]]
            # The tangent to f′ vanishes at the next point.
            tangent = step.slope + step.curvature * (step.point - x)
            if not near([step.slope, step.curvature], derivatives, slack):
                return False
            if abs(tangent) > abs(step.curvature) * slack:
                return False
            x = step.point
        return solution.x == {f.names[0]: x} and near([solution.value], [f.value([x])], slack)
