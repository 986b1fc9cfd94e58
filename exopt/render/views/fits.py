"""Piecewise-linear problems: their formula, and their solution drawn."""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.piecewise import Maximum, Piecewise
from exopt.core.problem import Problem
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex

__all__ = ["figure", "formula", "term"]

Point = Sequence[Fraction]


def term(maximum: Maximum, names: Sequence[str]) -> str:
    pieces = maximum.pieces
    if len(pieces) == 2 and pieces[0] == -pieces[1]:
        return rf"\left|{tex.polynomial(pieces[0], names)}\right|"
    listed = r"\,;\,".join(tex.polynomial(piece, names) for piece in pieces)
    return rf"\max\left({listed}\right)"


def formula(function: Piecewise) -> str:
    parts = (
        tex.term(maximum.weight, term(maximum, function.variables), first=not at)
        for at, maximum in enumerate(function.terms)
    )
    return " ".join(parts)


def figure(problem: Problem, function: Piecewise, x: Point) -> Figure | None:
    """None when there are too many dimensions to draw."""
    if function.form.endswith("regression"):
        return _fit(problem.matrix("points"), *x)
    if function.form == "hinge-loss":
        return _separator(problem.matrix("points"), x) if len(x) <= 3 else None
    if len(x) == 1:
        return _graph(function, x[0])
    return _level_set(function, x) if len(x) == 2 else None


def _fit(points: Sequence[Point], a: Fraction, b: Fraction) -> Figure:
    fitted = [(x, a * x + b) for x, _ in points]
    plot = Plot(Window.around([*points, *fitted]))
    plot.axes("x", "y")
    plot.line(-a, 1, b, colour="accent", width=0.4)
    for point, foot in zip(points, fitted, strict=True):
        plot.polyline([point, foot], colour="muted", dashed=True)
        plot.point(point)
    return plot.figure()


def _separator(points: Sequence[Point], x: Point) -> Figure:
    """On a line, points stand at the height of their label, under the graph of wx + b."""
    places = [point[:2] for point in points]
    plot = Plot(Window.around(places if len(x) == 3 else [*places, (0, 2), (0, -2)]))
    if len(x) == 2:
        plot.axes("x", "y")
        plot.line(-x[0], 1, x[1], colour="accent", width=0.4)
    else:
        plot.axes("u", "v")
        for level in (-1, 0, 1) if any(x[:2]) else ():
            plot.line(
                x[0], x[1], level - x[2], colour="muted" if level else "accent", dashed=bool(level)
            )
    for place, point in zip(places, points, strict=True):
        plot.point(place, hollow=point[-1] < 0)
    return plot.figure()


def _graph(function: Piecewise, best: Fraction) -> Figure:
    pieces = [piece for maximum in function.terms for piece in maximum.pieces]
    lines = [(piece.coefficients(function.variables)[0], piece.constant) for piece in pieces]
    crossings = {(d - b) / (a - c) for a, b in lines for c, d in lines if a != c}
    reach = min(max((abs(x - best) for x in crossings), default=0) + 1, Fraction(8))
    xs = sorted({best - reach, best + reach, *(x for x in crossings if abs(x - best) < reach)})
    graph = [(x, function.value((x,))) for x in xs]
    plot = Plot(Window.around(graph, margin=0.08))
    plot.axes("x", "f(x)")
    for slope, intercept in lines if len(function.terms) == 1 else ():
        plot.line(-slope, 1, intercept, colour="muted", width=0.18, dashed=True)
    plot.polyline(graph, colour="accent", width=0.5)
    plot.point((best, function.value((best,))))
    plot.ring((best, function.value((best,))))
    return plot.figure()


def _level_set(function: Piecewise, best: Point) -> Figure:
    value, names = function.value(tuple(best)), function.variables
    reach = abs(value) if function.constraints else Fraction(3)
    centre = (0, 0) if function.constraints else best
    around = [(centre[0] + side * reach, centre[1] + side * reach) for side in (1, -1)]
    plot = Plot(Window.around([best, *around], margin=0.3), equal=True)
    rows = [
        [side * v for v in (*row.lhs.coefficients(names), row.rhs)]
        for row in function.constraints
        for side in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[row.relation]
    ]
    if rows:
        plot.region([(a, b, c) for a, b, c in rows])
    plot.axes()
    if rows:
        for a, b, c in rows:
            if a or b:
                plot.line(a, b, c, colour="muted", width=0.18)
        ball = [(value, 0), (0, value), (-value, 0), (0, -value), (value, 0)]
        plot.polyline(ball, colour="accent", dashed=True)
    else:
        _level_curves(plot, function, value)
    plot.point(best)
    plot.ring(best)
    return plot.figure()


def _level_curves(plot: Plot, function: Piecewise, least: Fraction) -> None:
    terms = [
        (
            float(maximum.weight),
            [
                [float(v) for v in (*piece.coefficients(function.variables), piece.constant)]
                for piece in maximum.pieces
            ],
        )
        for maximum in function.terms
    ]

    def height(u: float, v: float) -> float:
        return sum(w * max(a * u + b * v + c for a, b, c in pieces) for w, pieces in terms)

    step = sum(maximum.weight for maximum in function.terms)
    plot.level_curves(height, [least + step * k for k in range(1, 6)])
