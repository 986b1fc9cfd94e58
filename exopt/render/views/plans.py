"""Transport tables: the data, a plan, its reduced costs, and its cycle as a figure."""

from collections.abc import Collection, Sequence
from typing import Any

from exopt.render.document import Cell, Math, Table
from exopt.render.figure import Circle, Figure, Label, Line, Point, Polygon, Shape
from exopt.render.plot_labels import extent
from exopt.render.views import tex
from exopt.solvers.transport import TransportIteration
from exopt.solvers.transport_start import Grid, TransportTable

__all__ = ["cost", "cycle", "grid", "place", "plan", "reduced", "solved_potentials", "terms"]

Place = tuple[int, int]
_ROW = 10.0  # millimetres


def place(cell: Sequence[int]) -> str:
    return rf"(O_{{{cell[0] + 1}}}, D_{{{cell[1] + 1}}})"


def _cell(content: Any, mark: Any = None) -> Cell:
    if isinstance(content, Cell):
        return content
    return Cell(() if content is None else (Math(tex.value(content)),), mark)


def grid(body: Sequence[Sequence[Any]], right: Sequence[Any], bottom: Sequence[Any]) -> Table:
    """Each margin starts with its heading, in LaTeX."""
    m, n = len(body), len(body[0])
    rows = [[None, *(f"D_{{{j + 1}}}" for j in range(n)), right[0]]]
    rows += [[f"O_{{{i + 1}}}", *row, right[i + 1]] for i, row in enumerate(body)]
    rows.append([*bottom, None])
    cells = tuple(tuple(map(_cell, row)) for row in rows)
    return Table(cells, "c" * (n + 2), frozenset({1, m + 1}), frozenset({1, n + 1}), header_rows=1)


def plan(
    table: TransportTable, amounts: Grid, basis: Collection[Place], headings: Sequence[str]
) -> Table:
    """A basic cell shows its amount even when that is zero."""
    body = [
        [x if x or (i, j) in basis else None for j, x in enumerate(row)]
        for i, row in enumerate(amounts)
    ]
    return grid(body, [headings[0], *table.supply], [headings[1], *table.demand])


def reduced(step: TransportIteration) -> Table:
    marks: dict[Place, str] = dict.fromkeys(step.basis, "shaded") | dict.fromkeys(
        step.cycle[:1], "boxed"
    )
    body = [
        [_cell(d, marks.get((i, j))) for j, d in enumerate(row)]
        for i, row in enumerate(step.reduced)
    ]
    return grid(body, ["u_i", *step.u], ["v_j", *step.v])


def solved_potentials(table: TransportTable, step: TransportIteration) -> list[str]:
    """Each potential from the cell that gives it: `v_2 = 7 - 3 = 4`."""
    known, lines = {0}, []
    for i, j in step.basis:
        letter, index, other, value = (
            ("v", j, step.u[i], step.v[j]) if i in known else ("u", i, step.v[j], step.u[i])
        )
        known.add(i)
        difference = f"{tex.value(table.costs[i][j])} - {tex.factor(other)}"
        lines.append(f"{letter}_{{{index + 1}}} = {difference} = {tex.value(value)}")
    return lines


def terms(left: Sequence[Any], right: Sequence[Any]) -> str:
    """A sum of products, without those that are zero. Set inline, it breaks across lines."""
    pairs = [(a, b) for a, b in zip(left, right, strict=True) if a and b]
    return " + ".join(rf"{tex.factor(a)} \times {tex.factor(b)}" for a, b in pairs) or "0"


def cost(table: TransportTable, amounts: Grid) -> str:
    return terms(*([grid[i][j] for i, j in table.cells] for grid in (amounts, table.costs)))


def cycle(table: TransportTable, step: TransportIteration) -> Figure | None:
    """The plan, each unit cost in its cell's corner, and the cycle with its signs."""
    m, n = len(table.supply), len(table.demand)
    numbers = (tex.value(v) for rows in (step.plan, table.costs) for row in rows for v in row)
    column = max(17.0, 2 * max(extent(number)[0] for number in numbers) + 7)
    width, height = 8 + n * column + 1, m * _ROW + 6
    if width > 160 or m > 8:
        return None

    def at(i: int, j: int, dx: float, dy: float) -> Point:
        """From the centre of a cell."""
        return 8 + (j + 0.5) * column + dx, 0.5 + (m - i - 0.5) * _ROW + dy

    shapes: list[Shape] = []
    for i, j in table.cells:
        corners = tuple(
            at(i, j, x * column / 2, y * _ROW / 2) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
        )
        shapes.append(Polygon(corners, "tint" if (i, j) in step.basis else None, "muted", 0.15))
        cost = tex.value(table.costs[i][j])
        shapes.append(
            Label(at(i, j, column / 2 - 0.8 - extent(cost)[0] / 2, 2.8), cost, "c", "muted")
        )
        if (i, j) in step.basis:
            amount = tex.value(step.plan[i][j])
            shapes.append(Label(at(i, j, -1.5, 0.8), amount))
    shapes += [Label(at(i, 0, -column / 2 - 4, 0), f"O_{{{i + 1}}}") for i in range(m)]
    shapes += [Label(at(0, j, 0, _ROW / 2 + 2.6), f"D_{{{j + 1}}}") for j in range(n)]
    turns = [at(i, j, 2.6 - column / 2, -2.6) for i, j in step.cycle]
    shapes.append(Line((*turns, turns[0]), "accent", 0.4))
    for index, turn in enumerate(turns):
        shapes += [
            Circle(turn, 1.6, "paper", "accent"),
            Label(turn, "+-"[index % 2], "c", "accent"),
        ]
    return Figure(width, height, tuple(shapes))
