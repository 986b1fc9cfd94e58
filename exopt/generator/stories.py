"""The stories that word problems tell: TOML files of the bank, and a teacher's own.

A story gives words and plausible magnitudes. Whatever a statement uses is copied into the problem,
so that a key needs no story file.
"""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from exopt.core.errors import InputError, unknown
from exopt.core.program import Sense
from exopt.generator.seeding import Random

# By case: the words that a story must give, its ranges of numbers, and its table's headings.
_NEEDS = {
    "production": ("items rows unit", "cost entry limit", "cost limit"),
    "diet": ("items rows unit", "cost entry limit", "cost limit"),
    "blending": ("items rows unit", "cost entry limit", "cost"),
    "transport": ("items rows unit variable", "cost need", "limit need"),
    "assignment": ("items rows variable", "cost", ""),
    "knapsack": ("items rows variable", "cost entry", "cost limit"),
    "facility-location": ("items rows unit variable", "cost entry need", "entry limit need"),
    "scheduling": ("items unit", "entry", "entry need"),
    "flow": ("unit variable", "limit", "limit need"),
    "tour": ("items variable", "cost", ""),
}
CASES = tuple(_NEEDS)
_TYPES: Mapping[str, Any] = {
    **dict.fromkeys(("case", "text", "goal", "unit", "variable", "sense"), str),
    **dict.fromkeys(("items", "rows"), list | dict),
    **dict.fromkeys(("numbers", "headings"), dict),
    "whole": bool,
}
_OWN: ContextVar[tuple["Story", ...]] = ContextVar("own_stories", default=())


@dataclass(frozen=True)
class Story:
    name: str
    case: str
    text: str
    goal: str
    items: Mapping[str, str]  # the table's columns: a heading, and how a sentence names it
    rows: Mapping[str, str]
    numbers: Mapping[str, range]
    headings: Mapping[str, str]
    unit: str = ""
    variable: str = ""
    whole: bool = False
    sense: Sense = "min"  # of an assignment

    def number(self, rng: Random, name: str) -> int:
        return rng.choice(self.numbers[name])


@contextmanager
def using(texts: Mapping[str, str]) -> Iterator[None]:
    """Adds a teacher's stories, by file name, to those that draws pick from."""
    own = tuple(read_story(name, f"stories/{name}", texts[name]) for name in sorted(texts))
    token = _OWN.set(own)
    try:
        yield
    finally:
        _OWN.reset(token)


def stories(case: str, own_only: bool = False) -> list[Story]:
    """A teacher's file replaces the bank's of the same name."""
    known = {story.name: story for story in (*(() if own_only else bank()), *_OWN.get())}
    return [story for story in known.values() if story.case == case]


@cache
def bank() -> tuple[Story, ...]:
    found = sorted((files("exopt") / "banks" / "stories").iterdir(), key=lambda path: path.name)
    return tuple(
        read_story(path.name, path.name, path.read_text(encoding="utf-8"))
        for path in found
        if path.name.endswith(".toml")
    )


def read_story(name: str, file: str, text: str) -> Story:
    try:
        table = tomllib.loads(text)
        _check_keys(table)
        return Story(
            name=name.removesuffix(".toml"),
            items=_phrases("items", table.pop("items", [])),
            rows=_phrases("rows", table.pop("rows", [])),
            numbers={key: _range(key, value) for key, value in table.pop("numbers").items()},
            headings={key: str(value) for key, value in table.pop("headings", {}).items()},
            **table,
        )
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML ({error}); mend that line", file) from None
    except InputError as error:
        raise error.at(file) from None


def _check_keys(table: Mapping[str, Any]) -> None:
    for key, value in table.items():
        if key not in _TYPES:
            raise unknown("story key", key, _TYPES)
        if not isinstance(value, _TYPES[key]):
            raise InputError(f"'{key}' has the wrong type; copy its form from docs/stories.md")
    if table.get("case") not in _NEEDS:
        raise unknown("story case", table.get("case", ""), CASES)
    if table.get("sense", "min") not in ("min", "max"):
        raise unknown("sense", table["sense"], ("min", "max"))
    words, numbers, headings = (names.split() for names in _NEEDS[table["case"]])
    missing = [key for key in ("text", "goal", *words) if not table.get(key)]
    missing += [f"numbers.{key}" for key in numbers if key not in table.get("numbers", {})]
    missing += [f"headings.{key}" for key in headings if key not in table.get("headings", {})]
    if missing:
        raise InputError(f"a {table['case']} story needs {', '.join(missing)}; add what is missing")


def _phrases(key: str, value: list[Any] | dict[str, Any]) -> dict[str, str]:
    words = [*value, *(value.values() if isinstance(value, dict) else ())]
    if not all(isinstance(word, str) and word.strip() for word in words):
        raise InputError(f"'{key}' must hold names; write each one in quotes")
    return value if isinstance(value, dict) else {name: f"« {name} »" for name in value}


def _range(key: str, value: Any) -> range:
    whole = isinstance(value, list) and all(type(n) is int and 0 < n < 10**9 for n in value)
    if not whole or len(value) not in (2, 3) or value[0] >= value[1]:
        raise InputError(
            f"numbers.{key} must be [least, most] or [least, most, step], in positive whole numbers"
        )
    return range(value[0], value[1] + 1, *value[2:])
