"""Simplex tableaux and dictionaries in each notation, and the arithmetic of a pivot."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exopt.core.numbers import ZERO, Exact, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.core.tableau import Tableau
from exopt.render.document import Cell, Math, Table
from exopt.render.views import tex
from exopt.solvers.big_m import penalised_costs
from exopt.solvers.dual_simplex import dual_ratios
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.pivoting import (
    entering_columns,
    gains,
    increases,
    leaving_rows,
    lexicographic_ratio,
    pivot,
    ratios,
)
from exopt.solvers.simplex import RepeatedBasis
from exopt.solvers.two_phase import artificial_costs

__all__ = [
    "artificial_costs",
    "cost",
    "dual_ratios",
    "entering_columns",
    "equation",
    "equations",
    "gains",
    "increases",
    "is_printable",
    "leaving_rows",
    "lexicographic_ratio",
    "objective_equation",
    "path",
    "penalised_costs",
    "pivot",
    "quotient",
    "ratios",
    "row_numbers",
    "row_operations",
    "table",
    "weighted_sum",
    "with_tableau",
]

Place = tuple[int, int]
_MOST_COLUMNS, _MOST_ROWS, _MOST_TABLEAUX = 20, 14, 20


def table(
    tableau: Tableau,
    preset: str,
    objective: str = "z",
    costs: Sequence[Exact] = (),
    pivot: Place | None = None,
    wrong: Collection[Place] = (),
    shaded: Collection[Place] = (),
) -> Table:
    """Places are (row, column), with the objective row last whatever the notation."""
    marks: dict[Place, Any] = dict.fromkeys(map(_place, shaded), "shaded")
    marks |= dict.fromkeys(map(_place, wrong), "wrong")
    if pivot is not None:
        marks[_place(pivot)] = "boxed"
    if preset == "dictionnaire":
        return _dictionary(tableau, objective, marks)
    *rows, last = (
        [_cell(value, marks.get((i, j))) for j, value in enumerate(row)]
        for i, row in enumerate(tableau.printed(preset))
    )
    head = [Cell(), *(_cell(tex.name(name)) for name in tableau.columns), _cell("b")]
    rows = [[_cell(tex.name(name)), *row] for name, row in zip(tableau.basis, rows, strict=True)]
    if preset == "cj-zj":
        return _with_costs(tableau, objective, costs, head, rows, last)
    if preset == "z-en-haut":
        return _ruled([head, [_cell(objective), *last], *rows], {1, 2}, 1)
    return _ruled([head, *rows, [_cell(f"-{objective}"), *last]], {1, len(rows) + 1}, 1)


def _place(pair: Sequence[int]) -> Place:
    return pair[0], pair[1]


def _cell(value: Any, mark: Any = None) -> Cell:
    return Cell((Math(tex.value(value)),) if value != "" else (), mark)


def _ruled(rows: Sequence[Sequence[Cell]], rules: set[int], stubs: int, head: int = 1) -> Table:
    width = len(rows[0])
    return Table(
        tuple(map(tuple, rows)),
        "c" * width,
        frozenset({0, *rules, len(rows)}),
        frozenset({0, stubs, width - 1, width}),
        header_rows=head,
    )


def _with_costs(
    tableau: Tableau,
    objective: str,
    costs: Sequence[Exact],
    head: list[Cell],
    rows: list[list[Cell]],
    last: list[Cell],
) -> Table:
    title = _cell(f"c_j - {objective}_j")
    if not costs:
        return _ruled([head, *rows, [title, *last]], {1, len(rows) + 1}, 1)
    # A column added since the costs were given is a slack.
    cost_of = dict.fromkeys(tableau.columns, ZERO) | dict(zip(tableau.columns, costs, strict=False))
    z = [c - reduced for c, reduced in zip(cost_of.values(), tableau.objective, strict=False)]
    lines = [
        [Cell(), _cell("c_j"), *map(_cell, cost_of.values()), Cell()],
        [_cell("c_B"), *head],
        *([_cell(cost_of.get(n, "")), *row] for n, row in zip(tableau.basis, rows, strict=True)),
        [Cell(), _cell(f"{objective}_j"), *map(_cell, z), last[-1]],
        [Cell(), title, *last[:-1], Cell()],
    ]
    return _ruled(lines, {2, len(rows) + 2}, 2, head=2)


def _dictionary(tableau: Tableau, objective: str, marks: Mapping[Place, Any]) -> Table:
    grid = tableau.printed("dictionnaire")
    width = len(tableau.columns)
    marked = {column for _, column in marks}
    shown = [
        j
        for j, name in enumerate(tableau.columns)
        if name not in tableau.basis or j in marked or any(row[j] for row in grid)
    ]
    rows = []
    for i, (name, row) in enumerate(zip((*tableau.basis, objective), grid, strict=True)):
        cells = [_cell(f"{tex.name(name)} ="), _cell(row[-1], marks.get((i, width)))]
        for j in shown:
            text = tex.term(row[j], tex.name(tableau.columns[j]))
            mark = marks.get((i, j))
            cells.append(_cell(f"{{}} {text}" if text else r"\cdots" if mark else "", mark))
        rows.append(tuple(cells))
    return Table(tuple(rows), "r" * len(rows[0]), frozenset({len(rows) - 1}))


def cost(tableau: Tableau, preset: str, column: int) -> Exact:
    """The entry of the objective row, with the sign that the notation prints."""
    return -tableau.objective[column] if preset == "z-en-haut" else tableau.objective[column]


def quotient(top: Exact, bottom: Exact) -> str:
    """A division with its result, unless the division is already the result."""
    result = tex.value(top / bottom)
    written = rf"\frac{{{top}}}{{{bottom}}}"
    if "/" in written:
        written = rf"{tex.value(top)} \div {tex.factor(bottom)}"
    return result if written == result else f"{written} = {result}"


def equation(tableau: Tableau, row: int) -> str:
    """A row solved for its basic variable."""
    return _solved(tableau, tableau.basis[row], tableau.printed("dictionnaire")[row])


def objective_equation(tableau: Tableau, objective: str = "z") -> str:
    return _solved(tableau, objective, tableau.printed("dictionnaire")[-1])


def _solved(tableau: Tableau, name: str, row: Sequence[Exact]) -> str:
    terms = [tex.value(row[-1])] if row[-1] or not any(row) else []
    for coefficient, column in zip(row, tableau.columns, strict=False):
        if coefficient:
            terms.append(tex.term(coefficient, tex.name(column), first=not terms))
    return f"{tex.name(name)} = {' '.join(terms)}"


def equations(tableau: Tableau) -> str:
    """The constraint rows, as an aligned system."""
    rows = [
        Constraint(Polynomial.linear(row[:-1], tableau.columns), "=", row[-1])
        for row in tableau.rows
    ]
    return tex.system(rows, tableau.columns)


def row_operations(
    tableau: Tableau, row: int, column: int, preset: str, objective: str = "z"
) -> list[str]:
    """The pivot row first; the others use it once it is divided, as L′."""
    new = f"L'_{{{row + 1}}}"
    element: Fraction = tableau.rows[row][column]
    operations = [f"{new} = {tex.term(1 / element, f'L_{{{row + 1}}}', first=True)}"]
    factors = [(str(i + 1), line[column]) for i, line in enumerate(tableau.rows) if i != row]
    for index, factor in (*factors, (objective, cost(tableau, preset, column))):
        operations.append(f"L'_{{{index}}} = L_{{{index}}} {tex.term(-factor, new)}".strip())
    return operations


def with_tableau(steps: Sequence[Any]) -> list[Any]:
    """The steps that each show a tableau of their own."""
    return [s for s in steps if hasattr(s, "tableau") and not isinstance(s, RepeatedBasis)]


def is_printable(sequence: Sequence[Tableau]) -> bool:
    return len(sequence) <= _MOST_TABLEAUX and all(
        len(t.columns) <= _MOST_COLUMNS and len(t.basis) <= _MOST_ROWS for t in sequence
    )


def row_numbers(flags: Sequence[object]) -> list[int]:
    return [number for number, flag in enumerate(flags, 1) if flag]


def weighted_sum(program: Program, weights: Vector) -> Constraint:
    rows = zip(weights, program.constraints, strict=True)
    left = sum((weight * row.lhs for weight, row in rows), Polynomial())
    return Constraint(left, "<=", dot(weights, program.b))


def path(
    form: EqualityForm, sequence: Sequence[Tableau], letter: str
) -> tuple[list[Vector], list[str]]:
    """The points that the tableaux stand for; one that several share bears all their numbers."""
    points: list[Vector] = []
    names: list[str] = []
    for number, tableau in enumerate(sequence, 1):
        point = form.point(tableau.basic_solution())
        if points and point == points[-1]:
            names[-1] += f", {letter}_{{{number}}}"
        else:
            points.append(point)
            names.append(f"{letter}_{{{number}}}")
    return points, names
