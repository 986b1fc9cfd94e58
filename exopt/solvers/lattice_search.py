"""A tree search that ends on any integer program, even over an unbounded region.

Branching on one variable at a time never ends on 2x − 2y = 1. Here a node splits into π·x ≤ k
and π·x ≥ k + 1, for an integer form π in the integer variables.

Let C be the cone of the directions along which the region is unbounded and the objective is
constant, and Π a basis of the integer forms that vanish on C. They are bounded on each level
set, so a best-first tree that branches on them is finite. And once Πx is integer, x + C holds a
solution of the same value (Schrijver, Theory of Linear and Integer Programming).

>>> from exopt.core.numbers import matrix
>>> [tuple(map(int, form)) for form in integer_kernel(matrix([[2, 3]]), 2)]
[(-3, 2)]
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count, permutations
from math import floor

from exopt.core.numbers import ZERO, Matrix, Vector, dot, vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.solvers.linear_algebra import (
    apply,
    common_step,
    identity,
    inverse,
    moved,
    null_space,
    particular_solution,
    primitive,
    product,
    scaled,
    transpose,
)
from exopt.solvers.lp import solve_lp
from exopt.solvers.program_search import ProgramSearch, distance_to_integer
from exopt.solvers.tree_search import Bounds, Relaxed, Split


def _column_echelon(rows: Matrix, width: int) -> tuple[Matrix, int]:
    """A basis of Zⁿ and the rank r: the rows vanish on all but its first r vectors."""
    basis, rank = list(identity(width)), 0
    for row in rows:
        # Euclid's algorithm on the values that the row takes on the remaining vectors.
        while live := [j for j in range(rank, width) if dot(row, basis[j])]:
            least = min(live, key=lambda j: abs(dot(row, basis[j])))
            if len(live) == 1:
                basis[rank], basis[least] = basis[least], basis[rank]
                rank += 1
                break
            for j in set(live) - {least}:
                quotient = round(dot(row, basis[j]) / dot(row, basis[least]))
                basis[j] = moved(basis[j], -quotient, basis[least])
    return tuple(basis), rank


def integer_kernel(rows: Matrix, width: int) -> Matrix:
    """A basis of the integer vectors on which every row vanishes."""
    basis, rank = _column_echelon(rows, width)
    return basis[rank:]


def _shortened(vectors: Matrix) -> Matrix:
    """A basis of the same lattice in which no vector can shorten another."""
    basis, changed = list(vectors), True
    while changed:
        changed = False
        for i, j in permutations(range(len(basis)), 2):
            if quotient := round(dot(basis[i], basis[j]) / dot(basis[j], basis[j])):
                basis[i], changed = moved(basis[i], -quotient, basis[j]), True
    return tuple(basis)


def _flat_cone(program: Program) -> tuple[Matrix, Vector]:
    """A basis of the span of C, and an integer direction in its relative interior."""
    size = len(program.variables)
    rows = program.rows_and_signs()
    normals = [
        scaled(-1 if row.relation == ">=" else 1, row.lhs.coefficients(program.variables))
        for row in rows
    ]
    level = [program.c, *(a for a, row in zip(normals, rows, strict=True) if row.relation == "=")]
    normals += [*level, *(scaled(-1, a) for a in level)]
    # Maximise Σt under a·d + t ≤ 0 and t ≤ 1: t is 1 exactly on the rows that d can leave.
    height, units = len(normals), identity(len(normals))
    A = [(*a, *e) for a, e in zip(normals, units, strict=True)]
    A += [(*[ZERO] * size, *e) for e in units]
    auxiliary = Program.linear("max", [0] * size + [1] * height, A, [0] * height + [1] * height)
    signs = tuple("free" if j < size else sign for j, sign in enumerate(auxiliary.signs))
    best = solve_lp(replace(auxiliary, signs=signs)).x or {}
    ray = vector(best[name] for name in auxiliary.variables[:size])
    return null_space([a for a in normals if not dot(a, ray)], size), primitive(ray)


@dataclass(frozen=True)
class LatticeSearch(ProgramSearch):
    @cached_property
    def _columns(self) -> tuple[int, ...]:
        return tuple(self.program.variables.index(name) for name in self.integers)

    def _integer_part(self, x: Sequence[Fraction]) -> Vector:
        return tuple(x[j] for j in self._columns)

    def _forms_vanishing_on(self, directions: Matrix) -> Matrix:
        return integer_kernel(tuple(map(self._integer_part, directions)), len(self._columns))

    @cached_property
    def _cone(self) -> tuple[Matrix, Vector]:
        return _flat_cone(self.root)

    @cached_property
    def _bounded_forms(self) -> Matrix:
        """Π. Under 1009x − 997y = 1, it numbers the solutions, which lie far apart in x and y."""
        forms, fixed = self._forms_vanishing_on(self._cone[0]), self._fixed_forms
        if all(abs(entry) <= 1 for form in fixed for entry in form):
            return forms
        basis, rank = _column_echelon((*fixed, *forms), len(self._columns))
        basis = (*basis[: len(fixed)], *_shortened(basis[len(fixed) : rank]), *basis[rank:])
        return (inverse(transpose(basis)) or ())[:rank]

    @cached_property
    def _fixed_forms(self) -> Matrix:
        program = self.program
        equalities = [a for a, r in zip(program.A, program.relations, strict=True) if r == "="]
        return self._forms_vanishing_on(null_space(equalities, len(program.variables)))

    @cached_property
    def _decisive_forms(self) -> list[tuple[Vector, Fraction | None]]:
        """Forms whose split leaves one child empty, each with the value at which it does.

        They are the forms that the equalities fix, and the rows that stop between two integers.
        """
        program = self.program
        return [(form, None) for form in self._fixed_forms] + [
            (primitive(self._integer_part(a)), row.rhs / common_step(a))
            for a, row in zip(program.A, program.constraints, strict=True)
            if any(a) and program.integers.issuperset(row.lhs.variables)
        ]

    def evaluate(self, bounds: Bounds) -> Relaxed:
        relaxed = super().evaluate(bounds)
        x = relaxed.x
        if x is None or self.splits(bounds, x) or self.program.is_feasible(x):
            return relaxed
        return replace(relaxed, x=self._solution_from(x))

    def splits(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        point = self._integer_part(x)
        decisive = [f for f, at in self._decisive_forms if at is None or at == dot(f, point)]
        for forms in (decisive, self._bounded_forms):
            if fractional := [form for form in forms if dot(form, point) % 1]:
                form = max(fractional, key=lambda f: distance_to_integer(dot(f, point)))
                lhs, below = Polynomial.linear(form, self.integers), floor(dot(form, point))
                low = Constraint(lhs, "<=", Fraction(below))
                high = Constraint(lhs, ">=", Fraction(below + 1))
                return [Split(lhs.variables, ((low,), (high,)))]
        return []

    def _solution_from(self, x: Vector) -> Vector:
        """A solution in x + C, where Πx is integer."""
        (span, ray), forms = self._cone, self._bounded_forms
        gap = tuple(-(value % 1) for value in self._integer_part(x))
        if forms:
            # Rounding down moved Πx by integers, which a lattice step takes back.
            basis, rank = _column_echelon(forms, len(gap))
            steps = transpose(basis[:rank])
            weights = particular_solution(product(forms, steps), apply(forms, gap))
            gap = moved(gap, -1, apply(steps, weights or ()))
        weights = particular_solution(transpose(tuple(map(self._integer_part, span))), gap)
        start = moved(x, 1, apply(transpose(span), weights or ()))
        points = (moved(start, 2**power - 1, ray) for power in count())
        return next(point for point in points if self.root.is_feasible(point))
