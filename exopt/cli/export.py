"""`exopt export`."""

from pathlib import Path

import click

from exopt.cli.shared import PATH, progress_bar
from exopt.core.errors import InputError
from exopt.exam.files import write_atomically
from exopt.exam.key import read_key
from exopt.lms.export import FORMATS, export_key


@click.command()
@click.argument("key", type=PATH)
@click.option("--to", type=click.Choice(FORMATS), required=True, help="The format to write.")
@click.option("-o", "--output", type=PATH, metavar="FILE", required=True, help="The file to write.")
def export(key: Path, to: str, output: Path) -> None:
    """Write the questions of KEY for an LMS, with their answers and corrigés.

    A question that the format cannot mark fairly is left out, and a warning names it.

    \b
    Examples:
      exopt export build/key.json --to moodle -o partiel.xml
      exopt export build/key.json --to canvas -o partiel.zip
    """
    exam = read_key(key)
    if output.exists() and output.samefile(key / "key.json" if key.is_dir() else key):
        raise InputError("-o would overwrite the key; name another file", str(output))
    with progress_bar() as progress:
        write_atomically(output, export_key(exam, to, progress))
    click.echo(f"Wrote {output}")
