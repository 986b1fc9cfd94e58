"""Clipping and thinning of polylines and polygons, in floats."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from exopt.render.figure import Point
from exopt.render.plot_window import Window

HalfPlane: TypeAlias = tuple[float, float, float]  # ax + by ≤ c


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def sides(window: Window) -> tuple[HalfPlane, ...]:
    return (-1, 0, -window.left), (1, 0, window.right), (0, -1, -window.bottom), (0, 1, window.top)


def excess(row: HalfPlane, point: Point) -> float:
    """ax + by − c, with rounding noise taken as zero so that a boundary belongs to both sides."""
    u, v, c = row[0] * point[0], row[1] * point[1], row[2]
    return 0.0 if abs(u + v - c) <= 1e-10 * (abs(u) + abs(v) + abs(c)) else u + v - c


def clip_segment(start: Point, end: Point, window: Window) -> tuple[Point, Point] | None:
    for side in sides(window):
        first, last = excess(side, start), excess(side, end)
        if first > 0 and last > 0:
            return None
        # Measured from the end that stays, which keeps its precision when the other is far off.
        if first > 0:
            start = between(end, start, last / (last - first))
        elif last > 0:
            end = between(start, end, first / (first - last))
    return start, end


def clip_polyline(points: Iterable[Point], window: Window) -> list[list[Point]]:
    """The pieces that lie in the window."""
    points = list(points)
    if all(point in window for point in points):
        return [points] if len(points) > 1 else []
    pieces: list[list[Point]] = []
    for start, end in pairwise(points):
        if (kept := clip_segment(start, end, window)) is None:
            continue
        if pieces and pieces[-1][-1] == kept[0]:
            pieces[-1].append(kept[1])
        else:
            pieces.append(list(kept))
    return pieces


def clip_polygon(points: Sequence[Point], rows: Iterable[HalfPlane]) -> list[Point]:
    """Sutherland and Hodgman's algorithm. What is left may be a segment, a point or nothing."""
    polygon = list(points)
    for row in rows:
        marked = [(point, excess(row, point)) for point in polygon]
        polygon = []
        for (start, first), (end, last) in pairwise(marked + marked[:1]):
            if first <= 0:
                polygon.append(start)
            if first < 0 < last or last < 0 < first:
                polygon.append(between(start, end, first / (first - last)))
    return polygon


def line_across(row: HalfPlane, window: Window) -> tuple[Point, Point] | None:
    """The part of ax + by = c that the window shows, from left to right."""
    a, b, c = row
    if not a and not b:
        return None
    if abs(b) * window.height >= abs(a) * window.width:
        start, end = ((x, (c - a * x) / b) for x in (window.left, window.right))
    else:
        start, end = sorted(((c - b * y) / a, y) for y in (window.bottom, window.top))
    return clip_segment(start, end, window)


def signed_area(points: Sequence[Point]) -> float:
    """Positive when the points turn anticlockwise."""
    return sum(p[0] * q[1] - q[0] * p[1] for p, q in pairwise([*points, *points[:1]])) / 2


def thinned(points: Sequence[Point], tolerance: float) -> list[Point]:
    """Douglas and Peucker's algorithm: drops the points that would not be missed."""
    kept, pending = {0, len(points) - 1}, [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        if last - first < 2:
            continue
        gaps = [
            distance_to_segment(point, points[first], points[last])
            for point in points[first + 1 : last]
        ]
        if (widest := max(gaps)) > tolerance:
            middle = first + 1 + gaps.index(widest)
            kept.add(middle)
            pending += [(first, middle), (middle, last)]
    return [points[index] for index in sorted(kept)]


def distance_to_segment(point: Point, start: Point, end: Point) -> float:
    dx, dy = end[0] - start[0], end[1] - start[1]
    px, py = point[0] - start[0], point[1] - start[1]
    along, square = px * dx + py * dy, dx * dx + dy * dy
    if along <= 0:
        return math.hypot(px, py)
    if along >= square:
        return math.dist(point, end)
    return abs(px * dy - py * dx) / math.sqrt(square)


def along(points: Sequence[Point], shares: Iterable[float]) -> list[Point]:
    """The points at these shares of a polyline's length."""
    lengths = [math.dist(start, end) for start, end in pairwise(points)]
    found = []
    for share in shares:
        remaining = share * sum(lengths)
        for index, length in enumerate(lengths):
            if remaining <= length or index == len(lengths) - 1:
                found.append(between(points[index], points[index + 1], remaining / (length or 1)))
                break
            remaining -= length
    return found
