"""The (λ, z) plane of a Lagrangian dual solved by cutting planes."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from exopt.core.numbers import Vector, vector
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex
from exopt.solvers.lagrangian_cuts import Lagrangian

__all__ = ["best_points", "line", "plane"]


def line(dual: Lagrangian, x: Vector) -> str:
    return tex.along(*dual.line(x), "lambda")


def best_points(dual: Lagrangian) -> list[Vector]:
    """The feasible points that no change of one variable improves, the best first."""
    points = [
        x for x in map(vector, product((0, 1), repeat=len(dual.weights))) if dual.excess(x) <= 0
    ]
    cost = {x: dual.way * dual.line(x)[0] for x in points}

    def is_improved(x: Vector) -> bool:
        near = ((*x[:j], 1 - x[j], *x[j + 1 :]) for j in range(len(x)))
        return any(cost.get(other, cost[x]) < cost[x] for other in near)

    return sorted((x for x in points if not is_improved(x)), key=cost.__getitem__)


def plane(
    dual: Lagrangian, points: Sequence[Vector], marks: Sequence[tuple[str, Fraction, Fraction]]
) -> Figure:
    """The line of each point, their envelope in bold, and named points (λ, z)."""
    reach = 1.7 * float(max([at for _, at, _ in marks], default=0) or 1)
    heights = [float(z) for _, _, z in marks] + [float(dual.line(x)[0]) for x in points]
    low, high = min(heights), max(heights)
    margin = 0.15 * (high - low) or 1
    plot = Plot(Window(0, reach, low - margin, high + margin), 105, 70)
    plot.axes(r"\lambda", "z")
    lines = [tuple(map(float, dual.line(x))) for x in points]
    for x, (start, slope) in zip(points, lines, strict=True):
        plot.line(-slope, 1, start, tex.point(x), "muted")
    edge = min if dual.way > 0 else max
    plot.curve(lambda at: edge(start + slope * at for start, slope in lines), width=0.5)
    for name, at, z in marks:
        plot.point((at, z), name)
    if marks:
        plot.ring(marks[-1][1:])
    return plot.figure()
