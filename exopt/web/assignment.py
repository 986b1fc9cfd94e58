"""A key being served: its students' links, their exercises and their graded copies."""

import hashlib
from collections.abc import Iterator

from exopt.core.errors import InputError
from exopt.core.exercise import Exercise
from exopt.exam.batch import Batch
from exopt.exam.build import copy_of, cover_of
from exopt.exam.grading import Copy, Submission, grade_copy
from exopt.exam.key import Key, Variant
from exopt.exam.posing import pose, wording_of
from exopt.render import papers
from exopt.render.layout import Paper
from exopt.web.store import Attempt, Seat, Store


def fingerprints(text: str) -> set[str]:
    """A problem's text with and without its `@` lines: a story or a start does not make it new."""
    lines = text.splitlines()
    program = [line for line in lines if not line.startswith("@")]
    forms = ("\n".join(form) for form in (lines, program) if form)
    return {hashlib.sha256(form.encode()).hexdigest()[:32] for form in forms}


class Assignment:
    def __init__(self, key: Key, store: Store) -> None:
        self.key = key
        self.id = key.id
        self.title = key.exam.title
        self.wording = wording_of(key)
        self._store = store
        self._graded: dict[tuple[object, ...], Copy] = {}
        # A key that names no site has no secret: its links then come from the database's.
        secret = key.secret or f"{store.secret('links')} {self.id}"
        self._signing = key.model_copy(update={"secret": secret})
        self.students = {self.token(variant.student): variant.student for variant in key.variants}

    def register(self) -> None:
        """Keeps this key's problems out of practice, for every process on the database."""
        variants = (*self.key.variants, *self.key.retired)
        texts = {entry.text for variant in variants for entry in variant.exercises}
        problems = set[str]().union(*map(fingerprints, texts))
        # A rebuilt key keeps every problem and code that it ever had; another exam has not.
        codes = self._store.codes(self.id)
        if codes and not (
            all(map(self.key.by_code, codes)) and self._store.reserved(self.id) <= problems
        ):
            raise InputError(
                f"the database holds copies of another exam with the same seed as {self.title!r}, "
                "or of an earlier build into another folder; serve the key that was handed out, "
                'or tell the two apart with [site] id = "NAME" and build again'
            )
        self._store.register(self.id, self.title, problems)

    def token(self, student: str) -> str:
        return str(self._signing.token(student))

    def seat(self, student: str) -> Seat:
        return Seat(self.id, student)

    def exercises(self, variant: Variant) -> dict[str, Exercise]:
        return {entry.id: pose(self.key, entry) for entry in variant.exercises}

    def submission(self, student: str, attempt: Attempt) -> Submission:
        return Submission(student, attempt.answers, attempt.code, submitted=attempt.submitted)

    def copy(self, student: str, attempt: Attempt) -> Copy:
        corrections = self._store.corrections(self.seat(student), attempt.attempt)
        return grade_copy(self.key, self.submission(student, attempt), corrections)

    def batch(self) -> Batch:
        """Each student's last attempt, graded. A copy that has not changed is not graded again."""
        attempts, corrections = (
            self._store.class_attempts(self.id),
            self._store.class_corrections(self.id),
        )
        graded: dict[tuple[object, ...], Copy] = {}
        for student in dict.fromkeys((*self.students.values(), *attempts)):
            if student in attempts:
                last = attempts[student][-1]
                own = corrections.get((student, last.attempt), {})
                state = (student, last.receipt, *sorted(own.items()))
                copy = self._graded.get(state)
                graded[state] = copy or grade_copy(self.key, self.submission(student, last), own)
        self._graded = graded
        return Batch(self.key, tuple(graded.values()))

    def corrige(self, student: Variant, sat: Variant) -> Paper:
        """Another student may bear the same code, so the name is never taken from `sat`."""
        variant = student.model_copy(update={"code": sat.code, "exercises": sat.exercises})
        return papers.corrige(cover_of(self.key), copy_of(self.key, variant), self.wording)

    def candidates(self, number: str, email: str) -> Iterator[str]:
        """Who a platform's user may be: one of the roster, or else any unused subject."""
        if self.key.is_numbered:
            begun = self._store.draft_times(self.id)
            yield from (v.student for v in self.key.variants if v.student not in begun)
        elif self.key.variant(number):
            yield number
        elif address := email.casefold():
            for variant in self.key.variants:
                if address in (variant.email.casefold(), variant.student.casefold()):
                    yield variant.student
