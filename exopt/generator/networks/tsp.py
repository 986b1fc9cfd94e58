"""The travelling salesman: the assignment bound, its subtours, the tree and the best tour."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import Equal, Facts, Follows, Predictable, Recognised, Satisfies, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, NumberKind, PathKind
from exopt.core.numbers import ZERO, matrix, vector
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.family import Family
from exopt.generator.integer import trees
from exopt.generator.seeding import Random
from exopt.solvers.tree_search import has_size
from exopt.solvers.tsp import TourSearch, arcs_of, cycles, solve_tour

LEVELS = {
    1: {"cities": 4, "nodes": 3, "cost": 20},
    2: {"cities": 5, "nodes": 3, "cost": 30},
    3: {"cities": 6, "nodes": 5, "cost": 40},
}
MOST_CITIES = 40
# How people write that there is no arc.
_NO_ARC = {"", "-", "–", "—", "x", "m", "inf", "+inf", "∞", "+∞", "none"}


def signature(settings: Settings) -> dict[str, Any]:
    return {**LEVELS[settings.level], **settings.options, "ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Costs are potentials plus a margin that is zero on the subtours of the first relaxation."""
    size = signature(settings)
    count, scale = size["cities"], size["cost"] // 4
    cities = rng.shuffled(range(count))
    loops = [cities[:2], cities[2:]] if count < 6 else [cities[:2], cities[2:4], cities[4:]]
    planted = {arc for loop in loops for arc in arcs_of(loop)}
    u, v = rng.integers(1, scale, count), rng.integers(0, scale, count)
    costs: Any = [
        [
            0 if i == j else u[i] + v[j] + (0 if (i, j) in planted else rng.integer(1, 2 * scale))
            for j in range(count)
        ]
        for i in range(count)
    ]
    # On plain integers, trying the tree costs a fraction of what solving does.
    fits = has_size(TourSearch(costs, order=size["order"]), size["nodes"])
    return Problem(data={"costs": matrix(costs)}) if fits else None


def solve(problem: Problem, settings: Settings) -> Solution:
    table = problem.data["costs"]
    missing = frozenset(
        (i, j) for i, row in enumerate(table) for j, cost in enumerate(row) if isinstance(cost, str)
    )
    costs = matrix(
        [ZERO if i == j or (i, j) in missing else cost for j, cost in enumerate(row)]
        for i, row in enumerate(table)
    )
    return solve_tour(TourSearch(costs, missing, order=settings.options["order"]))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    search, nodes = solution.details.search, solution.details.nodes
    return (
        len(nodes) == signature(settings)["nodes"]
        and trees.is_clear_cut(search, nodes)
        and all(node.x is not None and search.has_one_optimum(node.bounds) for node in nodes)
        and [node.value for node in nodes].count(solution.value) == 1
        and len(search.assign(()).covers) <= 2
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    search, nodes, tour = solution.details.search, solution.details.nodes, solution.details.tour
    count = len(search.costs)
    tree = [trees.tree_question(search, nodes, indexed("s", count), 60)] if nodes else []
    points = 20 if nodes else 50
    if tour is None or solution.value is None:
        kind = ChoiceKind(("optimal", "infeasible"))
        return [*tree, Question("status", kind, solution.status, 2 * points)]
    own_tour = (Follows(("tree",), partial(_tour_read, search)),) if nodes else ()
    own_length = trees.from_best_leaf(search, "value") if nodes else ()
    # A tour is written from any city, with or without the return to it.
    check = Satisfies(lambda path: _length(search, path) == solution.value)
    reversal = Recognised("tour-reversed", partial(_reversed, search, solution.value))
    cities = PathKind(indexed("", count))
    wrong = (
        Predictable("subtours-kept", search.relax(()).value),
        Predictable("return-forgotten", solution.value - search.costs[tour[-1]][tour[0]]),
    )
    mistakes = tuple(mistake for mistake in wrong if mistake.value != solution.value)
    return [
        *tree,
        Question("tour", cities, _path(tour), points, check, own_tour, (reversal,)),
        Question("z", NumberKind(), solution.value, points, Equal(), own_length, mistakes),
    ]


def _path(tour: Sequence[int]) -> tuple[str, ...]:
    return tuple(str(city + 1) for city in (*tour, tour[0]))


def _tour_read(search: TourSearch, work: Work) -> tuple[str, ...]:
    (tour,) = cycles(trees.best_leaf(search, work)["point"])
    return _path(tour)


def _length(search: TourSearch, path: Sequence[str]) -> Fraction | None:
    cities = [int(city) - 1 for city in (path[:-1] if path[:1] == path[-1:] else path)]
    if sorted(cities) != list(range(len(search.costs))):
        return None
    x = vector(j + 1 for _, j in sorted(arcs_of(cities)))
    return search.value(x) if search.admits((), x) else None


def _reversed(search: TourSearch, best: Fraction, work: Work, path: Sequence[str]) -> Facts:
    return {"length": _length(search, path)} if _length(search, path[::-1]) == best else None


def misfit(problem: Problem) -> str | None:
    table = problem.data.get("costs")
    if problem.program is not None or not isinstance(table, tuple):
        return "it has no table 'costs'"
    if not all(isinstance(row, tuple) and len(row) == len(table) for row in table):
        return "'costs' is not square, with one row and one column for each city"
    if not 3 <= len(table) <= MOST_CITIES:
        return f"it has {len(table)} cities, outside the limits of 3 to {MOST_CITIES}"
    for cost in (cost for row in table for cost in row if not isinstance(cost, Fraction)):
        if not isinstance(cost, str) or cost.strip().lower() not in _NO_ARC:
            return f'the cost {cost!r} is neither a number nor "-", which stands for no arc'
    return "a tour is minimised" if problem.data.get("sense", "min") != "min" else None


FAMILY = Family(
    id="tsp",
    title="Travelling salesman",
    cases=("asymmetric",),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"order": trees.ORDER},
)
