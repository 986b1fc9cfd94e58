"""The tree search of an integer or mixed linear program, bounded by its continuous relaxation.

A node whose optimum has x_j = v, not an integer, splits into x_j ≤ ⌊v⌋ and x_j ≥ ⌊v⌋ + 1
(Dakin, 1965).

>>> search = ProgramSearch(integer(Program.linear("max", [1], [[2]], [3])))
>>> [child[0].text() for child in search.splits((), search.relax(()).x)[0].children]
['x1 <= 1', 'x1 >= 2']
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import floor

from exopt.core.numbers import ONE, ZERO, Vector, dot
from exopt.core.program import Constraint, Program, Sense
from exopt.solvers.boxes import dichotomy
from exopt.solvers.linear_algebra import common_step, rank
from exopt.solvers.lp import solve_lp
from exopt.solvers.tree_search import Bounds, Range, Relaxed, Search, Split

BRANCHINGS = ("free", "smallest-index", "most-distant", "best-cost")
_RANGES: dict[str, Range] = {">=0": (ZERO, None), "<=0": (None, ZERO), "free": (None, None)}


def integer(program: Program) -> Program:
    return replace(program, integers=frozenset(program.variables))


def binary(program: Program) -> Program:
    return replace(integer(program), binaries=frozenset(program.variables))


def distance_to_integer(value: Fraction) -> Fraction:
    return min(value % 1, -value % 1)


def roundings(program: Program, x: Vector) -> list[Vector]:
    """x with each of its integer variables rounded down or up."""
    choices = (
        (v - v % 1, v - v % 1 + 1) if name in program.integers and v % 1 else (v,)
        for name, v in program.point(x).items()
    )
    return list(product(*choices))


@dataclass(frozen=True)
class ProgramSearch(Search):
    program: Program

    @property
    def sense(self) -> Sense:
        return self.program.sense

    @cached_property
    def ranges(self) -> dict[str, Range]:
        program = self.program
        return {
            name: (ZERO, ONE) if name in program.binaries else _RANGES[sign]
            for name, sign in zip(program.variables, program.signs, strict=True)
        }

    @cached_property
    def integers(self) -> tuple[str, ...]:
        return tuple(name for name in self.program.variables if name in self.program.integers)

    @cached_property
    def unit(self) -> tuple[Fraction, Fraction] | None:
        objective = self.program.objective
        if not objective.variables or not self.program.integers.issuperset(objective.variables):
            return None
        return objective.constant, common_step(self.program.c)

    @cached_property
    def root(self) -> Program:
        return self.program.relaxation()

    def relaxation(self, bounds: Bounds) -> Program:
        return self.root.with_constraints(*bounds)

    def evaluate(self, bounds: Bounds) -> Relaxed:
        solution = solve_lp(self.relaxation(bounds))
        if solution.status != "optimal" or solution.x is None:
            return Relaxed(None, None, solution.certificate)
        x = tuple(solution.x[name] for name in self.program.variables)
        return Relaxed(x, solution.value, solution.certificate)

    def binding(self, bounds: Bounds) -> list[tuple[Constraint, Fraction]]:
        """The constraints, signs included, that the relaxation's proof adds up, with weights.

        Their sum is the objective at an optimum, and an absurdity at an infeasible node.
        """
        program, relaxed = self.relaxation(bounds), self.relax(bounds)
        if relaxed.x is None and (short := _row_against_bounds(program)):
            return short
        y = relaxed.proof.y
        rest = {
            name: (0 if relaxed.x is None else program.c[j]) - dot(y, (a[j] for a in program.A))
            for j, name in enumerate(program.variables)
        }
        signs = ((row, rest[row.lhs.variables[0]]) for row in program.sign_constraints())
        weighted = (*zip(program.constraints, y, strict=True), *signs)
        scale = common_step([weight for _, weight in weighted]) if relaxed.x is None else ONE
        return [(row, weight / scale) for row, weight in weighted if weight]

    def has_one_optimum(self, bounds: Bounds) -> bool:
        """A sufficient test: the constraints that every optimum makes tight leave one point."""
        tight = [row for row, _ in self.binding(bounds)] + [r for r in bounds if r.relation == "="]
        names = self.program.variables
        return rank([row.lhs.coefficients(names) for row in tight]) == len(names)

    def value(self, x: Vector) -> Fraction:
        return Fraction(self.program.value(x))

    def admits(self, bounds: Bounds, x: Vector) -> bool:
        return self.relaxation(bounds).is_feasible(x)

    def splits(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        point = self.program.point(x)
        return [dichotomy(self, n, floor(point[n])) for n in self.integers if point[n] % 1]

    def allowed(self, bounds: Bounds, x: Vector) -> Sequence[Split]:
        splits = self.splits(bounds, x)
        if self.branching == "free" or len(splits) < 2:
            return splits
        scores = [self._score(self.program.variables.index(s.on[0]), x) for s in splits]
        return [split for split, score in zip(splits, scores, strict=True) if score == max(scores)]

    def _score(self, column: int, x: Vector) -> Fraction:
        if self.branching == "most-distant":
            return distance_to_integer(x[column])
        if self.branching == "best-cost":
            return self.merit(self.program.c[column])
        return Fraction(-column)


def _row_against_bounds(program: Program) -> list[tuple[Constraint, Fraction]]:
    """The absurdity that one sees by eye, if any: a row that fails at its best corner."""
    rows = (*program.constraints, *program.sign_constraints())
    ends = [row for row in rows if row.lhs.coefficients(row.lhs.variables) == (ONE,)]
    for row, way in product(rows, (ONE, -ONE)):
        weighted = [(row, way)]
        for name in row.lhs.variables:
            weight = -way * row.lhs.coefficients([name])[0]
            own = (end for end in ends if end.lhs.variables == (name,) and end is not row)
            usable = [(end, weight) for end in own if _may_weigh(end, weight)]
            weighted += sorted(usable, key=lambda pair: pair[0].rhs * pair[1])[:1]
        cancels = len(weighted) > len(row.lhs.variables) and _may_weigh(row, way)
        if cancels and sum(end.rhs * weight for end, weight in weighted) < 0:
            return weighted
    return []


def _may_weigh(row: Constraint, weight: Fraction) -> bool:
    """Whether the multiplied row can join a sum of <= inequalities."""
    return row.relation in ("=", "<=" if weight > 0 else ">=")
