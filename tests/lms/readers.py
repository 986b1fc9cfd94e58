"""Each export read back as its LMS reads it. Nothing here comes from the exporter.

The Cloze rules are those observed on Moodle 4.5, traps included.
"""

import csv
import html
import io
import re
import zipfile
from dataclasses import dataclass
from fractions import Fraction

from lxml import etree
from lxml import html as markup

GAP = re.compile(r"\{([0-9]*):(NUMERICAL|SHORTANSWER|MULTICHOICE):(.+?)(?<!\\)\}", re.DOTALL)
ALTERNATIVE = re.compile(r"(=|%-?[0-9.]+%)?(.+?)(?:(?<![\\&])#(.*))?", re.DOTALL)
FORMULA = re.compile(r"\\\((.*?)\\\)", re.DOTALL)


def unescaped(text):
    return html.unescape(text).replace("\\}", "}").replace("\\#", "#")


@dataclass
class Box:
    weight: int
    type: str
    alternatives: list  # of (share, text, feedback)

    @property
    def right(self):
        return [text for share, text, _ in self.alternatives if share == 1]

    @property
    def shown(self):
        """The right answer of the review page."""
        return self.right[0].partition(":")[0] if self.type == "NUMERICAL" else self.right[0]

    @property
    def width(self):
        texts = [text for _, text, _ in self.alternatives]
        if self.type == "NUMERICAL":  # stored as PHP prints a number
            texts = [f"{float(text.partition(':')[0]):.14g}" for text in texts]
        return max(map(len, texts))

    def mark(self, typed):
        """The share and the feedback of the first alternative that matches."""
        found = ((s, said) for s, text, said in self.alternatives if self._matches(text, typed))
        return next(found, (0, ""))

    def _matches(self, text, typed):
        if self.type == "NUMERICAL":
            value, margin = map(Fraction, text.split(":"))
            leading = re.match(r"[-+]?[0-9]*\.?[0-9]+", typed.replace(",", ""))
            return bool(leading) and abs(Fraction(leading[0]) - value) <= margin
        if self.type == "MULTICHOICE":
            return text == typed
        pieces = (re.escape(p.replace("\\*", "*")) for p in re.split(r"(?<!\\)\*", text))
        return bool(re.fullmatch(".*".join(pieces), typed.strip(" "), re.IGNORECASE))


@dataclass
class MoodleQuestion:
    category: str
    element: etree._Element

    def __post_init__(self):
        self.idnumber = self.element.findtext("idnumber")
        self.text = self.element.findtext("questiontext/text")
        self.boxes = [_box(*found) for found in GAP.findall(self.text)]
        self.statement = GAP.sub("{#}", self.text)

    def share(self, typed):
        marks = (box.weight * box.mark(t)[0] for box, t in zip(self.boxes, typed, strict=True))
        return Fraction(sum(marks), sum(box.weight for box in self.boxes))

    @property
    def shown(self):
        return [box.shown for box in self.boxes]

    @property
    def plain(self):
        return " ".join(markup.fromstring(self.statement).text_content().split())


def _box(weight, kind, body):
    alternatives = []
    for alternative in re.split(r"(?<!\\)~", body):
        share, text, feedback = ALTERNATIVE.fullmatch(alternative).groups()
        share = 1 if share == "=" else Fraction(share.strip("%")) / 100 if share else 0
        alternatives.append((share, unescaped(text), unescaped(feedback or "")))
    return Box(int(weight or 1) or 1, kind, alternatives)


def read_moodle(data):
    questions, category = [], None
    for element in etree.fromstring(data, etree.XMLParser(huge_tree=True)):
        if element.get("type") == "category":
            category = element.findtext("category/text")
        else:
            questions.append(MoodleQuestion(category, element))
    return questions


def check_traps(question):
    """Whatever imports without complaint and then goes wrong, or stops the import."""
    assert len(question.idnumber) <= 100
    assert len(question.element.findtext("name/text")) <= 255
    assert all(len(name) <= 255 for name in re.split("(?<!/)/(?!/)", question.category))
    assert question.boxes
    assert not re.search(r"\{ ?[0-9.,]*:[A-Za-z]+:|\{#[0-9]", question.statement)
    for box in question.boxes:
        assert box.right
        assert len(box.alternatives) <= 1000
        assert not any("\\/" in text or "\\~" in text for _, text, _ in box.alternatives)
        if box.type == "NUMERICAL":
            assert re.fullmatch(r"-?[0-9]+\.[0-9]+:[0-9.]+", box.right[0])
        if box.type == "SHORTANSWER":
            assert not re.search(r"(?<!\\)\*", "".join(box.right))
    for kind in ("SHORTANSWER", "NUMERICAL"):
        assert len({box.width for box in _of(question, kind)}) < 2
    for field in (question.element.find(name) for name in ("questiontext", "generalfeedback")):
        text = GAP.sub("{#}", field.findtext("text"))
        check_formulas(text)
        files = {file.get("name") for file in field.iter("file")}
        assert set(re.findall(r'src="@@PLUGINFILE@@/([^"]+)"', text)) == files


def _of(question, kind):
    return [box for box in question.boxes if box.type == kind]


def check_formulas(text):
    for formula in FORMULA.findall(text):
        assert formula.count("{") == formula.count("}")
        assert not re.search(r"[<>]|\{#\}|(?<!\\)\\[{}]|&(?!amp;|lt;|gt;)", formula)
        assert not re.search(r"\\(multicolumn|cancel|systeme|R)\b|tabular", formula)
    assert not re.search(r"\\[()]", FORMULA.sub("", text))


def responses_csv(attempts, french=True, text=True, right=False):
    """The Responses report. An attempt is (email, state, date, [(question, typed boxes)])."""
    words = (
        ("Nom de famille,Prénom,Adresse de courriel,Statut,Commencé,Terminé,Durée", "Note/20,00")
        if french
        else ("Last name,First name,Email address,Status,Started,Completed,Duration", "Grade/20.00")
    )
    header = [*words[0].split(","), words[1]]
    for n in range(1, len(attempts[0][3]) + 1):
        header += [f"Question {n}"] * text + [f"{'Réponse' if french else 'Response'} {n}"]
        header += [f"{'Réponse correcte' if french else 'Right answer'} {n}"] * right
    label = "partie {}\u00a0: {}" if french else "part {}: {}"

    def parts(typed):
        if isinstance(typed, str):
            return typed
        return "; ".join(label.format(*pair) for pair in enumerate(typed, 1))

    rows = [header]
    for email, state, date, questions in attempts:
        rows.append(["Nom", "Prénom", email, state, date, date, "-", "-"])
        for question, typed in questions:
            statement = question if isinstance(question, str) else question.plain
            rows[-1] += [statement] * text + [parts(typed)]
            rows[-1] += [parts(question.shown)] if right else []
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(rows)
    return stream.getvalue().encode("utf-8-sig")


def read_gift(data):
    """(id, text, answers as (mark, text)) for each question."""
    questions = []
    for block in data.decode().strip().split("\n\n"):
        if not block.startswith("$CATEGORY:"):
            comment, line = block.split("\n")
            hidden = re.sub(r"\\([\\{}=#~:])", lambda found: chr(0xF000 + ord(found[1])), line)
            text, body = re.fullmatch(r"::[^:]+::\[html\]([^{}]*)\{([^{}]*)\}", hidden).groups()
            answers = re.findall(r"([=~](?:%[-0-9.]+%)?|^#)([^=~#]*)", body.split("####")[0])
            shown = [(mark, _revealed(answer).strip()) for mark, answer in answers]
            questions.append((re.search(r"\[id:(.*?)\]", comment)[1], _revealed(text), shown))
    return questions


def _revealed(text):
    return re.sub("[\uf000-\uf0ff]", lambda found: chr(ord(found[0]) - 0xF000), text)


def read_package(data):
    """The XML files by type of resource, once the manifest is known to list every file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    resources = list(etree.fromstring(archive.read("imsmanifest.xml")).iter("{*}resource"))
    assert {r.get("href") for r in resources} | {"imsmanifest.xml"} == set(archive.namelist())
    found = {}
    for resource in resources:
        content = archive.read(resource.get("href"))
        for figure in re.findall(rb'src="[^"]*?(figures/[^"]+)"', content):
            assert figure.decode() in archive.namelist()
        found.setdefault(resource.get("type"), []).append(etree.fromstring(content))
    return found


def canvas_blanks(item):
    """What each blank takes, in the order of the text: trimmed and in lower case."""
    text = item.findtext("{*}presentation/{*}material/{*}mattext")
    accepted = {
        response.get("ident").removeprefix("response_"): [
            label.findtext("{*}material/{*}mattext").strip().lower()
            for label in response.iter("{*}response_label")
        ]
        for response in item.iter("{*}response_lid")
    }
    markers = [name for name in re.findall(r"\[([A-Za-z0-9_.-]+)\]", text) if name in accepted]
    assert sorted(markers) == sorted(accepted)
    return [accepted[name] for name in markers]


def qti21_boxes(item):
    """Each interaction's points by response, in the order of the text."""
    declared = {d.get("identifier"): d for d in item.iter("{*}responseDeclaration")}
    scored = {mapped.get("identifier") for mapped in item.iter("{*}mapResponse")}
    boxes = []
    for interaction in item.iter("{*}textEntryInteraction", "{*}inlineChoiceInteraction"):
        name = interaction.get("responseIdentifier")
        assert name in scored
        labels = {choice.get("identifier"): choice.text for choice in interaction}
        entries = declared[name].iter("{*}mapEntry")
        pairs = ((entry.get("mapKey"), Fraction(entry.get("mappedValue"))) for entry in entries)
        boxes.append({labels.get(key, key): points for key, points in pairs})
    return boxes
