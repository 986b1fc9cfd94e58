"""The dual simplex method, from the slack basis or after a constraint joins an optimal tableau."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exopt.core.checks import Follows, Pivots, Predictable, Replayed, Work
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind
from exopt.core.problem import Problem
from exopt.core.program import Program, Relation
from exopt.core.tableau import Tableau
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.linear.tableau_questions import FinalValues, tableaux_question
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.certificates.linear import Infeasible
from exopt.solvers.dual_simplex import (
    InfeasibleRow,
    allowed_dual_pivots,
    dual_simplex,
    is_dual_final,
    legal_dual_pivots,
    negative_rows,
)
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.lp import read_solution, solve_lp
from exopt.solvers.pivoting import at_basis, gains
from exopt.solvers.simplex import Run
from exopt.solvers.two_phase import row_weights

_SIZES = ("variables", "constraints", "pivots", "denominator")
LEVELS = {1: (2, 3, 2, 6), 2: (3, 3, 2, 6), 3: (3, 4, 3, 12)}
ADDED_LEVELS = {1: (2, 3, 1, 6), 2: (3, 4, 1, 6), 3: (3, 3, 2, 12)}


@dataclass(frozen=True)
class Details:
    form: EqualityForm
    run: Run
    # With `@added = "last"`: the program without its last constraint, and its optimal tableau.
    base: Program | None = None
    optimum: Tableau | None = None


def signature(settings: Settings) -> dict[str, Any]:
    levels = ADDED_LEVELS if settings.case == "added-constraint" else LEVELS
    return {**dict(zip(_SIZES, levels[settings.level], strict=True)), "ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """An optimum planted under all rows but one; that one then admits it, or cuts it off."""
    size = signature(settings)
    m, n = size["constraints"] - 1, size["variables"]
    A = planting.random_rows(rng, m + 1, n, planting.POSITIVE)
    x, y = planting.sparse(rng, n, min(m, n), 6), planting.sparse(rng, m, min(m, n), 3)
    if not planting.has_distinct_rows(A):
        return None
    c, b = planting.planted_data(rng, A[:m], x, y)
    margin = rng.integer(1, 4) * (1 if settings.case == "feasible" else -1)
    b.append(planting.times(A[m:], x)[0] + margin)
    if min(*b, *c) <= 0:
        return None
    if settings.case == "added-constraint":
        return Problem(Program.linear("max", c, A, b), {"added": "last"})
    # Minimising, a variable that stays at zero costs more than its price, not less.
    prices = planting.times(zip(*A[:m], strict=True), y)
    c = [2 * price - cost for price, cost in zip(prices, c, strict=True)]
    relations: list[Relation] = ["<=" if i == m else ">=" for i in range(m + 1)]
    rows, relations, b = map(
        list, zip(*rng.shuffled(zip(A, relations, b, strict=True)), strict=True)
    )
    return Problem(Program.linear("min", c, rows, b, relations))


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    form = equality_form(program, settings.notation, slack_basis=True)
    start, base, optimum = form.tableau(), None, None
    if "added" in problem.data:
        base = replace(program, constraints=program.constraints[:-1])
        first = solve_lp(base, notation=settings.notation)
        if first.status != "optimal":
            raise InputError(
                f"without its last constraint the program is {first.status}, so there is no "
                "optimal tableau to add it to; use 'two-phase'"
            )
        optimum = first.details.run.last
        start = at_basis(start, (*optimum.basis, start.basis[-1])) or start
    run = dual_simplex(start, program.sense, settings.pivot_rule)
    details, end = Details(form, run, base, optimum), run.steps[-1]
    if not isinstance(end, InfeasibleRow):
        return read_solution(form, end, run.steps, details)
    # The row that cannot hold is a sum of the first rows, whose weights lie under their slacks.
    y = row_weights(form, run.last, end.row)
    return Solution("infeasible", run.steps, Infeasible(y), details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, tableaux = signature(settings), solution.details.run.tableaux
    return (
        len(tableaux) == size["pivots"] + 1
        and (solution.status == "infeasible") == (settings.case == "infeasible")
        and planting.is_hand_sized(tableaux, size["denominator"], 200)
        and not any(planting.zero_costs(t) or planting.zero_values(t) for t in tableaux)
        and not any(map(is_dual_final, tableaux[:-1]))
        and all(len(allowed_dual_pivots(t, "dantzig")) == 1 for t in tableaux[:-1])
    )


def _status_read(work: Work) -> str:
    last = work["tableaux"][-1]
    if not is_dual_final(last):
        raise ValueError("the method has not ended")
    return "infeasible" if negative_rows(last) else "optimal"


def _surplus_kept(form: EqualityForm, start: Tableau) -> Tableau:
    """Only the slack and the right-hand side of a ≥ row get their sign changed."""
    count = len(form.parts)
    rows = zip(start.rows, form.flips, strict=True)
    return replace(start, rows=tuple((*(f * a for a in r[:count]), *r[count:]) for r, f in rows))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    form, run = solution.details.form, solution.details.run
    unflipped = solution.details.base is None and -1 in form.flips
    check = Pivots(
        run.tableaux[0],
        form.program.sense,
        legal=legal_dual_pivots,
        allowed=partial(allowed_dual_pivots, rule=settings.pivot_rule),
        finished=is_dual_final,
        dual=True,
        wrong_starts=(Replayed("row-half-negated", partial(_surplus_kept, form)),) * unflipped,
    )
    costs = form.tableau().objective[:-1]
    tableaux = tableaux_question("tableaux", run.tableaux, check, settings, 60, costs)
    final = FinalValues(form, solution, run.last)
    if "infeasible" not in settings.cases and solution.status == "optimal":
        return [tableaux, final.x(15), final.z(10), final.y(15, settings)]
    confused = (Predictable("infeasible-for-unbounded", "unbounded"),) * (solution.x is None)
    kind, follows = (
        ChoiceKind(("optimal", "infeasible", "unbounded")),
        Follows(("tableaux",), _status_read),
    )
    status = Question("status", kind, solution.status, 10, follows=(follows,), mistakes=confused)
    return [tableaux, status, final.x(10), final.z(10), final.y(10, settings)]


def misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    program = problem.need_program()
    if not program.constraints or "=" in program.relations:
        return "its constraints must all be inequalities, and there must be one"
    if "added" in problem.data:
        return None if problem.data["added"] == "last" else "'added' can only be \"last\""
    if gains(equality_form(program, slack_basis=True).tableau(), program.sense):
        return "its costs do not have the optimal sign at the origin"
    return None


FAMILY = Family(
    id="dual-simplex",
    title="Dual simplex method",
    cases=("feasible", "infeasible", "added-constraint"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    mixed=("feasible", "infeasible"),
)
