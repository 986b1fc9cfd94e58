"""The questions on a dual program, with their carried errors and named mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import (
    Equal,
    Equivalent,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Recognised,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import NumberKind, ProgramKind, SubsetKind, VectorKind
from exopt.core.normal_form import normal_program
from exopt.core.numbers import Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import REVERSED, Constraint, Program, indexed
from exopt.solvers.lp_duality import broken_rows


@dataclass(frozen=True)
class DualRules:
    dual: Program


@dataclass(frozen=True)
class WeakDuality:
    x: Vector | None  # a feasible point of the primal
    points: Matrix  # proposed for the dual
    feasible: tuple[bool, ...]
    values: Vector


@dataclass(frozen=True)
class Details:
    dual: Program
    bounds: WeakDuality
    dual_status: str


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, details = problem.need_program(), solution.details
    dual, bounds = details.dual, details.bounds
    names = indexed("Y", len(bounds.points))

    def feasible_in(written: Program) -> frozenset[str]:
        return frozenset(
            n for n, y in zip(names, bounds.points, strict=True) if written.is_feasible(y)
        )

    def values_in(work: Work) -> Vector:
        return tuple(map(_own_dual(dual, work).value, bounds.points))

    def unchecked(_: Work, given: frozenset[str]) -> Facts:
        wrong = sorted(given - feasible_in(dual))
        y = bounds.points[names.index(wrong[0])] if wrong else None
        return {"name": wrong[0], "y": y, "row": broken_rows(dual, y)[0]} if y else None

    # Any two programs without a feasible point would be equivalent.
    check = Equal() if details.dual_status == "infeasible" else Equivalent()
    follows = (Follows(("dual",), lambda work: feasible_in(_own_dual(dual, work))),)
    mistakes = (Recognised("dual-point-infeasible", unchecked),)
    return [
        Question("dual", ProgramKind(dual.variables), dual, 54, check, (), _slips(program, dual)),
        Question("feasible", SubsetKind(names), feasible_in(dual), 10, Equal(), follows, mistakes),
        Question(
            "values",
            VectorKind(names),
            bounds.values,
            14,
            Equal(),
            (Follows(("dual",), values_in),),
        ),
        *_bounds(program, bounds),
    ]


def _own_dual(dual: Program, work: Work) -> Program:
    """The student's dual, provided that its objective is made of this program's numbers."""
    own: Program = work["dual"]
    if own.variables != dual.variables or sum(v not in (*dual.c, *dual.b) for v in own.c) > 1:
        raise ValueError("this is the dual of another program")
    return own


def _bounds(program: Program, bounds: WeakDuality) -> list[Question]:
    best = min if program.sense == "max" else max
    admitted = [v for v, holds in zip(bounds.values, bounds.feasible, strict=True) if holds]
    by_dual, by_primal = (
        best(admitted, default=None),
        None if bounds.x is None else program.value(bounds.x),
    )

    def own(source: str, work: Work) -> Fraction:
        values = work["values"] if source == "values" else bounds.values
        if (
            sum(a != b for a, b in zip(values, bounds.values, strict=True)) > 1
            and "dual" not in work
        ):
            raise ValueError("these are not the values of these points")
        chosen = work.get("feasible") or {f"Y{k}" for k, ok in enumerate(bounds.feasible, 1) if ok}
        return best(Fraction(values[int(name[1:]) - 1]) for name in chosen)

    def wrong(name: str, value: Any, right: Any) -> list[Mistake]:
        return [Predictable(name, value)] if value is not None and value != right else []

    follows = (
        Follows(("feasible", "values"), partial(own, "values")),
        Follows(("feasible",), partial(own, "feasible")),
    )
    slips = wrong("bound-sides-swapped", by_primal, by_dual) + wrong(
        "infeasible-bound", best(bounds.values), by_dual
    )
    near = Question(
        "lower",
        NumberKind(),
        by_primal,
        8,
        mistakes=tuple(wrong("bound-sides-swapped", by_dual, by_primal)),
    )
    far = Question("upper", NumberKind(), by_dual, 14, Equal(), follows, tuple(slips))
    lower, upper = (near, far) if program.sense == "max" else (far, near)
    # Equal weights, or they would tell which bound the dual gives.
    return [
        replace(lower, id="lower", kind=NumberKind("lower"), points=11),
        replace(upper, id="upper", kind=NumberKind("upper"), points=11),
    ]


def _slips(program: Program, dual: Program) -> tuple[Mistake, ...]:
    def written(c: Vector, A: Matrix, b: Vector) -> Program:
        return Program.linear(dual.sense, c, A, b, dual.relations, dual.signs, dual.variables)

    turned = tuple(replace(row, relation=REVERSED[row.relation]) for row in dual.constraints)
    wrong = [
        ("dual-same-sense", replace(dual, sense=program.sense)),
        ("dual-relations-reversed", replace(dual, constraints=turned)),
    ]
    if len(program.b) == len(program.c):
        wrong.append(("not-transposed", written(dual.c, program.A, dual.b)))
        wrong.append(("b-and-c-swapped", written(dual.b, dual.A, dual.c)))
    known = (Predictable(name, p) for name, p in wrong if normal_program(p) != normal_program(dual))
    return (
        *known,
        Recognised("dual-relation", partial(_wrong_relation, dual)),
        Recognised("dual-variable-sign", partial(_wrong_sign, dual)),
    )


def _oriented(row: Constraint, lhs: Polynomial, rhs: Fraction) -> str | None:
    """The relation of a row that has these two sides, written either way round."""
    if (row.lhs, row.rhs) == (lhs, rhs):
        return row.relation
    return REVERSED[row.relation] if (row.lhs, row.rhs) == (-lhs, -rhs) else None


def _wrong_relation(dual: Program, _: Work, given: Program) -> Facts:
    for column, row in enumerate(dual.constraints):
        relations = {_oriented(own, row.lhs, row.rhs) for own in given.constraints} - {None}
        if len(relations) == 1 and row.relation not in relations:
            return {"column": column, "relation": relations.pop()}
    return None


def _wrong_sign(dual: Program, _: Work, given: Program) -> Facts:
    signs = dict(zip(given.variables, given.signs, strict=True))
    if given.objective != dual.objective:
        return None
    differing = (i for i, name in enumerate(dual.variables) if signs.get(name) != dual.signs[i])
    return next(({"row": i, "sign": signs.get(dual.variables[i], "free")} for i in differing), None)
