"""Compares a typed answer with an exact one, kind by kind, and says how much of it is right."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from exopt.core.kinds import (
    ConstraintsKind,
    ExpressionKind,
    IntervalKind,
    Kind,
    MatrixKind,
    NumberKind,
    ProgramKind,
    RecordKind,
    SetKind,
    StepsKind,
    SubsetKind,
    VectorKind,
)
from exopt.core.normal_form import normal_program, normal_rows, written_parts
from exopt.core.numbers import ZERO, Interval, is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.results import Cell
from exopt.core.symbolic import as_sympy
from exopt.core.tolerance import Tolerance
from exopt.grader.closeness import accepts, as_fraction, exactly, is_rounded
from exopt.grader.expressions import same_function

# Rounded entries of a direction may be off by this much, however short the vector that was typed.
_DIRECTION_SLACK = Fraction(1, 20)


def same(kind: Kind, given: Any, expected: Any, tolerance: Tolerance) -> bool:
    if isinstance(kind, NumberKind):
        return accepts(given, expected, tolerance)
    if given is None or expected is None:
        may_be_empty = isinstance(kind, SubsetKind | SetKind | ConstraintsKind)
        return given is expected or (may_be_empty and not given and not expected)
    match kind:
        case ExpressionKind():
            return same_function(kind, given, expected)
        case VectorKind() | MatrixKind() | RecordKind():
            pairs = _pairs(kind, given, expected)
            return bool(pairs) and all(same(k, a, b, tolerance) for _, k, a, b in pairs)
        case IntervalKind():
            closed = (given.low_closed, given.high_closed)
            return closed == (expected.low_closed, expected.high_closed) and same_ends(
                given, expected, tolerance
            )
        case SetKind():
            return _unmatched(kind, given, expected, tolerance) == ([], [])
        case StepsKind():
            record = RecordKind(kind.fields)
            steps = zip(given, expected, strict=False)
            return len(given) == len(expected) and all(same(record, *s, tolerance) for s in steps)
        case ConstraintsKind():
            return normal_rows(given) == normal_rows(expected)
        case ProgramKind():
            return normal_program(given) == normal_program(expected)
        case SubsetKind():
            return set(given) == set(expected)
    return bool(given == (tuple(expected) if isinstance(expected, list) else expected))


def same_ends(given: Interval, expected: Interval, tolerance: Tolerance) -> bool:
    return accepts(given.low, expected.low, tolerance) and accepts(
        given.high, expected.high, tolerance
    )


def _pairs(kind: Kind, given: Any, expected: Any) -> list[tuple[Cell, Kind, Any, Any]]:
    """Entry by entry; none when the two have no entries to compare."""
    if given is None or expected is None:
        return []
    if isinstance(kind, RecordKind):
        fields = enumerate(kind.fields)
        return [((0, j), f.kind, given.get(f.name), expected.get(f.name)) for j, f in fields]
    if not isinstance(kind, VectorKind | MatrixKind):
        return []
    if isinstance(kind, VectorKind):
        given, expected = (given,), (expected,)
    if list(map(len, given)) != list(map(len, expected)):
        return []
    # A cell that the key leaves empty is read as zero, in a plan whose blanks are zeros.
    blank = ZERO if isinstance(kind, MatrixKind) and kind.blank_is_zero else None
    return [
        ((i, j), kind.cell, a, blank if b is None else b)
        for i, (typed, row) in enumerate(zip(given, expected, strict=True))
        for j, (a, b) in enumerate(zip(typed, row, strict=True))
    ]


def wrong_cells(kind: Kind, given: Any, expected: Any, tolerance: Tolerance) -> list[Cell]:
    """A vector is row 0. Other kinds have no cells."""
    pairs = _pairs(kind, given, expected)
    return [cell for cell, k, a, b in pairs if not same(k, a, b, tolerance)]


def has_gap(given: Any, expected: Any) -> bool:
    """Whether a cell that should hold a value was left blank."""
    if isinstance(given, tuple) and isinstance(expected, tuple):
        return any(map(has_gap, given, expected))
    return given is None and expected is not None


def misstated(kind: Kind, given: Any, expected: Any, tolerance: Tolerance) -> int:
    """How many data are wrong: one for each cell, or for each term of a formula."""
    if same(kind, given, expected, tolerance):
        return 0
    if isinstance(kind, ExpressionKind) and given is not None and expected is not None:
        if is_symbolic(given) or is_symbolic(expected):
            gap = as_sympy(given) - as_sympy(expected)
            return len(gap.args) if gap.is_Add else 1
        return len((Polynomial.of(given) - expected).terms)
    return sum(misstated(k, a, b, tolerance) for _, k, a, b in _pairs(kind, given, expected)) or 1


def is_zeros(value: Any) -> bool:
    """Whether it holds nothing but zeros and gaps, which takes no work to write."""
    if isinstance(value, dict):
        value = tuple(value.values())
    if isinstance(value, tuple | list | frozenset):
        return all(map(is_zeros, value))
    return value is None or (not value if isinstance(value, Polynomial) else value == 0)


def share(kind: Kind, given: Any, expected: Any, tolerance: Tolerance) -> Fraction:
    """The credit for an answer that is not right.

    A right zero earns nothing and each wrong entry cancels a right one, so that neither zeros nor
    the entries that a neighbour's answer happens to share are worth anything.
    """
    if given is None or not expected:
        return ZERO
    if isinstance(kind, SetKind):
        extra, missing = _unmatched(kind, given, expected, tolerance)
        right = sum(not is_zeros(e) for e in expected if e not in missing)
        return _net(right, len(extra), len(expected))
    if isinstance(kind, ConstraintsKind):
        typed, wanted = normal_rows(given), normal_rows(expected)
        return _net(len(typed & wanted), len(typed - wanted), len(wanted))
    if isinstance(kind, ProgramKind):
        parts, asked = written_parts(given), written_parts(expected)
        # The domains alone, which every copy shares, are worth nothing.
        right = len(parts & asked)
        return _net(2 * right, len(parts - asked), 2 * len(asked)) if right > 1 else ZERO
    if isinstance(kind, IntervalKind):
        return Fraction(1, 2) if same_ends(given, expected, tolerance) else ZERO
    verdicts = [(same(k, a, b, tolerance), b) for _, k, a, b in _pairs(kind, given, expected)]
    telling = [right for right, entry in verdicts if not is_zeros(entry)]
    return _net(sum(telling), sum(not right for right, _ in verdicts), len(telling))


def _net(right: int, wrong: int, total: int) -> Fraction:
    return Fraction(max(right - wrong, 0), max(total, 1))


def _unmatched(
    kind: SetKind, given: Iterable[Any], expected: Iterable[Any], tolerance: Tolerance
) -> tuple[list[Any], list[Any]]:
    """The elements in excess, and those that are missing. Saying one twice does no harm."""
    extra, missing = [], list(expected)
    for element in given:
        fits = [e for e in expected if same(kind.element, element, e, tolerance)]
        if not fits:
            extra.append(element)
        elif fresh := [e for e in fits if e in missing]:
            missing.remove(fresh[0])
    return extra, missing


def set_differences(kind: SetKind, given: Any, expected: Any, tolerance: Tolerance) -> Cell:
    """How many elements are in excess, and how many are missing."""
    extra, missing = _unmatched(kind, given or (), expected or (), tolerance)
    return len(extra), len(missing)


def multiple_of(given: Any, expected: Any, tolerance: Tolerance) -> tuple[Any, ...] | None:
    """The positive multiple of `expected` that `given` stands for, if any."""
    if not given or not expected or len(given) != len(expected) or None in given:
        return None
    pairs = list(zip(given, expected, strict=True))
    sizes = [(as_fraction(a), as_fraction(b)) for a, b in pairs]
    if any((a > 0) != (b > 0) or (a < 0) != (b < 0) for a, b in sizes):
        return None
    ratios = [a / b for a, b in sizes if b]
    if not ratios or max(ratios) - min(ratios) <= max(ratios) / 10**80:
        return tuple(exactly(given))
    if not is_rounded(given) or max(ratios) > min(ratios) * (1 + _DIRECTION_SLACK):
        return None
    low, high = min(ratios), max(ratios)
    spread = [low + (high - low) * step / 8 for step in range(-8, 25)]
    for factor in (*(r.limit_denominator(30) for r in ratios), *ratios, *spread):
        if all(
            accepts(a, factor * b, tolerance) for (a, _), (_, b) in zip(pairs, sizes, strict=True)
        ):
            return tuple(factor * b for b in expected)
    return None
