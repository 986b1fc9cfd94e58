"""What the three ways of drawing a figure share: colours, arrowheads and label offsets."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from math import dist

from exopt.render.figure import Colour, Figure, Label, Line, Point, Polygon, Shape, Side

PALETTE: Mapping[Colour, str] = {
    "ink": "000000",
    "muted": "666666",
    "faint": "C8C8C8",
    "accent": "B3261E",
    "second": "2F7FC1",
    "tint": "E2ECF6",
    "paper": "FFFFFF",
}
DASH = (1.4, 0.9)  # millimetres on, then off
LABEL_GAP = 0.7


def painted(figure: Figure) -> Iterator[Shape]:
    """The shapes in painting order, each arrowhead as a polygon of its own."""
    for shape in figure.shapes:
        if isinstance(shape, Line | Polygon) and len(shape.points) < 2:
            continue
        if isinstance(shape, Line) and shape.arrow:
            yield from _arrow(shape)
        elif not isinstance(shape, Label):
            yield shape
    yield from (shape for shape in figure.shapes if isinstance(shape, Label))


def _arrow(line: Line) -> Iterator[Shape]:
    tip = line.points[-1]
    length = min(1.5 + 2 * line.width, 0.8 * max(dist(point, tip) for point in line.points))
    if length < 0.01:
        return
    last = max(i for i, point in enumerate(line.points) if dist(point, tip) > length)
    start = line.points[last]
    dx, dy = ((tip[i] - start[i]) * length / dist(start, tip) for i in (0, 1))
    x, y = tip[0] - dx, tip[1] - dy
    yield replace(line, points=(*line.points[: last + 1], (x + dx / 4, y + dy / 4)), arrow=False)
    wings = ((x - 0.3 * dy, y + 0.3 * dx), (x + 0.3 * dy, y - 0.3 * dx))
    yield Polygon((tip, *wings), fill=line.colour)


def direction(side: Side) -> tuple[int, int]:
    return ("e" in side) - ("w" in side), ("n" in side) - ("s" in side)


def anchor(label: Label) -> Point:
    """Where the label's nearest edge or corner goes."""
    dx, dy = direction(label.side)
    gap = LABEL_GAP * (0.7 if dx and dy else 1)
    return label.at[0] + dx * gap, label.at[1] + dy * gap


@lru_cache(maxsize=16384)
def short(length: float) -> str:
    """A length to the hundredth, without trailing zeros."""
    return f"{round(length, 2) + 0.0:g}"
