"""The matrices of a Gauss-Jordan elimination, its row operations and its general solution."""

from collections.abc import Sequence

from exopt.core.numbers import Matrix
from exopt.core.program import Program
from exopt.render.document import Cell, Math, Table
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex
from exopt.solvers.gauss import EliminationStep, Place, Reduction

__all__ = ["general", "lines", "operations", "table"]


def table(rows: Matrix, program: Program | None, pivot: Place | None = None) -> Table:
    """Those of a system have a heading, and a rule before their right-hand side."""
    cells = [
        [Cell((Math(f"L_{{{i + 1}}}"),))]
        + [
            Cell((Math(tex.value(v)),), "boxed" if (i, j) == pivot else None)
            for j, v in enumerate(row)
        ]
        for i, row in enumerate(rows)
    ]
    align = "c" * len(cells[0])
    if program is None:
        return Table(tuple(map(tuple, cells)), align, frozenset({0, len(cells)}), frozenset({1}))
    head = (Cell(), *(Cell((Math(tex.name(name)),)) for name in program.variables), Cell())
    above, before = frozenset({0, 1, len(cells) + 1}), frozenset({1, len(align) - 1})
    return Table((head, *map(tuple, cells)), align, above, before, header_rows=1)


def operations(step: EliminationStep) -> list[str]:
    """Those that change something, the pivot's row first."""
    name, element = f"L_{{{step.row + 1}}}", step.before[step.row][step.column]
    done = [] if element == 1 else [rf"{name} \leftarrow {tex.term(1 / element, name, True)}"]
    for i, row in enumerate(step.before, 1):
        if i != step.row + 1 and row[step.column]:
            done.append(rf"L_{{{i}}} \leftarrow L_{{{i}}} {tex.term(-row[step.column], name)}")
    return done


def general(end: Reduction, names: Sequence[str]) -> str:
    """Each pivot's unknown in terms of the free ones."""
    free = [names[j] for j in end.free]
    return tex.braced(
        f"{tex.name(names[j])} = "
        + tex.linear([-end.rows[i][k] for k in end.free], free, end.rows[i][-1])
        for i, j in sorted(end.pivots, key=lambda place: place[1])
    )


def lines(program: Program, end: Reduction) -> Figure | None:
    """A system in two unknowns, as lines of the plane."""
    if len(program.variables) != 2:
        return None
    rows = [
        (k, a, b) for k, (a, b) in enumerate(zip(program.A, program.b, strict=True), 1) if any(a)
    ]
    # The foot of each line is the point of it that is nearest to the origin.
    feet = [tuple(b * entry / (a[0] ** 2 + a[1] ** 2) for entry in a) for _, a, b in rows]
    shown = [*feet, *([end.solution] if end.solution else [])]
    if any(abs(value) > 10**9 for point in shown for value in point):
        return None
    plot = Plot(Window.around(shown, margin=0.5))
    plot.axes(tex.name(program.variables[0]), tex.name(program.variables[1]))
    for number, a, b in rows:
        plot.line(a[0], a[1], b, f"L_{{{number}}}")
    if end.status == "unique" and end.solution:
        plot.point(end.solution, tex.point(end.solution), "accent")
    return plot.figure()
