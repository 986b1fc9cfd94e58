"""QTI 2.1: an item for each variant, and a test whose sections each draw one of them."""

from collections.abc import Iterable
from fractions import Fraction
from xml.etree.ElementTree import Element, fromstring

from exopt.exam.key import Key
from exopt.lms.forms import Slot
from exopt.lms.items import Gap, Item
from exopt.lms.markup import LmsHtml, add, xml, xml_file
from exopt.lms.moodle import NARROWEST, decimal
from exopt.lms.packages import FIGURES, Package, identifier
from exopt.render.document import Items, Paragraph, Text

NAMESPACE = "http://www.imsglobal.org/xsd/imsqti_v2p1"


class _QtiHtml(LmsHtml):
    """The schema takes only a part of XHTML: no style, no `start`, no striking out."""

    def style(self, declarations: str) -> str:
        return ""

    def marked(self, content: str, mark: str) -> str:
        return {"boxed": "<strong>[{}]</strong>", "struck": "{} ✗"}.get(mark, "{}").format(content)

    def items(self, items: Items) -> str:
        if items.ordered and items.start != 1:
            numbered = enumerate(items.items, items.start)
            return "".join(
                self.blocks((Paragraph((Text(f"{n}."),)), *item)) for n, item in numbered
            )
        return super().items(items).replace('<ol start="1">', "<ol>")


def qti21_package(key: Key, items: Iterable[Item]) -> bytes:
    package, paths = Package(key.id), []
    test = Element("assessmentTest", xmlns=NAMESPACE, identifier=identifier(f"test-{key.id}"))
    test.set("title", " ".join(key.exam.title.split())[:200])
    _outcome(test, "SCORE", "float")
    modes = {"navigationMode": "nonlinear", "submissionMode": "individual"}
    part, sections = add(test, "testPart", identifier="part", **modes), dict[str, Element]()
    for item in items:
        if item.id not in sections:
            names = {"identifier": identifier(item.id), "title": item.title[:200]}
            sections[item.id] = add(part, "assessmentSection", visible="true", **names)
            add(sections[item.id], "selection", select=1)
        paths.append(f"{identifier(item.name)}.xml")
        add(
            sections[item.id], "assessmentItemRef", identifier=identifier(item.name), href=paths[-1]
        )
        element, figures = _item(item)
        package.add(
            paths[-1], "imsqti_item_xmlv2p1", xml_file(element), package.add_figures(figures)
        )
    total = add(add(add(test, "outcomeProcessing"), "setOutcomeValue", identifier="SCORE"), "sum")
    add(total, "testVariables", variableIdentifier="SCORE")
    package.add("test.xml", "imsqti_test_xmlv2p1", xml_file(test), paths)
    return package.zipped()


def _outcome(parent: Element, name: str, kind: str, default: str | None = None) -> None:
    outcome = add(
        parent, "outcomeDeclaration", identifier=name, cardinality="single", baseType=kind
    )
    if default is not None:
        add(add(outcome, "defaultValue"), "value", default)


def _item(item: Item) -> tuple[Element, dict[str, bytes]]:
    root = Element("assessmentItem", xmlns=NAMESPACE, identifier=identifier(item.name))
    root.attrib.update(title=item.name, adaptive="false", timeDependent="false")
    names = {slot: f"RESPONSE_{number}" for number, slot in enumerate(item.gaps, 1)}
    marked = sum(asked.question.points for asked in item.asked if asked.gaps) or 1
    for asked in item.asked:
        for slot, gap in asked.gaps.items():
            share = Fraction(asked.question.points) / marked / len(asked.gaps)
            _declaration(root, names[slot], gap, share * item.exercise.points)
    if item.is_manual:
        add(
            root,
            "responseDeclaration",
            identifier="RESPONSE",
            cardinality="single",
            baseType="string",
        )
    _outcome(root, "SCORE", "float", "0")
    _outcome(root, "MAXSCORE", "float", decimal(item.exercise.points))
    _outcome(root, "FEEDBACK", "identifier")

    def interaction(slot: Slot) -> str:
        return _interaction(names[slot], item.gaps[slot])

    html = _QtiHtml(interaction, FIGURES)
    root.append(body := fromstring(f"<itemBody>{html.blocks(item.body())}</itemBody>"))
    if item.is_manual:
        add(body, "extendedTextInteraction", responseIdentifier="RESPONSE")
    _processing(root, names.values())
    root.append(
        corrige := fromstring(f"<modalFeedback>{html.blocks(item.corrige)}</modalFeedback>")
    )
    corrige.attrib.update(outcomeIdentifier="FEEDBACK", identifier="corrige", showHide="show")
    return root, html.figures


def _declaration(root: Element, name: str, gap: Gap, points: Fraction) -> None:
    kind = "identifier" if gap.options else "string"
    right = [f"choice_{gap.options.index(o)}" for o in gap.right] if gap.options else gap.right
    response = add(
        root, "responseDeclaration", identifier=name, cardinality="single", baseType=kind
    )
    add(add(response, "correctResponse"), "value", right[0])
    mapping = add(response, "mapping", defaultValue=0)
    for text in right:
        add(mapping, "mapEntry", mapKey=text, mappedValue=decimal(points), caseSensitive="false")


def _interaction(name: str, gap: Gap) -> str:
    tag = "inlineChoiceInteraction" if gap.options else "textEntryInteraction"
    element = Element(tag, responseIdentifier=name)
    element.attrib |= {"shuffle": "false"} if gap.options else {"expectedLength": str(NARROWEST)}
    for index, label in enumerate(gap.options):
        add(element, "inlineChoice", label, identifier=f"choice_{index}")
    return xml(element).decode()


def _processing(root: Element, responses: Iterable[str]) -> None:
    processing = add(root, "responseProcessing")
    for name in responses:
        # Mapping an empty box may give null, which would void the whole sum.
        answered = add(add(processing, "responseCondition"), "responseIf")
        add(add(add(answered, "not"), "isNull"), "variable", identifier=name)
        total = add(add(answered, "setOutcomeValue", identifier="SCORE"), "sum")
        add(total, "variable", identifier="SCORE")
        add(total, "mapResponse", identifier=name)
    shown = add(processing, "setOutcomeValue", identifier="FEEDBACK")
    add(shown, "baseValue", "corrige", baseType="identifier")
