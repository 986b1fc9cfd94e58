"""Builds a `Figure` from data coordinates, clipping what it draws and placing its labels.

A coordinate is anything that `float` takes. Whatever the order of the calls, fills lie under
strokes, and strokes under dots.

>>> plot = Plot(Window.around([(4, 3)]))
>>> plot.axes()
>>> plot.half_plane(1, 2, 6, label="(1)")
>>> plot.point((2, 2), "A")
>>> figure = plot.figure()
>>> figure.width, "A" in [shape.latex for shape in figure.shapes if hasattr(shape, "latex")]
(80, True)
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from exopt.render import plot_geometry as geometry
from exopt.render.figure import Circle, Colour, Figure, Line, Point, Polygon
from exopt.render.plot_contours import Function, Relief, float_function, sample
from exopt.render.plot_labels import Layout, Wish, extent
from exopt.render.plot_window import FAR, Window, as_point, real, tick_latex, ticks

__all__ = ["Plot", "Window", "float_function"]

At: TypeAlias = Iterable[Any]  # two coordinates
Row: TypeAlias = Sequence[Any]  # a, b, c of ax + by ≤ c

MOST_LATTICE_POINTS = 900
# Where along a stroke its label may go, best first.
_NEAR_ENDS = (0.93, 0.07, 0.85, 0.15, 0.75, 0.25, 0.6, 0.4)
_NEAR_MIDDLE = (0.5, 0.35, 0.65)


class Plot:
    def __init__(
        self, window: Window, width: float = 80, height: float = 60, equal: bool = False
    ) -> None:
        """With `equal`, both axes have one scale, so that right angles look right."""
        self.width, self.height = width, height
        numbers = map(tick_latex, ticks(window.bottom, window.top, 8))
        left = 2.0 + max((extent(number)[0] for number in numbers), default=0)
        self._frame = frame = Window(min(left, width / 4), width - 5, 4, height - 4)
        self.window = window.with_ratio(frame.width / frame.height) if equal else window
        self.line_window = self.window  # may be narrowed, to keep lines off the axes' numbers
        self._scale = frame.width / self.window.width, frame.height / self.window.height
        self._fills: list[Polygon | Line] = []
        self._strokes: list[Line] = []
        self._dots: list[Circle] = []
        self._layout = Layout(width, height)
        # Names of points choose their place first, and the numbers of ticks last.
        self._wishes: list[tuple[int, Wish]] = []

    def figure(self) -> Figure:
        """To be called once, when all is drawn."""
        wishes = (wish for _, wish in sorted(self._wishes, key=lambda ranked: ranked[0]))
        labels = self._layout.place(wishes)
        return Figure(self.width, self.height, (*self._fills, *self._strokes, *self._dots, *labels))

    def axes(
        self, x: str = "x_{1}", y: str = "x_{2}", grid: bool = False, whole: bool = False
    ) -> None:
        """Through the origin when it shows, else along the edge. `whole` ticks integers only."""
        window, frame = self.window, self._frame
        u, v = self._canvas((0, 0))
        u = u if window.left <= 0 <= window.right else frame.left
        v = v if window.bottom <= 0 <= window.top else frame.bottom
        self._stroke([(frame.left, v), (frame.right + 1, v)], "ink", 0.2, arrow=True)
        self._stroke([(u, frame.bottom), (u, frame.top + 1)], "ink", 0.2, arrow=True)
        self._wishes.append((0, Wish(x, ((frame.right + 0.5, v),), "ink", ((1, 0), (0, 1)))))
        if y:
            self._wishes.append((0, Wish(y, ((u, frame.top + 0.2),), "ink", ((0, 1), (1, 0)))))
        for value in ticks(window.left, window.right, max(3, int(frame.width / 6.5)), whole):
            at = self._canvas((value, 0))[0]
            if grid and at != u:
                self._fills.append(Line(((at, frame.bottom), (at, frame.top)), "faint", 0.1))
            if at < frame.right - 1.5:
                self._tick(tick_latex(value), (at, v), (-1, -1) if at == u else (0, -1))
        for value in ticks(window.bottom, window.top, max(3, int(frame.height / 5)), whole):
            at = self._canvas((0, value))[1]
            if grid and at != v:
                self._fills.append(Line(((frame.left, at), (frame.right, at)), "faint", 0.1))
            if at < frame.top - 1.5 and at != v:
                self._tick(tick_latex(value), (u, at), (-1, 0))

    def polyline(
        self,
        points: Iterable[At],
        label: str | None = None,
        colour: Colour = "ink",
        width: float = 0.3,
        dashed: bool = False,
    ) -> None:
        self._pieces([[as_point(point) for point in points]], label, colour, width, dashed)

    def line(
        self,
        a: Any,
        b: Any,
        c: Any,
        label: str | None = None,
        colour: Colour = "ink",
        width: float = 0.25,
        dashed: bool = False,
    ) -> None:
        """The line ax + by = c."""
        if ends := geometry.line_across((real(a), real(b), real(c)), self.line_window):
            self._pieces([list(ends)], label, colour, width, dashed)

    def half_plane(
        self,
        a: Any,
        b: Any,
        c: Any,
        label: str | None = None,
        colour: Colour = "ink",
        width: float = 0.25,
        dashed: bool = False,
    ) -> None:
        """The border of ax + by ≤ c, with short hatches on the side that it forbids."""
        ends = geometry.line_across((real(a), real(b), real(c)), self.line_window)
        if ends is None:
            return
        start, end = map(self._canvas, ends)
        nx, ny = _unit((real(a) / self._scale[0], real(b) / self._scale[1]))
        count = int(math.dist(start, end) / 3)
        for index in range(count):
            x, y = geometry.between(start, end, (index + 0.5) / count)
            hatch = _rounded((x, y)), _rounded((x + 1.2 * nx - ny / 2, y + 1.2 * ny + nx / 2))
            self._strokes.append(Line(hatch, "muted" if colour == "ink" else colour, 0.15))
            self._layout.avoid_dot(hatch[1], 0.5)
        self._pieces([list(ends)], label, colour, width, dashed)

    def polygon(self, points: Iterable[At], fill: Colour = "tint") -> None:
        """One that has no area is drawn as a broad stroke, so that it still shows."""
        inside = geometry.clip_polygon([as_point(p) for p in points], geometry.sides(self.window))
        corners = [self._canvas(point) for point in inside]
        if abs(geometry.signed_area(corners)) > 0.5:
            self._fills.append(Polygon(tuple(geometry.thinned(corners, 0.03)), fill))
        elif len(set(corners)) > 1:
            self._fills.append(Line((min(corners), max(corners)), "muted", 0.9))
        elif corners:
            self._dots.append(Circle(corners[0], 1.0, "muted"))

    def region(self, rows: Iterable[Row], fill: Colour = "tint") -> None:
        """Fills the intersection of the half-planes ax + by ≤ c."""
        self.polygon(geometry.clip_polygon(self.window.corners, _half_planes(rows)), fill)

    def shade(self, g: Function, fill: Colour = "tint", rows: Iterable[Row] = ()) -> None:
        """Fills g(x, y) ≤ 0, within the half-planes of `rows`, whose corners stay sharp."""
        outlines, straight = self._relief(g).outlines(0), _half_planes(rows)
        for outline in sorted(outlines, key=lambda points: -abs(geometry.signed_area(points))):
            is_hole = geometry.signed_area(outline) < 0
            self.polygon(geometry.clip_polygon(outline, straight), "paper" if is_hole else fill)

    def lattice(self, keep: Callable[[int, int], bool | None] | None = None) -> None:
        """Integer points: bold where `keep` is true, faint where false, absent where None.

        Nothing is drawn when they would be too many to tell apart.
        """
        window = self.window
        if (window.width + 1) * (window.height + 1) > MOST_LATTICE_POINTS:
            return
        radius = min(0.5, min(self._scale) / 5)
        for i in range(math.ceil(window.left), math.floor(window.right) + 1):
            for j in range(math.ceil(window.bottom), math.floor(window.top) + 1):
                if (kept := keep(i, j) if keep else True) is not None:
                    centre = self._canvas((i, j))
                    size = radius if kept else radius / 2
                    self._dots.insert(0, Circle(centre, size, "ink" if kept else "muted"))
                    self._layout.avoid_dot(centre, 1.5 if kept else 0.2)

    def curve(
        self,
        f: Callable[[float], float],
        low: Any = None,
        high: Any = None,
        label: str | None = None,
        colour: Colour = "accent",
        width: float = 0.35,
        dashed: bool = False,
    ) -> None:
        """The graph of f, broken wherever f is undefined or leaps across the window."""
        window = self.window
        start = window.left if low is None else max(window.left, real(low))
        end = window.right if high is None else min(window.right, real(high))
        xs = [start + (end - start) * index / 160 for index in range(161)] if start < end else []
        pieces: list[list[Point]] = []
        for defined, run in groupby(((x, sample(f, x)) for x in xs), lambda p: p[1] < FAR):
            pieces.append([])
            for point in run if defined else ():
                ys = sorted(p[1] for p in (*pieces[-1][-1:], point))
                if ys[0] < window.bottom and ys[-1] > window.top:
                    pieces.append([])
                pieces[-1].append(point)
        self._pieces(pieces, label, colour, width, dashed)

    def level_curves(
        self,
        f: Function,
        levels: Iterable[Any] | None = None,
        labels: Sequence[str | None] = (),
        colour: Colour = "muted",
        width: float = 0.18,
        dashed: bool = False,
    ) -> None:
        """The curves f(x, y) = level; without `levels`, seven that spread over the window."""
        relief = self._relief(f)
        for index, level in enumerate(relief.levels(7) if levels is None else levels):
            label = labels[index] if index < len(labels) else None
            self._pieces(relief.curves(real(level)), label, colour, width, dashed)

    def point(
        self, at: At, label: str | None = None, colour: Colour = "ink", hollow: bool = False
    ) -> None:
        if (point := as_point(at)) in self.window:
            centre = self._canvas(point)
            self._dots.append(Circle(centre, 0.75, "paper" if hollow else colour, colour))
            self._layout.avoid_dot(centre)
            if label:
                self.label(point, label, colour)

    def ring(self, at: At, colour: Colour = "accent") -> None:
        """Singles out a point, such as the optimum."""
        if (point := as_point(at)) in self.window:
            x, y = self._canvas(point)
            self._dots.append(Circle((x, y), 1.4, None, colour))
            for dx, dy in ((1, 0), (0, 1), (-1, 0), (0, -1), (0.9, 0.9), (-0.9, 0.9)):
                self._layout.avoid_dot((x + dx, y + dy), 2)

    def label(self, at: At, latex: str, colour: Colour = "ink") -> None:
        if (point := as_point(at)) in self.window:
            self._wishes.append((1, Wish(latex, (self._canvas(point),), colour)))

    def arrow(
        self,
        start: At,
        end: At,
        label: str | None = None,
        colour: Colour = "accent",
        width: float = 0.4,
        dashed: bool = False,
        short: float = 0,
    ) -> None:
        """`short` stops it so many millimetres before its end, where a dot would hide its head."""
        if (ends := geometry.clip_segment(as_point(start), as_point(end), self.window)) is None:
            return
        tail, head = map(self._canvas, ends)
        if (length := math.dist(tail, head)) > 0.1:
            has_room = length > short + 1.8
            head = geometry.between(tail, head, 1 - short / length) if has_room else head
            self._stroke([tail, head], colour, width, dashed, arrow=has_room)
            if label:
                anchors = tuple(geometry.along([tail, head], _NEAR_MIDDLE))
                self._wishes.append((2, Wish(label, anchors, colour)))

    def vector(
        self,
        at: At,
        direction: At,
        length: float = 9,
        label: str | None = None,
        colour: Colour = "second",
        width: float = 0.4,
        dashed: bool = False,
    ) -> None:
        """An arrow of `length` millimetres, shortened if it would leave the canvas."""
        (dx, dy), point = as_point(direction), as_point(at)
        if point not in self.window or not (dx or dy):
            return
        (x, y), (ux, uy) = self._canvas(point), _unit((dx * self._scale[0], dy * self._scale[1]))
        canvas = Window(0.5, self.width - 0.5, 0.5, self.height - 0.5)
        if ends := geometry.clip_segment((x, y), (x + length * ux, y + length * uy), canvas):
            self._stroke(ends, colour, width, dashed, arrow=True)
            if label:
                self._wishes.append((2, Wish(label, tuple(geometry.along(ends, (1, 0.6))), colour)))

    def path(
        self, points: Iterable[At], names: Sequence[str | None] = (), colour: Colour = "accent"
    ) -> None:
        """Dots joined by arrows. A point that is met several times bears all its names."""
        stops = [as_point(point) for point in points]
        for start, end in pairwise(stops):
            self.arrow(start, end, colour=colour, width=0.5, short=0.8)
        for stop in dict.fromkeys(stops):
            own = (name for point, name in zip(stops, names, strict=False) if point == stop)
            self.point(stop, ", ".join(dict.fromkeys(filter(None, own))), colour)

    def _canvas(self, point: At) -> Point:
        (x, y), window, frame = as_point(point), self.window, self._frame
        u = frame.left + (x - window.left) * self._scale[0]
        return _rounded((u, frame.bottom + (y - window.bottom) * self._scale[1]))

    def _relief(self, f: Function) -> Relief:
        return Relief(f, self.window, int(self._frame.width / 1.8), int(self._frame.height / 1.8))

    def _tick(self, latex: str, at: Point, side: tuple[int, int]) -> None:
        (x, y), (dx, dy) = at, side
        if not (dx and dy):
            ends = _rounded((x - dx / 2, y - dy / 2)), _rounded((x + dx / 2, y + dy / 2))
            self._strokes.append(Line(ends, "ink", 0.15))
        # A hint for other labels to keep off the number, which would otherwise be left out.
        self._layout.avoid_dot((x + 2 * dx, y + 2.4 * dy), 2.5)
        self._wishes.append((3, Wish(latex, (at,), "muted", (side,), optional=True)))

    def _stroke(
        self,
        points: Sequence[Point],
        colour: Colour,
        width: float,
        dashed: bool = False,
        arrow: bool = False,
    ) -> None:
        self._strokes.append(Line(tuple(map(_rounded, points)), colour, width, dashed, arrow))
        self._layout.avoid_stroke(points, 0.3 if width < 0.2 else 1)

    def _pieces(
        self,
        pieces: Iterable[list[Point]],
        label: str | None,
        colour: Colour,
        width: float,
        dashed: bool,
    ) -> None:
        """Polylines in data coordinates that share one label."""
        anchors: list[Point] = []
        for piece in pieces:
            for shown in geometry.clip_polyline(piece, self.window):
                points = geometry.thinned([self._canvas(point) for point in shown], 0.04)
                if len(set(points)) > 1:
                    self._stroke(points, colour, width, dashed)
                    anchors += geometry.along(points, _NEAR_ENDS) if label else []
        if label and anchors:
            self._wishes.append((2, Wish(label, tuple(anchors[:16]), colour)))


def _half_planes(rows: Iterable[Row]) -> list[geometry.HalfPlane]:
    return [(real(a), real(b), real(c)) for a, b, c in rows]


def _rounded(point: Point) -> Point:
    return round(point[0], 2), round(point[1], 2)


def _unit(direction: Point) -> Point:
    length = math.hypot(*direction) or 1
    return direction[0] / length, direction[1] / length
