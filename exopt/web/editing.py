"""The buttons that reshape an answer: add a step, remove one, click the pivot.

Each is a plain submit button whose value is a verb, a question's path and some indices, as in
`pivot ex1/tableaux 0 1 2`, so that the site works without JavaScript.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from exopt.core.exercise import Question
from exopt.core.kinds import TableauxKind
from exopt.web.forms import ListKind, Work, read_item
from exopt.web.limits import MAX_STEPS


@dataclass(frozen=True)
class Action:
    verb: str = ""
    path: str = ""
    indices: tuple[int, ...] = ()

    @staticmethod
    def parse(text: str) -> "Action":
        verb, path, *rest = *text.split(" "), "", ""
        digits = (word for word in rest if word.isascii() and word.isdigit() and len(word) < 5)
        return Action(verb, path, tuple(map(int, digits)))


def edit(questions: Iterable[Question], work: Work, prefix: str, action: Action) -> str:
    """Changes the work in place, and returns the path that the keyboard should move to."""
    question = next((q for q in questions if action.path == f"{prefix}/{q.id}"), None)
    if question is None or not isinstance(question.kind, ListKind):
        return ""
    kind, items = question.kind, work[question.id]["value"]
    match action.verb, action.indices:
        case "add", () if len(items) < MAX_STEPS:
            items.append(_following(kind, items[-1]))
            return f"{action.path}/{len(items) - 1}"
        case "remove", (index,) if index < len(items):
            del items[index]
            if not items:
                items.append(read_item(kind))
            return f"{action.path}/{max(index - 1, 0)}"
        case "pick" | "cancel", (index,) if index < len(items):
            return f"{action.path}/{index}"
        case "pivot", (index, row, column) if isinstance(kind, TableauxKind):
            if index < len(items) and row < kind.height and column < len(kind.columns):
                return f"{action.path}/{_pivot(kind, items, index, row, column)}"
    return ""


def _following(kind: ListKind, last: Any) -> Any:
    item = read_item(kind)
    if isinstance(kind, TableauxKind):
        item |= {"basis": list(last["basis"]), "costs": list(last["costs"])}
    return item


def _pivot(kind: TableauxKind, tableaux: list[Any], index: int, row: int, column: int) -> int:
    """Boxes the pivot and gives the next tableau its basis. Typed numbers are never touched."""
    tableau = tableaux[index]
    tableau["pivot"] = f"{row} {column}"
    if index + 1 == MAX_STEPS:
        return index
    if index + 1 == len(tableaux):
        tableaux.append(_following(kind, tableau))
    basis = list(tableau["basis"])
    basis[row] = kind.columns[column]
    following = tableaux[index + 1]
    if sorted(following["basis"]) != sorted(basis):  # the student may have reordered the rows
        following["basis"] = basis
    return index + 1
