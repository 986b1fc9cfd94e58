"""GIFT, which holds one answer a question and no file: the questions that take a single box."""

import re
from collections.abc import Callable, Iterable, Iterator

from exopt.core.checks import Equal
from exopt.core.kinds import SubsetKind
from exopt.exam.key import Key
from exopt.lms.items import Asked, Gap, Item, has_figure
from exopt.lms.markup import LmsHtml
from exopt.lms.moodle import category, decimal
from exopt.render.document import Blocks, Picture

MOST_OPTIONS = 10  # Moodle has no weight for a smaller share than a tenth, bar a twentieth


class _WithoutFigures(LmsHtml):
    def picture(self, picture: Picture) -> str:
        return ""


def gift_text(key: Key, items: Iterable[Item], leave_out: Callable[[Item, str, str], None]) -> str:
    """`leave_out` is told each item, question id and reason."""
    by_question: dict[tuple[str, str], list[str]] = {}
    for item in items:
        for name, question in _questions(item, leave_out):
            by_question.setdefault((item.id, name), []).append(question)
    return "".join(
        f"$CATEGORY: {category(key, *names)}\n\n" + "".join(f"{q}\n\n" for q in questions)
        for names, questions in by_question.items()
    )


def _questions(
    item: Item, leave_out: Callable[[Item, str, str], None]
) -> Iterator[tuple[str, str]]:
    feedback = f"####{_html(item.corrige)}"
    if item.is_manual:
        name = item.exercise.questions[0].id
        yield name, f"{_opening(item, name, item.heading())}{{{feedback}}}"
    for index, asked in enumerate(item.asked):
        name = asked.question.id
        earlier = (block for number in range(index + 1) for block in item.prompt(number))
        text = (*item.heading(), *earlier, *item.says("answer_only", index + 1))
        answers = _answers(item, asked)
        if asked.gaps and (answers is None or asked.leans):
            leave_out(item, name, "GIFT holds one box a question; --to moodle carries it")
        elif asked.gaps and has_figure(text):
            leave_out(item, name, "GIFT cannot hold its figure; --to moodle carries it")
        elif asked.gaps:
            text += item.typing_rules([asked])
            yield name, f"{_opening(item, name, text)}{{{answers} {feedback}}}"


def _opening(item: Item, question: str, text: Blocks) -> str:
    name = f"{item.name}-{question}"
    return f"// [id:{name[:100]}]\n::{_escaped(name)}::[html]{_html(text)}"


def _answers(item: Item, asked: Asked) -> str | None:
    question = asked.question
    if isinstance(question.kind, SubsetKind) and isinstance(question.check, Equal):
        return _several(item, asked, question.kind.options)
    if asked.form is None or len(asked.form.slots) != 1:
        return None
    return _one(next(iter(asked.gaps.values())))


def _one(gap: Gap) -> str:
    if gap.near:
        return f"#{decimal(gap.near[0])}:{decimal(gap.near[1])}"
    said = {text: f"#{_text(feedback)}" for text, feedback in gap.wrong}
    if gap.options:
        marks = {option: "=" if option in gap.right else "~" for option in gap.options}
        return " ".join(f"{mark}{_text(o)}{said.get(o, '')}" for o, mark in marks.items())
    starred = {text: _escaped(text.replace("*", "\\*")) for text in (*gap.right, *said)}
    return " ".join(
        f"=%0%{spelt}{said[text]}" if text in said else f"={spelt}"
        for text, spelt in starred.items()
    )


def _several(item: Item, asked: Asked, options: tuple[str, ...]) -> str | None:
    """Boxes to tick. Moodle refuses a weight that is not on its list, such as 33.33."""
    right = asked.question.answer or ()
    if not 2 <= len(right) < len(options) <= MOST_OPTIONS:
        return None
    answers = []
    for option in options:
        share = 100 / len(right) if option in right else -100 / (len(options) - len(right))
        label = LmsHtml().inlines(item.wording.label(item.exercise, option, asked.question))
        answers.append(f"~%{round(share, 5):.7g}%{_escaped(label)}")
    return " ".join(answers)


def _html(blocks: Blocks) -> str:
    return _escaped(_WithoutFigures().blocks(blocks))


def _text(text: str) -> str:
    return _escaped(LmsHtml().text(text))


def _escaped(text: str) -> str:
    return re.sub(r"([\\{}=#~:])", r"\\\1", text).replace("\n", " ")
