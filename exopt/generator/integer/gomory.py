"""Gomory's cuts: each cut and the next optimum, the dual pivots of the first, x and z."""

from collections.abc import Sequence
from itertools import islice, takewhile
from typing import Any

from exopt.core.checks import Follows, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.notation import Notation
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.generator.family import Family, Option
from exopt.generator.integer import polygons, trees
from exopt.generator.integer.gomory_questions import CutWork
from exopt.generator.integer.rounding import relaxation_mistakes, rounding_works
from exopt.generator.linear import planting
from exopt.generator.misfits import integer_misfit
from exopt.generator.seeding import Random
from exopt.solvers.dual_simplex import allowed_dual_pivots
from exopt.solvers.gomory import (
    GomoryCut,
    integer_rows,
    relaxed_optimum,
    solve_by_cuts,
    successive_cuts,
)
from exopt.solvers.lp import solve_lp
from exopt.solvers.program_search import integer

LEVELS = {
    1: {"constraints": 2, "cuts": 1, "denominator": 6},
    2: {"constraints": 2, "cuts": 2, "denominator": 7},
    3: {"constraints": 3, "cuts": 2, "denominator": 12},
}


def signature(settings: Settings) -> dict[str, Any]:
    return {"variables": 2, **LEVELS[settings.level], "pivots_per_cut": 1, **settings.options}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)
    program = polygons.around_vertex(rng, size["sense"], size["denominator"])
    if program is None or not _takes(program, size["cuts"]):
        return None
    if size["constraints"] == 3:
        # Two rows that suit are the rare part: they get several chances with a third.
        tried = filter(None, (polygons.with_third_row(rng, program) for _ in range(8)))
        return next((Problem(integer(p)) for p in tried if _takes(p, size["cuts"])), None)
    return Problem(integer(program))


def _takes(program: Program, count: int) -> bool:
    """Whether so many plain cuts end the method. Most draws fail at their first one."""
    start = relaxed_optimum(solve_lp(integer_rows(program)))
    if len(start.sources("largest-fraction")) != 1:
        return False
    cuts = successive_cuts(start, program.sense, "dantzig", Notation())
    plain = list(islice(takewhile(_is_plain, cuts), count))
    return len(plain) == count and not plain[-1].after.sources()


def solve(problem: Problem, settings: Settings) -> Solution:
    return solve_by_cuts(problem.need_program(), settings.pivot_rule, settings.notation)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, cuts = signature(settings), solution.steps
    tableaux = [tableau for cut in cuts for tableau in cut.run.tableaux]
    return (
        solution.status == "optimal"
        and len(cuts) == size["cuts"]
        and not rounding_works(size["sense"], solution.details.start.x, solution)
        and all(map(_is_plain, cuts))
        and planting.is_hand_sized(tableaux, size["denominator"], 300)
        and not any(map(planting.zero_costs, tableaux))
    )


def _is_plain(cut: GomoryCut) -> bool:
    """One row gives the cut, and one pivot the next optimum."""
    return (
        len(cut.before.sources("largest-fraction")) == 1
        and len(cut.run.tableaux) == 2
        and len(allowed_dual_pivots(cut.run.tableaux[0], "free")) == 1
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, cuts, start = problem.need_program(), solution.steps, solution.details.start
    mistakes = relaxation_mistakes(program, start and start.x)
    if not cuts:
        return trees.optimum_questions(program, solution, (50, 50), False, mistakes=mistakes)
    work = CutWork(program, start, settings)
    follows = _from_last_cut("point"), _from_last_cut("value")
    unique = not planting.zero_costs(cuts[-1].run.last)
    return [
        work.cuts(cuts, 40),
        work.tableaux(cuts[0], 20),
        *trees.optimum_questions(program, solution, (20, 20), unique, follows, mistakes),
    ]


def _from_last_cut(field: str) -> tuple[Follows, ...]:
    def read(work: Work) -> Any:
        last = work["cuts"][-1]
        if last["point"] is None or any(value % 1 for value in last["point"]):
            raise ValueError("the last optimum is not integer")
        return last[field]

    return (Follows(("cuts",), read),)


def misfit(problem: Problem) -> str | None:
    if reason := integer_misfit(problem):
        return reason
    program = problem.need_program()
    if program.integers != set(program.variables):
        return "its variables are not all integer"
    return None if set(program.signs) == {">=0"} else "its variables are not all non-negative"


FAMILY = Family(
    id="gomory",
    title="Gomory cuts",
    cases=("pure",),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={
        "sense": trees.SENSE,
        "source": Option(
            "Row that gives each cut", ("largest-fraction", "free"), "largest-fraction"
        ),
    },
)
