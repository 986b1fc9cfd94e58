"""Cutting a batch into its papers, and binding papers into one file for printing.

Objects are copied as bytes and written as they come. A general PDF library parses each one and
holds the whole file, which takes longer than TeX takes to set it, and memory that grows with the
class. This reads only what our engines write: one cross-reference table, no object stream
(ISO 32000-1, 7.5.4).
"""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import accumulate, pairwise
from typing import BinaryIO

from exopt.render.engines import Compiled, CompileError

_REFERENCE = re.compile(rb"(\d+) 0 R\b")
_STREAM = re.compile(rb">>\s*stream\r?\n")
_PARENT = re.compile(rb"/Parent\s*\d+ 0 R")
_CATALOGUE, _PAGE_TREE = 1, 2
_BLANK_A4 = b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595.276 841.89]/Resources<<>>>>"


class Batch:
    """An engine's PDF, as numbered objects: for each, its value and then any stream."""

    def __init__(self, compiled: Compiled) -> None:
        self._data = data = compiled.pdf
        table = int(data[data.rindex(b"startxref") :].split()[1])
        if not data.startswith(b"xref", table):
            raise CompileError("the page layout must not set \\pdfobjcompresslevel; remove it")
        entries = re.findall(rb"(\d{10}) \d{5} ([nf])", data[table:])
        starts = sorted((int(at), n) for n, (at, use) in enumerate(entries) if use == b"n")
        self._spans = {n: (at, end) for (at, n), (end, _) in pairwise([*starts, (table, 0)])}
        catalogue = self.read(_entry(b"Root", data[table:]))[0]
        pages = list(self._pages(_entry(b"Pages", catalogue)))
        ends = accumulate(compiled.pages or (len(pages),), initial=0)
        self.papers = [pages[first:last] for first, last in pairwise(ends)]

    def read(self, number: int) -> tuple[bytes, bytes]:
        start, end = self._spans[number]
        body = self._data[
            self._data.index(b"obj", start) + 3 : self._data.rindex(b"endobj", 0, end)
        ]
        stream = _STREAM.search(body)
        return (body[: stream.start()], body[stream.start() :]) if stream else (body, b"")

    def _pages(self, node: int) -> Iterator[int]:
        if kids := re.search(rb"/Kids\s*\[([^]]*)", self.read(node)[0]):
            for kid in _REFERENCE.findall(kids[1]):
                yield from self._pages(int(kid))
        else:
            yield node


def _entry(name: bytes, dictionary: bytes) -> int:
    return int(re.findall(rb"/%s\s*(\d+) 0 R" % name, dictionary)[0])


class Binder:
    """Writes pages of any batches into one PDF."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")
        self._offsets = [0, 0, 0]  # by object number; 0 is unused
        self._pages: list[int] = []

    def add(self, batch: Batch, papers: Sequence[Sequence[int]], two_sided: bool = False) -> None:
        """With `two_sided`, each paper takes whole sheets. The papers share their fonts."""
        numbers = {0: _PAGE_TREE}
        waiting: list[int] = []

        def renumbered(number: int) -> int:
            if number not in numbers:
                numbers[number] = self._reserve()
                waiting.append(number)
            return numbers[number]

        for pages in papers:
            self._pages += map(renumbered, pages)
            if two_sided and len(pages) % 2:
                self._pages.append(self._reserve())
                self._write(self._pages[-1], _BLANK_A4)
        while waiting:
            number = waiting.pop()
            value, stream = batch.read(number)
            value = _PARENT.sub(b"/Parent 0 0 R", value)
            value = _REFERENCE.sub(lambda found: b"%d 0 R" % renumbered(int(found[1])), value)
            self._write(numbers[number], value + stream)

    def close(self) -> None:
        kids = b"\n".join(b"%d 0 R" % page for page in self._pages)
        self._write(_PAGE_TREE, b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(self._pages), kids))
        self._write(_CATALOGUE, b"<</Type/Catalog/Pages %d 0 R/Lang(fr)>>" % _PAGE_TREE)
        count = len(self._offsets)
        self._file.write(b"xref\n0 %d\n0000000000 65535 f \n" % count)
        self._file.writelines(b"%010d 00000 n \n" % offset for offset in self._offsets[1:])
        self._file.write(b"trailer\n<</Size %d/Root %d 0 R>>\n" % (count, _CATALOGUE))
        self._file.write(b"startxref\n%d\n%%%%EOF\n" % self._size)

    def _reserve(self) -> int:
        self._offsets.append(0)
        return len(self._offsets) - 1

    def _write(self, number: int, body: bytes) -> None:
        self._offsets[number] = self._size
        self._size += self._file.write(b"%d 0 obj\n%s\nendobj\n" % (number, body.strip()))


def extract(batch: Batch, pages: Sequence[int]) -> bytes:
    file = BytesIO()
    binder = Binder(file)
    binder.add(batch, [pages])
    binder.close()
    return file.getvalue()
