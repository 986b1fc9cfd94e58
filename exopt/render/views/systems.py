"""Systems of linear inequalities: numbered, weighted, and drawn when they have two unknowns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exopt.core.numbers import ZERO, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Relation
from exopt.render.figure import Figure
from exopt.render.views import tex
from exopt.render.views.regions import crossings_window, draw_constraint, region_plot
from exopt.solvers.farkas import Rows, UpperRow
from exopt.solvers.graphical import vertices
from exopt.solvers.linear_algebra import scaled, transpose

__all__ = [
    "claim",
    "constraints",
    "equations",
    "figure",
    "numbered",
    "sums",
    "weight_system",
    "weighted",
]

_CLOSED: Mapping[Relation, Relation] = {"<": "<=", ">": ">="}


def claim(program: Program, bound: Fraction) -> str:
    relation = tex.relation("<=" if program.sense == "max" else ">=")
    return f"{tex.polynomial(program.objective, program.variables)} {relation} {tex.value(bound)}"


def constraints(rows: Rows, names: Sequence[str]) -> list[Constraint]:
    return [row.constraint(names) for row in rows]


def _tagged(rows: Sequence[Constraint], names: Sequence[str], tags: Sequence[str]) -> str:
    lines = (
        rf"{tex.polynomial(row.lhs, names)} & {tex.relation(row.relation)} & "
        rf"{tex.value(row.rhs)} & \quad {tag}"
        for row, tag in zip(rows, tags, strict=True)
    )
    body = r" \\ ".join(lines)
    return rf"\left\lbrace \begin{{array}}{{rcrl}} {body} \end{{array}} \right."


def numbered(rows: Sequence[Constraint], names: Sequence[str]) -> str:
    return _tagged(rows, names, [f"({number})" for number in range(1, len(rows) + 1)])


def weighted(rows: Rows, weights: Vector, names: Sequence[str]) -> str:
    """The rows that take part, each multiplied by its weight."""
    used = [(k, y, rows[k]) for k, y in enumerate(weights) if y] or [
        (0, ZERO, UpperRow(rows[0].a, "<=", ZERO))
    ]
    products = [
        replace(row, a=scaled(y, row.a), b=y * row.b).constraint(names) for _, y, row in used
    ]
    return _tagged(products, names, [rf"{tex.factor(y)} \times ({k + 1})" for k, y, _ in used])


def sums(rows: Rows, weights: Sequence[str]) -> list[str]:
    """The coefficient of each unknown in the weighted sum, then its right-hand side."""
    return [tex.linear(line, weights) for line in transpose([(*row.a, row.b) for row in rows])]


def weight_system(rows: Rows, target: UpperRow | None, weights: Sequence[str]) -> list[Constraint]:
    columns = transpose([row.a for row in rows])
    wanted = target.a if target else (ZERO,) * len(columns)
    return [
        Constraint(Polynomial.linear(a, weights), "=", c)
        for a, c in zip(columns, wanted, strict=True)
    ]


def equations(
    rows: Rows, sides: Sequence[tuple[int, Fraction]], names: Sequence[str]
) -> list[Constraint]:
    return [UpperRow(rows[k].a, "=", value).constraint(names) for k, value in sides]


def figure(program: Program, x: Mapping[str, Fraction] | None, target: UpperRow | None) -> Figure:
    """The half-planes, the point `x` if there is one, and the line of the claim."""
    system = replace(program, constraints=program.rows_and_signs(), signs=("free", "free"))
    points = [] if x is None else [tuple(x.values())]
    shown = system.with_constraints(target.constraint(program.variables)) if target else system
    plot = region_plot(system, points, window=crossings_window(shown, points))
    if target:
        draw_constraint(
            plot, target.constraint(program.variables), program.variables, "(I)", "accent"
        )
    closed = (
        replace(row, relation=_CLOSED.get(row.relation, row.relation)) for row in system.constraints
    )
    for corner in vertices(replace(system, constraints=tuple(closed))):
        if not system.is_feasible(corner.point):
            plot.point(corner.point, hollow=True)
    for point in points:
        plot.point(point, tex.point(point), "accent")
    return plot.figure()
