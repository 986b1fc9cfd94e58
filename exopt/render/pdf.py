"""Papers to PDF files, a batch at a time and on every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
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
from exopt.render.pdf_pages import Binder, split
from exopt.render.typst import to_typst

Engine: TypeAlias = Literal["latex", "typst"]

# Starting TeX costs as much as setting some twenty subjects.
LATEX_BATCH = 50
MAX_WORKERS = 4  # beyond this the engines wait for the wording, and only take memory


@dataclass(frozen=True)
class Job:
    paper: Paper
    pdf: Path | None = None
    tex: Path | None = None


def choose_engine(name: str = "auto") -> Engine:
    if name not in ("auto", "latex", "typst"):
        raise unknown("engine", name, ("auto", "latex", "typst"))
    if name == "typst":
        return "typst"
    fault = _tex_fault()
    if fault and name == "latex":
        raise InputError(
            f"{fault}; install texlive-latex-recommended, texlive-pictures, texlive-lang-french "
            "and lmodern, or use --engine typst, which needs nothing"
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


def print_papers(
    jobs: Iterable[Job],
    engine: Engine | None,
    merged: Path | None = None,
    progress: Callable[[int], None] | None = None,
) -> None:
    """Writes each job's files, and all the papers in order to `merged`, each on an even page count.

    Jobs are taken as the engines need them, so that memory does not grow with the class.
    With no engine only the LaTeX sources are written. `progress` is told how many more are done.
    """
    advance = progress or (lambda done: None)
    if engine is None:
        for job in jobs:
            if job.tex:
                _write(job.tex, latex.to_latex(job.paper).encode())
            advance(1)
        return
    with Binder(merged) as binder:
        for paths, compiled in _compiled(iter(jobs), engine):
            if compiled.pages and len(compiled.pages) != len(paths):
                raise CompileError("the page layout must hold exactly one `paper` environment")
            if any(paths):
                for path, pdf in zip(paths, split(compiled), strict=True):
                    if path:
                        _write(path, pdf)
            binder.add(compiled)
            advance(len(paths))


def _compiled(jobs: Iterator[Job], engine: Engine) -> Iterator[tuple[list[Path | None], Compiled]]:
    """Batches in order. Both engines run outside Python, so threads can fill the cores."""
    workers = min(os.cpu_count() or 1, MAX_WORKERS)
    running: deque[tuple[list[Path | None], Future[Compiled]]] = deque()
    pool = ThreadPoolExecutor(workers)
    try:
        while batch := _prepare(islice(jobs, LATEX_BATCH if engine == "latex" else 1), engine):
            paths, source = batch
            running.append(
                (paths, pool.submit(run_latex if engine == "latex" else run_typst, source))
            )
            while running and (len(running) > workers or running[0][1].done()):
                paths, future = running.popleft()
                yield paths, future.result()
        for paths, future in running:
            yield paths, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare(jobs: Iterable[Job], engine: Engine) -> tuple[list[Path | None], str] | None:
    """Writes the jobs' LaTeX sources, and makes the one source that the engine runs."""
    paths, bodies, preamble = [], [], ""
    for job in jobs:
        paths.append(job.pdf)
        if job.tex or engine == "latex":
            preamble, body = preamble or latex.preamble(job.paper), latex.body(job.paper)
            if job.tex:
                _write(job.tex, latex.document(preamble, [body]).encode())
        bodies.append(body if engine == "latex" else to_typst(job.paper))
    if not paths:
        return None
    return paths, latex.document(preamble, bodies) if engine == "latex" else bodies[0]


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
