"""What the descent families share: following a student's iterates, and the closing questions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.checks import (
    NOTHING_FOLLOWS,
    Follows,
    Mistake,
    Predictable,
    Replayed,
    Rule,
    Trail,
    Work,
)
from exopt.core.exercise import Certificate, Question, Solution
from exopt.core.kinds import NumberKind, VectorKind
from exopt.core.numbers import Exact, Vector
from exopt.core.program import indexed
from exopt.generator.unconstrained.functions import own_gradient, rationals, rounding_of
from exopt.solvers.descent import FARTHEST, Arrival, norm_squared
from exopt.solvers.objective import Objective
from exopt.solvers.real_roots import Unsolved, sign, tidy
from exopt.solvers.rounding import all_rounded, rounded

LONGEST_BITS = 1_500


def solution_of(run: Any, certificate: Certificate) -> Solution:
    """A run that has not provably reached the optimum has merely `stopped`."""
    end: Arrival = run.end
    x = dict(zip(run.method.objective.names, end.point, strict=True))
    status = "optimal" if end.is_optimal else "stopped"
    return Solution(status, run.steps, certificate, end.value, x, details=run)


def factor(given: Any, reference: Vector) -> Exact | None:
    """The t ≠ 0 with given = t · reference, if there is one. It may hold radicals."""
    if given is None or any(entry is None for entry in given) or not any(reference):
        return None
    t = next(tidy(a / b) for a, b in zip(given, reference, strict=True) if b)
    with suppress(Unsolved):
        if sign(t) and not any(sign(a - t * b) for a, b in zip(given, reference, strict=True)):
            return t
    return None


def positive_factor(given: Any, reference: Vector) -> Exact | None:
    t = factor(given, reference)
    return t if t is not None and sign(t) > 0 else None


def all_that_follow(*rules: Callable[[], Any]) -> list[Any]:
    """The distinct values of those rules that yield one."""
    values = []
    for rule in rules:
        with suppress(*NOTHING_FOLLOWS):
            if (value := rule()) not in values:
                values.append(value)
    return values


@dataclass(frozen=True)
class Walk:
    """Reads Pₖ₊₁ = Pₖ + αₖdₖ off a student's trail."""

    objective: Objective
    start: Vector
    count: int
    places: int | None

    def points(self, trail: Trail) -> list[Vector]:
        return [self.start, *(within_reach(step["point"]) for step in trail.earlier)]

    def finished(self, steps: tuple[Work, ...]) -> bool:
        return len(steps) >= self.count

    def vector_kind(self, letter: str = "") -> VectorKind:
        return VectorKind(indexed(letter, len(self.start)) if letter else self.objective.names)

    def gradient(self, x: Vector) -> Vector:
        return all_rounded(self.objective.gradient_at(x), self.places)

    def own_gradient(self, work: Work, x: Vector) -> Vector:
        formula = own_gradient(self.objective, work)
        return rationals(all_rounded([self.objective.at(g, x) for g in formula], self.places))

    def gradient_rule(self) -> Rule:
        def values(trail: Trail) -> list[Vector]:
            x = self.points(trail)[-1]
            found = all_that_follow(
                lambda: self.gradient(x), lambda: self.own_gradient(trail.answers, x)
            )
            # A slip that lands on a critical point leaves no work to credit.
            return [g for g in found if any(g)]

        stale = Replayed("stale-gradient", lambda trail: self.gradient(self.points(trail)[-2]))
        return Rule(values, mistakes=(stale,))

    def point_rule(self, steps: Callable[[Trail], Sequence[Exact]]) -> Rule:
        def values(trail: Trail) -> list[Vector]:
            # A student may write the step as a decimal, and still compute with the fraction.
            written = trail.current["step"]
            meant = all_that_follow(lambda: rationals([steps(trail)[0], written])[0])
            near = [step for step in meant if 0 < 100 * abs(step - written) < 1]
            return [self.moved(trail, step) for step in (None, *near)]

        mistakes = (
            Replayed("ascent", lambda trail: self.moved(trail, side=-1)),
            Replayed("step-forgotten", lambda trail: self.moved(trail, step=1)),
            Replayed("from-start", lambda trail: self.moved(trail, origin=self.start)),
        )
        return Rule(values, mistakes=mistakes)

    def moved(
        self, trail: Trail, step: Exact = None, origin: Vector | None = None, side: int = 1
    ) -> Vector:
        x, d = origin or self.points(trail)[-1], trail.current["direction"]
        step = trail.current["step"] if step is None else step
        if step is None or d is None or None in d:
            raise ValueError("nothing to move by")
        reached = [tidy(a + side * step * b) for a, b in zip(x, d, strict=True)]
        return all_rounded(reached, self.places)

    def last_point(self, work: Work) -> Vector:
        if len(work["iterates"]) < self.count:
            raise ValueError("the iterations are unfinished")
        return within_reach(work["iterates"][self.count - 1]["point"])

    def value_question(self, end: Arrival, points: int) -> Question:
        def value(work: Work) -> Exact:
            return rounded(self.objective.value(self.last_point(work)), self.places)

        follows, rounding = (Follows(("iterates",), value),), rounding_of(self.places, True)
        return Question(
            "value", NumberKind(), end.value, points, follows=follows, rounding=rounding
        )

    def norm_question(self, end: Arrival, points: int) -> Question:
        def squared(g: Vector) -> Fraction:
            return norm_squared(g, self.places)

        follows = (
            Follows(("iterates",), lambda work: squared(self.gradient(self.last_point(work)))),
            Follows(
                ("gradient", "iterates"),
                lambda work: squared(self.own_gradient(work, self.last_point(work))),
            ),
        )
        summed = sum(end.gradient, Fraction(0)) ** 2
        mistakes = () if summed == end.squared_norm else (Predictable("sum-squared", summed),)
        return Question(
            "norm",
            NumberKind(),
            end.squared_norm,
            points,
            follows=follows,
            mistakes=mistakes,
            rounding=rounding_of(self.places, True),
        )


def within_reach(point: Any) -> Vector:
    """Following a point with hundreds of digits would cost much, and reward nothing."""
    x = rationals(point)
    if any(abs(v) > FARTHEST**5 or v.denominator.bit_length() > LONGEST_BITS for v in x):
        raise ValueError("too far from any sensible iterate")
    return x


def step_gradient(trail: Trail) -> Vector:
    if not any(g := within_reach(trail.current["gradient"])):
        raise ValueError("no direction comes from a zero gradient")
    return g


def step_mistakes(right: Callable[[Trail], Exact]) -> tuple[Mistake, ...]:
    """The usual ways of misusing the formula of an optimal step."""
    return (
        Replayed("step-doubled", lambda trail: 2 * right(trail)),
        Replayed("step-inverted", lambda trail: tidy(1 / right(trail))),
        Replayed("step-sign", lambda trail: -right(trail)),
    )
