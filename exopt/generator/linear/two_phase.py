"""The two-phase method: a feasible basis from artificial variables, then the optimum."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from exopt.core.checks import Follows, Pivot, Predictable, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, NumberKind
from exopt.core.numbers import Exact
from exopt.core.problem import Problem
from exopt.core.tableau import Tableau
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.linear.mixed_programs import SENSE, draw_mixed, draw_redundant
from exopt.generator.linear.tableau_questions import (
    FinalValues,
    primal_pivots,
    tableaux_question,
    unpriced,
)
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.lp import SimplexDetails, solve_lp
from exopt.solvers.pivoting import gains, unbounded_columns
from exopt.solvers.simplex import Run, pivot_steps
from exopt.solvers.two_phase import ArtificialExit, artificial_costs, exit_pivots, phase_two_start

_COLUMNS = ("variables", "constraints", "artificials", "equalities", "phase_one", "phase_two")
SIZES = {
    "feasible": ((2, 3, 1, 0, 1, 1), (2, 3, 2, 0, 2, 1), (3, 3, 2, 1, 3, 1)),
    "infeasible": ((2, 3, 1, 0, 1, 0), (2, 3, 2, 0, 2, 0), (3, 3, 2, 1, 2, 0)),
    "redundant-row": ((3, 3, 3, 3, 2, 1), (4, 3, 3, 3, 2, 1), (4, 4, 3, 3, 3, 1)),
}


def signature(settings: Settings) -> dict[str, Any]:
    """`phase_one` and `phase_two` count pivots."""
    size = dict(zip(_COLUMNS, SIZES[settings.case or "feasible"][settings.level - 1], strict=True))
    bounds = {"denominator": 12 if settings.level == 3 else 6, "entry": 60 * settings.level}
    return size | bounds | {"sense": settings.options["sense"]}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)
    if settings.case == "redundant-row":
        program = draw_redundant(rng, size)
    else:
        program = draw_mixed(rng, size, feasible=settings.case == "feasible")
    return None if program is None else Problem(program)


def solve(problem: Problem, settings: Settings) -> Solution:
    return solve_lp(problem.need_program(), True, settings.pivot_rule, settings.notation)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, first, run = signature(settings), solution.details.phase_one, solution.details.run
    second = run.tableaux if run else ()
    if (len(first.tableaux) - 1, len(second[1:])) != (size["phase_one"], size["phase_two"]):
        return False
    # A redundant row always ties with another, and leaves its artificial variable at zero.
    plain = [run] if settings.case == "redundant-row" else [first, *filter(None, [run])]
    return (
        solution.status == ("infeasible" if settings.case == "infeasible" else "optimal")
        and planting.is_hand_sized((*first.tableaux, *second), size["denominator"], size["entry"])
        and all(planting.has_no_tie(step) for part in plain for step in pivot_steps(part.steps))
        and not any(planting.zero_values(t) for part in plain for t in part.tableaux)
        and not any(map(planting.zero_costs, second))
        and not any(isinstance(step, ArtificialExit) for step in solution.steps)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: SimplexDetails = solution.details
    form, first, run = details.form, details.phase_one, details.run
    kind = ChoiceKind(("optimal", "infeasible", "unbounded"))
    if first and not run and len(settings.cases) < 2:
        w = first.last.value
        least = (Follows(("phase1",), _least_w),)
        return [
            _phase_one(form, first, solution, settings, 60),
            Question(
                "w", NumberKind(), w, 30, follows=least, mistakes=(Predictable("minus-w", -w),)
            ),
            Question("status", kind, solution.status, 10),
        ]
    final = FinalValues(form, solution, run.last if run else None, "phase2")
    follows = (Follows(("phase2",), partial(_status_read, final)),)
    duals = [final.y(10, settings)] if form.slacks else []
    return [
        *([_phase_one(form, first, solution, settings, 30)] if first else []),
        _phase_two(details, settings, 30 if first else 60),
        Question("status", kind, solution.status, 5, follows=follows),
        final.x(15 if duals else 25),
        final.z(10),
        *duals,
    ]


def _phase_one(
    form: EqualityForm, run: Run, solution: Solution, settings: Settings, points: int
) -> Question:
    exits = (step.result for step in solution.steps if isinstance(step, ArtificialExit))
    plain, costs = (
        primal_pivots(run.tableaux[0], "min", settings.pivot_rule),
        artificial_costs(form),
    )

    def exits_of(tableau: Tableau) -> list[Pivot]:
        return [] if tableau.value else exit_pivots(form, tableau)

    check = replace(
        plain,
        legal=lambda tableau: [*plain.legal(tableau), *exits_of(tableau)],
        allowed=lambda tableau: [*plain.allowed(tableau), *exits_of(tableau)],
        finished=lambda tableau: not tableau.value or plain.finished(tableau),
        wrong_starts=(*plain.wrong_starts, unpriced(costs)),
    )
    return tableaux_question(
        "phase1", (*run.tableaux, *exits), check, settings, points, costs[:-1], "w"
    )


def _phase_two(details: SimplexDetails, settings: Settings, points: int) -> Question:
    """Without a feasible basis there is no tableau to give, and the right answer is blank."""
    form, run = details.form, details.run
    ended = run.tableaux[0] if run else _without_artificials(form)
    plain = primal_pivots(ended, form.program.sense, settings.pivot_rule)
    objective = form.tableau().objective
    costs = objective[: len(ended.columns)]

    def after_own(work: Work) -> Tableau | None:
        last = work["phase1"][-1]
        return None if _least_w(work) else phase_two_start(form, last)[-1].tableau

    check = replace(
        plain,
        start_follows=Follows(("phase1",), after_own) if details.phase_one else None,
        wrong_starts=(*plain.wrong_starts, unpriced((*costs, objective[-1]))),
    )
    return tableaux_question("phase2", run.tableaux if run else (), check, settings, points, costs)


def _without_artificials(form: EqualityForm) -> Tableau:
    """Only gives the answer grid the shape that it has when the program is feasible."""
    whole = form.tableau()
    width = sum(name not in form.artificials for name in whole.columns)
    lines = [[*line[:width], *line[-2:]] for line in whole.lines]
    return Tableau.from_lines(whole.columns[:width], whole.basis, lines)


def _least_w(work: Work) -> Exact:
    last = work["phase1"][-1]
    if last.value and gains(last, "min"):
        raise ValueError("phase I is not over")
    return last.value


def _status_read(final: FinalValues, work: Work) -> str:
    if unbounded_columns(work["phase2"][-1], final.form.program.sense):
        return "unbounded"
    final.optimal_tableau(work)
    return "optimal"


FAMILY = Family(
    id="two-phase",
    title="Two-phase simplex method",
    cases=tuple(SIZES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=linear_misfit,
    options={"sense": SENSE},
)
