"""Writing workbooks in which text stays text."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

from exopt.exam.tables import UNTOUCHED
from exopt.render.text import CONTROLS

TEXT = "@"  # the format under which a spreadsheet leaves 3/4 and 00223 as they were typed


def new_workbook() -> Any:
    """An empty workbook, with the styles `heading`, `strong` and `entry`."""
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "exopt"
    edge = Side(style="thin", color="FF808080")
    centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
    bold = Font(name="Calibri", size=11, bold=True)
    book.add_named_style(NamedStyle("strong", font=bold))
    book.add_named_style(NamedStyle("heading", font=bold, alignment=centred))
    entry = NamedStyle("entry", font=Font(name="Calibri", size=11), number_format=TEXT)
    entry.fill = PatternFill("solid", fgColor="FFFFF6CC")
    entry.border = Border(edge, edge, edge, edge)
    entry.alignment = Alignment(horizontal="center")
    book.add_named_style(entry)
    return book


def put(sheet: Any, row: int, column: int, value: object, style: str | None = None) -> Any:
    """Rows and columns count from 1. A string is never taken for a formula or an error code."""
    cell = sheet.cell(row, column)
    if style:
        cell.style = style
    if isinstance(value, Fraction):
        cell.value = round(float(value), 4)
    elif isinstance(value, str):
        if value:
            cell.value = CONTROLS.sub("", value)
            cell.data_type, cell.number_format = "s", TEXT
    else:
        cell.value = value
    return cell


def put_table(sheet: Any, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    widths = [len(heading) for heading in headings]
    for column, heading in enumerate(headings, 1):
        put(sheet, 1, column, heading, "heading")
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(row):
            put(sheet, number, column + 1, value)
            widths[column] = max(widths[column], len(value) if isinstance(value, str) else 0)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(max(width + 3, 9), 50)
    sheet.freeze_panes = "B2"


def workbook_bytes(book: Any) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def blank_form(workbook: bytes, fields: Mapping[str, str]) -> bytes:
    """The workbook with each `{{field}}` filled in, and sealed for `is_untouched`.

    This is twenty times faster than making each student's workbook anew.
    """

    def filled(found: re.Match[bytes]) -> bytes:
        text = fields.get(found[1].decode())
        return found[0] if text is None else escape(CONTROLS.sub("", text)).encode()

    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(stream, "w") as target:
        for member in source.infolist():
            content = re.sub(rb"\{\{(\w+)\}\}", filled, source.read(member))
            target.writestr(member, content, compresslevel=3)
        target.comment = UNTOUCHED
    return stream.getvalue()


def is_untouched(path: Path) -> bool:
    """Whether this is a `blank_form` that nobody has saved since."""
    return path.read_bytes().endswith(UNTOUCHED)
