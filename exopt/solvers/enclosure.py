"""Rigorous bounds on a SymPy expression over a box, by interval arithmetic (Moore, 1966).

They prove that a function is defined, or keeps one sign, and they stop an evaluation such as
exp(exp(exp(9))) before it starts.

>>> from sympy import Symbol, exp
>>> enclosed_sign(exp(Symbol("x")) - 1, {"x": (1, 2)})
1
"""

from collections.abc import Mapping
from math import prod
from typing import Any, TypeAlias

from exopt.core.numbers import Exact, is_symbolic

Box: TypeAlias = Mapping[str, tuple[Exact, Exact]]
LARGEST = 10**30


class Undefined(ValueError):
    """The expression may have no usable value somewhere in the box."""


class TooLarge(Undefined):
    """The expression is defined, but may be astronomically large."""


def enclosed_sign(expression: Exact, box: Box) -> int:
    """The sign that the expression keeps throughout the box, or 0 if none is proved."""
    bounds = enclose(expression, box)
    return 1 if bounds.a > 0 else -1 if bounds.b < 0 else 0


def enclose(expression: Exact, box: Box) -> Any:
    from mpmath import iv

    if not is_symbolic(expression) or expression.is_Rational:
        return iv.mpf(expression.numerator) / expression.denominator
    if expression.is_Symbol:
        low, high = (enclose(end, {}) for end in box[expression.name])
        return iv.mpf([low.a, high.b])
    bounds = _combined(expression, [enclose(part, box) for part in expression.args])
    if not abs(bounds).b < LARGEST:
        raise TooLarge
    return bounds


def _combined(expression: Exact, parts: list[Any]) -> Any:
    from mpmath import iv

    name = type(expression).__name__
    if name in ("Add", "Mul"):
        return sum(parts) if name == "Add" else prod(parts)
    if name in ("Pi", "Exp1"):
        return +iv.pi if name == "Pi" else +iv.e
    if name == "Pow" and expression.exp.is_Integer and (expression.exp > 0 or 0 not in parts[0]):
        return parts[0] ** int(expression.exp)
    if name in ("Pow", "log") and parts[0].a > 0:
        logarithm = iv.log(parts[0])
        return logarithm if name == "log" else iv.exp(parts[1] * logarithm)
    if name in ("exp", "cos", "sin", "tan"):
        return getattr(iv, name)(parts[0])
    raise Undefined
