"""The table of a knapsack solved by dynamic programming."""

from collections.abc import Sequence
from typing import Any

from exopt.render.document import Cell, Math, Table
from exopt.render.views import tex
from exopt.solvers.knapsack import KnapsackRow

__all__ = ["table"]


def table(rows: Sequence[KnapsackRow], way_back: Sequence[tuple[int, int, bool]]) -> Table:
    """The way back is marked: boxed where an item is taken, and shaded where it is left."""
    marks: dict[tuple[int, int], Any] = {
        (item, room): "boxed" if taken else "shaded" for item, room, taken in way_back
    }
    lines = [("w", range(len(rows[0].row))), *((f"F_{{{r.item + 1}}}(w)", r.row) for r in rows)]
    cells = tuple(
        (
            Cell((Math(name),)),
            *(Cell((Math(tex.value(v)),), marks.get((item, w))) for w, v in enumerate(values)),
        )
        for item, (name, values) in enumerate(lines, -1)
    )
    return Table(cells, "c" * len(cells[0]), frozenset({0, 1, len(cells)}), frozenset({1}), 1)
