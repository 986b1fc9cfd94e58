"""The certificate of a 0-1 program's Lagrangian dual, beside that of the program itself."""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Certificate, Solution
from exopt.core.numbers import ZERO, Vector
from exopt.core.problem import Problem


@dataclass(frozen=True)
class BinaryDual:
    """θ(λ) is the value, and two lines through that point keep θ from doing better either side."""

    multiplier: Fraction
    value: Fraction
    feasible: Vector  # its line does not improve to the right
    violating: Vector  # nor does this one's to the left; it is not needed at λ = 0
    primal: Certificate

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        (row,) = program.constraints
        g = (row.lhs - row.rhs) * (-1 if row.relation == ">=" else 1)
        way = -1 if program.sense == "max" else 1
        lagrangian = program.objective * way + g * self.multiplier
        least = lagrangian.constant + sum(
            min(c, ZERO) for c in lagrangian.coefficients(program.variables)
        )
        points = [program.point(x) for x in (self.feasible, self.violating)]
        return (
            self.multiplier >= 0
            and solution.multipliers == (self.multiplier,)
            and least == way * self.value == way * solution.steps[-1].theta
            and all(set(x.values()) <= {0, 1} and lagrangian.at(x) == least for x in points)
            and g.at(points[0]) <= 0 <= self.multiplier * g.at(points[1])
            and self.primal.proves(problem, solution)
        )
