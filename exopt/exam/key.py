"""`key.json`: what was handed out, with all that grading needs. Grading never redraws."""

import base64
import hashlib
import hmac
import json
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from exopt.core.errors import InputError
from exopt.exam.files import read_bytes
from exopt.exam.settings import Exam, Plan

FORMAT = 1
MAX_KEY_BYTES = 500_000_000


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class KeyQuestion(_Record):
    id: str
    points: int | float
    answer: Any  # in the form a submission takes


class Entry(_Record):
    """One exercise of one variant."""

    id: str
    family: str
    problem: dict[str, Any]
    questions: tuple[KeyQuestion, ...]
    # In a retired variant, the settings it was drawn with, once the exam's have moved on.
    plan: Plan | None = None

    @model_validator(mode="after")
    def _has_text(self) -> Self:
        if not isinstance(self.problem.get("text"), str):
            raise ValueError("the problem has no text")
        return self

    @property
    def text(self) -> str:
        return str(self.problem["text"])


class Variant(_Record):
    """One student's copy. Students who were dealt the same `subject` share its code."""

    student: str
    name: str = ""
    email: str = ""
    code: str
    subject: str  # the id that seeded the draws
    revision: int = 0  # how many times this student's copy was replaced
    exercises: tuple[Entry, ...]

    def entry(self, exercise: str) -> Entry | None:
        return next((entry for entry in self.exercises if entry.id == exercise), None)


class Key(_Record):
    format: Literal[1] = 1
    exam: Exam
    plans: tuple[Plan, ...]
    # Personal links derive from this, never from the seed, which may be easy to guess.
    secret: str | None = None
    subjects: int | None = None  # how many the students share, if they do
    templates: dict[str, str] = {}  # the teacher's own, by relative path
    variants: tuple[Variant, ...]
    retired: tuple[Variant, ...] = ()  # replaced or struck off, but perhaps handed out

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        planned = [plan.id for plan in self.plans]
        if not planned or not self.variants:
            raise ValueError("it has no exercise or no variant")
        if any([entry.id for entry in v.exercises] != planned for v in self.variants):
            raise ValueError("a variant does not have the exam's exercises")
        if any(not e.plan and e.id not in planned for v in self.retired for e in v.exercises):
            raise ValueError("a retired variant has an unknown exercise")
        return self

    @property
    def id(self) -> str:
        """Tells this exam from any other, and survives a rebuild."""
        identity = json.dumps(["id", str(self.exam.seed), self.exam.site.id])
        return hashlib.sha256(identity.encode()).hexdigest()[:16]

    def token(self, student: str) -> str | None:
        """The unguessable part of a personal link, once the exam file has named its site."""
        if not self.secret:
            return None
        digest = hmac.digest(self.secret.encode(), student.encode(), "sha256")
        return base64.b32encode(digest[:15]).decode().lower()

    def link(self, student: str) -> str | None:
        url = self.exam.site.url
        return f"{url}/devoir/{self.token(student)}" if url and self.secret else None

    def plan(self, entry: Entry) -> Plan:
        return entry.plan or next(plan for plan in self.plans if plan.id == entry.id)

    def variant(self, student: str) -> Variant | None:
        return self._by_student.get(student)

    def by_code(self, code: str) -> Variant | None:
        """A variant that bears this code, retired or not, however the code is cased or spaced."""
        return self._by_code.get(normal_code(code))

    @cached_property
    def is_numbered(self) -> bool:
        """Whether the variants are just 1 to N, and belong to whoever is handed one."""
        numbered = enumerate(self.variants, 1)
        return all(v.student == str(n) and not (v.name or v.email) for n, v in numbered)

    @cached_property
    def _by_student(self) -> dict[str, Variant]:
        return {variant.student: variant for variant in self.variants}

    @cached_property
    def _by_code(self) -> dict[str, Variant]:
        return {variant.code: variant for variant in (*self.retired, *self.variants[::-1])}


def normal_code(code: str) -> str:
    return "".join(filter(str.isalnum, code.upper()))


def key_text(key: Key) -> str:
    """JSON with a line for each variant, so that two keys can be compared line by line."""

    def line(record: BaseModel) -> str:
        return json.dumps(record.model_dump(mode="json", exclude_none=True), ensure_ascii=False)

    head = key.model_dump(mode="json", exclude_none=True, exclude={"variants", "retired"})
    members = [f'"{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in head.items()]
    for name, variants in (("variants", key.variants), ("retired", key.retired)):
        members.append(f'"{name}": [\n' + ",\n".join(map(line, variants)) + "\n]")
    return "{\n" + ",\n".join(members) + "\n}\n"


def parse_key(text: str | bytes, file: str | None = None) -> Key:
    mend = "give the key.json that `exopt build` wrote"
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not a key ({error.msg}); {mend}", file, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError(f"this is not a key; {mend}", file) from None
    if not isinstance(content, dict) or "format" not in content:
        raise InputError(f"this is not a key; {mend}", file)
    if content["format"] != FORMAT:
        message = f"this key has format {content['format']}, and this exopt reads format {FORMAT}"
        raise InputError(f"{message}; upgrade exopt", file)
    try:
        return Key.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "key"
        raise InputError(f"the key is damaged ({place}: {first['msg']}); {mend}", file) from None


def read_key(path: str | Path) -> Key:
    """Reads `key.json`, given the file or the folder that `build` wrote."""
    path = Path(path)
    if path.is_dir():
        path /= "key.json"
    return parse_key(read_bytes(path, MAX_KEY_BYTES), str(path))
