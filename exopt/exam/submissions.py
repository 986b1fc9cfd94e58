"""Reading submissions from files. A file that cannot be read never stops the others."""

import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from exopt.core.decoding import decode
from exopt.core.errors import InputError, InputWarning, unknown
from exopt.exam.class_sheet import CODE, find_header, read_class_sheet, read_days, read_submitted
from exopt.exam.files import read_bytes
from exopt.exam.grading import Submission
from exopt.exam.key import Key
from exopt.exam.tables import UNTOUCHED, Sheet, read_tables
from exopt.exam.workbook import is_student_workbook, read_workbook

SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_HIDDEN = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini", "key.json")
_OUTPUT = ("notes.csv", "notes.xlsx", "corrections.csv", "rapport.pdf", "retours", "moodle")
_KEYS = ("student", "name", "email", "code", "submitted", "days_late", "answers")

Read: TypeAlias = Submission | InputError
# Reads a sheet in some other layout, such as an LMS's; None for a sheet that is not in it.
SheetReader: TypeAlias = Callable[[Sheet, Key, str], Iterable[Read] | None]


def answer_files(path: Path, output: Path | None = None) -> list[Path]:
    """The file itself, or a folder's files but for hidden ones, lock files and our own output."""
    if not path.exists():
        raise InputError("there is no such file or folder; check its name", str(path))
    if not path.is_dir():
        return [path]
    ours = [output.resolve() / name for name in _OUTPUT] if output else []
    return [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and not any(part.startswith(_HIDDEN) for part in file.relative_to(path).parts)
        and not any(file.resolve().is_relative_to(own) for own in ours)
    ]


def read_file(path: Path, key: Key, other: SheetReader | None = None) -> list[Read]:
    file = str(path)
    try:
        data = read_bytes(path)
        suffix = path.suffix.lower()
        if suffix.startswith(".json") or re.match(rb'[\xef\xbb\xbf\s]*[\[\s]*\{\s*"', data):
            return list(_json_file(decode(data, file), key, file))
        if data.endswith(UNTOUCHED):
            raise InputError("this workbook is blank, as `build` wrote it; give the filled one")
        if suffix and suffix not in SUFFIXES:
            raise InputError("answers are read from JSON, CSV, XLSX and ODS files only")
        return list(_sheets(read_tables(data, file), key, file, other))
    except InputError as error:
        return [error.at(file)]


def _sheets(sheets: list[Sheet], key: Key, file: str, other: SheetReader | None) -> Iterator[Read]:
    if is_student_workbook(sheets):
        yield read_workbook(sheets, key, file)
        return
    understood = False
    for sheet in sheets:
        found = other(sheet, key, file) if other else None
        if found is None and (header := find_header(sheet, key)):
            found = read_class_sheet(sheet, header, key, file)
        understood |= found is not None
        yield from found or ()
    if not any(sheet.rows for sheet in sheets):
        raise InputError("this file is empty; save or download it again")
    if not understood:
        entry = key.variants[0].exercises[0]
        example = f"student,{entry.id}.{entry.questions[-1].id}"
        raise InputError(f"no row heads a student column and a question column, as in {example}")


def _json_file(text: str, key: Key, file: str) -> Iterator[Read]:
    """One submission, a list of them, or one a line."""
    decoder = json.JSONDecoder(
        parse_float=_decimal,
        parse_int=str,
        parse_constant=str,
        strict=False,
        object_pairs_hook=partial(_object, file),
    )
    contents: list[Any] = []
    position = 0
    while start := re.compile(r"\S").search(text, position):
        try:
            content, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            mend = "check its commas, quotes and brackets"
            raise InputError(f"not valid JSON ({error.msg}); {mend}", file, error.lineno) from None
        except RecursionError:
            raise InputError("its lists are nested too deep to be answers") from None
        contents += content if isinstance(content, list) else [content]
    if not contents:
        raise InputError("this file holds no submission")
    for number, content in enumerate(contents, 1):
        yield from_json(content, key, f"{file}, submission {number}" if contents[1:] else file)


def _object(file: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    kept = dict(pairs)
    for name in {name for name, value in pairs if kept[name] is not value}:
        message = f"{file}: {name[:40]!r} is given twice, and only the last counts; keep one"
        warnings.warn(message, InputWarning, 2)
    return kept


def _decimal(text: str) -> float | str:
    """A float where a program printed one: it drops final zeros, and its 17th digit is noise."""
    value = float(text)
    if repr(value) != text:
        return text
    return value if len(text) < 15 or (len(text) > 16 and Decimal(text) != Decimal(value)) else text


def from_json(content: Any, key: Key, source: str) -> Read:
    try:
        return _submission(content, key, source)
    except InputError as error:
        return error.at(source)


def _submission(content: Any, key: Key, source: str) -> Submission:
    shape = '{"student": "1", "answers": {"ex1": {"z": "7/3"}}}'
    if not isinstance(content, Mapping):
        raise InputError(f"a submission looks like {shape}")
    if "answers" not in content:
        strange = [str(name) for name in content if name not in _KEYS]
        hint = f" ({unknown('key', strange[0], _KEYS).message})" if strange else ""
        raise InputError(f"`answers` is missing{hint}; a submission looks like {shape}")
    given = content["answers"] or {}
    if not isinstance(given, Mapping) or not all(
        isinstance(own or {}, Mapping) for own in given.values()
    ):
        raise InputError(f"`answers` goes by exercise, then by question, as in {shape}")
    answers = {str(name): dict(own or {}) for name, own in given.items()}
    codes = {name: _text(code) for name, own in answers.items() if (code := own.pop(CODE, None))}
    submitted = content.get("submitted")
    return Submission(
        _text(content.get("student")),
        answers,
        code=_text(content.get(CODE)) or None,
        codes=codes,
        submitted=read_submitted(submitted, key) if submitted else None,
        days_late=read_days(content.get("days_late") or 0),
        name=_text(content.get("name")),
        email=_text(content.get("email")),
        source=source,
    )


def _text(value: object) -> str:
    if isinstance(value, list | Mapping):
        raise InputError("a student, a name or a code must be a string")
    text = "" if value is None else str(value)
    return " ".join(text[:300].encode(errors="replace").decode().split())
