"""Wolfe's short form: the simplex method on the KKT system of a quadratic program with x ≥ 0.

Phase I finds a feasible basis of the constraints. The rows ∇f + Σu∇g − v = 0 then join it, each
with an artificial variable, and phase II drives their sum to zero without ever letting a variable
enter while its complement is basic. Source: Wolfe, The simplex method for quadratic programming
(1959), which proves that it succeeds when the Hessian is definite or the linear term is zero.

>>> from exopt.core.problem_text import parse_problem
>>> str(wolfe(parse_problem("min x^2 + y^2\\nx + y = 2\\nx, y >= 0").need_program()).value)
'2'
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exopt.core.checks import Pivot
from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.notation import Notation
from exopt.core.numbers import ONE, ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program, indexed
from exopt.core.tableau import Tableau
from exopt.solvers.certificates.kkt import ConvexOptimum
from exopt.solvers.certificates.linear import Infeasible
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.kkt import optimum
from exopt.solvers.lagrangian import Curvature, Lagrangian, curvature
from exopt.solvers.linear_algebra import moved, scaled
from exopt.solvers.pivoting import allowed_pivots, gains, pivot, priced_out
from exopt.solvers.simplex import PivotStep, Run
from exopt.solvers.two_phase import farkas_weights, phase_one, phase_two_start

MAX_PIVOTS = 200


@dataclass(frozen=True)
class WolfeSystem:
    """The KKT conditions in non-negative unknowns."""

    lagrangian: Lagrangian
    form: EqualityForm
    multipliers: tuple[Polynomial, ...]  # each row's, in the columns u and v
    duals: tuple[str, ...]  # those columns
    pairs: tuple[tuple[str, str], ...]  # complementary columns
    artificials: tuple[str, ...]  # of phase II

    @cached_property
    def stationarity(self) -> tuple[Polynomial, ...]:
        L = self.lagrangian
        named = dict(zip(L.multipliers, self.multipliers, strict=True))
        return tuple(p.substitute(named) for p in L.equations)

    @cached_property
    def complements(self) -> Mapping[str, str]:
        return dict(self.pairs) | {b: a for a, b in self.pairs}

    def start(self, feasible: Tableau) -> Tableau:
        """The first tableau of phase II, from a feasible one without artificial variables."""
        columns = (*feasible.columns, *self.duals, *self.artificials)
        padding = [ZERO] * (len(columns) - len(feasible.columns))
        rows = [(*row[:-1], *padding, row[-1]) for row in feasible.rows]
        for p, artificial in zip(self.stationarity, self.artificials, strict=True):
            row = (*p.coefficients(columns), -p.constant)
            for name, basic in zip(feasible.basis, rows, strict=False):
                row = moved(row, -row[columns.index(name)], basic)
            unit = (*(ONE * (name == artificial) for name in columns), ZERO)
            rows.append(moved(scaled(-1 if row[-1] < 0 else 1, row), 1, unit))
        costs = (*(ONE * (name in self.artificials) for name in columns), ZERO)
        basis = (*feasible.basis, *self.artificials)
        return priced_out(Tableau(columns, basis, tuple(rows), costs), costs)

    def start_after(self, last: Tableau) -> Tableau:
        """The same, from the last tableau of phase I."""
        return self.start(phase_two_start(self.form, last)[-1].tableau)

    def forbidden(self, tableau: Tableau) -> tuple[int, ...]:
        """The columns that would lower the sum, but whose complement is basic."""
        improving = gains(tableau, "min")
        return tuple(
            j for j in improving if self.complements.get(tableau.columns[j]) in tableau.basis
        )

    def pivots(self, tableau: Tableau, rule: str = "free") -> list[Pivot]:
        """Those that the rule allows among the other columns; none once the sum is zero."""
        if not tableau.value:
            return []
        barred = self.forbidden(tableau)
        costs = tuple(ZERO if j in barred else c for j, c in enumerate(tableau.objective))
        first = (*(name for name in self.form.basis if name in tableau.columns), *self.artificials)
        return allowed_pivots(replace(tableau, objective=costs), "min", rule, first)

    def read(self, tableau: Tableau) -> tuple[Vector, Vector]:
        """The point and its multipliers."""
        values: Mapping[str, Fraction] = tableau.basic_solution()
        return self.form.point(values), tuple(p.at(values) for p in self.multipliers)


@dataclass(frozen=True)
class WolfeStart:
    feasible: Tableau
    tableau: Tableau


@dataclass(frozen=True)
class WolfePivot:
    pivot: PivotStep
    forbidden: tuple[int, ...]


@dataclass(frozen=True)
class WolfeEnd:
    tableau: Tableau


@dataclass(frozen=True)
class WolfeDetails:
    system: WolfeSystem
    curvature: Curvature
    phase_one: Run | None  # None when the slacks are a feasible basis
    clearing: tuple[Any, ...] = ()  # artificial variables and redundant rows dropped after it
    phase_two: tuple[Any, ...] = ()

    @property
    def lagrangian(self) -> Lagrangian:
        return self.system.lagrangian

    @property
    def tableaux(self) -> tuple[Tableau, ...]:
        _, *pivots, end = self.phase_two
        return (*(step.pivot.tableau for step in pivots), end.tableau)


def wolfe_system(program: Program, notation: Notation) -> WolfeSystem:
    L = Lagrangian.of(program, notation.lagrangian, minimise=True)
    form = equality_form(replace(program, objective=Polynomial()), notation)
    used = {name.rstrip("0123456789") for name in (*form.columns, notation.artificial)}
    u, v, *_ = (p for p in (*"uvpqmn", "sigma", "tau", "rho") if p not in used)
    supply = iter(indexed(u, 2 * len(program.constraints)))
    parts = [(next(supply),) if slack else (next(supply), next(supply)) for slack in form.slacks]
    parts += [(name,) for name in indexed(v, len(L.names))]
    primal = (*form.slacks, *L.names)
    return WolfeSystem(
        L,
        form,
        tuple(L.way * Polynomial.linear((1, -1)[: len(names)], names) for names in parts),
        tuple(name for names in parts for name in names),
        tuple((name, names[0]) for name, names in zip(primal, parts, strict=True) if name),
        notation.artificials(len(L.names), form.columns),
    )


def wolfe(program: Program, rule: str = "dantzig", notation: Notation | None = None) -> Solution:
    system = wolfe_system(program, notation or Notation())
    L, form = system.lagrangian, system.form
    details = WolfeDetails(system, curvature(L.minimised, L.names), None)
    feasible, steps = form.tableau(), []
    if any(form.artificials):
        first = phase_one(form, rule)
        details = replace(details, phase_one=first)
        if first.last.value:
            proof = Infeasible(farkas_weights(form, first.last))
            return Solution("infeasible", first.steps, proof, details=details)
        *clearing, trimmed = phase_two_start(form, first.last)
        feasible, steps = trimmed.tableau, [*first.steps, *clearing]
        details = replace(details, clearing=tuple(clearing))
    start = system.start(feasible)
    second = (WolfeStart(feasible, start), *_restricted(system, start, rule))
    x, multipliers = system.read(second[-1].tableau)
    details = replace(details, phase_two=second)
    kkt = ConvexOptimum(x, multipliers, L.way)
    return optimum(L, x, multipliers, (*steps, *second), kkt, details)


def _restricted(system: WolfeSystem, tableau: Tableau, rule: str) -> list[Any]:
    steps: list[Any] = []
    while tableau.value:
        pivots = system.pivots(tableau, rule)
        if not pivots or len(steps) == MAX_PIVOTS:
            raise InputError(
                "Wolfe's pivots stall on this degenerate problem; use the 'kkt' family"
            )
        row, column = pivots[0]
        step = PivotStep(tableau, row, column, "min", rule)
        steps.append(WolfePivot(step, system.forbidden(tableau)))
        tableau = pivot(tableau, row, column)
    return [*steps, WolfeEnd(tableau)]
