"""A figure as SVG: plain shapes and text, so that it shows inline and as an image file alike."""

from collections.abc import Iterator
from functools import lru_cache
from html import escape
from xml.etree.ElementTree import Element

from exopt.render.figure import Circle, Colour, Figure, Label, Line, Point, Polygon, Shape
from exopt.render.mathml import is_variable, parse_math
from exopt.render.paint import DASH, PALETTE, anchor, direction, painted, short
from exopt.render.text_math import one_line, spaced_pieces

PIXELS_PER_MILLIMETRE = 4.8  # larger than on paper, as text is on a screen
_FONT = "'Latin Modern Roman', 'Cambria', 'Times New Roman', serif"
_SIZE = 2.9
_MARGIN = 2  # a fraction, written on one line here, is wider than on paper


def to_svg(figure: Figure, title: str = "") -> str:
    width, height = figure.width + 2 * _MARGIN, figure.height + 2 * _MARGIN
    box = f"{-_MARGIN} {-_MARGIN} {short(width)} {short(height)}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" role="img" '
        f'width="{width * PIXELS_PER_MILLIMETRE:.0f}" '
        f'height="{height * PIXELS_PER_MILLIMETRE:.0f}" '
        f'font-family="{_FONT}" font-size="{_SIZE}" stroke-linejoin="round">'
        f"<title>{escape(title)}</title>"
        f'<rect x="{-_MARGIN}" y="{-_MARGIN}" width="100%" height="100%" fill="#FFFFFF"/>'
        f"{''.join(_shape(shape, figure.height) for shape in painted(figure))}</svg>"
    )


def drawing(figure: Figure, margin: float) -> str:
    """The shapes without the labels, on a clear ground."""
    shapes = (_shape(s, figure.height) for s in painted(figure) if not isinstance(s, Label))
    size = f"{short(figure.width + 2 * margin)} {short(figure.height + 2 * margin)}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-margin} {-margin} {size}" '
        f'stroke-linejoin="round">{"".join(shapes)}</svg>'
    )


def _shape(shape: Shape, height: float) -> str:
    match shape:
        case Line():
            dash = f' stroke-dasharray="{DASH[0]} {DASH[1]}"' if shape.dashed else ""
            paint = _paint(None, shape.colour, shape.width)
            return f'<polyline points="{_points(shape.points, height)}" {paint}{dash}/>'
        case Polygon():
            paint = _paint(shape.fill, shape.stroke, shape.width)
            return f'<polygon points="{_points(shape.points, height)}" {paint}/>'
        case Circle():
            x, y = shape.centre
            place = f'cx="{short(x)}" cy="{short(height - y)}" r="{short(shape.radius)}"'
            return f"<circle {place} {_paint(shape.fill, shape.stroke, 0.2)}/>"
        case Label():
            x, y = anchor(shape)
            dx, dy = direction(shape.side)
            baseline = height - y + _SIZE * (0.28 - 0.46 * dy)
            return (
                f'<text x="{short(x)}" y="{short(baseline)}" fill="#{PALETTE[shape.colour]}" '
                f'text-anchor="{("end", "middle", "start")[dx + 1]}">{_spans(shape.latex)}</text>'
            )


def _points(points: tuple[Point, ...], height: float) -> str:
    return " ".join(f"{short(x)},{short(height - y)}" for x, y in points)


def _paint(fill: Colour | None, stroke: Colour | None, width: float) -> str:
    inside = f'fill="#{PALETTE[fill]}"' if fill else 'fill="none"'
    return (
        f'{inside} stroke="#{PALETTE[stroke]}" stroke-width="{short(width)}"' if stroke else inside
    )


@lru_cache(maxsize=2000)
def _spans(latex: str) -> str:
    spans, level = [], 0.0
    for text, italic, drop in _runs(parse_math(latex), 0.0):
        attributes = f' dy="{short(drop - level)}"' if drop != level else ""
        attributes += f' font-size="{short(_SIZE * 0.72)}"' if drop else ""
        attributes += ' font-style="italic"' if italic else ""
        shown = escape(text.replace(" ", "\u202f"))
        spans.append(f"<tspan{attributes}>{shown}</tspan>")
        level = drop
    return "".join(spans)


def _runs(node: Element, drop: float) -> Iterator[tuple[str, bool, float]]:
    """Text, whether it is in italics, and how far below the baseline it sits."""
    if node.tag in ("msub", "msup", "msubsup"):
        yield from _runs(node[0], drop)
        shifts = {"msub": (0.6,), "msup": (-1.1,), "msubsup": (0.6, -1.1)}[node.tag]
        for script, shift in zip(node[1:], shifts, strict=True):
            yield from _runs(script, drop + shift)
    elif node.tag in ("math", "mrow"):
        for before, child, after in spaced_pieces(node, tight=bool(drop)):
            yield from ((text, False, drop) for text in [before] if text)
            yield from _runs(child, drop)
            yield from ((text, False, drop) for text in [after] if text)
    elif text := one_line(node):
        yield text.replace("-", "−") if node.tag == "mo" else text, is_variable(node), drop
