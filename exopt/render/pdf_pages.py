"""Cutting a batch into its papers, and binding papers into one file for printing."""

from collections.abc import Iterator
from io import BytesIO
from itertools import accumulate, pairwise
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from exopt.render.engines import Compiled


def _spans(compiled: Compiled, count: int) -> Iterator[range]:
    return (range(*ends) for ends in pairwise([0, *accumulate(compiled.pages or (count,))]))


def split(compiled: Compiled) -> Iterator[bytes]:
    if len(compiled.pages) < 2:
        yield compiled.pdf
        return
    pages = list(PdfReader(BytesIO(compiled.pdf)).pages)
    for span in _spans(compiled, len(pages)):
        writer, file = PdfWriter(), BytesIO()
        for index in span:
            writer.add_page(pages[index])
        writer.write(file)
        yield file.getvalue()


class Binder:
    """Papers in one file, each starting on a sheet of its own when printed on both sides."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.writer = PdfWriter()

    def __enter__(self) -> "Binder":
        return self

    def add(self, compiled: Compiled) -> None:
        if self.path is None:
            return
        reader = PdfReader(BytesIO(compiled.pdf))
        pages = list(reader.pages)
        for span in _spans(compiled, len(pages)):
            for index in span:
                self.writer.add_page(pages[index])
            if len(span) % 2:
                self.writer.add_blank_page(pages[0].mediabox.width, pages[0].mediabox.height)
        self.writer.reset_translation(reader)

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self.path and not failure:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.writer.write(self.path)
