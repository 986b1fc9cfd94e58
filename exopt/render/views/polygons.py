"""The figures of the graphical method and of basic solutions."""

from collections.abc import Iterable, Sequence
from typing import Any

from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.program import Program
from exopt.render.document import Cell, Math, Table, Text
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex
from exopt.render.views.regions import draw_level, half_planes, region_plot, region_window
from exopt.solvers.bases import BasicSolution, SlackForm
from exopt.solvers.graphical import Vertex, restricted, vertices

__all__ = [
    "basic_points",
    "basis_table",
    "conflict",
    "level_lines",
    "own_vertices",
    "vertex_names",
]

WIDTH, HEIGHT = 100, 76


def vertex_names(corners: Sequence[Vertex]) -> list[str]:
    letters = iter("ABCDEFGHIJKLMN")
    return [next(letters) if any(vertex.point) else "O" for vertex in corners]


def level_lines(program: Program, solution: Solution) -> Figure:
    """The region, its vertices, a few level lines, and the way in which the objective improves."""
    corners: Sequence[Vertex] = solution.details.vertices
    plot = _square_if_possible(program, [vertex.point for vertex in corners])
    for name, vertex in zip(vertex_names(corners), corners, strict=True):
        plot.point(vertex.point, name)
    way, last = 1 if program.sense == "max" else -1, solution.steps[-1]
    known = tuple(solution.x.values()) if solution.x else last.start
    inside = _centre([vertex.point for vertex in corners] or [known])
    if solution.x is None:
        plot.vector(last.start, last.direction, 25, "d", "accent", 0.5)
        levels = sorted({vertex.value for vertex in corners}, key=lambda value: -way * value)
        for level in dict.fromkeys(levels[:1] + levels[-1:]):
            draw_level(plot, program, level, 0.2)
    else:
        _draw_optimum(plot, program, solution)
        rounded = round(program.value(inside))
        if way * rounded < way * (solution.value or 0):
            draw_level(plot, program, rounded, 0.2)
    plot.vector(inside, [way * c for c in program.c], 10, "c" if way > 0 else "-c")
    return plot.figure()


def conflict(program: Program, rows: Sequence[int], apart: int) -> Figure:
    """What the row `apart` allows, in grey, and what the other `rows` do: they never meet."""
    others, alone = restricted(program, set(rows) - {apart}), restricted(program, [apart])
    shown = [vertex.point for part in (others, alone) for vertex in vertices(part)]
    window = Window.around(shown) if any(map(any, shown)) else region_window(program)
    plot = region_plot(program, shown, window=window, width=WIDTH, height=HEIGHT)
    plot.region(half_planes(alone), "faint")
    plot.region(half_planes(others))
    return plot.figure()


def _square_if_possible(program: Program, points: Sequence[Vector]) -> Plot:
    """With one scale, the arrow c is seen to be perpendicular to the level lines."""
    window = region_window(program, points, 1.6)
    ratio = window.width / window.height
    if not 1 / 2 <= ratio <= 3:
        return region_plot(program, points, window=window, width=WIDTH, height=HEIGHT)
    # The frame follows the region, so that one scale wastes no room.
    side = max(78 * min(ratio, 1.55), 55)
    height = min(78, side / ratio)
    return region_plot(program, points, True, window=window, width=side + 10, height=height + 8)


def _centre(points: Sequence[Vector]) -> list[Any]:
    return [sum(axis) / len(points) for axis in zip(*points, strict=True)]


def _draw_optimum(plot: Plot, program: Program, solution: Solution) -> None:
    last, x = solution.steps[-1], tuple((solution.x or {}).values())
    ends = [solution.details.vertices[k].point for k in last.best] or [x]
    draw_level(plot, program, solution.value)
    plot.polyline(ends, colour="accent", width=0.8)
    for direction in last.flat:
        plot.vector(x, direction, 30, colour="accent", width=0.7)
    for end in ends:
        plot.ring(end)


def own_vertices(program: Program, points: Iterable[Any], best: Any = None) -> Figure:
    """The true region, under the points that a student took for its vertices."""
    whole = [point for point in points if point and None not in point]
    plot = region_plot(program, whole)
    for point in whole:
        plot.point(point, colour="accent")
    if best and None not in best:
        plot.ring(best)
    return plot.figure()


def basic_points(program: Program, choices: Sequence[BasicSolution]) -> Figure | None:
    """Each basic solution where its two lines cross: full if it is feasible, hollow if not."""
    if len(program.variables) != 2 or len(choices) > 21:
        return None
    bases: dict[Vector, list[str]] = {}
    for number, choice in enumerate(choices, 1):
        if choice.values:
            bases.setdefault(choice.values, []).append(f"B_{{{number}}}")
    window = Window.around((values[:2] for values in bases), margin=0.12)
    plot = region_plot(program, bases, window=window, width=WIDTH, height=HEIGHT)
    for values, names in bases.items():
        feasible = min(values) >= 0
        plot.point(values[:2], ", ".join(names), "accent" if feasible else "ink", not feasible)
    return plot.figure()


def basis_table(form: SlackForm, choices: Sequence[BasicSolution], words: Sequence[str]) -> Table:
    """`words` are the headings for feasible and degenerate, then yes and no."""
    feasible, degenerate, yes, no = (Cell((Text(word),)) for word in words)
    rows = [
        (
            Cell(),
            *(_math(tex.name(name)) for name in form.columns),
            feasible,
            degenerate,
            _math("z"),
        )
    ]
    for number, choice in enumerate(choices, 1):
        if choice.values:
            values = (_math(v, j in choice.basis) for j, v in enumerate(choice.values))
            verdicts = (yes if holds else no for holds in (choice.feasible, choice.degenerate))
            value = _math(choice.value) if choice.feasible else Cell()
            rows.append((_math(f"B_{{{number}}}"), *values, *verdicts, value))
    rules = frozenset({1, len(form.columns) + 1})
    return Table(tuple(rows), "c" * len(rows[0]), frozenset({0, 1, len(rows)}), rules, 1)


def _math(content: Any, shaded: bool = False) -> Cell:
    return Cell((Math(tex.value(content)),), "shaded" if shaded else None)
