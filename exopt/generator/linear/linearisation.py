"""A problem with maxima or absolute values, rewritten as a linear program and then solved."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from exopt.core.checks import Check, Equal, Equivalent, Follows, Predictable, Satisfies, Work
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import NumberKind, ProgramKind, VectorKind
from exopt.core.numbers import Vector, is_small
from exopt.core.piecewise import FORMS, Piecewise, piecewise
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.problem_text import table_problem
from exopt.core.program import Program, Sign
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.linear.model_mistakes import Slips, model_mistakes, slip
from exopt.generator.seeding import Random
from exopt.solvers.certificates.affine_minorant import ConstantMinorant
from exopt.solvers.linear_algebra import rank
from exopt.solvers.linearisation import AuxiliaryVariable, Corner, corners, linearise, with_signs
from exopt.solvers.lp import solve_lp

Table = dict[str, Any] | None
_DENOMINATOR, _NUMERATOR = 4, 30
_CORNER_DENOMINATOR = 10  # of the other vertices, which the student compares


@dataclass(frozen=True)
class Details:
    function: Piecewise
    program: Program
    unique: bool  # proved so: the rows that the dual solution forces leave a single point

    @cached_property
    def corners(self) -> tuple[Corner, ...]:
        return corners(self.function)


def _through(rng: Random, rows: int, unknowns: int) -> tuple[planting.Rows, list[int]]:
    """Distinct rows, and their values at a planted point."""
    A = [[rng.nonzero(-3, 3) for _ in range(unknowns)] for _ in range(rows)]
    return A, planting.times(A, rng.integers(-3, 4, unknowns))


def _max_affine(rng: Random, rows: int, unknowns: int) -> Table:
    A, reached = _through(rng, rows, unknowns)
    level = rng.nonzero(-5, 5)
    drops = rng.shuffled([*[0] * (unknowns + 1), *rng.integers(1, 4, rows - unknowns - 1)])
    b = [level - value - drop for value, drop in zip(reached, drops, strict=True)]
    return {"A": A, "b": b} if len(set(map(tuple, A))) == rows else None


def _absolute_value(rng: Random, rows: int, unknowns: int) -> Table:
    if unknowns == 1:
        A, b = [[rng.choice((1, 1, 2))] for _ in range(rows)], rng.sample(range(-6, 9), rows)
        distinct = len({Fraction(v, a) for (a,), v in zip(A, b, strict=True)}) == rows
    else:
        A, b = _through(rng, rows, unknowns)
        A, b[0] = [[abs(row[0]), *row[1:]] for row in A], b[0] + rng.nonzero(-4, 4)
        distinct = planting.has_distinct_rows(A)
    return {"A": A, "b": b, "weights": rng.integers(1, 4, rows)} if distinct else None


def _regression(rng: Random, rows: int, unknowns: int) -> Table:
    slope, intercept = rng.nonzero(-2, 2), rng.integer(0, 5)
    xs = sorted(rng.sample(range(-1, 6), rows))
    return {"points": [[x, slope * x + intercept + rng.integer(-2, 2)] for x in xs]}


def _basis_pursuit(rng: Random, rows: int, unknowns: int) -> Table:
    A = [[rng.nonzero(-3, 4) for _ in range(unknowns)] for _ in range(rows)]
    x = [v * rng.choice((1, -1)) for v in planting.sparse(rng, unknowns, rows, 4)]
    return {"A": A, "b": planting.times(A, x)} if planting.has_distinct_rows(A) else None


def _dantzig_selector(rng: Random, rows: int, unknowns: int) -> Table:
    A = planting.random_rows(rng, rows, unknowns, (-1, 0, 1, 1, 2))
    b = [value + rng.integer(-1, 1) for value in planting.times(A, rng.integers(-4, 5, unknowns))]
    return {"A": A, "b": b, "bound": rng.integer(1, 4)} if planting.has_distinct_rows(A) else None


def _hinge_loss(rng: Random, rows: int, unknowns: int) -> Table:
    if unknowns == 2:
        points = [[x] for x in sorted(rng.sample(range(-4, 6), rows))]
    else:
        points = [list(divmod(cell, 4)) for cell in sorted(rng.sample(range(16), rows))]
    # Two groups, then one point on the wrong side: no line separates them, and the loss is not 0.
    side, cut = rng.choice((1, -1)), rng.integer(rows // 2, (rows + 1) // 2)
    labels = [-side] * cut + [side] * (rows - cut)
    labels[cut - 1], labels[cut] = labels[cut], labels[cut - 1]
    return {"points": [[*point, label] for point, label in zip(points, labels, strict=True)]}


# By case: how to draw its table, then its rows and unknowns at each level.
_DRAWS: Mapping[str, tuple[Callable[[Random, int, int], Table], Sequence[tuple[int, int]]]] = {
    "max-affine": (_max_affine, ((3, 1), (4, 1), (4, 2))),
    "absolute-value": (_absolute_value, ((2, 1), (3, 1), (3, 2))),
    "l1-regression": (_regression, ((3, 2), (4, 2), (5, 2))),
    "linf-regression": (_regression, ((3, 2), (4, 2), (5, 2))),
    "basis-pursuit": (_basis_pursuit, ((1, 3), (2, 3), (2, 4))),
    "dantzig-selector": (_dantzig_selector, ((2, 2), (3, 2), (4, 2))),
    "hinge-loss": (_hinge_loss, ((4, 2), (5, 2), (5, 3))),
}


def signature(settings: Settings) -> dict[str, Any]:
    rows, unknowns = _DRAWS[settings.case or FORMS[0]][1][settings.level - 1]
    return {"rows": rows, "unknowns": unknowns, "denominator": _DENOMINATOR, "unique": True}


def draw(rng: Random, settings: Settings) -> Problem | None:
    form, size = settings.case or FORMS[0], signature(settings)
    table = _DRAWS[form][0](rng, size["rows"], size["unknowns"])
    if table is None:
        return None
    problem = table_problem({"form": form, **table})
    return problem if form != "max-affine" or _is_bounded(problem) else None


def _is_bounded(problem: Problem) -> bool:
    return solve_lp(linearise(piecewise(problem))[1]).status == "optimal"


def solve(problem: Problem, settings: Settings) -> Solution:
    function = piecewise(problem)
    steps, program = linearise(function)
    found = solve_lp(program)
    if found.x is None or found.duals is None:
        raise InputError(
            f"this problem has no minimum (its linear program is {found.status}); change its data"
        )
    x = tuple(found.x[name] for name in function.variables)
    rows = zip(program.A, program.relations, found.duals, strict=True)
    forced = [a for a, relation, y in rows if y or relation == "="]
    details = Details(function, with_signs(program), rank(forced) == len(program.variables))
    certificate = ConstantMinorant(x, found.duals)
    return Solution("optimal", steps, certificate, found.value, function.point(x), details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    x = tuple((solution.x or {}).values())
    slopes = x[:-1] if solution.details.function.form == "hinge-loss" else x
    return (
        solution.details.unique
        and bool(solution.value)
        and any(slopes)
        and is_small((*x, Fraction(solution.value or 0)), _DENOMINATOR, _NUMERATOR)
        and all(is_small(c.x, _CORNER_DENOMINATOR, 60) for c in solution.details.corners)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    function, key = solution.details.function, solution.details.program
    x = tuple((solution.x or {}).values())

    def is_optimal(point: Vector) -> bool:
        return bool(function.admits(point) and function.value(point) == solution.value)

    def own_optimum(work: Work) -> Vector:
        return tuple(_optimum(work)[name] for name in function.variables)

    def own_value(work: Work) -> Fraction:
        return Fraction(work["model"].objective.at(_optimum(work)))

    check: Check = Equal() if solution.details.unique else Satisfies(is_optimal)
    slips = (slip("one-side-only", partial(_one_side, solution.steps), key), *model_mistakes(key))
    if any(term.weight != 1 for term in function.terms):
        plain = Polynomial.linear([1] * len(function.terms), (s.name for s in solution.steps))
        slips += (Predictable("weights-forgotten", replace(key, objective=plain)),)
    from_model = (Follows(("model",), own_optimum),)
    values = (Follows(("model",), own_value), Follows(("x",), lambda w: function.value(w["x"])))
    return [
        Question("model", ProgramKind(key.variables), key, 60, Equivalent(), mistakes=slips),
        Question("x", VectorKind(function.variables), x, 25, check, from_model),
        Question("z", NumberKind(), solution.value, 15, follows=values),
    ]


def _optimum(work: Work) -> Mapping[str, Fraction]:
    x = solve_lp(work["model"].relaxation()).x
    if x is None or not any(x.values()):
        raise ValueError("the student's program leaves nothing to solve")
    return x


def _one_side(steps: Sequence[AuxiliaryVariable], key: Program) -> Slips:
    """|u| ≤ t written as u ≤ t alone, or as −u ≤ t alone."""
    for side in (1, 0):
        lost = [
            row
            for step in steps
            for at, (row, piece) in enumerate(zip(step.rows, step.term.pieces, strict=True))
            if at % 2 == side and -piece in step.term.pieces
        ]
        if lost:
            rows = tuple(row for row in key.constraints if row not in lost)
            names = {step.name for step in steps}
            signed: tuple[Sign, ...] = tuple(
                ">=0" if name in names else "free" for name in key.variables
            )
            for signs in (key.signs, signed):
                yield replace(key, constraints=rows, signs=signs), {"row": lost[0]}


def misfit(problem: Problem) -> str | None:
    if re.search(r"\||abs", str(problem.data.get("function", ""))):
        return None
    if problem.program is not None or not {"A", "points"} & set(problem.data):
        return 'it needs a table, such as form = "l1-regression" and points = [[0, 1], [1, 3]]'
    return None


FAMILY = Family(
    id="linearisation",
    title="Linearising maxima and absolute values",
    cases=FORMS,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
)
