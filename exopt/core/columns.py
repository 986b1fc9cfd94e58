"""What `.lp` and `.mps` files share: columns with bounds, non-negative unless told otherwise."""

import re
import unicodedata
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exopt.core.errors import InputError, InputWarning
from exopt.core.expansion import check_digits
from exopt.core.limits import check_program_size
from exopt.core.names import FUNCTIONS
from exopt.core.numbers import ONE, ZERO
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Relation, Sense, Sign
from exopt.core.statements import is_keyword
from exopt.core.syntax import excerpt, read_decimal

Terms = dict[tuple[str, ...], Fraction]  # by the names that are multiplied; () is the constant
_INFINITE = 10**20  # and beyond, in a bound


@dataclass
class Column:
    low: Fraction | None = ZERO
    high: Fraction | None = None
    integer: bool = False


@dataclass
class Model:
    sense: Sense = "min"
    objective: Terms = field(default_factory=dict)
    rows: list[tuple[Terms, Relation, Fraction, str | None]] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)

    def column(self, name: str) -> Column:
        check_program_size(len(self.columns), len(self.rows))
        return self.columns.setdefault(name, Column())

    def program(self, file: str | None) -> Program:
        """Columns keep the file's order. A bound other than a sign becomes a row."""
        if not self.columns:
            raise InputError("the problem has no variable; check that the file is complete")
        check_program_size(len(self.columns), len(self.rows))
        names = _safe_names(list(self.columns), file)
        rows = []
        for terms, relation, rhs, label in self.rows:
            lhs = _polynomial(terms, names)
            rows.append(Constraint(lhs - lhs.constant, relation, rhs - lhs.constant, label))
        columns = {names[name]: column for name, column in self.columns.items()}
        binaries = {n for n, c in columns.items() if c.integer and (c.low, c.high) == (ZERO, ONE)}
        for name, column in columns.items():
            rows += [] if name in binaries else _bounds(name, column)
        return Program(
            self.sense,
            tuple(columns),
            _polynomial(self.objective, names),
            tuple(rows),
            tuple(map(_sign, columns.values())),
            frozenset(name for name, column in columns.items() if column.integer),
            frozenset(binaries),
        )


def add_term(terms: Terms, names: tuple[str, ...], coefficient: Fraction) -> None:
    terms[names] = check_digits(terms.get(names, ZERO) + coefficient)


def number(text: str) -> Fraction:
    try:
        return read_decimal(text)
    except ValueError:
        raise InputError(f"{excerpt(text)!r} is not a number; write it as -1.5 or 2e3") from None


def bound(text: str) -> Fraction | None:
    """None when it is infinite."""
    if re.fullmatch(r"[+-]?inf(?:inity)?", text, re.IGNORECASE):
        return None
    value = number(text)
    return value if abs(value) < _INFINITE else None


def _sign(column: Column) -> Sign:
    if column.low is not None and column.low >= 0:
        return ">=0"
    return "<=0" if column.high is not None and column.high <= 0 else "free"


def _bounds(name: str, column: Column) -> list[Constraint]:
    x, sign = Polynomial.variable(name), _sign(column)
    if column.low and column.low == column.high:
        return [Constraint(x, "=", column.low)]
    rows = [Constraint(x, ">=", column.low)] if column.low else []
    if column.high is not None and (column.high or sign != "<=0"):
        rows.append(Constraint(x, "<=", column.high))
    return rows


def _polynomial(terms: Terms, names: Mapping[str, str]) -> Polynomial:
    total: dict[tuple[tuple[str, int], ...], Fraction] = {}
    for factors, coefficient in terms.items():
        product = Polynomial.of(1)
        for factor in factors:
            product = product * Polynomial.variable(names[factor])
        (monomial,) = product.terms
        total[monomial] = total.get(monomial, ZERO) + coefficient
    return Polynomial(total)


def _safe_names(names: list[str], file: str | None) -> dict[str, str]:
    """These formats allow names such as `x(1,2)` or `10`, which our own text form cannot hold."""
    safe: dict[str, str] = {}
    taken = set(names)
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        new = re.sub(r"\W+", "_", letters).strip("_")
        if not new[:1].isalpha() or new.lower() in FUNCTIONS or is_keyword(new):
            new = f"x_{new}".rstrip("_")
        while new != name and new in taken:
            new += "_"
        taken.add(new)
        safe[name] = new
    if renamed := [f"{excerpt(old)} is now {new}" for old, new in safe.items() if old != new]:
        listed = ", ".join(renamed[:3]) + (", ..." if len(renamed) > 3 else "")
        message = f"{file or 'problem'}: names must be plain words, so {listed}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return safe
