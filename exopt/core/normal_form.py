"""One writing of constraints and programs, whatever their order and scaling."""

from collections.abc import Hashable, Iterable
from fractions import Fraction

from exopt.core.numbers import ONE
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program


def _leading(polynomial: Polynomial) -> Fraction:
    monomials = [monomial for monomial in polynomial.terms if monomial]
    return polynomial.terms[min(monomials)] if monomials else ONE


def normal_row(row: Constraint) -> Constraint:
    leading = _leading(row.lhs)
    relation = row.relation if leading > 0 else REVERSED[row.relation]
    return Constraint(row.lhs / leading, relation, row.rhs / leading)


def normal_rows(rows: Iterable[Constraint]) -> frozenset[Constraint]:
    return frozenset(map(normal_row, rows))


def all_rows(program: Program) -> tuple[Constraint, ...]:
    """With the signs and the bounds of binary variables."""
    return (*program.relaxation().constraints, *program.sign_constraints())


def maximand(program: Program) -> Polynomial:
    """What is maximised, up to a positive factor and a constant, which change no optimal point."""
    objective = program.objective - program.objective.constant
    return (objective if program.sense == "max" else -objective) / abs(_leading(objective))


def normal_program(program: Program) -> Hashable:
    return maximand(program), normal_rows(all_rows(program)), program.integers


def written_row(row: Constraint) -> Hashable:
    return normal_row(row), row.relation


def written_parts(program: Program) -> frozenset[Hashable]:
    """Where the form is what is asked, only the order of rows and their scale are free."""
    rows = map(written_row, program.constraints)
    domains = (frozenset(program.sign_constraints()), program.integers, program.binaries)
    return frozenset([(program.sense, program.objective), *rows, domains])
