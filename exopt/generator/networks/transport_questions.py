"""The questions on a transport problem, with their carried errors and named mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from exopt.core.checks import (
    Equal,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Recognised,
    Satisfies,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import NumberKind
from exopt.core.problem import Problem
from exopt.generator.networks.transport_rules import Iterations, plan_kind
from exopt.solvers.transport import TransportIteration, TransportStart, support
from exopt.solvers.transport_start import METHODS, Grid, TransportTable, allocate, can_give, plan_of


@dataclass(frozen=True)
class Details:
    table: TransportTable
    start: TransportStart
    run: tuple[TransportIteration, ...]


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: Details = solution.details
    table = details.table

    def cost_of(name: str, work: Work) -> Any:
        if not table.admits(work[name]):
            raise ValueError("this is not a plan of this problem")
        return table.cost(work[name])

    first = (Follows(("start",), partial(cost_of, "start")),)
    last = (Follows(("iterations", "plan"), partial(cost_of, "plan")),)
    return [
        _start(details),
        Question("start-cost", NumberKind(), details.start.cost, 5, follows=first),
        Iterations(table, details.run, settings).question(50),
        _plan(details),
        Question("cost", NumberKind(), solution.value, 10, follows=last),
    ]


def margin_broken(table: TransportTable, _: Any, plan: Grid) -> Facts:
    sides = (plan, table.supply), (tuple(zip(*plan, strict=True)), table.demand)
    for axis, (lines, wanted) in enumerate(sides):
        for index, line in enumerate(lines):
            if sum(line) != wanted[index]:
                return {"axis": axis, "index": index, "total": sum(line), "wanted": wanted[index]}
    return None


def _start(details: Details) -> Question:
    table, start = details.table, details.start
    obtainable = partial(can_give, table, start.method)
    others = (plan_of(table, allocate(table, method)) for method in METHODS)

    def strays(_: Work, plan: Grid) -> Facts:
        differing = (s for s in start.shipments if plan[s.cell[0]][s.cell[1]] != s.amount)
        return next(({"shipment": shipment} for shipment in differing), None)

    mistakes: tuple[Mistake, ...] = (
        *(Predictable("other-method", plan) for plan in set(others) if not obtainable(plan)),
        Recognised("margin-broken", partial(margin_broken, table)),
        Recognised("method-not-followed", strays),
    )
    # Once a row and a column run out together, the regrets depend on which is struck out.
    stalls = start.method == "balas-hammer" and not all(step.amount for step in start.shipments)
    check = Satisfies(obtainable) if stalls or any(s.tied for s in start.shipments) else Equal()
    return Question("start", plan_kind(table), start.plan, 20, check, (), mistakes)


def _plan(details: Details) -> Question:
    table, last = details.table, details.run[-1]

    def own_plan(work: Work) -> Grid:
        steps = work["iterations"]
        plan: Grid = steps[-2]["plan"]
        if min(map(min, steps[-1]["reduced"])) < 0 or not plan:
            raise ValueError("the last plan is visibly not optimal")
        return plan

    def is_optimal(plan: Grid) -> bool:
        return table.admits(plan) and table.cost(plan) == last.cost

    def dearer(_: Work, plan: Grid) -> Facts:
        return {"cost": table.cost(plan)} if table.admits(plan) else None

    unique = len(support(last.reduced)) == len(table.cells) - len(last.basis)
    mistakes = (
        Recognised("margin-broken", partial(margin_broken, table)),
        Recognised("plan-not-optimal", dearer),
    )
    follows = (Follows(("iterations",), own_plan),)
    check = Equal() if unique else Satisfies(is_optimal)
    return Question("plan", plan_kind(table), last.plan, 15, check, follows, mistakes)
