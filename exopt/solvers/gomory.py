"""Gomory's fractional cuts (1958), for a pure integer program in non-negative variables.

Rows are first written as ≤ with integer coefficients, so that slacks are integers too. A row
x_B + Σ a_j x_j = b of an optimal tableau, with b fractional, gives the cut Σ {a_j} x_j ≥ {b}, where
{t} = t − ⌊t⌋. Every solution meets it and the current vertex does not. The dual simplex method
then finds the new optimum.

>>> from exopt.solvers.program_search import integer
>>> program = integer(Program.linear("max", [1, 4], [[3, 2], [-3, 2]], [6, 0]))
>>> [cut.plane.text() for cut in solve_by_cuts(program).steps]
['x2 <= 1', 'x1 + x2 <= 2']
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, islice
from math import lcm

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.notation import Notation
from exopt.core.numbers import ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Sense
from exopt.core.tableau import Tableau
from exopt.solvers.certificates.cuts import RoundedRows
from exopt.solvers.certificates.linear import Infeasible, Optimal
from exopt.solvers.dual_simplex import InfeasibleRow, dual_simplex, with_row
from exopt.solvers.lp import solve_lp
from exopt.solvers.simplex import Run

CUT_LIMIT = 40
PRINTED_CUTS = 6


@dataclass(frozen=True)
class Relaxation:
    """A tableau, and the row in the problem's own variables that each of its slacks measures."""

    tableau: Tableau
    rows: Mapping[str, Constraint]

    @property
    def x(self) -> Vector:
        values = self.tableau.basic_solution()
        return tuple(value for name, value in values.items() if name not in self.rows)

    def sources(self, rule: str = "free") -> list[int]:
        """The rows that may give a cut, largest fractional part first."""
        parts = {i: row[-1] % 1 for i, row in enumerate(self.tableau.rows) if row[-1] % 1}
        rows = sorted(parts, key=lambda i: -parts[i])
        return [i for i in rows if rule == "free" or parts[i] == parts[rows[0]]]

    def cut(self, row: int, part: Callable[[Fraction], Fraction] = lambda t: t % 1) -> Constraint:
        *entries, value = self.tableau.rows[row]
        lhs = Polynomial.linear(map(part, entries), self.tableau.columns)
        return Constraint(lhs, ">=", part(value))

    def in_own_variables(self, cut: Constraint) -> Constraint:
        """The same inequality as ≤, each slack replaced by what it measures."""
        slacks = {name: row.rhs - row.lhs for name, row in self.rows.items()}
        excess = (cut.lhs - cut.rhs).substitute(slacks) * (-1 if cut.relation == ">=" else 1)
        return Constraint(excess - excess.constant, "<=", -excess.constant)

    def with_cut(self, cut: Constraint, notation: Notation) -> "Relaxation":
        """With the row −Σ {a_j} x_j + s = −{b}, whose right-hand side is negative."""
        columns, way = self.tableau.columns, -1 if cut.relation == ">=" else 1
        (slack,) = notation.slacks(1, columns)
        entries = (way * cut.lhs).coefficients(columns)
        tableau = with_row(self.tableau, entries, way * cut.rhs, slack)
        return Relaxation(tableau, {**self.rows, slack: self.in_own_variables(cut)})


@dataclass(frozen=True)
class GomoryCut:
    number: int
    before: Relaxation
    row: int
    cut: Constraint  # in the non-basic variables
    plane: Constraint  # in the problem's own
    run: Run  # of the dual simplex method
    x: Vector | None  # None when the cut leaves nothing feasible
    value: Fraction | None

    @property
    def after(self) -> Relaxation:
        tableau = self.run.last
        return Relaxation(tableau, {**self.before.rows, tableau.columns[-1]: self.plane})


@dataclass(frozen=True)
class CutDetails:
    program: Program  # the relaxation, in integer rows of the form ≤
    start: Relaxation | None  # its optimum, if it is feasible
    cuts: int = 0


def integer_rows(program: Program) -> Program:
    relaxation, rows = program.relaxation(), []
    for row in relaxation.constraints:
        scale = lcm(*(value.denominator for value in (*row.lhs.terms.values(), row.rhs)))
        for way in {"<=": (scale,), ">=": (-scale,), "=": (scale, -scale)}[row.relation]:
            rows.append(Constraint(row.lhs * way, "<=", row.rhs * way))
    return replace(relaxation, constraints=tuple(rows))


def relaxed_optimum(solution: Solution) -> Relaxation:
    """From the linear solution of `integer_rows`."""
    form = solution.details.form
    rows = dict(zip(form.slacks, form.program.constraints, strict=True))
    return Relaxation(solution.details.run.last, rows)


def successive_cuts(
    state: Relaxation, sense: Sense, rule: str, notation: Notation
) -> Iterator[GomoryCut]:
    """Until the optimum is integer or nothing is feasible, which may be never."""
    for number in count(1):
        if not (sources := state.sources()):
            return
        cut = state.cut(sources[0])
        extended = state.with_cut(cut, notation)
        run, plane = dual_simplex(extended.tableau, sense, rule), state.in_own_variables(cut)
        before, state = state, Relaxation(run.last, extended.rows)
        if isinstance(run.steps[-1], InfeasibleRow):
            yield GomoryCut(number, before, sources[0], cut, plane, run, None, None)
            return
        yield GomoryCut(number, before, sources[0], cut, plane, run, state.x, run.last.value)


def solve_by_cuts(
    program: Program, rule: str = "dantzig", notation: Notation | None = None
) -> Solution:
    notation, rows = notation or Notation(), integer_rows(program)
    relaxed = solve_lp(rows, notation=notation)
    if isinstance(relaxed.certificate, Infeasible):
        certificate = RoundedRows(rows.constraints, (), relaxed.certificate)
        return Solution("infeasible", (), certificate, details=CutDetails(rows, None))
    if relaxed.status == "unbounded":
        raise InputError(
            "the relaxation is unbounded, so no optimal tableau gives a cut; use 'branch-and-bound'"
        )
    start = relaxed_optimum(relaxed)
    cuts = list(islice(successive_cuts(start, program.sense, rule, notation), CUT_LIMIT + 1))
    if len(cuts) > CUT_LIMIT:
        raise InputError(
            f"the optimum is still fractional after the limit of {CUT_LIMIT} Gomory cuts; "
            "use 'branch-and-bound'"
        )
    end = cuts[-1].after if cuts else start
    return _conclude(program, CutDetails(rows, start, len(cuts)), cuts, end)


def _conclude(
    program: Program, details: CutDetails, cuts: list[GomoryCut], end: Relaxation
) -> Solution:
    steps = tuple(cuts) if len(cuts) <= PRINTED_CUTS else ()
    weights = tuple(cut.cut.lhs.coefficients(cut.before.rows) for cut in cuts)
    rows, tableau = details.program.constraints, end.tableau
    if cuts and cuts[-1].x is None:
        absurd = dict(zip(tableau.columns, tableau.rows[cuts[-1].run.steps[-1].row], strict=False))
        proof = Infeasible(tuple(absurd[slack] for slack in end.rows))
        return Solution("infeasible", steps, RoundedRows(rows, weights, proof), details=details)
    costs = dict(zip(tableau.columns, tableau.objective, strict=False))
    certificate = RoundedRows(
        rows, weights, Optimal(end.x, tuple(ZERO - costs[s] for s in end.rows))
    )
    x = program.point(end.x)
    return Solution("optimal", steps, certificate, tableau.value, x, details=details)
