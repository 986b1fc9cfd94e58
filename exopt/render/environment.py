"""The sandbox in which wording templates run, a teacher's included, and what they may call."""

import pkgutil
from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any, get_args

from jinja2 import (
    BaseLoader,
    ChoiceLoader,
    DictLoader,
    FileSystemLoader,
    PackageLoader,
    StrictUndefined,
    Undefined,
)
from jinja2.sandbox import SandboxedEnvironment

from exopt.render import views
from exopt.render.document import Block, Cell, Math, Picture, Table
from exopt.render.figure import Figure
from exopt.render.markdown import literal, parse_inline, placeholder
from exopt.render.views import tex

# The ready-made blocks that the text being rendered refers to.
PRINTED_BLOCKS: ContextVar[list[Block]] = ContextVar("printed_blocks")
_BLOCK_TYPES = get_args(Block)


class View:
    """A module of `render.views`, imported on first use; templates see only its `__all__`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        module = import_module(f"{views.__name__}.{self._name}")
        if attribute not in module.__all__:
            raise AttributeError(attribute)
        setattr(self, attribute, getattr(module, attribute))
        return getattr(module, attribute)


class Sandbox(SandboxedEnvironment):
    """Remembers its verdicts on attributes, which otherwise cost more than the rendering."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._safe: set[tuple[type, str]] = set()

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Flat: Jinja's own chain of mappings is walked name by name at every import."""
        return {**self.globals, **(d or {})}

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        key = (type(obj), attr)
        if key not in self._safe and super().is_safe_attribute(obj, attr, value):
            self._safe.add(key)
        return key in self._safe


def make_environment(overrides: Path | Mapping[str, str] | None) -> Sandbox:
    loaders: list[BaseLoader] = [PackageLoader("exopt", "templates")]
    if isinstance(overrides, Path):
        loaders.insert(0, FileSystemLoader(overrides, encoding="utf-8-sig"))
    elif overrides:
        loaders.insert(0, DictLoader(dict(overrides)))
    # LaTeX is full of braces, so Jinja's own delimiters would collide with it.
    environment = Sandbox(
        loader=ChoiceLoader(loaders),
        variable_start_string="<<",
        variable_end_string=">>",
        block_start_string="<%",
        block_end_string="%>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
        finalize=_printed,
        auto_reload=False,
        optimized=False,  # folding constants costs more at start-up than it ever saves
        extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"],
    )
    environment.filters.update(var=tex.name, text=literal, plural=_plural)
    environment.globals.update(table=_table, picture=_picture, zip=_zip)
    for module in pkgutil.iter_modules(views.__path__):
        environment.globals[module.name] = View(module.name)
    return environment


def _printed(value: Any) -> Any:
    if isinstance(value, str | int | Undefined):
        return value
    if isinstance(value, _BLOCK_TYPES):
        blocks = PRINTED_BLOCKS.get()
        blocks.append(value)
        return placeholder(len(blocks) - 1)
    if isinstance(value, tuple | list) and all(isinstance(part, _BLOCK_TYPES) for part in value):
        return "".join(map(_printed, value))
    return tex.value(value)


def _plural(count: Any, one: str, several: str) -> str:
    """In French the plural starts at two."""
    return several if abs(count) >= 2 else one


def _zip(*sequences: Iterable[Any]) -> list[tuple[Any, ...]]:
    return list(zip(*sequences, strict=False))


def _table(rows: Iterable[Iterable[Any]], align: str | None = None, header: bool = True) -> Table:
    cells = tuple(tuple(map(_cell, row)) for row in rows)
    rules = frozenset({0, int(header), len(cells)})
    return Table(cells, align or "c" * len(cells[0]), rules, header_rows=int(header))


def _cell(content: Any) -> Cell:
    if isinstance(content, Cell):
        return content
    if content is None or isinstance(content, str):
        return Cell(parse_inline(content or ""))
    return Cell((Math(tex.value(content)),))


def _picture(figure: Figure | None, caption: str) -> Sequence[Picture]:
    return () if figure is None else (Picture(figure, parse_inline(caption)),)
