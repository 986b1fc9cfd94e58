"""The matrices of the Hungarian method, and the arcs of a tour."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from exopt.core.numbers import Matrix, Vector
from exopt.render.document import Cell, Math, Table
from exopt.render.figure import Circle, Figure, Label, Line, Shape
from exopt.render.views import tex
from exopt.solvers.hungarian import MatrixReduction, ZeroCover
from exopt.solvers.tsp import arcs_of, cycles

__all__ = ["circuit", "costs", "covered", "cycles", "network", "reduction", "solved"]

Place = tuple[int, int]


def _cell(latex: str, mark: Any = None) -> Cell:
    return Cell((Math(latex),), mark)


def costs(
    matrix: Matrix,
    cities: bool = False,
    barred: Collection[Place] = (),
    cells: Mapping[Place, Cell] | None = None,
    right: tuple[str, Vector] | None = None,
    below: tuple[str, Vector] | None = None,
) -> Table:
    """Barred cells read ∞; `right` and `below` are margins, each with its heading."""
    height, width = len(matrix), len(matrix[0])
    head = [Cell(), *(_cell(str(j) if cities else f"C_{{{j}}}") for j in range(1, width + 1))]
    rows = [head + ([_cell(right[0])] if right else [])]
    for i, row in enumerate(matrix):
        line = [_cell(str(i + 1) if cities else f"L_{{{i + 1}}}")]
        for j, value in enumerate(row):
            text = r"\infty" if (i, j) in barred else tex.value(value)
            line.append((cells or {}).get((i, j)) or _cell(text))
        rows.append(line + ([_cell(tex.value(right[1][i]))] if right else []))
    if below:
        rows.append(
            [_cell(below[0]), *(_cell(tex.value(v)) for v in below[1]), *[Cell()] * bool(right)]
        )
    return Table(
        tuple(map(tuple, rows)),
        "c" * len(rows[0]),
        frozenset({1, height + 1}),
        frozenset({1, width + 1}),
        header_rows=1,
    )


def reduction(step: MatrixReduction, cities: bool = False, barred: Collection[Place] = ()) -> Table:
    """The matrix before the step, with the minima that it subtracts."""
    margin = r"\min", step.minima
    right, below = (margin, None) if step.by_rows else (None, margin)
    return costs(step.before, cities, barred, right=right, below=below)


def covered(step: ZeroCover, cities: bool = False, barred: Collection[Place] = ()) -> Table:
    """Covered lines are shaded and independent zeros starred; the last matrix boxes those."""
    if step.smallest is None:
        return costs(step.matrix, cities, barred, dict.fromkeys(step.zeros, _cell("0", "boxed")))
    cells = {}
    for i, row in enumerate(step.matrix):
        for j, value in enumerate(row):
            lines = (i in step.rows) + (j in step.columns)
            text = r"\infty" if (i, j) in barred else tex.value(value)
            mark = "shaded" if lines else "boxed" if value == step.smallest else None
            cells[i, j] = _cell("0^{*}" if (i, j) in step.zeros else text, mark)
    return costs(step.matrix, cities, barred, cells)


def solved(search: Any, bounds: Any) -> Table:
    """A node's last reduced matrix, with what was taken from each row and column in all."""
    assigned = search.assign(bounds)
    last = assigned.covers[-1]
    boxed = dict.fromkeys(last.zeros, _cell("0", "boxed"))
    margins = ("u_i", assigned.u), ("v_j", assigned.v)
    return costs(last.matrix, True, search.forbidden(bounds), boxed, *margins)


def circuit(cities: Sequence[int]) -> str:
    return r" \to ".join(str(city + 1) for city in (*cities, cities[0]))


def network(size: int, drawings: Sequence[Sequence[Sequence[int]]]) -> Figure:
    """The cities on a circle, once for each set of cycles, side by side."""
    shapes: list[Shape] = []
    for index, drawing in enumerate(drawings):
        angles = (math.pi / 2 - 2 * math.pi * city / size for city in range(size))
        at = [(22 + 54 * index + 17 * math.cos(a), 21 + 17 * math.sin(a)) for a in angles]
        for i, j in (arc for cycle in drawing for arc in arcs_of(cycle)):
            (x, y), (u, v) = at[i], at[j]
            dx, dy = (u - x) / math.dist(at[i], at[j]), (v - y) / math.dist(at[i], at[j])
            # Each arc keeps to its right, so that the two arcs of a return trip both show.
            x, y, u, v = x + 0.8 * dy, y - 0.8 * dx, u + 0.8 * dy, v - 0.8 * dx
            ends = (x + 2.8 * dx, y + 2.8 * dy), (u - 2.8 * dx, v - 2.8 * dy)
            shapes.append(Line(ends, "accent" if len(drawing) == 1 else "ink", 0.35, arrow=True))
        shapes += [Circle(centre, 2.6, "paper", "ink") for centre in at]
        shapes += [Label(centre, str(city + 1)) for city, centre in enumerate(at)]
    return Figure(54 * len(drawings) - 10, 42, tuple(shapes))
