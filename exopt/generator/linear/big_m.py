"""The big-M method: tableaux whose objective row holds entries such as −80 − 11M."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from exopt.core.checks import Follows, Replayed, Satisfies, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind
from exopt.core.numbers import Vector
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.linear.mixed_programs import SENSE, draw_mixed
from exopt.generator.linear.tableau_questions import (
    FinalValues,
    primal_pivots,
    reachable,
    tableaux_question,
    unpriced,
)
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.big_m import artificial_total, is_conclusive, penalised_costs, solve_big_m
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.pivoting import gains, level_pivots, priced_out
from exopt.solvers.simplex import pivot_steps

LEVELS = {
    1: {"variables": 2, "artificials": 1, "equalities": 0, "pivots": 2, "denominator": 6},
    2: {"variables": 3, "artificials": 2, "equalities": 1, "pivots": 2, "denominator": 6},
    3: {"variables": 3, "artificials": 2, "equalities": 0, "pivots": 3, "denominator": 12},
}


def signature(settings: Settings) -> dict[str, Any]:
    shared = {"constraints": 3, "entry": 60 * settings.level, "sense": settings.options["sense"]}
    return LEVELS[settings.level] | shared | {"ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    program = draw_mixed(rng, signature(settings), feasible=settings.case == "feasible")
    return None if program is None else Problem(program)


def solve(problem: Problem, settings: Settings) -> Solution:
    return solve_big_m(problem.need_program(), settings.pivot_rule, settings.notation)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, run = signature(settings), solution.details.run
    return (
        len(run.tableaux) == size["pivots"] + 1
        and solution.status == ("optimal" if settings.case == "feasible" else "infeasible")
        and not gains(run.last, size["sense"])
        and planting.is_hand_sized(run.tableaux, size["denominator"], size["entry"])
        and all(map(planting.has_no_tie, pivot_steps(run.steps)))
        and not any(planting.zero_values(t) or planting.zero_costs(t) for t in run.tableaux)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    form, run = solution.details.form, solution.details.run
    sense = form.program.sense
    costs = penalised_costs(form, sense)
    rewarded = penalised_costs(form, "min" if sense == "max" else "max")
    plain = primal_pivots(run.tableaux[0], sense, settings.pivot_rule)
    wrong_sign = Replayed("penalty-sign", lambda start: priced_out(start, rewarded))
    check = replace(
        plain,
        # Beside an unbounded column that settles nothing, the rule gives way.
        allowed=lambda tableau: plain.allowed(tableau) or plain.legal(tableau),
        finished=partial(is_conclusive, form),
        wrong_starts=(*plain.wrong_starts, unpriced(costs), wrong_sign),
    )
    final = FinalValues(form, solution, run.last)
    x = final.x(20)
    if solution.x is None:
        found = [*reachable(run.last, level_pivots), *reachable(check.start, check.legal)]
        ends = tuple({final.point(t): None for t in found if check.finished(t)})
        x = replace(x, answer=ends[0], check=Satisfies(ends.__contains__, ends[1:], complete=True))
    kind = ChoiceKind(("optimal", "infeasible", "unbounded"))
    read = (Follows(("tableaux",), partial(_status_read, form)),)
    return [
        tableaux_question("tableaux", run.tableaux, check, settings, 60, costs[:-1]),
        Question("status", kind, solution.status, 8, follows=read),
        replace(x, follows=(Follows(("tableaux",), partial(_point_read, form)),)),
        final.z(12),
    ]


def _last(form: EqualityForm, work: Work) -> Tableau:
    last: Tableau = work["tableaux"][-1]
    if not is_conclusive(form, last) or min(last.basic_solution().values()) < 0:
        raise ValueError("the method is not over")
    return last


def _status_read(form: EqualityForm, work: Work) -> str:
    last = _last(form, work)
    if artificial_total(form, last):
        return "infeasible"
    return "unbounded" if gains(last, form.program.sense) else "optimal"


def _point_read(form: EqualityForm, work: Work) -> Vector:
    return form.point(_last(form, work).basic_solution())


FAMILY = Family(
    id="big-m",
    title="Big-M method",
    cases=("feasible", "infeasible"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=linear_misfit,
    options={"sense": SENSE},
)
