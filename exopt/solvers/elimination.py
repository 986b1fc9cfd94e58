"""How one would solve a small polynomial system by hand: split a product, substitute, factor.

It explains the solutions that `polynomial_system` finds, and falls back on its eliminants.

>>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
>>> (case,) = by_hand([y - x**3, x - y**3], ["x", "y"])
>>> str(case.substitutions[0][1]), str(case.finals[0].polynomial)
('y^3', '-y^9 + y')
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.numbers import Exact
from exopt.core.polynomial import Polynomial
from exopt.solvers.polynomial_system import Unsolved, eliminants, solutions_among
from exopt.solvers.real_roots import coefficients, from_coefficients, real_roots, split_rational

HIGHEST_DEGREE = 12  # beyond it, a substitution explains less than an eliminant


@dataclass(frozen=True)
class Factored:
    """polynomial = Π (variable − root)^multiplicity × rest, over its rational roots."""

    variable: str
    polynomial: Polynomial
    rational: tuple[tuple[Fraction, int], ...]
    rest: Polynomial
    roots: tuple[Exact, ...]


@dataclass(frozen=True)
class Case:
    assumption: Polynomial | None  # the factor that is taken to vanish
    substitutions: tuple[tuple[str, Polynomial], ...]
    finals: tuple[Factored, ...]
    # Whether the finals are only consequences, whose roots must be tried in the system.
    eliminated: bool
    solutions: tuple[tuple[Exact, ...], ...]


def by_hand(equations: Sequence[Polynomial], names: Sequence[str]) -> tuple[Case, ...]:
    whole = _case(None, equations, names)
    for index, equation in enumerate(equations if whole.eliminated else ()):
        if len(equation.variables) > 1 and (factors := _monomial_split(equation)):
            others = [*equations[:index], *equations[index + 1 :]]
            with suppress(Unsolved):
                return tuple(_case(factor, [factor, *others], names) for factor in factors)
    return (whole,)


def _monomial_split(equation: Polynomial) -> list[Polynomial]:
    """The variables that divide the equation, then what is left unless it is a constant."""
    least = {v: min(dict(m).get(v, 0) for m in equation.terms) for v in equation.variables}
    rest = Polynomial(
        {
            tuple((v, p - least[v]) for v, p in monomial if p > least[v]): c
            for monomial, c in equation.terms.items()
        }
    )
    common = [Polynomial.variable(name) for name, power in least.items() if power]
    return [*common, rest] if common and rest.degree else common


def _case(
    assumption: Polynomial | None, equations: Sequence[Polynomial], names: Sequence[str]
) -> Case:
    found = eliminants(equations, names, cofactors=False)
    solutions = solutions_among(equations, found)
    rest, substitutions = list(equations), list[tuple[str, Polynomial]]()
    while len(substitutions) < len(names) - 1 and (isolated := _isolated(rest, names)):
        substitutions.append(isolated)
        rest = [left for equation in rest if (left := equation.substitute(dict([isolated])))]
    remaining = [name for name in names if name not in dict(substitutions)]
    if sorted(equation.variables for equation in rest) == sorted((name,) for name in remaining):
        finals = tuple(_factored(equation.variables[0], equation) for equation in rest)
        return Case(assumption, tuple(substitutions), finals, False, solutions)
    kept = (eliminant for eliminant in found if eliminant.variable in remaining)
    finals = tuple(_factored(eliminant.variable, eliminant.polynomial) for eliminant in kept)
    return Case(assumption, tuple(substitutions), finals, True, solutions)


def _isolated(
    equations: Sequence[Polynomial], names: Sequence[str]
) -> tuple[str, Polynomial] | None:
    """An unknown that one equation gives in terms of the others, the simplest first."""
    highest = max((equation.degree for equation in equations), default=0)
    latest_first = equations[::-1]
    for equation in sorted(latest_first, key=lambda p: (p.degree, len(p.variables))):
        for name in reversed(names):
            slope = equation.derivative(name)
            if slope and not slope.degree and equation.degree * highest <= HIGHEST_DEGREE:
                return name, Polynomial.variable(name) - equation / slope.constant
    return None


def _factored(variable: str, p: Polynomial) -> Factored:
    rational, rest = split_rational(coefficients(p))
    roots = real_roots(coefficients(p))
    return Factored(variable, p, rational, from_coefficients(rest, variable), roots)
