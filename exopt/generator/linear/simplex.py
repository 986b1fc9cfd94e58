"""The simplex method from the origin: every tableau, then x, z and the duals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import gcd
from typing import Any

from exopt.core.checks import Follows, Satisfies, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind
from exopt.core.numbers import Vector
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting
from exopt.generator.linear.planting import Rows
from exopt.generator.linear.tableau_questions import (
    FinalValues,
    primal_pivots,
    reachable,
    tableaux_question,
)
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.lp import another_optimum, read_solution
from exopt.solvers.pivoting import is_final, legal_pivots, unbounded_columns
from exopt.solvers.simplex import Run, pivot_steps, simplex

LEVELS = {
    1: {"variables": 2, "constraints": 3, "pivots": 2, "denominator": 6, "entry": 80},
    2: {"variables": 3, "constraints": 3, "pivots": 2, "denominator": 6, "entry": 120},
    3: {"variables": 4, "constraints": 3, "pivots": 3, "denominator": 12, "entry": 200},
}


@dataclass(frozen=True)
class Details:
    form: EqualityForm
    run: Run
    other: Vector | None  # a second optimal point


def signature(settings: Settings) -> dict[str, Any]:
    chosen = {name: value for name, value in settings.options.items() if value is not None}
    sizes: dict[str, Any] = LEVELS[settings.level] | chosen
    if "pivots" not in chosen:
        # More pivots than that needs a variable to leave again, which few small programs do.
        room = min(sizes["variables"], sizes["constraints"])
        sizes["pivots"] = min(sizes["pivots"], room)
    return sizes | {"ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)
    m, n = size["constraints"], size["variables"]
    if settings.case == "unbounded":
        c, A, b = _with_ray(rng, m, n, size["pivots"])
    else:
        c, A, b = _with_optimum(rng, m, n, min(size["pivots"], m, n), settings)
    if min(b) < 0 or not all(c) or not planting.has_distinct_rows(A):
        return None
    if settings.case == "unbounded" and any(
        cost > 0 and max(column) <= 0 for cost, *column in zip(c, *A, strict=True)
    ):
        return None  # the first tableau would already show it
    return Problem(planting.in_sense(size["sense"], c, A, b))


def _with_optimum(
    rng: Random, m: int, n: int, basic: int, settings: Settings
) -> tuple[list[int], Rows, list[int]]:
    entries = planting.POSITIVE if settings.level == 1 else planting.MOSTLY_POSITIVE
    A = planting.random_rows(rng, m, n, entries)
    x, y = planting.sparse(rng, n, basic, 7), planting.sparse(rng, m, basic, 4)
    row = rng.choice([i for i in range(m) if y[i]])
    if settings.case == "degenerate" and basic >= 2:
        # A tight row through the origin makes one pivot stall.
        j, k = rng.sample([j for j in range(n) if x[j]], 2)
        A[row] = [0 if x[column] else a for column, a in enumerate(A[row])]
        A[row][j], A[row][k] = x[k] // gcd(x[j], x[k]), -x[j] // gcd(x[j], x[k])
    c, b = planting.planted_data(rng, A, x, y)
    if settings.case == "multiple":
        c = [cost - y[row] * a for cost, a in zip(c, A[row], strict=True)]
    return c, A, b


def _with_ray(rng: Random, m: int, n: int, pivots: int) -> tuple[list[int], Rows, list[int]]:
    ray = planting.sparse(rng, n, min(n, 3), 3)
    A: Rows = []
    while len(A) < m:
        rows = planting.random_rows(rng, 1, n, planting.SIGNED)
        slope = planting.times(rows, ray)[0]
        # Rows parallel to the ray are those that the path ends on.
        A += rows if slope == 0 or (slope < 0 and len(A) >= min(pivots, n) - 1) else []
    c = [0] * n
    while planting.times([c], ray)[0] <= 0 or c.count(max(c)) > 1:
        c = [rng.nonzero(-2, 6) for _ in range(n)]
    return c, rng.shuffled(A), rng.integers(1, 12, m)


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    form = equality_form(program, settings.notation)
    run = simplex(form.tableau(), program.sense, settings.pivot_rule)
    solution = read_solution(form, run.steps[-1], run.steps, Details(form, run, None))
    if solution.x is None or not planting.zero_costs(run.last):
        return solution
    other = another_optimum(program, tuple(solution.x.values()))
    return replace(solution, details=Details(form, run, other))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, run, case = signature(settings), solution.details.run, settings.case
    steps = pivot_steps(run.steps)
    stalls = sum(not step.tableau.lines[step.row][-2] for step in steps)
    return (
        len(steps) == size["pivots"]
        and status_of(solution)
        == {"unique": "optimal", "degenerate": "optimal"}.get(case or "", case)
        and planting.is_hand_sized(run.tableaux, size["denominator"], size["entry"])
        and all(map(planting.has_no_tie, steps))
        and not any(is_final(step.tableau, step.sense) for step in steps)
        and sum(map(planting.zero_costs, run.tableaux)) == (case == "multiple")
        and (
            stalls == 1
            if case == "degenerate"
            else not any(map(planting.zero_values, run.tableaux))
        )
    )


def status_of(solution: Solution) -> str:
    return "multiple" if solution.details.other is not None else solution.status


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, form, run = problem.need_program(), solution.details.form, solution.details.run
    start = run.tableaux[0]
    check = primal_pivots(start, program.sense, settings.pivot_rule)
    tableaux = tableaux_question(
        "tableaux", run.tableaux, check, settings, 60, start.objective[:-1]
    )
    final = FinalValues(form, solution, run.last)
    x = final.x(15) if solution.status == "optimal" else _last_vertex(final, start)
    plain = settings.cases == ("unique",) if settings.cases else status_of(solution) == "optimal"
    duals = [final.y(15 if plain else 10, settings)] if program.constraints else []
    if plain:
        return [tableaux, x, final.z(10), *duals]
    kind = ChoiceKind(("optimal", "multiple", "unbounded"))
    follows = (Follows(("tableaux",), partial(_status_read, final)),)
    status = Question("status", kind, status_of(solution), 5, follows=follows)
    return [tableaux, status, x, final.z(10), *duals]


def _status_read(final: FinalValues, work: Work) -> str:
    if unbounded_columns(work["tableaux"][-1], final.form.program.sense):
        return "unbounded"
    tableau = final.optimal_tableau(work)
    if not planting.zero_costs(tableau):
        return "optimal"
    if planting.zero_values(tableau) or "free" in final.form.program.signs:
        raise ValueError("at a degenerate vertex, or with a split variable, a zero settles nothing")
    return "multiple"


def _last_vertex(final: FinalValues, start: Tableau) -> Question:
    """Without an optimum, x is the vertex at which the student's pivots stop."""
    sense = final.form.program.sense
    assert final.last is not None
    visited = [final.last, *reachable(start, partial(legal_pivots, sense=sense))]
    ends = tuple({final.point(t): None for t in visited if unbounded_columns(t, sense)})

    def own_vertex(work: Work) -> tuple[Fraction, ...]:
        last = work["tableaux"][-1]
        return final.point(last if unbounded_columns(last, sense) else final.optimal_tableau(work))

    check = Satisfies(ends.__contains__, ends[1:], complete=True)
    follows = (Follows(("tableaux",), own_vertex),)
    return replace(final.x(15), answer=ends[0], check=check, follows=follows)


def misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    if any(equality_form(problem.need_program()).artificials):
        return "its slack variables do not give a feasible first basis"
    return None


FAMILY = Family(
    id="simplex",
    title="Simplex method",
    cases=("unique", "multiple", "unbounded", "degenerate"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={
        "sense": Option("Maximise or minimise", ("max", "min"), "max"),
        "variables": Option("Decision variables", (2, 3, 4)),
        "constraints": Option("Constraints, signs apart", (2, 3, 4)),
        "pivots": Option("Pivots to the last tableau", (1, 2, 3, 4)),
    },
)
