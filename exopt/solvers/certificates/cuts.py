"""The certificate of a cutting-plane solution: Chvátal's roundings, then a linear proof."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Constraint
from exopt.solvers.certificates.closed_tree import attains
from exopt.solvers.certificates.linear import Infeasible, Optimal


@dataclass(frozen=True)
class RoundedRows:
    """For weights u ≥ 0, every natural x with Ax ≤ b has ⌊uA⌋x ≤ ⌊ub⌋, which joins the rows."""

    rows: tuple[Constraint, ...]  # multiples of the problem's rows, as ≤
    weights: tuple[Vector, ...]  # each on the rows so far
    proof: Optimal | Infeasible  # of the linear program with all the rows

    def proves(self, problem: Problem, solution: Solution) -> bool:
        program = problem.need_program()
        names, relaxation = program.variables, program.relaxation()
        if program.integers != set(names) or set(program.signs) != {">=0"}:
            return False
        if not all(any(_implies(own, row) for own in relaxation.constraints) for row in self.rows):
            return False
        cut = replace(relaxation, constraints=self.rows)
        for u in self.weights:
            if len(u) != len(cut.b) or min(u) < 0:
                return False
            lhs = Polynomial.linear((floor(dot(u, a)) for a in zip(*cut.A, strict=True)), names)
            cut = cut.with_constraints(Constraint(lhs, "<=", Fraction(floor(dot(u, cut.b)))))
        if isinstance(self.proof, Infeasible):
            return solution.status == "infeasible" and self.proof.holds(cut)
        return (
            solution.status == "optimal"
            and self.proof.holds(cut)
            and attains(program, solution)
            and solution.value == program.value(self.proof.x)
        )


def _implies(own: Constraint, row: Constraint) -> bool:
    """Whether `row` is `own` times a factor of the right sign."""
    given, wanted = own.lhs - own.rhs, row.lhs - row.rhs
    if row.relation != "<=" or not given:
        return row.relation == "<=" and not wanted
    monomial, coefficient = next(iter(given.terms.items()))
    factor = wanted.terms.get(monomial, 0) / coefficient
    right_way = own.relation == "=" or (factor > 0) == (own.relation == "<=")
    return right_way and wanted == given * factor
