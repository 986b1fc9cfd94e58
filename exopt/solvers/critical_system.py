"""∇f = 0 as a polynomial system, and every one of its real solutions.

When f is not a polynomial, each partial derivative loses the factors that never vanish. A variable
that is then left only in exponentials gives way to t = eˣ > 0, and one left only in cosines and
sines to c = cos x and s = sin x, with c² + s² = 1 and x in ]−π, π].

>>> from exopt.core.symbolic import parse_function
>>> objective = Objective("min", ("x",), parse_function("exp(x) - 2x"))
>>> step = solve_stationary(objective)
>>> str(step.equations[0]), step.points
('t - 2', ((log(2),),))
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import TypeAlias

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, Exact, simplest
from exopt.core.polynomial import Polynomial
from exopt.core.symbolic import as_sympy
from exopt.solvers.enclosure import TooLarge, Undefined
from exopt.solvers.objective import MAX_EXPANDED_TERMS, Objective, expanded_size
from exopt.solvers.polynomial_system import Eliminant, Unsolved, eliminants, solutions_among
from exopt.solvers.real_roots import order_key, sign

LARGEST_MULTIPLE = 6  # of a variable, inside an exponential or a cosine
MAX_POINTS = 30
_LETTERS = {"exp": "t", "cos": "c", "sin": "s"}

Point: TypeAlias = tuple[Exact, ...]


@dataclass(frozen=True)
class Unknown:
    name: str
    function: str  # exp, cos or sin; empty when the unknown is the variable itself
    variable: str


@dataclass(frozen=True)
class StationarySystemStep:
    """∂f/∂xᵢ is `factors[i]`, which never vanishes, times `equations[i]`."""

    unknowns: tuple[Unknown, ...]
    equations: tuple[Polynomial, ...]
    factors: tuple[Exact, ...]
    eliminants: tuple[Eliminant, ...]
    solutions: tuple[Point, ...]  # in the unknowns
    preimages: tuple[Point | None, ...]  # the same in the variables; None where some t ≤ 0
    points: tuple[Point, ...]  # those that are in the domain of f, sorted

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(unknown.name for unknown in self.unknowns)

    @property
    def angles(self) -> tuple[str, ...]:
        return tuple(unknown.variable for unknown in self.unknowns if unknown.function == "cos")


def solve_stationary(objective: Objective) -> StationarySystemStep:
    if objective.is_polynomial:
        unknowns = tuple(Unknown(name, "", name) for name in objective.names)
        equations, factors = objective.gradient, (ONE,) * len(unknowns)
    else:
        unknowns, equations, factors = _as_polynomials(objective)
    found = eliminants(equations, [unknown.name for unknown in unknowns])
    solutions = solutions_among(equations, found)
    if len(solutions) > MAX_POINTS:
        raise Unsolved("too-large")
    preimages = tuple(_preimage(unknowns, solution) for solution in solutions)
    inside = (point for point in preimages if point and _is_in_domain(objective, point))
    points = tuple(sorted(inside, key=lambda point: [order_key(v) for v in point]))
    return StationarySystemStep(unknowns, equations, factors, found, solutions, preimages, points)


def _refusal() -> InputError:
    return InputError(
        "the critical points of this function cannot be found exactly: once common exponentials "
        "are factored out of the gradient, each variable must appear in one way only (as a "
        "polynomial, in exp, or in cos and sin); change the function"
    )


def _as_polynomials(
    objective: Objective,
) -> tuple[tuple[Unknown, ...], tuple[Polynomial, ...], tuple[Exact, ...]]:
    pairs = [_split(partial) for partial in objective.gradient]
    used = {name for equation, _ in pairs for name in equation.variables}
    unknowns: list[Unknown] = []
    for variable in objective.names:
        functions = [f for f in _LETTERS if f"{f} {variable}" in used]
        if functions and (variable in used or ("exp" in functions and len(functions) > 1)):
            raise _refusal()
        if not functions:
            unknowns.append(Unknown(variable, "", variable))
        for function in functions if functions in ([], ["exp"]) else ("cos", "sin"):
            taken = {*objective.names, *(unknown.name for unknown in unknowns)}
            spellings = (f"{_LETTERS[function]}{suffix}" for suffix in ("", *range(2, 20)))
            unknowns.append(
                Unknown(next(s for s in spellings if s not in taken), function, variable)
            )
    named = {f"{u.function} {u.variable}": Polynomial.variable(u.name) for u in unknowns}
    circles = [
        named[f"cos {u.variable}"] ** 2 + named[f"sin {u.variable}"] ** 2 - 1
        for u in unknowns
        if u.function == "cos"
    ]
    equations = (*(equation.substitute(named) for equation, _ in pairs), *circles)
    return tuple(unknowns), equations, tuple(factor for _, factor in pairs)


def _split(partial: Exact) -> tuple[Polynomial, Exact]:
    """A polynomial, in unknowns such as `x` and `cos x`, and the factor that restores `partial`."""
    from sympy import Add, Pow, S, exp

    is_fraction = any(power.exp.is_negative for power in partial.atoms(Pow))
    numerator, denominator = partial.as_numer_denom() if is_fraction else (partial, S.One)
    if expanded_size(numerator, _angle_size) > MAX_EXPANDED_TERMS:
        raise Unsolved("too-large")
    terms = [_term(term) for term in Add.make_args(numerator.expand(trig=True))]
    base = terms[0][1]
    shifts = [_multiples(exponent - base) for _, exponent in terms]
    least = {symbol: min(s.get(symbol, 0) for s in shifts) for shift in shifts for symbol in shift}
    equation = Polynomial()
    for (body, _), shift in zip(terms, shifts, strict=True):
        for symbol, low in least.items():
            body *= Polynomial.variable(f"exp {symbol.name}") ** (shift.get(symbol, 0) - low)
        equation += body
    return equation, exp(base + sum(low * symbol for symbol, low in least.items())) / denominator


def _term(term: Exact) -> tuple[Polynomial, Exact]:
    """A product as a monomial, and the exponent of its exponential part."""
    from sympy import E, Mul, S

    body, exponent = Polynomial.of(1), S.Zero
    for factor in Mul.make_args(term):
        base, power = factor.as_base_exp()
        kind = type(base).__name__
        if factor.is_Rational:
            body *= simplest(factor)
        elif factor.is_number and base is not E:
            raise InputError(
                "the critical points are found exactly only with rational coefficients; "
                "replace roots, logarithms and pi by fractions"
            )
        elif base is E:
            exponent += power
        elif not (power.is_Integer and power > 0):
            raise _refusal()
        elif base.is_Symbol:
            body *= Polynomial.variable(base.name) ** int(power)
        elif kind in ("cos", "sin") and base.args[0].is_Symbol:
            body *= Polynomial.variable(f"{kind} {base.args[0].name}") ** int(power)
        else:
            raise _refusal()
    return body, exponent


def _multiples(exponent: Exact) -> Mapping[Exact, int]:
    """The small whole coefficients of a linear form."""
    found = {s: c for s, c in exponent.as_coefficients_dict().items() if c}
    if not all(
        s.is_Symbol and c.is_Integer and abs(c) <= LARGEST_MULTIPLE for s, c in found.items()
    ):
        raise _refusal()
    return {symbol: int(c) for symbol, c in found.items()}


def _angle_size(angle: Exact) -> int:
    return prod(1 + abs(c) for c in _multiples(angle).values())


def _preimage(unknowns: Sequence[Unknown], solution: Point) -> Point | None:
    point: list[Exact] = []
    for index, (unknown, value) in enumerate(zip(unknowns, solution, strict=True)):
        if unknown.function == "exp" and sign(value) <= 0:
            return None
        if unknown.function == "exp":
            from sympy import log

            point.append(simplest(log(as_sympy(value))))
        elif unknown.function == "cos":
            point.append(_angle(value, solution[index + 1]))
        elif not unknown.function:
            point.append(value)
    return tuple(point)


def _angle(cosine: Exact, sine: Exact) -> Exact:
    from sympy import acos, pi

    angle = acos(as_sympy(cosine)) * (sign(sine) or 1)
    if not isinstance(simplest(angle / pi), Fraction):
        raise InputError(
            f"a critical point has the cosine {cosine}, which is not that of a usual angle; "
            "change a coefficient"
        )
    return simplest(angle)


def _is_in_domain(objective: Objective, point: Point) -> bool:
    try:
        objective.value(point)
    except TooLarge:
        raise Unsolved("too-large") from None
    except Undefined:
        return False
    return True
