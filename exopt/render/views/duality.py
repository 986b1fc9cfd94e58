"""Pieces of the corrigés on duality and sensitivity, and the curve of the optimum."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from exopt.core.numbers import Interval, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.render.figure import Figure
from exopt.render.plot import Plot, Window
from exopt.render.views import tex
from exopt.solvers.lp_duality import broken_rows
from exopt.solvers.ranging import Affine, OptimumCurve, RightSideRange

__all__ = ["bounds", "broken_rows", "curve", "evaluated", "formula", "limit", "sign", "worked"]


def sign(name: str, kind: str) -> str:
    domain = {">=0": r"\geqslant 0", "<=0": r"\leqslant 0", "free": r"\in \mathbb{R}"}[kind]
    return f"{tex.name(name)} {domain}"


def worked(lhs: Polynomial, point: Mapping[str, Fraction]) -> str:
    """A linear form with its values put in, the zeros left out, and then its value."""
    kept = lhs.substitute({name: 0 for name, value in point.items() if not value})
    written, value = tex.substituted(kept, point), tex.value(lhs.at(point))
    return value if written.replace(" ", "") in (value, f"({value})") else f"{written} = {value}"


def evaluated(row: Constraint, program: Program, x: Vector) -> str:
    """The left side worked out at a point, then how it truly compares with the right side."""
    left = row.lhs.at(program.point(x))
    relation = "<" if left < row.rhs else ">" if left > row.rhs else "="
    compared = "" if relation == "=" else f" {relation} {tex.value(row.rhs)}"
    return f"{tex.polynomial(row.lhs, program.variables)} = {tex.value(left)}{compared}"


def limit(function: Affine, way: int, name: str) -> str:
    """What keeping `way` times the function non-negative asks of the parameter."""
    start, slope = function
    relation = tex.relation(">=" if way * slope > 0 else "<=")
    return f"{tex.name(name)} {relation} {tex.value(-start / slope)}"


def bounds(interval: Interval, name: str) -> str:
    if interval.high is None:
        low = interval.low
        return rf"{name} \in \mathbb{{R}}" if low is None else rf"{name} \geqslant {tex.value(low)}"
    start = "" if interval.low is None else rf"{tex.value(interval.low)} \leqslant "
    return rf"{start}{name} \leqslant {tex.value(interval.high)}"


def formula(function: Affine, centre: Fraction) -> str:
    """A function of t, written in β = centre + t."""
    start, slope = function
    return tex.linear([slope], ["beta"], start - slope * centre)


def curve(found: OptimumCurve, current: RightSideRange, centre: Fraction) -> Figure:
    """The optimum against the right-hand side; the piece of the optimal basis is in bold."""
    here = centre, current.optimum[0]
    known = [*found.corners, here]
    around = Window.around(known, margin=0.3)
    plot = Plot(around, 96, 62)
    plot.axes(r"\beta", r"\mathrm{Opt}")

    def ends(piece: RightSideRange) -> Sequence[tuple[float, Fraction]]:
        low, high = piece.interval.low, piece.interval.high
        start, slope = piece.optimum
        places = around.left if low is None else low, around.right if high is None else high
        return [(at, start + slope * (Fraction(at) - centre)) for at in places]

    for piece in found.pieces:
        plot.polyline(ends(piece), width=0.3)
    plot.polyline(ends(current), colour="accent", width=0.7)
    for corner in found.corners:
        plot.point(corner, tex.point(corner) if len(found.corners) <= 7 and any(corner) else None)
    plot.point(here, colour="accent", hollow=True)
    return plot.figure()
