"""Moodle XML: a category for each exercise, and in it one Cloze question for each variant."""

import base64
import hashlib
import json
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from html import escape
from xml.etree.ElementTree import Element

from exopt.exam.key import Key
from exopt.lms.forms import Slot
from exopt.lms.items import Gap, Item, weights
from exopt.lms.markup import LmsHtml, add, xml
from exopt.render.document import Blocks

MOST_ALTERNATIVES = 1000  # in one gap
NARROWEST = 10  # characters
# Moodle stores a numerical answer as a number, without its trailing zeros: only a long wrong one
# can widen its box.
_LONG_NUMBER = "-0.12345678901"
_FILES = "@@PLUGINFILE@@/"
_CLOZE_ESCAPES = str.maketrans({"}": "\\}", "#": "\\#", "~": "&#126;", "\\": "&#92;"})


def category(key: Key, *names: str) -> str:
    """Importing never updates a question, so whatever changes one changes the category."""
    problems = sorted({(v.code, e.id, e.text) for v in key.variants for e in v.exercises})
    settings = [record.model_dump(mode="json") for record in key.plans]
    settings.append(key.exam.model_dump(mode="json", exclude={"site"}))
    content = json.dumps([problems, settings, key.templates], sort_keys=True)
    stamp = hashlib.sha256(content.encode()).hexdigest()[:6]
    title = " ".join(key.exam.title.split()).lstrip("/ ")[:200]
    path = (name.replace("/", "//") for name in (f"{title} ({stamp})", *names))
    return "/".join(["$course$/top", *path])


def moodle_xml(key: Key, items: Iterable[Item]) -> bytes:
    parts, exercise = [b'<?xml version="1.0" encoding="UTF-8"?>', b"<quiz>"], None
    for item in items:
        if item.id != exercise:
            exercise, heading = item.id, Element("question", type="category")
            add(add(heading, "category"), "text", category(key, item.id))
            parts.append(xml(heading))
        parts.append(xml(_question(item)))
    return b"\n".join([*parts, b"</quiz>\n"])


def _question(item: Item) -> Element:
    question = Element("question", type="essay" if item.is_manual else "cloze")
    add(add(question, "name"), "text", f"{item.name} {item.title}"[:255])
    shares = weights(item)
    typed = (gap for gap in item.gaps.values() if not gap.options)
    lengths = (len(text) for gap in typed for text in (*gap.right, *dict(gap.wrong)))
    has_numerical = any(gap.near for gap in item.gaps.values())
    width = max(len(_LONG_NUMBER) if has_numerical else NARROWEST, max(lengths, default=0))

    def cloze(slot: Slot) -> str:
        return f"{{{shares[slot]}:{_alternatives(item.gaps[slot], width)}}}"

    _text_field(question, "questiontext", item.body(), LmsHtml(cloze, _FILES))
    _text_field(question, "generalfeedback", item.corrige, LmsHtml(folder=_FILES))
    if item.is_manual:
        add(question, "defaultgrade", decimal(item.exercise.points))
        add(question, "responseformat", "editor")
        add(question, "responsefieldlines", 15)
    add(question, "idnumber", item.name)
    add(add(add(question, "tags"), "tag"), "text", item.exercise.family[:50])
    return question


def _text_field(question: Element, name: str, blocks: Blocks, html: LmsHtml) -> None:
    field = add(question, name, format="html")
    add(field, "text", html.blocks(blocks))
    for file, image in html.figures.items():
        add(field, "file", base64.b64encode(image).decode(), name=file, path="/", encoding="base64")


def _alternatives(gap: Gap, width: int) -> str:
    """Numbers are short answers: a numerical gap would read `3/4` as 3."""
    wrong = dict(gap.wrong)
    if gap.options:
        options = (
            f"={_escaped(o)}" if o in gap.right else f"%0%{_escaped(o)}{_feedback(wrong.get(o))}"
            for o in gap.options
        )
        return "MULTICHOICE:" + "~".join(options)
    if gap.near:
        value, margin = decimal(gap.near[0], 1)[: len(_LONG_NUMBER)], decimal(gap.near[1])
        return f"NUMERICAL:={value}:{margin}~%0%{_LONG_NUMBER}:0"
    right = [f"={_literal(text)}" for text in gap.right]
    foreseen = [f"%0%{_literal(text)}{_feedback(said)}" for text, said in wrong.items()]
    padding = "%0%" + "_" * width  # so that no box's width hints at its value
    return "SHORTANSWER:" + "~".join([*[*right, *foreseen][: MOST_ALTERNATIVES - 1], padding])


def _escaped(text: str) -> str:
    return escape(text, quote=False).translate(_CLOZE_ESCAPES)


def _literal(spelling: str) -> str:
    return _escaped(spelling).replace("*", "\\*")  # a bare star would match anything


def _feedback(text: str | None) -> str:
    return f"#{_escaped(text)}" if text else ""


def decimal(value: Fraction, least: int = 0) -> str:
    """With a point, which every language of Moodle reads alike."""
    text = f"{Decimal(round(value * 10**12)).scaleb(-12):f}"
    whole, _, places = text.partition(".")
    return f"{whole}.{places.rstrip('0').ljust(least, '0')}".rstrip(".")
