"""`exopt export`: a key's questions in an LMS's format, and what had to be left out."""

import json
import warnings
from collections.abc import Iterator
from typing import Any

from exopt.core.errors import InputError, InputWarning, unknown
from exopt.exam.key import Key
from exopt.exam.progress import Progress, counter, no_progress
from exopt.exam.tables import csv_bytes
from exopt.lms.canvas import canvas_package
from exopt.lms.gift import gift_text
from exopt.lms.items import Item, item_of
from exopt.lms.moodle import moodle_xml
from exopt.lms.qti21 import qti21_package

FORMATS = ("moodle", "canvas", "qti21", "gift", "csv")


class _Omissions:
    """The variants' codes, by question and reason."""

    def __init__(self) -> None:
        self.codes: dict[tuple[str, str], list[str]] = {}

    def add(self, item: Item, question: str, reason: str) -> None:
        self.codes.setdefault((f"{item.id}.{question}", reason), []).append(item.code)

    def messages(self, variants: int) -> Iterator[str]:
        for (question, reason), codes in self.codes.items():
            listed = ", ".join(codes[:5]) + ", ..." * (len(codes) > 5)
            some = f" of {len(codes)} of the {variants} variants ({listed})" * (
                len(codes) < variants
            )
            yield f"{question} is left out{some}: {reason}"


def export_key(key: Key, to: str, progress: Progress = no_progress) -> bytes:
    """The file's content. Each question left out raises an `InputWarning`."""
    if to not in FORMATS:
        raise unknown("format", to, FORMATS)
    if to == "csv":
        return _answer_key(key)
    omissions, carried = _Omissions(), list[str]()
    items = _items(key, to in ("moodle", "gift"), omissions, carried, progress)
    if to == "gift":
        data = gift_text(key, items, omissions.add).encode()
    else:
        data = {"moodle": moodle_xml, "canvas": canvas_package, "qti21": qti21_package}[to](
            key, items
        )
    for message in omissions.messages(len({variant.code for variant in key.variants})):
        warnings.warn(message, InputWarning, 2)
    if not carried or not data:
        mend = "use --to moodle" if carried else "ask other questions, or use `exopt serve`"
        raise InputError(f"{to} can carry no question of this exam; {mend}")
    return data


def _items(
    key: Key, has_margins: bool, omissions: _Omissions, carried: list[str], progress: Progress
) -> Iterator[Item]:
    """Exercise by exercise, each variant once however many students share it."""
    variants = {variant.code: variant for variant in key.variants}.values()
    advance = counter(progress, "Questions", len(variants) * len(key.plans))
    for index in range(len(key.plans)):
        for variant in variants:
            item = item_of(key, variant.exercises[index], variant.code, has_margins)
            for asked in item.asked:
                if asked.left_out:
                    omissions.add(item, asked.question.id, asked.left_out)
            if item.gaps or item.is_manual:
                carried.append(item.name)
                yield item
            advance(1)


def _answer_key(key: Key) -> bytes:
    rows = (
        (variant.student, variant.name, variant.code, entry.id, q.id, q.points, _spelt(q.answer))
        for variant in key.variants
        for entry in variant.exercises
        for q in entry.questions
    )
    header = ("student", "name", "code", "exercise", "question", "points", "answer")
    return b"\xef\xbb\xbf" + csv_bytes([header, *rows])  # the mark tells Excel that this is UTF-8


def _spelt(answer: Any) -> str:
    return answer if isinstance(answer, str) else json.dumps(answer, ensure_ascii=False)
