"""A graded answer as blocks: what the student wrote, with its wrong cells marked, and why."""

import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core import kinds
from exopt.core.checks import Equal, Tree
from exopt.core.errors import InputError
from exopt.core.exercise import Exercise, Question
from exopt.core.results import Cell as Place
from exopt.core.results import Note, QuestionResult
from exopt.render.answers import show_inline
from exopt.render.document import Block, Blocks, Cell, Inlines, Paragraph, Table, Text
from exopt.render.text import inline_text, to_text
from exopt.render.views import tableaux
from exopt.render.wording import Wording

TEMPLATE = "exam/feedback.md.j2"


def words(wording: Wording, template: str, macro: str, *arguments: Any) -> Inlines:
    """What a macro of one line says."""
    blocks = wording.macro(template, macro, *arguments)
    return tuple(part for block in blocks if isinstance(block, Paragraph) for part in block.content)


def verdict_label(wording: Wording, verdict: str) -> str:
    return inline_text(words(wording, TEMPLATE, "verdict", verdict))


def spelt(points: Fraction) -> str:
    """Points or a mark, with a decimal comma and no more than two places."""
    hundredths = (200 * points + 1) // 2
    return f"{hundredths / 100:.2f}".rstrip("0").rstrip(".").replace(".", ",")


def question_feedback(
    wording: Wording,
    ex: Exercise,
    q: Question,
    result: QuestionResult,
    comment: str = "",
    reveal: bool = False,
) -> Blocks:
    """Without the question's own verdict and points. `reveal` adds the corrigé's answer."""
    writer = _Writer(wording, ex, q)
    blocks = [*writer.given(result), *writer.notes(result.notes)]
    if reveal and result.verdict != "correct" and not isinstance(q.kind, kinds.ManualKind):
        blocks += writer.expected()
    if comment:
        blocks += wording.macro(TEMPLATE, "comment", comment)
    return tuple(blocks)


def feedback_text(
    wording: Wording, ex: Exercise, q: Question, result: QuestionResult, comment: str = ""
) -> str:
    """The remarks alone, as plain text."""
    writer = _Writer(wording, ex, q)
    blocks: list[Block] = []
    for index, step in enumerate(result.steps):
        if step.notes or step.verdict not in ("correct", "carried"):
            blocks += (*writer.step_title(index, step.verdict), *writer.notes(step.notes))
    blocks += writer.notes(result.notes)
    if comment:
        blocks += wording.macro(TEMPLATE, "comment", comment)
    shown = tuple(blocks) or wording.macro(TEMPLATE, "outcome", result.verdict)
    return to_text(shown, width=10_000).replace("\n\n", "\n")


class _Writer:
    def __init__(self, wording: Wording, ex: Exercise, q: Question) -> None:
        self.wording, self.ex, self.q = wording, ex, q

    def label(self, name: str) -> Inlines:
        return self.wording.label(self.ex, name, self.q)

    def notes(self, notes: Iterable[Note]) -> Blocks:
        blocks: list[Block] = []
        for note in notes:
            try:
                blocks += self.wording.note(self.ex, self.q, note)
            except InputError:
                raise
            except Exception:  # our fault, and one remark must not hold back a class's feedback
                logging.getLogger(__name__).exception("exopt failed to word %s", note.name)
        return tuple(blocks)

    def step_title(self, index: int, verdict: str) -> Blocks:
        kind = self.q.kind
        if isinstance(kind, kinds.TableauxKind):
            return self.wording.macro(TEMPLATE, "tableau", index + 1, kind.preset, verdict)
        first = kind.first if isinstance(kind, kinds.StepsKind) else 1
        macro = "node" if isinstance(self.q.check, Tree) else "step"
        return self.wording.macro(TEMPLATE, macro, first + index, verdict)

    def expected(self) -> Blocks:
        if isinstance(self.q.kind, kinds.TableauxKind | kinds.StepsKind):
            return ()  # the corrigé's path may not be the student's
        answer = self.wording.answer(self.ex, self.q, self.q.answer)
        lead = self.wording.macro(TEMPLATE, "expected", isinstance(self.q.check, Equal))
        return _run_in(lead, answer)

    def given(self, result: QuestionResult) -> Blocks:
        kind, given = self.q.kind, result.given
        if isinstance(kind, kinds.TableauxKind):
            return tuple(self._tableaux(kind, result))
        if isinstance(kind, kinds.StepsKind):
            return tuple(self._steps(kind, result))
        if result.verdict in ("blank", "unreadable") and given is None:
            return ()
        if isinstance(kind, kinds.ManualKind):
            answer: Blocks = (Paragraph((Text(str(given)),)),) if given else ()
        elif result.cells and given and isinstance(kind, kinds.VectorKind | kinds.MatrixKind):
            answer = (self._grid(kind, given, result.cells),)
        else:
            answer = self.wording.answer(self.ex, self.q, given)
        return _run_in(self.wording.macro(TEMPLATE, "given"), answer) if answer else ()

    def _tableaux(self, kind: kinds.TableauxKind, result: QuestionResult) -> Iterator[Block]:
        given = result.given or ()
        for index, step in enumerate(result.steps):
            yield from self.step_title(index, step.verdict)
            if index < len(given) and given[index] is not None:
                yield tableaux.table(
                    given[index], kind.preset, kind.objective, kind.costs, wrong=step.cells
                )
            yield from self.notes(step.notes)

    def _steps(self, kind: kinds.StepsKind, result: QuestionResult) -> Iterator[Block]:
        given = [*(result.given or ()), *[None] * len(result.steps)][: len(result.steps)]
        if any(given):
            yield self._steps_table(kind, given, result)
        for index, step in enumerate(result.steps):
            details: list[Block] = []
            for number, field in enumerate(kind.fields):
                entries = [entry for column, entry in step.cells if column == number]
                value = (given[index] or {}).get(field.name)
                if entries and value and isinstance(field.kind, kinds.MatrixKind):
                    places = [divmod(entry, len(field.kind.columns)) for entry in entries]
                    details += (Paragraph(self.label(field.name)),)
                    details += (self._grid(field.kind, value, places),)
            if details or step.notes:
                yield from (*self.step_title(index, step.verdict), *details)
                yield from self.notes(step.notes)

    def _steps_table(
        self, kind: kinds.StepsKind, given: Sequence[Any], result: QuestionResult
    ) -> Table:
        heading = Cell(words(self.wording, TEMPLATE, "verdict_heading"))
        rows = [(Cell(), *(Cell(self.label(field.name)) for field in kind.fields), heading)]
        for index, (record, step) in enumerate(zip(given, result.steps, strict=True)):
            wrong = {column for column, _ in step.cells}
            cells = (
                self._cell(field.kind, (record or {}).get(field.name), number in wrong)
                for number, field in enumerate(kind.fields)
            )
            verdict = Cell(words(self.wording, TEMPLATE, "short_verdict", step.verdict))
            rows.append((Cell((Text(str(kind.first + index)),)), *cells, verdict))
        rules = frozenset({0, 1, len(rows)})
        return Table(tuple(rows), "c" * len(rows[0]), rules, header_rows=1)

    def _grid(
        self, kind: kinds.VectorKind | kinds.MatrixKind, value: Any, wrong: Collection[Place]
    ) -> Table:
        if isinstance(kind, kinds.VectorKind):
            kind, value = kinds.MatrixKind(("",), kind.names, kind.cell), (value,)
        rows = [
            [self._cell(kind.cell, cell, (i, j) in wrong) for j, cell in enumerate(row)]
            for i, row in enumerate(value)
        ]
        top, side = any(kind.columns), any(kind.rows)
        if side:
            rows = [[Cell(self.label(n)), *row] for n, row in zip(kind.rows, rows, strict=False)]
        if top:
            rows.insert(0, [Cell(self.label(name)) for name in ("",) * side + kind.columns])
        rules = frozenset({0, int(top), len(rows)})
        return Table(tuple(map(tuple, rows)), "c" * len(rows[0]), rules, header_rows=int(top))

    def _cell(self, kind: kinds.Kind, value: Any, wrong: bool) -> Cell:
        if value is None:
            return Cell((Text("?"),), "wrong") if wrong else Cell()
        return Cell(show_inline(kind, value, self.label), "wrong" if wrong else None)


def _run_in(lead: Blocks, answer: Blocks) -> Blocks:
    """An answer of one line goes on the line of its lead."""
    match (*lead, *answer):
        case (Paragraph() as first, Paragraph(content)):
            return (replace(first, content=(*first.content, Text(" "), *content)),)
    return (*lead, *answer)
