"""One variant of one exercise as an LMS asks it: text with gaps, and what each gap accepts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exopt.core.checks import Pivots, Process, Satisfies, Work
from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import ManualKind
from exopt.core.numbers import number_text
from exopt.core.tolerance import Tolerance
from exopt.exam.key import Entry, Key
from exopt.exam.posing import pose, wording_of
from exopt.grader.closeness import as_fraction
from exopt.grader.marking import NOTHING, attempt
from exopt.lms import spelling
from exopt.lms.forms import TEMPLATE, Form, Hole, Inexpressible, Slot, Typed, Voice, plain
from exopt.lms.posing import question_form
from exopt.render.document import Block, Blocks, Items, Paragraph, Picture, Table, Text
from exopt.render.markdown import parse
from exopt.render.wording import COMMON, Wording

MOST_SPELLINGS = 4000  # of one gap, where an LMS has no tolerance


@dataclass(frozen=True)
class Gap:
    """Texts to compare with: the labels of a choice, or the spellings of a number."""

    right: tuple[str, ...]
    wrong: tuple[tuple[str, str], ...] = ()  # each with its feedback
    options: tuple[str, ...] = ()
    near: tuple[Fraction, Fraction] | None = None  # instead of spellings: a value and its margin


@dataclass(frozen=True)
class Asked:
    """A question, with its gaps in reading order; or the reason why it has none."""

    question: Question
    form: Form | None = None
    gaps: Mapping[Slot, Gap] = field(default_factory=dict)
    left_out: str = ""
    shown: bool = False  # left out, with the corrigé's answer printed: a later one rests on it
    leans: bool = False  # its answer is the only one because of what an earlier question prints

    def answer(self, texts: Sequence[str]) -> Any:
        """What was typed in its gaps, in the form a submission takes."""
        assert self.form is not None
        pairs = zip(self.gaps.items(), texts, strict=True)
        typed = Typed({slot: _understood(slot, gap, text) for (slot, gap), text in pairs})
        return self.form.read(typed) if typed.touches(self.form) else ""


def _understood(slot: Slot, gap: Gap, text: str) -> str:
    if slot.options:
        names = {"".join(label.split()).casefold(): name for name, label in slot.options.items()}
        return names.get("".join(text.split()).casefold(), text)
    return number_text(slot.value) if slot.coefficient and text in gap.right else text


@dataclass(frozen=True)
class Item:
    id: str  # the exercise's
    code: str
    title: str
    exercise: Exercise
    wording: Wording
    has_margins: bool = True  # whether the LMS can mark a number within a tolerance

    @property
    def name(self) -> str:
        return f"{self.id}-{self.code}"

    @property
    def is_manual(self) -> bool:
        return isinstance(self.exercise.questions[0].kind, ManualKind)

    @cached_property
    def asked(self) -> tuple[Asked, ...]:
        found: dict[str, Asked] = {}
        for question in () if self.is_manual else self.exercise.questions:
            # A part's rules know its own questions only, and by their own ids.
            part = question.id.rpartition(".")[0]
            peers = [a for name, a in found.items() if name.rpartition(".")[0] == part]
            work = {_own_id(peer.question): peer.question.answer for peer in peers}
            asked = self._ask(question, work)
            earlier = peers if asked.gaps else ()
            sources = [source for source in earlier if _rests_on(question, source.question, work)]
            found |= {source.question.id: _settled(source) for source in sources}
            found[question.id] = replace(asked, leans=bool(sources))
        return tuple(found.values())

    @cached_property
    def gaps(self) -> dict[Slot, Gap]:
        return {slot: gap for asked in self.asked for slot, gap in asked.gaps.items()}

    def _ask(self, question: Question, work: Work) -> Asked:
        voice = Voice(self.wording, self.exercise, question)
        try:
            form = question_form(voice, work)
            slots = [slot for slot in _in_reading_order(form.blocks) if not slot.given]
            gaps = {slot: self._gap(slot, voice) for slot in slots}
        except Inexpressible as reason:
            return Asked(question, left_out=str(reason))
        if not gaps:
            return Asked(question, left_out="singling out one of its answers would print it whole")
        return Asked(question, form, gaps)

    def _gap(self, slot: Slot, voice: Voice) -> Gap:
        rounding = voice.question.rounding
        is_number = not slot.options and not isinstance(slot.value, str | None)
        if rounding and _drifts(rounding) and is_number and self.has_margins:
            return Gap((), near=(as_fraction(slot.value), spelling.margin_of(slot.value, rounding)))
        spelt = (s for value in (slot.value, *slot.others) for s in _spellings(slot, value, voice))
        right = tuple(dict.fromkeys(spelt))
        if not right:
            raise Inexpressible("its answer is irrational, and the tolerance allows no decimal")
        wrong: dict[str, str] = {}
        for value, feedback in () if rounding and is_number else slot.mistakes[::-1]:
            wrong |= {s: feedback for s in _spellings(slot, value, voice) if s not in right}
        return Gap(right, tuple(wrong.items()), tuple(slot.options.values()))

    def says(self, macro: str, *arguments: Any) -> Blocks:
        return self.wording.macro(TEMPLATE, macro, *arguments)

    def heading(self) -> Blocks:
        """The code comes first: it is all that a download of the responses keeps."""
        opening = self.says("variant", self.name)
        if self.is_manual:
            return (*opening, *parse(self.exercise.statement or ""))
        return (*opening, *self.wording.statement(self.exercise))

    def body(self) -> Blocks:
        blocks = [*self.heading(), *self.typing_rules(self.asked)]
        for index, asked in enumerate(self.asked):
            blocks += self.prompt(index)
            if asked.form:
                printed = any(slot.given for slot in asked.form.slots if not slot.coefficient)
                is_sequence = isinstance(asked.question.check, Pivots)
                blocks += self.says("complete") if printed and not is_sequence else ()
                blocks += asked.form.blocks
            else:
                blocks += self.says("not_marked", asked.shown)
                question = asked.question
                answer = self.wording.answer(self.exercise, question, question.answer)
                blocks += answer if asked.shown else ()
        return tuple(blocks)

    def prompt(self, index: int) -> Blocks:
        """A question's text, after that of its part if it opens one."""
        exercise, blocks = self.exercise, list[Block]()
        families = [question.id.partition(".")[0] for question in exercise.questions]
        for number, part in enumerate(exercise.parts, 1):
            if part.family == families[index] and families.index(part.family) == index:
                title = self.wording.title(part.family)
                blocks += self.wording.macro(COMMON, "part_heading", number, title)
                blocks += self.wording.part_statement(exercise, part)
        text = self.wording.question(exercise, exercise.questions[index])
        opening = text[0].content if text and isinstance(text[0], Paragraph) else ()
        label = Text(plain(self.says("question", index + 1)) + " ", bold=True)
        return (*blocks, Paragraph((label, *opening)), *text[bool(opening) :])

    def typing_rules(self, questions: Iterable[Asked]) -> Blocks:
        """How to write numbers. It says the same whatever the values are."""
        groups: dict[tuple[str, Any], list[int]] = {}
        for asked in questions:
            question = asked.question
            if any(not gap.options for gap in asked.gaps.values()):
                rule: tuple[str, Any] = ("typed", spelling.announced(_tolerance(question)))
                if question.rounding and _drifts(question.rounding):
                    places = spelling.drifted_places(question.rounding)
                    rule = ("approximate", None if self.has_margins else places)
                groups.setdefault(rule, []).append(self.asked.index(asked) + 1)
        rules = [(*rule, numbers if len(groups) > 1 else []) for rule, numbers in groups.items()]
        return self.says("typing", rules) if rules else ()

    @cached_property
    def corrige(self) -> Blocks:
        if self.is_manual:
            return parse(str(self.exercise.questions[0].answer))
        return self.wording.solution(self.exercise)


def _own_id(question: Question) -> str:
    return question.id.rpartition(".")[2]


def _tolerance(question: Question) -> Tolerance:
    return question.rounding or question.tolerance


def _drifts(rounding: Tolerance) -> bool:
    return bool(rounding.absolute or rounding.relative)


def _spellings(slot: Slot, value: Any, voice: Voice) -> tuple[str, ...]:
    if slot.options:
        return (slot.options[value],)
    if value is None or isinstance(value, str):
        return tuple(voice.words("spellings", value).split(" | "))
    rounding = voice.question.rounding
    if not (rounding and _drifts(rounding)):
        return spelling.number_spellings(value, _tolerance(voice.question))
    span = spelling.margin_of(value, rounding) * 10 ** spelling.drifted_places(rounding)
    if 8 * span > MOST_SPELLINGS:
        raise Inexpressible("its tolerance takes more decimals than this LMS can list")
    return spelling.drifted_spellings(value, rounding)


def _rests_on(question: Question, source: Question, work: Work) -> bool:
    """Whether another right answer to the earlier `source` might change this question's."""
    if not isinstance(source.check, Satisfies):
        return False
    if isinstance(question.check, Process):
        return True  # its rules may read any earlier answer
    others = [other for other in source.check.others if other != source.answer]
    for follows in (follows for follows in question.follows if _own_id(source) in follows.needs):
        values = (attempt(follows.compute, {**work, _own_id(source): other}) for other in others)
        known = [value for value in values if value is not NOTHING]
        if any(value != question.answer for value in known) or not (known or source.check.complete):
            return True
    return False


def _settled(source: Asked) -> Asked:
    """A question that a later one rests on: it allows one answer, or else prints the corrigé's."""
    if source.gaps and not any(slot.others for slot in source.gaps):
        return source
    reason = source.left_out or "a later question depends on which of its answers is chosen"
    return Asked(source.question, left_out=reason, shown=True)


def _leaves(blocks: Blocks) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Items):
            yield from (leaf for item in block.items for leaf in _leaves(item))
        else:
            yield block


def _in_reading_order(blocks: Blocks) -> Iterator[Slot]:
    for block in _leaves(blocks):
        lines = [block.content] if isinstance(block, Paragraph) else []
        if isinstance(block, Table):
            lines = [cell.content for row in block.rows for cell in row]
        yield from (inline.slot for line in lines for inline in line if isinstance(inline, Hole))


def has_figure(blocks: Blocks) -> bool:
    return any(isinstance(block, Picture) for block in _leaves(blocks))


def item_of(key: Key, entry: Entry, code: str, has_margins: bool = True) -> Item:
    wording, exercise = wording_of(key), pose(key, entry)
    title = key.plan(entry).title or wording.title(exercise.family)
    return Item(entry.id, code, title, exercise, wording, has_margins)


def weights(item: Item) -> dict[Slot, int]:
    """Whole numbers in proportion to the points: hundredths, unless a gap would get nothing."""
    marked = [asked for asked in item.asked if asked.gaps]
    scale = 100
    while any(0 < asked.question.points * scale < len(asked.gaps) for asked in marked):
        scale *= 10
    shares: dict[Slot, int] = {}
    for asked in marked:
        each, spare = divmod(round(asked.question.points * scale), len(asked.gaps))
        shares |= {slot: each + (index < spare) for index, slot in enumerate(asked.gaps)}
    return shares
