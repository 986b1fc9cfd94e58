"""Figures of the unconstrained families: level curves, graphs, brackets and fitted lines."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exopt.core.numbers import Exact, Vector
from exopt.core.polynomial import Polynomial
from exopt.render.figure import Circle, Figure, Label, Line, Shape
from exopt.render.plot import Plot, Window, float_function
from exopt.render.views import tex
from exopt.solvers.convexity import HessianSignStep, ParameterRangeStep
from exopt.solvers.critical_points import CriticalStudy
from exopt.solvers.line_search import BracketStep, NewtonStep, SearchRun, ends
from exopt.solvers.objective import Objective

__all__ = ["brackets", "critical", "fit", "minors", "own_path", "path", "quadric", "tangents"]

Floats = Callable[..., float]
FARTHEST = 10**9  # beyond it, a point is not worth drawing
_OPERATIONS: Mapping[str, Floats] = {
    "Add": lambda *parts: sum(parts),
    "Mul": lambda *parts: math.prod(parts),
    "Pow": math.pow,
    "Abs": abs,
    **{name: getattr(math, name) for name in ("exp", "log", "cos", "sin", "tan")},
}


def path(objective: Objective, points: Sequence[Vector], optimum: Vector | None) -> Figure | None:
    """The iterates on the level curves; beyond two variables, f against the iteration."""
    f, names = _floats(objective.f, objective.names), [f"P_{{{k}}}" for k in range(len(points))]
    shown = [*points, *([optimum] if optimum else [])]
    if not _is_drawable(shown):
        return None
    values = [f(*map(float, point)) for point in points]
    if len(objective.names) == 2:
        plot = Plot(Window.around(shown, origin=False, margin=0.3), 100, 68, equal=True)
        plot.axes(tex.name(objective.names[0]), tex.name(objective.names[1]))
        plot.level_curves(f, [v for v, p in zip(values, points, strict=True) if p != optimum])
        plot.path(points, names)
        if optimum:
            plot.ring(optimum, "second")
            if optimum not in points:
                plot.point(optimum, "P^{*}", "second")
    elif len(objective.names) == 1:
        plot = _graph(f, [point[0] for point in shown], tex.name(objective.names[0]), "f")
        plot.path([(point[0], value) for point, value in zip(points, values, strict=True)], names)
    else:
        best = [f(*map(float, optimum))] if optimum else []
        marks = list(enumerate(values))
        plot = Plot(Window.around([*marks, *((0, v) for v in best)], origin=False), 90, 50)
        plot.axes("k", "f(P_{k})", whole=True)
        for value in best:
            plot.line(0, 1, value, "f(P^{*})", "second", dashed=True)
        plot.path(marks, names)
    return plot.figure()


def own_path(run: Any, steps: Sequence[Any] | None) -> Figure | None:
    """A student's iterates, as far as they could be read."""
    points = [run.method.start]
    for step in steps or ():
        point = (step or {}).get("point")
        if point is None or not all(isinstance(v, Fraction) for v in point):
            break
        points.append(point)
    objective = run.method.objective
    if len(points) < 2 or not objective.is_polynomial:
        return None
    return path(objective, points, run.end.optimum)


def critical(study: CriticalStudy) -> Figure | None:
    objective, points = study.objective, [step.point for step in study.points]
    if not points or len(objective.names) > 2 or not _is_drawable(points):
        return None
    f, labels = _floats(objective.f, objective.names), list(map(tex.name, objective.names))
    if len(labels) == 1:
        plot = _graph(f, [point[0] for point in points], labels[0], "f")
        spots = [(step.point[0], step.value) for step in study.points]
    else:
        spots = [(float(x), float(y)) for x, y in points]
        around = [(x + side, y + side) for x, y in spots for side in (-1.1, 1.1)]
        plot = Plot(Window.around(around, origin=False, margin=0.08), 100, 68)
        plot.axes(labels[0], labels[1])
        plot.level_curves(f, _levels(f, spots, plot.window))
        crossing = {float(step.value) for step in study.points if step.nature == "saddle"}
        plot.level_curves(f, sorted(crossing), colour="second", width=0.28)
    for index, (spot, step) in enumerate(zip(spots, study.points, strict=True), 1):
        plot.point(spot, f"M_{{{index}}}", "accent", hollow=step.nature in ("saddle", None))
    return plot.figure()


def brackets(run: SearchRun) -> Figure | None:
    """The graph with its probes, and above it the successive intervals."""
    objective, steps = run.search.objective, [s for s in run.steps if isinstance(s, BracketStep)]
    f, (a, b) = _floats(objective.f, objective.names), map(float, ends(steps[0].before))
    if not _is_drawable([(a, b), heights := _samples(f, a, b)]):
        return None
    window = Window.around([(a, min(heights)), (b, max(heights))], origin=False, margin=0.1)
    plot = Plot(window, 100, 52)
    plot.axes(tex.name(objective.names[0]), "f")
    plot.curve(f, a, b, colour="ink")
    for x in (a, b):
        plot.point((x, f(x)), hollow=True)
    for x in sorted({float(probe) for step in steps for probe in step.probes}):
        plot.point((x, f(x)), colour="accent")
    graph, bars = plot.figure(), list[Shape]()
    # The two hollow dots tell where a and b fell on the canvas.
    left, right = (s.centre[0] for s in graph.shapes if isinstance(s, Circle) and s.fill == "paper")
    for k, interval in enumerate([steps[0].before, *(step.interval for step in steps)]):
        low, high = (left + (float(end) - a) / (b - a) * (right - left) for end in ends(interval))
        height = graph.height + 3.5 * (len(steps) - k) + 2
        bars.append(Line(((low, height), (high + 0.1, height)), "accent", 0.7))
        bars.append(Label((high + 0.5, height), f"I_{{{k}}}", "e", "accent"))
    return Figure(graph.width, graph.height + 3.5 * len(steps) + 4, (*graph.shapes, *bars))


def tangents(run: SearchRun) -> Figure | None:
    """The graph of f′, and each tangent down to the axis."""
    objective, steps = run.search.objective, [s for s in run.steps if isinstance(s, NewtonStep)]
    xs, name = [steps[0].start, *(step.point for step in steps)], tex.name(objective.names[0])
    if not _is_drawable([xs, [step.slope for step in steps]]):
        return None
    plot = _graph(_floats(objective.gradient[0], objective.names), xs, name, "f'", zero=True)
    for step in steps:
        top = (step.start, step.slope)
        plot.polyline([(step.start, 0), top], colour="muted", width=0.2, dashed=True)
        plot.polyline([top, (step.point, 0)], colour="accent")
    for k, x in enumerate(xs):
        plot.point((x, 0), f"t_{{{k}}}" if k < 3 else None, "accent")
    return plot.figure()


def fit(x: Vector, y: Vector, line: Sequence[Any] | None) -> Figure | None:
    if not line or not all(isinstance(v, Fraction) for v in line) or not _is_drawable([x, y, line]):
        return None
    a, b = line
    fitted = [(u, a * u + b) for u in x]
    points = list(zip(x, y, strict=True))
    plot = Plot(Window.around([*points, *fitted], origin=False, margin=0.2), 95, 62)
    plot.axes("x", "y")
    plot.line(-a, 1, b, colour="accent", width=0.4)
    for point, foot in zip(points, fitted, strict=True):
        plot.polyline([point, foot], colour="second", width=0.3)
        plot.point(point)
    return plot.figure()


def quadric(step: HessianSignStep) -> Figure:
    """The curves t ↦ q(tv) along the witnesses, and the level curves of q in the plane."""
    found = step.sign
    named = {"v_{+}": found.positive, "v_{-}": found.negative, "v_{0}": found.null}
    witnesses = {name: v for name, v in named.items() if v}
    if len(step.hessian) == 2:
        (a, b), (_, c) = ((float(entry) for entry in row) for row in step.hessian)
        plot = Plot(Window(-2.4, 2.4, -2.4, 2.4), 80, 60, equal=True)
        plot.axes("v_{1}", "v_{2}")
        # The extreme eigenvalues set the levels, so that both families of hyperbolas show.
        spread = math.hypot((a - c) / 2, b)
        rates = [rate for side in (1, -1) if abs(rate := (a + c) / 2 + side * spread) > 1e-9]
        rates = rates if found.nature == "indefinite" else [min(rates, key=abs)]
        levels = [rate * radius**2 for rate in rates for radius in (0.7, 1.4, 2.1)]
        plot.level_curves(lambda x, y: a * x * x + 2 * b * x * y + c * y * y, levels)
        for name, v in witnesses.items() if found.nature.split("-")[-1] != "definite" else ():
            plot.vector((0, 0), v, 16, name, "accent")
        return plot.figure()
    curvatures = {name: float(step.form(v)) for name, v in witnesses.items()}
    plot = Plot(Window.around([(t, k) for k in curvatures.values() for t in (-1, 1)]), 80, 50)
    plot.axes("t", "q")
    for name, curvature in curvatures.items():
        parabola = _floats(Fraction(curvature) * Polynomial.variable("t") ** 2, ["t"])
        plot.curve(parabola, -1, 1, f"q(t {name})", "accent" if curvature else "second", 0.45)
    return plot.figure()


def minors(step: ParameterRangeStep) -> Figure | None:
    """The determinant against the parameter, and the values that make f convex."""
    bounds = (step.convex.low, step.convex.high) if step.convex else step.roots
    marks = [end for end in bounds if end is not None] or [Fraction(0)]
    if not _is_drawable([marks]):
        return None
    label = rf"\Delta_{{{len(step.leading)}}}"
    determinant = _floats(step.leading[-1], [step.parameter])
    plot = _graph(determinant, marks, tex.name(step.parameter), label, zero=True)
    if convex := step.convex:
        low = plot.window.left if convex.low is None else convex.low
        high = plot.window.right if convex.high is None else convex.high
        plot.polyline([(low, 0), (high, 0)], colour="accent", width=0.9)
        for end in (end for end in bounds if end is not None):
            plot.point((end, 0), colour="accent")
    return plot.figure()


def _graph(f: Floats, xs: Iterable[Exact], x: str, y: str, zero: bool = False) -> Plot:
    spots = [float(value) for value in xs]
    margin = (max(spots) - min(spots)) / 4 or 1.5
    low, high = min(spots) - margin, max(spots) + margin
    heights = [*_samples(f, low, high), *[0.0] * zero] or [0.0]
    pad = (max(heights) - min(heights)) / 8 or 1
    plot = Plot(Window(low, high, min(heights) - pad, max(heights) + pad), 95, 58)
    plot.axes(x, y)
    plot.curve(f, colour="ink")
    return plot


def _samples(f: Floats, low: float, high: float) -> list[float]:
    values = (f(low + (high - low) * i / 40) for i in range(41))
    return [value for value in values if math.isfinite(value)]


def _levels(f: Floats, spots: Sequence[tuple[float, float]], window: Window) -> list[float]:
    """Those met on leaving each point, so that even a shallow extremum is ringed."""
    moves = ((0, 0.08), (0, -0.18), (0.3, 0), (0, 0.35), (-0.42, 0))[
        : (5, 4, 3)[min(len(spots), 3) - 1]
    ]
    found = (f(x + u * window.width, y + v * window.height) for x, y in spots for u, v in moves)
    levels = sorted({level for level in found if math.isfinite(level)})
    # Two curves that nearly coincide would read as one thick one.
    least = (levels[-1] - levels[0]) / 60 if levels else 0
    return levels[:1] + [high for low, high in pairwise(levels) if high - low > least]


def _is_drawable(points: Iterable[Iterable[Exact]]) -> bool:
    return all(abs(value) < FARTHEST for point in points for value in point)


def _floats(f: Exact, names: Sequence[str]) -> Floats:
    """f on floats, quick enough to sample; not a number wherever it is undefined."""
    if isinstance(f, Polynomial) and len(names) == 2:
        return float_function(f, names)
    evaluate = _compiled(f, list(names))

    def value(*x: float) -> float:
        try:
            return evaluate(x)
        except (ArithmeticError, ValueError):
            return math.nan

    return value


def _compiled(f: Exact, names: list[str]) -> Callable[[Sequence[float]], float]:
    if isinstance(f, Polynomial):
        terms = [(float(c), [(names.index(v), p) for v, p in m]) for m, c in f.terms.items()]
        return lambda x: sum(c * math.prod([x[i] ** p for i, p in m]) for c, m in terms)
    if not f.free_symbols:
        constant = float(f)
        return lambda x: constant
    if f.is_Symbol:
        index = names.index(f.name)
        return lambda x: x[index]
    operation, parts = _OPERATIONS[type(f).__name__], [_compiled(part, names) for part in f.args]
    return lambda x: operation(*[part(x) for part in parts])
