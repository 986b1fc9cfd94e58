"""The dual of a linear program, and the complementary slackness test of a point.

Each row i has a dual variable y_i, the change of the optimum per unit of b_i, and each variable
x_j a dual constraint on its column. A feasible x is optimal exactly when some dual feasible y is
zero on every row with a slack, and tight on every column where x is not zero (Chvátal, Linear
Programming, theorem 5.3).

>>> primal = Program.linear("max", [1, 1], [[2, 1], [1, 2]], [4, 3])
>>> dual_program(primal, ["y1", "y2"]).text().splitlines()
['min 4y1 + 3y2', 's.c.', '2y1 + y2 >= 1', 'y1 + 2y2 >= 1', 'y1, y2 >= 0']
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from exopt.core.numbers import ZERO, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Relation, Sign
from exopt.solvers.linear_algebra import particular_solution, rank, transpose
from exopt.solvers.lp import solve_lp

# By the primal's sense: a row's relation gives its dual variable's sign, and a variable's sign
# gives its dual constraint's relation.
DUAL_SIGNS: dict[str, dict[str, Sign]] = {
    "max": {"<=": ">=0", ">=": "<=0", "=": "free"},
    "min": {">=": ">=0", "<=": "<=0", "=": "free"},
}
DUAL_RELATIONS: dict[str, dict[str, Relation]] = {
    "max": {">=0": ">=", "<=0": "<=", "free": "="},
    "min": {">=0": "<=", "<=0": ">=", "free": "="},
}


@dataclass(frozen=True)
class PointSlacks:
    x: Vector
    slacks: Vector  # negative where an inequality is broken
    broken: tuple[Constraint, ...]


@dataclass(frozen=True)
class SlacknessSystem:
    zeros: tuple[int, ...]  # the rows whose dual variable must be zero
    columns: tuple[int, ...]  # the variables whose dual constraint must be tight
    equations: tuple[Constraint, ...]  # those constraints, without the zeros
    y: Vector | None  # a solution, dual feasible if there is such a one
    unique: bool


def dual_program(program: Program, names: Sequence[str]) -> Program:
    sense = program.sense
    dual = Program.linear(
        "min" if sense == "max" else "max",
        program.b,
        transpose(program.A),
        program.c,
        [DUAL_RELATIONS[sense][sign] for sign in program.signs],
        [DUAL_SIGNS[sense][relation] for relation in program.relations],
        names,
    )
    return replace(dual, objective=dual.objective + program.objective.constant)


def broken_rows(program: Program, x: Vector) -> tuple[Constraint, ...]:
    point = program.point(x)
    rows = program.rows_and_signs()
    return tuple(row for row in rows if not row.holds(point))


def point_slacks(program: Program, x: Vector) -> PointSlacks:
    rows = zip(program.A, program.relations, program.b, strict=True)
    slacks = tuple((b - dot(a, x)) * (-1 if relation == ">=" else 1) for a, relation, b in rows)
    return PointSlacks(x, slacks, broken_rows(program, x))


def tight_equations(dual: Program, x: Vector, zeros: Collection[int]) -> tuple[Constraint, ...]:
    """A free variable's constraint is an equality even where that variable is zero."""
    dropped = {dual.variables[i]: Polynomial() for i in zeros}
    return tuple(
        Constraint(row.lhs.substitute(dropped), "=", row.rhs)
        for row, value in zip(dual.constraints, x, strict=True)
        if value or row.relation == "="
    )


def augmented(
    dual: Program, equations: Sequence[Constraint], zeros: Collection[int]
) -> list[Vector]:
    """The equations and y_i = 0 on `zeros`, as the rows of one matrix [A | b]."""
    sides = [(row.lhs, row.rhs) for row in equations]
    sides += [(Polynomial.variable(dual.variables[i]), ZERO) for i in zeros]
    return [(*lhs.coefficients(dual.variables), rhs) for lhs, rhs in sides]


def slackness_system(dual: Program, test: PointSlacks) -> SlacknessSystem:
    zeros = tuple(i for i, slack in enumerate(test.slacks) if slack)
    columns = tuple(j for j, value in enumerate(test.x) if value or dual.relations[j] == "=")
    equations = tight_equations(dual, test.x, zeros)
    rows = augmented(dual, equations, zeros) or [(ZERO,) * (len(dual.variables) + 1)]
    A = [row[:-1] for row in rows]
    y, unique = particular_solution(A, [row[-1] for row in rows]), rank(A) == len(dual.variables)
    if y is not None and not unique:
        fixed = (Constraint(Polynomial.linear(r[:-1], dual.variables), "=", r[-1]) for r in rows)
        found = solve_lp(replace(dual.with_constraints(*fixed), objective=Polynomial())).x
        y = y if found is None else tuple(found.values())
    return SlacknessSystem(zeros, columns, equations, y, unique and y is not None)
