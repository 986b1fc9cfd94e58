"""The questions of `gradient`. Each iteration is checked from the student's own previous one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.checks import Follows, Mistake, Predictable, Process, Replayed, Rule, Trail, Work
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import ChoiceKind, Field, NumberKind, StepsKind
from exopt.core.numbers import ONE, Exact, Vector, dot
from exopt.core.problem import Problem
from exopt.generator.unconstrained.functions import (
    gradient_question,
    own_gradient,
    rational,
    rationals,
    rounding_of,
)
from exopt.generator.unconstrained.iterate_rules import (
    Walk,
    all_that_follow,
    positive_factor,
    step_gradient,
    step_mistakes,
    within_reach,
)
from exopt.solvers.definiteness import quadratic_form
from exopt.solvers.gradient import GradientMethod, GradientRun, square_root
from exopt.solvers.linear_algebra import moved, scaled, solve
from exopt.solvers.objective import Objective
from exopt.solvers.real_roots import tidy
from exopt.solvers.rounding import rounded


@dataclass(frozen=True)
class GradientRules:
    method: GradientMethod
    walk: Walk

    def direction(self, trail: Trail) -> Vector:
        return self.method.direction(
            self.walk.points(trail), step_gradient(trail), self.walk.places
        )

    def heading(self, trail: Trail) -> Vector:
        """The direction before any normalising or rounding."""
        if self.method.is_shortcut(len(trail.earlier)):
            return self.direction(trail)
        return self.downhill(trail)

    def downhill(self, trail: Trail) -> Vector:
        return scaled(-self.method.objective.sign, step_gradient(trail))

    def scale(self, trail: Trail) -> Exact | None:
        """The student's direction over the method's, if it is a positive multiple of it."""
        given, heading = trail.current["direction"], self.heading(trail)
        t = positive_factor(given, heading)
        if t is None or given == self.direction(trail):
            return None
        return t * square_root(dot(heading, heading)) if self.method.name == "normalised" else t

    def steps(self, trail: Trail) -> list[Exact]:
        k, x, places = len(trail.earlier), self.walk.points(trail)[-1], self.walk.places
        t = self.scale(trail)
        if not self.method.searches:
            nominal = self.method.step(k, x, x, places)
            return [nominal if t is None else rounded(tidy(nominal / t), places and places + 3)]
        d = within_reach(trail.current["direction"]) if t is None else self.direction(trail)
        found = all_that_follow(
            lambda: self.method.step(k, x, d, places),
            lambda: self._by_formula(trail, d),
            # Along the wrong way up, the usual formula still gives a positive step.
            lambda: self.method.step(k, x, scaled(-1, d), places),
        )
        return [step if t is None else tidy(step / t) for step in found if step]

    def rules(self) -> dict[str, Rule]:
        direction = Rule(
            lambda trail: [self.direction(trail)],
            lambda trail, given: positive_factor(given, self.heading(trail)) is not None,
            (
                Replayed("ascent", self._uphill),
                Replayed("no-shortcut", self._without_shortcut),
                Replayed("wrong-shortcut", self._short_of_shortcut),
            ),
        )
        return {
            "gradient": self.walk.gradient_rule(),
            "direction": direction,
            "step": Rule(self.steps, mistakes=self._step_mistakes()),
            "point": self.walk.point_rule(self.steps),
        }

    def _by_formula(self, trail: Trail, d: Vector) -> Exact:
        """−gᵀd / dᵀAd, on the student's own gradient."""
        objective = self.method.objective
        if not objective.is_quadratic:
            raise ValueError("the formula is for quadratics")
        step = -dot(step_gradient(trail), d) / quadratic_form(objective.matrix, d)
        return rounded(step, self.walk.places)

    def _step_mistakes(self) -> tuple[Mistake, ...]:
        def unscaled(trail: Trail) -> Exact:
            x, k = self.walk.points(trail)[-1], len(trail.earlier)
            return self.method.step(k, x, self.direction(trail), self.walk.places)

        name = self.method.name
        mistakes: list[Mistake] = [
            Replayed("not-normalised" if name == "normalised" else "step-not-scaled", unscaled)
        ]
        if name != "fixed":
            mistakes.append(Replayed("step-kept", lambda trail: trail.earlier[-1]["step"]))
        if self.method.searches:
            mistakes += step_mistakes(lambda trail: self.steps(trail)[0])
        elif name != "fixed":
            rho = self.method.rho
            mistakes.append(Replayed("step-index", lambda trail: rho / (len(trail.earlier) + 2)))
        return tuple(mistakes)

    def _uphill(self, trail: Trail) -> Vector:
        if self.method.is_shortcut(len(trail.earlier)):
            raise ValueError("the shortcut does not come from the gradient")
        return scaled(-1, self.direction(trail))

    def _without_shortcut(self, trail: Trail) -> Vector:
        self._need_shortcut(trail)
        return self.downhill(trail)

    def _short_of_shortcut(self, trail: Trail) -> Vector:
        self._need_shortcut(trail)
        points = self.walk.points(trail)
        return moved(points[-1], -1, points[-2])

    def _need_shortcut(self, trail: Trail) -> None:
        if not self.method.is_shortcut(len(trail.earlier)):
            raise ValueError("this iteration takes no shortcut")


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    run: GradientRun = solution.details
    method, end = run.method, run.end
    walk = Walk(method.objective, method.start, len(run.steps), run.schedule.places)
    with_bound = run.convergence is not None and set(settings.cases) <= {"fixed"}
    others = [walk.value_question(end, 5 if with_bound else 10), walk.norm_question(end, 5)]
    if run.schedule.epsilon is not None:
        others.append(_stop_question(run.schedule.epsilon, bool(end.passes_test)))
    if end.optimum is not None:
        others.append(_optimum_question(walk, end.optimum))
    if with_bound:
        others.append(_bound_question(run))
    others.insert(0, gradient_question(method.objective, 5 if with_bound else 10))
    shares = share_points(Fraction(40), [question.points for question in others])
    first, *last = (replace(q, points=share) for q, share in zip(others, shares, strict=True))
    return [first, _iterates_question(run, walk), *last]


def _iterates_question(run: GradientRun, walk: Walk) -> Question:
    fields = (
        Field("gradient", walk.vector_kind("g")),
        Field("direction", walk.vector_kind("d")),
        Field("step", NumberKind()),
        Field("point", walk.vector_kind()),
    )
    answer = tuple({f.name: getattr(step, f.name) for f in fields} for step in run.steps)
    check = Process(GradientRules(run.method, walk).rules(), walk.finished)
    rounding = rounding_of(walk.places)
    return Question("iterates", StepsKind(fields, first=0), answer, 60, check, rounding=rounding)


def _stop_question(epsilon: Fraction, passes: bool) -> Question:
    def from_norm(work: Work) -> str:
        return "yes" if rational(work["norm"]) <= epsilon**2 else "no"

    answer, follows = "yes" if passes else "no", (Follows(("norm",), from_norm),)
    return Question("stop", ChoiceKind(("yes", "no")), answer, 5, follows=follows)


def _optimum_question(walk: Walk, optimum: Vector) -> Question:
    objective = walk.objective

    def from_gradient(work: Work) -> Vector:
        own = [Objective("min", objective.names, g) for g in own_gradient(objective, work)]
        if not all(g.is_polynomial and g.f.degree == 1 for g in own):
            raise ValueError("the student's system is not linear")
        rows = [g.f.coefficients(objective.names) for g in own]
        return rationals(solve(rows, [-g.f.constant for g in own]))

    opposite = (Predictable("optimum-sign", scaled(-ONE, optimum)),) if any(optimum) else ()
    follows = (Follows(("gradient",), from_gradient),)
    return Question("optimum", walk.vector_kind(), optimum, 10, follows=follows, mistakes=opposite)


def _bound_question(run: GradientRun) -> Question:
    assert run.convergence is not None
    bound, smallest = run.convergence.bound, run.convergence.eigenvalues[0]
    mistakes = [Predictable("bound-halved", tidy(bound / 2))]
    if isinstance(smallest, Fraction) and 2 / smallest != bound:
        mistakes.append(Predictable("bound-smallest", 2 / smallest))
    return Question("bound", NumberKind(), bound, 10, mistakes=tuple(mistakes))
