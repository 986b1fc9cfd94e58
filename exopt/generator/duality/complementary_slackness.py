"""Complementary slackness: decide whether a point is optimal, and find the dual solution."""

from dataclasses import replace
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import Vector, is_small, vector
from exopt.core.problem import Problem
from exopt.core.program import REVERSED, Program
from exopt.generator.duality import pairs
from exopt.generator.duality.slackness_questions import Details, pose
from exopt.generator.family import Family, Option
from exopt.generator.linear import planting
from exopt.generator.seeding import Random
from exopt.solvers.certificates.linear import Optimal, Unbounded
from exopt.solvers.certificates.lp_duality import NotOptimal
from exopt.solvers.linear_algebra import moved
from exopt.solvers.lp import another_optimum, solve_lp
from exopt.solvers.lp_duality import dual_program, point_slacks, slackness_system

LEVELS = {
    1: {"variables": 2, "constraints": 3, "equations": 2, "reversed": 0},
    2: {"variables": 4, "constraints": 3, "equations": 2, "reversed": 0},
    3: {"variables": 5, "constraints": 4, "equations": 3, "reversed": 1},
}


def signature(settings: Settings) -> dict[str, Any]:
    return LEVELS[settings.level] | {"entry": 60, "degenerate": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)
    sense = pairs.drawn_sense(rng, settings)
    shape = pairs.canonical(sense, size["constraints"], size["variables"])
    if size["reversed"]:
        first, *others = shape.relations
        shape = shape._replace(relations=rng.shuffled([REVERSED[first], *others]))
    entries = planting.POSITIVE if settings.level == 1 else planting.MOSTLY_POSITIVE
    found = pairs.planted(rng, shape, size["equations"], entries, settings.case == "not-optimal")
    # A negative cost would be more frequent where the point is not optimal, and give that away.
    if found is None or min(*found[0].c, *found[0].b) < 0:
        return None
    return Problem(found[0], {"point": vector(found[1])})


def _point(problem: Problem) -> tuple[Vector, bool]:
    """The point to test, and whether the statement must print it. By default it is the optimum."""
    program = problem.need_program()
    if "point" in problem.data:
        return problem.vector("point", len(program.variables)), True
    lp = solve_lp(program)
    if lp.x is None:
        raise InputError(f"this program is {lp.status}; give a point to test, as @point = [1, 0]")
    x = tuple(lp.x.values())
    return x, another_optimum(program, x) is not None


def solve(problem: Problem, settings: Settings) -> Solution:
    program, (x, printed) = problem.need_program(), _point(problem)
    dual, test = (
        dual_program(program, pairs.dual_names(program, settings)),
        point_slacks(program, x),
    )
    system = None if test.broken else slackness_system(dual, test)
    details = Details(dual, test, system, printed)
    steps = (test, system) if system else (test,)
    found = Solution(
        "not-optimal", steps, NotOptimal(None), program.value(x), program.point(x), details=details
    )
    if system is None:
        return found
    if system.y is not None and dual.is_feasible(system.y):
        return replace(found, status="optimal", certificate=Optimal(x, system.y), duals=system.y)
    return replace(found, certificate=NotOptimal(_better(program, x)))


def _better(program: Program, x: Vector) -> Vector:
    proof = solve_lp(program).certificate
    assert isinstance(proof, Optimal | Unbounded)
    return proof.x if isinstance(proof, Optimal) else moved(x, 1, proof.ray)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    system, program = solution.details.system, problem.need_program()
    return (
        (solution.status == settings.case or "point" not in problem.data)
        and system is not None
        and system.unique
        and is_small((*program.b, *program.c), 1, signature(settings)["entry"])
    )


FAMILY = Family(
    id="complementary-slackness",
    title="Complementary slackness",
    cases=("optimal", "not-optimal"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=pairs.pair_misfit,
    mixed=("optimal", "not-optimal"),
    options={"sense": Option("Maximise or minimise", ("max", "min"))},
)
