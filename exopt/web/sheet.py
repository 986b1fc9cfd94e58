"""An exercise with a student's work on it, as the templates need it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

from markupsafe import Markup

from exopt.core.exercise import Exercise, Question
from exopt.core.kinds import ManualKind
from exopt.core.numbers import ZERO
from exopt.core.results import Note, QuestionResult, StepResult
from exopt.exam.grading import GradedExercise
from exopt.exam.settings import MANUAL
from exopt.render.answers import show_inline
from exopt.render.document import Blocks, Inlines, Paragraph
from exopt.render.feedback import question_feedback, verdict_label
from exopt.render.html import inline_html
from exopt.render.markdown import parse
from exopt.render.text import inline_text
from exopt.render.wording import COMMON, Wording
from exopt.web import forms
from exopt.web.editing import Action, edit
from exopt.web.pivots import judge_pivot
from exopt.web.readings import Reading, handed_items, readings, wrong_paths


@dataclass(frozen=True)
class Remark:
    verdict: str
    label: str
    blocks: Blocks


@dataclass
class Box:
    """One question and its widget."""

    sheet: "Sheet"
    question: Question
    number: int
    result: QuestionResult | None = None
    wrong: set[str] = field(default_factory=set)
    remarks: dict[str, Remark] = field(default_factory=dict)  # by the path of what they judge
    steps_wanted: list[str] = field(default_factory=list)  # all of them, if empty
    _plain: dict[str, str] = field(default_factory=dict)
    _labels: dict[str, Inlines] = field(default_factory=dict)

    @property
    def path(self) -> str:
        return f"{self.sheet.prefix}/{self.question.id}"

    @property
    def value(self) -> Any:
        return self.sheet.work[self.question.id]["value"]

    @property
    def says_none(self) -> bool:
        return bool(self.sheet.work[self.question.id]["none"])

    @property
    def is_blank(self) -> bool:
        return not self.says_none and forms.answer_of(self.question.kind, self.value) is None

    @property
    def text(self) -> Blocks:
        exercise = self.sheet.exercise
        return (
            ()
            if exercise.family == MANUAL
            else self.sheet.wording.question(exercise, self.question)
        )

    @cached_property
    def readings(self) -> dict[str, Reading]:
        return {} if self.says_none else dict(readings(self.question.kind, self.value, self.path))

    @property
    def has_fault(self) -> bool:
        return bool(self.faults(self.path))

    def under(self, path: str) -> list[Reading]:
        below = f"{path}/"
        return [r for at, r in self.readings.items() if at == path or at.startswith(below)]

    def faults(self, path: str) -> list[Reading]:
        return [reading for reading in self.under(path) if reading.fault]

    def shown(self, reading: Reading) -> Markup:
        return Markup(inline_html(show_inline(reading.kind, reading.value, self._label)))

    def label(self, name: str) -> Markup:
        return Markup(inline_html(self._label(name)))

    def plain(self, name: str) -> str:
        """A label for where markup cannot go: an option of a list, an accessible name."""
        if name not in self._plain:
            self._plain[name] = inline_text(self._label(name))
        return self._plain[name]

    def _label(self, name: str) -> Inlines:
        if name not in self._labels:
            self._labels[name] = self.sheet.wording.label(self.sheet.exercise, name, self.question)
        return self._labels[name]

    def notes(self, notes: Iterable[Note], comment: str = "", reveal: bool = False) -> Blocks:
        # The widget already shows the answer, so only the remarks are asked for.
        bare = QuestionResult("blank", ZERO, ZERO, notes=tuple(notes))
        sheet = self.sheet
        return question_feedback(
            sheet.wording, sheet.exercise, self.question, bare, comment, reveal
        )

    def remark(self, result: QuestionResult | StepResult, explained: bool, *more: Any) -> Remark:
        """Unless `explained`, a mistake is only named: its note would quote the right value."""
        wording, exercise = self.sheet.wording, self.sheet.exercise
        blocks = self.notes(result.notes if explained else (), *more)
        if result.mistake and not explained:
            blocks = (Paragraph(wording.mistake(exercise, self.question, result.mistake)), *blocks)
        return Remark(result.verdict, verdict_label(wording, result.verdict), blocks)

    def mark(self, result: QuestionResult, explained: bool) -> None:
        kind, graded = self.question.kind, self.sheet.graded
        self.result = result
        self.wrong = wrong_paths(kind, self.value, self.path, result)
        for path, step in zip(
            handed_items(kind, self.value, self.path), result.steps, strict=False
        ):
            self.remarks[path] = self.remark(step, explained)
        comment = graded.comments.get(self.question.id, "") if graded else ""
        if self.question.id in graded.pending if graded else isinstance(kind, ManualKind):
            label = verdict_label(self.sheet.wording, "pending")
            self.remarks[self.path] = Remark("pending", label, self.notes((), comment))
        else:
            reveal = bool(graded) and explained and result.verdict != "correct"
            self.remarks[self.path] = self.remark(result, explained, comment, reveal)


class Sheet:
    def __init__(
        self,
        prefix: str,
        exercise: Exercise,
        wording: Wording,
        form: Mapping[str, str],
        title: str = "",
    ) -> None:
        self.prefix, self.exercise, self.wording = prefix, exercise, wording
        self._title = title
        self.work = forms.read_work(exercise.questions, form, prefix)
        self.boxes = [Box(self, q, number) for number, q in enumerate(exercise.questions, 1)]
        self.graded: GradedExercise | None = None
        self.focus = ""  # the id of what the keyboard should move to
        self.picking = ""  # the path of the tableau in which a pivot is being chosen
        self.given: dict[str, Any] = {}

    def answers(self) -> dict[str, Any]:
        return forms.answers_of(self.exercise.questions, self.work)

    def fields(self) -> dict[str, str]:
        return forms.fields_of(self.work, self.prefix)

    def edit(self, action: Action) -> None:
        if path := edit(self.exercise.questions, self.work, self.prefix, action):
            self.focus = f"step/{path}"
            self.picking = path if action.verb == "pick" else ""

    def judge_pivot(self, action: Action) -> None:
        """In practice, a wrong pivot is worth knowing before a whole tableau is built on it."""
        box = next((box for box in self.boxes if box.path == action.path), None)
        if box is None or not self.focus:
            return
        step = judge_pivot(self.exercise, box.question, self.work, *action.indices)
        if step is not None:
            box.remarks[f"{box.path}/{action.indices[0]}/pivot"] = box.remark(step, explained=True)

    def mark(
        self, results: Mapping[str, QuestionResult], explained: bool = True, only: str = ""
    ) -> None:
        self.given = {name: r.given for name, r in results.items() if r.given is not None}
        for box in self.boxes:
            if only in ("", box.path):
                box.mark(results[box.question.id], explained)

    @property
    def title(self) -> str:
        family = self.exercise.family
        return self._title or ("" if family == MANUAL else self.wording.title(family))

    @property
    def statement(self) -> Blocks:
        if self.exercise.family == MANUAL:
            return parse(self.exercise.statement or "")
        return self.wording.statement(self.exercise)

    @property
    def parts(self) -> list[tuple[Blocks, list[Box]]]:
        """The questions, each run of them after its part's heading and lead-in if it has any."""
        if not self.exercise.parts:
            return [((), self.boxes)]
        numbered = {part.family: (n, part) for n, part in enumerate(self.exercise.parts, 1)}
        found = []
        for family, boxes in groupby(self.boxes, lambda box: box.question.id.partition(".")[0]):
            number, part = numbered[family]
            heading = self.wording.macro(COMMON, "part_heading", number, self.wording.title(family))
            found.append(((*heading, *self.wording.part_statement(self.exercise, part)), [*boxes]))
        return found

    @property
    def figure(self) -> Blocks:
        """The student's own path, for the families that draw one."""
        return self.wording.own_figure(self.exercise, self.given) if self.given else ()

    @property
    def solution(self) -> Blocks:
        if self.exercise.family == MANUAL:
            return parse(str(self.exercise.questions[0].answer))
        return self.wording.solution(self.exercise)
