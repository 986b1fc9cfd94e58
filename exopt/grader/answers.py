"""Grades an answer that is one value: by equality, by proportion or by its defining property."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exopt.core.checks import Proportional, Satisfies
from exopt.core.exercise import Question
from exopt.core.kinds import IntervalKind, MatrixKind, SetKind, VectorKind
from exopt.core.normal_form import written_parts, written_row
from exopt.core.numbers import ZERO, is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.core.results import Note, QuestionResult, Verdict
from exopt.core.symbolic import as_sympy
from exopt.grader.closeness import likeliest, readings
from exopt.grader.comparison import (
    has_gap,
    is_zeros,
    misstated,
    multiple_of,
    same,
    same_ends,
    set_differences,
    share,
    wrong_cells,
)
from exopt.grader.marking import NOTHING, SLIPS_FORGIVEN, Context, Outcome, attempt, tolerance_of
from exopt.grader.mistakes import form_note, name_mistake


def grade_value(question: Question, given: Any, context: Context) -> Outcome:
    points = Fraction(question.points)
    targets: list[tuple[Any, Verdict]] = []
    for target, verdict in _targets(question, given, context):
        value = _stands_for(question, given, target)
        if value is not NOTHING:
            earned = points * context.marking.credit(verdict)
            notes = (Note("carried"),) if verdict == "carried" else ()
            return Outcome(QuestionResult(verdict, earned, points, notes=notes, given=given), value)
        targets.append((target, verdict))
    result = _wrong(question, given, targets, context)
    return Outcome(result, _own_work(question, result, context))


def _targets(question: Question, given: Any, context: Context) -> Iterator[tuple[Any, Verdict]]:
    """The values that would earn credit, the true ones first."""
    yield question.answer, "correct"
    check = question.check
    if isinstance(check, Satisfies):
        yield from ((other, "correct") for other in check.others)
        if given is not None and not check.complete:
            for reading in readings(given, tolerance_of(question)):
                passed = attempt(check.test, reading)
                if passed is not NOTHING and passed:
                    yield reading, "correct"
    followed = filter(None, map(context.follow, question.follows))
    yield from sorted(followed, key=lambda found: found[1] != "correct")
    yield from filter(None, map(context.follow_rounded, question.follows))


def _stands_for(question: Question, given: Any, target: Any) -> Any:
    tolerance = tolerance_of(question)
    if isinstance(given, Program) and isinstance(target, Program):
        return given if written_parts(given) == written_parts(target) else NOTHING
    if same(question.kind, given, target, tolerance):
        return target
    if isinstance(question.check, Proportional):
        return multiple_of(given, target, tolerance) or NOTHING
    return NOTHING


def _own_work(question: Question, result: QuestionResult, context: Context) -> Any:
    """A wrong answer as later ones may follow from it; None for zeros and for others' work."""
    given, tolerance = result.given, tolerance_of(question)
    if is_zeros(given) or has_gap(given, question.answer):
        return None
    if isinstance(given, Program):
        return given if result.points or result.mistake else None
    # An answer that follows from no other is read off the problem's data.
    if not question.follows and not result.mistake:
        context.misstated += misstated(question.kind, given, question.answer, tolerance)
    if context.misstated > SLIPS_FORGIVEN:
        return None
    return like(likeliest(given, tolerance), question.answer)


def like(value: Any, model: Any) -> Any:
    """A typed polynomial as a SymPy expression, where the key holds one."""
    if isinstance(value, tuple) and isinstance(model, tuple) and len(value) == len(model):
        return tuple(map(like, value, model))
    return as_sympy(value) if isinstance(value, Polynomial) and is_symbolic(model) else value


def _wrong(
    question: Question, given: Any, targets: list[tuple[Any, Verdict]], context: Context
) -> QuestionResult:
    kind, tolerance, points = question.kind, tolerance_of(question), Fraction(question.points)
    credits = [share(kind, given, t, tolerance) * context.marking.credit(v) for t, v in targets]
    nearest = min(targets, key=lambda t: len(wrong_cells(kind, given, t[0], tolerance)))[0]
    form = next(filter(None, (form_note(kind, given, t, tolerance) for t, _ in targets)), None)
    state = context.key | context.work
    named = (
        None if form else name_mistake(question.mistakes, state, kind, given, nearest, tolerance)
    )
    # Where right answers are countless, no entry is wrong by itself.
    countless = isinstance(question.check, Proportional) or (
        isinstance(question.check, Satisfies) and not question.check.complete
    )
    earned = ZERO if countless else points * max(credits)
    has_cells = isinstance(kind, VectorKind | MatrixKind) and not countless
    note = form or named or _difference(question, given, nearest)
    return QuestionResult(
        "partial" if earned else "wrong",
        earned,
        points,
        mistake=named.name if named else None,
        notes=(note,) if note else (),
        given=given,
        cells=tuple(wrong_cells(kind, given, nearest, tolerance)) if has_cells else (),
    )


def _difference(question: Question, given: Any, expected: Any) -> Note | None:
    kind, tolerance = question.kind, tolerance_of(question)
    if isinstance(given, Program) and isinstance(expected, Program):
        typed, wanted = written_parts(given), written_parts(expected)
        strays = [row for row in given.constraints if written_row(row) not in wanted]
        objective = (given.sense, given.objective) not in wanted
        others = len(wanted - typed) > len(strays) + objective
        return Note("form-differs", {"rows": strays, "objective": objective, "others": others})
    if isinstance(kind, SetKind):
        extra, missing = set_differences(kind, given, expected, tolerance)
        return Note("set-differs", {"extra": extra, "missing": missing})
    if (
        isinstance(kind, IntervalKind)
        and given
        and expected
        and same_ends(given, expected, tolerance)
    ):
        return Note("interval-brackets")
    return None
