"""The questions on a linear system: its rows, their weighted sum, and one proof or the other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Predictable,
    Proportional,
    Recognised,
    Satisfies,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, ExpressionKind, MatrixKind, VectorKind
from exopt.core.numbers import ZERO, Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program, indexed
from exopt.solvers import farkas
from exopt.solvers.certificates.farkas import SystemPoint, SystemWeights
from exopt.solvers.farkas import UpperRow
from exopt.solvers.linear_algebra import transpose

RIGHT_SIDE = "rhs"


@dataclass(frozen=True)
class Details:
    rows: tuple[UpperRow, ...]
    names: tuple[str, ...]  # of the weights
    claim: UpperRow | None
    best: UpperRow | None  # the absurd sum, or the tightest one that has the claim's left side


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, details = problem.need_program(), solution.details
    return [
        _rows(program, details),
        _sum(program, details),
        _status(solution),
        _weights(problem, solution),
        _point(problem, solution),
    ]


def _table(rows: Sequence[UpperRow]) -> Matrix:
    return tuple((*row.a, row.b) for row in rows)


def _rows(program: Program, details: Details) -> Question:
    answer, written = _table(details.rows), program.rows_and_signs()
    wrong = {
        "row-not-turned": tuple((*r.lhs.coefficients(program.variables), r.rhs) for r in written),
        "right-side-not-turned": tuple(
            (*r.a, w.rhs) for r, w in zip(details.rows, written, strict=True)
        ),
    }
    mistakes = predictable(answer, wrong)
    kind = MatrixKind(indexed("", len(answer)), (*program.variables, RIGHT_SIDE))
    return Question("rows", kind, answer, 20, mistakes=mistakes)


def _own_rows(details: Details, work: Work) -> list[UpperRow]:
    """The student's rows, provided that they are this system's but for signs and two slips."""
    own = work["rows"]
    pairs = (zip(*lines, strict=True) for lines in zip(own, _table(details.rows), strict=True))
    if sum(abs(a) != abs(b) for line in pairs for a, b in line) > 2:
        raise ValueError("this is another system")
    return [
        replace(row, a=tuple(line[:-1]), b=line[-1])
        for row, line in zip(details.rows, own, strict=True)
    ]


def _sum(program: Program, details: Details) -> Question:
    def columns(rows: Sequence[UpperRow]) -> tuple[Polynomial, ...]:
        return tuple(Polynomial.linear(line, details.names) for line in transpose(_table(rows)))

    kind = VectorKind((*program.variables, RIGHT_SIDE), ExpressionKind(details.names))
    follows = (Follows(("rows",), lambda work: columns(_own_rows(details, work))),)
    return Question("sum", kind, columns(details.rows), 30, follows=follows)


def _status(solution: Solution) -> Question:
    """The options are the same for a system as for an implication, which a class may mix."""
    details: Details = solution.details
    holds = solution.status in ("feasible", "implied")
    closed = [replace(row, relation="<=") if row.relation == "<" else row for row in details.rows]
    by_strictness = solution.status == "infeasible" and closed != list(details.rows)
    trapped = by_strictness and farkas.refute(closed) is None
    mistakes = (Predictable("strict-as-weak", "yes"),) if trapped else ()
    kind = ChoiceKind(("yes", "no"), None if details.claim else "feasible")
    return Question("status", kind, "yes" if holds else "no", 10, mistakes=mistakes)


def _weights(problem: Problem, solution: Solution) -> Question:
    details: Details = solution.details
    mistakes = tuple(
        Recognised(name, partial(explain, details))
        for name, explain in (
            ("negative-weight", _negative),
            ("unknowns-remain", _remaining),
            ("sum-proves-nothing", _harmless),
        )
    )
    kind, follows = VectorKind(details.names), (Follows(("rows",), partial(_own_weights, details)),)
    if solution.x is not None:
        return Question("weights", kind, None, 20, Equal(), follows, mistakes)
    equations, proof = solution.steps
    check: Check = Satisfies(lambda y: SystemWeights(y).holds(problem))
    if not equations.free:
        check = Equal()
    elif details.claim is None and len(equations.free) == 1:
        check = Proportional()
    return Question("weights", kind, proof.weights, 20, check, follows, mistakes)


def _own_weights(details: Details, work: Work) -> Vector:
    rows, claim = _own_rows(details, work), details.claim
    y = farkas.refute(rows)
    if claim is not None:
        y = None if y else farkas.best_bound(rows, claim.a)
    if y is None or (claim is not None and farkas.weighted_sum(rows, y).b > claim.b):
        raise ValueError("the student's rows have no such weights")
    return y


def _negative(details: Details, _: Work, y: Vector | None) -> Facts:
    signed = zip(details.names, y or (), details.rows, strict=False)
    return next(
        ({"name": n, "weight": v} for n, v, row in signed if v < 0 and row.relation != "="), None
    )


def _remaining(details: Details, _: Work, y: Vector | None) -> Facts:
    if y is None:
        return None
    total = farkas.weighted_sum(details.rows, y)
    wanted = details.claim.a if details.claim else (ZERO,) * len(total.a)
    return {"total": total} if total.a != wanted else None


def _harmless(details: Details, _: Work, y: Vector | None) -> Facts:
    return None if y is None else {"total": farkas.weighted_sum(details.rows, y)}


def _point(problem: Problem, solution: Solution) -> Question:
    program = problem.need_program()

    def broken(on_border: bool, _: Work, x: Vector | None) -> Facts:
        for index, row in enumerate(program.rows_and_signs() if x else ()):
            point = program.point(x or ())
            left: Fraction = row.lhs.at(point)
            if not row.holds(point) and (left == row.rhs) == on_border:
                return {"index": index, "row": row, "left": left}
        return None

    def obeys(_: Work, x: Vector | None) -> Facts:
        return {"left": program.value(x)} if x and solution.details.claim else None

    mistakes = (
        Recognised("row-broken", partial(broken, False)),
        Recognised("on-strict-border", partial(broken, True)),
        Recognised("no-counter-example", obeys),
    )
    kind = VectorKind(program.variables)
    if solution.x is None:
        return Question("x", kind, None, 20, mistakes=mistakes)
    check = Satisfies(lambda x: SystemPoint(x).holds(problem))
    return Question("x", kind, tuple(solution.x.values()), 20, check, (), mistakes)
