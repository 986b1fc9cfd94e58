"""The payoff table of a game, and the envelope of a player who has two strategies."""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.numbers import Matrix, Vector
from exopt.render.document import Cell, Math, Table
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex
from exopt.solvers.linear_algebra import apply
from exopt.solvers.matrix_game import (
    ROW,
    PayoffEnvelope,
    SecurityLevels,
    payoffs_of,
    player_program,
)

__all__ = ["against", "envelope", "name", "payoffs", "player_program"]


def name(player: int, strategy: int) -> str:
    return f"{'LC'[player]}_{{{strategy + 1}}}"


def against(G: Matrix, player: int, strategy: Vector) -> Vector:
    """The expected payment against each of the opponent's strategies."""
    return apply(payoffs_of(G, 1 - player), strategy)


def _cell(content: str | Fraction, boxed: bool = False) -> Cell:
    return Cell((Math(tex.value(content)),), "boxed" if boxed else None)


def payoffs(
    G: Matrix, levels: SecurityLevels | None = None, kept: Sequence[Sequence[int]] | None = None
) -> Table:
    """With `levels`, the margins hold the rows' minima and the columns' maxima."""
    rows, columns = kept or (range(len(G)), range(len(G[0])))
    saddles = levels.saddles if levels else ()
    lines = [[Cell(), *(_cell(name(1, j)) for j in columns)]]
    lines += [
        [_cell(name(0, i)), *(_cell(G[i][j], (i, j) in saddles) for j in columns)] for i in rows
    ]
    if levels:
        margin = [_cell(r"\min"), *(_cell(v, v == levels.maximin) for v in levels.minima)]
        lines = [[*line, cell] for line, cell in zip(lines, margin, strict=True)]
        lines.append(
            [_cell(r"\max"), *(_cell(v, v == levels.minimax) for v in levels.maxima), Cell()]
        )
    above = frozenset({1, len(rows) + 1} if levels else {1})
    before = frozenset({1, len(columns) + 1} if levels else {1})
    return Table(tuple(map(tuple, lines)), "c" * len(lines[0]), above, before, header_rows=1)


def envelope(step: PayoffEnvelope) -> Figure:
    """One line for each reply; the bold one is what the opponent's best reply leaves."""
    ends: list[tuple[Fraction, Fraction]] = [
        (line.constant, line.at({"t": Fraction(1)})) for line in step.payoffs
    ]
    worst = min if step.player == ROW else max

    def height(t: Fraction) -> Fraction:
        return worst(start + t * (end - start) for start, end in ends)

    around = Window.around((0, value) for pair in ends for value in pair)
    plot = Plot(Window(-0.03, 1.12, around.bottom, around.top))
    plot.axes("t", "")
    plot.line(1, 0, 1, colour="muted", width=0.15)
    for reply, (start, end) in zip(step.replies, ends, strict=True):
        plot.polyline([(0, start), (1, end)], name(1 - step.player, reply), width=0.25)
    slopes = [(start, end - start) for start, end in ends]
    meetings = {(a - b) / (n - m) for a, m in slopes for b, n in slopes if m < n}
    stops = sorted({Fraction(0), Fraction(1), *(t for t in meetings if 0 < t < 1)})
    plot.polyline([(t, height(t)) for t in stops], colour="accent", width=0.7)
    best = step.t, height(step.t)
    plot.polyline([(step.t, 0), best, (0, best[1])], colour="second", width=0.2, dashed=True)
    plot.point(best, tex.point(best), "accent")
    return plot.figure()
