"""The questions of `line-search`. Each iteration is checked from the student's own previous one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Follows, Process, Replayed, Rule, Trail, Work
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import (
    ExpressionKind,
    Field,
    IntervalKind,
    Kind,
    NumberKind,
    StepsKind,
    VectorKind,
)
from exopt.core.numbers import Exact, Interval, Vector
from exopt.core.problem import Problem
from exopt.generator.unconstrained.functions import own_gradient, rational, rounding_of
from exopt.generator.unconstrained.iterate_rules import all_that_follow, within_reach
from exopt.solvers.line_search import Search, SearchRun, distance, ends
from exopt.solvers.linear_algebra import scaled
from exopt.solvers.objective import Objective
from exopt.solvers.real_roots import order_key
from exopt.solvers.rounding import all_rounded, rounded

PROBES = {"fibonacci": ("left", "right"), "dichotomy": ("left", "middle", "right")}


@dataclass(frozen=True)
class SearchRules:
    search: Search
    count: int
    places: int | None

    def finished(self, steps: tuple[Work, ...]) -> bool:
        return len(steps) >= self.count

    def derivatives(self, trail: Trail, x: Fraction, order: int) -> list[Fraction]:
        """The true value, then that of the student's own formula."""
        objective = self.search.objective

        def from_formula(slope: Exact) -> Fraction:
            own = Objective("min", objective.names, slope)
            return rational_as_rounded(own.value([x]) if order == 1 else own.gradient_at([x])[0])

        def rational_as_rounded(value: Exact) -> Fraction:
            return all_rounded([value], self.places)[0] if self.places else rational(value)

        return all_that_follow(
            lambda: from_formula(objective.gradient[0]),
            lambda: from_formula(own_gradient(objective, trail.answers, "derivative")[0]),
        )

    def before(self, trail: Trail) -> Interval:
        interval = trail.earlier[-1]["interval"] if trail.earlier else self.search.interval
        if interval is None:
            raise ValueError("no interval to go on from")
        a, b = within_reach(ends(interval))
        if a >= b:
            raise ValueError("no interval to go on from")
        return Interval(a, b)

    def probes(self, trail: Trail, k: int | None = None) -> Any:
        index = len(trail.earlier) if k is None else k
        found = self.search.probes(self.before(trail), index, self.count)
        return found[0] if self.search.name == "bisection" else found

    def kept(self, trail: Trail, side: int = 1) -> list[Interval]:
        probes, values = (_several(trail.current[name]) for name in ("probes", "values"))
        return self.search.kept(self.before(trail), probes, scaled(side, values))

    def bracket_rules(self) -> dict[str, Rule]:
        search = self.search

        def values(trail: Trail) -> list[Any]:
            probes = _several(trail.current["probes"])
            if search.name == "bisection":
                return self.derivatives(trail, probes[0], 1)
            return [search.values(probes, self.places)]

        def value_of_f(trail: Trail) -> Exact:
            return rounded(search.objective.value(_several(trail.current["probes"])), self.places)

        def between(trail: Trail) -> Interval:
            probes = _several(trail.current["probes"])
            return Interval(probes[0], probes[-1])

        ratio_kept = (Replayed("ratio-kept", lambda trail: self.probes(trail, 0)),)
        confused = (Replayed("f-for-derivative", value_of_f),)
        wrong = [Replayed("wrong-side", lambda trail: self.kept(trail, -1)[0])]
        wrong += [] if search.name == "bisection" else [Replayed("between-probes", between)]
        return {
            "probes": Rule(lambda trail: [self.probes(trail)], mistakes=ratio_kept),
            "values": Rule(values, mistakes=confused if search.name == "bisection" else ()),
            "interval": Rule(self.kept, mistakes=tuple(wrong)),
        }

    def newton_rules(self) -> dict[str, Rule]:
        def x(trail: Trail) -> Fraction:
            return _several(trail.earlier[-1]["point"] if trail.earlier else self.search.start)[0]

        def move(trail: Trail) -> Fraction:
            return rational(trail.current["slope"]) / rational(trail.current["curvature"])

        def on_f(trail: Trail) -> Exact:
            value = order_key(self.search.objective.value([x(trail)]))
            return rounded(x(trail) - value / rational(trail.current["slope"]), self.places)

        def derivative_rule(order: int) -> Rule:
            def from_longer_iterate(trail: Trail, given: Any) -> bool:
                """A calculator may have kept the digits of tₖ that the rounding drops."""
                if self.places is None or not trail.earlier:
                    return False
                unit = Fraction(1, 10**self.places)
                near = [self.derivatives(trail, x(trail) + s * unit, order)[0] for s in (-1, 1)]
                return min(near) <= rational(given) <= max(near)

            return Rule(lambda trail: self.derivatives(trail, x(trail), order), from_longer_iterate)

        mistakes = (
            Replayed("newton-sign", lambda trail: rounded(x(trail) + move(trail), self.places)),
            Replayed("newton-inverted", lambda t: rounded(x(t) - 1 / move(t), self.places)),
            Replayed("newton-on-f", on_f),
        )
        return {
            "slope": derivative_rule(1),
            "curvature": derivative_rule(2),
            "point": Rule(lambda t: [rounded(x(t) - move(t), self.places)], mistakes=mistakes),
        }

    def estimate(self, work: Work) -> Fraction:
        last = work["iterates"][self.count - 1]
        if self.search.name == "newton":
            return rational(last["point"])
        if last["interval"] is None:
            raise ValueError("no last interval")
        return sum(ends(last["interval"])) / Fraction(2)


def _several(value: Any) -> Vector:
    return within_reach(value if isinstance(value, tuple) else (value,))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    run: SearchRun = solution.details
    objective, places = run.search.objective, run.schedule.places
    rules, rounding = SearchRules(run.search, len(run.steps), places), rounding_of(places)
    estimate = (Follows(("iterates",), rules.estimate),)
    others = [
        Question("derivative", ExpressionKind(objective.names), objective.gradient[0], 10),
        Question("estimate", NumberKind(), run.estimate, 10, follows=estimate, rounding=rounding),
    ]
    if run.optimum is not None:
        gap = Follows(
            ("estimate", "optimum"), lambda w: distance(w["estimate"], w["optimum"], places)
        )
        others += [
            Question("optimum", NumberKind(), run.optimum, 10),
            Question("error", NumberKind(), run.error, 10, follows=(gap,), rounding=rounding),
        ]
    shares = share_points(Fraction(40), [question.points for question in others])
    first, *last = (replace(q, points=share) for q, share in zip(others, shares, strict=True))
    return [first, _iterates_question(run, rules), *last]


def _iterates_question(run: SearchRun, rules: SearchRules) -> Question:
    name = run.search.name
    if name == "newton":
        fields = tuple(Field(f, NumberKind()) for f in ("slope", "curvature", "point"))
        check = Process(rules.newton_rules(), rules.finished)
    else:
        kind: Kind = VectorKind(PROBES[name]) if name in PROBES else NumberKind()
        fields = (Field("probes", kind), Field("values", kind), Field("interval", IntervalKind()))
        check = Process(rules.bracket_rules(), rules.finished)
    answer = tuple({f.name: _alone(getattr(step, f.name)) for f in fields} for step in run.steps)
    rounding = rounding_of(run.schedule.places)
    return Question("iterates", StepsKind(fields, first=0), answer, 60, check, rounding=rounding)


def _alone(value: Any) -> Any:
    return value[0] if isinstance(value, tuple) and len(value) == 1 else value
