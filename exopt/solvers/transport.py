"""The transport simplex, or method of potentials.

A basis is a tree of m + n − 1 cells. Its potentials solve u_i + v_j = c_ij on those cells, with
u_1 = 0. A cell whose reduced cost c_ij − u_i − v_j is negative closes one cycle with the tree,
round which θ units are moved (Dantzig, Linear Programming and Extensions, chapter 14).

>>> from exopt.solvers.transport_start import allocate
>>> table = TransportTable(((4, 1), (2, 3)), (5, 7), (8, 4))
>>> [step.cost for step in improve(table, allocate(table, "north-west"))]
[38, 22]
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from exopt.core.numbers import Exact
from exopt.solvers.transport_start import Cell, Grid, Shipment, TransportTable, plan_of


@dataclass(frozen=True)
class TransportStart:
    method: str
    shipments: tuple[Shipment, ...]
    plan: Grid
    cost: Exact


@dataclass(frozen=True)
class TransportIteration:
    """The test of one plan and, unless it is optimal, the move to the next."""

    plan: Grid
    basis: tuple[Cell, ...]  # in an order in which each cell gives one more potential
    cost: Exact
    u: tuple[Exact, ...]
    v: tuple[Exact, ...]
    reduced: Grid
    rule: str  # dantzig or bland
    cycle: tuple[Cell, ...] = ()  # from the entering cell; the cells gain and lose in turn
    theta: Exact | None = None
    leaving: Cell | None = None


def cell_name(table: TransportTable, cell: Cell) -> str:
    wide = max(len(table.supply), len(table.demand)) > 9
    return f"x{cell[0] + 1}{'_' * wide}{cell[1] + 1}"


def support(plan: Grid) -> list[Cell]:
    return [(i, j) for i, row in enumerate(plan) for j, amount in enumerate(row) if amount]


def forest(cells: Iterable[Cell]) -> list[Cell]:
    """The cells that close no cycle with those kept before them."""
    parent: dict[int, int] = {}
    kept = []
    for i, j in cells:
        a, b = i, ~j
        while a in parent or b in parent:
            a, b = parent.get(a, a), parent.get(b, b)
        if a != b:
            parent[a] = b
            kept.append((i, j))
    return kept


def potentials(
    table: TransportTable, tree: Collection[Cell]
) -> tuple[tuple[Exact, ...], tuple[Exact, ...], tuple[Cell, ...]]:
    """u, v, and the cells of a spanning tree in the order in which they gave them."""
    u: dict[int, Exact] = {0: 0 * table.costs[0][0]}
    v: dict[int, Exact] = {}
    order, pending = [], sorted(tree)
    while ready := [(i, j) for i, j in pending if i in u or j in v]:
        i, j = ready[0]
        if i in u:
            v[j] = table.costs[i][j] - u[i]
        else:
            u[i] = table.costs[i][j] - v[j]
        order.append((i, j))
        pending.remove((i, j))
    rows, columns = range(len(table.supply)), range(len(table.demand))
    return tuple(u[i] for i in rows), tuple(v[j] for j in columns), tuple(order)


def reduced_costs(costs: Grid, u: Sequence[Exact], v: Sequence[Exact]) -> Grid:
    return tuple(tuple(c - u[i] - v[j] for j, c in enumerate(row)) for i, row in enumerate(costs))


def entering_cells(reduced: Grid, rule: str) -> list[Cell]:
    """Those that the rule allows, the preferred one first."""
    negative = [(d, (i, j)) for i, row in enumerate(reduced) for j, d in enumerate(row) if d < 0]
    if rule == "bland":
        return [cell for _, cell in negative[:1]]
    negative.sort()
    return [cell for d, cell in negative if rule == "free" or d == negative[0][0]]


def cycles(cells: Collection[Cell], entering: Cell) -> Iterator[tuple[Cell, ...]]:
    """Those through `entering` that turn only at these cells. A tree has exactly one."""
    paths: list[tuple[Cell, ...]] = [(entering,)]
    while paths:
        path = paths.pop()
        moving = len(path) % 2  # the coordinate that changes: along a row first
        visited = {cell[moving] for cell in path}
        for cell in cells:
            if cell[1 - moving] != path[-1][1 - moving] or cell == entering:
                continue
            if moving and cell[1] == entering[1]:
                yield (*path, cell)
            elif cell[moving] not in visited:
                paths.append((*path, cell))


def shifted(plan: Grid, cycle: Sequence[Cell], theta: Exact) -> Grid:
    rows = [list(row) for row in plan]
    for index, (i, j) in enumerate(cycle):
        rows[i][j] += -theta if index % 2 else theta
    return tuple(map(tuple, rows))


def improve(
    table: TransportTable, shipments: Sequence[Shipment], rule: str = "dantzig"
) -> Iterator[TransportIteration]:
    """Should a basis come back, Bland's rule takes over, and it cannot cycle."""
    plan, basis = plan_of(table, shipments), frozenset(step.cell for step in shipments)
    rule, seen = "bland" if rule == "bland" else "dantzig", set()
    while True:
        rule = "bland" if basis in seen else rule
        seen.add(basis)
        u, v, order = potentials(table, basis)
        reduced = reduced_costs(table.costs, u, v)
        test = (plan, order, table.cost(plan), u, v, reduced, rule)
        if not (candidates := entering_cells(reduced, rule)):
            yield TransportIteration(*test)
            return
        cycle = next(cycles(order, candidates[0]))
        theta, leaving = min((plan[i][j], (i, j)) for i, j in cycle[1::2])
        yield TransportIteration(*test, cycle, theta, leaving)
        plan, basis = shifted(plan, cycle, theta), basis - {leaving} | {cycle[0]}
