"""Any linear program, solved exactly with its trace and certificate. Integrality is ignored.

>>> solve_lp(Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])).value
Fraction(7, 3)
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Solution
from exopt.core.notation import Notation
from exopt.core.numbers import ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.core.tableau import Tableau
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.linear_algebra import particular_solution
from exopt.solvers.simplex import Run, UnboundedColumn, simplex
from exopt.solvers.two_phase import PhaseOneStart, farkas_weights, phase_one, phase_two_start


@dataclass(frozen=True)
class SimplexDetails:
    form: EqualityForm
    phase_one: Run | None  # None when the origin is feasible
    run: Run | None  # on the program's own objective; None when phase I fails


def solve_lp(
    program: Program, trace: bool = False, rule: str = "dantzig", notation: Notation | None = None
) -> Solution:
    """Without `trace` the solution has no steps, so that it is light to keep and to print."""
    form = equality_form(program, notation)
    steps: list[Any] = []
    first = None
    if any(form.artificials):
        first = phase_one(form, rule)
        steps += [PhaseOneStart(first.steps[0].tableau), *first.steps]
        if first.last.value:
            certificate = Infeasible(farkas_weights(form, first.last))
            details = SimplexDetails(form, first, None)
            return Solution(
                "infeasible", tuple(steps if trace else ()), certificate, details=details
            )
        steps += phase_two_start(form, first.last)
    run = simplex(steps[-1].tableau if steps else form.tableau(), program.sense, rule)
    kept = (*steps, *run.steps) if trace else ()
    return read_solution(form, run.steps[-1], kept, SimplexDetails(form, first, run))


def read_solution(form: EqualityForm, end: Any, steps: Sequence[Any], details: Any) -> Solution:
    """What a final feasible tableau says of the program."""
    tableau = end.tableau
    x = form.point(tableau.basic_solution())
    if isinstance(end, UnboundedColumn):
        ray = Unbounded(x, form.point(end.ray()))
        return Solution("unbounded", tuple(steps), ray, details=details)
    y = duals(form, tableau)
    point = form.program.point(x)
    return Solution(
        "optimal", tuple(steps), Optimal(x, y), tableau.value, point, y, details=details
    )


def duals(form: EqualityForm, tableau: Tableau) -> Vector:
    """Read under the slacks. Those of equalities solve yB = c_B, having no column to be read in."""
    y = form.slack_duals(tableau)
    unknown = [i for i, value in enumerate(y) if value is None]
    found: dict[int, Fraction] = {}
    if unknown:
        A, c = form.program.A, form.program.c
        basic = [j for name, j, _ in form.parts if name in tableau.basis]
        rest = [c[j] - sum(v * A[i][j] for i, v in enumerate(y) if v) for j in basic]
        values = particular_solution([[A[i][j] for i in unknown] for j in basic], rest)
        found = dict(zip(unknown, values or (), strict=False))
    return tuple([found.get(i, ZERO) if value is None else value for i, value in enumerate(y)])


def another_optimum(program: Program, x: Vector) -> Vector | None:
    """An optimal point other than the optimal point x, if there is one."""
    constant = program.objective.constant
    level = Constraint(program.objective - constant, "=", program.value(x) - constant)
    face = program.with_constraints(level)
    for name in program.variables:
        for sign in (1, -1):
            probe = replace(face, sense="max", objective=sign * Polynomial.variable(name))
            found = solve_lp(probe).certificate
            if isinstance(found, Unbounded):
                far = (
                    tuple(a + t * d for a, d in zip(found.x, found.ray, strict=True))
                    for t in (1, 2)
                )
                return next(point for point in far if point != x)
            if isinstance(found, Optimal) and found.x != x:
                return found.x
    return None
