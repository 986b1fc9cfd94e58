"""What `tomllib` and pydantic say of an exam file, put in words that tell how to mend it."""

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from exopt.core.errors import InputError, unknown
from exopt.exam.settings import Exam, Plan, Rounding, Site, ToleranceRule
from exopt.exam.toml_lines import KeyPath

Model = TypeVar("Model", bound=BaseModel)

_TABLES: dict[str, type[BaseModel]] = {
    "site": Site,
    "rounding": Rounding,
    "tolerance": ToleranceRule,
    "question_tolerance": ToleranceRule,
}
_EXAMPLES = {
    "seed": "seed = 738204915",
    "id": 'id = "ex1"',
    "points": "points = 8",
    "notation": 'notation = "tableau"',
    "tolerance": "tolerance = { decimals = 2 }",
    "question_tolerance": "question_tolerance = { z = { exact = true } }",
    "weights": "weights = { x = 2, z = 1 }",
    "options": 'options = { sense = "min" }',
    "duration": 'duration = "2 heures"',
}
_SINGLE_QUOTES = "put text that has backslashes between single quotes ('...' or '''...''')"
# LaTeX commands whose first letter makes a valid TOML escape, such as the form feed of \frac.
_ESCAPED_COMMAND = re.compile(
    r"\\(?:[bf][a-zA-Z]+|r[a-zA-Z]+|n(?:e|eq|eg|u|abla|ot|otin)"
    r"|t(?:imes|ext[a-z]*|heta|au|o|op|ilde|frac|an|riangle))(?![a-zA-Z])"
)
_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}
_EXPECTED = {
    "string_type": "must be text between double quotes",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false, without quotes",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "tuple_type": 'must be a list, such as ["a", "b"]',
}
# What the faulty line looks like, and how to mend it.
_SYNTAX = (
    (r"=\s*[“”«»‘’]", 'use straight quotes (") round text'),
    (r"=\s*-?\d+,\d", "write decimals with a point, as in 2.5"),
    (r"=\s*\d+\s*/\s*\d", 'put a fraction or a date between quotes, as in "1/2"'),
    (r"\\[A-Za-z]", _SINGLE_QUOTES),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r"^\s*\w+\s*:", "write = between a key and its value"),
    (r"^\s*\[exercise\]", "start each exercise with [[exercise]], in double brackets"),
    (r"=\s*(?!true|false)[^\W\d]", 'put text between double quotes, as in "simplex"'),
    ("[\u00a0\u202f]", "replace the no-break space on this line with a plain one"),
)


def check_backslashes(content: Any, text: str, error: Callable[..., InputError]) -> None:
    """Between double quotes, TOML reads `\\frac` as a form feed and `rac`, and says nothing."""
    commands = dict.fromkeys(_ESCAPED_COMMAND.findall(text))
    for path, value in _strings(content, ()):
        for command in commands:
            garbled = f"{_ESCAPES[command[1]]}{command[2:]}(?![a-zA-Z])"
            if command not in value and re.search(garbled, value):
                raise error(f"{command} loses its backslash here; {_SINGLE_QUOTES}", *path)


def _strings(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(value, str):
        yield path, value
    elif isinstance(value, dict | list):
        for step, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _strings(entry, (*path, step))


def syntax_error(error: Exception, text: str) -> InputError:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error))
    if not found:
        return InputError("this is not an exam file; `exopt init` writes one to start from")
    lines = text.rstrip().split("\n")
    number = min(int(found[2] or len(lines)), len(lines))
    mend = "check the quotes and brackets on this line and the one before"
    if "overwrite" in found[1] and "exercise]" not in lines[number - 1]:
        mend = "this key is set twice: drop one, or start a new [[exercise]] above it"
    else:
        mend = next((m for shape, m in _SYNTAX if re.search(shape, lines[number - 1])), mend)
    return InputError(f"not valid TOML ({found[1]}); {mend}", line=number)


def validated(
    model: type[Model], content: dict[str, Any], error_at: Callable[..., InputError]
) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the misspelling says more.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = _keys(content, error["loc"])
    if error["type"] == "extra_forbidden":
        raise error_at(_unknown_key(model, path), *path)
    name = str(error["loc"][0]) if error["type"] == "missing" else ".".join(path)
    example = f", as in {_EXAMPLES[name]}" if name in _EXAMPLES else ""
    if error["type"] == "missing":
        missing = error_at(f"`{name}` is missing; add it{example}")
        raise missing.at(None, 1)
    example = "" if error["type"] == "value_error" else example
    raise error_at(f"`{name}` {_expected(error)}{example}", *path)


def _keys(content: Any, location: tuple[str | int, ...]) -> tuple[str, ...]:
    """The part of pydantic's location that is in the file, without the members of a union."""
    keys = []
    for key in location:
        if isinstance(content, dict) and key in content:
            keys.append(str(key))
            content = content[key]
    return tuple(keys)


def _unknown_key(model: type[BaseModel], path: tuple[str, ...]) -> str:
    name = path[-1]
    table = _TABLES[path[0]] if len(path) > 1 else model
    if table is not Exam and name in Exam.model_fields:
        return f"`{name}` belongs to the whole exam; move it above the first line in brackets"
    if table is Exam and name in Site.model_fields and name != "id":
        return f"`{name}` belongs to the site; move it under a line [site]"
    if table is Exam and name in Plan.model_fields:
        return f"`{name}` belongs to an exercise; move it under a line [[exercise]]"
    return unknown("key", name, [*table.model_fields, *["exercise"] * (table is Exam)]).message


def _expected(error: ErrorDetails) -> str:
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return _EXPECTED.get(error["type"]) or re.sub(r"^\w+ should", "must", error["msg"])
