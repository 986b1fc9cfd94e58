"""The 0-1 knapsack: the greedy bound, then the optimum by a tree or by a table."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import (
    Follows,
    Predictable,
    Process,
    Replayed,
    Rule,
    Trail,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import Field, NumberKind, StepsKind, VectorKind
from exopt.core.numbers import ZERO, Vector, vector
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.generator.family import Family
from exopt.generator.integer import trees
from exopt.generator.integer.rounding import relaxation_mistakes
from exopt.generator.misfits import integer_misfit
from exopt.generator.seeding import Random
from exopt.solvers import knapsack
from exopt.solvers.knapsack import KnapsackDetails
from exopt.solvers.program_search import binary
from exopt.solvers.tree_search import has_size

METHODS = ("branching", "dynamic-programming")
LEVELS = {
    "branching": {
        1: {"items": 4, "nodes": 5, "weight": 8},
        2: {"items": 5, "nodes": 7, "weight": 9},
        3: {"items": 6, "nodes": 9, "weight": 12},
    },
    "dynamic-programming": {
        1: {"items": 4, "capacity": 7, "weight": 5},
        2: {"items": 5, "capacity": 9, "weight": 6},
        3: {"items": 6, "capacity": 12, "weight": 8},
    },
}
_MOST_LISTED = 8  # items, for listing every load


def signature(settings: Settings) -> dict[str, Any]:
    sizes: dict[str, Any] = LEVELS[settings.case or METHODS[0]][settings.level]
    return sizes | dict(settings.options) | {"greedy_is_optimal": False, "ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """A few items fill the sack exactly, so that those of a better ratio may be a false lead."""
    size = signature(settings)
    weights = rng.integers(2, size["weight"], size["items"])
    capacity = size.get("capacity") or sum(weights[: rng.integer(2, size["items"] - 2)])
    values = [rng.integer(2 * weight, 5 * weight) for weight in weights]
    if max(weights) >= capacity or len(set(weights)) < len(weights) - 1:
        return None
    items = {Fraction(v, p): (v, p) for v, p in zip(values, weights, strict=True)}
    greedy, room = 0, capacity
    for _, (value, weight) in sorted(items.items(), reverse=True):
        if weight <= room:
            greedy, room = greedy + value, room - weight
    best, second, *_ = _worths(values, weights, capacity)
    if len(items) < len(weights) or best in (greedy, second):
        return None
    c, row = zip(*rng.shuffled(items.values()), strict=True)
    program = binary(Program.linear("max", c, [row], [capacity]))
    search = knapsack.KnapsackSearch(program, order=size["order"], known=Fraction(greedy))
    if "nodes" in size and not has_size(search, size["nodes"]):
        return None
    return Problem(program, {"method": settings.case})


def solve(problem: Problem, settings: Settings) -> Solution:
    if problem.word("method", METHODS) == "branching":
        return knapsack.solve_by_branching(problem.need_program(), settings.options["order"])
    return knapsack.solve_by_table(problem.need_program())


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    details = solution.details
    return (
        len(details.nodes) == signature(settings).get("nodes", 0)
        and details.search.known < solution.value < details.root.value
        and trees.is_clear_cut(details.search, details.nodes)
        and _is_unique(problem.need_program())
    )


def _worths(values: Sequence[Any], weights: Sequence[Any], capacity: Any) -> list[Any]:
    """The value of every load that fits, the best first."""
    loads = [(0, 0)]
    for value, weight in zip(values, weights, strict=True):
        loads += [(v + value, p + weight) for v, p in loads if p + weight <= capacity]
    return sorted((value for value, _ in loads), reverse=True)


def _is_unique(program: Program) -> bool:
    if len(program.c) > _MOST_LISTED:
        return False
    best, *others = _worths(program.c, program.A[0], program.b[0])
    return best not in others


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, details = problem.need_program(), solution.details
    unique, mistakes = _is_unique(program), relaxation_mistakes(program, details.root.x)
    mistakes = (
        (Predictable("greedy-kept", details.greedy), *mistakes[0]),
        (Predictable("greedy-kept", details.search.known), *mistakes[1]),
    )
    follows: Sequence[tuple[Follows, ...]] = ((), ())
    work = []
    if details.nodes:
        work = [trees.tree_question(details.search, details.nodes, program.variables, 50)]
        follows = [trees.from_best_leaf(details.search, field) for field in ("point", "value")]
    elif details.rows:
        work = [_table_question(program, details)]
        follows = [
            (Follows(("table",), partial(_load_read, program)),),
            (Follows(("table",), lambda work: work["table"][-1]["row"][-1]),),
        ]
    points = (20, 15) if work else (45, 40)
    final = trees.optimum_questions(program, solution, points, unique, follows, mistakes)
    return [*_greedy_questions(program, details), *work, *final]


def _greedy_questions(program: Program, details: KnapsackDetails) -> list[Question]:
    search, items = details.search, range(len(program.c))
    orders = {
        "sorted-by-value": sorted(items, key=lambda item: -program.c[item]),
        "ratio-reversed": search.ranking[::-1],
        "items-not-sorted": items,
    }
    bounds = {name: search.value(knapsack.pour(program, o)) for name, o in orders.items()}
    loads = {name: search.value(knapsack.greedy(program, o)) for name, o in orders.items()}
    whole = search.value(vector(share // 1 for share in details.root.x or ()))
    bounds["fraction-left-out"] = loads["greedy-stopped"] = whole
    return [
        Question(name, NumberKind(), answer, points, mistakes=predictable(answer, wrong))
        for name, answer, points, wrong in (
            ("greedy", search.known, 5, loads),
            ("bound", details.root.value, 10, bounds),
        )
    ]


def _table_question(program: Program, details: KnapsackDetails) -> Question:
    width = int(program.b[0]) + 1

    def item(trail: Trail) -> tuple[Vector, Fraction, int]:
        k = len(trail.earlier)
        above = trail.earlier[-1]["row"] if k else (ZERO,) * width
        return above, program.c[k], int(program.A[0][k])

    mistakes = (
        Replayed("item-reused", lambda trail: _reusing(*item(trail))),
        Replayed("item-forced", lambda trail: _forcing(*item(trail))),
    )
    rule = Rule(lambda trail: [knapsack.next_row(*item(trail))], mistakes=mistakes)
    check = Process({"row": rule}, lambda steps: len(steps) >= len(program.c))
    kind = StepsKind((Field("row", VectorKind(tuple(f"w{room}" for room in range(width)))),))
    return Question("table", kind, tuple({"row": step.row} for step in details.rows), 50, check)


def _reusing(above: Vector, value: Fraction, weight: int) -> Vector:
    """Reads the row being filled instead of the one above."""
    row = list(above)
    for room in range(weight, len(row)):
        row[room] = max(row[room], value + row[room - weight])
    return tuple(row)


def _forcing(above: Vector, value: Fraction, weight: int) -> Vector:
    return (*above[:weight], *(value + rest for rest in above[:-weight]))


def _load_read(program: Program, work: Work) -> Vector:
    table = [step["row"] for step in work["table"]]
    return vector(taken for _, _, taken in reversed(knapsack.walk_back(program, table)))


def misfit(problem: Problem) -> str | None:
    if reason := integer_misfit(problem):
        return reason
    program = problem.need_program()
    if program.binaries != set(program.variables):
        return "its variables are not all binary"
    if program.sense != "max" or program.relations != ("<=",):
        return "it does not maximise under a single <= constraint"
    if min(*program.c, *program.A[0], *program.b) <= 0 or program.objective.constant:
        return "its values, weights and capacity must be positive, with no constant term"
    whole = not any(weight % 1 for weight in (*program.A[0], *program.b))
    if problem.data.get("method") == "dynamic-programming" and not whole:
        return "dynamic programming needs whole weights and a whole capacity"
    return None


FAMILY = Family(
    id="knapsack",
    title="Knapsack",
    cases=METHODS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"order": trees.ORDER},
)
