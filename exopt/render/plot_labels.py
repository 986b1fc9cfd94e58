"""Places labels on a canvas, in millimetres, clear of each other and of what is drawn."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from exopt.render.figure import Colour, Label, Point

Box: TypeAlias = tuple[float, float, float, float]  # left, bottom, right, top
Direction: TypeAlias = tuple[int, int]

AROUND: tuple[Direction, ...] = (
    *((1, 1), (-1, 1), (1, -1), (-1, -1)),
    *((0, 1), (1, 0), (0, -1), (-1, 0)),
)
# Widths of Computer Modern at 8 points, in millimetres.
_WIDTHS = {"(": 1.15, ")": 1.15, ",": 1.3, ";": 1.3, "=": 3.9, "-": 2.4, "+": 3.4, "'": 0.8}
_COMMANDS = {"leqslant": 3.9, "geqslant": 3.9, "nabla": 2.5, "sqrt": 2.4, "cdot": 2.0, ",": 0.5}
_SILENT = ("text", "mathbf", "mathrm", "mathcal", "left", "right", "bar", "overline", "vec")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")


@lru_cache(maxsize=4096)
def extent(latex: str) -> tuple[float, float]:
    """An estimate of a label's width and height: no typesetter is at hand."""
    width = 0.0
    for top, bottom in re.findall(r"\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}", latex):
        width += 0.9 + 1.25 * max(len(top), len(bottom))
    rest = re.sub(r"\\[td]?frac\{[^{}]*\}\{[^{}]*\}", "", latex)
    for script in re.findall(r"[_^](\{[^{}]*\}|\w|\*)", rest):
        width += 0.2 + 1.25 * len(_TOKEN.findall(script.strip("{}")))
    rest = re.sub(r"[_^](\{[^{}]*\}|\w|\*)", "", rest).replace("{,}", "(")
    for token in _TOKEN.findall(rest):
        if token.startswith("\\"):
            width += 0 if token[1:] in _SILENT else _COMMANDS.get(token[1:], 1.7)
        elif token not in "{}":
            width += _WIDTHS.get(token, 2.2 if token.isupper() else 1.55)
    return width, 3.8 if "frac" in latex else 2.7


@dataclass(frozen=True)
class Wish:
    """A label that may sit beside any of its anchors, the first being preferred."""

    latex: str
    anchors: tuple[Point, ...]
    colour: Colour = "ink"
    directions: tuple[Direction, ...] = AROUND
    optional: bool = False  # a tick's number, left out rather than moved or overprinted


class Layout:
    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._ink: dict[tuple[int, int], float] = {}  # the cost of covering a square millimetre
        self._boxes: list[Box] = []

    def avoid_stroke(self, points: Sequence[Point], cost: float = 1) -> None:
        ink = self._ink
        for (x, y), (u, v) in pairwise(points):
            count = int(max(abs(u - x), abs(v - y))) + 1
            dx, dy = (u - x) / count, (v - y) / count
            for k in range(count + 1):
                cell = int(x + k * dx), int(y + k * dy)
                if ink.get(cell, 0) < cost:
                    ink[cell] = cost

    def avoid_dot(self, centre: Point, cost: float = 6) -> None:
        cell = int(centre[0]), int(centre[1])
        self._ink[cell] = max(cost, self._ink.get(cell, 0))

    def place(self, wishes: Iterable[Wish]) -> list[Label]:
        """Greedily, in order; each label is centred on the box found for it."""
        labels = []
        for wish in wishes:
            box = self._best_box(wish)
            if wish.optional and self._overlap(box):
                continue
            self._boxes.append(box)
            centre = round((box[0] + box[2]) / 2, 2), round((box[1] + box[3]) / 2, 2)
            labels.append(Label(centre, wish.latex, "c", wish.colour))
        return labels

    def _best_box(self, wish: Wish) -> Box:
        size = extent(wish.latex)
        best, least = self._box(wish.anchors[0], wish.directions[0], 1.0, size), math.inf
        if wish.optional:
            return best
        for gap, penalty in ((1.0, 0.0), (2.4, 1.5), (4.4, 7.0), (7.5, 16.0)):
            for anchor in wish.anchors:
                for direction in wish.directions:
                    if least <= penalty:
                        return best
                    box = self._box(anchor, direction, gap, size)
                    cost = penalty + 40 * self._overlap(box)
                    if cost < least and (cost := cost + self._covered(box, anchor)) < least:
                        best, least = box, cost
        return best

    def _box(self, anchor: Point, direction: Direction, gap: float, size: Point) -> Box:
        (dx, dy), (width, height) = direction, size
        gap *= 0.75 if dx and dy else 1.15
        left = anchor[0] + dx * (gap + width / 2) - width / 2
        bottom = anchor[1] + dy * (gap + height / 2) - height / 2
        left = max(0.0, min(self._width - width, left))
        bottom = max(0.0, min(self._height - height, bottom))
        return left, bottom, left + width, bottom + height

    def _overlap(self, box: Box) -> int:
        left, bottom, right, top = box
        return sum(
            left < r + 0.5 and x - 0.5 < right and bottom < t + 0.1 and y - 0.1 < top
            for x, y, r, t in self._boxes
        )

    def _covered(self, box: Box, anchor: Point) -> float:
        left, bottom, right, top = box
        ink, rows = self._ink, range(int(bottom + 0.2), int(top - 0.2) + 1)
        columns = range(int(left + 0.2), int(right - 0.2) + 1)
        # Pushed back inside the canvas, a box may land on its own anchor.
        hidden = left <= anchor[0] <= right and bottom <= anchor[1] <= top
        return 20 * hidden + sum(ink.get((i, j), 0) for i in columns for j in rows)
