"""Whether a typed number stands for an exact one. Bounds are included and compared exactly.

>>> from exopt.core.tolerance import DEFAULT_TOLERANCE
>>> accepts(Written(Fraction(266, 100), places=2), Fraction(8, 3), DEFAULT_TOLERANCE)
True
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice, product
from typing import Any

from exopt.core.numbers import BigM, Exact, Interval, big_m_parts, is_symbolic, simplest
from exopt.core.symbolic import approximate
from exopt.core.tolerance import Tolerance
from exopt.core.written import Written

# Two ways of writing one irrational number agree to this many digits; two different ones never do.
_SAME_IRRATIONAL = Fraction(1, 10**90)
_HAND_DENOMINATOR = 60
_MOST_READINGS = 100


def accepts(given: Exact, exact: Exact, tolerance: Tolerance) -> bool:
    if isinstance(given, Fraction) and isinstance(exact, Fraction | int):
        if tolerance.reduced and not getattr(given, "reduced", True):
            return False
        return given == exact or _near(given, Fraction(exact), tolerance)
    if given is None or exact is None:
        return given is exact
    if isinstance(given, BigM) or isinstance(exact, BigM):
        if is_symbolic(given) or is_symbolic(exact):
            return False
        typed = big_m_parts(given)
        return all(accepts(a, b, tolerance) for a, b in zip(typed, big_m_parts(exact), strict=True))
    if isinstance(simplest(given), Fraction) and isinstance(simplest(exact), Fraction):
        return accepts(simplest(given), simplest(exact), tolerance)
    if not isinstance(given, Fraction) and given == exact:
        return True
    try:
        value, target = as_fraction(given), as_fraction(exact)
    except (ArithmeticError, LookupError, ValueError):
        return False
    # A long decimal is not the exact value, however many of its digits are right.
    may_be_exact = is_symbolic(given) or value.denominator < 10**30
    if may_be_exact and abs(value - target) <= _SAME_IRRATIONAL * (abs(target) + 1):
        return True
    return _near(value, target, tolerance)


def as_fraction(value: Exact) -> Fraction:
    """An irrational number to 120 digits, far beyond any tolerance."""
    if isinstance(value, Fraction):
        return value
    negative, mantissa, exponent, _ = approximate(value)._mpf_
    return Fraction(-int(mantissa) if negative else int(mantissa)) * Fraction(2) ** int(exponent)


def _near(given: Fraction, exact: Fraction, tolerance: Tolerance) -> bool:
    if tolerance.absolute is not None and abs(given - exact) <= tolerance.absolute:
        return True
    if tolerance.relative is not None and abs(given - exact) <= tolerance.relative * abs(exact):
        return True
    if not isinstance(given, Written) or given.places is None or not given:
        return False
    digits = len(str(abs(int(given * Fraction(10) ** given.places))))
    needed = [] if tolerance.decimals is None else [tolerance.decimals]
    if tolerance.significant is not None:
        needed.append(given.places + tolerance.significant - digits)
    return any(
        is_right_to(given, exact, places)
        for least in needed
        for places in _possible_places(given, given.places, least)
    )


def _possible_places(given: Written, typed: int, least: int) -> Iterator[int]:
    if typed >= least or given.padded:
        yield max(typed, least)
    if typed == 0:  # the zeros of 1200 may only hold the place
        yield from (p for p in range(-1, max(least, -20) - 1, -1) if given % 10**-p == 0)


def is_right_to(given: Fraction, exact: Fraction, places: int) -> bool:
    """Whether `given` is `exact` rounded or cut after so many places."""
    unit = Fraction(10) ** -places
    shortfall = exact - given if given > 0 else given - exact
    return -unit / 2 <= shortfall < unit


def map_numbers(value: Any, change: Callable[[Written], Any]) -> Any:
    """The same answer, each typed number in it being changed."""
    if isinstance(value, Written):
        return change(value)
    if type(value) is tuple:
        return tuple([map_numbers(entry, change) for entry in value])
    if isinstance(value, dict):
        return {name: map_numbers(entry, change) for name, entry in value.items()}
    if isinstance(value, Interval):
        low, high = map_numbers((value.low, value.high), change)
        return Interval(low, high, value.low_closed, value.high_closed)
    if isinstance(value, BigM):
        return BigM(*map_numbers((value.a, value.b), change))
    return value


def typed_numbers(value: Any) -> list[Written]:
    found: list[Written] = []
    map_numbers(value, found.append)
    return found


def exactly(given: Any) -> Any:
    """The answer at its face value, in plain fractions."""
    return map_numbers(given, Fraction)


def is_rounded(given: Any) -> bool:
    """Whether some decimal in the answer may stand for another value."""
    return any((number.places or 0) > 0 for number in typed_numbers(given))


def meanings(number: Written, tolerance: Tolerance) -> list[Fraction]:
    """The face value and the hand-sized fractions that a decimal may stand for, simplest first."""
    found = {Fraction(number)}
    if (number.places or 0) > 0:
        nearest = (Fraction(round(number * d), d) for d in range(1, _HAND_DENOMINATOR + 1))
        found.update(value for value in nearest if accepts(number, value, tolerance))
    return sorted(found, key=lambda value: (value.denominator, abs(value - number)))


def readings(given: Any, tolerance: Tolerance) -> Iterator[Any]:
    """The exact answers that a typed one may stand for, its face value first."""
    yield exactly(given)
    if is_rounded(given):
        choices = [meanings(number, tolerance) for number in typed_numbers(given)]
        # The entries of one point tend to share a denominator, so try those before all others.
        shared = (
            [next((v for v in values if d % v.denominator == 0), None) for values in choices]
            for d in range(2, _HAND_DENOMINATOR + 1)
        )
        likely = dict.fromkeys(tuple(values) for values in shared if None not in values)
        for values in (*likely, *islice(product(*choices), _MOST_READINGS)):
            remaining = iter(values)
            yield map_numbers(given, lambda _: next(remaining))  # noqa: B023


def likeliest(given: Any, tolerance: Tolerance) -> Any:
    """What a wrong answer most likely stood for: 1.67 is 5/3, whereas 1.63 is itself."""

    def guess(number: Written) -> Fraction:
        simplest_meaning = meanings(number, Tolerance(decimals=tolerance.decimals or 2))[0]
        return simplest_meaning if simplest_meaning.denominator <= 7 else Fraction(number)

    return map_numbers(given, guess)
