"""Theorems of the alternative: a solution of a linear system, or weights that refute it.

The rows read a·x ≤ b, a·x < b or a·x = b, with x free. Weights y, non-negative on inequalities,
refute them when yA = 0 and the sum, 0 ≤ y·b or 0 < y·b, is false. A solvable system implies
c·x ≤ d exactly when some weights give yA = c and y·b ≤ d (Schrijver, Theory of Linear and Integer
Programming, 7.3, 7.6 and 7.8).

>>> system = Program.linear("min", [0], [[1], [2]], [1, 3], ["<=", ">="], ["free"])
>>> [str(weight) for weight in refute(upper_rows(system))]
['2', '1']
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice

from exopt.core.numbers import ONE, ZERO, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program, Relation
from exopt.solvers.certificates.linear import Infeasible, Optimal
from exopt.solvers.linear_algebra import inverse, primitive, row_reduce, transpose
from exopt.solvers.lp import solve_lp

# A solution is first sought as a student would, and the simplex method is the last resort.
MOST_UNKNOWNS = 5
MOST_SUBSETS = 60
WIDEST_GAP = 9


@dataclass(frozen=True)
class UpperRow:
    a: Vector
    relation: Relation  # ≤, < or =
    b: Fraction

    def holds(self, x: Sequence[Fraction]) -> bool:
        gap = self.b - dot(self.a, x)
        return self.relation != "<" if gap == 0 else gap > 0 and self.relation != "="

    def constraint(self, names: Sequence[str]) -> Constraint:
        return Constraint(Polynomial.linear(self.a, names), self.relation, self.b)


Rows = Sequence[UpperRow]


@dataclass(frozen=True)
class WeightEquations:
    """The solutions of yA = c, in terms of the `free` weights."""

    free: tuple[str, ...]
    weights: tuple[Polynomial, ...] | None  # None when there is no solution
    bound: Polynomial | None  # y·b


@dataclass(frozen=True)
class WeightedSum:
    weights: Vector
    total: Constraint


@dataclass(frozen=True)
class WitnessPoint:
    x: Vector
    # Rows whose equations, with these right-hand sides, give x; none if it came otherwise.
    equations: tuple[tuple[int, Fraction], ...] = ()


def upper_row(row: Constraint, names: Sequence[str]) -> UpperRow:
    a = row.lhs.coefficients(names)
    if row.relation in (">=", ">"):
        return UpperRow(tuple(-entry for entry in a), REVERSED[row.relation], -row.rhs)
    return UpperRow(a, row.relation, row.rhs)


def upper_rows(program: Program) -> tuple[UpperRow, ...]:
    return tuple(upper_row(row, program.variables) for row in program.rows_and_signs())


def weighted_sum(rows: Rows, y: Sequence[Fraction]) -> UpperRow:
    strict = any(weight and row.relation == "<" for weight, row in zip(y, rows, strict=True))
    a = tuple(dot(column, y) for column in transpose([row.a for row in rows]))
    return UpperRow(a, "<" if strict else "<=", dot([row.b for row in rows], y))


def weight_equations(rows: Rows, c: Vector, names: Sequence[str]) -> WeightEquations:
    reduced, pivots = row_reduce(transpose([*(row.a for row in rows), c]))
    if len(rows) in pivots:
        return WeightEquations((), None, None)
    free = [i for i in range(len(rows)) if i not in pivots]
    free_names = tuple(names[i] for i in free)
    weights = [Polynomial.variable(name) for name in names]
    for line, i in zip(reduced, pivots, strict=False):
        weights[i] = Polynomial.linear([-line[k] for k in free], free_names, line[-1])
    bound = sum((weight * row.b for weight, row in zip(weights, rows, strict=True)), Polynomial())
    return WeightEquations(free_names, tuple(weights), bound)


def refute(rows: Rows) -> Vector | None:
    """Integer weights that prove that the rows have no solution; None if they have one."""
    proof = _widest_margin(rows)
    if isinstance(proof, Optimal) and proof.x[-1] > 0:
        return None
    return primitive(proof.y[:-1])


def best_bound(rows: Rows, c: Vector) -> Vector | None:
    """The weights with yA = c whose y·b is least; None if there are none. The rows are solvable."""
    return solve_lp(_closure(rows, c, [row.a for row in rows])).duals


def witness(rows: Rows, count: int) -> WitnessPoint:
    """A solution of solvable rows, in integers if a short search on the first `count` finds one."""
    found = None
    for candidate in _candidates(rows[:count]) if len(rows[0].a) <= MOST_UNKNOWNS else ():
        if all(row.holds(candidate.x) for row in rows):
            if all(value.denominator == 1 for value in candidate.x):
                return candidate
            found = found or candidate
    proof = _widest_margin(rows)
    assert isinstance(proof, Optimal)
    return found or WitnessPoint(proof.x[:-1])


def _candidates(rows: Rows) -> Iterator[WitnessPoint]:
    """Points that make n rows tight; then the same with a gap left in one of those rows."""
    subsets = islice(combinations(range(len(rows)), len(rows[0].a)), MOST_SUBSETS)
    inverses = [(s, found) for s in subsets if (found := inverse([rows[i].a for i in s]))]
    for gap in range(WIDEST_GAP + 1):
        for subset, B in inverses:
            for loose in subset if gap else subset[:1]:
                b = [rows[i].b - gap * (i == loose) for i in subset]
                x = tuple(dot(line, b) for line in B)
                yield WitnessPoint(x, tuple(zip(subset, b, strict=True)))


def _widest_margin(rows: Rows) -> Optimal | Infeasible:
    """max t ≤ 1, where t is the gap that every strict row leaves."""
    t = (*[ZERO] * len(rows[0].a), ONE)
    A = [(*row.a, Fraction(row.relation == "<")) for row in rows]
    proof = solve_lp(_closure([*rows, UpperRow(t, "<=", ONE)], t, [*A, t])).certificate
    assert isinstance(proof, Optimal | Infeasible)
    return proof


def _closure(rows: Rows, c: Vector, A: Sequence[Vector]) -> Program:
    relations: list[Relation] = ["=" if row.relation == "=" else "<=" for row in rows]
    return Program.linear("max", c, A, [row.b for row in rows], relations, ["free"] * len(c))
