"""Running pdflatex and Typst, and saying why when they fail."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from exopt.core.errors import InputError

TEX_SECONDS = 600
# TeX may touch no file outside its folder, and writes its log in unbroken lines.
_TEX_ENVIRONMENT = {"openin_any": "p", "openout_any": "p", "max_print_line": "1000"}


class CompileError(InputError):
    """An engine refused a source."""


@dataclass(frozen=True)
class Compiled:
    pdf: bytes
    pages: tuple[int, ...] = ()  # of each paper in it; none when it is a single one


def run_latex(source: str) -> Compiled:
    program = shutil.which("pdflatex")
    if program is None:
        raise CompileError("pdflatex is not installed")
    with TemporaryDirectory(prefix="exopt-") as name:
        folder = Path(name)
        (folder / "papers.tex").write_text(source, encoding="utf-8")
        # Only a header that is repeated from page to page needs another run, for its widths.
        for _ in range(3):
            log = _pdflatex(program, folder, source)
            if "Rerun LaTeX" not in log or "\\endhead" not in source:
                break
        pages = tuple(map(int, re.findall(r"^Paper of (\d+) pages\.$", log, re.MULTILINE)))
        if not (folder / "papers.pdf").exists():
            raise CompileError("pdflatex wrote no page")
        return Compiled((folder / "papers.pdf").read_bytes(), pages)


def _pdflatex(program: str, folder: Path, source: str) -> str:
    try:
        run = subprocess.run(
            [program, "-no-shell-escape", "-halt-on-error", "-interaction=batchmode", "papers.tex"],
            cwd=folder,
            env={**os.environ, **_TEX_ENVIRONMENT},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TEX_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise CompileError(f"pdflatex did not finish within {TEX_SECONDS} seconds") from None
    except OSError as error:
        raise CompileError(f"pdflatex could not start: {error.strerror}") from None
    path = folder / "papers.log"
    log = (path.read_bytes() if path.exists() else b"").decode("utf-8", "replace")
    log = log.replace("\r\n", "\n")
    if run.returncode:
        said = (run.stderr or run.stdout).decode("utf-8", "replace").strip()[-300:]
        raise CompileError(f"pdflatex failed: {_cause(log, source) or said or 'it gave no reason'}")
    return log


def _cause(log: str, source: str) -> str:
    error = re.search(r"^! ?(.*)\n(.*)", log, re.MULTILINE)
    if error is None:
        return ""
    cause = error[1].rstrip(".")
    if cause == "Undefined control sequence" and (names := re.findall(r"\\\w+", error[2])):
        cause += f" {names[-1]}"
    line = re.search(r"^l\.(\d+) ", log[error.start() :], re.MULTILINE)
    lines = source.split("\n")
    if line and int(line[1]) <= len(lines) and "not found" not in cause:
        cause += f", in `{lines[int(line[1]) - 1].strip()[:200]}`"
    return cause


@cache
def _fonts() -> Any:
    import typst

    # Typst's own fonts only, so that a paper has the same pages on every machine.
    return typst.Fonts(include_system_fonts=False)


def run_typst(source: str) -> Compiled:
    import typst

    try:
        # An empty root: the source can read no file.
        with TemporaryDirectory(prefix="exopt-") as root:
            compiler = typst.Compiler(source.encode(), root=root, font_paths=_fonts())
            pdf = compiler.compile(format="pdf", pdf_tags=False)
    except typst.TypstError as error:
        line = re.search(r"^\s*\d+ │ (.*)", error.diagnostic, re.MULTILINE)
        place = f", in `{line[1].strip()[:200]}`" if line else ""
        raise CompileError(f"Typst failed: {error.message}{place}") from None
    assert isinstance(pdf, bytes)
    return Compiled(pdf)
