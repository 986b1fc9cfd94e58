"""A problem as text: a program as people write it, or a table in TOML or JSON.

>>> parse_problem("Max z = 3x₁ + 2,5x₂ ; x₁ + x₂ ≤ 4 ; x₁, x₂ ∈ ℕ").text()
'max 3x1 + (5/2)x2\\ns.c.\\nx1 + x2 <= 4\\nx1, x2 >= 0\\nx1, x2 entiers'
"""

import json
import re
import tomllib
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exopt.core.errors import InputError
from exopt.core.expansion import check_digits, division_by_zero
from exopt.core.limits import MAX_DIGITS, MAX_LINES, MAX_PROBLEM_CHARACTERS
from exopt.core.lp_format import is_lp, parse_lp
from exopt.core.mps_format import is_mps, parse_mps
from exopt.core.problem import Problem
from exopt.core.program_text import NonPolynomialObjective, build_program, warn_of_doubts
from exopt.core.spelling import respell
from exopt.core.statements import Statements, read_statements
from exopt.core.symbolic import parse_function
from exopt.core.syntax import excerpt, read_decimal, too_large

_TABLE_ENTRY = re.compile(r"""^[ \t]*[\w-]+[ \t]*=[ \t]*(?:\[|"|')""", re.MULTILINE)
_DEEPEST_TABLE = 4


def parse_problem(text: str, file: str | None = None) -> Problem:
    """Reads back `Problem.text()`, and much else. Raises `InputError` with the line at fault."""
    try:
        check_length(text)
        text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
        if not text.strip():
            raise InputError("the problem is empty; write one such as 'max 2x1 + x2'")
        if is_mps(text):
            return Problem(parse_mps(text, file))
        if is_lp(text):
            return Problem(parse_lp(text, file))
        table = _table(text)
        return _program(text, file) if table is None else table_problem(table)
    except InputError as error:
        raise error.at(file) from None


def check_length(text: str) -> None:
    if len(text) > MAX_PROBLEM_CHARACTERS:
        raise too_large(f"the problem has over {MAX_PROBLEM_CHARACTERS:,} characters")


def table_problem(table: Mapping[str, Any]) -> Problem:
    """From entries already parsed, such as a table of the exam file."""
    if not table:
        raise InputError("the problem is empty; write one such as 'max 2x1 + x2'")
    for name in table:
        if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
            raise InputError(f"{excerpt(name)!r} cannot name an entry; use plain letters")
    return Problem(None, {name: _exact(name, value) for name, value in table.items()})


def _table(text: str) -> Mapping[str, Any] | None:
    if re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{])', text):
        return _json(text)
    try:
        return _toml(text)
    except InputError:
        if _TABLE_ENTRY.search(text) and not re.search(r"[<>≤≥]|(?m:^[ \t]*@)", text):
            raise
        return None


def _json(text: str) -> Mapping[str, Any]:
    try:
        table = json.loads(text, parse_float=read_decimal, parse_int=read_decimal)
    except json.JSONDecodeError as error:
        mend = 'check the commas and brackets, and quote fractions as "1/2"'
        raise InputError(
            f"this is not valid JSON ({error.msg}); {mend}", line=error.lineno
        ) from None
    except RecursionError:
        raise too_large("lists are nested too deep") from None
    if not isinstance(table, dict):
        raise InputError('a table needs a name; write it as {"matrix": [[1, 2], [3, 4]]}')
    return table


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=lambda s: read_decimal(s.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line ([0-9]+).*|end of document)\)", str(error))
        cause = str(error)[: place.start()] if place else str(error)
        line = int(place[1]) if place and place[1] else text.rstrip().count("\n") + 1
        mend = (
            'write entries such as costs = [[1, 2.5], [3, "1/2"]], with fractions and words quoted'
        )
        raise InputError(f"this is not valid TOML ({cause}); {mend}", line=line) from None
    except ValueError:
        raise InputError(f"a number must be finite, with at most {MAX_DIGITS:,} digits") from None
    except RecursionError:
        raise too_large("lists are nested too deep") from None


def _exact(name: str, value: object, depth: int = 0) -> Any:
    if isinstance(value, list | tuple) and depth < _DEEPEST_TABLE:
        return tuple(_exact(name, entry, depth + 1) for entry in value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Fraction):
        return check_digits(Fraction(value))
    if isinstance(value, float) and value - value == 0:
        return read_decimal(repr(value))
    if not isinstance(value, str):
        raise InputError(f"'{name}' must hold numbers, words or lists of those; check its value")
    number = r"[+-]?[0-9]+(?:[.,][0-9]+)?"
    spelt = re.fullmatch(rf"({number})(?: ?/ ?({number}))?", respell(value[: 3 * MAX_DIGITS]))
    if not spelt:
        return value
    top, bottom = (read_decimal(part.replace(",", ".")) for part in spelt.groups("1"))
    if not bottom:
        raise division_by_zero()
    return check_digits(top / bottom)


def _program(text: str, file: str | None) -> Problem:
    lines = text.split("\n", MAX_LINES + 1)
    data: dict[str, Any] = {}
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("@"):
            try:
                data.update(table_problem(_toml(line.lstrip()[1:])).data)
            except InputError as error:
                raise InputError(error.message, line=number) from None
            lines[number - 1] = ""
    statements = read_statements("\n".join(lines))
    try:
        program = build_program(statements)
    except NonPolynomialObjective:
        if statements.comparisons or any(d.domain != "real" for d in statements.declarations):
            raise
        return Problem(None, {**_function(statements), **data})
    warn_of_doubts(program, statements, file)
    return Problem(program, data)


def _function(statements: Statements) -> dict[str, Any]:
    try:
        parse_function(statements.objective)
    except InputError as error:
        raise error.at(None, statements.objective_line) from None
    return {"function": statements.objective, "sense": statements.sense}
