"""Papers to PDF files, a batch at a time and on every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Literal, TypeAlias

from exopt.core.errors import InputError, unknown
from exopt.render import latex
from exopt.render.document import Math, Paragraph
from exopt.render.engines import Compiled, CompileError, run_latex, run_typst
from exopt.render.layout import Paper
from exopt.render.pdf_pages import Batch, Binder, extract
from exopt.render.typst import to_typst

Engine: TypeAlias = Literal["latex", "typst"]
Paths: TypeAlias = list[Path | None]

# Starting TeX costs as much as setting a dozen subjects.
LATEX_BATCH = 50
MAX_WORKERS = 6  # each takes about 100 MB
_PLAIN_PDF = "\\pdfobjcompresslevel=0 \\pdfcompresslevel=3 "  # which `Batch` can cut


@dataclass(frozen=True)
class Job:
    paper: Paper
    pdf: Path | None = None
    tex: Path | None = None


@dataclass(frozen=True)
class Source:
    """A job in its engine's language."""

    pdf: Path | None
    preamble: str
    body: str


def choose_engine(name: str = "auto") -> Engine:
    if name not in ("auto", "latex", "typst"):
        raise unknown("engine", name, ("auto", "latex", "typst"))
    if name == "typst":
        return "typst"
    fault = _tex_fault()
    if fault and name == "latex":
        raise InputError(
            f"{fault}; install texlive-latex-recommended, texlive-lang-french and lmodern, "
            "or use --engine typst, which needs nothing"
        )
    return "typst" if fault else "latex"


@cache
def _tex_fault() -> str | None:
    """Why this machine's TeX cannot set our papers, found by having it set one."""
    try:
        run_latex(latex.to_latex(Paper("é", (Paragraph((Math(r"x \leqslant \mathbb{R}"),)),))))
    except CompileError as error:
        return error.message
    return None


def to_pdf(paper: Paper, engine: Engine) -> bytes:
    if engine == "latex":
        return run_latex(latex.to_latex(paper)).pdf
    return run_typst(to_typst(paper)).pdf


def typeset(job: Job, engine: Engine | None) -> Source:
    """Writes the job's LaTeX file, and makes what the engine runs. Any process can do it."""
    preamble = body = ""
    if job.tex or engine == "latex":
        preamble, body = latex.preamble(job.paper), latex.body(job.paper)
    if job.tex:
        _write(job.tex, latex.document(preamble, [body]).encode())
    if engine == "typst":
        return Source(job.pdf, "", to_typst(job.paper))
    return Source(job.pdf, preamble, body)


def print_papers(
    jobs: Iterable[Job | Source],
    engine: Engine | None,
    merged: Path | None = None,
    progress: Callable[[int], None] = lambda done: None,
    batch: int = LATEX_BATCH,
) -> None:
    """Writes each job's files, and all the papers to `merged`, each on an even number of pages.

    Jobs are taken as the engine needs them, so that memory does not grow with the class.
    With no engine only the LaTeX sources are written. `progress` is told how many more are done.
    LaTeX sets `batch` papers in one run.
    """
    sources = (typeset(job, engine) if isinstance(job, Job) else job for job in jobs)
    if engine is None:
        for _ in sources:
            progress(1)
        return
    with _bound(merged) as binder:
        for paths, compiled in _compiled(sources, engine, batch):
            done = Batch(compiled)
            if len(done.papers) != len(paths):
                raise CompileError("layouts/paper.tex.j2 must hold exactly one `paper` environment")
            for path, pages in zip(paths, done.papers, strict=True):
                if path:
                    _write(path, extract(done, pages) if paths[1:] else compiled.pdf)
            if binder:
                binder.add(done, done.papers, two_sided=True)
            progress(len(paths))


@contextmanager
def _bound(path: Path | None) -> Iterator[Binder | None]:
    """The file takes its name only once it is whole."""
    if path is None:
        yield None
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            binder = Binder(file)
            yield binder
            binder.close()
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _compiled(
    sources: Iterator[Source], engine: Engine, size: int
) -> Iterator[tuple[Paths, Compiled]]:
    """Batches in order. Both engines run outside Python, so threads can fill the cores."""
    workers = min(os.cpu_count() or 1, MAX_WORKERS)
    size, run = (size, _run_latex) if engine == "latex" else (1, _run_typst)
    running: deque[tuple[Paths, Future[Compiled]]] = deque()
    pool = ThreadPoolExecutor(workers)
    try:
        while batch := list(islice(sources, size)):
            running.append(([source.pdf for source in batch], pool.submit(run, batch)))
            while running and (len(running) > workers or running[0][1].done()):
                paths, future = running.popleft()
                yield paths, future.result()
        for paths, future in running:
            yield paths, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _run_latex(batch: list[Source]) -> Compiled:
    bodies = [source.body for source in batch]
    return run_latex(_PLAIN_PDF + latex.document(batch[0].preamble, bodies))


def _run_typst(batch: list[Source]) -> Compiled:
    return run_typst(batch[0].body)


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
