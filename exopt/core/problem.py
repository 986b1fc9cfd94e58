"""What an exercise is about: a program, named data, or both."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError, unknown
from exopt.core.numbers import Matrix, Vector
from exopt.core.program import Program


@dataclass(frozen=True)
class Problem:
    """`data` holds the rest: a starting point, a cost table, a story's name.

    Its values are `Fraction`s, strings that do not spell a number, and tuples of those.
    """

    program: Program | None = None
    data: Mapping[str, Any] = field(default_factory=dict)

    def text(self) -> str:
        """The whole problem, as `exopt solve` reads it and as the key freezes it.

        Data alone is TOML; beside a program each entry is a line `@name = value`.
        """
        entries = [f"{name} = {_toml(value)}" for name, value in self.data.items()]
        if self.program is None:
            return "\n".join(entries)
        return "\n".join([self.program.text(), *(f"@{entry}" for entry in entries)])

    def need_program(self) -> Program:
        if self.program is None:
            raise InputError("this method needs a program, such as 'max 2x1 + x2', not a table")
        return self.program

    def number(self, name: str) -> Fraction:
        value = self._entry(name, "1/2")
        if not isinstance(value, Fraction):
            raise InputError(f"'{name}' must be one number, such as {name} = \"1/2\"")
        return value

    def vector(self, name: str, size: int | None = None) -> Vector:
        value = self._entry(name, "[1, 2]")
        if not _is_vector(value):
            raise InputError(f"'{name}' must be a list of numbers, such as {name} = [1, \"1/2\"]")
        if size is not None and len(value) != size:
            raise InputError(f"'{name}' has {len(value)} numbers; give it {size}")
        return tuple(value)

    def matrix(self, name: str) -> Matrix:
        value = self._entry(name, "[[1, 2], [3, 4]]")
        if not (isinstance(value, tuple) and value and all(map(_is_vector, value))):
            raise InputError(f"'{name}' must be rows of numbers, such as {name} = [[1, 2], [3, 4]]")
        for index, row in enumerate(value, 1):
            if len(row) != len(value[0]):
                raise InputError(
                    f"row {index} of '{name}' has {len(row)} numbers and row 1 has "
                    f"{len(value[0])}; give every row the same length"
                )
        return value

    def word(self, name: str, choices: tuple[str, ...]) -> str:
        """One of `choices`; the first when the problem does not say."""
        value = str(self.data.get(name, choices[0]))
        if value not in choices:
            raise unknown(name, value, choices)
        return value

    def _entry(self, name: str, example: str) -> Any:
        if name not in self.data:
            line = f"{'@' if self.program else ''}{name} = {example}"
            raise InputError(f"the problem has no '{name}'; add a line such as {line}")
        return self.data[name]


def _is_vector(value: object) -> bool:
    return isinstance(value, tuple) and bool(value) and all(type(v) is Fraction for v in value)


def _toml(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Fraction) and value.denominator == 1:
        return str(value)
    return json.dumps(str(value), ensure_ascii=False)
