"""Conjugate directions, in the notation of `descent`; A is the Hessian of a quadratic f.

- quadratic (Hestenes and Stiefel, 1952): dₖ = −gₖ + βₖdₖ₋₁, with βₖ = ‖gₖ‖² / ‖gₖ₋₁‖².
- fletcher-reeves (1964): the same on any f, with an exact line search.
- basis: dₖ = uₖ − Σ (uₖᵀAdⱼ / dⱼᵀAdⱼ) dⱼ for a given basis u. A step may then be negative.

>>> from exopt.core.problem_text import parse_problem
>>> run = conjugate_gradient(parse_problem("min x^2 + 2y^2\\n@start = [2, 1]"))
>>> str(run.steps[1].beta), [str(v) for v in run.end.point]
('1/9', ['0', '0'])
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exopt.core.errors import InputError
from exopt.core.numbers import Matrix, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.solvers import descent
from exopt.solvers.definiteness import leading_minors, quadratic_form
from exopt.solvers.descent import Arrival, NoStep, Schedule
from exopt.solvers.entries import start_of, warn_of_order
from exopt.solvers.linear_algebra import apply, identity, moved, rank, scaled
from exopt.solvers.objective import Objective, objective_of
from exopt.solvers.rounding import all_rounded, rounded

METHODS = ("quadratic", "fletcher-reeves", "basis")


@dataclass(frozen=True)
class ConjugateStep:
    index: int
    start: Vector
    gradient: Vector
    beta: Fraction | None
    projections: Vector  # uₖᵀAdⱼ / dⱼᵀAdⱼ for j < k, when conjugating a basis
    direction: Vector
    step: Fraction
    point: Vector
    value: Fraction


@dataclass(frozen=True)
class ConjugateMethod:
    objective: Objective
    name: str
    start: Vector
    basis: Matrix

    def product(self, u: Vector, v: Vector) -> Fraction:
        """uᵀAv."""
        return dot(u, self.image(v))

    def image(self, v: Vector) -> Vector:
        return apply(self.objective.matrix, v)

    def projections(self, earlier: Sequence[Vector]) -> Vector:
        u = self.basis[len(earlier)]
        return tuple(self.product(u, d) / self.product(d, d) for d in earlier)

    def conjugated(self, earlier: Sequence[Vector], projections: Vector) -> Vector:
        direction = self.basis[len(earlier)]
        for projection, d in zip(projections, earlier, strict=True):
            direction = moved(direction, -projection, d)
        return direction

    def step(self, x: Vector, g: Vector, d: Vector, places: int | None) -> Fraction:
        if self.name == "fletcher-reeves":
            return descent.line_minimum(self.objective, x, d, places)
        return -dot(g, d) / quadratic_form(self.objective.matrix, d)


@dataclass(frozen=True)
class ConjugateRun:
    method: ConjugateMethod
    schedule: Schedule
    steps: tuple[ConjugateStep, ...]

    @cached_property
    def end(self) -> Arrival:
        return descent.arrival(self.method.objective, self.steps[-1].point, self.schedule)

    def profile(self, step: ConjugateStep) -> Polynomial:
        return self.method.objective.along(step.start, step.direction)


def read_method(problem: Problem) -> ConjugateMethod:
    objective = objective_of(problem)
    size = len(objective.names)
    if not objective.is_polynomial:
        raise InputError("its line searches need a polynomial; use 'gradient' with @step instead")
    name = "quadratic" if objective.is_quadratic else "fletcher-reeves"
    name = "basis" if "basis" in problem.data else name
    name = problem.word("method", METHODS) if "method" in problem.data else name
    if name != "fletcher-reeves" and not _is_definite(objective):
        shape = "convex" if objective.sense == "min" else "concave"
        raise InputError(f"the {name} method needs a strictly {shape} quadratic; change f")
    basis = problem.matrix("basis") if "basis" in problem.data else identity(size)
    if len(basis) != size or len(basis[0]) != size or rank(basis) != size:
        raise InputError(f"'basis' must be {size} independent rows of {size} numbers")
    return ConjugateMethod(objective, name, start_of(problem, size), basis)


def conjugate_gradient(problem: Problem) -> ConjugateRun:
    method = read_method(problem)
    warn_of_order(method.objective, method.start)
    if method.name == "fletcher-reeves":
        steps, schedule = descent.run_as_asked(problem, 2, True, lambda s: _steps(method, s))
        return ConjugateRun(method, schedule, steps)
    # These two end by themselves within n steps, so they are always exact.
    schedule = Schedule(len(method.start), None, None)
    try:
        return ConjugateRun(method, schedule, _steps(method, schedule))
    except NoStep as stop:
        raise InputError(str(stop)) from None


def _steps(method: ConjugateMethod, schedule: Schedule) -> tuple[ConjugateStep, ...]:
    objective, places = method.objective, schedule.places
    x, steps = method.start, list[ConjugateStep]()
    while g := descent.next_gradient(objective, x, len(steps), schedule):
        beta, d = None, scaled(-objective.sign, g)
        projections: Vector = ()
        if method.name == "basis":
            earlier = [step.direction for step in steps]
            projections = method.projections(earlier)
            d = method.conjugated(earlier, projections)
        elif steps:
            beta = rounded(dot(g, g) / dot(steps[-1].gradient, steps[-1].gradient), places)
            d = all_rounded(moved(d, beta, steps[-1].direction), places)
        step = method.step(x, g, d, places)
        point = descent.advanced(x, step, d, places)
        if method.name == "fletcher-reeves":
            descent.check_size([*point, step], schedule)
            if point == x:
                raise NoStep("a step is lost in the rounding; raise @decimals")
        value = rounded(objective.value(point), places)
        steps.append(ConjugateStep(len(steps), x, g, beta, projections, d, step, point, value))
        x = point
    return tuple(steps)


def _is_definite(objective: Objective) -> bool:
    if not objective.is_quadratic:
        return False
    A = [scaled(objective.sign, row) for row in objective.matrix]
    return all(minor > 0 for minor in leading_minors(A))
