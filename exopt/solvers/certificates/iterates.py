"""Proofs that iterates follow their method, by the property that defines each quantity."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import Any

from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Exact, Vector, dot
from exopt.core.problem import Problem
from exopt.solvers.entries import start_of
from exopt.solvers.linear_algebra import apply, determinant, identity, moved, rank, scaled
from exopt.solvers.objective import Objective, objective_of


def half_unit(places: int | None) -> Fraction:
    """The most that rounding may move a number."""
    return ZERO if places is None else Fraction(1, 2 * 10**places)


def near(left: Sequence[Exact], right: Sequence[Exact], slack: Fraction) -> bool:
    return all(abs(a - b) <= slack for a, b in zip(left, right, strict=True))


@dataclass(frozen=True)
class GradientIterates:
    method: str
    places: int | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        f, slack = objective_of(problem), half_unit(self.places)
        rho = problem.data.get("step", ONE)
        for k, step in enumerate(solution.steps):
            g, d = step.gradient, step.direction
            if self.method == "accelerated" and k % 3 == 2:
                heads_right = near(moved(solution.steps[k - 2].start, 1, d), step.start, slack)
            elif self.method == "normalised":
                heads_right = _is_unit(d, scaled(-f.sign, g), slack)
            else:
                heads_right = d == scaled(-f.sign, g)
            if self.method in ("optimal", "accelerated"):
                goes_as_far = _is_line_optimum(f, step, slack)
            else:
                goes_as_far = step.step * (1 if self.method == "fixed" else k + 1) == rho
            if not (heads_right and goes_as_far):
                return False
        return _is_path(problem, solution, slack)


@dataclass(frozen=True)
class ConjugateIterates:
    method: str
    places: int | None

    def proves(self, problem: Problem, solution: Solution) -> bool:
        f, slack, steps = objective_of(problem), half_unit(self.places), solution.steps
        directions = [step.direction for step in steps]
        if self.method == "basis":
            basis = problem.data.get("basis", identity(len(f.names)))
            # dₖ − uₖ lies in the span of the earlier directions; conjugacy then determines it.
            heads_right = all(
                rank([*directions[:k], moved(d, -1, basis[k])]) == k
                for k, d in enumerate(directions)
            )
        else:
            heads_right = directions[0] == scaled(-f.sign, steps[0].gradient) and all(
                _follows_beta(f, before, after, slack) for before, after in pairwise(steps)
            )
        ends = self.method == "fletcher-reeves" or (
            solution.status == "optimal"
            and not any(dot(u, apply(f.matrix, v)) for u, v in combinations(directions, 2))
        )
        searched = all(_is_line_optimum(f, step, slack) for step in steps)
        return heads_right and ends and searched and _is_path(problem, solution, slack)


def _is_path(problem: Problem, solution: Solution, slack: Fraction) -> bool:
    f = objective_of(problem)
    x = start_of(problem, len(f.names))
    for step in solution.steps:
        if not (
            step.start == x
            and near(step.gradient, f.gradient_at(x), slack)
            and near(step.point, moved(x, step.step, step.direction), slack)
            and near([step.value], [f.value(step.point)], slack)
        ):
            return False
        x = step.point
    if solution.status == "optimal" and (any(f.gradient_at(x)) or not _is_convex(f)):
        return False
    reached = solution.x == dict(zip(f.names, x, strict=True))
    return reached and near([solution.value], [f.value(x)], slack)


def _is_convex(f: Objective) -> bool:
    """Once turned into a minimisation, the Hessian is a constant matrix with no negative principal
    minor, plus non-negative terms on its diagonal.
    """
    n = range(len(f.names))
    if not f.is_polynomial or any(
        m and (i != j or f.sign * c < 0 or any(power % 2 for _, power in m))
        for i, j in product(n, n)
        for m, c in f.hessian[i][j].terms.items()
    ):
        return False
    return all(
        determinant([[f.sign * f.hessian[i][j].constant for j in chosen] for i in chosen]) >= 0
        for size in n
        for chosen in combinations(n, size + 1)
    )


def _is_line_optimum(f: Objective, step: Any, slack: Fraction) -> bool:
    """φ′ passes from − to + at the step, up to rounding."""
    before, after = (
        f.sign * dot(f.gradient_at(moved(step.start, alpha, step.direction)), step.direction)
        for alpha in (step.step - slack, step.step + slack)
    )
    return before <= 0 <= after


def _is_unit(d: Vector, v: Vector, slack: Fraction) -> bool:
    """Each dᵢ is within `slack` of vᵢ / ‖v‖. The map t ↦ t|t| keeps order and clears the root."""
    return all(
        (a - slack) * abs(a - slack) <= b * abs(b) / dot(v, v) <= (a + slack) * abs(a + slack)
        for a, b in zip(d, v, strict=True)
    )


def _follows_beta(f: Objective, before: Any, after: Any, slack: Fraction) -> bool:
    ratio = dot(after.gradient, after.gradient) / dot(before.gradient, before.gradient)
    direction = moved(scaled(-f.sign, after.gradient), after.beta, before.direction)
    return near([after.beta, *after.direction], [ratio, *direction], slack)
