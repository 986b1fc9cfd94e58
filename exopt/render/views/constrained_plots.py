"""Figures of constrained optimisation. Each is None where there are too many variables to draw."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exopt.core.polynomial import Polynomial
from exopt.render.figure import Figure, Point
from exopt.render.plot import Plot, Window, float_function
from exopt.render.plot_window import as_point, real
from exopt.render.views import regions, tex
from exopt.render.views.constrained import letter
from exopt.solvers.lagrangian import Lagrangian, Values, constant_hessian
from exopt.solvers.lagrangian_dual import FiniteDualFunction
from exopt.solvers.linear_algebra import inverse, solve

__all__ = ["cone", "dual_curve", "dual_lines", "penalty_path", "rosen_path"]

WIDTH, HEIGHT = 126, 88
MOST_ROWS = 8


def _outline(L: Lagrangian) -> list[Point]:
    """The corners of a box round each elliptic constraint."""
    corners: list[Point] = []
    for p in (row.function for row in L.rows if row.function.degree == 2):
        H = constant_hessian(p, L.names)
        centre, B = solve(H, [-c for c in p.coefficients(L.names)]), inverse(H)
        if centre is not None and B is not None and B[0][0] * B[1][1] > B[0][1] ** 2:
            depth = -2 * p.at(L.program.point(centre))
            a, b = (math.sqrt(max(0, real(depth * B[j][j]))) for j in (0, 1))
            corners += [(real(centre[0]) + s * a, real(centre[1]) + s * b) for s in (-1, 1)]
    return corners


def _region(L: Lagrangian, points: Iterable[Any], around: Sequence[Any] = ()) -> Plot:
    """Equal scales, so that a gradient looks normal to its curve. `around` points get room."""
    shown = [*map(as_point, points), *map(as_point, around), *_outline(L)]
    box = Window.around(shown, origin=False, margin=0) if len(set(shown)) > 1 else None
    room = max(box.width, box.height, 2) / 2.5 if box else 2.0
    shown += [(x + s * room, y + s * room) for x, y in map(as_point, around) for s in (-1, 1)]
    # Axes that miss the origin mislead, so it is shown unless that would crush the rest.
    near = (0.0, 0.0) in Window.around(shown, origin=False).scaled(4)
    plot = Plot(Window.around(shown, origin=near, margin=0.12), WIDTH, HEIGHT, equal=True)
    curved = [row for row in L.rows if row.function.degree > 1]
    if not curved:
        plot.region(regions.half_planes(L.program))
    elif not L.equalities:
        parts = [float_function(row.function, L.names) for row in curved]
        plot.shade(lambda x, y: max(g(x, y) for g in parts), rows=regions.half_planes(L.program))
    plot.axes(tex.name(L.names[0]), tex.name(L.names[1]))
    for given, row in zip(L.program.constraints, L.rows, strict=False):
        regions.draw_constraint(plot, given, L.names, f"{tex.name(row.name)} = 0")
    return plot


def _is_plane(L: Lagrangian) -> bool:
    return len(L.names) == 2 and len(L.rows) <= MOST_ROWS


def _levels(plot: Plot, L: Lagrangian, points: Iterable[Values]) -> None:
    if L.program.objective.degree:
        f = float_function(L.program.objective, L.names)
        for value in dict.fromkeys(map(L.value, points)):
            label = f"f = {tex.value(value)}"
            plot.level_curves(f, [value], [label], "second", 0.25, dashed=True)


def cone(
    L: Lagrangian, x: Values, others: Sequence[Values] = (), levels: Sequence[Values] = ()
) -> Figure | None:
    """At x: the level curve, the direction that improves f, and the active gradients."""
    if not _is_plane(L):
        return None
    plot, active = _region(L, others, [x]), L.active(x)
    normals, (u, v) = [as_point(n) for n in L.normals(x, active)], as_point(x)
    reach = plot.window.width * 19 / WIDTH
    if len(active) == 2 and not L.equalities and L.is_regular(x):
        tips = [
            (u + reach * a / math.hypot(a, b), v + reach * b / math.hypot(a, b)) for a, b in normals
        ]
        plot.polygon([(u, v), *tips], "faint")
    _levels(plot, L, [x, *levels])
    way = 1 if L.maximises else -1
    better = [way * real(entry) for entry in L.gradient(x)]
    name = rf"{'-' if way < 0 else ''}\nabla {letter(L)}"
    plot.vector(x, better, 23, name, "accent")
    for i, normal in zip(active, normals, strict=True):
        plot.vector(x, normal, 15, rf"\nabla {tex.name(L.rows[i].name)}", "ink")
    for point in others:
        if point != x:
            plot.point(point, hollow=True)
    plot.point(x, colour="accent")
    return plot.figure()


def rosen_path(L: Lagrangian, path: Sequence[Any], final: bool = True) -> Figure | None:
    """A student's path may have gaps, which are skipped."""
    stops = {k: p for k, p in enumerate(path) if p is not None and None not in p}
    if not _is_plane(L):
        return None
    plot = _region(L, stops.values(), [path[-1]] if final else path[:1])
    if final:
        _levels(plot, L, path[-1:])
    plot.path(stops.values(), [f"P_{{{k}}}" for k in stops])
    return plot.figure()


def penalty_path(L: Lagrangian, path: Values, x: Values, exterior: bool) -> Figure | None:
    if not _is_plane(L):
        return None
    from exopt.core.symbolic import approximate

    def at(r: Fraction) -> Point:
        return as_point(approximate(entry, {"r": r}) for entry in path)

    marks = [Fraction(1, 10), Fraction(1)] if exterior else [Fraction(4), Fraction(1)]
    factor = Fraction(3, 2) if exterior else Fraction(2, 3)
    curve = [*(at(marks[0] * factor**k) for k in range(-1, 16)), as_point(x)]
    plot = _region(L, curve, [x])
    _levels(plot, L, [x])
    plot.polyline(curve, colour="accent", width=0.5)
    for r in marks:
        plot.point(at(r), f"r = {tex.short_decimal(r)}", "accent", hollow=True)
    plot.point(x, r"r \to +\infty" if exterior else r"r \to 0", "accent")
    return plot.figure()


def _span(L: Lagrangian, marks: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """The multipliers to draw: those of the right sign, a little beyond every mark."""
    room = max(max(map(abs, marks)) * Fraction(3, 4), Fraction(1))
    low, high = min([Fraction(0), *marks]) - room, max([Fraction(0), *marks]) + room
    if L.equalities:
        return low, high
    return (Fraction(0), high) if L.way > 0 else (low, Fraction(0))


def _dual_plot(L: Lagrangian, points: Sequence[Any], primal: Fraction) -> Plot:
    window = Window.around([*points, (0, primal)], origin=False)
    plot = Plot(window, WIDTH, HEIGHT - 22)
    plot.axes(tex.name(L.multipliers[0]), r"\theta")
    plot.line(0, 1, primal, f"{letter(L)}^* = {tex.value(primal)}", "second", dashed=True)
    return plot


def dual_curve(L: Lagrangian, theta: Polynomial, best: Values, bound: Fraction) -> Figure | None:
    names = L.multipliers
    if len(names) == 2:
        far = [2 * value if value else L.way for value in best]
        plot = Plot(Window.around([far]), WIDTH, HEIGHT - 22)
        plot.axes(tex.name(names[0]), tex.name(names[1]))
        plot.level_curves(float_function(theta, names))
        plot.point(best, rf"\theta = {tex.value(bound)}", "accent")
    elif len(names) == 1:
        low, high = _span(L, best)
        plot = _dual_plot(L, [(t, theta.at({names[0]: t})) for t in (low, high)], bound)
        plot.curve(lambda t: real(theta.at({names[0]: t})), low, high)
        plot.point((best[0], bound), _star(L, best[0]), "accent")
    else:
        return None
    return plot.figure()


def _star(L: Lagrangian, value: Fraction) -> str:
    return f"{tex.name(L.multipliers[0])}^* = {tex.value(value)}"


def dual_lines(L: Lagrangian, dual: FiniteDualFunction, primal: Fraction) -> Figure:
    corners = [end for piece in dual.pieces for end in (piece.start, piece.end) if end is not None]
    low, high = _span(L, [*corners, dual.multiplier])

    def values(t: Fraction) -> Mapping[int, Fraction]:
        return {k: line.line.at({L.multipliers[0]: t}) for k, line in enumerate(dual.lines, 1)}

    envelope = [(t, min(values(t).values())) for t in sorted({low, high, *corners})]
    plot = _dual_plot(L, [*envelope, (0, max(line.value for line in dual.lines))], primal)
    for k in values(low):
        plot.polyline([(t, values(t)[k]) for t in (low, high)], f"L_{{{k}}}", "muted", 0.2)
    plot.polyline(envelope, colour="accent", width=0.7)
    plot.point((dual.multiplier, dual.bound), _star(L, dual.multiplier), "accent")
    return plot.figure()
