"""The questions of `projected-gradient`. Each field follows from the student's own earlier ones."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.checks import (
    NOTHING_FOLLOWS,
    Facts,
    Follows,
    Process,
    Recognised,
    Replayed,
    Rule,
    Trail,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import (
    ChoiceKind,
    ExpressionKind,
    Field,
    MatrixKind,
    NumberKind,
    StepsKind,
    VectorKind,
)
from exopt.core.numbers import Matrix, Vector
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.constrained import questions as ask
from exopt.generator.constrained.questions import rationals
from exopt.generator.unconstrained.iterate_rules import positive_factor
from exopt.solvers import rosen
from exopt.solvers.lagrangian import Lagrangian
from exopt.solvers.linear_algebra import apply, identity, moved, scaled
from exopt.solvers.real_roots import tidy


@dataclass(frozen=True)
class RosenRules:
    L: Lagrangian
    start: Vector
    count: int | None  # the iterations to make, when no multipliers end the method

    def x(self, trail: Trail) -> Vector:
        return rationals(trail.earlier[-1]["point"]) if trail.earlier else self.start

    def active(self, trail: Trail) -> list[int]:
        return sorted((*ask.rows_of(self.L, trail.current.get("active")), *self.L.equalities))

    def gradient(self, trail: Trail) -> Vector:
        """By the student's own formula, when it was asked for."""
        formula = trail.answers.get("gradient") or self.L.objective.gradient(self.L.names)
        return self.L.at(ask.polynomials(formula), self.x(trail))

    def multipliers(self, trail: Trail) -> Vector | None:
        rows, gradient = self.active(trail), rationals(trail.current["gradient"])
        if any(apply(rosen.projection(self.L, rows).projector, gradient)):
            return None
        return rosen.face_multipliers(self.L, rows, gradient)

    def releases(self, trail: Trail) -> list[str | None]:
        given = trail.current["multipliers"]
        rows = [] if given is None else rosen.releasable(self.L, rationals(given))
        return [str(self.L.rows[i].number) for i in rows] or [None]

    def stops(self, step: Work) -> bool:
        return step.get("multipliers") is not None and step.get("released") is None

    def projector(self, trail: Trail) -> Matrix:
        released = ask.rows_of(self.L, frozenset([trail.current.get("released") or ""]))
        return rosen.projection(
            self.L, [i for i in self.active(trail) if i not in released]
        ).projector

    def projectors(self, trail: Trail) -> list[Matrix | None]:
        """Where there is nothing to project, the identity need not be written."""
        P = self.projector(trail)
        return [P, None] if identity(len(P)) == P else [P]

    def direction(self, trail: Trail) -> Vector:
        given = trail.current["projector"]
        P = self.projector(trail) if given is None else [rationals(row) for row in given]
        if not any(d := apply(P, rationals(trail.current["gradient"]))):
            raise ValueError("a zero direction is no move")
        return scaled(-1, d)

    def heading(self, trail: Trail) -> tuple[Vector, Any]:
        """The student's direction as a rational one and a factor, which may hold a radical."""
        given = ask.filled(trail.current["direction"])
        with suppress(*NOTHING_FOLLOWS):
            if (t := positive_factor(given, d := self.direction(trail))) is not None:
                return d, t
        return rationals(given), Fraction(1)

    def limit(self, trail: Trail) -> Any:
        d, t = self.heading(trail)
        bound = rosen.largest_step(rosen.step_limits(self.L, self.x(trail), d))
        return None if bound is None else tidy(bound / t)

    def free_step(self, trail: Trail) -> Any:
        d, t = self.heading(trail)
        free = rosen.free_step(rosen.restriction(self.L, self.x(trail), d))
        return None if free is None else tidy(free / t)

    def steps(self, trail: Trail) -> list[Any]:
        """Capped by the student's own limit, or by the true one should they have corrected it."""
        free, given = self.free_step(trail), trail.current["limit"]
        limits = [self.limit(trail)] if given is None else [given, self.limit(trail)]
        return [min((a for a in (cap, free) if a is not None), default=None) for cap in limits]

    def point(self, trail: Trail, side: int = 1) -> Any:
        if (step := trail.current["step"]) is None:
            return None
        if not step:
            raise ValueError("a step of zero is no move")
        pairs = zip(self.x(trail), ask.filled(trail.current["direction"]), strict=True)
        return tuple(tidy(a + side * step * d) for a, d in pairs)

    def finished(self, steps: tuple[Work, ...]) -> bool:
        return bool(steps) and (self.stops(steps[-1]) or len(steps) == self.count)

    def rules(self) -> dict[str, Rule]:
        def moving(values: Any, *mistakes: Any, accepts: Any = None, last: Any = None) -> Rule:
            """`last` is what a student may still write where the method stops, to show why."""

            def allowed(t: Trail) -> Any:
                return [None, *([last(t)] if last else [])] if self.stops(t.current) else values(t)

            return Rule(allowed, accepts, mistakes)

        turned = Replayed("multiplier-sign", lambda t: ask.opposite(rationals(self.multipliers(t))))
        return {
            "active": Rule(lambda t: [ask.subset_of(self.L, self.L.active(self.x(t)))]),
            "gradient": Rule(lambda t: [self.gradient(t)]),
            "multipliers": Rule(lambda t: [self.multipliers(t)], mistakes=(turned,)),
            "released": Rule(
                self.releases, mistakes=(Recognised("wrong-release", self._wrong_release),)
            ),
            "projector": moving(
                self.projectors, Replayed("normal-projector", self._complement), last=self.projector
            ),
            "direction": moving(
                lambda t: [self.direction(t)],
                Replayed("uphill", lambda t: ask.opposite(self.direction(t))),
                Replayed("not-projected", lambda t: ask.opposite(rationals(t.current["gradient"]))),
                accepts=lambda t, d: positive_factor(d, self.direction(t)) is not None,
                last=lambda t: scaled(0, self.start),
            ),
            "limit": moving(
                lambda t: [self.limit(t)], Replayed("largest-bound", self._largest_bound)
            ),
            "step": moving(
                self.steps,
                Replayed("limit-ignored", self.free_step),
                Replayed("went-to-limit", lambda t: t.current["limit"]),
            ),
            "point": moving(
                lambda t: [self.point(t)], Replayed("uphill", lambda t: self.point(t, -1))
            ),
        }

    def stopped_on_wrong_sign(self, work: Work, steps: Any) -> Facts:
        multipliers = rationals(steps[-1]["multipliers"])
        row, x = rosen.releasable(self.L, multipliers)[0], self.x(Trail(tuple(steps[:-1]), {}))
        facts = {"x": x, "row": row, "multiplier": multipliers[row]}
        return facts if self.stops(steps[-1]) else None

    def _wrong_release(self, trail: Trail, given: Any) -> Facts:
        row = ask.rows_of(self.L, frozenset([given]))[0]
        return {"row": row, "multiplier": rationals(trail.current["multipliers"])[row]}

    def _complement(self, trail: Trail) -> Matrix:
        P = self.projector(trail)
        return tuple(moved(e, -1, row) for e, row in zip(identity(len(P)), P, strict=True))

    def _largest_bound(self, trail: Trail) -> Fraction:
        limits = rosen.step_limits(self.L, self.x(trail), rationals(trail.current["direction"]))
        return max(limit.bound for limit in limits if limit.bound is not None)


def _record(L: Lagrangian, step: rosen.RosenIteration) -> dict[str, Any]:
    move = step.move
    return {
        "active": ask.subset_of(L, step.projection.rows),
        "gradient": step.gradient,
        "multipliers": step.multipliers,
        "released": None if step.released is None else str(L.rows[step.released].number),
        "projector": move and move.projection.projector,
        **{name: move and getattr(move, name) for name in ("direction", "limit", "step", "point")},
    }


def _iterates_question(L: Lagrangian, solution: Solution) -> Question:
    size, steps = len(L.names), solution.steps
    choices = ask.subset_kind(L)
    fields = (
        *([Field("active", choices)] if choices.options else []),
        Field("gradient", VectorKind(L.names)),
        Field("multipliers", VectorKind(L.multipliers)),
        *([Field("released", ChoiceKind(choices.options))] if choices.options else []),
        Field("projector", MatrixKind(("",) * size, ("",) * size)),
        Field("direction", VectorKind(indexed("d", size))),
        Field("limit", NumberKind()),
        Field("step", NumberKind()),
        Field("point", VectorKind(L.names)),
    )
    records = (_record(L, step) for step in steps)
    answer = tuple({field.name: record[field.name] for field in fields} for record in records)
    rules = RosenRules(L, steps[0].x, None if solution.status == "optimal" else len(steps))
    every = rules.rules()
    check = Process({field.name: every[field.name] for field in fields}, rules.finished)
    kept = Recognised("negative-multiplier-kept", rules.stopped_on_wrong_sign)
    return Question("iterates", StepsKind(fields), answer, 60, check, mistakes=(kept,))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    L: Lagrangian = solution.details.lagrangian
    partials = L.objective.gradient(L.names)
    turned = predictable(partials, {"maximum-not-negated": ask.opposite(partials)}) * L.negated
    kind = VectorKind(L.names, ExpressionKind(L.names))
    first = [
        Question("gradient", kind, partials, 10, mistakes=turned),
        _iterates_question(L, solution),
    ]
    if solution.status == "unbounded":
        return ask.weighted([*first, ask.status_question(solution, 30)])

    def last_point(work: Work) -> Vector:
        return rationals([step["point"] for step in work["iterates"] if step.get("point")][-1])

    def last_multipliers(work: Work) -> Vector:
        found = rationals(work["iterates"][-1]["multipliers"])
        if L.wrong_signs(found):
            raise ValueError("the student's last point is visibly not optimal")
        return found

    x, optimal = ask.point_of(solution), solution.status == "optimal"
    unique = solution.details.curvature.found.nature == "positive-definite"
    check = ask.optimum_check(L, [x], unique or not optimal)
    point = Question("x", VectorKind(L.names), x, 10, check, (Follows(("iterates",), last_point),))
    read = Follows(("iterates",), last_multipliers)
    multipliers = ask.multipliers_question(L, solution, 12, read) if optimal else None
    return ask.weighted([*first, point, multipliers, ask.value_question(L, solution, 8)])
