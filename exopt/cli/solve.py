"""`exopt solve`."""

import sys
from pathlib import Path
from typing import Any

import click

from exopt.cli import shared
from exopt.core.errors import InputError
from exopt.core.limits import MAX_FILE_BYTES
from exopt.core.problem_files import read_problem
from exopt.exam import single
from exopt.exam.files import read_bytes


@click.command()
@click.argument("file")
@click.option("--family", metavar="F", help="The method. By default, the usual one that fits.")
@click.option("--start", metavar="POINT", help='Where an iterative method starts: "1/2 ; 0".')
@shared.exercise_options
def solve(
    file: str,
    family: str | None,
    start: str | None,
    as_json: bool,
    output: Path | None,
    engine: str,
    **settings: Any,
) -> None:
    """Solve your own problem exactly, and explain each step.

    FILE holds a program as text, a CPLEX .lp or .mps file, or a table in TOML or JSON.
    A FILE of - is standard input.

    \b
    Examples:
      echo "max x1 + x2; 2x1 + x2 <= 4; x1 + 2x2 <= 3; x1, x2 >= 0" | exopt solve -
      exopt solve problem.lp --family two-phase -o corrige.pdf
    """
    shared.check_destination(as_json, output)
    name = "standard input" if file == "-" else file
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if file == "-" else read_bytes(Path(file))
    problem = read_problem(data, name)
    problem = problem if start is None else single.with_start(problem, start)
    try:
        exercise = single.solve(problem, family, **settings)
    except InputError as error:
        raise error.at(name) from None
    if as_json:
        shared.print_json(single.solved_json(exercise))
        return
    from exopt.render.wording import Wording

    wording = Wording()
    blocks = single.worked_solution(exercise, wording)
    if output:
        shared.write_pdf(wording.title(exercise.family), blocks, output, engine)
    else:
        shared.print_blocks(blocks)
