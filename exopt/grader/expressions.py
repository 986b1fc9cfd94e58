"""Whether two expressions are the same function, in a time bounded by their size.

Polynomials are compared exactly. Others are compared to 80 digits at fixed rational points:
simplifying might never end, and two different formulas that a student can type do not agree there.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exopt.core.kinds import ExpressionKind
from exopt.core.numbers import is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.symbolic import approximate, as_sympy

_ENOUGH_POINTS = 12
_FEWEST_POINTS = 3
_SCALES = (Fraction(3), Fraction(1), Fraction(12), Fraction(1, 5), Fraction(40))


def same_function(kind: ExpressionKind, given: Any, expected: Any) -> bool:
    if not is_symbolic(given) and not is_symbolic(expected):
        return Polynomial.of(given) == Polynomial.of(expected)
    given, expected = as_sympy(given), as_sympy(expected)
    if given == expected:
        return True
    agreed = 0
    for point in _points(kind):
        target = _value(expected, point)
        if target is None:
            continue
        value = _value(given, point)
        if value is None or abs(value - target) * 10**80 > max(abs(target), 1):
            return False
        agreed += 1
        if agreed == _ENOUGH_POINTS:
            break
    return agreed >= _FEWEST_POINTS


def _value(expression: Any, point: dict[str, Fraction]) -> Any:
    try:
        return approximate(expression, point)
    except (ArithmeticError, LookupError, ValueError):
        return None


def _points(kind: ExpressionKind) -> Iterator[dict[str, Fraction]]:
    """Signs run through every quadrant, so that |x| and |xy| are told from x and xy."""
    state = 20_261
    for index in range(100):
        point = {}
        for place, name in enumerate(kind.variables):
            state = state * 48_271 % 2_147_483_647
            negative = name not in kind.positive and index >> place % 3 & 1
            size = Fraction(state, 2_147_483_647) * _SCALES[index % len(_SCALES)]
            point[name] = -size if negative else size
        yield point
