"""`exopt build`."""

from pathlib import Path

import click

from exopt.cli.shared import PATH, counted, engine_option, progress_bar
from exopt.exam.build import CORRIGES, KEY, SUBJECTS, build_exam

_ENGINES = {"latex": "set with LaTeX", "typst": "set with Typst", None: "without PDFs"}


@click.command()
@click.argument("exam", type=PATH)
@click.option("--roster", type=PATH, metavar="FILE", help="The students: CSV, XLSX or ODS.")
@click.option(
    "--variants",
    type=int,
    metavar="N",
    help="N subjects, numbered from 1. With --roster, the students share them.",
)
@click.option("-o", "--output", type=PATH, metavar="DIR", help="By default, build/ beside EXAM.")
@engine_option
@click.option("--no-pdf", is_flag=True, help="Write all but the PDFs.")
@click.option("--redraw", multiple=True, metavar="ID", help="Give this student new numbers.")
@click.option("--force", is_flag=True, help="Accept changes that replace problems in the key.")
def build(
    exam: Path,
    roster: Path | None,
    variants: int | None,
    output: Path | None,
    engine: str,
    no_pdf: bool,
    redraw: tuple[str, ...],
    force: bool,
) -> None:
    """Make each student's subject, corrigé and workbook, and the key that grades them.

    Building again in the same folder keeps every problem that is already in its key.

    \b
    Examples:
      exopt build exam.toml --roster roster.csv
      exopt build exam.toml --variants 4 -o sujets
    """
    with progress_bar() as progress:
        chosen = None if no_pdf else engine
        built = build_exam(exam, output, roster, variants, chosen, redraw, force, progress)
    copies = counted(len(built.key.variants), "copy", "copies")
    exercises = counted(len(built.key.plans), "exercise")
    kept = f" ({built.kept} kept from the existing key)" if built.kept else ""
    click.echo(f"Built {copies} of {exercises}{kept}, {_ENGINES[built.engine]}.")
    if built.engine:
        click.echo(f"  To print:  {built.folder / SUBJECTS}, {built.folder / CORRIGES}")
    click.echo(f"  To grade:  exopt grade {built.folder / KEY} ANSWERS...")
    if not (roster or variants or built.kept) and len(built.key.variants) == 1:
        click.echo("For one subject a student, add --roster FILE or --variants N.")
