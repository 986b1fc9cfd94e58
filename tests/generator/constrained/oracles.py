"""Awkward convex quadratic programs, and what HiGHS and SciPy say of a program."""

from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import minimize

from exopt.core.notation import read_notation
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import get_family
from exopt.generator.seeding import Random
from tests.solvers.linear_cases import awkward_programs, highs

MINUS = read_notation({"lagrangian": "minus"})


def numbers(text):
    return tuple(map(Fraction, text.split()))


def drawn(name, cases, level, seed=0, **settings):
    family = get_family(name)
    return draw_exercise(
        family, make_settings(family, level, cases.split(), **settings), Random(seed)
    )


@st.composite
def quadratic_programs(draw, definite=False, **shape):
    """A sum of a few squares is added, so that the Hessian is often singular."""
    program = draw(awkward_programs(**shape))
    names = program.variables
    row = st.lists(st.sampled_from([0, 1, -1, 2]), min_size=len(names), max_size=len(names))
    forms = [Polynomial.linear(a, names) for a in draw(st.lists(row, min_size=1, max_size=3))]
    forms += [Polynomial.variable(name) for name in names if definite]
    squares = sum(form**2 for form in forms) * (1 if program.sense == "min" else -1)
    return replace(program, objective=program.objective + squares)


def highs_quadratic(program):
    """The status and the value. Two linear programs give the status, on which HiGHS's QP wavers."""
    names = program.variables
    H = [[entry.constant for entry in row] for row in program.objective.hessian(names)]
    linear = replace(program, objective=Polynomial.linear(program.c, names))
    if highs(linear)[0] == "infeasible":
        return "infeasible", None
    flat = [Constraint(Polynomial.linear(row, names), "=", Fraction(0)) for row in H]
    rays = [replace(row, rhs=Fraction(0)) for row in program.constraints]
    if highs(replace(linear, constraints=(*rays, *flat)))[0] == "unbounded":
        return "unbounded", None
    way = 1 if program.sense == "min" else -1
    solver = _loaded(program, way)
    # A trace of curvature keeps its active-set method from stalling on a singular Hessian.
    Q = way * np.array(H, dtype=float) + 1e-8 * np.eye(len(names))
    columns = [(i, j) for j in range(len(names)) for i in range(j, len(names))]
    starts = [columns.index((j, j)) for j in range(len(names))]
    solver.passHessian(
        len(names), len(columns), 1, starts, [i for i, _ in columns], [Q[c] for c in columns]
    )
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return "optimal", float(program.value(solver.getSolution().col_value))


def _loaded(program, way):
    solver, infinity = highspy.Highs(), highspy.kHighsInf
    solver.silent()
    solver.setOptionValue("qp_iteration_limit", 10_000)
    for j, (cost, sign) in enumerate(zip(program.c, program.signs, strict=True)):
        solver.addVar(0 if sign == ">=0" else -infinity, 0 if sign == "<=0" else infinity)
        solver.changeColCost(j, way * float(cost))
    for row, relation, b in zip(program.A, program.relations, program.b, strict=True):
        low, high = -infinity if relation == "<=" else b, infinity if relation == ">=" else b
        solver.addRow(float(low), float(high), len(row), range(len(row)), list(map(float, row)))
    return solver


def scipy_optimum(program, starts=6):
    """The best value that SLSQP reaches at a feasible point, from seeded starts."""
    way = 1 if program.sense == "min" else -1

    def slack(row):
        side = -1 if row.relation == "<=" else 1
        return lambda x: side * float(row.lhs.at(program.point(x)) - row.rhs)

    rows = [
        {"type": "eq" if row.relation == "=" else "ineq", "fun": slack(row)}
        for row in (*program.constraints, *program.sign_constraints())
    ]
    points = np.random.default_rng(0).uniform(-5, 5, (starts, len(program.variables)))
    runs = [
        minimize(lambda x: way * float(program.value(x)), x, constraints=rows, tol=1e-9)
        for x in points
    ]
    return way * min(run.fun for run in runs if run.success)
