"""A node's bounds as a box, so that two ways of writing them compare equal.

>>> from exopt.core.program import Program
>>> from exopt.solvers.program_search import ProgramSearch, integer
>>> search = ProgramSearch(integer(Program.linear("max", [1], [[2]], [3])))
>>> box_of(search, (bound("x1", "<", 1),)) == box_of(search, (bound("x1", "=", 0),))
True
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor
from typing import TypeAlias

from exopt.core.numbers import ONE, ZERO
from exopt.core.program import REVERSED
from exopt.solvers.tree_search import Bounds, Range, Search, Split, bound

# The variables whose range is not the root's, with their range.
Box: TypeAlias = frozenset[tuple[str, Range]]


def box_of(search: Search, bounds: Bounds) -> Box | None:
    """None unless each constraint bounds one variable."""
    ranges: dict[str, Range] = {}
    for row in bounds:
        names = row.lhs.variables
        if row.lhs.degree != 1 or len(names) != 1 or names[0] not in search.ranges:
            return None
        name, (factor,) = names[0], row.lhs.coefficients(names)
        value = Fraction(row.rhs) / factor
        relation = row.relation if factor > 0 else REVERSED[row.relation]
        if relation in ("<", ">"):
            if name not in search.integers:
                return None
            value = Fraction(ceil(value) - 1 if relation == "<" else floor(value) + 1)
        low, high = ranges.get(name, search.ranges[name])
        if "<" not in relation:
            low = value if low is None else max(low, value)
        if ">" not in relation:
            high = value if high is None else min(high, value)
        ranges[name] = low, high
    return frozenset(item for item in ranges.items() if item[1] != search.ranges[item[0]])


def bounds_of(search: Search, box: Box) -> Bounds:
    ranges, rows = dict(box), []
    for name in (name for name in search.ranges if name in ranges):
        (low, high), root = ranges[name], search.ranges[name]
        if low is not None and low == high:
            rows.append(bound(name, "=", low))
            continue
        if low is not None and low != root[0]:
            rows.append(bound(name, ">=", low))
        if high is not None and high != root[1]:
            rows.append(bound(name, "<=", high))
    return tuple(rows)


def contains(search: Search, outer: Box, inner: Box) -> bool:
    return box_of(search, (*bounds_of(search, outer), *bounds_of(search, inner))) == inner


def dichotomy(search: Search, name: str, below: Fraction | int) -> Split:
    """The variable at most `below`, or above it."""
    if search.ranges[name] == (ZERO, ONE) and below == 0:
        return Split((name,), ((bound(name, "=", 0),), (bound(name, "=", 1),)))
    return Split((name,), ((bound(name, "<=", below),), (bound(name, ">=", below + 1),)))


def dichotomies(search: Search, parent: Box, child: Box) -> Iterator[Split]:
    """The ways of cutting `parent` in two, between integers, along a face of `child`."""
    before = dict(parent)
    for name, (low, high) in sorted(child - parent, key=lambda item: item[0]):
        least, most = before.get(name, search.ranges[name])
        for below in (high, None if low is None else low - 1):
            if name not in search.integers or below is None or below % 1:
                continue
            if (least is None or least <= below) and (most is None or below < most):
                yield dichotomy(search, name, below)
