"""A flow network as a figure: nodes in columns from the source to the sink, arcs labelled."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise, permutations, product
from typing import Any

from exopt.render.figure import Circle, Colour, Figure, Label, Line, Point, Shape
from exopt.render.plot_geometry import along, distance_to_segment
from exopt.render.plot_labels import Layout, Wish, extent
from exopt.render.views import tex
from exopt.solvers.max_flow import Arc, Flow, Network

__all__ = ["arc", "chain", "figure", "node"]

MOST_NODES, MOST_ARCS, MOST_ORDERS = 14, 28, 1500
_COLUMN, _ROW, _MARGIN = 30.0, 19.0, 5.0  # millimetres


def node(name: str) -> str:
    return name if name.isascii() and (len(name) == 1 or name.isdigit()) else rf"\text{{{name}}}"


def arc(ends: Sequence[str]) -> str:
    return f"({node(ends[0])}, {node(ends[1])})"


def chain(network: Network, path: Sequence[str]) -> str:
    """Each arrow points the way of its arc, so that a step against an arc shows."""
    arrows = (r"\to" if pair in network.index else r"\leftarrow" for pair in pairwise(path))
    return " ".join(
        [node(path[0]), *(f"{a} {node(v)}" for a, v in zip(arrows, path[1:], strict=True))]
    )


def figure(
    network: Network, flow: Flow | None = None, path: Sequence[str] = (), side: Collection[str] = ()
) -> Figure | None:
    """Arcs read flow / capacity. A `path` is in bold, and so are the arcs that leave `side`."""
    radius = max(2.7, *(extent(node(name))[0] / 2 + 1 for name in network.nodes))
    if len(network.nodes) > MOST_NODES or len(network.arcs) > MOST_ARCS or radius > 8:
        return None
    width, height, at = _places(network.arcs, network.source, network.sink, radius)
    if width > 160:
        return None
    walked = {pair if pair in network.index else pair[::-1] for pair in pairwise(path)}
    bold = walked | {network.arcs[k] for k in network.leaving(side)}
    layout, wishes = Layout(width, height), []
    shapes: list[Shape] = []
    for k, ends in enumerate(network.arcs):
        points = _route(at, ends, ends[::-1] in network.index, radius, height)
        colour: Colour = "accent" if ends in bold else "ink"
        against = ends in walked and ends not in pairwise(path)
        shapes.append(Line(points, colour, 0.6 if ends in bold else 0.25, against, arrow=True))
        layout.avoid_stroke(points, 2)
        text = _amounts(None if flow is None else flow[k], network.capacities[k])
        wishes.append(
            Wish(
                text,
                tuple(along(points, (0.5, 0.4, 0.6, 0.3, 0.7, 0.2))),
                colour,
                _beside(points, height),
            )
        )
    for name, (x, y) in at.items():
        shapes += [
            Circle((x, y), radius, "tint" if name in side else "paper", "ink"),
            Label((x, y), node(name)),
        ]
        layout.avoid_stroke(
            [(x + radius * math.cos(k), y + radius * math.sin(k)) for k in range(8)], 4
        )
    return Figure(width, height, (*shapes, *layout.place(wishes)))


def _amounts(amount: Any, capacity: Any) -> str:
    return tex.value(capacity) if amount is None else f"{tex.value(amount)}/{tex.value(capacity)}"


def _beside(points: Sequence[Point], height: float) -> tuple[tuple[int, int], ...]:
    """The two sides of an arc, the one that faces out of the network first."""
    dx, dy = points[-1][0] - points[0][0], points[-1][1] - points[0][1]
    up = -1 if points[0][1] + points[-1][1] < height - 1 else 1
    if abs(dy) < 0.2 * abs(dx):
        return (0, up), (0, -up)
    if abs(dx) < 0.2 * abs(dy):
        return (1, 0), (-1, 0)
    return ((-up, up), (up, -up)) if dx * dy > 0 else ((up, up), (-up, -up))


def _route(
    at: Mapping[str, Point], ends: Arc, two_way: bool, radius: float, height: float
) -> tuple[Point, ...]:
    """Straight if it can be; else the gentlest bend that clears the other nodes."""
    others = [point for name, point in at.items() if name not in ends]
    start, end = at[ends[0]], at[ends[1]]
    bends = (2.5, 7, 12, -7, -12) if two_way else (0, 6, -6, 10, -10, 15, -15, 21, -21)

    def clearance(points: Sequence[Point]) -> float:
        gaps = (distance_to_segment(p, *piece) for piece in pairwise(points) for p in others)
        return min([radius + 2, *gaps]) if all(0 <= y <= height for _, y in points) else -1

    best: tuple[Point, ...] = ()
    for bend in bends:
        points = _bent(start, end, bend, radius)
        if not best or clearance(points) > clearance(best):
            best = points
        if clearance(best) >= radius + 2:
            break
    return best


def _bent(start: Point, end: Point, bend: float, radius: float) -> tuple[Point, ...]:
    """A parabola between the rims of two nodes, whose middle lies `bend` to the left."""
    length = math.dist(start, end)
    dx, dy, rim = (end[0] - start[0]) / length, (end[1] - start[1]) / length, radius / length
    pieces = 10 if bend else 1
    shares = (rim + (1 - 2 * rim) * k / pieces for k in range(pieces + 1))
    offsets = ((t * length, 4 * bend * t * (1 - t)) for t in shares)
    return tuple(
        (round(start[0] + u * dx - v * dy, 2), round(start[1] + u * dy + v * dx, 2))
        for u, v in offsets
    )


@lru_cache(maxsize=64)
def _places(
    arcs: tuple[Arc, ...], source: str, sink: str, radius: float
) -> tuple[float, float, dict[str, Point]]:
    columns = _columns(arcs, source, sink)
    rank = {name: k for k, column in enumerate(columns) for name in column}

    def heights(order: Sequence[Sequence[str]]) -> dict[str, float]:
        return {name: (len(c) - 1) / 2 - k for c in order for k, name in enumerate(c)}

    def strain(order: Sequence[Sequence[str]]) -> float:
        """Short arcs seldom cross; within a column, a long one would run through a node."""
        y = heights(order)
        return sum((y[u] - y[v]) ** 2 * (1 + (rank[u] == rank[v])) for u, v in arcs)

    order: Sequence[Sequence[str]] = columns
    if math.prod(math.factorial(len(column)) for column in columns) <= MOST_ORDERS:
        order = min(product(*map(permutations, columns)), key=strain)
    edge = _MARGIN + radius
    step = max(2 * radius + 12, min(_COLUMN + radius - 2.7, (160 - 2 * edge) / (len(columns) - 1)))
    row = _ROW + 2 * (radius - 2.7)
    height = row * max(max(map(len, columns)) - 1, 1) + 2 * edge
    at = {
        name: (edge + step * rank[name], height / 2 + row * y) for name, y in heights(order).items()
    }
    return round(2 * edge + step * (len(columns) - 1), 2), height, at


def _columns(arcs: Sequence[Arc], source: str, sink: str) -> list[list[str]]:
    """By distance from the source; the sink is alone in the last one."""
    columns, rest = [[source]], sorted({name for ends in arcs for name in ends} - {source, sink})
    while rest:
        reached = [v for v in rest if any((u, v) in arcs for u in columns[-1])] or rest
        columns.append(reached)
        rest = [name for name in rest if name not in reached]
    return [*columns, [sink]]
