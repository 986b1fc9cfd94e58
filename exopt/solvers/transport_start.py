"""Starting plans for a balanced transport problem: north-west, least cost and Balas-Hammer.

Each method picks a cell, ships all that its row and column allow, and strikes out one of the two.
The m + n − 1 cells picked form a tree, even when some carry nothing (Taha, Operations Research,
5.3.1, where Balas and Hammer's method bears Vogel's name).

>>> table = TransportTable(((1, 4), (3, 2)), (5, 7), (8, 4))
>>> [(step.cell, step.amount) for step in allocate(table, "least-cost")]
[((0, 0), 5), ((1, 1), 4), ((1, 0), 3)]
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exopt.core.numbers import Exact

METHODS = ("north-west", "least-cost", "balas-hammer")
MOST_STATES = 20_000

Cell: TypeAlias = tuple[int, int]
# Entries are Fractions, or plain integers while a problem is being drawn, for speed.
Grid: TypeAlias = tuple[tuple[Exact, ...], ...]
Left: TypeAlias = tuple[Exact | None, ...]  # what each line still holds; None once struck out


@dataclass(frozen=True)
class TransportTable:
    costs: Grid
    supply: tuple[Exact, ...]
    demand: tuple[Exact, ...]
    dummy: str | None = None  # "row" or "column": the last one was added to balance the table

    @property
    def cells(self) -> list[Cell]:
        return [(i, j) for i in range(len(self.supply)) for j in range(len(self.demand))]

    def cost(self, plan: Grid) -> Exact:
        return sum(self.costs[i][j] * plan[i][j] for i, j in self.cells)

    def admits(self, plan: Grid) -> bool:
        return (
            tuple(map(sum, plan)) == self.supply
            and tuple(map(sum, zip(*plan, strict=True))) == self.demand
            and min(map(min, plan)) >= 0
        )


@dataclass(frozen=True)
class Shipment:
    cell: Cell
    amount: Exact
    supply: Exact  # left in its row and column beforehand
    demand: Exact
    closes_row: bool
    tied: bool  # another cell had an equal claim
    regrets: tuple[Left, Left] | None  # of the rows and columns, while there is a choice


def balanced(costs: Grid, supply: Sequence[Exact], demand: Sequence[Exact]) -> TransportTable:
    excess, zero = sum(supply) - sum(demand), 0 * supply[0]
    if excess > 0:
        padded = tuple((*row, zero) for row in costs)
        return TransportTable(padded, tuple(supply), (*demand, excess), "column")
    if excess < 0:
        padded = (*costs, (zero,) * len(demand))
        return TransportTable(padded, (*supply, -excess), tuple(demand), "row")
    return TransportTable(costs, tuple(supply), tuple(demand))


def allocate(table: TransportTable, method: str) -> tuple[Shipment, ...]:
    supply: Left = table.supply
    demand: Left = table.demand
    shipments = []
    for _ in range(len(supply) + len(demand) - 1):
        cells, regrets = _claims(table.costs, supply, demand, method)
        i, j = cells[0]
        held: Exact = supply[i]
        wanted: Exact = demand[j]
        amount, rows, columns = min(held, wanted), _open(supply), _open(demand)
        closes_row = len(columns) == 1 or (held <= wanted and len(rows) > 1)
        tied = len(cells) > 1 and min(len(rows), len(columns)) > 1
        shipments.append(Shipment((i, j), amount, held, wanted, closes_row, tied, regrets))
        supply = _with(supply, i, None if closes_row else held - amount)
        demand = _with(demand, j, wanted - amount if closes_row else None)
    return tuple(shipments)


def plan_of(table: TransportTable, shipments: Sequence[Shipment]) -> Grid:
    amounts, zero = {step.cell: step.amount for step in shipments}, 0 * table.supply[0]
    columns = range(len(table.demand))
    return tuple(
        tuple(amounts.get((i, j), zero) for j in columns) for i in range(len(table.supply))
    )


def can_give(table: TransportTable, method: str, plan: Grid) -> bool:
    """Whether some way of breaking the method's ties ends in this plan."""
    pending: list[tuple[Left, Left]] = [(table.supply, table.demand)] if table.admits(plan) else []
    seen = set(pending)
    while pending:
        supply, demand = pending.pop()
        if not any(supply):
            return True
        if len(seen) > MOST_STATES:
            raise ValueError("too many ties to follow")
        fresh = set(_moves(table, method, plan, supply, demand)) - seen
        seen |= fresh
        pending += fresh
    return False


def _moves(
    table: TransportTable, method: str, plan: Grid, supply: Left, demand: Left
) -> Iterator[tuple[Left, Left]]:
    """When a row and a column run out together, courses strike out either one or both."""
    for i, j in _claims(table.costs, supply, demand, method)[0]:
        held: Exact = supply[i]
        wanted: Exact = demand[j]
        if plan[i][j] == min(held, wanted):
            rests = held - plan[i][j], wanted - plan[i][j]
            for row in (rests[0],) if rests[0] else (None, 0):
                for column in (rests[1],) if rests[1] else (None, 0):
                    if row is None or column is None:
                        yield _with(supply, i, row), _with(demand, j, column)


def _claims(
    costs: Grid, supply: Left, demand: Left, method: str
) -> tuple[list[Cell], tuple[Left, Left] | None]:
    """The cells that the method may pick next, the cheapest first, and the regrets it weighs."""
    rows, columns = _open(supply), _open(demand)
    if method == "north-west":
        return [(rows[0], columns[0])], None
    if method == "least-cost" or min(len(rows), len(columns)) == 1:
        return _cheapest(costs, [(i, j) for i in rows for j in columns]), None
    lines = [[(i, j) for j in columns] for i in rows] + [[(i, j) for i in rows] for j in columns]
    gaps = [
        second - first
        for first, second, *_ in (sorted(costs[i][j] for i, j in line) for line in lines)
    ]
    widest = max(gaps)
    cells = {
        c
        for line, gap in zip(lines, gaps, strict=True)
        if gap == widest
        for c in _cheapest(costs, line)
    }
    listed = iter(gaps)
    by_row, by_column = (
        tuple(None if v is None else next(listed) for v in side) for side in (supply, demand)
    )
    return sorted(cells, key=lambda c: (costs[c[0]][c[1]], c)), (by_row, by_column)


def _cheapest(costs: Grid, cells: Sequence[Cell]) -> list[Cell]:
    least = min(costs[i][j] for i, j in cells)
    return [(i, j) for i, j in cells if costs[i][j] == least]


def _open(left: Left) -> list[int]:
    return [index for index, value in enumerate(left) if value is not None]


def _with(left: Left, index: int, value: Exact | None) -> Left:
    return (*left[:index], value, *left[index + 1 :])
