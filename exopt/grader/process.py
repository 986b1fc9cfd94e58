"""Grades a sequence of steps: each slip is charged once, and what is no work earns nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Process, Work
from exopt.core.exercise import Question
from exopt.core.kinds import Field, RecordKind, StepsKind
from exopt.core.numbers import ONE, ZERO
from exopt.core.results import Note, QuestionResult, StepResult, Verdict
from exopt.core.serialise import type_name
from exopt.grader.closeness import exactly
from exopt.grader.comparison import same
from exopt.grader.marking import (
    NOTHING,
    SLIPS_FORGIVEN,
    Context,
    Marking,
    Outcome,
    overall,
    tolerance_of,
)
from exopt.grader.mistakes import name_mistake
from exopt.grader.reading import legible, read_steps
from exopt.grader.trails import Judged, Trails


@dataclass(frozen=True)
class _Step:
    given: Work
    fields: Sequence[Judged] = ()
    idle: str | None = None  # why it is no step at all: repeated-step, too-long


def grade_process(question: Question, raw: Any, context: Context) -> Outcome:
    kind, process = question.kind, question.check
    assert isinstance(kind, StepsKind) and isinstance(process, Process)
    trails = Trails(process, context, tolerance_of(question))
    steps, skipped = _walk(question, kind, read_steps(kind, raw), trails)
    real = [step for step in steps if step.idle is None]
    foreign = _is_foreign(real, context)
    finished = trails.true.is_finished() or (not foreign and trails.own.is_finished())
    results = [_result(kind, step, foreign) for step in steps]
    credits = [_credit(step.fields, context.marking, foreign) for step in real]
    length = trails.true.full_length(kind.fields) or max(len(question.answer or ()), 1)
    earned = _earned([*credits, *[ZERO] * skipped], length, finished)
    if len(real) < len(steps):
        earned *= Fraction(2 * length, 2 * length + 1)
    given = tuple(legible(step.given) for step in steps)
    verdicts = [result.verdict for result in results]
    verdict = overall(verdicts, earned, complete=finished and not skipped)
    notes = [Note("skipped-step")] * bool(skipped) + [Note("not-carried")] * _lost(real, foreign)
    mistake = next((result.mistake for result in results if result.mistake), None)
    if verdict not in ("correct", "carried") and None not in given:
        state, tolerance = context.key | context.work, tolerance_of(question)
        if named := name_mistake(question.mistakes, state, kind, given, question.answer, tolerance):
            notes, mistake = [named, *notes], named.name
    if not finished and not foreign and verdict != "unreadable":
        notes, mistake = [*notes, Note("stopped-early")], mistake or "stopped-early"
    points = Fraction(question.points)
    result = QuestionResult(
        verdict, points * earned, points, mistake, tuple(notes), tuple(results), given
    )
    unread = any(field.verdict == "unreadable" for step in real for field in step.fields)
    work = tuple(trails.own.steps) if finished and not foreign else None
    return Outcome(
        replace(result, needs_review=unread), work, trails.own.steps == trails.true.steps
    )


def _walk(
    question: Question, kind: StepsKind, typed: Sequence[Work], trails: Trails
) -> tuple[list[_Step], int]:
    """The steps as judged, and how many true ones the student skipped."""
    key, record, skipped = list(question.answer or ()), RecordKind(kind.fields), 0
    steps: list[_Step] = []

    def is_key_step(given: Work, index: int) -> bool:
        whole = legible(given) == given
        return whole and index < len(key) and same(record, given, key[index], trails.tolerance)

    for given in typed:
        done = len(trails.true.steps)
        if trails.true.is_finished() and (not trails.strayed or trails.own.is_finished()):
            steps.append(_Step(given, idle="too-long"))
            continue
        repeats = legible(given) and any(exactly(given) == exactly(s.given) for s in steps)
        skips = len(typed) + skipped < len(key) and is_key_step(given, done + 1)
        # A method may itself come back to a step, or reach one sooner by another valid choice.
        if (repeats or skips) and not trails.is_true_next(kind.fields, given):
            if repeats:
                steps.append(_Step(given, idle="repeated-step"))
                continue
            if not trails.strayed and all(map(is_key_step, trails.true.steps, range(done))):
                trails.take({field.name: key[done].get(field.name) for field in kind.fields})
                skipped += 1
        steps.append(_Step(given, trails.judge(kind.fields, given)))
    return steps, skipped


def _is_foreign(steps: Sequence[_Step], context: Context) -> bool:
    """Work on other data goes wrong afresh, with no rule to explain it, at most of its steps."""
    slips = [[f for f in step.fields if f.verdict == "wrong" and not f.note] for step in steps]
    if context.misstated > SLIPS_FORGIVEN and slips and slips[0]:
        return True
    fields = [field for step in slips for field in step]
    many = len(fields) > 1 and sum(len(field.entries) for field in fields) > SLIPS_FORGIVEN
    return many and 2 * sum(map(bool, slips)) > len(steps)


def _lost(steps: Sequence[_Step], foreign: bool) -> bool:
    return foreign and any(field.verdict == "carried" for step in steps for field in step.fields)


def _credit(fields: Sequence[Judged], marking: Marking, foreign: bool) -> Fraction:
    asked = [f for f in fields if f.expected is not None or f.verdict not in ("correct", "carried")]
    if not asked:
        return ONE
    if foreign:
        balance = sum((f.verdict == "correct") - (f.verdict == "wrong") for f in asked)
        return Fraction(max(balance, 0), len(asked))
    return sum((marking.credit(f.verdict) or f.share for f in asked), ZERO) / len(asked)


def _earned(credits: Sequence[Fraction], length: int, finished: bool) -> Fraction:
    """Losses are weighed against the true length, so that a longer path does not dilute them."""
    done = len(credits)
    if finished and done >= 2:
        # A slip may spare one step; sparing more, it has made the rest trivial.
        length = max(done, length - 1) if done < length else length
    missing = max(length - done, 0 if finished else 1)
    lost = done - sum(credits, ZERO) + missing
    return max(1 - lost / length, min(sum(credits[: length - 1], ZERO) / length, ONE), ZERO)


def _result(kind: StepsKind, step: _Step, foreign: bool) -> StepResult:
    if step.idle:
        return StepResult("wrong", mistake=step.idle, notes=(Note(step.idle),))
    if all(value is None for value in step.given.values()):
        if all(field.verdict == "correct" for field in step.fields):
            return StepResult("correct")
        return StepResult("blank")
    verdicts = {field.verdict for field in step.fields}
    verdict: Verdict = "correct"
    if verdicts & {"wrong", "blank"} or (foreign and "carried" in verdicts):
        verdict = "wrong"
    elif verdicts != {"correct"}:
        verdict = "unreadable" if "unreadable" in verdicts else "carried"
    cells = tuple((at, entry) for at, field in enumerate(step.fields) for entry in field.entries)
    notes = [
        note
        for field, judged in zip(kind.fields, step.fields, strict=True)
        for note in _notes(field, judged, step.given[field.name])
    ]
    mistake = next((f.note.name for f in step.fields if f.named and f.note), None)
    unique = [note for at, note in enumerate(notes) if note not in notes[:at]]
    return StepResult(verdict, cells, mistake, tuple(unique))


def _notes(field: Field, judged: Judged, given: Any) -> list[Note]:
    if judged.verdict in ("correct", "carried"):
        return []
    if judged.note:
        return [judged.note]
    facts = {"field": field.name, "kind": type_name(field.kind), "given": given}
    if judged.expected is NOTHING:
        return [Note("field-unfounded", facts)]
    return [Note("field-differs", {**facts, "expected": judged.expected})]
