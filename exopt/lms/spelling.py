"""The ways of typing a number that an LMS is told to accept.

An LMS compares text, so the question announces how to write numbers, and every such spelling is
listed. Our own grader vets each one: what the LMS marks right, it marks right too.

>>> number_spellings(Fraction(7, 3), Tolerance(decimals=2))[:6]
('7/3', '7 / 3', '7/ 3', '7 /3', '2,33', '2.33')
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count
from math import ceil, floor

from exopt.core.numbers import Exact, number_text
from exopt.core.tolerance import Tolerance
from exopt.core.written import Written
from exopt.grader.closeness import accepts, as_fraction

SPARE_PLACES = 2  # listed beyond those asked for
MOST_NEIGHBOURS = 20  # on each side, of a value that a student can round exactly
_LONGEST_EXACT = 8  # places
_WHOLE = re.compile(r"(?<![0-9.,])[0-9]{4,}")


def announced(tolerance: Tolerance) -> Tolerance:
    """The rounding to ask for, in places or digits, which keeps within the tolerance."""
    if tolerance.decimals is not None:
        return Tolerance(decimals=tolerance.decimals)
    if tolerance.significant is not None:
        return Tolerance(significant=tolerance.significant)
    if tolerance.absolute:
        return Tolerance(decimals=_places_within(tolerance.absolute))
    if tolerance.relative:
        return Tolerance(significant=_places_within(tolerance.relative) + 1)
    return Tolerance()


def _places_within(margin: Fraction) -> int:
    return next(places for places in count() if Fraction(1, 10**places) <= margin)


def margin_of(value: Exact, tolerance: Tolerance) -> Fraction:
    relative = (tolerance.relative or 0) * abs(as_fraction(value))
    return Fraction(max(tolerance.absolute or 0, relative))


@lru_cache(maxsize=20_000)
def number_spellings(value: Exact, tolerance: Tolerance) -> tuple[str, ...]:
    """The exact value first. None at all for an irrational number that may not be rounded."""
    decimals = [form for typed in _decimals(value, tolerance) for form in _separated(typed)]
    if isinstance(value, Fraction):
        slashes = (str(value).replace("/", slash) for slash in ("/", " / ", "/ ", " /"))
        sign = [f"+{value}"] if value > 0 else [f"- {-value}"] if value else ["-0"]
        return _signed(_grouped([*slashes, *decimals, *sign]))
    return _signed([*_grouped(decimals), number_text(value)] if decimals else [])


def drifted_places(tolerance: Tolerance) -> int:
    return (announced(tolerance).decimals or 0) + 1


def drifted_spellings(value: Exact, tolerance: Tolerance) -> tuple[str, ...]:
    """Every decimal within the tolerance, where a computation by hand rounds at each step."""
    places, near = drifted_places(tolerance), as_fraction(value)
    reach = ceil(margin_of(value, tolerance) * 10**places)
    found = _around(value, near, places, reach, tolerance)
    shortest = (Written(typed, p) for typed in found for p in range(places, -1, -1))
    return _signed(
        [s for t in shortest if t * 10 ** (t.places or 0) % 1 == 0 for s in _separated(t)]
    )


def _decimals(value: Exact, tolerance: Tolerance) -> Iterator[Written]:
    near, rule = as_fraction(value), announced(tolerance)
    asked = rule.decimals or 0
    if rule.significant and near:
        magnitude = len(str(int(abs(near)))) if abs(near) >= 1 else 1 - _places_within(abs(near))
        asked = rule.significant - magnitude
    reach = min(ceil(margin_of(value, tolerance) * Fraction(10) ** asked), MOST_NEIGHBOURS)
    yield from _around(value, near, asked, reach, tolerance)
    for places in range(max(asked, 0) + SPARE_PLACES + 1):
        yield from _around(value, near, places, 0, tolerance)
    exact = (p for p in range(_LONGEST_EXACT + 1) if near * 10**p % 1 == 0)
    if (shortest := next(exact, None)) is not None:
        yield Written(near, shortest)


def _around(
    value: Exact, near: Fraction, places: int, reach: int, tolerance: Tolerance
) -> list[Written]:
    """The accepted decimals with so many places, the nearest first."""
    unit = Fraction(10) ** -places
    steps = range(floor(near / unit) - reach, ceil(near / unit) + reach + 1)
    typed = (Written(step * unit, max(places, 0)) for step in steps)
    return sorted((t for t in typed if accepts(t, value, tolerance)), key=lambda t: abs(t - near))


def _separated(typed: Written) -> tuple[str, str]:
    return str(typed).replace(".", ","), str(typed)


def _grouped(spellings: list[str]) -> list[str]:
    """French sets thousands apart: `1 500`."""

    def spaced(whole: re.Match[str]) -> str:
        return f"{int(whole[0]):,}".replace(",", " ")

    return [*spellings, *(_WHOLE.sub(spaced, text) for text in spellings if "/" not in text)]


def _signed(spellings: list[str]) -> tuple[str, ...]:
    """A minus sign may have been copied from the statement."""
    return tuple(dict.fromkeys([*spellings, *(s.replace("-", "−") for s in spellings)]))
