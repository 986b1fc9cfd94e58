"""The papers of an exam: subject, corrigé and grille. Their French is in `papers.md.j2`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import groupby, pairwise
from typing import Any

from exopt.core import kinds
from exopt.core.checks import Tree
from exopt.core.exercise import Exercise, Question
from exopt.render.answer_grids import answer_grid
from exopt.render.answers import show_inline
from exopt.render.document import (
    Block,
    Blocks,
    Cell,
    Heading,
    Inlines,
    Items,
    Paragraph,
    Table,
    Text,
)
from exopt.render.figure import Figure, Polygon
from exopt.render.layout import Entry, Paper, own_layouts
from exopt.render.markdown import parse
from exopt.render.text import inline_text
from exopt.render.wording import COMMON, Wording

TEMPLATE = "papers.md.j2"
QR_SIZE = 25  # millimetres
VOLUME = 50  # variants


@dataclass(frozen=True)
class Cover:
    """What every copy of an exam shares."""

    title: str
    institution: str = ""
    course: str = ""
    date: str = ""
    duration: str = ""
    instructions: str = ""  # Markdown
    anonymous: bool = False
    answer_grids: bool = False  # under every exercise


@dataclass(frozen=True)
class Copy:
    exercises: tuple[Exercise, ...]
    code: str = ""
    student: str = ""
    name: str = ""
    link: str = ""  # printed as a QR code
    titles: tuple[str, ...] = ()  # the teacher's own, by exercise; "" keeps the family's
    grids: tuple[bool, ...] = ()  # the exercises that get answer grids


def subject(cover: Cover, copy: Copy, wording: Wording) -> Paper:
    blocks: list[Block] = list(parse(cover.instructions))
    if copy.link:
        blocks += wording.macro(TEMPLATE, "link", copy.link)
    rules = [wording.tolerance(exercise) for exercise in copy.exercises]
    shared = len(rules) > 1 and len(set(filter(None, rules))) == 1 and _has_one_rule(copy)
    blocks += next(filter(None, rules)) if shared else ()
    for index, exercise in enumerate(copy.exercises):
        grids = cover.answer_grids or any(copy.grids[index : index + 1])
        blocks.append(_heading(copy, index, wording))
        blocks += statement(exercise, wording, grids=grids)
        blocks += () if shared else rules[index]
    paper = _paper(cover, copy, wording, "", blocks)
    entries = _entries(cover, copy, wording, to_fill=True)
    return replace(paper, entries=entries, stamp=_qr_code(copy.link) if copy.link else None)


def corrige(cover: Cover, copy: Copy, wording: Wording, with_statement: bool = True) -> Paper:
    blocks: list[Block] = []
    for index, exercise in enumerate(copy.exercises):
        blocks.append(_heading(copy, index, wording))
        if with_statement:
            blocks += statement(exercise, wording)
            blocks += _phrase(wording, "solution")
        blocks += _solution(exercise, wording)
        blocks += () if _is_manual(exercise) else _marking_scheme(exercise, wording)
    paper = _paper(cover, copy, wording, _words(wording, "corrige"), blocks)
    return replace(paper, entries=_entries(cover, copy, wording, to_fill=False))


def grille(cover: Cover, rows: Iterable[tuple[str, str, Table]], wording: Wording) -> Paper:
    """From each copy's code, student and `final_answers`. A shared variant comes once."""
    tables: dict[str, Table] = {}
    students: dict[str, list[str]] = {}
    for code, student, table in rows:
        tables.setdefault(code, table)
        if student and not cover.anonymous:
            students.setdefault(code, []).append(student)
    blocks: list[Block] = []
    for code, table in tables.items():
        blocks += wording.macro(TEMPLATE, "grille_heading", code, students.get(code, []))
        blocks.append(table)
    return _paper(cover, Copy(()), wording, _words(wording, "grille"), blocks)


def volumes(paper: Paper) -> list[Paper]:
    """A grille in lengths that an engine sets in little memory, each numbered in its footer."""
    starts = [index for index, block in enumerate(paper.blocks) if isinstance(block, Heading)]
    cuts = list(pairwise([0, *starts[VOLUME::VOLUME], len(paper.blocks)]))
    if len(cuts) == 1:
        return [paper]
    return [
        replace(paper, blocks=paper.blocks[start:end], footer=f"{paper.footer} ({n}/{len(cuts)})")
        for n, (start, end) in enumerate(cuts, 1)
    ]


def titled(
    title: str, blocks: Blocks, subtitle: str = "", name: str = "", student: str = ""
) -> Paper:
    entries = (Entry("", name, student),) if name else (Entry("", student),) if student else ()
    return Paper(title, blocks, subtitle, entries=entries, footer=student)


def worked(exercise: Exercise, wording: Wording) -> Blocks:
    """An exercise outside any exam, with no points: its statement, then its solution."""
    asked = statement(exercise, wording, points=False)
    return (*asked, *_phrase(wording, "solution"), *_solution(exercise, wording))


def statement(
    exercise: Exercise, wording: Wording, points: bool = True, grids: bool = False
) -> Blocks:
    """The data and the questions, numbered through all the parts."""
    if _is_manual(exercise):
        room = answer_grid(exercise.questions[0], lambda name: ()) if grids else ()
        return (*parse(exercise.statement or ""), *room)
    blocks, number = list(wording.statement(exercise)), 1
    parts = {part.family: (index, part) for index, part in enumerate(exercise.parts, 1)}
    for family, group in groupby(exercise.questions, partial(_part_name, exercise)):
        if family:
            index, part = parts[family]
            blocks += wording.macro(COMMON, "part_heading", index, wording.title(family))
            blocks += wording.part_statement(exercise, part)
        items = tuple(_question(exercise, q, wording, points, grids) for q in group)
        blocks.append(Items(items, ordered=True, start=number))
        number += len(items)
    if grids and any(map(_is_sequence, exercise.questions)):
        blocks += _phrase(wording, "spare_frames")
    return tuple(blocks)


def _part_name(exercise: Exercise, question: Question) -> str:
    return question.id.partition(".")[0] if exercise.parts else ""


def _question(ex: Exercise, q: Question, wording: Wording, points: bool, grids: bool) -> Blocks:
    blocks = wording.question(ex, q)
    if points:
        worth = Text(f"({_points(wording, q.points)}) ", italic=True)
        opening = blocks[0].content if blocks and isinstance(blocks[0], Paragraph) else ()
        blocks = (Paragraph((worth, *opening)), *blocks[bool(opening) :])
    return blocks + (answer_grid(q, partial(wording.label, ex, q=q)) if grids else ())


def _is_manual(exercise: Exercise) -> bool:
    return exercise.family == "manual"


def _is_sequence(question: Question) -> bool:
    return isinstance(question.kind, kinds.StepsKind | kinds.TableauxKind)


def _has_one_rule(copy: Copy) -> bool:
    """Whether a rule can be announced for the whole paper: it names no question by number."""
    questions = [q for exercise in copy.exercises for q in exercise.questions]
    return len({q.tolerance for q in questions}) == 1 and not any(q.rounding for q in questions)


def _solution(exercise: Exercise, wording: Wording) -> Blocks:
    if _is_manual(exercise):
        return parse(str(exercise.questions[0].answer))
    return wording.solution(exercise)


def _heading(copy: Copy, index: int, wording: Wording) -> Heading:
    exercise = copy.exercises[index]
    title = "".join(copy.titles[index : index + 1])
    title = title or ("" if _is_manual(exercise) else wording.title(exercise.family))
    text = _words(wording, "exercise", index + 1, _curled(title))
    return Heading(1, (Text(text),), (Text(_points(wording, exercise.points)),))


def _marking_scheme(exercise: Exercise, wording: Wording) -> Blocks:
    rows = [tuple(_cell(_words(wording, name), bold=True) for name in ("asked", "answer", "worth"))]
    for number, q in enumerate(exercise.questions, 1):
        asked = (Text(f"{number}. "), *wording.label(exercise, q.id))
        answer = _short_answer(exercise, q, wording)
        if isinstance(q.kind, kinds.ProgramKind):
            answer = (Text(_words(wording, "as_above"), italic=True),)
        elif _is_sequence(q) and len(q.answer or ()) > 1:
            answer += (Text(_words(wording, "shared")),)
        rows.append((Cell(asked), Cell(answer), _cell(_words(wording, "number", q.points))))
    table = Table(tuple(rows), "ppr", frozenset({0, 1, len(rows)}), header_rows=1)
    return (*_phrase(wording, "marking_scheme"), table)


def final_answers(copy: Copy, wording: Wording) -> Table:
    rows: list[tuple[Cell, ...]] = []
    rules = set()
    for index, exercise in enumerate(copy.exercises, 1):
        rules.add(len(rows))
        for number, q in enumerate(exercise.questions, 1):
            label = () if _is_manual(exercise) else wording.label(exercise, q.id)
            answer = Cell(_short_answer(exercise, q, wording))
            points = _cell(_words(wording, "short_points", q.points))
            rows.append((_cell(f"{index}.{number}"), Cell(label), answer, points))
    return Table(tuple(rows), "lppr", frozenset({*rules, len(rows)}))


def _short_answer(exercise: Exercise, q: Question, wording: Wording) -> Inlines:
    """In one cell: a sequence is only counted, as the corrigé shows it in full."""
    if isinstance(q.kind, kinds.ManualKind):
        return (Text(_words(wording, "by_hand"), italic=True),)
    if _is_sequence(q):
        if isinstance(q.check, Tree):
            return (Text(_words(wording, "nodes", len(q.answer or ()))),)
        unit = q.kind.preset if isinstance(q.kind, kinds.TableauxKind) else ""
        return (Text(_words(wording, "sequence", len(q.answer or ()), unit)),)
    return show_inline(q.kind, q.answer, partial(wording.label, exercise, q=q))


def _cell(text: str, bold: bool = False) -> Cell:
    return Cell((Text(text, bold),))


def _paper(cover: Cover, copy: Copy, wording: Wording, subtitle: str, blocks: list[Block]) -> Paper:
    duration = _words(wording, "duration", cover.duration) if cover.duration else ""
    variant = _words(wording, "variant", copy.code) if copy.code else ""
    return Paper(
        title=_curled(cover.title),
        blocks=tuple(blocks),
        subtitle=subtitle,
        left=tuple(filter(None, map(_curled, (cover.institution, cover.course)))),
        right=tuple(filter(None, (cover.date, duration))),
        footer=" – ".join(filter(None, (subtitle, variant))),
        layouts=own_layouts(wording.environment),
    )


def _curled(text: str) -> str:
    return re.sub(r"(?<=[^\W\d])'(?=[^\W\d])", "’", text)


def _entries(cover: Cover, copy: Copy, wording: Wording, to_fill: bool) -> tuple[Entry, ...]:
    known = [("name", copy.name, copy.student), ("student", copy.student, None)]
    if cover.anonymous:
        known = []
    entries = [
        Entry(f"{_words(wording, label)} ", text, stand_in)
        for label, text, stand_in in known
        if text or to_fill
    ]
    return (*entries, Entry(f"{_words(wording, 'code')} ", copy.code)) if copy.code else (*entries,)


def _qr_code(link: str) -> Figure:
    import segno

    rows = segno.make_qr(link, error="l").matrix
    side = QR_SIZE / (len(rows) + 2)
    return Figure(QR_SIZE, QR_SIZE, tuple(_dark_runs(rows, side)))


def _dark_runs(rows: Iterable[Iterable[int]], side: float) -> Iterator[Polygon]:
    for index, row in enumerate(rows, 1):
        # Rows overlap by a hair, or a viewer would draw white lines between them.
        top, bottom, left = QR_SIZE - index * side, QR_SIZE - (index + 1) * side - 0.02, side
        for dark, run in groupby(row):
            right = left + side * len(list(run))
            if dark:
                yield Polygon(((left, top), (right, top), (right, bottom), (left, bottom)), "ink")
            left = right


def _points(wording: Wording, points: Fraction | int) -> str:
    return _words(wording, "points", points)


@lru_cache(maxsize=1024)
def _phrase(wording: Wording, macro: str, *arguments: Any) -> Blocks:
    return wording.macro(TEMPLATE, macro, *arguments)


def _words(wording: Wording, macro: str, *arguments: Any) -> str:
    blocks = _phrase(wording, macro, *arguments)
    return " ".join(inline_text(b.content) for b in blocks if isinstance(b, Paragraph))
