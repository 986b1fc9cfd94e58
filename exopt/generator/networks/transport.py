"""The transport problem: a starting plan, then potentials and cycles down to the optimum."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import matrix, vector
from exopt.core.problem import Problem
from exopt.generator.family import Family, Option
from exopt.generator.misfits import table_misfit
from exopt.generator.networks.transport_questions import Details, pose
from exopt.generator.seeding import Random
from exopt.solvers.certificates.transport import PlanAndPotentials
from exopt.solvers.transport import (
    TransportIteration,
    TransportStart,
    cell_name,
    entering_cells,
    forest,
    improve,
    support,
)
from exopt.solvers.transport_start import METHODS, Shipment, TransportTable, allocate, balanced

MOST_LINES = 25
LARGEST_COST = 20
# Sizes count the dummy line, so that an answer's shape does not tell whether there is one.
LEVELS = {
    1: {"rows": 3, "columns": 3, "improvements": 1, "start": "north-west"},
    2: {"rows": 3, "columns": 4, "improvements": 2, "start": "least-cost"},
    3: {"rows": 4, "columns": 4, "improvements": 2, "start": "balas-hammer"},
}


def signature(settings: Settings) -> dict[str, Any]:
    size: dict[str, Any] = dict(LEVELS[settings.level])
    size["start"] = settings.options.get("start") or size["start"]
    if size["start"] == "balas-hammer" and settings.level == 2:
        # On so small a table, that method seldom starts two moves away from the optimum.
        size["improvements"] = 1
    return size | {"entry": LARGEST_COST, "ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Tried in integers, which are ten times quicker than fractions, until the run is right."""
    size = signature(settings)
    dummy = rng.choice(("row", "column")) if settings.case == "unbalanced" else None
    for _ in range(200):
        supply, demand = _quantities(rng, size["rows"], size["columns"], settings.case)
        supply, demand = (
            supply[: -1 if dummy == "row" else None],
            demand[: -1 if dummy == "column" else None],
        )
        costs = tuple(tuple(rng.integers(1, LARGEST_COST, len(demand))) for _ in supply)
        table = balanced(costs, supply, demand)
        shipments = allocate(table, size["start"])
        if _starts_well(shipments, settings):
            run = improve(table, shipments, settings.pivot_rule)
            if _runs_well(list(islice(run, size["improvements"] + 2)), settings):
                entries = {"supply": vector(supply), "demand": vector(demand)}
                return Problem(data={"costs": matrix(costs), **entries})
    return None


def _quantities(rng: Random, m: int, n: int, case: str | None) -> tuple[list[int], list[int]]:
    """The margins of a plan on a tree. One cell fewer splits it, which invites degeneracy."""
    cells = forest(rng.shuffled((i, j) for i in range(m) for j in range(n)))
    unit = rng.choice((1, 5, 10))
    supply, demand = [0] * m, [0] * n
    for index, (i, j) in enumerate(cells):
        if not (case == "degenerate" and index == len(cells) - 1 and supply[i] and demand[j]):
            amount = unit * rng.integer(1, 12)
            supply[i] += amount
            demand[j] += amount
    return supply, demand


def _starts_well(shipments: Sequence[Shipment], settings: Settings) -> bool:
    empty = sum(not step.amount for step in shipments)
    # The cells of a dummy line all cost the same: there the least-cost method cannot but tie.
    forced = settings.case == "unbalanced" and signature(settings)["start"] == "least-cost"
    checked = shipments[1:] if forced else shipments
    return empty == (settings.case == "degenerate") and not any(step.tied for step in checked)


def _runs_well(run: Sequence[TransportIteration], settings: Settings) -> bool:
    last = run[-1]
    return (
        len(run) == signature(settings)["improvements"] + 1
        and not last.cycle
        and all(len(entering_cells(step.reduced, step.rule)) == 1 for step in run[:-1])
        and run[0].cost != last.cost
        # The optimum is the only one.
        and len(support(last.reduced)) == len(last.u) * len(last.v) - len(last.basis)
        and (
            settings.case == "degenerate" or all(len(support(s.plan)) == len(s.basis) for s in run)
        )
    )


def read_table(problem: Problem) -> TransportTable:
    costs = problem.matrix("costs")
    if max(len(costs), len(costs[0])) > MOST_LINES:
        raise InputError(f"'costs' may have at most {MOST_LINES} rows and {MOST_LINES} columns")
    supply, demand = problem.vector("supply", len(costs)), problem.vector("demand", len(costs[0]))
    for name, values in (("supply", supply), ("demand", demand)):
        if min(values) < 0:
            raise InputError(f"'{name}' holds {min(values)}; a quantity cannot be negative")
    return balanced(costs, supply, demand)


def solve(problem: Problem, settings: Settings) -> Solution:
    table, method = read_table(problem), signature(settings)["start"]
    shipments = allocate(table, method)
    run = tuple(improve(table, shipments, settings.pivot_rule))
    start, last = TransportStart(method, shipments, run[0].plan, run[0].cost), run[-1]
    m, n = len(problem.vector("supply")), len(problem.vector("demand"))
    x = {cell_name(table, (i, j)): last.plan[i][j] for i in range(m) for j in range(n)}
    certificate = PlanAndPotentials(last.plan, last.u, last.v)
    details = Details(table, start, run)
    return Solution("optimal", (start, *run), certificate, last.cost, x, details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    details: Details = solution.details
    return (
        bool(details.table.dummy) == (settings.case == "unbalanced")
        and _starts_well(details.start.shipments, settings)
        and _runs_well(details.run, settings)
    )


def misfit(problem: Problem) -> str | None:
    if problem.data.get("sense", "min") != "min":
        return "its costs can only be minimised; to maximise profits, give their opposites"
    example = "costs = [[4, 1], [2, 3]], supply = [5, 7], demand = [8, 4]"
    return table_misfit(problem, ("costs", "supply", "demand"), example, ("sense",))


FAMILY = Family(
    id="transport",
    title="Transport problem",
    cases=("balanced", "unbalanced", "degenerate"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"start": Option("Method that gives the first plan", METHODS)},
)
