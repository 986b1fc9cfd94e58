"""The questions of `convexity`: the same six, with intervals for answers under a parameter."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Equal, Follows, Predictable, Recognised, Satisfies, Work
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import ChoiceKind, ExpressionKind, IntervalKind, MatrixKind, VectorKind
from exopt.core.numbers import Exact, Interval, Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.unconstrained.functions import hessian_mistakes, own_hessian, rationals
from exopt.generator.unconstrained.iterate_rules import within_reach
from exopt.solvers.convexity import (
    SHAPES,
    HessianSignStep,
    ParameterRangeStep,
    hessian_sign,
    leading_polynomials,
    where_positive,
)
from exopt.solvers.definiteness import leading_minors
from exopt.solvers.linear_algebra import transpose
from exopt.solvers.real_roots import Unsolved, sign

NATURES = tuple(SHAPES)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    (step,) = solution.steps
    if isinstance(step, HessianSignStep):
        return _constant_questions(step)
    questions = _parameter_questions(step)
    shares = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, shares, strict=True)]


def _constant_questions(step: HessianSignStep) -> list[Question]:
    H, blank = step.hessian, ("",) * len(step.hessian)
    minors = Follows(("hessian",), lambda work: leading_minors(_own_hessian(work, H)))
    shape = _on_own_data(H, "nature", lambda work: SHAPES[work["nature"]])
    coercive = _on_own_data(H, "nature", lambda work: _coercive(work["nature"]))
    diagonal = tuple(row[i] for i, row in enumerate(H))
    return [
        Question("hessian", MatrixKind(blank, blank), H, 25, mistakes=hessian_mistakes(H)),
        Question(
            "minors",
            VectorKind(indexed("Delta", len(H))),
            step.sign.minors,
            40,
            follows=(minors,),
            mistakes=() if diagonal == step.sign.minors else (Predictable("diagonal", diagonal),),
        ),
        _nature_question(step),
        Question("convexity", ChoiceKind(tuple(SHAPES.values())), step.shape, 5, follows=shape),
        Question(
            "coercive",
            ChoiceKind(("yes", "no")),
            _coercive(step.sign.nature),
            5,
            follows=coercive,
            mistakes=(Predictable("convex-so-coercive", "yes"),) if step.shape == "convex" else (),
        ),
        _witness_question(step),
    ]


def _coercive(nature: str) -> str:
    return "yes" if nature == "positive-definite" else "no"


def _nature_question(step: HessianSignStep) -> Question:
    H, nature, minors = step.hessian, step.sign.nature, step.sign.minors

    def from_minors(work: Work) -> str:
        own = rationals(work["minors"])
        if not own[-1]:
            raise ValueError("leading minors settle only a regular matrix")
        if all(minor > 0 for minor in own):
            return "positive-definite"
        alternate = all((-1) ** k * minor > 0 for k, minor in enumerate(own, 1))
        return "negative-definite" if alternate else "indefinite"

    mistakes = []
    if nature == "indefinite" and all(row[i] > 0 for i, row in enumerate(H)):
        mistakes.append(Predictable("positive-diagonal", "positive-definite"))
    if nature.endswith("semidefinite"):
        mistakes.append(Predictable("zero-minor", nature.replace("semi", "")))
    if nature == "negative-definite" and len(H) > 1:
        mistakes.append(Predictable("alternating-minors", "indefinite"))
    if nature == "indefinite" and min(minors) == 0:
        mistakes.append(Predictable("leading-minors-only", "positive-semidefinite"))
    follows = (
        Follows(("hessian",), lambda work: hessian_sign(_own_hessian(work, H)).sign.nature),
        *_on_own_data(H, "minors", from_minors),
    )
    kind = ChoiceKind(NATURES)
    return Question("nature", kind, nature, 10, follows=follows, mistakes=tuple(mistakes))


def _witness_question(step: HessianSignStep) -> Question:
    def curvature(v: Any) -> Exact:
        return step.form(tuple(v))

    def is_witness(v: Any) -> bool:
        try:
            if v is None or None in v or not any(v):
                return False
            return sign(curvature(v)) in (0, -sign(step.hessian[0][0]))
        except Unsolved:
            return False

    def same_sign(work: Work, v: Any) -> dict[str, Exact] | None:
        usable = v is not None and None not in v and any(v)
        return {"curvature": curvature(v)} if usable and not is_witness(v) else None

    kind = VectorKind(indexed("v", len(step.hessian)))
    check = Equal() if step.witness is None else Satisfies(is_witness)
    mistakes = (Recognised("same-sign", same_sign),)
    return Question("witness", kind, step.witness, 15, check, mistakes=mistakes)


def _own_hessian(work: Work, true: Matrix) -> Matrix:
    """The student's matrix, unless it is so much simpler that the rest would be no work."""
    H: tuple[Vector, ...] = tuple(within_reach(row) for row in own_hessian(work["hessian"], true))
    zeros = [sum(not entry for row in M for entry in row) for M in (H, true)]
    if transpose(H) != H or zeros[0] > zeros[1] + (2 if len(H) > 2 else 0):
        raise ValueError("nothing follows from this matrix")
    return H


def _on_own_data(true: Any, needs: str, compute: Callable[[Work], Any]) -> tuple[Follows]:
    """A conclusion is carried only where the Hessian written is this function's, or nearly."""

    def guarded(work: Work) -> Any:
        if "hessian" in work:
            own_hessian(work["hessian"], true)
        return compute(work)

    return (Follows((needs,), guarded),)


def _parameter_questions(step: ParameterRangeStep) -> list[Question]:
    H, blank, cell = step.hessian, ("",) * len(step.hessian), ExpressionKind((step.parameter,))

    def from_hessian(work: Work) -> tuple[Polynomial, ...]:
        return leading_polynomials(
            [_polynomials(row, 1) for row in own_hessian(work["hessian"], H)]
        )

    def from_minors(work: Work) -> Interval | None:
        minors = _polynomials(work["minors"], len(H))
        if not any(minor.degree for minor in minors):
            raise ValueError("the parameter is gone")
        try:
            return where_positive(minors, step.parameter)
        except Unsolved:
            raise ValueError("the student's inequalities are too hard") from None

    def same(work: Work) -> Interval:
        if work["nature"] is None or work["nature"].low == work["nature"].high:
            raise ValueError("no interval to go on from")
        own: Interval = work["nature"]
        return own

    closure = _on_own_data(H, "nature", lambda work: Interval(same(work).low, same(work).high))
    differ = step.definite is not None and step.definite != step.convex
    closed = (Predictable("border-kept", step.convex),) if differ else ()
    opened = (Predictable("border-dropped", step.definite),) if differ else ()
    minors = VectorKind(indexed("Delta", len(H)), cell)
    nature, coercive = _on_own_data(H, "minors", from_minors), _on_own_data(H, "nature", same)
    return [
        Question("hessian", MatrixKind(blank, blank, cell), H, 25, mistakes=hessian_mistakes(H)),
        Question(
            "minors", minors, step.leading, 40, follows=(Follows(("hessian",), from_hessian),)
        ),
        Question("nature", IntervalKind(), step.definite, 10, follows=nature, mistakes=closed),
        Question("convexity", IntervalKind(), step.convex, 5, follows=closure, mistakes=opened),
        Question("coercive", IntervalKind(), step.definite, 5, follows=coercive, mistakes=closed),
        *([_witness_question(step.at_border)] if step.at_border else []),
    ]


def _polynomials(entries: Sequence[Any], degree: int) -> list[Polynomial]:
    if not all(isinstance(entry, Polynomial | Fraction) for entry in entries):
        raise ValueError("not polynomials")
    found = [Polynomial.of(entry) for entry in entries]
    if max(p.degree for p in found) > degree:
        raise ValueError("the degree is too high")
    return found
