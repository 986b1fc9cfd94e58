"""The dual of a linear program: write it, then bound the optimum with feasible points."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import ZERO, Matrix, Vector, is_small
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program, Relation, Sign
from exopt.generator.duality import pairs
from exopt.generator.duality.dual_questions import Details, DualRules, WeakDuality, pose
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting
from exopt.generator.seeding import Random
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded, is_feasible
from exopt.solvers.certificates.lp_duality import DualPair, Status
from exopt.solvers.linear_algebra import moved
from exopt.solvers.lp import solve_lp
from exopt.solvers.lp_duality import dual_program

SIZES = {1: (2, 3), 2: (3, 3), 3: (3, 4)}  # constraints, variables
RELATIONS: tuple[Relation, ...] = ("<=", ">=", "=")
SIGNS: dict[int, tuple[Sign, ...]] = {
    1: (">=0", ">=0", ">=0"),
    2: (">=0", ">=0", "free"),
    3: (">=0", ">=0", "<=0", "free"),
}
TRIES = 150
MOST_POINTS = 9


def signature(settings: Settings) -> dict[str, Any]:
    m, n = SIZES[settings.level]
    return {"constraints": m, "variables": n, "dual-points": 3, "feasible": 2, "entry": 50}


def draw(rng: Random, settings: Settings) -> Problem | None:
    level, (m, n) = settings.level, SIZES[settings.level]
    sense = pairs.drawn_sense(rng, settings)
    shape = pairs.canonical(sense, m, n)
    if settings.case == "mixed":
        shape = pairs.Shape(sense, rng.sample(RELATIONS, m), rng.shuffled(SIGNS[level]))
    found = pairs.planted(
        rng, shape, 2, planting.POSITIVE if level == 1 else planting.MOSTLY_POSITIVE
    )
    return None if found is None else Problem(found[0])


def _status(solution: Solution) -> Status:
    assert isinstance(solution.certificate, Optimal | Infeasible | Unbounded)
    return solution.certificate


def _near(rng: Random, centre: Vector) -> Iterator[Vector]:
    rounded = [round(value) for value in centre]
    for _ in range(TRIES):
        yield tuple(
            Fraction(value + rng.choice((-2, -1, -1, 0, 0, 0, 1, 1, 2))) for value in rounded
        )


def _feasible_points(rng: Random, program: Program, lp: Solution, count: int) -> list[Vector]:
    """In integers, of different values, and short of the optimum, which may be another question.

    Failing that, whatever feasible point is known.
    """
    proof = _status(lp)
    if isinstance(proof, Infeasible):
        return []
    found: dict[Fraction, Vector] = {}
    for x in _near(rng, proof.x):
        if any(x) and is_feasible(program, x) and (value := program.value(x)) != lp.value:
            found[value] = x
            if len(found) == count:
                break
    plain = solve_lp(replace(program, objective=Polynomial())).x if not found else None
    return [tuple(plain.values())] if plain else list(found.values())


def _off_optimum(program: Program, lp: Solution, x: Vector) -> Vector:
    """The feasible point x or, if it is optimal, a worse one. They may all be optimal, though."""
    if program.value(x) != lp.value:
        return x
    worst = _status(solve_lp(replace(program, sense="min" if program.sense == "max" else "max")))
    assert isinstance(worst, Optimal | Unbounded)
    return moved(x, 1, worst.ray) if isinstance(worst, Unbounded) else worst.x


def _dual_points(rng: Random, dual: Program, lp: Solution) -> Matrix:
    """Two feasible points, and an infeasible one that seems to give a better bound."""
    feasible = [_off_optimum(dual, lp, y) for y in _feasible_points(rng, dual, lp, 2)]
    proof, way = _status(lp), 1 if dual.sense == "max" else -1
    centre = (ZERO,) * len(dual.c) if isinstance(proof, Infeasible) else proof.x
    for y in _near(rng, centre):
        tempting = all(way * dual.value(y) > way * dual.value(other) for other in feasible)
        if any(y) and tempting and not is_feasible(dual, y):
            return tuple(rng.shuffled([*feasible, y]))
    return tuple(feasible or [centre])


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    dual, rng = (
        dual_program(program, pairs.dual_names(program, settings)),
        pairs.own_random(program),
    )
    lp, dual_lp = solve_lp(program), solve_lp(dual)
    points = (
        problem.matrix("duals") if "duals" in problem.data else _dual_points(rng, dual, dual_lp)
    )
    if len(points[0]) != len(program.b) or len(points) > MOST_POINTS:
        raise InputError(
            f"'duals' must list up to {MOST_POINTS} points of {len(program.b)} numbers each"
        )
    if "primal" in problem.data:
        x: Vector | None = problem.vector("primal", len(program.c))
        if x and not program.is_feasible(x):
            raise InputError("'primal' is not feasible, and so bounds nothing; give a feasible one")
    else:
        x = next(iter(_feasible_points(rng, program, lp, 1)), None)
        # A drawn program that offers nothing but its optimum is refused by `suits` instead.
        if x and not settings.cases:
            x = _off_optimum(program, lp, x)
    bounds = WeakDuality(
        x, points, tuple(map(dual.is_feasible, points)), tuple(map(dual.value, points))
    )
    certificate = DualPair(_status(lp), dual, _status(dual_lp), points)
    details = Details(dual, bounds, dual_lp.status)
    return replace(lp, steps=(DualRules(dual), bounds), certificate=certificate, details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    program, bounds, size = problem.need_program(), solution.details.bounds, signature(settings)
    return (
        (len(bounds.points), sum(bounds.feasible)) == (size["dual-points"], size["feasible"])
        and is_small((*program.b, *program.c), 1, size["entry"])
        and bounds.x is not None
        and is_small(bounds.x, 1, size["entry"])
        and program.value(bounds.x) != solution.value
    )


FAMILY = Family(
    id="dual",
    title="Dual of a linear program",
    cases=("canonical", "mixed"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=pairs.pair_misfit,
    options={"sense": Option("Maximise or minimise", ("max", "min"))},
)
