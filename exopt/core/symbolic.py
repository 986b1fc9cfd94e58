"""Expressions that are not polynomials, built in SymPy node by node: it never sees anyone's text.

>>> parse_function("x e^(-x²) + cos 2y")
x*exp(-x**2) + cos(2*y)
"""

import re
from collections.abc import Container, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from exopt.core.expansion import check_digits, division_by_zero, rational_power
from exopt.core.limits import MAX_DEGREE, MAX_DIGITS, MAX_FUNCTION_NESTING, MAX_FUNCTION_SIZE
from exopt.core.names import CONSTANTS, WORD, Vocabulary
from exopt.core.numbers import Exact, is_symbolic, simplest
from exopt.core.polynomial import Polynomial, natural_key
from exopt.core.spelling import respell
from exopt.core.syntax import Malformed, Node, Tree, leaves, parse_expression, too_large

PRECISION = 120  # digits of `approximate`
_LARGEST_ARGUMENT = 2_000  # of an exponential or a cosine, whose cost grows with it
_LARGEST_RADICAND = 10**30  # SymPy looks for the square factors of what is under a root


def function_variables(text: str) -> tuple[str, ...]:
    """The variables of a function's text, in natural order. `e` and `pi` are constants."""
    words = WORD.findall(re.sub(r"(?<=[xyz0-9])e(?=\^)", " e", respell(text)))
    names = (name for name in Vocabulary.guess(words).variables if name not in CONSTANTS)
    return tuple(sorted(names, key=natural_key))


def parse_function(text: str, variables: Sequence[str] | None = None) -> Any:
    """A SymPy expression in plain symbols. Raises `InputError` on text that is not one."""
    names = function_variables(text) if variables is None else variables
    return to_sympy(parse_expression(respell(text), Vocabulary(names)), names)


def to_sympy(tree: Tree, variables: Container[str]) -> Any:
    if len(leaves(tree)) > MAX_FUNCTION_SIZE:
        raise too_large(f"the expression has over {MAX_FUNCTION_SIZE} numbers and names")
    return _build(tree, variables, 0)


def as_sympy(value: Exact) -> Any:
    """A `Fraction` or a `Polynomial` in SymPy's terms."""
    import sympy

    if isinstance(value, Polynomial):
        return as_sympy(value.at({name: sympy.Symbol(name) for name in value.variables}))
    return value if is_symbolic(value) else sympy.Rational(value.numerator, value.denominator)


def _build(tree: Tree, variables: Container[str], depth: int) -> Any:
    import sympy

    if isinstance(tree, Fraction):
        return as_sympy(tree)
    if not isinstance(tree, Node):
        return sympy.Symbol(tree) if tree in variables else {"e": sympy.E, "pi": sympy.pi}[tree]
    arithmetic = tree.head in ("sum", "product", "negative", "inverse") or (
        tree.head == "power" and isinstance(tree.parts[1], Fraction) and tree.parts[1] % 1 == 0
    )
    depth += not arithmetic
    if depth > MAX_FUNCTION_NESTING:
        raise too_large(f"functions are nested over {MAX_FUNCTION_NESTING} deep")
    value = _apply(tree.head, [_build(part, variables, depth) for part in tree.parts])
    for number in value.atoms(sympy.Rational):
        check_digits(simplest(number))
    if value.has(sympy.zoo, sympy.nan, sympy.I):
        raise _undefined()
    if not value.free_symbols and not value.is_Rational:
        _size(value)
    return value


def _apply(head: str, parts: list[Any]) -> Any:
    import sympy

    match head:
        case "sum":
            return sympy.Add(*parts)
        case "product":
            return sympy.Mul(*parts)
        case "negative":
            return -parts[0]
        case "inverse":
            return _power(parts[0], sympy.Integer(-1))
        case "power":
            return _power(*parts)
        case "sqrt":
            return _power(parts[0], sympy.S.Half)
        case "exp":
            return _power(sympy.E, parts[0])
    if not parts[0].free_symbols and head != "ln" and _size(parts[0]) > _LARGEST_ARGUMENT:
        raise too_large(f"the argument of {head} is over {_LARGEST_ARGUMENT:,}")
    # SymPy would study the sign of whatever stands between the bars, which may take long.
    if head == "abs":
        return sympy.Abs(parts[0], evaluate=parts[0].is_Rational)
    return {"ln": sympy.log, "cos": sympy.cos, "sin": sympy.sin, "tan": sympy.tan}[head](parts[0])


def _power(base: Any, exponent: Any) -> Any:
    import sympy

    if base.is_Rational and exponent.is_Integer:
        return as_sympy(rational_power(simplest(base), int(exponent)))
    limit = _LARGEST_ARGUMENT if base is sympy.E and not exponent.has(sympy.log) else MAX_DEGREE
    if any(abs(n) > limit or n.q > 1000 for n in exponent.atoms(sympy.Rational)):
        raise too_large(f"an exponent is over {limit:,}")
    if not exponent.is_Integer and any(
        max(abs(n.p), n.q) ** getattr(exponent, "q", 2) > _LARGEST_RADICAND**2
        for n in base.atoms(sympy.Rational)
    ):
        raise too_large("a number under a root has over 30 digits")
    if exponent.is_negative and not base.free_symbols and _size(base) < 10 ** -(PRECISION // 2):
        raise division_by_zero()
    result = base**exponent
    if any(p.exp.is_Rational and abs(p.exp) > MAX_DEGREE for p in result.atoms(sympy.Pow)):
        raise too_large(f"the degree is over {MAX_DEGREE}")
    return result


def _size(constant: Any) -> Any:
    try:
        return abs(approximate(constant))
    except OverflowError:
        raise too_large(f"a number has over {MAX_DIGITS:,} digits") from None
    except (ArithmeticError, ValueError):
        raise _undefined() from None


def _undefined() -> Malformed:
    message = "the expression has no real value; check its roots, logarithms and denominators"
    return Malformed("undefined", message)


@cache
def _context() -> Any:
    from mpmath import MPContext

    context = MPContext()
    context.dps = PRECISION
    return context


def approximate(value: Exact, point: Mapping[str, Fraction] | None = None) -> Any:
    """The real value to `PRECISION` digits, in a time bounded by the expression's size.

    Raises `ValueError` or `ArithmeticError` where there is none, or where it is enormous.
    """
    context = _context()
    value = simplest(value)
    if isinstance(value, Fraction):
        return context.mpf(value.numerator) / value.denominator
    if value.is_Symbol:
        return approximate((point or {})[value.name])
    head = type(value).__name__
    if head in ("Exp1", "Pi"):
        return +(context.e if head == "Exp1" else context.pi)
    if head in ("Add", "Mul", "Pow", "exp", "log", "cos", "sin", "tan", "Abs"):
        result = _operate(head, [approximate(part, point) for part in value.args])
    else:  # only a solver's own results hold other functions
        known = {symbol: as_sympy((point or {})[symbol.name]) for symbol in value.free_symbols}
        number = value.subs(known).evalf(PRECISION)
        if not number.is_Number:
            raise ValueError("no real value")
        result = context.mpf(str(number))
    if not isinstance(result, context.mpf) or not context.isfinite(result):
        raise ValueError("no real value")
    if result and abs(context.mag(result)) > 4 * MAX_DIGITS:
        raise OverflowError("too many digits")
    return result


def _operate(head: str, parts: list[Any]) -> Any:
    context = _context()
    if head in ("Pow", "exp", "cos", "sin", "tan") and abs(parts[-1]) > _LARGEST_ARGUMENT:
        raise OverflowError("too many digits")
    if head in ("Add", "Mul"):
        return context.fsum(parts) if head == "Add" else context.fprod(parts)
    return getattr(context, {"Pow": "power", "Abs": "fabs"}.get(head, head))(*parts)
