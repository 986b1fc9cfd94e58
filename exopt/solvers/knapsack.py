"""The 0-1 knapsack, max Σ v_j x_j under Σ p_j x_j ≤ W, by branching or by dynamic programming.

The relaxation takes the items by falling ratio v_j / p_j, and a fraction of the first that does
not fit (Dantzig, 1957). The table holds F_k(w), the best value of items 1 to k within weight w:
F_k(w) = max(F_{k-1}(w), v_k + F_{k-1}(w − p_k)) (Bellman, 1957).

>>> from exopt.solvers.program_search import binary
>>> program = binary(Program.linear("max", [5, 4], [[2, 3]], [4]))
>>> KnapsackSearch(program).relax(()).value
Fraction(23, 3)
>>> [int(best) for best in fill_table(program)[-1].row]
[0, 0, 5, 5, 5]
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Vector
from exopt.core.program import Program
from exopt.solvers.branch_and_bound import NODE_LIMIT, conclude
from exopt.solvers.certificates.knapsack import ValueTable
from exopt.solvers.certificates.linear import Infeasible, Optimal
from exopt.solvers.program_search import ProgramSearch
from exopt.solvers.tree_search import (
    PRINTED_NODES,
    Bounds,
    Relaxed,
    TreeNode,
    explore,
    summarise,
)

TABLE_LIMIT = 200_000  # cells
PRINTED_CAPACITY = 20
PRINTED_ITEMS = 12


@dataclass(frozen=True)
class KnapsackRow:
    item: int
    previous: Vector
    row: Vector  # F_k(0), ..., F_k(W)


@dataclass(frozen=True)
class KnapsackDetails:
    search: "KnapsackSearch"
    root: Relaxed
    greedy: Vector
    nodes: tuple[TreeNode, ...] = ()  # the tree or the table, when it is one to print
    rows: tuple[KnapsackRow, ...] = ()
    # From the last item to the first: the item, the room left before it, whether it is taken.
    way_back: tuple[tuple[int, int, bool], ...] = ()


def greedy(program: Program, order: Sequence[int]) -> Vector:
    """Goes through the items in this order, taking each one that still fits."""
    x, room = [ZERO] * len(program.c), program.b[0]
    for item in order:
        if program.A[0][item] <= room:
            x[item], room = ONE, room - program.A[0][item]
    return tuple(x)


def pour(program: Program, order: Sequence[int], taken: Sequence[int] = ()) -> Vector:
    """After the items already `taken`, fills the room left with whole items, then a fraction."""
    weights = program.A[0]
    x = [ONE if item in taken else ZERO for item in range(len(weights))]
    room = program.b[0] - sum(weights[item] for item in taken)
    for item in order:
        x[item] = min(ONE, room / weights[item])
        room -= x[item] * weights[item]
    return tuple(x)


@dataclass(frozen=True)
class KnapsackSearch(ProgramSearch):
    @cached_property
    def ratios(self) -> Vector:
        return tuple(v / p for v, p in zip(self.program.c, self.program.A[0], strict=True))

    @cached_property
    def ranking(self) -> tuple[int, ...]:
        return tuple(sorted(range(len(self.ratios)), key=lambda item: -self.ratios[item]))

    def evaluate(self, bounds: Bounds) -> Relaxed:
        program, rows = self.program, bounds
        items = [program.variables.index(row.lhs.variables[0]) for row in rows]
        if len(set(items)) < len(rows) or any(r.relation != "=" or r.rhs**2 != r.rhs for r in rows):
            return super().evaluate(bounds)  # not a choice of items: a student's own bounds
        weights, size = program.A[0], len(program.variables)
        taken = [item for item, row in zip(items, rows, strict=True) if row.rhs]
        if sum(weights[item] for item in taken) > program.b[0]:
            y = (ONE, *[ZERO] * size, *(-weights[item] for item in items))
            return Relaxed(None, None, Infeasible(y))
        free = [item for item in self.ranking if item not in items]
        x = pour(program, free, taken)
        # The price of weight is the ratio of the first item left behind, whole or in part.
        price = next((self.ratios[item] for item in free if x[item] < 1), ZERO)
        gains = [v - price * p for v, p in zip(program.c, weights, strict=True)]
        caps = (ZERO if item in items else max(gains[item], ZERO) for item in range(size))
        return Relaxed(x, self.value(x), Optimal(x, (price, *caps, *(gains[i] for i in items))))


def _start(program: Program, order: str) -> KnapsackDetails:
    search = KnapsackSearch(program, order=order)
    first = greedy(program, search.ranking)
    return KnapsackDetails(replace(search, known=search.value(first)), search.relax(()), first)


def solve_by_branching(program: Program, order: str = "free") -> Solution:
    details = _start(program, order)
    nodes = explore(details.search, NODE_LIMIT)
    if nodes is None:
        raise InputError(
            f"the knapsack's tree reached its limit of {NODE_LIMIT} nodes; "
            'add the line @method = "dynamic-programming", or use fewer items'
        )
    details = replace(details, nodes=nodes if len(nodes) <= PRINTED_NODES else ())
    steps = details.nodes or (summarise(nodes),)
    return conclude(details.search, nodes, steps, details, details.greedy)


def next_row(previous: Vector, value: Fraction, weight: int) -> Vector:
    return tuple(
        max(best, value + previous[room - weight]) if room >= weight else best
        for room, best in enumerate(previous)
    )


def fill_table(program: Program) -> tuple[KnapsackRow, ...]:
    previous, rows = (ZERO,) * (int(program.b[0]) + 1), []
    for item, (value, weight) in enumerate(zip(program.c, program.A[0], strict=True)):
        rows.append(KnapsackRow(item, previous, next_row(previous, value, int(weight))))
        previous = rows[-1].row
    return tuple(rows)


def walk_back(program: Program, table: Sequence[Vector]) -> tuple[tuple[int, int, bool], ...]:
    """An item is taken where its row differs from the one above."""
    room, way = int(program.b[0]), []
    for item in reversed(range(len(table))):
        taken = table[item][room] != (table[item - 1][room] if item else 0)
        way.append((item, room, taken))
        room = max(0, room - int(program.A[0][item]) * taken)
    return tuple(way)


def solve_by_table(program: Program) -> Solution:
    capacity, size = program.b[0], len(program.variables)
    if capacity * size > TABLE_LIMIT:
        raise InputError(
            f"a table of {size} items by a capacity of {capacity} is over the limit of "
            f'{TABLE_LIMIT} cells; use @method = "branching"'
        )
    rows = fill_table(program)
    table = tuple(step.row for step in rows)
    way_back = walk_back(program, table)
    x = program.point(Fraction(taken) for _, _, taken in reversed(way_back))
    shown = rows if capacity <= PRINTED_CAPACITY and size <= PRINTED_ITEMS else ()
    details = replace(_start(program, "free"), rows=shown, way_back=way_back)
    return Solution("optimal", shown, ValueTable(table), table[-1][-1], x, details=details)
