"""Telling which of the key's students a submission is from."""

import unicodedata
from collections import defaultdict
from dataclasses import replace

from exopt.core.errors import InputError
from exopt.exam.grading import Submission
from exopt.exam.headings import folded
from exopt.exam.key import Key, normal_code


class Register:
    def __init__(self, key: Key) -> None:
        self._key = key
        self._students: dict[tuple[str, str], set[str]] = defaultdict(set)
        for variant in (*key.retired, *key.variants):
            self._students["code", variant.code].add(variant.student)
        for variant in key.variants:
            self._students["id", _loose(variant.student)].add(variant.student)
            self._students["email", variant.email.casefold()].add(variant.student)
            self._students["name", _words(variant.name)].add(variant.student)

    def find(self, student: str, email: str = "") -> str | None:
        """By id, or by an id that lost its case or its leading zeros, or by email."""
        if self._key.variant(student):
            return student
        return (
            self._only("id", _loose(student))
            or self._only("email", student.casefold())
            or self._only("email", email.casefold())
        )

    def identified(self, submission: Submission) -> Submission:
        """The submission with the key's own id for its student, if the key has them."""
        given = submission.student or submission.email
        found = self.find(given, submission.email)
        if not found and (not given or "@" in given):
            found = self._only("name", _words(submission.name))
        if not found and not given and not (submission.name and self._key.is_numbered):
            found = self._only("code", normal_code(submission.code or ""))
        student = found or given or submission.name
        if not student:
            if submission.code and not self._key.by_code(submission.code):
                return submission  # to be refused for its code
            raise InputError("nothing tells whose this submission is; add its `student`")
        return replace(submission, student=student)

    def _only(self, index: str, value: str) -> str | None:
        students = self._students.get((index, value), ()) if value else ()
        return next(iter(students)) if len(students) == 1 else None


def _loose(student: str) -> str:
    return "".join(unicodedata.normalize("NFKC", student).casefold().split()).lstrip("0")


def _words(name: str) -> str:
    return " ".join(sorted(folded(name).split()))
