"""What the unconstrained families share: planting a function, and asking for its derivatives."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exopt.core.checks import Follows, Mistake, Predictable, Work
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings
from exopt.core.kinds import ExpressionKind, MatrixKind, NumberKind, VectorKind
from exopt.core.numbers import Exact, Matrix, Vector, is_symbolic, simplest
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program, Sign, indexed
from exopt.core.tolerance import Tolerance
from exopt.generator.family import Option
from exopt.solvers.objective import MAX_EXPANDED_TERMS, Objective, expanded_size
from exopt.solvers.real_roots import tidy

SENSE = Option("Whether the function is minimised or maximised", ("min", "max"), "min")


def misfit_of(read: Callable[[Problem], object]) -> Callable[[Problem], str | None]:
    """A problem fits a method when the method can read it."""

    def misfit(problem: Problem) -> str | None:
        try:
            read(problem)
        except InputError as error:
            return error.message
        return None

    return misfit


def quadratic(A: Matrix, centre: Sequence[Fraction | int]) -> Polynomial:
    """½xᵀAx − bᵀx in x1, x2, ..., whose gradient vanishes at the centre."""
    names = indexed("x", len(A))
    b = [sum(a * c for a, c in zip(row, centre, strict=True)) for row in A]
    return -Polynomial.linear(b, names) + Polynomial.quadratic(A, names)


def unconstrained(
    f: Polynomial, names: Sequence[str], settings: Settings, data: Mapping[str, Any]
) -> Problem:
    """The problem of minimising f, or of maximising −f under the option `sense`."""
    free: list[Sign] = ["free"]
    signs = tuple(free * len(names))
    if settings.options.get("sense") == "max":
        return Problem(Program("max", tuple(names), -f, (), signs), data)
    return Problem(Program("min", tuple(names), f, (), signs), data)


def rounding_of(places: int | None, relative: bool = False) -> Tolerance | None:
    """Ten units of the last place, so that a student who keeps more digits is right too."""
    if places is None:
        return None
    slack = Fraction(10, 10**places)
    return Tolerance(absolute=slack, relative=slack if relative else None)


def rationals(values: Any) -> Vector:
    """A student's vector, if it is all there and rational: nothing follows from another."""
    found = tuple(tidy(value) for value in values or ())
    if not found or not all(isinstance(value, Fraction) for value in found):
        raise ValueError("not a rational vector")
    return found


def rational(value: Any) -> Fraction:
    return rationals([value])[0]


def gradient_question(objective: Objective, points: int) -> Question:
    names = objective.names
    mistakes = tuple(Predictable(*pair) for pair in _wrong_gradients(objective).items())
    kind = VectorKind(indexed("g", len(names)), ExpressionKind(names))
    return Question("gradient", kind, objective.gradient, points, mistakes=mistakes)


def _wrong_gradients(objective: Objective) -> dict[str, tuple[Polynomial, ...]]:
    terms = objective.f.terms.items() if objective.is_polynomial else ()
    wrong = {
        "cross-term-forgotten": Polynomial({m: c for m, c in terms if len(m) <= 1}),
        "exponent-forgotten": Polynomial({m: c / m[0][1] if len(m) == 1 else c for m, c in terms}),
    }
    return {
        name: f.gradient(objective.names) for name, f in wrong.items() if f and f != objective.f
    }


def hessian_question(objective: Objective, points: int, constant: bool = False) -> Question:
    """With `constant`, the entries of a quadratic's Hessian are asked as plain numbers."""
    names, blank = objective.names, ("",) * len(objective.names)

    def from_gradient(work: Work) -> tuple[tuple[Exact, ...], ...]:
        own = [Objective("min", names, g).gradient for g in own_gradient(objective, work)]
        return tuple(rationals(map(_constant, row)) if constant else row for row in own)

    follows = (Follows(("gradient",), from_gradient),)
    if not constant:
        kind = MatrixKind(blank, blank, ExpressionKind(names))
        return Question("hessian", kind, objective.hessian, points, follows=follows)
    A, kind = objective.matrix, MatrixKind(blank, blank, NumberKind())
    return Question("hessian", kind, A, points, follows=follows, mistakes=hessian_mistakes(A))


def hessian_mistakes(H: Sequence[Sequence[Exact]]) -> tuple[Mistake, ...]:
    def rescaled(diagonal: Fraction, others: Fraction) -> tuple[tuple[Exact, ...], ...]:
        return tuple(
            tuple(h * (diagonal if i == j else others) for j, h in enumerate(row))
            for i, row in enumerate(H)
        )

    half, one = Fraction(1, 2), Fraction(1)
    wrong = {rescaled(half, one): "coefficients-as-hessian", rescaled(half, half): "half-hessian"}
    wrong.pop(rescaled(one, one), None)
    return tuple(Predictable(name, value) for value, name in wrong.items())


def own_gradient(objective: Objective, work: Work, key: str = "gradient") -> tuple[Exact, ...]:
    """The student's formula, if it is near enough to the true one for the rest to be real work."""
    given = work[key] if isinstance(work[key], tuple) else (work[key],)
    if given not in _wrong_gradients(objective).values():
        need_near(given, objective.gradient)
    pairs = zip(given, objective.gradient, strict=True)
    if any(len(_terms(true)) > 1 and isinstance(_constant(g), Fraction) for g, true in pairs):
        raise ValueError("a constant makes the rest trivial")
    return given


def own_hessian(given: Any, true: Sequence[Sequence[Exact]]) -> Any:
    """The same for a Hessian, whose symmetric entries are one datum."""
    if not any(given == getattr(mistake, "value", None) for mistake in hessian_mistakes(true)):
        need_near(*([entry for i, row in enumerate(H) for entry in row[i:]] for H in (given, true)))
    return given


def need_near(given: Sequence[Exact], true: Sequence[Exact]) -> None:
    """Nothing is carried from what may as well be a neighbour's data.

    Two wrong terms are forgiven where there are more than five, and otherwise one.
    """
    if any(entry is None for entry in given):
        raise ValueError("an entry is missing")
    pairs = [(_terms(own), _terms(right)) for own, right in zip(given, true, strict=True)]
    wrong = sum(max(len(own - right), len(right - own)) for own, right in pairs)
    if wrong > (2 if sum(len(right) or 1 for _, right in pairs) > 5 else 1):
        raise ValueError("these are another problem's data")


def _constant(expression: Exact) -> Exact:
    if isinstance(expression, Polynomial):
        return expression if expression.degree else expression.constant
    return simplest(expression)


def _terms(expression: Exact) -> set[Any]:
    """Those of the expanded sum, unless a student's expression would explode."""
    if not is_symbolic(expression):
        return set(Polynomial.of(expression).terms.items())
    if expanded_size(expression) > MAX_EXPANDED_TERMS:
        raise ValueError("too long to compare")
    expanded = expression.expand()
    return set(expanded.args if expanded.is_Add else [expanded])
