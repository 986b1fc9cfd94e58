"""The KKT conditions: find the optimum through the active sets, or test a given point."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from exopt.core.exercise import Question, Settings, Solution
from exopt.core.problem import Problem
from exopt.generator.constrained.kkt_draws import LARGEST_NUMERATOR, SHAPES, draw, shape_of
from exopt.generator.constrained.kkt_point_questions import pose_point
from exopt.generator.constrained.kkt_questions import pose_search
from exopt.generator.constrained.planting import SENSE, all_small
from exopt.generator.family import Family
from exopt.solvers.kkt import KktDetails, beyond_proof, solve_kkt
from exopt.solvers.kkt_point import examine_point
from exopt.solvers.lagrangian import Lagrangian, continuous_misfit

MOST_AT_A_POINT = 8


def solve(problem: Problem, settings: Settings) -> Solution:
    program, convention = problem.need_program(), settings.notation.lagrangian
    if "point" in problem.data:
        return examine_point(program, problem.vector("point", len(program.variables)), convention)
    return solve_kkt(program, convention)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    shape = shape_of(settings)
    if "point" in problem.data:
        return all_small(problem.need_program().objective.terms.values(), 1, 24)
    details: KktDetails = solution.details
    if solution.status != "optimal" or not details.listed or len(details.optima) > 1:
        return False
    L, found = details.lagrangian, [c for trial in details.trials for c in trial.candidates]
    numbers = (value for c in found for value in (*c.x, *c.multipliers))
    return (
        (solution.multipliers is None) == (settings.case == "unqualified")
        and len(L.active(details.optima[0])) == shape.active + shape.equalities
        # No tie: a point met in two active sets has a multiplier that is zero by chance.
        and len({c.x for c in found}) == len(found)
        and all_small(numbers, shape.denominator, LARGEST_NUMERATOR)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    return pose_point(solution) if "point" in problem.data else pose_search(solution, settings)


def signature(settings: Settings) -> dict[str, Any]:
    curved = {
        "quadratic": 2,
        "given-point": min(settings.level, 2),
        "unqualified": min(settings.level + 1, 3),
    }
    return {**asdict(shape_of(settings)), "constraint_degree": curved.get(settings.case or "", 1)}


def misfit(problem: Problem) -> str | None:
    if reason := continuous_misfit(problem.program):
        return reason
    program = problem.need_program()
    L = Lagrangian.of(program)
    if "point" not in problem.data:
        return beyond_proof(L)
    if not L.rows or max(len(L.rows), len(L.names)) > MOST_AT_A_POINT:
        return f"to test a point it needs 1 to {MOST_AT_A_POINT} constraints, and no more variables"
    return None


FAMILY = Family(
    id="kkt",
    title="Karush-Kuhn-Tucker conditions",
    cases=tuple(SHAPES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": SENSE},
)
