"""A figure: a few shapes on a canvas, in millimetres, with the origin at the bottom left.

Floats are fine here: a figure never reaches a key or a mark.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Point: TypeAlias = tuple[float, float]
# Roles rather than hues: each output picks colours that stay distinct when printed in grey.
Colour: TypeAlias = Literal["ink", "muted", "faint", "accent", "second", "tint", "paper"]
# The side of its point on which a label sits.
Side: TypeAlias = Literal["c", "n", "s", "e", "w", "ne", "nw", "se", "sw"]


@dataclass(frozen=True)
class Line:
    """A polyline; a curve is one with many points."""

    points: tuple[Point, ...]
    colour: Colour = "ink"
    width: float = 0.2
    dashed: bool = False
    arrow: bool = False  # at the last point


@dataclass(frozen=True)
class Polygon:
    points: tuple[Point, ...]
    fill: Colour | None = "tint"
    stroke: Colour | None = None
    width: float = 0.2


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float = 0.7
    fill: Colour | None = "ink"
    stroke: Colour | None = None


@dataclass(frozen=True)
class Label:
    """One line of LaTeX mathematics, set at 8 points; words go in `\\text{}`."""

    at: Point
    latex: str
    side: Side = "c"
    colour: Colour = "ink"


Shape: TypeAlias = Line | Polygon | Circle | Label


@dataclass(frozen=True)
class Figure:
    width: float  # at most 160
    height: float
    shapes: tuple[Shape, ...]  # painted in order, labels last
