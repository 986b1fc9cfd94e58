"""A square linear system, built as LU so that its pivots and its rank are planted."""

from collections.abc import Mapping
from dataclasses import replace
from math import lcm
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import is_small, matrix, vector
from exopt.core.problem import Problem
from exopt.core.program import Program, Relation, Sign
from exopt.generator.family import Family
from exopt.generator.linear.gauss_questions import pose
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.functions import misfit_of
from exopt.solvers.certificates.row_reduction import RowEquivalence
from exopt.solvers.gauss import elimination_steps, read_matrix
from exopt.solvers.linear_algebra import apply, eliminate, identity, inverse, product

STATUSES = {"unique": "unique", "none": "infeasible", "many": "many"}


def signature(settings: Settings) -> Mapping[str, Any]:
    level, size = settings.level, 4 if settings.level == 3 else 3
    return {
        "unknowns": size,
        "pivots": size if settings.case == "unique" else size - 1,
        "zero_on_the_diagonal": level == 3,
        "denominator": (1, 4, 6)[level - 1],
        "numerator": (20, 30, 40)[level - 1],
    }


def draw(rng: Random, settings: Settings) -> Problem | None:
    wanted = signature(settings)
    n, pivots = wanted["unknowns"], (1, 1, -1, 2, -2, 3)[: 3 if settings.level == 1 else 6]
    L = [[rng.nonzero(-2, 2) if j < i else int(i == j) for j in range(n)] for i in range(n)]
    U = [[rng.integer(-3, 3) if j > i else 0 for j in range(n)] for i in range(n)]
    for i in range(wanted["pivots"]):
        U[i][i] = rng.choice(pivots)
    if settings.level == 1:
        # The last division spoils nothing, since the solution is whole.
        U[-1][-1] *= rng.integer(1, 3)
    if wanted["zero_on_the_diagonal"]:
        L[2][1] = 0
        L[1], L[2] = L[2], L[1]
    A = product(matrix(L), matrix(U))
    b = list(apply(A, vector(rng.nonzero(-4, 4) for _ in range(n))))
    b[-1] += rng.nonzero(-3, 3) if settings.case == "none" else 0
    entries = [entry for row in A for entry in row]
    if not is_small(entries, 1, 9) or sum(not a for a in entries) > n - 2 or not is_small(b, 1, 20):
        return None
    equal: list[Relation] = ["="]
    free: list[Sign] = ["free"]
    return Problem(
        replace(Program.linear("min", [0] * n, A, b, equal * n, free * n), is_system=True)
    )


def solve(problem: Problem, settings: Settings) -> Solution:
    start = read_matrix(problem)
    steps, end = elimination_steps(start)
    # The same pivots, on an identity matrix kept alongside, record the row operations.
    units = identity(len(start.rows))
    tracked = tuple((*row, *unit) for row, unit in zip(start.rows, units, strict=True))
    for place in end.pivots:
        tracked = eliminate(tracked, *place)
    forward = tuple(row[-len(units) :] for row in tracked)
    certificate = RowEquivalence(end.rows, end.pivots, forward, inverse(forward) or ())
    if problem.program is None:
        return Solution("reduced", steps, certificate, details=end)
    x = None if end.solution is None else problem.program.point(end.solution)
    return Solution(end.status, steps, certificate, x=x, details=end)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    wanted, steps = signature(settings), solution.steps
    entries = [entry for step in steps for row in step.after for entry in row]
    return (
        solution.status == STATUSES[settings.case or "unique"]
        and len(steps) == wanted["pivots"]
        and is_small(entries, wanted["denominator"], wanted["numerator"])
        and (lcm(*(entry.denominator for entry in entries)) > 1) == (wanted["denominator"] > 1)
        # Every pivot has work to do in the other rows, and none but the last reveals the rank.
        and all(sum(bool(row[s.column]) for row in s.before) >= len(s.before) - 1 for s in steps)
        and all(any(row[:-1]) for step in steps[:-1] for row in step.after)
    )


FAMILY = Family(
    id="gauss",
    title="Gauss-Jordan elimination",
    cases=tuple(STATUSES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_matrix),
)
