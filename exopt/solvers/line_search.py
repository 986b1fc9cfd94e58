"""Optimising a function of one variable, unimodal on [a, b], by shrinking the interval.

- fibonacci (Kiefer, 1953): with F₀ = F₁ = 1 and n iterations, the probes of iteration k cut
  [aₖ, bₖ] in the ratios Fₙ₋ₖ / Fₙ₊₂₋ₖ and Fₙ₊₁₋ₖ / Fₙ₊₂₋ₖ. One of them serves again.
- dichotomy: three probes, at the quarters, keep half of the interval.
- bisection: the sign of f′ at the midpoint keeps half of it.
- newton: no interval, but xₖ₊₁ = xₖ − f′(xₖ) / f″(xₖ).

>>> from exopt.core.problem_text import parse_problem
>>> run = line_search(parse_problem("min x^2 - 5x\\n@interval = [0, 8]"))
>>> [str(step.interval) for step in run.steps]
['[0 ; 5]', '[0 ; 3]', '[1 ; 3]']
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, Exact, Interval, Vector
from exopt.core.problem import Problem
from exopt.solvers.descent import NoStep, Schedule, check_size, run_as_asked
from exopt.solvers.enclosure import Undefined, enclose, enclosed_sign
from exopt.solvers.entries import start_of
from exopt.solvers.objective import Objective, objective_of
from exopt.solvers.real_roots import (
    Unsolved,
    coefficients,
    count_roots,
    order_key,
    real_roots,
    sign,
    tidy,
)
from exopt.solvers.rounding import all_rounded, rounded

METHODS = ("fibonacci", "dichotomy", "bisection", "newton")
MAX_BOXES = 400


@dataclass(frozen=True)
class BracketStep:
    index: int
    before: Interval
    probes: Vector
    values: Vector  # of f, or of f′ when bisecting
    interval: Interval


@dataclass(frozen=True)
class NewtonStep:
    index: int
    start: Fraction
    slope: Fraction
    curvature: Fraction
    point: Fraction


@dataclass(frozen=True)
class Search:
    objective: Objective
    name: str
    interval: Interval | None
    start: Fraction | None

    def slope(self, x: Exact) -> Exact:
        return self.objective.gradient_at([x])[0]

    def curvature(self, x: Exact) -> Exact:
        return self.objective.hessian_at([x])[0][0]

    def ratios(self, k: int, count: int) -> Vector:
        if self.name == "fibonacci":
            F = fibonacci(count + 2 - k)
            return Fraction(F[-3], F[-1]), Fraction(F[-2], F[-1])
        return (ONE / 4, ONE / 2, 3 * ONE / 4) if self.name == "dichotomy" else (ONE / 2,)

    def probes(self, interval: Interval, k: int, count: int) -> Vector:
        a, b = ends(interval)
        return tuple(a + ratio * (b - a) for ratio in self.ratios(k, count))

    def values(self, probes: Vector, places: int | None) -> Vector:
        expression = self.objective.gradient[0] if self.name == "bisection" else self.objective.f
        return all_rounded([self.objective.at(expression, [x]) for x in probes], places)

    def kept(
        self, interval: Interval, probes: Vector, values: Sequence[Fraction]
    ) -> list[Interval]:
        """Every interval that the rule allows: several only on a tie."""
        points = [interval.low, *probes, interval.high]
        costs = [self.objective.sign * value for value in values]
        if self.name == "bisection":
            low, high = (0, 1) if costs[0] > 0 else (1, 2) if costs[0] < 0 else (1, 1)
            return [Interval(points[low], points[high])]
        # The optimum lies between the neighbours of the best probe.
        best = [i for i, cost in enumerate(costs) if cost == min(costs)]
        best.sort(key=lambda i: abs(2 * i + 1 - len(costs)))
        return [Interval(points[i], points[i + 2]) for i in best]


@dataclass(frozen=True)
class SearchRun:
    search: Search
    schedule: Schedule
    steps: tuple[BracketStep, ...] | tuple[NewtonStep, ...]
    estimate: Fraction

    @cached_property
    def optimum(self) -> Exact | None:
        """The exact optimum in the interval, or the local one that Newton's iterates are near."""
        search = self.search
        if not search.objective.is_polynomial:
            return None
        try:
            roots = real_roots(coefficients(search.objective.gradient[0]))
        except Unsolved:
            return None
        if search.interval is not None:
            a, b = ends(search.interval)
            return next(root for root in roots if a < order_key(root) < b)
        nearest = min(roots, key=lambda root: abs(order_key(root) - self.estimate), default=None)
        if nearest is None or sign(search.curvature(nearest)) != search.objective.sign:
            return None
        gaps = [abs(order_key(nearest) - x) for x in (self.estimate, search.start)]
        return nearest if gaps[0] < gaps[1] else None

    @property
    def error(self) -> Exact:
        return distance(self.estimate, self.optimum, self.schedule.places)


def distance(a: Exact, b: Exact, places: int | None) -> Exact:
    if a is None or b is None:
        raise ValueError("nothing to compare")
    return rounded(tidy((a - b) * sign(a - b)), places)


def fibonacci(last: int) -> list[int]:
    """F₀, ..., F_last."""
    numbers = [1, 1]
    while len(numbers) <= last:
        numbers.append(numbers[-1] + numbers[-2])
    return numbers


def ends(interval: Interval) -> tuple[Fraction, Fraction]:
    if not isinstance(interval.low, Fraction) or not isinstance(interval.high, Fraction):
        raise ValueError("not an interval with rational ends")
    return interval.low, interval.high


def read_search(problem: Problem) -> Search:
    objective, data = objective_of(problem), problem.data
    if len(objective.names) != 1:
        raise InputError("it has several variables; use one, or choose the family 'gradient'")
    by_default = "newton" if "start" in data and "interval" not in data else METHODS[0]
    name = problem.word("method", METHODS) if "method" in data else by_default
    if name == "newton":
        return Search(objective, name, None, start_of(problem, 1)[0])
    a, b = problem.vector("interval", 2)
    if a >= b:
        raise InputError(f"the interval [{a}, {b}] is empty or a point; put its lower end first")
    search = Search(objective, name, Interval(a, b), None)
    _check_unimodal(search, a, b)
    return search


def line_search(problem: Problem) -> SearchRun:
    search = read_search(problem)
    method = _newton if search.name == "newton" else _brackets
    exact = search.objective.is_polynomial
    return run_as_asked(problem, 3, exact, lambda schedule: method(search, schedule))[0]


def _brackets(search: Search, schedule: Schedule) -> SearchRun:
    assert search.interval is not None
    schedule = _counted(search, search.interval, schedule)
    interval, steps = search.interval, list[BracketStep]()
    while len(steps) < schedule.iterations and interval.low != interval.high:
        probes = search.probes(interval, len(steps), schedule.iterations)
        values = search.values(probes, schedule.places)
        kept = search.kept(interval, probes, values)
        if kept != search.kept(interval, probes, search.values(probes, schedule.places and 30)):
            raise NoStep("the rounding hides which side to keep; raise @decimals or iterate less")
        steps.append(BracketStep(len(steps), interval, probes, values, kept[0]))
        interval = kept[0]
    return SearchRun(search, schedule, tuple(steps), sum(ends(interval)) / Fraction(2))


def _counted(search: Search, interval: Interval, schedule: Schedule) -> Schedule:
    """The fewest iterations that bring the length of the interval down to ε."""
    if not schedule.until_test or schedule.epsilon is None:
        return schedule
    a, b = ends(interval)
    for count in range(1, schedule.iterations + 1):
        shrink = Fraction(fibonacci(count + 2)[-1], 2) if search.name == "fibonacci" else 2**count
        if (b - a) / shrink <= schedule.epsilon:
            return replace(schedule, iterations=count)
    raise NoStep(f"this precision takes over {schedule.iterations} iterations; raise @epsilon")


def _newton(search: Search, schedule: Schedule) -> SearchRun:
    assert search.start is not None
    x, places, steps = search.start, schedule.places, list[NewtonStep]()
    while len(steps) < schedule.iterations:
        slope, curvature = all_rounded([search.slope(x), search.curvature(x)], places)
        if not slope or (schedule.until_test and abs(slope) <= (schedule.epsilon or 0)):
            break
        if not curvature:
            raise NoStep(
                f"f'' vanishes at {x}, where Newton's method cannot go on; start elsewhere"
            )
        point = rounded(x - slope / curvature, places)
        check_size([point], schedule)
        if point == x:
            break
        steps.append(NewtonStep(len(steps), x, slope, curvature, point))
        x = point
    if not steps:
        raise NoStep("the method would stop at its starting point; choose another start")
    return SearchRun(search, schedule, tuple(steps), x)


def _check_unimodal(search: Search, a: Fraction, b: Fraction) -> None:
    """f′ has one root inside the interval, and the right signs on either side of it."""
    objective = search.objective
    try:
        if objective.is_polynomial:
            slope = coefficients(objective.gradient[0])
            alone = count_roots(slope, a, b) - (not search.slope(b)) == 1
        else:
            alone = _curves_one_way_at_roots(objective, a, b)
        turns = objective.sign * _inward(search, a, 1) < 0 < objective.sign * _inward(search, b, -1)
    except Undefined:
        raise InputError(
            f"f is undefined or too large somewhere on [{a}, {b}]; narrow it"
        ) from None
    if not (alone and turns):
        raise InputError(
            f"f is not shown to have a single {objective.sense}imum strictly inside [{a}, {b}] "
            "and no other critical point there; move or narrow the interval"
        )


def _inward(search: Search, end: Fraction, side: int) -> int:
    """The sign of f′ at an end of the interval or, where it vanishes, just inside."""
    return sign(search.slope(end)) or side * sign(search.curvature(end))


def _curves_one_way_at_roots(objective: Objective, a: Fraction, b: Fraction) -> bool:
    """If f″ > 0 wherever f′ may vanish, every critical point is a minimum: there is but one."""
    pending, name = [(a, b)], objective.names[0]
    for _ in range(MAX_BOXES):
        low, high = pending.pop()
        box = {name: (low, high)}
        try:
            enclose(objective.f, box)
            settled = enclosed_sign(objective.hessian[0][0], box) == objective.sign or bool(
                enclosed_sign(objective.gradient[0], box)
            )
        except Undefined:
            if (high - low) * 2**20 < b - a:
                raise
            settled = False
        if not settled:
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
        if not pending:
            return True
    return False
