"""The questions of `conjugate-gradient`.

A student may rescale a direction by t. Its step is then divided by t, and the next β may be the
usual one, applied to the direction before rescaling, or β / t, applied to the direction written.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.checks import Follows, Mistake, Process, Replayed, Rule, Trail
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import Field, NumberKind, StepsKind
from exopt.core.numbers import ONE, ZERO, Exact, Vector, dot
from exopt.core.problem import Problem
from exopt.generator.unconstrained.functions import (
    gradient_question,
    hessian_question,
    rounding_of,
)
from exopt.generator.unconstrained.iterate_rules import (
    Walk,
    all_that_follow,
    factor,
    positive_factor,
    step_gradient,
    step_mistakes,
    within_reach,
)
from exopt.solvers.conjugate_gradient import ConjugateMethod, ConjugateRun
from exopt.solvers.gradient import square_root
from exopt.solvers.linear_algebra import moved, scaled
from exopt.solvers.real_roots import tidy
from exopt.solvers.rounding import all_rounded, rounded


@dataclass(frozen=True)
class ConjugateRules:
    method: ConjugateMethod
    walk: Walk

    def ratio(self, trail: Trail) -> Fraction:
        g, before = step_gradient(trail), step_gradient(_previous(trail))
        return dot(g, g) / dot(before, before)

    def betas(self, trail: Trail) -> list[Exact]:
        if not trail.earlier:
            return [None, ZERO]  # many courses start from β = 0
        d, t = self.unscaled(_previous(trail))
        usual = [rounded(self.ratio(trail), self.walk.places)]
        if self.method.name == "quadratic":
            # The formula that conjugacy gives differs from the usual one only after a slip.
            g = scaled(self.method.objective.sign, step_gradient(trail))
            usual.append(self.method.product(g, d) / self.method.product(d, d))
        return list(dict.fromkeys([*usual, *(tidy(beta / t) for beta in usual if t != 1)]))

    def direction(self, trail: Trail, side: int = 1) -> Vector:
        if self.method.name == "basis":
            earlier = self._earlier_directions(trail)
            return self.method.conjugated(earlier, scaled(side, self.method.projections(earlier)))
        if not trail.earlier:
            return self.downhill(trail)
        (d, t), beta = self.unscaled(_previous(trail)), trail.current["beta"]
        if t != 1 and beta is not None and beta != rounded(self.ratio(trail), self.walk.places):
            beta = tidy(beta * t)
        combined = moved(self.downhill(trail), side * within_reach([beta])[0], d)
        return all_rounded(combined, self.walk.places)

    def downhill(self, trail: Trail) -> Vector:
        return scaled(-self.method.objective.sign, step_gradient(trail))

    def scale(self, trail: Trail, given: Exact) -> Exact | None:
        # A step along a conjugated basis vector has either sign, so its orientation is free too.
        compare = factor if self.method.name == "basis" else positive_factor
        return compare(given, self.direction(trail))

    def unscaled(self, trail: Trail) -> tuple[Vector, Exact]:
        """The direction that the student worked out, and the factor it was written with."""
        given = trail.current["direction"]
        for t in filter(None, all_that_follow(lambda: self.scale(trail, given))):
            return within_reach([entry / t for entry in given]), t
        return within_reach(given), ONE

    def steps(self, trail: Trail) -> list[Exact]:
        x, (d, t), places = self.walk.points(trail)[-1], self.unscaled(trail), self.walk.places
        method = self.method
        found = all_that_follow(
            lambda: method.step(x, step_gradient(trail), d, places),
            lambda: method.step(x, self.walk.gradient(x), d, places),
        )
        if method.name == "quadratic":
            g = step_gradient(trail)
            found.append(method.objective.sign * dot(g, g) / method.product(d, d))
        return [step if t == 1 else tidy(step / t) for step in dict.fromkeys(found)]

    def rules(self) -> dict[str, Rule]:
        direction = Rule(
            lambda trail: [self.direction(trail)],
            lambda trail, given: self.scale(trail, given) is not None,
            self._direction_mistakes(),
        )
        step_slips = (
            Replayed("step-not-scaled", lambda t: self.steps(t)[0] * self.unscaled(t)[1]),
            *step_mistakes(lambda trail: self.steps(trail)[0]),
        )
        rules = {
            "gradient": self.walk.gradient_rule(),
            "direction": direction,
            "step": Rule(self.steps, mistakes=step_slips),
            "point": self.walk.point_rule(self.steps),
        }
        if self.method.name != "basis":
            inverted = Replayed("beta-inverted", lambda trail: 1 / self.ratio(trail))
            unsquared = Replayed("beta-not-squared", lambda trail: square_root(self.ratio(trail)))
            rules["beta"] = Rule(self.betas, mistakes=(inverted, unsquared))
        return rules

    def _direction_mistakes(self) -> tuple[Mistake, ...]:
        if self.method.name == "basis":
            return (
                Replayed("basis-kept", lambda trail: self.method.basis[len(trail.earlier)]),
                Replayed("projection-sign", lambda trail: self.direction(trail, -1)),
                Replayed("orthogonalised", self._orthogonalised),
            )
        return (
            Replayed("ascent", lambda t: moved(self.direction(t), -2, self.downhill(t))),
            Replayed("beta-forgotten", self.downhill),
            Replayed("beta-sign", lambda trail: self.direction(trail, -1)),
        )

    def _orthogonalised(self, trail: Trail) -> Vector:
        earlier, u = self._earlier_directions(trail), self.method.basis[len(trail.earlier)]
        return self.method.conjugated(earlier, tuple(dot(u, d) / dot(d, d) for d in earlier))

    def _earlier_directions(self, trail: Trail) -> list[Vector]:
        directions: list[Vector] = []
        for step in trail.earlier:
            expected = self.method.conjugated(directions, self.method.projections(directions))
            is_multiple = factor(step["direction"], expected) is not None
            directions.append(expected if is_multiple else within_reach(step["direction"]))
        return directions


def _previous(trail: Trail) -> Trail:
    return Trail(trail.earlier[:-1], trail.earlier[-1], trail.answers)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    run: ConjugateRun = solution.details
    method, objective = run.method, run.method.objective
    walk = Walk(objective, method.start, len(run.steps), run.schedule.places)
    fields = (
        Field("gradient", walk.vector_kind("g")),
        *([] if method.name == "basis" else [Field("beta", NumberKind())]),
        Field("direction", walk.vector_kind("d")),
        Field("step", NumberKind()),
        Field("point", walk.vector_kind()),
    )
    answer = tuple({f.name: getattr(step, f.name) for f in fields} for step in run.steps)
    check = Process(ConjugateRules(method, walk).rules(), walk.finished)
    rounding = rounding_of(walk.places)
    reached = (Follows(("iterates",), walk.last_point),)
    return [
        gradient_question(objective, 10),
        hessian_question(objective, 10, objective.is_quadratic),
        Question("iterates", StepsKind(fields, first=0), answer, 60, check, rounding=rounding),
        Question("x", walk.vector_kind(), run.end.point, 10, follows=reached, rounding=rounding),
        walk.value_question(run.end, 10),
    ]
