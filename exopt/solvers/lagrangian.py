"""A constrained program in the form g ≤ 0, h = 0, and its Lagrangian under a sign convention.

`plus` is L = f + Σλg + Σμh, a maximum being sought as the minimum of −f. `minus` is
L = f − Σλg − Σμh, which suits a maximum as it stands. Source: Nocedal and Wright, Numerical
Optimization, chapter 12.

>>> from exopt.core.program import Program
>>> program = Program.linear("min", [1], [[1]], [2], [">="], ["free"], ["x"])
>>> str(Lagrangian.of(program).polynomial)
'-lambda*x + 2lambda + x'
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

from exopt.core.numbers import Exact, Matrix
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers.definiteness import Definiteness, classify
from exopt.solvers.linear_algebra import expanded_determinant
from exopt.solvers.real_roots import sign, tidy

Values: TypeAlias = tuple[Exact, ...]  # rationals or radicals

MAX_DEGREE = 8
CONVEX = ("positive-definite", "positive-semidefinite", "zero")


@dataclass(frozen=True)
class Condition:
    """`function` ≤ 0, or = 0. Inequalities and equalities are numbered apart, from 1."""

    function: Polynomial
    equality: bool
    number: int
    name: str
    multiplier: str


@dataclass(frozen=True)
class Lagrangian:
    """Rows keep the program's order, sign constraints last; so does any tuple of multipliers."""

    program: Program
    rows: tuple[Condition, ...]
    plus: bool
    negated: bool  # L starts from −f

    @staticmethod
    def of(program: Program, convention: str = "plus", minimise: bool = False) -> "Lagrangian":
        """With `minimise`, for a method that only descends, a maximum is always negated."""
        given = program.rows_and_signs()
        kinds = [row.relation == "=" for row in given]
        rows = []
        for index, (row, equality) in enumerate(zip(given, kinds, strict=True)):
            number = kinds[: index + 1].count(equality)
            suffix = str(number) if kinds.count(equality) > 1 else ""
            function = row.rhs - row.lhs if row.relation == ">=" else row.lhs - row.rhs
            name, multiplier = ("h", "mu") if equality else ("g", "lambda")
            rows.append(Condition(function, equality, number, name + suffix, multiplier + suffix))
        plus = convention == "plus"
        return Lagrangian(program, tuple(rows), plus, program.sense == "max" and (plus or minimise))

    @property
    def names(self) -> tuple[str, ...]:
        return self.program.variables

    @property
    def multipliers(self) -> tuple[str, ...]:
        return tuple(row.multiplier for row in self.rows)

    @property
    def inequalities(self) -> tuple[int, ...]:
        return tuple(i for i, row in enumerate(self.rows) if not row.equality)

    @property
    def equalities(self) -> tuple[int, ...]:
        return tuple(i for i, row in enumerate(self.rows) if row.equality)

    @property
    def maximises(self) -> bool:
        """Whether the function that L starts from is to be maximised."""
        return self.program.sense == "max" and not self.negated

    @property
    def way(self) -> int:
        """The sign that the multiplier of an inequality has at an optimum."""
        return 1 if self.plus or self.maximises else -1

    @cached_property
    def objective(self) -> Polynomial:
        """The function that L starts from."""
        return -self.program.objective if self.negated else self.program.objective

    @cached_property
    def minimised(self) -> Polynomial:
        return -self.program.objective if self.program.sense == "max" else self.program.objective

    @cached_property
    def polynomial(self) -> Polynomial:
        terms = (Polynomial.variable(row.multiplier) * row.function for row in self.rows)
        total = sum(terms, Polynomial())
        return self.objective + total if self.plus else self.objective - total

    @cached_property
    def equations(self) -> tuple[Polynomial, ...]:
        """The partial derivatives of L in x."""
        return self.polynomial.gradient(self.names)

    @cached_property
    def jacobian(self) -> tuple[tuple[Polynomial, ...], ...]:
        return tuple(row.function.gradient(self.names) for row in self.rows)

    def at(self, functions: Iterable[Polynomial], x: Values, multipliers: Values = ()) -> Values:
        point = self.program.point(x) | dict(zip(self.multipliers, multipliers, strict=False))
        return tuple(tidy(function.at(point)) for function in functions)

    def value(self, x: Values) -> Exact:
        return tidy(self.program.value(x))

    def levels(self, x: Values) -> Values:
        return self.at((row.function for row in self.rows), x)

    def gradient(self, x: Values) -> Values:
        return self.at(self.objective.gradient(self.names), x)

    def normals(self, x: Values, rows: Iterable[int]) -> tuple[Values, ...]:
        return tuple(self.at(self.jacobian[i], x) for i in rows)

    def active(self, x: Values) -> tuple[int, ...]:
        return tuple(i for i, level in enumerate(self.levels(x)) if not sign(level))

    def violated(self, x: Values) -> tuple[int, ...]:
        signs = enumerate(map(sign, self.levels(x)))
        return tuple(i for i, side in signs if side > 0 or (side and self.rows[i].equality))

    def wrong_signs(self, multipliers: Values) -> tuple[int, ...]:
        return tuple(i for i in self.inequalities if sign(multipliers[i]) == -self.way)

    def is_affine(self, rows: Iterable[int]) -> bool:
        return all(self.rows[i].function.degree <= 1 for i in rows)

    def is_regular(self, x: Values) -> bool:
        """Whether the gradients of the active constraints are independent."""
        normals = self.normals(x, self.active(x))
        return any(map(sign, maximal_minors(normals))) if normals else True

    def duals(self, multipliers: Values) -> Values:
        """For each row of the program, the change of the optimum per unit of its right side."""
        way = self.way if self.program.sense == "max" else -self.way
        pairs = zip(self.program.relations, multipliers, strict=False)
        return tuple(-way * value if relation == ">=" else way * value for relation, value in pairs)


@dataclass(frozen=True)
class Curvature:
    """The constant Hessian of a function of degree at most two; `row` is None for the objective."""

    row: int | None
    hessian: Matrix
    found: Definiteness


def constant_hessian(p: Polynomial, names: Sequence[str]) -> Matrix:
    return tuple(tuple(entry.constant for entry in row) for row in p.hessian(names))


def curvature(p: Polynomial, names: Sequence[str], row: int | None = None) -> Curvature:
    hessian = constant_hessian(p, names)
    return Curvature(row, hessian, classify(hessian))


def convexity(L: Lagrangian) -> tuple[Curvature, ...] | None:
    """The Hessians, the minimised function's first, that show a program convex; else None."""
    curved = [i for i, row in enumerate(L.rows) if row.function.degree > 1]
    if L.minimised.degree > 2 or any(
        L.rows[i].equality or L.rows[i].function.degree > 2 for i in curved
    ):
        return None
    found = (
        curvature(L.minimised, L.names),
        *(curvature(L.rows[i].function, L.names, i) for i in curved),
    )
    return found if all(each.found.nature in CONVEX for each in found) else None


def maximal_minors(A: Sequence[Sequence[Any]]) -> Iterable[Any]:
    """They all vanish exactly when the rows are dependent."""
    for columns in combinations(range(len(A[0])), len(A)):
        yield expanded_determinant([[row[j] for j in columns] for row in A])


def continuous_misfit(program: Program | None) -> str | None:
    """Why no method on a Lagrangian can take this program, or None."""
    if program is None or program.is_system:
        return "it has no objective; start with a line such as 'min x1^2 + x2^2'"
    if program.integers:
        return "it has integer variables; remove the line that declares them"
    if clash := [name for name in program.variables if re.fullmatch(r"(lambda|mu)\d*", name)]:
        return f"'{clash[0]}' is the name of a multiplier; rename that variable"
    functions = (program.objective, *(row.lhs for row in program.constraints))
    if max(function.degree for function in functions) > MAX_DEGREE:
        return f"its degree is above {MAX_DEGREE}; lower it"
    return None if program.variables else "it has no variable"
