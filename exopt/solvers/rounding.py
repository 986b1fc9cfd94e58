"""Decimal rounding, for the iterative methods whose exact iterates would grow too long.

>>> rounded(Fraction(-1, 8), 2) == Fraction(-13, 100)
True
"""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.numbers import Exact, Vector
from exopt.core.written import Written
from exopt.solvers.real_roots import order_key


def rounded(value: Exact, places: int | None) -> Exact:
    """To the nearest, halves away from zero as taught at school. None leaves it exact."""
    if places is None:
        return value
    exact = order_key(value)
    units = int(abs(exact) * 10**places + Fraction(1, 2))
    result = Fraction(units if exact > 0 else -units, 10**places)
    needed = next(n for n in range(places + 1) if 10**n % result.denominator == 0)
    # It remembers its places, so that it is printed as a decimal wherever it goes.
    return Written(result, needed) if needed else result


def all_rounded(values: Sequence[Exact], places: int | None) -> Vector:
    return tuple(rounded(value, places) for value in values)
