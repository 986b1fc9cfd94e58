"""The questions of `gauss`. Any legal pivot is right, and so is any order of the rows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

from exopt.core.checks import (
    Check,
    Equal,
    Follows,
    Predictable,
    Process,
    Recognised,
    Rule,
    Satisfies,
    Trail,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, Field, MatrixKind, NumberKind, StepsKind, VectorKind
from exopt.core.numbers import Matrix, Vector, dot
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.solvers.gauss import Place, Reduction, read_matrix
from exopt.solvers.linear_algebra import eliminate, moved, primitive, scaled
from exopt.solvers.real_roots import tidy


def followed(start: Reduction, steps: Sequence[Work]) -> Reduction:
    """Where these matrices lead, each being taken for the legal pivot that it is nearest to."""
    current = start
    for step in steps:
        rows = _rational(step["matrix"])
        nearest = current.pivoted(_pivot_made(current, rows))
        pivots = nearest.pivots
        if sorted(nearest.rows) == sorted(rows):
            pivots = tuple((rows.index(nearest.rows[i]), j) for i, j in pivots)
        current = Reduction(rows, start.width, pivots)
    return current


def _pivot_made(current: Reduction, rows: Matrix) -> Place:
    distances = {p: _distance(eliminate(current.rows, *p), rows) for p in current.legal()}
    nearest = min(distances, key=distances.__getitem__)
    if distances[nearest] <= 0:
        return nearest
    for place in distances:
        if any(wrong(current.rows, place) == rows for wrong in WRONG_PIVOTS.values()):
            return place
    # One slip in the pivot's row spoils a column; other data spoil most of the matrix.
    if distances[nearest] > max(len(rows), len(rows) * (len(rows[0]) - 1) // 2):
        raise ValueError("this matrix does not come from the one before")
    return nearest


def _rational(rows: Any) -> Matrix:
    if rows is None or not all(isinstance(entry, Fraction) for entry in chain(*rows)):
        raise ValueError("not a matrix of fractions")
    return tuple(map(tuple, rows))


def _distance(left: Matrix, right: Matrix) -> int:
    if sorted(left) == sorted(right):
        return -1 if left == right else 0
    return sum(a != b for a, b in zip(chain(*left), chain(*right), strict=True))


def _undivided(M: Matrix, place: Place) -> Matrix:
    return tuple(M[i] if i == place[0] else row for i, row in enumerate(eliminate(M, *place)))


def _sign_flipped(M: Matrix, place: Place) -> Matrix:
    """The rows are added instead, and the zeros of the pivot's column written all the same."""
    (r, c), right = place, eliminate(M, *place)
    wrong = [right[r] if i == r else moved(row, row[c], right[r]) for i, row in enumerate(M)]
    return tuple((*w[:c], row[c], *w[c + 1 :]) for w, row in zip(wrong, right, strict=True))


def _stale_side(M: Matrix, place: Place) -> Matrix:
    return tuple((*new[:-1], old[-1]) for new, old in zip(eliminate(M, *place), M, strict=True))


def _below_only(M: Matrix, place: Place) -> Matrix:
    return (*M[: place[0]], *eliminate(M, *place)[place[0] :])


WRONG_PIVOTS: dict[str, Callable[[Matrix, Place], Matrix]] = {
    "row-not-divided": _undivided,
    "operation-sign": _sign_flipped,
    "last-column-kept": _stale_side,
    "rows-above-kept": _below_only,
}


def _matrices_question(start: Reduction, solution: Solution, columns: tuple[str, ...]) -> Question:
    def results(trail: Trail) -> list[Matrix]:
        current = followed(start, trail.earlier)
        return [current.pivoted(place).rows for place in current.legal()]

    def is_reordered(trail: Trail, given: Any) -> bool:
        return sorted(_rational(given)) in [sorted(rows) for rows in results(trail)]

    def finished(steps: tuple[Work, ...]) -> bool:
        return not followed(start, steps).legal()

    def recognised(name: str) -> Recognised:
        def explain(trail: Trail, given: Any) -> dict[str, Any] | None:
            current = followed(start, trail.earlier)
            for i, j in current.legal():
                if WRONG_PIVOTS[name](current.rows, (i, j)) == given:
                    return {"row": i + 1, "pivot": current.rows[i][j]}
            return None

        return Recognised(name, explain)

    rule = Rule(results, is_reordered, tuple(map(recognised, WRONG_PIVOTS)))
    kind = StepsKind((Field("matrix", MatrixKind(indexed("L", len(start.rows)), columns)),))
    answer = tuple({"matrix": step.after} for step in solution.steps)
    return Question("matrices", kind, answer, 60, Process({"matrix": rule}, finished))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    start, end = read_matrix(problem), solution.details

    def from_last(read: Callable[[Reduction], Any]) -> tuple[Follows]:
        return (Follows(("matrices",), lambda work: read(followed(start, work["matrices"]))),)

    names = problem.program.variables if problem.program else indexed("C", start.width)
    direction = _direction_question(start, end, names, from_last)
    if problem.program is None:
        counted = from_last(lambda last: Fraction(len(last.pivots)))
        rank = Question("rank", NumberKind(), Fraction(len(end.pivots)), 25, follows=counted)
        return [_matrices_question(start, solution, names), rank, direction]
    matrices = _matrices_question(start, solution, (*names, "right-side"))
    x = _solution_question(start, end, names, from_last(lambda last: last.solution))
    if settings.cases == ("unique",):
        return [matrices, replace(x, points=40)]
    slips = {
        "many": (Predictable("zero-row-absurd", "infeasible"),),
        "infeasible": (Predictable("absurd-row-dropped", "many"),),
    }.get(end.status, ())
    kind, read = ChoiceKind(("unique", "infeasible", "many")), from_last(lambda last: last.status)
    status = Question("status", kind, end.status, 10, follows=read, mistakes=slips)
    return [matrices, status, x, direction]


def _solution_question(
    start: Reduction, end: Reduction, names: tuple[str, ...], follows: tuple[Follows]
) -> Question:
    def failing(work: Work, x: Any) -> dict[str, Any] | None:
        for number, row in enumerate(start.rows, 1):
            if (left := tidy(dot(row[:-1], x))) != row[-1]:
                return {"row": number, "left": left, "right": row[-1]}
        return None

    check: Check = Satisfies(lambda x: not failing({}, x)) if end.status == "many" else Equal()
    mistakes = (Recognised("equation-fails", failing),)
    return Question("x", VectorKind(names), end.solution, 15, check, follows, mistakes)


def _direction_question(
    start: Reduction,
    end: Reduction,
    names: tuple[str, ...],
    from_last: Callable[[Callable[[Reduction], Any]], tuple[Follows]],
) -> Question:
    def is_direction(v: Any) -> bool:
        return any(v) and not any(tidy(dot(row[: start.width], v)) for row in start.rows)

    def first(last: Reduction) -> Vector | None:
        return last.kernel[0] if last.kernel else None

    def whole(last: Reduction) -> Vector | None:
        return primitive(last.kernel[0]) if last.kernel else None

    if not end.kernel:
        follows = (*from_last(first), *from_last(whole))
        return Question("direction", VectorKind(names), None, 15, follows=follows)
    v, free = end.kernel[0], end.free[0]
    unsigned = tuple(
        a if j == free else b for j, (a, b) in enumerate(zip(v, scaled(-1, v), strict=True))
    )
    return Question(
        "direction",
        VectorKind(names),
        v,
        15,
        Satisfies(is_direction),
        (*from_last(first), *from_last(whole)),
        () if is_direction(unsigned) else (Predictable("free-column-sign", unsigned),),
    )
