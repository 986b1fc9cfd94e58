"""What the constrained families all ask: derivatives of L, the optimum, its multipliers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Mistake,
    Recognised,
    Satisfies,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Solution, share_points
from exopt.core.kinds import ChoiceKind, ExpressionKind, NumberKind, SubsetKind, VectorKind
from exopt.core.numbers import Exact, Vector, is_small
from exopt.core.polynomial import Polynomial
from exopt.solvers.certificates.kkt import is_kkt_point
from exopt.solvers.lagrangian import Lagrangian, Values
from exopt.solvers.real_roots import Unsolved, sign

LARGEST = 10**12  # following a student's value beyond this would cost much and reward nothing


def weighted(questions: Iterable[Question | None]) -> list[Question]:
    """Those that are asked, their weights brought to a sum of 100."""
    asked = [question for question in questions if question is not None]
    shares = share_points(Fraction(100), [question.points for question in asked])
    return [replace(q, points=share) for q, share in zip(asked, shares, strict=True)]


def followed(compute: Callable[..., Any]) -> Callable[..., Any]:
    """A student's values may defeat the exact solvers: then nothing follows from them."""

    def guarded(*arguments: Any) -> Any:
        try:
            return compute(*arguments)
        except Unsolved as error:
            raise ValueError(error.reason) from error

    return guarded


def filled(values: Any) -> Values:
    """A student's vector, provided that it has every entry, of a sensible size."""
    if values is None or any(entry is None for entry in values):
        raise ValueError("an entry is missing")
    if not is_small((v for v in values if isinstance(v, Fraction)), LARGEST, LARGEST):
        raise ValueError("an entry is too large to follow")
    return tuple(values)


def rationals(values: Any) -> Vector:
    if not all(isinstance(entry, Fraction) for entry in filled(values)):
        raise ValueError("an entry is not rational")
    return tuple(values)


def polynomials(values: Any, degree: int = 3) -> tuple[Polynomial, ...]:
    found = tuple(Polynomial.of(v) if isinstance(v, Fraction) else v for v in filled(values))
    if not all(isinstance(p, Polynomial) and p.degree <= degree for p in found):
        raise ValueError("an entry is not a small polynomial")
    return found


def opposite(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(-value for value in values)


def subset_kind(L: Lagrangian) -> SubsetKind:
    return SubsetKind(tuple(str(L.rows[i].number) for i in L.inequalities))


def subset_of(L: Lagrangian, rows: Iterable[int]) -> frozenset[str]:
    return frozenset(str(L.rows[i].number) for i in rows if not L.rows[i].equality)


def rows_of(L: Lagrangian, subset: frozenset[str] | None) -> tuple[int, ...]:
    """The inequalities that a student's set names; a blank is the empty set."""
    return tuple(i for i in L.inequalities if str(L.rows[i].number) in (subset or ()))


def stationarity_question(L: Lagrangian, points: int) -> Question:
    def turned(rows: Iterable[int]) -> tuple[Polynomial, ...]:
        flips = {L.rows[i].multiplier: -Polynomial.variable(L.rows[i].multiplier) for i in rows}
        return tuple(p.substitute(flips) for p in L.equations)

    given = L.program.rows_and_signs()
    wrong = {
        "row-not-reversed": turned(i for i, row in enumerate(given) if row.relation == ">="),
        "lagrangian-sign": turned(range(len(given))),
    }
    if L.negated:
        wrong["maximum-not-negated"] = opposite(wrong["lagrangian-sign"])
    kind = VectorKind(L.names, ExpressionKind((*L.names, *L.multipliers)))
    return Question(
        "stationarity", kind, L.equations, points, mistakes=predictable(L.equations, wrong)
    )


def status_question(solution: Solution, points: int) -> Question:
    kind = ChoiceKind(("optimal", "infeasible", "unbounded"))
    return Question("status", kind, solution.status, points)


def point_of(solution: Solution) -> Values:
    return tuple((solution.x or {}).values())


def optimum_check(L: Lagrangian, optima: Sequence[Values], complete: bool) -> Check:
    if complete and len(optima) == 1:
        return Equal()
    value = L.value(optima[0])
    test = followed(lambda x: not L.violated(filled(x)) and not sign(L.value(x) - value))
    return Satisfies(test, tuple(optima[1:]), complete)


def infeasible_point(L: Lagrangian, x: Any) -> Facts:
    broken = L.violated(filled(x))
    return {"x": x, "row": broken[0], "level": L.levels(x)[broken[0]]} if broken else None


def multiplier_mistakes(L: Lagrangian, x: Values, answer: Values | None) -> tuple[Mistake, ...]:
    """Each is a vector that does cancel ∇ₓL at the optimum, but breaks another condition."""

    def stationary(given: Any) -> bool:
        return not any(map(sign, L.at(L.equations, x, filled(given))))

    def slack(work: Work, given: Any) -> Facts:
        levels = L.levels(x)
        rows = [i for i in L.inequalities if stationary(given) and sign(given[i] * levels[i])]
        return {"row": rows[0], "level": levels[rows[0]]} if rows else None

    def negative(work: Work, given: Any) -> Facts:
        rows = L.wrong_signs(given) if stationary(given) else ()
        return {"x": x, "row": rows[0], "multiplier": given[rows[0]]} if rows else None

    return (
        *predictable(answer, {"multiplier-sign": opposite(answer)} if answer else {}),
        Recognised("complementarity-not-checked", followed(slack)),
        Recognised("negative-multiplier-kept", followed(negative)),
    )


def multipliers_question(
    L: Lagrangian, solution: Solution, points: int, *follows: Follows, optima: Sequence[Values] = ()
) -> Question | None:
    """Any multipliers of any of the `optima` are right."""
    if not L.rows:
        return None
    x, answer = point_of(solution), solution.multipliers
    check: Check = Equal()
    if answer is not None and (len(optima) > 1 or not _is_pinned(L, x)):
        places = optima or (x,)
        check = Satisfies(
            followed(lambda m: any(is_kkt_point(L.program, p, filled(m), L.way) for p in places))
        )
    mistakes = multiplier_mistakes(L, x, answer)
    return Question(
        "multipliers", VectorKind(L.multipliers), answer, points, check, follows, mistakes
    )


def _is_pinned(L: Lagrangian, x: Values) -> bool:
    return len(x) <= 6 and L.is_regular(x)


def value_question(L: Lagrangian, solution: Solution, points: int) -> Question:
    value: Exact = solution.value
    follows = (Follows(("x",), lambda work: L.value(filled(work["x"]))),)
    mistakes = predictable(value, {"opposite-value": -value})
    return Question("value", NumberKind(), value, points, follows=follows, mistakes=mistakes)
