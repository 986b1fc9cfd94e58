"""A paper, and the page layout around its blocks in each engine."""

import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from jinja2 import Environment, Template, TemplateError

from exopt.core.errors import InputError, InputWarning
from exopt.render.document import Blocks
from exopt.render.environment import make_environment
from exopt.render.figure import Figure
from exopt.render.text import CONTROLS

_LAYOUTS = ("layouts/preamble.tex.j2", "layouts/paper.tex.j2", "layouts/paper.typ.j2")


@dataclass(frozen=True)
class Entry:
    """Who a paper is for, one fact at a time. With no text it is a line to fill in."""

    label: str
    text: str = ""
    stand_in: str | None = None  # printed when no font has the text's letters


@dataclass(frozen=True)
class Paper:
    title: str
    blocks: Blocks
    subtitle: str = ""
    left: tuple[str, ...] = ()  # lines at the top of the first page
    right: tuple[str, ...] = ()
    entries: tuple[Entry, ...] = ()
    footer: str = ""  # on every page, so that a loose sheet can be told
    stamp: Figure | None = None  # a QR code, beside the entries
    layouts: tuple[tuple[str, str], ...] = ()  # those that a teacher replaced: name and source


def clean(text: str) -> str:
    """Composed letters, and no character that is neither seen nor a space."""
    text = unicodedata.normalize("NFC", CONTROLS.sub("", text))
    if not text.isprintable():
        text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return text.replace("\t", " ")


def missing(character: str) -> str:
    """What is printed for a character that no font has."""
    code = f"U+{ord(character):04X}"
    message = f"no font has the character {character!r}: it is printed as [{code}]"
    warnings.warn(message, InputWarning, stacklevel=2)
    return f"[{code}]"


def shown_entries(paper: Paper, printable: Callable[[str], bool]) -> list[tuple[str, str]]:
    return [(entry.label, _shown(entry, printable)) for entry in paper.entries]


def _shown(entry: Entry, printable: Callable[[str], bool]) -> str:
    text = " ".join(clean(entry.text).split())
    if entry.stand_in is None or all(map(printable, text)):
        return text
    instead = f"the student number {entry.stand_in}" if entry.stand_in else "a line to fill in"
    message = f"no font has the letters of the name {text!r}: {instead} stands in for it"
    warnings.warn(message, InputWarning, stacklevel=2)
    return entry.stand_in


@lru_cache(maxsize=8)
def own_layouts(environment: Environment) -> tuple[tuple[str, str], ...]:
    """The page layouts of a wording that are not the built-in ones."""

    def sources(templates: Environment) -> set[tuple[str, str]]:
        assert templates.loader is not None
        return {(name, templates.loader.get_source(templates, name)[0]) for name in _LAYOUTS}

    return tuple(sorted(sources(environment) - sources(make_environment(None))))


def laid_out(paper: Paper, name: str, **values: Any) -> str:
    """Fills `templates/layouts/<name>`. The values are already in the engine's own language."""
    path = f"layouts/{name}"
    try:
        return _template(paper.layouts, path).render(values)
    except TemplateError as error:
        line = getattr(error, "lineno", None)
        raise InputError(str(error.message), f"templates/{path}", line) from None


@lru_cache(maxsize=32)
def _template(layouts: tuple[tuple[str, str], ...], path: str) -> Template:
    return make_environment(dict(layouts)).get_template(path)
