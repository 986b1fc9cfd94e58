"""A figure as a `pict2e` picture, in millimetres."""

from collections.abc import Iterator

from exopt.render.figure import Circle, Figure, Label, Line, Point, Polygon, Shape
from exopt.render.latex_text import formula
from exopt.render.paint import anchor, direction, painted, short

_CORNERS = {(dx, dy): "r l"[dx + 1] + "t b"[dy + 1] for dx in (-1, 0, 1) for dy in (-1, 0, 1)}


def picture(figure: Figure) -> str:
    lines = [f"\\begin{{picture}}({short(figure.width)},{short(figure.height)})\\figurestyle"]
    pen = {"color": "", "linethickness": ""}
    for shape in painted(figure):
        for colour, width, command in _strokes(shape):
            wanted = {"color": colour, "linethickness": f"{short(width)}mm" if width else ""}
            changes = {
                name: value for name, value in wanted.items() if value not in ("", pen[name])
            }
            pen |= changes
            lines.append("".join(f"\\{name}{{{v}}}" for name, v in changes.items()) + command)
    return "%\n".join([*lines, "\\end{picture}"])


def _strokes(shape: Shape) -> Iterator[tuple[str, float, str]]:
    """A colour, a line width (0 when it does not matter) and what to draw with them."""
    match shape:
        case Line():
            line = "\\polyline" + _points(shape.points)
            yield shape.colour, shape.width, f"\\dashed{{{line}}}" if shape.dashed else line
        case Polygon():
            if shape.fill:
                yield shape.fill, 0, "\\polygon*" + _points(shape.points)
            if shape.stroke:
                yield shape.stroke, shape.width, "\\polygon" + _points(shape.points)
        case Circle():
            place, diameter = _points((shape.centre,)), short(2 * shape.radius)
            if shape.fill:
                yield shape.fill, 0, f"\\put{place}{{\\circle*{{{diameter}}}}}"
            if shape.stroke:
                yield shape.stroke, 0.2, f"\\put{place}{{\\circle{{{diameter}}}}}"
        case Label():
            corner = _CORNERS[direction(shape.side)].replace(" ", "")
            box = f"\\makebox(0,0)[{corner}]{{${formula(shape.latex)}$}}"
            yield shape.colour, 0, f"\\put{_points((anchor(shape),))}{{{box}}}"


def _points(points: tuple[Point, ...]) -> str:
    pairs = [f"({short(x)},{short(y)})" for x, y in points]
    return "%\n  ".join("".join(pairs[i : i + 7]) for i in range(0, len(pairs), 7))
