"""The KKT conditions, tested at a given point.

By Farkas's lemma, either multipliers of the right sign exist, or some direction d lowers the
objective while ∇gᵢ·d ≤ 0 on the active inequalities and ∇h·d = 0. Source: Nocedal and Wright,
Numerical Optimization, section 12.4.

>>> from exopt.core.numbers import vector
>>> examine_point(Program.linear("max", [1], [[1]], [2]), vector([0])).steps[0].verdict
'wrong-sign'
"""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program, Relation
from exopt.solvers.active_sets import linear_solution
from exopt.solvers.certificates.kkt import ConvexOptimum, FirstOrderPoint, RefutedPoint
from exopt.solvers.kkt import ConvexProgram, KktDetails, optimum
from exopt.solvers.lagrangian import Lagrangian, convexity
from exopt.solvers.linear_algebra import particular_solution, primitive, rank
from exopt.solvers.lp import solve_lp

Verdict: TypeAlias = Literal["satisfied", "infeasible", "no-multipliers", "wrong-sign"]
VERDICTS = ("satisfied", "infeasible", "no-multipliers", "wrong-sign")


@dataclass(frozen=True)
class KktPointTest:
    x: Vector
    levels: Vector
    active: tuple[int, ...]  # equalities included
    gradient: Vector
    normals: Matrix
    independent: bool
    multipliers: Vector | None
    verdict: Verdict
    direction: Vector | None = None


def examine_point(program: Program, x: Vector, convention: str = "plus") -> Solution:
    """Besides `optimal`, the status is `not-optimal` or, where no theorem decides, `undecided`."""
    L = Lagrangian.of(program, convention)
    active, gradient = L.active(x), L.gradient(x)
    normals = L.normals(x, active)
    multipliers = multipliers_at(L, x, active, gradient)
    verdict: Verdict = "infeasible" if L.violated(x) else verdict_on(L, multipliers)
    independent = rank(normals) == len(normals)
    test = KktPointTest(
        x, L.levels(x), active, gradient, normals, independent, multipliers, verdict
    )
    details = KktDetails(L)
    if multipliers is not None and verdict == "satisfied":
        if curvatures := convexity(L):
            steps = (test, ConvexProgram(curvatures))
            return optimum(L, x, multipliers, steps, ConvexOptimum(x, multipliers, L.way), details)
        stationary = FirstOrderPoint(x, multipliers, L.way)
        return Solution("undecided", (test,), stationary, multipliers=multipliers, details=details)
    if verdict != "infeasible":
        test = replace(test, direction=_descent_direction(L, test))
    refuted = verdict == "infeasible" or independent or L.is_affine(active)
    status = "not-optimal" if refuted else "undecided"
    return Solution(status, (test,), RefutedPoint(x, test.direction), details=details)


def multipliers_at(
    L: Lagrangian, x: Vector, active: tuple[int, ...], gradient: Vector
) -> Vector | None:
    """A solution of ∇ₓL = 0 that is zero off the active rows; of the right sign if one is."""
    normals, names = L.normals(x, active), [L.rows[i].multiplier for i in active]
    A = [[n[j] if L.plus else -n[j] for n in normals] for j in range(len(x))]
    values = particular_solution(A, [-entry for entry in gradient])
    if values is None:
        return None
    if rank(normals) < len(normals):
        system = [Polynomial.linear(row, names, c) for row, c in zip(A, gradient, strict=True)]
        values = linear_solution(L, system, (), names) or values
    known = dict(zip(active, values, strict=True))
    return tuple(known.get(i, ZERO) for i in range(len(L.rows)))


def verdict_on(L: Lagrangian, multipliers: Vector | None) -> Verdict:
    if multipliers is None:
        return "no-multipliers"
    return "wrong-sign" if L.wrong_signs(multipliers) else "satisfied"


def _descent_direction(L: Lagrangian, test: KktPointTest) -> Vector:
    size = len(test.x)
    relations: list[Relation] = ["=" if L.rows[i].equality else "<=" for i in test.active]
    b = [*[0] * len(test.active), 1 if L.maximises else -1]
    A = [*test.normals, test.gradient]
    found = solve_lp(Program.linear("min", [0] * size, A, b, [*relations, "="], ["free"] * size)).x
    assert found is not None, "Farkas's lemma"
    return primitive(tuple(found.values()))
