"""The text of a file, in whichever encoding its editor or spreadsheet chose."""

import codecs
import re
import unicodedata

from exopt.core.errors import InputError
from exopt.core.limits import check_file_size

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "an office document or an archive",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"\x1f\x8b": "compressed",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_UTF8_LETTER = re.compile(r"[^\x00-\x7f\ufffd]")
# A lone phonetic or Armenian letter: how `É` before a sign, or Mac's `’` before an accent, decode.
_CHANCE = re.compile(
    r"(?<![^\x00-\x7f])[\u0240-\u0252\u0260-\u0262\u027b\u0540-\u057f](?![^\x00-\x7f])"
)
_LEGACY = ("cp1252", "mac_roman", "cp850")
_FRENCH = frozenset("àâçéèêëîïôùûüœÀÂÇÉÈÊËÎÏÔÙÛÜŒ")


def decode(data: bytes, file: str | None = None) -> str:
    """Lines end in `\\n`, accents are composed, and no byte-order mark remains."""
    check_file_size(len(data), file)
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this file is {what}; save it as plain text, in UTF-8", file)
    try:
        text = _text(data)
    except UnicodeDecodeError:
        raise InputError("this file is cut or damaged; save it again, in UTF-8", file) from None
    if _CONTROL.search(text):
        raise InputError("this is not a text file; save it as plain text, in UTF-8", file)
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _text(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if 4 * max(even, odd) > len(data):
        return data.decode("utf-16-le" if odd > even else "utf-16-be")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _by_line(data.splitlines(keepends=True))


def _by_line(lines: list[bytes]) -> str:
    """Lines pasted from two files keep their two encodings, whichever has more of them."""
    in_utf8 = [_is_mostly_utf8(line) for line in lines]
    rest = b"".join(line for line, utf8 in zip(lines, in_utf8, strict=True) if not utf8)
    legacy = max(_LEGACY, key=lambda encoding: _plausibility(rest, encoding))
    return "".join(
        line.decode("utf-8", "stray-cp1252") if utf8 else line.decode(legacy)
        for line, utf8 in zip(lines, in_utf8, strict=True)
    )


def _is_mostly_utf8(line: bytes) -> bool:
    """Older encodings seldom spell a UTF-8 letter by chance; `É»` and Mac's `’é` do."""
    tried = line.decode("utf-8", "replace")
    return len(_UTF8_LETTER.findall(tried)) >= tried.count("\ufffd") and not _CHANCE.search(tried)


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stray-cp1252", _as_cp1252)


def _plausibility(data: bytes, encoding: str) -> int:
    """Statistical detectors misjudge a short roster, so we count French letters instead."""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return -len(data)
    if encoding == "cp1252" and not re.search(rb"[\x80-\x90]", data.replace(b"\x8c", b"")):
        # Old Mac and DOS files keep their commonest accents in that range; without any, Windows.
        return len(data)
    misplaced_capitals = len(re.findall(r"[a-z][À-Ý]", text))
    foreign = len(re.findall(r"[À-ÖØ-öø-ÿ€]", text)) if encoding == "cp1252" else 0
    return max(sum(letter in _FRENCH for letter in text), foreign) - misplaced_capitals
