"""Reading Moodle's download of a quiz's responses, so that our grader can mark it again."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exopt.core.errors import InputError
from exopt.exam.grading import Submission
from exopt.exam.headings import find_columns, folded
from exopt.exam.key import Key
from exopt.exam.submissions import Read
from exopt.exam.tables import Row, Sheet
from exopt.lms.items import Item, item_of

_NUMBERED = {
    "response": re.compile(r"(?:response|reponse) (\d+)"),
    "text": re.compile(r"question (\d+)"),
    "right": re.compile(r"(?:right answer|reponse correcte) (\d+)"),
}
_UNFINISHED = re.compile(r"in progress|en cours|overdue|en retard|never submitted|jamais .*")
_MONTHS = ("ja", "f", "mar", "a[pv]r", "ma[iy]", "jui?n", "jui?l", "a[ou]", "s", "o", "n", "d")
_DATE = re.compile(r"(\d{1,2}) ([a-z]+) (\d{4}) (?:a )?(\d{1,2}) (\d\d)(?: (\d\d))? ?([ap]m)?")
# Whole words, since one exercise's id may open another's: `ex1` and `ex1-suite`.
_NAME = re.compile(r"(?<![\w-])([\w-]+)-([A-Za-z0-9]{4,})(?![\w-])")
_NOTHING = ("", "-")


def read_responses(sheet: Sheet, key: Key, file: str) -> list[Read] | None:
    """A submission for each finished attempt; None if the sheet is not such a download."""
    headings = [folded(cell) for cell in sheet.rows[0].cells] if sheet.rows else []
    places: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(headings):
        for role, pattern in _NUMBERED.items():
            if found := pattern.fullmatch(heading):
                places.setdefault(found[1], {})[role] = column
    questions = [columns for columns in places.values() if "response" in columns]
    if not questions:
        return None
    if all(len(columns) == 1 for columns in questions):
        raise InputError(
            "nothing tells which variant each student drew; in Moodle's Responses report, "
            "tick 'question text' (texte de la question) and download it again",
            file,
        )
    columns = find_columns(sheet.rows[0].cells)
    columns |= _named(headings, "state", "status", "state", "statut", "etat")
    columns |= _named(headings, "completed", "completed", "termine")
    download = _Download(key, file, columns, questions)
    return [read for row in sheet.rows[1:] for read in download.attempt(row)]


def _named(headings: Sequence[str], role: str, *names: str) -> dict[str, int]:
    return next(({role: j} for j, heading in enumerate(headings) if heading in names), {})


@dataclass
class _Download:
    key: Key
    file: str
    columns: Mapping[str, int]
    questions: Sequence[Mapping[str, int]]

    def __post_init__(self) -> None:
        self._items: dict[tuple[str, str], Item] = {}

    def attempt(self, row: Row) -> Iterator[Read]:
        who = {role: row.text(column) for role, column in self.columns.items()}
        name = " ".join(filter(None, (who.get(role) for role in ("first", "last", "name"))))
        cells = [row.text(column) for question in self.questions for column in question.values()]
        if all(cell in _NOTHING for cell in cells) and who.get("state", "") in _NOTHING:
            return  # a student who made no attempt
        try:
            if _UNFINISHED.fullmatch(folded(who.get("state", ""))):
                raise InputError(f"it was never submitted ({who['state']})")
            answers, codes, unasked = self._answers(row)
        except InputError as error:
            message = f"the attempt of {name or who.get('email')!r} is not graded: {error.message}"
            yield InputError(message, self.file, row.line)
            return
        yield Submission(
            who.get("id") or who.get("email", ""),
            answers,
            codes=codes,
            submitted=self._moment(who.get("completed", "")),
            name=name,
            email=who.get("email", ""),
            source=f"{self.file}, line {row.line}",
            unasked=unasked,
        )

    def _answers(
        self, row: Row
    ) -> tuple[dict[str, dict[str, Any]], dict[str, str], frozenset[str]]:
        answers: dict[str, dict[str, Any]] = {}
        codes: dict[str, str] = {}
        asked: set[str] = set()
        for columns in self.questions:
            item = self._drawn(row.text(columns.get("text")), row.text(columns.get("right")))
            if item is None:
                continue
            if item.id in codes:
                raise InputError(f"the quiz draws {item.id} twice; keep one question an exercise")
            codes[item.id] = item.code
            answers[item.id] = _typed(item, str(row.cell(columns["response"])))
            asked |= {f"{item.id}.{name}" for name in answers[item.id]}
        if not codes:
            raise InputError("none of its questions is from this key's Moodle export")
        return answers, codes, self._every_question - asked

    @cached_property
    def _every_question(self) -> frozenset[str]:
        entries = (
            e for variant in (*self.key.variants, *self.key.retired) for e in variant.exercises
        )
        return frozenset(f"{entry.id}.{q.id}" for entry in entries for q in entry.questions)

    def _drawn(self, text: str, right: str) -> Item | None:
        """None for a question of the teacher's own, which the quiz may have too."""
        ids = {plan.id.casefold(): plan.id for plan in self.key.plans}
        for word, code in _NAME.findall(text[:200]):
            # `cours-magistral` is only a word; an unknown code in capitals is another key's.
            if word.casefold() in ids and (code.isupper() or self.key.by_code(code)):
                return self._item(ids[word.casefold()], code)
        if text not in _NOTHING:
            return None
        with suppress(InputError):
            alike = self._by_right_answer.get(_signature(_parts(right)), [])
            # Variants with the same problem are the same question; others cannot be told apart.
            if len({item.exercise.problem.text() for item in alike}) == 1:
                return alike[0]
        raise InputError("its variant cannot be told; download again with the question text")

    def _item(self, exercise: str, code: str) -> Item:
        if (exercise, code) not in self._items:
            variant = self.key.by_code(code)
            entry = variant.entry(exercise) if variant else None
            if variant is None or entry is None:
                raise InputError(f"this key has no variant {code}; give the key that was exported")
            self._items[exercise, code] = item_of(self.key, entry, variant.code)
        return self._items[exercise, code]

    @cached_property
    def _by_right_answer(self) -> dict[tuple[str, ...], list[Item]]:
        index: dict[tuple[str, ...], list[Item]] = {}
        for variant in self.key.variants:
            for item in (self._item(entry.id, variant.code) for entry in variant.exercises):
                first = [gap.right[0] if gap.right else "" for gap in item.gaps.values()]
                index.setdefault(_signature(first), []).append(item)
        return index

    def _moment(self, text: str) -> datetime.datetime | None:
        """Moodle writes `21 décembre 2026 10:15` or `21 December 2026 10:15 AM`."""
        found = _DATE.search(folded(text))
        if found is None:
            return None
        day, month, year, hour, minute, second, half = found.groups()
        number = next((n for n, start in enumerate(_MONTHS, 1) if re.match(start, month)), 0)
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        fields = (int(year), number, int(day), hours, int(minute), int(second or 0))
        try:
            return datetime.datetime(*fields, tzinfo=self.key.exam.site.zone)
        except ValueError:
            return None


def _signature(texts: Sequence[str]) -> tuple[str, ...]:
    return tuple("".join(text.split()) for text in texts)


def _parts(cell: str) -> list[str]:
    """The gaps of `part 1: a; part 2: b`, in any language. A typed `;` is not escaped."""
    first = re.match(r"(\D{1,20}?)1\s?:", cell)
    if first is None:
        raise InputError("a response is not that of a question with boxes")
    labels = list(re.finditer(rf"(?:^|;\s*){re.escape(first[1])}(\d+)\s?:", cell))
    kept: list[re.Match[str]] = []
    for label in labels:
        if label[1] == str(len(kept) + 1):
            kept.append(label)
    ends = [label.start() for label in kept[1:]] + [len(cell)]
    return [cell[label.end() : end].strip() for label, end in zip(kept, ends, strict=True)]


def _typed(item: Item, cell: str) -> dict[str, Any]:
    """The answers by question id, for every question that the LMS asked."""
    is_blank = cell.strip() in _NOTHING
    if item.is_manual:
        return {item.exercise.questions[0].id: "" if is_blank else cell}
    texts = [""] * len(item.gaps) if is_blank else _parts(cell)
    if len(texts) != len(item.gaps):
        raise InputError(
            f"{item.name} has {len(item.gaps)} boxes and the response has {len(texts)}; "
            "give the key that was exported, and leave the boxes as they are in Moodle"
        )
    remaining = iter(texts)
    return {
        asked.question.id: asked.answer([next(remaining) for _ in asked.gaps])
        for asked in item.asked
        if asked.gaps
    }
