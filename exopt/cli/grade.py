"""`exopt grade`."""

import statistics
import warnings
from pathlib import Path

import click

from exopt.cli.shared import PATH, counted, engine_option, print_json, progress_bar
from exopt.core.errors import InputWarning
from exopt.exam import corrections as corrections_file
from exopt.exam.batch import Batch
from exopt.exam.key import read_key
from exopt.exam.results import REPORT, outcome_json
from exopt.lms.marking import grade_answers, write_marks

_LISTED = 20


@click.command()
@click.argument("key", type=PATH)
@click.argument("answers", type=PATH, nargs=-1, required=True)
@click.option("-o", "--output", type=PATH, metavar="DIR", help="By default, notes/ beside KEY.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print a result a line; write files only with -o."
)
@click.option(
    "--corrections",
    type=PATH,
    metavar="FILE",
    help="Your own points and comments, over those of DIR/corrections.csv.",
)
@click.option(
    "--worksheet",
    type=PATH,
    metavar="FILE",
    help="A Moodle offline grading worksheet to fill in; adds the feedback zip.",
)
@engine_option
@click.option("--no-pdf", is_flag=True, help="Write the marks, without feedback or report.")
def grade(
    key: Path,
    answers: tuple[Path, ...],
    output: Path | None,
    as_json: bool,
    corrections: Path | None,
    worksheet: Path | None,
    engine: str,
    no_pdf: bool,
) -> None:
    """Mark ANSWERS against the KEY, following each student's own reasoning.

    ANSWERS are files or folders: students' workbooks, a sheet with a row a student, JSON
    submissions, or a Moodle quiz's responses.

    \b
    Examples:
      exopt grade build/key.json returned/
      exopt grade build/key.json answers.json --json
    """
    folder = output or (key if key.is_dir() else key.parent) / "notes"
    batch = grade_answers(read_key(key), answers, folder, corrections)
    for message in (*map(str, batch.notices), *_absences(batch)):
        warnings.warn(message, InputWarning, 2)
    if output or worksheet or not as_json:
        with progress_bar() as progress:
            write_marks(batch, folder, None if no_pdf else engine, worksheet, progress)
    if as_json:
        for outcome in batch.outcomes:
            print_json(outcome_json(outcome, batch.key))
    else:
        _summarise(batch, folder, no_pdf)


def _absences(batch: Batch) -> list[str]:
    absent = [variant.student for variant in batch.absent]
    listed = ", ".join(absent[:_LISTED]) + ", ..." * (len(absent) > _LISTED)
    return [f"{counted(len(absent), 'student')} absent, with no mark: {listed}"] if absent else []


def _summarise(batch: Batch, folder: Path, no_pdf: bool) -> None:
    mean = float(statistics.mean(copy.mark for copy in batch.copies))
    copies = counted(len(batch.copies), "copy", "copies")
    click.echo(f"Graded {copies}: mean {mean:.2f} out of {float(batch.key.exam.out_of):g}.")
    click.echo(f"  Marks:     {folder / 'notes.xlsx'}, {folder / 'notes.csv'}")
    if not no_pdf:
        click.echo(f"  Feedback:  {folder / 'retours'}, {folder / REPORT}")
    if waiting := sum(len(g.to_review) for copy in batch.copies for g in copy.exercises):
        file = folder / corrections_file.NAME
        click.echo(
            f"{counted(waiting, 'answer')} to mark by hand: fill in {file}, and grade again."
        )
