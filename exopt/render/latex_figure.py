"""A figure as a LaTeX `picture`, in millimetres.

TeX sets the labels only. The drawing is handed to it as PDF path operators (ISO 32000-1, 8.5):
a drawing package takes as long over the coordinates as TeX takes over all the text.
"""

from collections.abc import Iterator

from exopt.render.figure import Circle, Colour, Figure, Label, Line, Point, Polygon
from exopt.render.latex_text import formula
from exopt.render.paint import DASH, PALETTE, anchor, direction, painted, short

_START = "q 2.83465 0 0 2.83465 0 0 cm 1 j"  # millimetres, and round joins
_RGB = {
    name: " ".join(f"{byte / 255:.4g}" for byte in bytes.fromhex(code))
    for name, code in PALETTE.items()
}
_HANDLE = 0.5523  # of the Bézier curve closest to a quarter of the unit circle
_QUARTERS = (
    ((1, _HANDLE), (_HANDLE, 1), (0, 1)),
    ((-_HANDLE, 1), (-1, _HANDLE), (-1, 0)),
    ((-1, -_HANDLE), (-_HANDLE, -1), (0, -1)),
    ((_HANDLE, -1), (1, -_HANDLE), (1, 0)),
)


def picture(figure: Figure) -> str:
    drawing, labels = [_START], []
    pen, colour = "", ""
    for shape in painted(figure):
        if isinstance(shape, Label):
            labels.append(f"\\color{{{shape.colour}}}" * (shape.colour != colour) + _label(shape))
            colour = shape.colour
            continue
        for wanted, path in _paths(shape):
            drawing.append(path if wanted == pen else f"{wanted} {path}")
            pen = wanted
    operators = "\n".join(drawing)
    opening = f"\\begin{{picture}}({short(figure.width)},{short(figure.height)})\\figurestyle"
    literal = f"\\put(0,0){{\\pdfliteral{{{operators} Q}}}}"
    return "%\n".join([opening, literal, *labels, "\\end{picture}"])


def _label(label: Label) -> str:
    (x, y), (dx, dy) = anchor(label), direction(label.side)
    place = f"{{{short(x)}}}{{{short(y)}}}{{{(1 - dx) / 2:g}}}{{{(1 - dy) / 2:g}}}"
    return f"\\legend{place}{{${formula(label.latex)}$}}"


def _paths(shape: Line | Polygon | Circle) -> Iterator[tuple[str, str]]:
    """How to paint, and what."""
    if isinstance(shape, Line):
        yield _stroke(shape.colour, shape.width, shape.dashed), f"{_polyline(shape.points)} S"
        return
    outline = _circle(shape) if isinstance(shape, Circle) else _polyline(shape.points)
    if shape.fill:
        yield f"{_RGB[shape.fill]} rg", f"{outline} f"
    if shape.stroke:
        yield (
            _stroke(shape.stroke, 0.2 if isinstance(shape, Circle) else shape.width),
            f"{outline} s",
        )


def _stroke(colour: Colour, width: float, dashed: bool = False) -> str:
    dash = f"{DASH[0]} {DASH[1]}" if dashed else ""
    return f"{_RGB[colour]} RG {width:.2f} w [{dash}] 0 d"


def _polyline(points: tuple[Point, ...]) -> str:
    first, *rest = [f"{x:.2f} {y:.2f}" for x, y in points]
    return f"{first} m " + " l\n".join(rest) + " l"


def _circle(circle: Circle) -> str:
    (x, y), r = circle.centre, circle.radius
    arcs = (" ".join([f"{x + r * u:.3f} {y + r * v:.3f}" for u, v in arc]) for arc in _QUARTERS)
    return f"{x + r:.3f} {y:.3f} m " + " c ".join(arcs) + " c"
