"""Solving, drawing, grading and starting up, on one core."""

import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median

from sympy import Matrix
from sympy.solvers.simplex import linprog

from benchmarks.report import row
from exopt.core.exercise import LEVELS
from exopt.core.kinds import to_json
from exopt.core.problem import Problem
from exopt.core.program import Program
from exopt.generator.draw import draw_exercise, make_settings
from exopt.generator.registry import family_ids, get_family
from exopt.generator.seeding import Random
from exopt.grader.grade import grade_exercise
from exopt.solvers.lp import solve_lp


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    start = clock()
    work()
    return clock() - start


def certified(program: Program) -> object:
    solution = solve_lp(program, trace=True)
    assert solution.certificate.proves(Problem(program), solution)
    return solution.value


def random_program(rng: random.Random, size: int) -> tuple[Program, tuple[Matrix, ...]]:
    A = [[rng.randint(1, 9) for _ in range(size)] for _ in range(size)]
    b, c = ([rng.randint(10, 99) for _ in range(size)] for _ in range(2))
    return Program.linear("max", c, A, b), (Matrix([[-cost for cost in c]]), Matrix(A), Matrix(b))


def solving() -> None:
    """Each side gets its problem already built, and both must find the same value."""
    rng = random.Random(1)
    for size, count in ((3, 200), (5, 100), (10, 30), (20, 10), (30, 5)):
        programs, matrices = zip(*(random_program(rng, size) for _ in range(count)), strict=True)
        ours = sum(seconds(partial(certified, program)) for program in programs)
        theirs = sum(seconds(partial(linprog, *data)) for data in matrices)
        assert list(map(certified, programs)) == [-linprog(*data)[0] for data in matrices]
        measured = f"{ours / count * 1000:.2f} ms against {theirs / count * 1000:.1f} ms"
        work = f"Exact LP, {size}x{size}, against SymPy"
        row(work, f"{measured}: {theirs / ours:.0f}x faster", "15x", theirs >= 15 * ours)


def draw_time(name: str, level: int, case: str, count: int) -> float:
    family = get_family(name)
    settings = make_settings(family, level, [case])
    draws = (partial(draw_exercise, family, settings, Random(seed)) for seed in range(count))
    return 1000 * median(map(seconds, draws))


def drawing() -> None:
    times = [draw_time("simplex", level, "unique", 200) for level in LEVELS]
    measured = ", ".join(f"{value:.1f}" for value in times) + " ms"
    row("Drawing `simplex`, median at levels 1, 2, 3", measured, "5 ms", max(times) < 5)
    medians = {
        f"`{name}` {case}, level {level}": draw_time(name, level, case, 21)
        for name in family_ids()
        for case in get_family(name).cases
        for level in LEVELS
    }
    slowest = sorted(medians, key=medians.__getitem__, reverse=True)
    shown = [name for name in slowest if medians[name] >= 50] or slowest[:1]
    measured = "; ".join(f"{medians[name]:.0f} ms ({name})" for name in shown)
    work = f"Drawing, slowest median of {len(medians)} cases and levels"
    row(work, measured, "50 ms", medians[slowest[0]] < 50)


def grading() -> None:
    """Every other copy has a wrong cell in its second tableau."""
    family, total = get_family("simplex"), 0.0
    settings = make_settings(family, 3)
    for seed in range(300):
        exercise = draw_exercise(family, settings, Random(seed))
        answers = {q.id: to_json(q.kind, q.answer) for q in exercise.questions}
        if seed % 2:
            answers["tableaux"][1]["rows"][0][-1] = "99"
        total += seconds(partial(grade_exercise, exercise, answers))
    row("Grading a copy with four tableaux", f"{300 / total:.0f} a second", "300", total <= 1)


def starting() -> None:
    scripts = ("from exopt.cli.main import main; main()", "import click")
    commands = [[sys.executable, "-c", script, "--help"] for script in scripts]
    runs = [partial(subprocess.run, c, check=True, capture_output=True) for c in commands]
    pairs = [[seconds(run, time.perf_counter) for run in runs] for _ in range(30)]
    ours, click = (median(times) for times in zip(*pairs, strict=True))
    measured = f"{ours * 1000:.0f} ms against {click * 1000:.0f} ms: {ours / click:.1f}x"
    row("`exopt --help`, against `import click`", measured, "2x at most", ours <= 2 * click)
