"""A linear program in non-negative variables, then as max cx with Ax ≤ b, and with Ax = b.

A free x is x' − x'' and a non-positive one is −x' (Chvátal, *Linear Programming*, chapter 1).

>>> program = Program.linear("min", [1, 2], [[1, 1]], [3], [">="], [">=0", "<=0"])
>>> print(convert(program, ("e1",)).inequalities.text())
max -x1 + 2x2'
s.c.
-x1 + x2' <= -3
x1, x2' >= 0
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Sign

_NON_NEGATIVE: tuple[Sign, ...] = (">=0",)
_SIDES = {"<=": (1,), ">=": (-1,), "=": (1, -1)}
_SLACK_SIGNS = {"<=": 1, ">=": -1, "=": 0}


@dataclass(frozen=True)
class VariableReplaced:
    variable: str
    sign: Sign
    by: Polynomial


@dataclass(frozen=True)
class RowAsInequalities:
    number: int
    row: Constraint
    rows: tuple[Constraint, ...]


@dataclass(frozen=True)
class RowAsEquality:
    number: int
    row: Constraint
    slack: str | None
    equality: Constraint


@dataclass(frozen=True)
class Conversion:
    replaced: tuple[VariableReplaced, ...]
    substituted: Program
    oriented: tuple[RowAsInequalities, ...]
    inequalities: Program
    completed: tuple[RowAsEquality, ...]
    equalities: Program


def convert(program: Program, slacks: Sequence[str]) -> Conversion:
    """`slacks` has a name for each row; that of an equality is not used."""
    replaced = replacements(program)
    substituted = substitute(program, {step.variable: step.by for step in replaced})
    return Conversion(
        replaced,
        substituted,
        _oriented(substituted),
        as_inequalities(substituted),
        _completed(substituted, slacks),
        as_equalities(substituted, slacks),
    )


def replacements(program: Program) -> tuple[VariableReplaced, ...]:
    def by(name: str, sign: Sign) -> Polynomial:
        first, second = Polynomial.variable(f"{name}'"), Polynomial.variable(f"{name}''")
        return first - second if sign == "free" else -first

    pairs = zip(program.variables, program.signs, strict=True)
    return tuple(VariableReplaced(name, s, by(name, s)) for name, s in pairs if s != ">=0")


def substitute(program: Program, values: Mapping[str, Polynomial]) -> Program:
    names = tuple(
        part for n in program.variables for part in (values[n].variables if n in values else (n,))
    )
    rows = tuple(replace(row, lhs=row.lhs.substitute(values)) for row in program.constraints)
    return Program(
        program.sense, names, program.objective.substitute(values), rows, _NON_NEGATIVE * len(names)
    )


def _maximising(program: Program) -> Program:
    objective = program.objective if program.sense == "max" else -program.objective
    return replace(program, sense="max", objective=objective)


def _oriented(program: Program) -> tuple[RowAsInequalities, ...]:
    def upper_bounds(row: Constraint) -> tuple[Constraint, ...]:
        return tuple(Constraint(s * row.lhs, "<=", s * row.rhs) for s in _SIDES[row.relation])

    numbered = enumerate(program.constraints, 1)
    return tuple(RowAsInequalities(number, row, upper_bounds(row)) for number, row in numbered)


def as_inequalities(program: Program) -> Program:
    rows = tuple(row for step in _oriented(program) for row in step.rows)
    return replace(_maximising(program), constraints=rows)


def _completed(program: Program, slacks: Sequence[str]) -> tuple[RowAsEquality, ...]:
    steps = []
    for number, (row, slack) in enumerate(zip(program.constraints, slacks, strict=True), 1):
        sign = _SLACK_SIGNS[row.relation]
        equality = Constraint(row.lhs + sign * Polynomial.variable(slack), "=", row.rhs)
        steps.append(RowAsEquality(number, row, slack if sign else None, equality))
    return tuple(steps)


def as_equalities(program: Program, slacks: Sequence[str]) -> Program:
    steps = _completed(program, slacks)
    added = tuple(step.slack for step in steps if step.slack)
    return replace(
        _maximising(program),
        variables=(*program.variables, *added),
        constraints=tuple(step.equality for step in steps),
        signs=(*program.signs, *_NON_NEGATIVE * len(added)),
    )
