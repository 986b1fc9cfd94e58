from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.render.figure import Circle, Label, Line, Polygon
from exopt.render.views.regions import feasible
from tests.render.test_plot import assert_on_canvas, shapes

WORKSHOP = Program.linear("max", [80, 60], [[10, 6], [4, 6], [2, 6]], [45, 36, 27])


def labels(figure):
    return {label.latex for label in shapes(figure, Label)}


def test_the_polygon_has_the_vertices_for_corners():
    vertices = [(0, 0), (Fraction(9, 2), 0), (Fraction(9, 4), Fraction(15, 4)), (0, 4.5)]
    figure = feasible(WORKSHOP, vertices, "OABC", level=405)
    (polygon,) = shapes(figure, Polygon)
    assert set(polygon.points) == {dot.centre for dot in shapes(figure, Circle)}
    assert {"(1)", "(2)", "(3)", "O", "A", "B", "C", "z = 405"} <= labels(figure)


def test_a_wrong_path_may_leave_the_region():
    figure = feasible(WORKSHOP, [{"x1": 0, "x2": 0, "e1": 45}, {"x1": 9, "x2": -2}], "AB")
    assert {"A", "B"} <= labels(figure)
    assert_on_canvas(figure)


def test_a_wild_point_does_not_shrink_the_region():
    figure = feasible(WORKSHOP, [(0, 0), (10**500, 3)])
    assert shapes(figure, Polygon) == shapes(feasible(WORKSHOP), Polygon)
    assert_on_canvas(figure)


def test_the_lattice_marks_the_feasible_integer_points():
    program = Program.linear("max", [1, 1], [[2, 2]], [5])
    figure = feasible(replace(program, integers=frozenset(program.variables)), lattice=True)
    assert sum(dot.fill == "ink" for dot in shapes(figure, Circle)) == 6


def test_an_empty_region_is_not_filled_and_an_equality_is_a_segment():
    empty = Program.linear("max", [1, 1], [[1, 1], [1, 1]], [2, 5], ["<=", ">="])
    assert not shapes(feasible(empty), Polygon)
    assert {"(1)", "(2)"} <= labels(feasible(empty))
    segment = feasible(Program.linear("max", [1, 1], [[3, 7]], [11], ["="]))
    assert [line for line in shapes(segment, Line) if line.width > 0.8]


@pytest.mark.parametrize("relation, fills", [("<=", ["tint"]), (">=", ["tint", "paper"])])
def test_a_curved_border(relation, fills):
    x, y = Polynomial.variable("x"), Polynomial.variable("y")
    circle = Constraint(x**2 + y**2, relation, Fraction(4))
    program = Program("min", ("x", "y"), x * y, (circle,), ("free", "free"))
    figure = feasible(program, points=[(2, 2), (-2, -2)], level=Fraction(2))
    assert [polygon.fill for polygon in shapes(figure, Polygon)] == fills


small = st.integers(-5, 5)


@given(
    st.lists(st.tuples(small, small, st.sampled_from(["<=", ">=", "="]), small), max_size=4),
    st.lists(st.sampled_from([">=0", "<=0", "free"]), min_size=2, max_size=2),
)
def test_any_region_fits_its_canvas(rows, signs):
    A, relations, b = [r[:2] for r in rows], [r[2] for r in rows], [r[3] for r in rows]
    program = Program.linear("max", [1, 2], A, b, relations, signs)
    assert_on_canvas(feasible(program, [(0, 0)], level=Fraction(1), lattice=True, ray=(1, 0)))
