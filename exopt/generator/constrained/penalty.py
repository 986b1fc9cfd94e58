"""Penalty and barrier methods: the path x(r), its limit, and the multipliers that it reveals."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from exopt.core.checks import Follows, Work, predictable
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ExpressionKind, VectorKind
from exopt.core.numbers import Exact
from exopt.core.problem import Problem
from exopt.core.symbolic import as_sympy
from exopt.generator.constrained import planting as plant
from exopt.generator.constrained import questions as ask
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.solvers.lagrangian import Lagrangian, Values, continuous_misfit, convexity
from exopt.solvers.penalty import (
    METHODS,
    BarrierPath,
    ExteriorPath,
    R,
    cramer,
    limits,
    penalise,
    ratio,
    slack_root,
)

MOST_VARIABLES = 4
MOST_CONSTRAINTS = 5
MOST_OPERATIONS = 80  # in a student's formula, for its limit to be followed


@dataclass(frozen=True)
class Shape:
    constraints: int
    active: int
    objective: str


SHAPES = {
    "exterior": (Shape(1, 1, "separable"), Shape(2, 1, "cross term"), Shape(2, 2, "separable")),
    "inverse-barrier": (
        Shape(2, 2, "linear, under bounds"),
        Shape(2, 2, "linear"),
        Shape(1, 1, "semi-definite"),
    ),
    "log-barrier": (Shape(2, 2, "linear"), Shape(1, 1, "separable"), Shape(1, 1, "cross term")),
}


def _shape(settings: Settings) -> Shape:
    return SHAPES[settings.case or "exterior"][settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    shape, x = _shape(settings), [rng.nonzero(-3, 4), rng.nonzero(-3, 4)]
    if (A := plant.normals(rng, 2, 2)) is None:
        return None
    determinant = abs(A[0][0] * A[1][1] - A[0][1] * A[1][0])
    Q = plant.hessian(rng, 2, shape.objective == "cross term")
    if shape.objective == "linear, under bounds":
        A = [[rng.nonzero(-1, 1), 0], [0, rng.nonzero(-1, 1)]]
    elif determinant > 3:
        return None
    if shape.objective.startswith("linear"):
        Q = [[0, 0], [0, 0]]
    elif shape.objective == "semi-definite":
        Q = [[2 * a * b for b in A[1]] for a in A[1]]
    # Squares keep √(r/λ) simple, and even numbers the factor 2 of a squared penalty.
    values = {"exterior": (2, 4, 6), "inverse-barrier": (1, 4, 9), "log-barrier": (1, 2, 3, 4)}
    method = settings.case or "exterior"
    prices = [rng.choice(values[method]) * (i < shape.active) for i in range(shape.constraints)]
    A = A[: shape.constraints]
    f = plant.quadratic(Q, x, [-entry for entry in plant.combined(prices, A)])
    if not plant.all_small(f.terms.values(), 1, 24):
        return None
    functions = [
        plant.through(a, x, 0 if p else rng.integer(2, 6)) for a, p in zip(A, prices, strict=True)
    ]
    program = plant.posed(settings, f, map(plant.constraint, rng.shuffled(functions)))
    return Problem(program, {"penalty": method})


def solve(problem: Problem, settings: Settings) -> Solution:
    method = problem.word("penalty", METHODS)
    return penalise(problem.need_program(), method, settings.notation.lagrangian)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    step = solution.steps[0]
    if isinstance(step, ExteriorPath):
        # The same zone for every r, and a path that moves in both coordinates.
        return step.always and all(entry.free_symbols for entry in step.path)
    numbers = (c for p in (*step.x, *step.prices) for c in p.terms.values())
    return plant.all_small(numbers, 9, 12) and all(p.degree for p in step.x)


def _gradient(L: Lagrangian, method: str, side: int = 1) -> Values:
    """That of a barrier function; `side` −1 gives the barrier the wrong sign."""
    slacks = [as_sympy(-row.function) for row in L.rows]
    prices = [side * as_sympy(R) / s ** (2 if method == "inverse-barrier" else 1) for s in slacks]
    return tuple(
        as_sympy(L.minimised.derivative(name))
        + sum(
            as_sympy(row.function.derivative(name)) * p
            for row, p in zip(L.rows, prices, strict=True)
        )
        for name in L.names
    )


def _estimates(L: Lagrangian, method: str, rows: Sequence[int], path: Values) -> Values:
    r, point = as_sympy(R), L.program.point(map(as_sympy, path))
    levels = [as_sympy(row.function.at(point)) for row in L.rows]
    if method == "exterior":
        return tuple(2 * L.way * r * g * int(i in rows) for i, g in enumerate(levels))
    if any(not g for g in levels):
        raise ZeroDivisionError("the path runs along a constraint")
    return tuple(L.way * r / (g**2 if method == "inverse-barrier" else -g) for g in levels)


def _formulas(work: Work, name: str) -> Values:
    found = tuple(map(as_sympy, ask.filled(work[name])))
    if any(entry.count_ops() > MOST_OPERATIONS for entry in found):
        raise ValueError("too long a formula to follow")
    return found


def _path_questions(L: Lagrangian, method: str, step: Any) -> list[Question]:
    wrong_path, wrong_estimates = {}, {"multiplier-sign": ask.opposite(step.estimates)}
    if isinstance(step, BarrierPath):
        rows: Sequence[int] = ()
        gradient, wrong = _gradient(L, method), {"barrier-sign": _gradient(L, method, -1)}
        inverse, pairs = method == "inverse-barrier", zip(step.prices, step.slacks, strict=True)
        other = {s: slack_root(price, s, inverse, -1) for price, s in pairs}
        wrong_path["other-root"] = tuple(as_sympy(p.at(other)) for p in step.x)
    else:
        rows, gradient = step.penalised, step.equations
        wrong = {"square-not-derived": tuple(p.substitute({"r": R / 2}) for p in gradient)}
        wrong_estimates["factor-two"] = tuple(entry / 2 for entry in step.estimates)
    in_r, in_both = ExpressionKind(("r",), ("r",)), ExpressionKind((*L.names, "r"), ("r",))
    own = Follows(("path",), lambda work: _estimates(L, method, rows, _formulas(work, "path")))
    solved = Follows(("gradient",), lambda work: _own_path(L, work))
    asked = (
        ("gradient", VectorKind(L.names, in_both), gradient, 24, (), wrong),
        ("path", VectorKind(L.names, in_r), step.path, 34, (solved,), wrong_path),
        ("estimates", VectorKind(L.multipliers, in_r), step.estimates, 16, (own,), wrong_estimates),
    )
    return [
        Question(name, kind, answer, points, follows=follows, mistakes=predictable(answer, bad))
        for name, kind, answer, points, follows, bad in asked
    ]


def _own_path(L: Lagrangian, work: Work) -> Values:
    """The zero of a student's own gradient, if it is affine in x and keeps r."""
    equations = ask.polynomials(work["gradient"], 2)
    if not any("r" in p.variables for p in equations):
        raise ValueError("the penalty has been left out")
    tops, bottom = cramer(equations, L.names)
    if not bottom or any(set(p.variables) - {"r"} for p in (*tops, bottom)):
        raise ValueError("the student's system is not a regular affine one")
    return tuple(ratio(top, bottom) for top in tops)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    L, method, x = solution.details.lagrangian, solution.details.method, ask.point_of(solution)

    def limit_of(name: str) -> Follows:
        return Follows((name,), lambda work: limits(_formulas(work, name), method))

    wrong: dict[str, Exact] = {}
    if method == "exterior":
        with suppress(ValueError):
            wrong["wrong-limit"] = limits(solution.steps[0].path, "barrier")
    point = Question(
        "x",
        VectorKind(L.names),
        x,
        10,
        follows=(limit_of("path"),),
        mistakes=predictable(x, wrong),
    )
    return ask.weighted(
        [
            *_path_questions(L, method, solution.steps[0]),
            point,
            ask.multipliers_question(L, solution, 10, limit_of("estimates")),
            ask.value_question(L, solution, 6),
        ]
    )


def misfit(problem: Problem) -> str | None:
    if reason := continuous_misfit(problem.program):
        return reason
    L = Lagrangian.of(problem.need_program())
    if not L.rows or not L.program.has_linear_constraints or convexity(L) is None:
        return (
            "x(r) has a formula only for a convex quadratic or linear objective (concave, to "
            "maximise) under linear constraints"
        )
    if len(L.names) > MOST_VARIABLES or len(L.rows) > MOST_CONSTRAINTS:
        return (
            f"it has over {MOST_VARIABLES} variables or {MOST_CONSTRAINTS} constraints; use 'kkt'"
        )
    if "r" in L.names:
        return "'r' is the name of the penalty's parameter; rename that variable"
    if L.equalities and problem.word("penalty", METHODS) != "exterior":
        return 'an equality leaves a barrier no interior; use @penalty = "exterior"'
    return None


FAMILY = Family(
    id="penalty",
    title="Penalty and barrier methods",
    cases=METHODS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=lambda settings: {"variables": 2, **asdict(_shape(settings))},
    misfit=misfit,
    options={"sense": plant.SENSE},
)
