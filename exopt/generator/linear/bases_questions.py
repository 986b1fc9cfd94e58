"""The questions on basic solutions, with their carried errors and named mistakes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exopt.core.checks import (
    Equal,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Recognised,
    Satisfies,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import MatrixKind, NumberKind, SubsetKind, VectorKind
from exopt.core.numbers import ZERO, Matrix, Vector, dot
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.solvers.bases import BasicSolution, SlackForm, basic_solutions

Choices = Sequence[BasicSolution]


@dataclass(frozen=True)
class Details:
    form: SlackForm
    choices: tuple[BasicSolution, ...]
    best: tuple[int, ...]  # the feasible bases of best value


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: Details = solution.details
    kind = SubsetKind(indexed("B", len(details.choices)))

    def subset(
        name: str, test: Callable[[BasicSolution], bool], points: int, *mistakes: Any
    ) -> Question:
        follows = (Follows(("solutions",), lambda work: _those(_own(details, work), test)),)
        return Question(
            name, kind, _those(details.choices, test), points, Equal(), follows, mistakes
        )

    feasible_traps = (
        Recognised("negative-slack", partial(_negative_slack, details)),
        Recognised("zero-refused", partial(_zero_refused, details)),
    )
    return [
        Question("singular", kind, _those(details.choices, lambda c: c.values is None), 4),
        _solutions(details),
        subset("feasible", lambda c: c.feasible, 14, *feasible_traps),
        subset(
            "degenerate",
            lambda c: c.degenerate,
            8,
            Recognised("non-basic-zero", partial(_non_basic_zero, details)),
        ),
        *_best(details),
    ]


def _those(choices: Choices, test: Callable[[BasicSolution], bool]) -> frozenset[str]:
    return frozenset(f"B{k}" for k, choice in enumerate(choices, 1) if test(choice))


def _named(details: Details, names: Iterable[str]) -> list[tuple[int, BasicSolution]]:
    return [(k, details.choices[k]) for k in sorted(int(name[1:]) - 1 for name in names)]


def _table(form: SlackForm, choices: Choices) -> Matrix:
    return tuple(choice.values or (ZERO,) * len(form.columns) for choice in choices)


def _solutions(details: Details) -> Question:
    form, size = details.form, len(details.form.program.variables)
    answer = _table(form, details.choices)
    added = replace(form, A=tuple((*row[:size], *map(abs, row[size:])) for row in form.A))
    surplus = _table(form, basic_solutions(added)) if added != form else answer

    def first_wrong(non_basic: bool, _: Work, given: Matrix) -> Facts:
        for index, (choice, row) in enumerate(zip(details.choices, given, strict=True)):
            strays = [j for j, value in enumerate(row) if value and j not in choice.basis]
            broken = [i for i, a in enumerate(form.A) if dot(a, row) != form.program.b[i]]
            if choice.values and non_basic and strays:
                return {"index": index, "name": form.columns[strays[0]], "value": row[strays[0]]}
            if choice.values and not non_basic and any(row) and broken:
                return {"index": index, "row": broken[0], "left": dot(form.A[broken[0]], row)}
        return None

    mistakes: tuple[Mistake, ...] = (
        *([Predictable("surplus-added", surplus)] if surplus != answer else []),
        Recognised("non-basic-not-zero", partial(first_wrong, True)),
        Recognised("equation-broken", partial(first_wrong, False)),
    )
    kind = MatrixKind(indexed("B", len(answer)), form.columns, blank_is_zero=True)
    return Question("solutions", kind, answer, 56, mistakes=mistakes)


def _own(details: Details, work: Work) -> list[BasicSolution]:
    """The student's table, provided that at least half of it is right."""
    form, rows = details.form, work["solutions"]
    right = _table(form, details.choices)
    if 2 * sum(tuple(a) == b for a, b in zip(rows, right, strict=True)) < len(right):
        raise ValueError("nothing follows from this table")
    own = []
    for choice, row in zip(details.choices, rows, strict=True):
        if not any(row) and any(form.program.b):
            own.append(BasicSolution(choice.basis, None))
        else:
            value = form.program.value(row[: len(form.program.variables)])
            degenerate = not all(row[j] for j in choice.basis)
            own.append(BasicSolution(choice.basis, tuple(row), min(row) >= 0, degenerate, value))
    return own


def _best(details: Details) -> list[Question]:
    program = details.form.program
    size, pick = len(program.variables), max if program.sense == "max" else min

    def best_points(choices: Iterable[BasicSolution]) -> list[Vector]:
        points = [choice.values[:size] for choice in choices if choice.values]
        top = pick(map(program.value, points), default=None)
        return list(dict.fromkeys(point for point in points if program.value(point) == top))

    def own_best(place: int, work: Work) -> Vector:
        return best_points(choice for choice in _own(details, work) if choice.feasible)[place]

    def own_value(work: Work) -> Any:
        return program.value(own_best(0, work))

    points = best_points(choice for choice in details.choices if choice.feasible)
    x = points[0] if points else None
    tempting = [point for point in best_points(details.choices) if point not in points]
    mistakes = tuple(Predictable("infeasible-best", point) for point in tempting[:1])
    check = Satisfies(points.__contains__, tuple(points[1:]), True) if points[1:] else Equal()
    follows = tuple(Follows(("solutions",), partial(own_best, place)) for place in (0, -1))
    z_follows = (
        Follows(("solutions",), own_value),
        Follows(("x",), lambda w: program.value(w["x"])),
    )
    return [
        Question("x", VectorKind(program.variables), x, 10, check, follows, mistakes),
        Question("z", NumberKind(), program.value(x) if x else None, 8, follows=z_follows),
    ]


def _negative_slack(details: Details, _: Work, given: frozenset[str]) -> Facts:
    size = len(details.form.program.variables)
    for index, choice in _named(details, given):
        if choice.values and min(choice.values[:size]) >= 0 and (least := min(choice.values)) < 0:
            name = details.form.columns[choice.values.index(least)]
            return {"index": index, "name": name, "value": least}
    return None


def _zero_refused(details: Details, _: Work, given: frozenset[str]) -> Facts:
    missed = _those(details.choices, lambda choice: choice.feasible) - given
    refused = [index for index, choice in _named(details, missed) if choice.degenerate]
    return {"index": refused[0]} if given and len(refused) == len(missed) > 0 else None


def _non_basic_zero(details: Details, _: Work, given: frozenset[str]) -> Facts:
    sound = (k for k, choice in _named(details, given) if choice.values and not choice.degenerate)
    return next(({"index": index} for index in sound), None)
