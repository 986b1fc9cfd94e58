"""QTI 1.2 as Canvas's Classic Quizzes read it: a group for each exercise draws one variant.

A variant is one question with all its blanks, for two groups would draw two different problems.
Canvas has no menu among typed blanks, so a choice is typed too.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from xml.etree.ElementTree import Element

from exopt.exam.key import Key
from exopt.lms.forms import Slot, plain
from exopt.lms.items import Gap, Item
from exopt.lms.markup import LmsHtml, add, xml_file
from exopt.lms.moodle import decimal
from exopt.lms.packages import FIGURES, Package, identifier

_FILES = f"%24IMS-CC-FILEBASE%24/{FIGURES}"
_SHORT = 4  # characters of an option that is typed as it is
_KEYBOARD = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "’": "'"})


def canvas_package(key: Key, items: Iterable[Item]) -> bytes:
    package, figures = Package(key.id), list[str]()
    root = Element("questestinterop", xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2")
    quiz = add(root, "assessment", ident=identifier(f"quiz-{key.id}"), title=key.exam.title[:200])
    top, groups = add(quiz, "section", ident="root_section"), dict[str, Element]()
    for item in items:
        if item.id not in groups:
            groups[item.id] = _group(top, item)
        figures += package.add_figures(_item(groups[item.id], item))
    package.add("quiz.xml", "imsqti_xmlv1p2", xml_file(root), dict.fromkeys(figures))
    return package.zipped()


def _group(parent: Element, item: Item) -> Element:
    group = add(parent, "section", ident=identifier(item.id), title=f"{item.id} {item.title}"[:200])
    # Canvas gives the group the points that its questions share; its own way of stating them,
    # `points_per_item`, is not valid QTI 1.2.1.
    add(add(add(group, "selection_ordering"), "selection"), "selection_number", 1)
    return group


def _item(group: Element, item: Item) -> dict[str, bytes]:
    """Adds the question, and gives its figures."""
    element = add(group, "item", ident=identifier(item.name), title=item.name)
    metadata = add(add(element, "itemmetadata"), "qtimetadata")
    kind = "essay_question" if item.is_manual else "fill_in_multiple_blanks_question"
    for name, value in (
        ("question_type", kind),
        ("points_possible", decimal(item.exercise.points)),
    ):
        field = add(metadata, "qtimetadatafield")
        add(field, "fieldlabel", name)
        add(field, "fieldentry", value)
    blanks = {slot: f"case{number}" for number, slot in enumerate(item.gaps, 1)}

    def blank(slot: Slot) -> str:
        return f"[{blanks[slot]}] {html.text(_legend(item, item.gaps[slot].options))}".strip()

    html = LmsHtml(blank, _FILES)
    presentation = add(element, "presentation")
    _material(presentation, html.blocks(item.body()), "text/html")
    if item.is_manual:
        response = add(presentation, "response_str", ident="response1", rcardinality="Single")
        add(add(response, "render_fib"), "response_label", ident="answer1", rshuffle="No")
    _marking(element, presentation, {blanks[slot]: gap for slot, gap in item.gaps.items()})
    feedback = add(add(element, "itemfeedback", ident="general_fb"), "flow_mat")
    _material(feedback, html.blocks(item.corrige), "text/html")
    return html.figures


def _marking(element: Element, presentation: Element, blanks: dict[str, Gap]) -> None:
    processing = add(element, "resprocessing")
    scale = {"maxvalue": 100, "minvalue": 0, "varname": "SCORE", "vartype": "Decimal"}
    add(add(processing, "outcomes"), "decvar", **scale)
    general = add(processing, "respcondition", **{"continue": "Yes"})
    add(add(general, "conditionvar"), "other")
    add(general, "displayfeedback", feedbacktype="Response", linkrefid="general_fb")
    for name, gap in blanks.items():
        response = add(presentation, "response_lid", ident=f"response_{name}")
        _material(response, name)
        labels = add(response, "render_choice")
        for number, text in enumerate(_accepted(gap), 1):
            _material(add(labels, "response_label", ident=f"{name}_{number}"), text)
        condition = add(processing, "respcondition", **{"continue": "Yes"})
        add(add(condition, "conditionvar"), "varequal", f"{name}_1", respident=f"response_{name}")
        add(condition, "setvar", f"{100 / len(blanks):.4f}", varname="SCORE", action="Add")


def _material(parent: Element, text: str, kind: str = "text/plain") -> None:
    add(add(parent, "material"), "mattext", text, texttype=kind)


def _on_keyboard(label: str) -> str:
    return unicodedata.normalize("NFKC", label.translate(_KEYBOARD))


def _is_typable(options: Sequence[str]) -> bool:
    typed = {_on_keyboard(option).lower() for option in options}
    return len(typed) == len(options) and all(t.isascii() and len(t) <= _SHORT for t in typed)


def _letter(index: int) -> str:
    return ascii_uppercase[index % 26] + str(index // 26 or "")


def _legend(item: Item, options: Sequence[str]) -> str:
    if not options:
        return ""
    if _is_typable(options):
        return plain(item.says("spelt", [_on_keyboard(option) for option in options]))
    return plain(item.says("lettered", [(_letter(i), label) for i, label in enumerate(options)]))


def _accepted(gap: Gap) -> list[str]:
    if not gap.options:
        return list(gap.right)
    if _is_typable(gap.options):
        return list(dict.fromkeys([*map(_on_keyboard, gap.right), *gap.right]))
    return [_letter(gap.options.index(label)) for label in gap.right]
