import math
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.render.figure import Circle, Label, Line, Polygon
from exopt.render.plot import Plot, Window
from exopt.render.plot_contours import Relief
from exopt.render.plot_geometry import clip_polygon, clip_polyline, signed_area, thinned
from exopt.render.plot_labels import extent
from exopt.render.plot_window import tick_latex, ticks

SQUARE = Window(-2, 2, -2, 2)


def shapes(figure, kind):
    return [shape for shape in figure.shapes if isinstance(shape, kind)]


def box(label):
    (x, y), (width, height) = label.at, extent(label.latex)
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def assert_on_canvas(figure):
    corners = [corner for b in map(box, shapes(figure, Label)) for corner in (b[:2], b[2:])]
    drawn = [point for shape in shapes(figure, Line | Polygon) for point in shape.points]
    for x, y in [*corners, *drawn, *(dot.centre for dot in shapes(figure, Circle))]:
        assert -0.01 <= x <= figure.width + 0.01
        assert -0.01 <= y <= figure.height + 0.01


def assert_labels_apart(figure):
    for a, b in combinations(map(box, shapes(figure, Label)), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_ticks_are_round_and_written_in_french():
    assert [tick_latex(t) for t in ticks(-0.1, 1.6, 4)] == ["0", "0{,}5", "1", "1{,}5"]
    assert ticks(-0.1, 1.6, 4, whole=True) == [0, 1]
    assert [tick_latex(t) for t in ticks(0, 450, 3)] == ["0", "200", "400"]
    assert tick_latex(Decimal(25_000_000)) == r"2{,}5 \cdot 10^{7}"


@pytest.mark.parametrize("points", [[], [(0, 0)], [(3, 0)], [(5, 5)], [(10**400, 1)]])
@pytest.mark.parametrize("origin", [True, False])
def test_a_window_has_an_area_whatever_its_points(points, origin):
    plot = Plot(Window.around(points, origin))
    plot.axes()
    for point in points:
        plot.point(point, "A")
    figure = plot.figure()
    assert len(shapes(figure, Circle)) == len(points)
    assert_on_canvas(figure)


def test_clipping_keeps_the_part_inside():
    assert clip_polyline([(0, 0), (4, 0), (4, 1), (0, 1)], SQUARE) == [
        [(0, 0), (2, 0)],
        [(2, 1), (0, 1)],
    ]
    assert signed_area(clip_polygon(SQUARE.corners, [(1, 1, 0), (0, -1, 0)])) == pytest.approx(2)
    assert clip_polygon(SQUARE.corners, [(1, 0, 0), (-1, 0, -1)]) == []


def test_thinning_keeps_corners():
    assert thinned([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2)], 0.01) == [(0, 0), (2, 0), (2, 2)]


def test_the_level_curve_of_a_norm_is_one_closed_circle():
    (circle,) = Relief(lambda x, y: x * x + y * y, SQUARE, 30, 30).curves(1)
    assert circle[0] == circle[-1]
    assert all(math.hypot(*point) == pytest.approx(1, abs=1e-3) for point in circle)


def test_a_hyperbola_has_two_branches_and_none_follows_the_border():
    branches = Relief(lambda x, y: x * y, SQUARE, 31, 31).curves(0.5)
    assert len(branches) == 2
    assert all(x * y == pytest.approx(0.5) for branch in branches for x, y in branch)


def test_a_function_is_traced_only_where_it_is_defined():
    (curve,) = Relief(lambda x, y: math.log(x) - y, SQUARE, 30, 30).curves(0)
    assert all(y == pytest.approx(math.log(x), abs=0.02) for x, y in curve)


def test_a_ring_has_a_hole():
    outlines = Relief(lambda x, y: abs(math.hypot(x, y) - 1), SQUARE, 40, 40).outlines(0.5)
    areas = sorted(map(signed_area, outlines))
    assert areas == pytest.approx([-math.pi / 4, math.pi * 9 / 4], rel=0.02)


def test_a_curve_is_not_drawn_across_its_pole():
    plot = Plot(SQUARE)
    plot.curve(lambda x: 1 / (x - 0.01))
    assert len(shapes(plot.figure(), Line)) == 2


def test_equal_scales_keep_a_square_square():
    plot = Plot(Window(0, 1, 0, 5), equal=True)
    plot.polygon([(0, 0), (1, 0), (1, 1), (0, 1)])
    (polygon,) = shapes(plot.figure(), Polygon)
    a, b, c, _ = polygon.points
    assert math.dist(a, b) == pytest.approx(math.dist(b, c), abs=0.02)


def test_a_point_met_twice_bears_both_names():
    plot = Plot(SQUARE)
    plot.path([(0, 0), (1, Fraction(1, 2)), (1, 0.5)], ["A", "B", "C"])
    assert [label.latex for label in shapes(plot.figure(), Label)] == ["A", "B, C"]


coordinates = st.integers(-9, 9)


@given(
    st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=7, unique=True),
    st.lists(st.tuples(coordinates, coordinates, coordinates), max_size=4),
)
def test_labels_stay_apart_and_everything_stays_on_the_canvas(points, rows):
    plot = Plot(Window.around(points))
    plot.axes()
    plot.region(rows)
    for index, row in enumerate(rows):
        plot.half_plane(*row, label=f"({index})")
    plot.path(points, [f"A_{{{index}}}" for index in range(len(points))])
    plot.vector(points[0], (1, 1), 30, r"\nabla f")
    figure = plot.figure()
    assert sum(label.latex.startswith("A") for label in shapes(figure, Label)) == len(points)
    assert_on_canvas(figure)
    assert_labels_apart(figure)
