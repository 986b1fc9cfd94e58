"""The feasible region of a program in two variables, with what a method does on it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from exopt.core.program import Constraint, Program
from exopt.render.figure import Colour, Figure, Point
from exopt.render.plot import Plot, Window, float_function
from exopt.render.plot_geometry import HalfPlane, excess
from exopt.render.plot_window import as_point, real
from exopt.render.views import tex

__all__ = ["feasible"]

# A point further than so many times the region's size is left out, or the region would vanish.
REACH = 6


def feasible(
    program: Program,
    path: Iterable[Any] = (),
    names: Sequence[str | None] = (),
    level: Any = None,
    points: Iterable[Any] | Mapping[str, Any] = (),
    lattice: bool = False,
    cuts: Sequence[Constraint] = (),
    ray: Any = None,
    best: Any = None,
) -> Figure:
    """A point is a pair, or a mapping that holds both variables; None is skipped.

    `names` label the `path`, and `points` may map labels to points. `level` is a value of the
    objective, `ray` a direction from the end of the path, and `best` a point to ring.
    """
    given = list(path)
    stops = [_pair(program, point) for point in given if point is not None]
    names = [name for name, point in zip(names, given, strict=False) if point is not None]
    labelled = points.items() if isinstance(points, Mapping) else ((None, p) for p in points)
    dots = [(name, _pair(program, point)) for name, point in labelled if point is not None]
    ringed = [] if best is None else [_pair(program, best)]
    plot = region_plot(program, [*stops, *(at for _, at in dots), *ringed], whole=lattice)
    if lattice:
        draw_lattice(plot, program)
    for index, cut in enumerate(cuts, 1):
        draw_constraint(plot, cut, program.variables, f"C_{{{index}}}", "accent")
    if level is not None:
        draw_level(plot, program, level)
    plot.path(stops, names)
    if ray is not None and stops:
        plot.vector(stops[-1], _pair(program, ray), 22, colour="accent", width=0.5, dashed=True)
    for name, at in dots:
        plot.point(at, name)
    for at in ringed:
        plot.ring(at)
    return plot.figure()


def region_plot(
    program: Program,
    include: Iterable[Any] = (),
    equal: bool = False,
    whole: bool = False,
    window: Window | None = None,
    width: float = 80,
    height: float = 60,
) -> Plot:
    """Axes, the region and its numbered borders, in a window that shows the points of `include`.

    Only straight borders help to choose that window: `include` must outline the curved ones.
    """
    names = program.variables
    points = [_pair(program, point) for point in include]
    plot = Plot(window or region_window(program, points), width, height, equal)
    shown = plot.window
    if program.signs == (">=0", ">=0") and all(min(point) >= 0 for point in points):
        plot.line_window = Window(max(shown.left, 0), shown.right, max(shown.bottom, 0), shown.top)
    curved = [row for row in program.constraints if row.lhs.degree > 1]
    if not curved:
        plot.region(half_planes(program))
    elif all(row.relation != "=" for row in program.constraints):
        parts = [float_function(_sign(row) * (row.lhs - row.rhs), names) for row in curved]
        plot.shade(lambda x, y: max(g(x, y) for g in parts), rows=half_planes(program))
    plot.axes(tex.name(names[0]), tex.name(names[1]), whole=whole)
    for index, row in enumerate(program.constraints, 1):
        draw_constraint(plot, row, names, f"({index})")
    return plot


def draw_constraint(
    plot: Plot, row: Constraint, names: Sequence[str], label: str | None, colour: Colour = "ink"
) -> None:
    """Its border, hatched on the forbidden side when straight, and dashed when strict."""
    strict = row.relation in ("<", ">")
    if row.lhs.degree > 1:
        plot.level_curves(float_function(row.lhs, names), [row.rhs], [label], colour, 0.3, strict)
    elif row.relation == "=":
        a, b = row.lhs.coefficients(names)
        plot.line(a, b, row.rhs, label, colour)
    else:
        plot.half_plane(*_half_plane(row, names), label, colour, dashed=strict)


def draw_level(plot: Plot, program: Program, level: Any, width: float = 0.3) -> None:
    objective, letter = program.objective, "z" if program.is_linear else "f"
    label = f"{letter} = {tex.value(level)}"
    if objective.degree > 1:
        f = float_function(objective, program.variables)
        plot.level_curves(f, [level], [label], "second", width, dashed=True)
    else:
        a, b = program.c
        plot.line(a, b, level - objective.constant, label, "second", width, dashed=True)


def half_planes(program: Program) -> list[HalfPlane]:
    """The linear constraints, signs included."""
    rows = []
    for row in (*program.relaxation().constraints, *program.sign_constraints()):
        if row.lhs.degree <= 1:
            a, b, c = _half_plane(row, program.variables)
            rows += [(a, b, c), (-a, -b, -c)] if row.relation == "=" else [(a, b, c)]
    return rows


def _sign(row: Constraint) -> int:
    return -1 if row.relation in (">=", ">") else 1


def _half_plane(row: Constraint, names: Sequence[str]) -> HalfPlane:
    a, b, c = (_sign(row) * real(value) for value in (*row.lhs.coefficients(names), row.rhs))
    return a, b, c


def _pair(program: Program, point: Any) -> Point:
    if isinstance(point, Mapping):
        return as_point(point.get(name, 0) for name in program.variables)
    return as_point(tuple(point)[:2])


def _crossings(rows: Sequence[HalfPlane]) -> list[Point]:
    return [
        as_point(((c * e - b * f) / det, (a * f - c * d) / det))
        for (a, b, c), (d, e, f) in combinations(rows, 2)
        if abs(det := a * e - b * d) > 1e-12 * (abs(a * e) + abs(b * d))
    ]


def region_window(program: Program, points: Iterable[Any] = (), spread: float = 2.1) -> Window:
    """`spread` is how far, in sizes of the region, it may stretch to show more of the lines."""
    include = [_pair(program, point) for point in points]
    rows = half_planes(program)
    signs = [_half_plane(row, program.variables) for row in program.sign_constraints()]
    vertices = [p for p in _crossings(rows) if _within(rows, p)]
    # Where a line meets the axes is how a student draws it.
    intercepts = [p for row in rows for p in _intercepts(row) if _within(signs, p)]
    if not program.has_linear_constraints and include:
        return _grown(include, [*vertices, *intercepts], 2)
    rays = [d for a, b, _ in rows for d in ((b, -a), (-b, a)) if any(d) and _recedes(rows, d)]
    if not any(any(vertex) for vertex in vertices):
        crossings = [p for p in _crossings(rows) if _within(signs, p)]
        return Window.around([*intercepts, *crossings, *include], margin=0.25)
    box = Window.around(vertices, margin=0)
    # An unbounded region is followed a little way along each edge that has no end.
    beyond = [
        (x + step * dx, y + step * dy)
        for dx, dy in rays
        for step in [0.6 / math.hypot(dx / box.width, dy / box.height)]
        for x, y in vertices
    ]
    reach = box.scaled(2 * REACH)
    shown = [*vertices, *beyond, *(point for point in include if point in reach)]
    # A line that misses the region by little is worth showing, at its point nearest the origin.
    feet = [(a * c / norm, b * c / norm) for a, b, c in rows if (norm := a * a + b * b)]
    return _grown(shown, [*intercepts, *(p for p in feet if _within(signs, p))], spread)


def crossings_window(program: Program, points: Iterable[Any] = ()) -> Window:
    """Wherever the lines meet, whether in the region or not, with room to see beyond."""
    rows = half_planes(program)
    shown = _crossings(rows) or [point for row in rows for point in _intercepts(row)]
    tight = Window.around([*shown, *points], origin=False, margin=0.5)
    return tight.with_ratio(4 / 3) if 1 / 5 < tight.width / tight.height < 5 else tight


def _grown(needed: list[Point], welcome: list[Point], factor: float) -> Window:
    near = Window.around(needed, margin=0).scaled(factor)
    return Window.around([*needed, *(point for point in welcome if point in near)])


def _intercepts(row: HalfPlane) -> list[Point]:
    a, b, c = row
    return [*([as_point((c / a, 0))] if a else []), *([as_point((0, c / b))] if b else [])]


def _within(rows: Sequence[HalfPlane], point: Point) -> bool:
    return all(excess(row, point) <= 0 for row in rows)


def _recedes(rows: Sequence[HalfPlane], direction: Point) -> bool:
    return _within([(a, b, 0) for a, b, _ in rows], direction)


def draw_lattice(plot: Plot, program: Program) -> None:
    rows = half_planes(program)
    whole = [name in program.integers for name in program.variables]
    if sum(whole) == 1:
        _draw_fibres(plot, rows, whole.index(True))
        return
    signs = [_half_plane(row, program.variables) for row in program.sign_constraints()]
    plot.lattice(lambda i, j: _within(rows, (i, j)) if _within(signs, (i, j)) else None)


def _draw_fibres(plot: Plot, rows: Sequence[HalfPlane], axis: int) -> None:
    """With one integer variable, the feasible set is a stack of segments."""
    window = plot.window
    low, high = (window.bottom, window.top) if axis else (window.left, window.right)
    if high - low <= 40:
        a, b = 1 - axis, axis
        for value in range(math.ceil(low), math.floor(high) + 1):
            plot.region([*rows, (a, b, value), (-a, -b, -value)])
