"""The usual slips in a written model. Each is named only if it alone gives the student's model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from exopt.core.checks import Facts, Mistake, Recognised, Work
from exopt.core.normal_form import normal_program
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program, Sign

Slips = Iterator[tuple[Program, Mapping[str, Any]]]


def slip(name: str, variants: Callable[[Program], Slips], key: Program) -> Mistake:
    return Recognised(name, partial(_among, variants, key))


def _among(variants: Callable[[Program], Slips], key: Program, _: Work, given: Program) -> Facts:
    typed = normal_program(given)
    if typed == normal_program(key):
        return None
    return next((facts for wrong, facts in variants(key) if normal_program(wrong) == typed), None)


def model_mistakes(key: Program) -> tuple[Mistake, ...]:
    return (
        slip("signs-forgotten", _without_signs, key),
        slip("signs-added", _with_signs, key),
        slip("integrality-forgotten", _without_integrality, key),
        slip("inequality-reversed", _reversed, key),
        slip("equality-for-inequality", _as_equalities, key),
        slip("constraint-forgotten", _without_a_row, key),
        slip("table-transposed", _transposed, key),
    )


def _without_signs(key: Program) -> Slips:
    signs: tuple[Sign, ...] = tuple(">=0" if n in key.binaries else "free" for n in key.variables)
    names = [n for n, old, new in zip(key.variables, key.signs, signs, strict=True) if old != new]
    yield replace(key, signs=signs), {"names": names}


def _with_signs(key: Program) -> Slips:
    free = [name for name, sign in zip(key.variables, key.signs, strict=True) if sign == "free"]
    for names in (free, *([name] for name in free)):
        pairs = zip(key.variables, key.signs, strict=True)
        signs: tuple[Sign, ...] = tuple(">=0" if n in names else sign for n, sign in pairs)
        yield replace(key, signs=signs), {"names": names}


def _without_integrality(key: Program) -> Slips:
    facts = {"names": [name for name in key.variables if name in key.integers]}
    yield key.relaxation(), facts
    yield replace(key, integers=frozenset(), binaries=frozenset()), facts


def _changed(key: Program, change: Callable[[Constraint], Constraint]) -> Slips:
    """One inequality changed, then all of them."""
    rows = [row for row in key.constraints if row.relation != "="]
    for chosen in (*([row] for row in rows), rows) if rows else ():
        constraints = tuple(change(row) if row in chosen else row for row in key.constraints)
        yield replace(key, constraints=constraints), {"row": chosen[0], "own": change(chosen[0])}


def _reversed(key: Program) -> Slips:
    return _changed(key, lambda row: replace(row, relation=REVERSED[row.relation]))


def _as_equalities(key: Program) -> Slips:
    return _changed(key, lambda row: replace(row, relation="="))


def _without_a_row(key: Program) -> Slips:
    for at, row in enumerate(key.constraints):
        rest = (*key.constraints[:at], *key.constraints[at + 1 :])
        yield replace(key, constraints=rest), {"row": row}


def _transposed(key: Program) -> Slips:
    size = len(key.variables)
    if len(key.constraints) >= size:
        columns = zip(*key.A[:size], strict=True)
        rows = [
            replace(row, lhs=Polynomial.linear(column, key.variables))
            for row, column in zip(key.constraints, columns, strict=False)
        ]
        wrong = replace(key, constraints=(*rows, *key.constraints[size:]))
        yield wrong, {"row": key.constraints[0], "own": rows[0]}
