"""CSV, XLSX and ODS files as rows of text, however they were saved."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from exopt.core.decoding import decode
from exopt.core.errors import InputError
from exopt.exam.headings import find_columns

MAX_ROWS = 100_000
MAX_COLUMNS = 2_000
MAX_UNPACKED_BYTES = 100_000_000
HEADER_WITHIN = 50  # rows
# The comment that ends a blank workbook's archive. Whatever saves the workbook again drops it.
UNTOUCHED = b"exopt: not filled in"

# A date stays one, so that a fraction which a spreadsheet turned into a date is told as such.
# So does a decimal number, as the grader must know that it has lost any zeros typed at its end.
Cell: TypeAlias = str | float | datetime.date

_SEPARATORS = ";\t,|:"
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[Cell, ...]  # without the empty ones at the end

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        return " ".join(str(self.cell(column)).split())


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for a CSV file
    rows: tuple[Row, ...]  # without the empty ones

    def texts(self) -> list[list[str]]:
        width = max((len(row.cells) for row in self.rows), default=0)
        return [[str(row.cell(j)) for j in range(width)] for row in self.rows]


def read_tables(data: bytes, file: str) -> list[Sheet]:
    """The visible sheets. The content tells the format, as names often lie."""
    return [_split_again(sheet, file) for sheet in _sheets(data, file)]


def _split_again(sheet: Sheet, file: str) -> Sheet:
    """A French spreadsheet opens a file with commas into one column, and saves it that way."""
    if not sheet.rows or any(len(row.cells) > 1 for row in sheet.rows):
        return sheet
    text = "\n".join(str(row.cell(0)).replace("\n", " ") for row in sheet.rows)
    if max(_fitness(text[:50_000], separator)[0] for separator in _SEPARATORS) < 2:
        return sheet
    rows = zip(sheet.rows, _csv_rows(text, file), strict=False)
    return _sheet("", ((row.line, cells) for row, (_, cells) in rows), file)


def _sheets(data: bytes, file: str) -> list[Sheet]:
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_sheet("", _csv_rows(decode(data, file), file), file)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return list(_workbook_sheets(data, file))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the readers raise all kinds, down to a Rust panic
        mend = "remove its password if it has one, and save it again as XLSX, ODS or CSV"
        raise InputError(f"this is not a readable workbook; {mend}", file) from error


def safe_cell(text: str) -> str:
    """Text for a CSV file, which a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_SIGNS) else text


def csv_bytes(rows: Iterable[Iterable[object]], separator: str = ",") -> bytes:
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(
        [safe_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return stream.getvalue().encode(errors="replace")


def _sheet(name: str, rows: Iterable[tuple[int, Iterable[Any]]], file: str) -> Sheet:
    kept: list[Row] = []
    for line, values in rows:
        cells = [_cell(value) for value in islice(values, MAX_COLUMNS + 1)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells and (len(kept) == MAX_ROWS or len(cells) > MAX_COLUMNS):
            limits = f"{MAX_ROWS} rows and {MAX_COLUMNS} columns"
            raise InputError(f"a sheet has at most {limits}; split it", file, line)
        if cells:
            kept.append(Row(line, tuple(cells)))
    return Sheet(name, tuple(kept))


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, float):
        return _number(value)
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", str(value))).strip()
    if guarded := re.fullmatch(r'="([^"]*)"|\'([-=+@].*|\d+(?:/\d+)?)', text, re.DOTALL):
        return guarded[1] or guarded[2] or ""
    return text


def _number(value: float) -> Cell:
    """What the student meant: `=7/3` is stored as 2.3333333333333335, wrong in its last digit."""
    decimal = Decimal(f"{value:.15g}")
    if not decimal.is_finite() or abs(decimal.adjusted()) > 30:
        return str(decimal)
    if len(decimal.as_tuple().digits) >= 13:
        fraction = Fraction(value).limit_denominator(10_000)
        if abs(fraction - Fraction(value)) <= abs(fraction) / 10**14:
            return str(fraction)
    return f"{decimal:f}" if value.is_integer() else float(decimal)


def _csv_rows(text: str, file: str) -> Iterator[tuple[int, list[str]]]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?[;,]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _fitness(text[:50_000], separator))
    # A quote left open would silently swallow every later row, this last one included.
    reader = _reader(f"{text}\n\x1a", separator)
    line, last, row = 1, text.count("\n") + 1, [""]
    try:
        for row in reader:
            if reader.line_num > last:
                break
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        row = []
    if row != ["\x1a"]:
        raise InputError('a quote (") opens here and is never closed; close it', file, line)


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _fitness(text: str, separator: str) -> tuple[int, int]:
    """The right separator brings out the most headings, whatever commas the other cells hold."""
    rows = list(islice(_reader(text, separator), HEADER_WITHIN))
    question = re.compile(r"[\w-]+(\.[\w-]+)+\s*")
    headings = (
        len(columns) + sum(bool(question.fullmatch(cell[:99])) for cell in row)
        for row in rows
        if (columns := find_columns(row[:MAX_COLUMNS]))
    )
    most = max(headings, default=0)
    return most, 0 if most else sum(len(row) > 1 for row in rows)


def _workbook_sheets(data: bytes, file: str) -> Iterator[Sheet]:
    names: list[str] = []
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = archive.namelist()
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise InputError(f"this workbook unpacks to over {limit} MB; keep only its table", file)
    if "xl/workbook.xml" in names:
        sheets = (archive.read(name) for name in names if name.startswith("xl/worksheets/"))
        yield from _xlsx_sheets(data, file, any(b"</f><v" in xml for xml in sheets))
        return
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible:
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            yield _sheet(sheet.name, enumerate(rows, 1), file)


def _xlsx_sheets(data: bytes, file: str, has_formulas: bool) -> Iterator[Sheet]:
    """openpyxl, unlike calamine, tells the number formats, which hold an id's leading zeros."""
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    typed = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            rows: Iterable[list[Any]] = ([_shown(c) for c in row] for row in sheet.iter_rows())
            if typed:
                typed[sheet.title].reset_dimensions()
                rows = map(_or_formulas, rows, typed[sheet.title].iter_rows(values_only=True))
            yield _sheet(sheet.title, enumerate(rows, 1), file)


def _shown(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None and cell.data_type == "str" else value


def _or_formulas(values: list[Any], formulas: tuple[Any, ...]) -> list[Any]:
    """A formula that no spreadsheet has computed yet is kept as typed, and never run."""
    return [f if value is None else value for value, f in zip(values, formulas, strict=False)]
