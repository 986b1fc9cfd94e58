"""The line on which each key of a TOML text stands, which `tomllib` does not keep.

>>> key_lines('a = 1\\n[[t]]\\n[[t]]\\nb = 2')[("t", 1, "b")]
4
"""

import tomllib
from collections.abc import Iterator
from typing import Any, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]


def key_lines(text: str) -> dict[KeyPath, int]:
    """For a text that is valid TOML."""
    lines: dict[KeyPath, int] = {}
    counts: dict[KeyPath, int] = {}
    table: KeyPath = ()
    for number, source, content in _statements(text):
        paths = list(_paths(content))
        if not source.startswith("["):
            for path in paths:
                lines.setdefault((*table, *path), number)
            continue
        table = ()
        *parents, name = paths[-1]
        for parent in parents:
            table = (*table, parent)
            table = (*table, counts[table] - 1) if table in counts else table
        table = (*table, name)
        lines.setdefault(table, number)
        if source.startswith("[["):
            counts[table] = counts.get(table, 0) + 1
            table = (*table, counts[table] - 1)
            lines[table] = number
    return lines


def _statements(text: str) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """A statement ends on the first line that makes it valid TOML by itself."""
    pending: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        pending.append(line)
        if len(pending) > 1 and not any(end in line for end in ('"""', "'''", "]", "}")):
            continue
        source = "\n".join(pending).strip()
        try:
            content = tomllib.loads(source)
        except tomllib.TOMLDecodeError:
            continue
        if content:
            yield number - len(pending) + 1, source, content
        pending = []


def _paths(table: dict[str, Any]) -> Iterator[KeyPath]:
    for name, value in table.items():
        yield (name,)
        if isinstance(value, dict):
            yield from ((name, *path) for path in _paths(value))
