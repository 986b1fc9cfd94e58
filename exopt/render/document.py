"""Blocks: all that an output format has to know how to set."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from exopt.render.figure import Figure


@dataclass(frozen=True)
class Text:
    """Shown as it is, whatever characters it holds. A newline is a line break."""

    text: str
    bold: bool = False
    italic: bool = False


@dataclass(frozen=True)
class Math:
    latex: str


Inline: TypeAlias = Text | Math
Inlines: TypeAlias = tuple[Inline, ...]


@dataclass(frozen=True)
class Heading:
    level: int  # 1: an exercise; 2: a part of it; 3: a step
    content: Inlines
    aside: Inlines = ()  # at the right margin: the points


@dataclass(frozen=True)
class Paragraph:
    content: Inlines


@dataclass(frozen=True)
class Formula:
    latex: str


@dataclass(frozen=True)
class Cell:
    content: Inlines = ()
    # A pivot is boxed; a wrong cell is marked by more than its colour.
    mark: Literal["boxed", "shaded", "wrong", "struck"] | None = None


@dataclass(frozen=True)
class Table:
    """Centred, and shrunk if it would run into the margin."""

    rows: tuple[tuple[Cell, ...], ...]
    align: str  # l, c or r for each column; p for prose that wraps
    rules_above: frozenset[int] = frozenset()  # row indices; len(rows) is the bottom edge
    rules_before: frozenset[int] = frozenset()  # column indices; len(align) is the right edge
    header_rows: int = 0
    roomy: bool = False  # cells large enough to write in by hand


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: Inlines  # also the figure's text alternative


@dataclass(frozen=True)
class Items:
    items: tuple["Blocks", ...]
    ordered: bool = False
    start: int = 1


@dataclass(frozen=True)
class Box:
    """A framed result, written as a Markdown quotation."""

    blocks: "Blocks"


@dataclass(frozen=True)
class Space:
    """Room to write in."""

    millimetres: int


Block: TypeAlias = Heading | Paragraph | Formula | Table | Picture | Items | Box | Space
Blocks: TypeAlias = tuple[Block, ...]
