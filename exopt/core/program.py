"""A mathematical program: a polynomial objective under polynomial constraints."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from exopt.core.names import needs_declaring
from exopt.core.numbers import ONE, Exact, Matrix, Vector, matrix, vector
from exopt.core.polynomial import Polynomial

Sense: TypeAlias = Literal["min", "max"]
# Only a system without objective may be strict.
Relation: TypeAlias = Literal["<=", ">=", "=", "<", ">"]
Sign: TypeAlias = Literal[">=0", "<=0", "free"]

_COMPARE = {
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
REVERSED: Mapping[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "=", "<": ">", ">": "<"}


def indexed(prefix: str, count: int, first: int = 1) -> tuple[str, ...]:
    return tuple(f"{prefix}{index}" for index in range(first, first + count))


@dataclass(frozen=True)
class Constraint:
    """`lhs relation rhs`. The left side has no constant term."""

    lhs: Polynomial
    relation: Relation
    rhs: Fraction
    name: str | None = field(default=None, compare=False)

    def holds(self, point: Mapping[str, Exact]) -> bool:
        return bool(_COMPARE[self.relation](self.lhs.at(point), self.rhs))

    def text(self, names: Sequence[str] = ()) -> str:
        return f"{self.lhs.text(names)} {self.relation} {self.rhs}"


@dataclass(frozen=True)
class Program:
    """Only sign constraints are not rows: a bound such as `x1 <= 3` is a constraint.

    A binary variable is also in `integers`, has sign `>=0`, and its bound of 1 is not a row.
    """

    sense: Sense
    variables: tuple[str, ...]
    objective: Polynomial
    constraints: tuple[Constraint, ...]
    signs: tuple[Sign, ...]
    integers: frozenset[str] = frozenset()
    binaries: frozenset[str] = frozenset()
    is_system: bool = False  # constraints alone: the objective is zero and is not printed

    @staticmethod
    def linear(
        sense: Sense,
        c: Sequence[Fraction | int],
        A: Iterable[Sequence[Fraction | int]],
        b: Sequence[Fraction | int],
        relations: Sequence[Relation] | None = None,
        signs: Sequence[Sign] | None = None,
        variables: Sequence[str] | None = None,
    ) -> "Program":
        """Ax ≤ b and x ≥ 0 in x1, x2, ..., unless told otherwise."""
        names = tuple(variables or indexed("x", len(c)))
        at_most: list[Relation] = ["<="]
        costs, table, bounds = vector(c), matrix(A), vector(b)
        rows = zip(table, relations or at_most * len(b), bounds, strict=True)
        program = Program(
            sense,
            names,
            Polynomial.linear(costs, names),
            tuple([Constraint(Polynomial.linear(a, names), r, v) for a, r, v in rows]),
            tuple(signs or [">=0"] * len(c)),
        )
        vars(program).update(c=costs, A=table, b=bounds)  # what the properties would work out
        return program

    @cached_property
    def c(self) -> Vector:
        return self.objective.coefficients(self.variables)

    @cached_property
    def A(self) -> Matrix:
        return tuple(row.lhs.coefficients(self.variables) for row in self.constraints)

    @cached_property
    def b(self) -> Vector:
        return tuple(row.rhs for row in self.constraints)

    @cached_property
    def relations(self) -> tuple[Relation, ...]:
        return tuple(row.relation for row in self.constraints)

    @cached_property
    def has_linear_constraints(self) -> bool:
        return all(row.lhs.degree <= 1 for row in self.constraints)

    @property
    def is_linear(self) -> bool:
        return self.objective.degree <= 1 and self.has_linear_constraints

    def point(self, x: Iterable[Exact]) -> dict[str, Exact]:
        return dict(zip(self.variables, x, strict=True))

    def value(self, x: Iterable[Exact]) -> Exact:
        return self.objective.at(self.point(x))

    def is_feasible(self, x: Iterable[Exact]) -> bool:
        point = self.point(x)
        return (
            all(row.holds(point) for row in (*self.sign_constraints(), *self.constraints))
            and all(point[name] % 1 == 0 for name in self.integers)
            and all(point[name] <= 1 for name in self.binaries)
        )

    def sign_constraints(self) -> tuple[Constraint, ...]:
        return tuple(
            Constraint(Polynomial.variable(name), ">=" if sign == ">=0" else "<=", Fraction(0))
            for name, sign in zip(self.variables, self.signs, strict=True)
            if sign != "free"
        )

    def rows_and_signs(self) -> tuple[Constraint, ...]:
        """For methods in which a sign constraint is a row like any other."""
        return (*self.constraints, *self.sign_constraints())

    def with_constraints(self, *rows: Constraint) -> "Program":
        return replace(self, constraints=(*self.constraints, *rows))

    def relaxation(self) -> "Program":
        """Without integrality; each binary variable gains the row `x <= 1`."""
        caps = (
            Constraint(Polynomial.variable(name), "<=", ONE)
            for name in self.variables
            if name in self.binaries
        )
        return replace(self.with_constraints(*caps), integers=frozenset(), binaries=frozenset())

    def text(self) -> str:
        """The text form, which the problem grammar reads back."""
        names = self.variables
        lines = [] if self.is_system else [f"{self.sense} {self.objective.text(names)}"]
        if lines and self.constraints:
            lines.append("s.c.")
        lines += [row.text(names) for row in self.constraints]
        signs = {n: s for n, s in zip(names, self.signs, strict=True) if n not in self.binaries}
        # Without a line of signs, a row such as `x >= 0` would be read back as one.
        bare = any(line[:-5] in names and line[-5:] in (" >= 0", " <= 0") for line in lines)
        restricted = bare or self.is_linear or any(sign != "free" for sign in self.signs)
        groups = {
            ">= 0": [n for n in signs if signs[n] == ">=0"],
            "<= 0": [n for n in signs if signs[n] == "<=0"],
            "libres": [n for n in signs if signs[n] == "free" and restricted],
            "entiers": [n for n in signs if n in self.integers],
            "binaires": [n for n in names if n in self.binaries],
        }
        lines += [f"{', '.join(group)} {word}" for word, group in groups.items() if group]
        if needs_declaring(names, "\n".join(lines)):
            lines.append(f"variables {', '.join(names)}")
        return "\n".join(lines)
