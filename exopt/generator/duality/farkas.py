"""Farkas's lemma: a solution of a linear system, or weights that prove it has none."""

from dataclasses import replace
from fractions import Fraction
from math import gcd
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ZERO, Vector, is_small
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import REVERSED, Constraint, Program, Relation, Sign, indexed
from exopt.generator.duality.farkas_questions import Details, pose
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting
from exopt.generator.linear.planting import Rows
from exopt.generator.seeding import Random
from exopt.solvers import farkas
from exopt.solvers.certificates.farkas import SystemPoint, SystemWeights
from exopt.solvers.farkas import UpperRow, WeightedSum

MOST_ROWS = 40
ENTRIES = (-3, -2, -2, -1, -1, -1, 0, 1, 1, 1, 2, 2, 3)
# By level: unknowns, then inequalities besides those that the weights' equations determine.
SIZES = {1: (2, 0), 2: (3, 0), 3: (3, 1)}


def signature(settings: Settings) -> dict[str, Any]:
    n, spare = SIZES[settings.level]
    rows = n + spare + (settings.case != "implied")
    return {"variables": n, "rows": rows, "weight": 6, "entry": 40}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """The verdict is drawn first and then insisted on, so that both are equally likely."""
    wanted = settings.options["certificate"]
    certified = rng.choice((True, False)) if wanted is None else wanted
    build = _implication if settings.case == "implied" else _system
    for _ in range(500):
        if problem := build(rng, settings, certified):
            solution = solve(problem, settings)
            if (solution.x is None) == certified and suits(problem, solution, settings):
                return problem
    return None


def _system(rng: Random, settings: Settings, certified: bool) -> Problem | None:
    """The first n rows meet at an integer point; each of the others leaves a chosen gap there."""
    n, spare = SIZES[settings.level]
    A, y = planting.random_rows(rng, n, n, ENTRIES), rng.integers(1, 3, n)
    total = planting.times(zip(*A, strict=True), y)
    A.append([-entry // (gcd(*total) or 1) for entry in total])
    strict = settings.case == "strict"
    gaps = [0] * n + [rng.integer(1, 3) if not certified else 0 if strict else -rng.integer(1, 3)]
    relations: list[Relation] = ["<=" for _ in range(n)]
    relations.append("<" if strict else "<=")
    rows = list(zip(A, relations, gaps, strict=True))
    if spare:
        extra = (planting.random_rows(rng, 1, n, ENTRIES)[0], relations[-1], rng.integer(1, 4))
        rows[n:] = rng.shuffled([rows[n], extra])
    return _problem(rng, rows if spare else rng.shuffled(rows), rng.integers(-4, 5, n), None)


def _implication(rng: Random, settings: Settings, certified: bool) -> Problem | None:
    """The claim is a weighted sum of n rows. It fails by its bound, or by a negative weight."""
    n, spare = SIZES[settings.level]
    A, y = planting.random_rows(rng, n + spare, n, ENTRIES), rng.integers(1, 3, n)
    margin = rng.integer(0, 2)
    if not certified and not spare and rng.choice((True, False)):
        y[0] = -y[0]
    elif not certified:
        margin = -rng.integer(1, 3)
    c, x = planting.times(zip(*A[:n], strict=True), y), rng.integers(-4, 5, n)
    rows: list[tuple[list[int], Relation, int]] = [
        (row, "<=", 0 if i < n else rng.integer(1, 4)) for i, row in enumerate(A)
    ]
    claim = (c, planting.times([c], x)[0] + margin)
    return _problem(rng, rng.shuffled(rows), x, claim) if all(c) and max(map(abs, c)) <= 9 else None


def _problem(
    rng: Random,
    rows: list[tuple[list[int], Relation, int]],
    x: list[int],
    claim: tuple[list[int], int] | None,
) -> Problem | None:
    """Each row is given with the gap that it leaves at x. Some are then written with ≥."""
    A: Rows = [row for row, _, _ in rows]
    if not planting.has_distinct_rows(A) or any(sum(map(bool, row)) < 2 for row in A):
        return None
    if any(max(row) > 6 or min(row) < -6 or gcd(*row) > 1 for row in A):
        return None
    names = indexed("x", len(x))
    constraints = []
    for (row, relation, gap), reached in zip(rows, planting.times(A, x), strict=True):
        lhs, rhs = Polynomial.linear(row, names), Fraction(reached + gap)
        turned = next(filter(None, row)) < 0
        constraints.append(
            Constraint(-lhs, REVERSED[relation], -rhs) if turned else Constraint(lhs, relation, rhs)
        )
    if len({row.relation[0] for row in constraints}) < 2:
        return None
    free: tuple[Sign, ...] = ("free",)
    system = Program("min", names, Polynomial(), tuple(constraints), free * len(x))
    if claim is None:
        return Problem(replace(system, is_system=True))
    program = replace(system, sense="max", objective=Polynomial.linear(claim[0], names))
    return Problem(program, {"bound": Fraction(claim[1])})


def _claim(problem: Problem) -> UpperRow | None:
    program = problem.need_program()
    if "bound" not in problem.data:
        return None
    constant = program.objective.constant
    bound = problem.number("bound") - constant
    row = Constraint(program.objective - constant, "<=" if program.sense == "max" else ">=", bound)
    return farkas.upper_row(row, program.variables)


def solve(problem: Problem, settings: Settings) -> Solution:
    program, claim = problem.need_program(), _claim(problem)
    rows, names = farkas.upper_rows(program), program.variables
    weights = settings.notation.duals(len(rows), names)
    equations = farkas.weight_equations(rows, claim.a if claim else (ZERO,) * len(names), weights)
    y: Vector | None = farkas.refute(rows)
    if claim and y:
        raise InputError(
            "the system has no solution, and so implies anything; remove @bound to prove that"
        )
    y = farkas.best_bound(rows, claim.a) if claim else y
    total = None if y is None else farkas.weighted_sum(rows, y)
    details = Details(rows, weights, claim, total)
    if y is not None and total is not None and (claim is None or total.b <= claim.b):
        steps = (equations, WeightedSum(y, total.constraint(names)))
        return Solution(
            "implied" if claim else "infeasible", steps, SystemWeights(y), details=details
        )
    denial = [UpperRow(tuple(-a for a in claim.a), "<", -claim.b)] if claim else []
    found = farkas.witness([*rows, *denial], len(rows))
    status, x = "not-implied" if claim else "feasible", program.point(found.x)
    return Solution(status, (equations, found), SystemPoint(found.x), x=x, details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, (equations, proof) = signature(settings), solution.steps
    free = size["rows"] - size["variables"]
    if equations.free != solution.details.names[size["variables"] :] or equations.weights is None:
        return False
    numbers = [c for weight in equations.weights for c in weight.terms.values()]
    return (
        is_small(numbers, 3 if free else 1, 9)
        and is_small(problem.need_program().b, 1, size["entry"])
        and (
            is_small(proof.weights, 1, size["weight"])
            if solution.x is None
            else is_small(proof.x, 1, 12) and bool(proof.equations) and any(proof.x)
        )
    )


def misfit(problem: Problem) -> str | None:
    program = problem.program
    if program is None:
        return "it is a table, not a system of linear inequalities"
    if not program.is_linear or program.integers:
        return "it is not linear" if not program.is_linear else "it has integer variables"
    if not program.variables or not 1 <= len(program.rows_and_signs()) <= MOST_ROWS:
        return f"it needs from 1 to {MOST_ROWS} constraints, signs included"
    if "bound" in problem.data and not any(program.c):
        return "@bound needs an objective: 'max 2x1 + x2' with '@bound = 7' claims 2x1 + x2 <= 7"
    return None


FAMILY = Family(
    id="farkas",
    title="Farkas's lemma",
    cases=("weak", "strict", "implied"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={
        "certificate": Option(
            "Whether weights settle the question, or a point; by default, either", (True, False)
        )
    },
)
