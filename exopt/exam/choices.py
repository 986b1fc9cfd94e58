"""People write a choice as its French label, which only the wording knows, not as its id."""

from collections.abc import Callable, Sequence
from typing import Any

from exopt.core import kinds
from exopt.exam.headings import folded

_LONGEST = 2000  # characters; the grader refuses far longer texts by itself


def with_option_ids(kind: kinds.Kind, raw: Any, label: Callable[[str], str]) -> Any:
    """The answer with each label replaced by its option. All else is left for the grader."""
    match kind, raw:
        case kinds.ChoiceKind(), str() if len(raw) < _LONGEST:
            return _option(kind.options, raw, label) or raw
        case (kinds.SubsetKind() | kinds.PathKind(), str()) if len(raw) < _LONGEST:
            found = [_option(kind.options, text, label) for text in raw.split(";")]
            return found if all(found) else raw
        case (kinds.VectorKind() | kinds.MatrixKind(), list()) if _has_choices(kind):
            cell = kind.cell
            inner = kinds.VectorKind((), cell) if isinstance(kind, kinds.MatrixKind) else cell
            return [with_option_ids(inner, part, label) for part in raw]
        case kinds.RecordKind(), dict():
            named = (field for field in kind.fields if field.name in raw)
            return raw | {f.name: with_option_ids(f.kind, raw[f.name], label) for f in named}
        case kinds.SetKind(), list():
            return [with_option_ids(kind.element, part, label) for part in raw]
        case kinds.StepsKind(), list():
            return [with_option_ids(kinds.RecordKind(kind.fields), step, label) for step in raw]
    return raw


def _has_choices(kind: kinds.VectorKind | kinds.MatrixKind) -> bool:
    return isinstance(kind.cell, kinds.ChoiceKind)


def _option(options: Sequence[str], text: str, label: Callable[[str], str]) -> str | None:
    text = " ".join(text.split())
    if not text or text in options:
        return text or None
    labels = {option: " ".join(label(option).split()) for option in options}
    found = [option for option in options if labels[option] == text]
    # Only words are matched loosely: in a formula, the signs that `folded` drops matter.
    if not found and text.replace(" ", "").isalpha():
        found = [option for option in options if folded(labels[option]) == folded(text)]
    return found[0] if len(found) == 1 else None
