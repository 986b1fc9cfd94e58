"""`exopt build` on a five-exercise exam, against one run of pdflatex for each document.

The comparison compiles the sources that the build wrote, one after the other, for a sample of
the students, and scales that time to the class. Memory is the peak over the build and all its
children, shared pages counted once; it is read from /proc, so only on Linux.

    python -m benchmarks.build_speed [--students 300] [--large 3000] [--sample 20] [--engine E]
"""

import argparse
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import row

FAMILIES = ("simplex", "complementary-slackness", "branch-and-bound", "kkt", "gradient")
EXAM = 'title = "Partiel"\nseed = 1\n' + "".join(
    f'[[exercise]]\nid = "ex{number}"\nfamily = "{family}"\npoints = 4\n'
    for number, family in enumerate(FAMILIES, 1)
)
TARGETS = {"latex": 10, "typst": 5}
MOST_MEGABYTES = 1000


def megabytes(process: int) -> float:
    """Of a process and its descendants."""
    total, folder = 0.0, Path("/proc") / str(process)
    with suppress(OSError, IndexError):
        total += int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1000
        for children in folder.glob("task/*/children"):
            total += sum(megabytes(int(child)) for child in children.read_text().split())
    return total


def build(folder: Path, students: int, engine: str) -> tuple[float, float]:
    """Seconds and megabytes of a build from nothing."""
    shutil.rmtree(folder / "build", ignore_errors=True)
    (folder / "exam.toml").write_text(EXAM)
    options = ["build", "exam.toml", "--variants", str(students), "--engine", engine]
    command = [sys.executable, "-c", "from exopt.cli.main import main; main()", *options]
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    if process.returncode:
        sys.exit("the build failed")
    return time.perf_counter() - start, peak


def one_run_each(folder: Path, sample: int) -> float:
    """Seconds for one student's subject and corrigé."""
    start = time.perf_counter()
    for student in range(1, sample + 1):
        for name in ("sujet", "corrige"):
            command = ["pdflatex", "-interaction=batchmode", f"{name}-{student}.tex"]
            subprocess.run(command, cwd=folder / "build/tex", check=True, capture_output=True)
    return (time.perf_counter() - start) / sample


def measure(folder: Path, engine: str, students: int, large: int, sample: int) -> None:
    seconds, _ = build(folder, students, engine)
    naive = students * one_run_each(folder, min(sample, students))
    measured = f"{seconds:.1f} s against {naive:.0f} s: {naive / seconds:.1f}x faster"
    target = TARGETS[engine]
    row(
        f"`build`, {students} students, {engine}", measured, f"{target}x", naive >= target * seconds
    )
    if large:
        longer, peak = build(folder, large, engine)
        most = 1.2 * large / students
        measured = f"{longer:.0f} s: {longer / seconds:.1f}x the time, {peak:.0f} MB"
        holds = longer <= most * seconds and peak < MOST_MEGABYTES
        row(f"`build`, {large} students, {engine}", measured, f"{most:g}x, under 1 GB", holds)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Times a class's build.")
    parser.add_argument("--students", type=int, default=300)
    parser.add_argument("--large", type=int, default=3000, help="0 skips the large class")
    parser.add_argument("--sample", type=int, default=20)
    parser.add_argument("--engine", choices=list(TARGETS))
    options = parser.parse_args(arguments)
    if not shutil.which("pdflatex"):
        print("| `build` | not measured: the comparison needs pdflatex | | |")
        return
    with TemporaryDirectory() as folder:
        for engine in [options.engine] if options.engine else TARGETS:
            measure(Path(folder), engine, options.students, options.large, options.sample)


if __name__ == "__main__":
    main()
