"""The questions of `critical-points`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Follows, Mistake, Predictable, Recognised, Work
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import ChoiceKind, Field, NumberKind, RecordKind, SetKind, VectorKind
from exopt.core.numbers import Exact
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.unconstrained.functions import (
    gradient_question,
    hessian_question,
    own_gradient,
    own_hessian,
)
from exopt.solvers.critical_points import CriticalStudy, second_order_test
from exopt.solvers.critical_system import Point
from exopt.solvers.linear_algebra import expanded_determinant
from exopt.solvers.objective import Objective
from exopt.solvers.polynomial_system import Unsolved, real_solutions
from exopt.solvers.real_roots import order_key, sign, tidy

TESTS = ("minimum", "maximum", "saddle", "inconclusive")
EXTREMA = TESTS[:2]


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    study: CriticalStudy = solution.details
    questions = [
        gradient_question(study.objective, 15),
        _points_question(study),
        hessian_question(study.objective, 15),
        _natures_question(study),
    ]
    # A student who settled a point that we cannot must not be marked wrong for it.
    if all(step.nature for step in study.points):
        questions.append(_extrema_question(study))
    shares = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, shares, strict=True)]


def _points_question(study: CriticalStudy) -> Question:
    objective, points = study.objective, study.system.points

    def from_gradient(work: Work) -> tuple[Point, ...]:
        own = own_gradient(objective, work)
        if not all(isinstance(g, Polynomial) and g.degree <= 8 for g in own):
            raise ValueError("only a polynomial system is solved again")
        try:
            return _some(real_solutions(own, objective.names))
        except Unsolved:
            raise ValueError("the student's system has no exact solution") from None

    def not_critical(work: Work, given: Any) -> dict[str, Exact] | None:
        for point in (point for point in given if None not in point):
            gradient = objective.gradient_at(point)
            # A rounded point leaves a small gradient, which is no mistake.
            if any(abs(order_key(entry)) > Fraction(1, 2) for entry in gradient):
                return {"point": point, "gradient": gradient}
        return None

    mistakes: list[Mistake] = []
    if 0 < len(kept := tuple(p for p in points if p[0])) < len(points):
        mistakes.append(Predictable("zero-root-lost", kept))
    if any(sign(p[0]) > 0 and any(q[0] == -p[0] for q in points) for p in points):
        mistakes.append(
            Predictable("negative-root-lost", tuple(p for p in points if sign(p[0]) >= 0))
        )
    mistakes.append(Recognised("not-critical", not_critical))
    kind, follows = SetKind(VectorKind(objective.names)), (Follows(("gradient",), from_gradient),)
    return Question("points", kind, points, 25, follows=follows, mistakes=tuple(mistakes))


def _natures_question(study: CriticalStudy) -> Question:
    objective = study.objective
    answer = tuple(
        {"point": step.point, "determinant": step.minors[-1], "nature": step.test}
        for step in study.points
    )

    def relabelled(name: str, **changes: str) -> list[Mistake]:
        wrong = tuple({**r, "nature": changes.get(r["nature"], r["nature"])} for r in answer)
        return [] if wrong == answer else [Predictable(name, wrong)]

    mistakes = [
        *relabelled("extrema-swapped", minimum="maximum", maximum="minimum"),
        *relabelled("determinant-only", maximum="minimum"),
        *relabelled("saddle-as-maximum", saddle="maximum"),
        *(m for other in TESTS[:3] for m in relabelled("singular-decided", inconclusive=other)),
    ]

    def with_own_hessian(work: Work) -> tuple[Work, ...]:
        try:
            H = own_hessian(work["hessian"], objective.hessian)
        except ValueError:
            rows = (Objective("min", objective.names, g) for g in own_gradient(objective, work))
            H = own_hessian(work["hessian"], [row.gradient for row in rows])
        return _tested(objective, H, _own_points(study, work))

    follows = (
        Follows(
            ("points",), lambda w: _tested(objective, objective.hessian, _own_points(study, w))
        ),
        Follows(("points", "hessian"), with_own_hessian),
    )
    fields = (
        Field("point", VectorKind(objective.names)),
        Field("determinant", NumberKind()),
        Field("nature", ChoiceKind(TESTS)),
    )
    kind = SetKind(RecordKind(fields))
    return Question("natures", kind, answer, 30, follows=follows, mistakes=tuple(mistakes))


def _own_points(study: CriticalStudy, work: Work) -> Sequence[Point]:
    """The student's points, once something shows that they were sought for this very function."""
    points: Sequence[Point] = work["points"]
    if "gradient" in work or not set(points) & set(study.system.points):
        own_gradient(study.objective, work)
    return points


def _tested(objective: Objective, hessian: Any, points: Iterable[Point]) -> tuple[Work, ...]:
    records = []
    for point in points:
        if None in point or any(entry is None for row in hessian for entry in row):
            raise ValueError("an entry is missing")
        H = [[objective.at(entry, point) for entry in row] for row in hessian]
        try:
            nature = second_order_test(H)
        except Unsolved:
            raise ValueError("no sign is proved") from None
        determinant = tidy(expanded_determinant(H))
        records.append({"point": point, "determinant": determinant, "nature": nature})
    return _some(records)


def _extrema_question(study: CriticalStudy) -> Question:
    objective = study.objective
    settled = {step.point: step.nature for step in study.points if step.test == "inconclusive"}

    def records(natures: Iterable[tuple[Point, str | None]]) -> tuple[Work, ...]:
        return tuple(
            {"point": point, "nature": nature, "value": objective.value(point)}
            for point, nature in natures
            if nature in EXTREMA
        )

    def from_natures(work: Work) -> tuple[Work, ...]:
        own = [(record["point"], record["nature"]) for record in work["natures"]]
        if any(point is None or None in point for point, _ in own):
            raise ValueError("a point is missing")
        return _some(records((point, settled.get(point, nature)) for point, nature in own))

    answer = records((step.point, step.nature) for step in study.points)
    regular = records((step.point, step.test) for step in study.points)
    fields = (
        Field("point", VectorKind(objective.names)),
        Field("nature", ChoiceKind(EXTREMA)),
        Field("value", NumberKind()),
    )
    return Question(
        "extrema",
        SetKind(RecordKind(fields)),
        answer,
        15,
        follows=(Follows(("natures",), from_natures),),
        mistakes=() if regular == answer else (Predictable("singular-dismissed", regular),),
    )


def _some(found: Sequence[Any]) -> tuple[Any, ...]:
    if not found:
        raise ValueError("an error that leaves nothing to find earns nothing")
    return tuple(found)
