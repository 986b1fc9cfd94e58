"""A branch-and-bound tree, and what its branchings do to a region in the plane."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Any

from exopt.core.program import Constraint, Program
from exopt.render.figure import Figure, Label, Line, Polygon, Shape
from exopt.render.plot import Plot, Window
from exopt.render.plot_labels import extent
from exopt.render.views import regions, tex
from exopt.solvers.boxes import box_of, contains
from exopt.solvers.program_search import roundings
from exopt.solvers.tree_search import Search, TreeNode, best_node

__all__ = [
    "bounds",
    "broken",
    "cuts",
    "figure",
    "lattice",
    "own_figure",
    "roundings",
    "slack",
    "weighted_sum",
]

WIDTH = 158
LINE = 3.7  # millimetres between two lines of text
GAP = 3


@dataclass(frozen=True)
class _Box:
    parent: int | None
    lines: tuple[str, ...]
    closing: str  # written under it
    best: bool = False

    @property
    def width(self) -> float:
        return max(extent(line)[0] for line in (*self.lines, self.closing)) * 1.08 + 2.5


def bounds(rows: Sequence[Constraint]) -> str:
    return r",\ ".join(map(tex.constraint, rows))


def broken(program: Program, x: Sequence[Fraction]) -> list[int]:
    """The numbers of the constraints that x violates."""
    point = program.point(x)
    return [number for number, row in enumerate(program.constraints, 1) if not row.holds(point)]


def slack(row: Constraint, names: Sequence[str]) -> str:
    """b − ax, the constant first when it is positive."""
    if row.rhs <= 0:
        return tex.polynomial(row.rhs - row.lhs, names)
    terms = zip(row.lhs.coefficients(names), names, strict=True)
    return " ".join([tex.value(row.rhs), *(tex.term(-a, tex.name(n)) for a, n in terms if a)])


def weighted_sum(rows: Sequence[tuple[Constraint, Fraction]]) -> Fraction:
    return sum((row.rhs * weight for row, weight in rows), Fraction(0))


def _flat(latex: str) -> str:
    """Fractions with a slash, which stay legible at the size of a label."""
    slashed = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", latex)
    return slashed.replace(r"\left(", "(").replace(r"\right)", ")")


def _lines(number: int, added: Sequence[Constraint], x: Any, value: Any, z: str) -> tuple[str, ...]:
    title = f"P_{{{number}}}" + (rf"\ :\ {bounds(added)}" if added else "")
    point = [tex.point(x)] if x and None not in x else []
    worth = [] if value is None else [f"{z} = {tex.value(value)}"]
    return tuple(map(_flat, (title, *point, *worth)))


def figure(search: Search, nodes: Sequence[TreeNode], words: Mapping[str, str], z: str) -> Figure:
    """`words` says each decision in a word or two."""
    best = best_node(search, nodes)
    if (
        best
        and search.known is not None
        and search.cannot_beat(search.value(best.x or ()), search.known)
    ):
        best = None
    return _draw(
        [
            _Box(
                node.parent,
                _lines(node.number, node.added, node.x, node.value, z),
                _word(words, node.decision),
                node is best,
            )
            for node in nodes
        ]
    )


def own_figure(search: Search, steps: Any, words: Mapping[str, str], z: str) -> Figure | None:
    """A student's nodes, each under the last one before it whose bounds it keeps."""
    records = [(number, step) for number, step in enumerate(steps or ()) if step][:40]
    regions_ = [box_of(search, step["bounds"] or ()) or frozenset() for _, step in records]
    boxes = []
    for index, (number, step) in enumerate(records):
        above = [i for i in range(index) if contains(search, regions_[i], regions_[index])]
        branched = [i for i in above if records[i][1]["decision"] == "branch"]
        parent = (branched or above or [0])[-1] if index else None
        inherited = () if parent is None else records[parent][1]["bounds"] or ()
        added = [row for row in step["bounds"] or () if row not in inherited][:4]
        lines = _lines(number, added, step["point"], step["value"], z)
        boxes.append(_Box(parent, lines, _word(words, step["decision"])))
    return _draw(boxes) if boxes else None


def _word(words: Mapping[str, str], decision: str | None) -> str:
    return rf"\text{{{words[decision]}}}" if decision and decision in words else ""


def _children(boxes: Sequence[_Box], index: int) -> list[int]:
    return [child for child, box in enumerate(boxes) if box.parent == index]


def _walk(boxes: Sequence[_Box], index: int = 0, depth: int = 0) -> Iterator[tuple[int, int]]:
    yield index, depth
    for child in _children(boxes, index):
        yield from _walk(boxes, child, depth + 1)


def _centres(boxes: Sequence[_Box], width: float) -> dict[int, float]:
    """Leaves side by side, and each parent centred over its children."""
    order = [index for index, _ in _walk(boxes)]
    leaves = [index for index in order if not _children(boxes, index)]
    centres = {leaf: (rank + 0.5) * (width + GAP) for rank, leaf in enumerate(leaves)}
    for index in reversed(order):
        if children := _children(boxes, index):
            centres[index] = (centres[children[0]] + centres[children[-1]]) / 2
    return centres


def _draw(boxes: Sequence[_Box]) -> Figure:
    width, depths = max(box.width for box in boxes), dict(_walk(boxes))
    centres = _centres(boxes, width)
    total, pitch = max(centres.values()) + (width + GAP) / 2, 3 * LINE + 8
    height = (max(depths.values()) + 1) * pitch - 1
    if total > WIDTH or height > 190:
        return _outline(boxes)
    shapes: list[Shape] = []
    for index, box in enumerate(boxes):
        x, top = centres[index], height - 0.5 - depths[index] * pitch
        bottom = top - len(box.lines) * LINE - 1.2
        left, right = x - width / 2, x + width / 2
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        shapes.append(
            Polygon(corners, "tint", "accent", 0.5) if box.best else Polygon(corners, None, "ink")
        )
        shapes += [
            Label((x, top - 0.6 - (k + 0.5) * LINE), text) for k, text in enumerate(box.lines)
        ]
        shapes += [Line(((x, bottom), (centres[c], top - pitch))) for c in _children(boxes, index)]
        if box.closing:
            shapes.append(Label((x, bottom - 2.2), box.closing, colour="accent"))
    return Figure(total, height, tuple(shapes))


def _outline(boxes: Sequence[_Box]) -> Figure:
    """A tree too wide for the page: one node a line, indented under its parent."""
    order, pitch = list(_walk(boxes)), 4.8
    indent = min(5, 50 / max(1, *(depth for _, depth in order)))
    height, shapes, widest = len(order) * pitch, list[Shape](), 0.0
    places = {i: (1 + d * indent, height - (row + 0.5) * pitch) for row, (i, d) in enumerate(order)}
    for index, (x, y) in places.items():
        box = boxes[index]
        text = r"\quad ".join(filter(None, (*box.lines, box.closing)))
        if x + 1.2 * extent(text)[0] > WIDTH - 12:
            text = r"\quad ".join(filter(None, (box.lines[0], *box.lines[2:], box.closing)))
        shapes.append(Label((x, y), text, "e", "accent" if box.best else "ink"))
        widest = max(widest, x + 1.2 * extent(text)[0] + 12)
        if box.parent is not None:
            u, v = places[box.parent]
            shapes.append(Line(((u + 1.5, v - 2), (u + 1.5, y), (x, y)), "muted"))
    return Figure(min(widest, WIDTH), height, tuple(shapes))


def _close_up(program: Program, points: Sequence[Sequence[Fraction]]) -> Plot:
    """The solutions around these points, which would crowd in a view of the whole region."""
    ends = []
    for sign, values in zip(program.signs, zip(*points, strict=True), strict=True):
        low = floor(min(values)) - 2.4
        ends += [-0.4 if sign == ">=0" and low < 1 else low, ceil(max(values)) + 1.4]
    plot = regions.region_plot(
        program, points, whole=True, window=Window(*ends), width=100, height=70
    )
    regions.draw_lattice(plot, program)
    return plot


def cuts(program: Program, points: Sequence[Any], planes: Sequence[Constraint]) -> Figure:
    """The cuts, and the optimum of the relaxation before and after each."""
    stops = [point for point in points if point is not None]
    plot = _close_up(program, stops)
    for number, plane in enumerate(planes, 1):
        regions.draw_constraint(plot, plane, program.variables, f"C_{{{number}}}", "second")
    for number, point in enumerate(stops):
        plot.point(point, f"R_{{{number}}}", "accent")
    if points[-1] is not None:
        plot.ring(points[-1])
    return plot.figure()


def lattice(program: Program, nodes: Sequence[TreeNode], best: Any) -> Figure:
    """The solutions, the bounds that the branchings add, and each relaxation's optimum."""
    solved = [node for node in nodes if node.x is not None]
    plot = _close_up(program, [node.x or () for node in solved])
    for node in nodes[1:]:
        parent = nodes[node.parent or 0]
        # A bound is drawn only across the node that it splits.
        for row in node.added:
            if ends := _chord(plot.line_window, row, parent.bounds, program.variables):
                plot.polyline(ends, colour="second", dashed=True)
    for node in solved:
        plot.point(node.x or (), f"P_{{{node.number}}}", "accent")
    if best is not None:
        plot.ring(best.values())
    return plot.figure()


def _chord(
    window: Window, row: Constraint, within: Sequence[Constraint], names: Sequence[str]
) -> list[tuple[Any, Any]]:
    axis = names.index(row.lhs.variables[0])
    low, high = (window.left, window.right) if axis else (window.bottom, window.top)
    for other in within:
        if other.lhs != row.lhs:
            low = max(low, float(other.rhs)) if other.relation != "<=" else low
            high = min(high, float(other.rhs)) if other.relation != ">=" else high
    return [(end, row.rhs) if axis else (row.rhs, end) for end in (low, high)] if low < high else []
