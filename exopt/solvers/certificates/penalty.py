"""The proof of a penalty path: it cancels the penalised gradient, and it ends at a KKT point."""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import Exact, Vector, simplest
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.core.symbolic import approximate, as_sympy
from exopt.solvers.certificates.kkt import ConvexOptimum, Point, gradient_at, minimised, normal_rows
from exopt.solvers.real_roots import sign

_FAR = Fraction(10) ** 60


@dataclass(frozen=True)
class PenaltyPath:
    """The path is tested exactly at a few values of r, and its limit at an extreme one."""

    method: str
    path: Point
    estimates: Point
    x: Vector
    multipliers: Vector
    way: int

    def proves(self, problem: Problem, solution: Solution) -> bool:
        exterior = self.method == "exterior"
        # An exterior path need only be in its zone for large r.
        samples = [_FAR * k for k in (1, 2, 3)] if exterior else [Fraction(1), Fraction(1, 3)]
        end = {"r": _FAR if exterior else 1 / _FAR}
        pairs = zip((*self.path, *self.estimates), (*self.x, *self.multipliers), strict=True)
        return (
            ConvexOptimum(self.x, self.multipliers, self.way).proves(problem, solution)
            and all(self._is_stationary(problem.need_program(), r) for r in samples)
            and all(abs(approximate(f, end) - approximate(to)) * 10**15 < 1 for f, to in pairs)
        )

    def _is_stationary(self, program: Program, r: Fraction) -> bool:
        x = tuple(_at(function, r) for function in self.path)
        residual = gradient_at(program, minimised(program), x)
        for (g, equality), estimate in zip(normal_rows(program), self.estimates, strict=True):
            level, price = g.at(program.point(x)), self.way * _at(estimate, r)
            if self.method == "exterior":
                error = price - 2 * r * (level if equality else max(level, 0))
            elif sign(level) < 0:
                error = price * (level**2 if self.method == "inverse-barrier" else -level) - r
            else:
                return False
            if sign(error):
                return False
            pairs = zip(residual, g.coefficients(program.variables), strict=True)
            residual = tuple(entry + price * a for entry, a in pairs)
        return not any(map(sign, residual))


def _at(function: Exact, r: Fraction) -> Exact:
    return simplest(function.xreplace(dict.fromkeys(function.free_symbols, as_sympy(r))))
