"""Grading a class. Whatever cannot be graded is reported, and never counted as zero."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from exopt.core.errors import InputError, unknown
from exopt.exam.class_sheet import find_question
from exopt.exam.grading import Copy, Correction, Submission, entries_sat, grade_copy, variant_sat
from exopt.exam.key import Key, Variant
from exopt.exam.register import Register

Corrections: TypeAlias = Mapping[str, Mapping[str, Correction]]  # by student, then `ex1.z`
NoticeKind: TypeAlias = Literal[
    "unread", "ungraded", "unknown", "duplicate", "other-code", "stray-answer", "empty"
]


@dataclass(frozen=True)
class Notice:
    """Something that the teacher should look at."""

    kind: NoticeKind
    student: str
    source: str
    message: str

    def __str__(self) -> str:
        return f"{self.source}: {self.message}" if self.source else self.message


@dataclass(frozen=True)
class Batch:
    key: Key
    copies: tuple[Copy, ...]  # those that count, one a student, in the key's order
    outcomes: tuple[Copy | Notice, ...] = ()  # one a submission, in the order given
    notices: tuple[Notice, ...] = ()

    @property
    def absent(self) -> tuple[Variant, ...]:
        heard = {copy.student for copy in self.copies} | {n.student for n in self.notices}
        if self.key.is_numbered and any(not self.key.variant(c.student) for c in self.copies):
            return ()  # the variants were handed out freely, so nobody is expected
        return tuple(variant for variant in self.key.variants if variant.student not in heard)


def grade_batch(
    key: Key, submissions: Iterable[Submission | InputError], corrections: Corrections | None = None
) -> Batch:
    """An `InputError` among the submissions stands for one that could not be read."""
    register, corrections = Register(key), corrections or {}
    outcomes: list[Copy | Notice] = []
    notices: list[Notice] = []
    for submission in submissions:
        if isinstance(submission, InputError):
            place = str(submission).removesuffix(submission.message).removesuffix(": ")
            notices.append(Notice("unread", "", place, submission.message))
        else:
            outcomes.append(_outcome(key, register, submission, corrections, notices))
    by_student: dict[str, list[Copy]] = defaultdict(list)
    for copy in outcomes:
        if isinstance(copy, Copy):
            by_student[copy.student].append(copy)
    counted = {student: _latest(copies, notices) for student, copies in by_student.items()}
    refused = {notice.student for notice in notices if notice.kind == "ungraded"}
    for student, own in corrections.items():
        if student in counted or student in refused or all(c.points is None for c in own.values()):
            continue
        if key.variant(student):  # a copy marked wholly by hand
            counted[student] = grade_copy(key, Submission(student, transcribed=True), own)
        else:
            message = f"the corrections name {student!r}, who has no copy and is not in the key"
            notices.append(Notice("ungraded", student, "", message))
    rank = {variant.student: index for index, variant in enumerate(key.variants)}
    copies = sorted(counted.values(), key=lambda copy: rank.get(copy.student, len(rank)))
    return Batch(key, tuple(copies), tuple(outcomes), tuple(notices))


def _outcome(
    key: Key,
    register: Register,
    submission: Submission,
    corrections: Corrections,
    notices: list[Notice],
) -> Copy | Notice:
    try:
        submission = register.identified(submission)
        submission = _with_known_questions(key, submission, notices)
        copy = grade_copy(key, submission, corrections.get(submission.student))
    except InputError as error:
        message = f"not graded: {error.message}"
        notices.append(Notice("ungraded", submission.student, submission.source, message))
        return notices[-1]
    notices += _about_identity(key, copy)
    if all(r.verdict == "blank" for graded in copy.exercises for r in graded.results.values()):
        message = f"the submission of {copy.student!r} holds no answer"
        notices.append(Notice("empty", copy.student, submission.source, message))
    return copy


def _with_known_questions(key: Key, submission: Submission, notices: list[Notice]) -> Submission:
    """Mends the case of ids, and reports an answer to no question rather than dropping it."""
    entries = entries_sat(key, variant_sat(key, submission), submission)
    ids = {f"{e.id}.{q.id}": (e.id, q.id) for e in entries for q in e.questions}
    answers: dict[str, dict[str, object]] = defaultdict(dict)
    for exercise, own in submission.answers.items():
        for question, answer in own.items():
            typed = f"{exercise}.{question}"
            name = typed if typed in ids else find_question(typed, list(ids))
            if name and (name == typed or ids[name][1] not in own):
                answers[ids[name][0]][ids[name][1]] = answer
            elif answer not in ("", None):
                message = f"an answer is left out: {unknown('question', typed[:80], ids).message}"
                notices.append(
                    Notice("stray-answer", submission.student, submission.source, message)
                )
    return replace(submission, answers=dict(answers))


def _about_identity(key: Key, copy: Copy) -> Iterator[Notice]:
    own, source = key.variant(copy.student), copy.submission.source
    if own is None and not key.is_numbered:
        message = f"unknown student {copy.student!r}, graded on the variant of code {copy.code}"
        yield Notice("unknown", copy.student, source, message)
    elif own and own.code != copy.code:
        message = f"{copy.student!r} was dealt {own.code}, and is graded on {copy.code} as stated"
        yield Notice("other-code", copy.student, source, message)


def _latest(copies: Sequence[Copy], notices: list[Notice]) -> Copy:
    """By time of submission where there is one, and otherwise the last one read."""
    long_ago = datetime.datetime.min.replace(tzinfo=datetime.UTC)
    *others, last = sorted(copies, key=lambda copy: copy.submission.submitted or long_ago)
    for other in others:
        message = (
            f"duplicate submission for {last.student!r}, worth {float(other.mark):g}; "
            f"the one that counts is {last.submission.source or 'the last'}"
        )
        notices.append(Notice("duplicate", last.student, other.submission.source, message))
    return last
