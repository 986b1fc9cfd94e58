"""The gradient method, in the notation of `descent`, with five choices of dₖ and αₖ.

- optimal (Cauchy, 1847): dₖ = −gₖ, and αₖ minimises φ.
- fixed: αₖ = ρ.
- predetermined (Polyak): αₖ = ρ / (k + 1).
- normalised: the same step, along dₖ = −gₖ / ‖gₖ‖.
- accelerated (Forsythe): optimal steps, every third one along the shortcut Pₖ − Pₖ₋₂.

>>> from exopt.core.problem_text import parse_problem
>>> run = gradient_method(parse_problem("min x^2 + 2y^2\\n@start = [2, 1]"))
>>> [str(step.step) for step in run.steps], [str(v) for v in run.steps[0].point]
(['1/3', '1/3', '1/3'], ['2/3', '-1/3'])
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isqrt

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, Exact, Matrix, Vector, dot, vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.solvers import descent
from exopt.solvers.descent import Arrival, NoStep, Schedule
from exopt.solvers.entries import positive_entry, start_of, warn_of_order
from exopt.solvers.linear_algebra import identity, moved, product, scaled
from exopt.solvers.objective import Objective, objective_of
from exopt.solvers.real_roots import Unsolved, real_roots, sign, tidy
from exopt.solvers.rounding import all_rounded, rounded

METHODS = ("optimal", "fixed", "predetermined", "normalised", "accelerated")
SEARCHING = ("optimal", "accelerated")


@dataclass(frozen=True)
class GradientStep:
    index: int
    start: Vector
    gradient: Vector
    direction: Vector
    step: Fraction
    point: Vector
    value: Fraction
    is_shortcut: bool


@dataclass(frozen=True)
class GradientMethod:
    objective: Objective
    name: str
    start: Vector
    rho: Fraction

    @property
    def searches(self) -> bool:
        return self.name in SEARCHING

    def is_shortcut(self, k: int) -> bool:
        return self.name == "accelerated" and k % 3 == 2

    def direction(self, points: Sequence[Vector], g: Vector, places: int | None) -> Vector:
        """dₖ, from P₀, ..., Pₖ and gₖ."""
        if self.is_shortcut(len(points) - 1):
            return all_rounded(moved(points[-1], -1, points[-3]), places)
        length = square_root(dot(g, g)) if self.name == "normalised" else ONE
        return all_rounded(scaled(-self.objective.sign / length, g), places)

    def step(self, k: int, x: Vector, d: Vector, places: int | None) -> Fraction:
        if self.searches:
            return descent.line_minimum(self.objective, x, d, places)
        return self.rho if self.name == "fixed" else self.rho / (k + 1)


@dataclass(frozen=True)
class Convergence:
    """A fixed step converges on a definite quadratic if and only if it is under `bound`."""

    eigenvalues: tuple[Exact, ...]  # of the Hessian of the function minimised, increasing
    bound: Exact
    rate: Exact
    converges: bool


@dataclass(frozen=True)
class GradientRun:
    method: GradientMethod
    schedule: Schedule
    steps: tuple[GradientStep, ...]

    @cached_property
    def end(self) -> Arrival:
        return descent.arrival(self.method.objective, self.steps[-1].point, self.schedule)

    @cached_property
    def convergence(self) -> Convergence | None:
        objective, rho = self.method.objective, self.method.rho
        if self.method.name != "fixed" or self.end.optimum is None:
            return None
        A = tuple(scaled(objective.sign, row) for row in objective.matrix)
        try:
            values = real_roots(characteristic_polynomial(A))
        except Unsolved:
            return None
        low, high = tidy(1 - rho * values[0]), tidy(rho * values[-1] - 1)
        rate = low if sign(low - high) > 0 else high
        return Convergence(values, _two_over(values[-1]), rate, sign(1 - rate) > 0)

    def profile(self, step: GradientStep) -> Polynomial:
        return self.method.objective.along(step.start, step.direction)


def read_method(problem: Problem) -> GradientMethod:
    objective, rho = objective_of(problem), positive_entry(problem, "step")
    name = "fixed" if rho and "method" not in problem.data else problem.word("method", METHODS)
    if name == "fixed" and rho is None:
        raise InputError('a fixed step needs its length; add a line such as @step = "1/4"')
    if name in SEARCHING and rho is not None:
        raise InputError(f"the {name} method finds its own steps; remove @step, or change @method")
    return GradientMethod(objective, name, start_of(problem, len(objective.names)), rho or ONE)


def gradient_method(problem: Problem) -> GradientRun:
    method = read_method(problem)
    warn_of_order(method.objective, method.start)
    can_be_exact = method.objective.is_polynomial and method.name != "normalised"
    steps, schedule = descent.run_as_asked(problem, 3, can_be_exact, lambda s: _steps(method, s))
    return GradientRun(method, schedule, steps)


def characteristic_polynomial(A: Matrix) -> Vector:
    """det(λI − A), by the Faddeev-LeVerrier recurrence."""
    unit, found = identity(len(A)), [ONE]
    M = unit
    for k in range(1, len(A) + 1):
        AM = product(A, M)
        found.append(-sum((row[i] for i, row in enumerate(AM)), Fraction(0)) / k)
        M = tuple(moved(row, found[-1], e) for row, e in zip(AM, unit, strict=True))
    return vector(found)


def _steps(method: GradientMethod, schedule: Schedule) -> tuple[GradientStep, ...]:
    objective, places = method.objective, schedule.places
    points, steps = [method.start], list[GradientStep]()
    while g := descent.next_gradient(objective, points[-1], k := len(steps), schedule):
        x, d = points[-1], method.direction(points, g, places)
        step = method.step(k, x, d, places)
        points.append(descent.advanced(x, step, d, places))
        descent.check_size([*points[-1], step], schedule)
        if points[-1] == x:
            raise NoStep("a step is lost in the rounding; raise @decimals or do fewer iterations")
        value = rounded(objective.value(points[-1]), places)
        steps.append(GradientStep(k, x, g, d, step, points[-1], value, method.is_shortcut(k)))
    return tuple(steps)


def square_root(value: Fraction) -> Fraction:
    """Exact when rational, and otherwise to far more places than any rounding keeps."""
    scale = 10**30
    return Fraction(
        isqrt(value.numerator * value.denominator * scale**2), value.denominator * scale
    )


def _two_over(value: Exact) -> Exact:
    if isinstance(value, Fraction):
        return 2 / value
    from sympy import radsimp

    return tidy(radsimp(2 / value))
