"""Fitting a line to a few whole points, built from the line and residuals orthogonal to it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from math import lcm
from typing import Any

from exopt.core.checks import Follows, Replayed, Satisfies, Work, predictable
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import MatrixKind, NumberKind, VectorKind
from exopt.core.numbers import Matrix, Vector, dot, is_small, vector
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.functions import misfit_of, rationals
from exopt.generator.unconstrained.iterate_rules import all_that_follow, factor
from exopt.solvers.certificates.residuals import OrthogonalResiduals
from exopt.solvers.least_squares import (
    FittedLineStep,
    NormalEquationsStep,
    fit,
    normal_rows,
    read_points,
    residuals,
    solution_of,
)
from exopt.solvers.linear_algebra import scaled

SUMS = ("sum-x", "sum-y", "sum-xx", "sum-xy")
MOST_WRONG = 2  # entries, in work from which anything is carried


def signature(settings: Settings) -> Mapping[str, Any]:
    points, denominator = ((3, 1), (4, 2), (6, 5))[settings.level - 1]
    return {"points": points, "denominator": denominator, "largest": 15}


def draw(rng: Random, settings: Settings) -> Problem | None:
    wanted = signature(settings)
    n, q = wanted["points"], wanted["denominator"]
    x = sorted(rng.sample(range(-2, n + 2), n))
    # All is counted in units of 1/q. The residuals bring each point to a whole height.
    a, b = rng.nonzero(-3 * q, 3 * q), rng.nonzero(-5 * q, 5 * q)
    r = [-(a * u + b) % q + q * rng.integer(-2, 2 if q == 1 else 1) for u in x[:-2]]
    # The last two are those that make Σr = Σrx = 0.
    moment = sum(e * (u - x[-2]) for e, u in zip(r, x, strict=False))
    last, left_over = divmod(-moment, x[-1] - x[-2])
    r += [-sum(r) - last, last]
    y = [Fraction(a * u + b + e, q) for u, e in zip(x, r, strict=True)]
    if left_over or max(map(abs, r)) > 3 * q or not is_small(y, 1, wanted["largest"]):
        return None
    return Problem(None, {"x": vector(x), "y": tuple(y)})


def solve(problem: Problem, settings: Settings) -> Solution:
    _, found = steps = fit(*read_points(problem))
    line = dict(zip("ab", found.line, strict=True))
    return Solution("optimal", steps, OrthogonalResiduals(found.residuals), found.error, line)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    (normal, found), wanted = solution.steps, signature(settings)
    return (
        len(found.residuals) == wanted["points"]
        and lcm(*(value.denominator for value in found.line)) == wanted["denominator"]
        and all(found.residuals)
        and all(normal.sums)
        and found.line[0] != found.line[1]
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    (x, y), (normal, found) = read_points(problem), solution.steps
    sx, sy, sxx, sxy = normal.sums
    sums_slips = predictable(
        normal.sums,
        {"square-of-sum": (sx, sy, sx**2, sxy), "product-of-sums": (sx, sy, sxx, sx * sy)},
    )
    swapped = {"coefficients-swapped": found.line[::-1]}
    if len(set(y)) > 1:
        swapped["x-on-y"] = fit(y, x)[1].line
    line = Follows(("equations",), lambda work: solution_of(_own_rows(work, normal, len(x))))
    left = Follows(("line",), lambda work: residuals(x, y, rationals(work["line"])))
    return [
        Question("sums", VectorKind(SUMS), normal.sums, 20, mistakes=sums_slips),
        _equations_question(normal, len(x)),
        Question(
            "line",
            VectorKind(("a", "b")),
            found.line,
            25,
            follows=(line,),
            mistakes=predictable(found.line, swapped),
        ),
        Question(
            "residuals",
            VectorKind(indexed("r", len(x))),
            found.residuals,
            20,
            follows=(left,),
            mistakes=(Replayed("residual-sign", lambda work: scaled(-1, left.compute(work))),),
        ),
        _error_question(found, left),
    ]


def _equations_question(normal: NormalEquationsStep, count: int) -> Question:
    rows = normal.rows

    def without_count(work: Work) -> Matrix:
        return normal_rows(_own_sums(work, normal), 1)

    return Question(
        "equations",
        MatrixKind(("", ""), ("a", "b", "right-side")),
        rows,
        20,
        Satisfies(lambda given: _is_same_system(given, rows)),
        (Follows(("sums",), lambda work: normal_rows(_own_sums(work, normal), count)),),
        (Replayed("count-forgotten", without_count),),
    )


def _error_question(found: FittedLineStep, left: Follows) -> Question:
    def own(work: Work) -> Vector:
        """The student's residuals, if most of them are these points' (up to their sign)."""
        r = rationals(work["residuals"])
        for right in (found.residuals, *all_that_follow(lambda: left.compute(work))):
            if 2 * sum(abs(a) == abs(b) for a, b in zip(r, right, strict=True)) > len(r):
                return r
        raise ValueError("these are other points' residuals")

    mistakes = (
        Replayed("absolute-values", lambda work: sum(map(abs, own(work)))),
        Replayed("mean-square", lambda work: dot(own(work), own(work)) / len(own(work))),
    )
    follows = (Follows(("residuals",), lambda work: dot(own(work), own(work))),)
    return Question("error", NumberKind(), found.error, 15, follows=follows, mistakes=mistakes)


def _own_sums(work: Work, normal: NormalEquationsStep) -> Vector:
    sums = rationals(work["sums"])
    if sum(a != b for a, b in zip(sums, normal.sums, strict=True)) > MOST_WRONG:
        raise ValueError("these are other points' sums")
    return sums


def _own_rows(work: Work, normal: NormalEquationsStep, count: int) -> Matrix:
    rows = tuple(rationals(row) for row in work["equations"])
    followed = all_that_follow(lambda: normal_rows(_own_sums(work, normal), count))
    for right in (normal.rows, *followed):
        pairs = zip(chain(*rows), chain(*right), strict=True)
        if _is_same_system(rows, right) or sum(a != b for a, b in pairs) <= MOST_WRONG:
            return rows
    raise ValueError("these are other points' equations")


def _is_same_system(given: Any, rows: Matrix) -> bool:
    """Each equation may be scaled, and they may come in either order."""
    return any(
        all(factor(own, row) is not None for own, row in zip(given, order, strict=True))
        for order in (rows, rows[::-1])
    )


FAMILY = Family(
    id="least-squares",
    title="Least-squares line",
    cases=("line",),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_points),
)
