"""Every basic solution of Ax = b, x ≥ 0, where A has m rows and a slack for each inequality.

A choice of m columns is a basis when its matrix B is invertible. Its basic solution has
x_B = B⁻¹b and zero elsewhere (Bertsimas and Tsitsiklis, Introduction to Linear Optimization, 2.3).

>>> form = slack_form(Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3]))
>>> sum(choice.feasible for choice in basic_solutions(form))
4
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from exopt.core.notation import Notation
from exopt.core.numbers import ZERO, Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.solvers.equality_form import equality_form
from exopt.solvers.linear_algebra import solve


@dataclass(frozen=True)
class SlackForm:
    program: Program
    columns: tuple[str, ...]  # the decision variables, then the slacks
    A: Matrix

    @property
    def equations(self) -> tuple[Constraint, ...]:
        return self.restricted(range(len(self.columns)))

    def restricted(self, basis: Sequence[int]) -> tuple[Constraint, ...]:
        """The equations, once every other variable is zero."""
        names = [self.columns[j] for j in basis]
        sides = (Polynomial.linear([row[j] for j in basis], names) for row in self.A)
        return tuple(Constraint(lhs, "=", b) for lhs, b in zip(sides, self.program.b, strict=True))


@dataclass(frozen=True)
class BasicSolution:
    basis: tuple[int, ...]
    values: Vector | None  # of every column; None when the chosen ones are dependent
    feasible: bool = False
    degenerate: bool = False  # some basic variable is zero, whether it is feasible or not
    value: Fraction | None = None


def slack_form(program: Program, notation: Notation | None = None) -> SlackForm:
    form = equality_form(program, notation)
    slacks = {i: name for i, name in enumerate(form.slacks) if name}
    A = tuple(
        (*row, *(Fraction(form.slack_sign(i) if i == k else 0) for k in slacks))
        for i, row in enumerate(program.A)
    )
    return SlackForm(program, (*program.variables, *slacks.values()), A)


def basic_solutions(form: SlackForm) -> tuple[BasicSolution, ...]:
    """One entry for each choice of m columns, in lexicographic order."""
    choices = combinations(range(len(form.columns)), len(form.A))
    return tuple(basic_solution(form, basis) for basis in choices)


def basic_solution(form: SlackForm, basis: tuple[int, ...]) -> BasicSolution:
    program = form.program
    basic = solve([[row[j] for j in basis] for row in form.A], program.b)
    if basic is None:
        return BasicSolution(basis, None)
    found = dict(zip(basis, basic, strict=True))
    values = tuple(found.get(j, ZERO) for j in range(len(form.columns)))
    value = program.value(values[: len(program.variables)])
    return BasicSolution(basis, values, min(basic) >= 0, not all(basic), value)
