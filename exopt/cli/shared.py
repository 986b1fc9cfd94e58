"""Options and output that several commands share."""

import json
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from exopt.core.errors import InputError
from exopt.core.exercise import PIVOT_RULES
from exopt.core.notation import PRESETS
from exopt.exam.progress import Progress, no_progress

if TYPE_CHECKING:
    from exopt.render.document import Blocks

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
engine_option = click.option(
    "--engine",
    type=click.Choice(["auto", "latex", "typst"]),
    default="auto",
    help="What sets the PDFs. By default LaTeX if it works here, or else the embedded Typst.",
)


def exercise_options(command: Command) -> Command:
    """The options of `generate` and `solve`."""
    options = (
        click.option(
            "--notation", default="tableau", metavar="N", help=f"One of {', '.join(PRESETS)}."
        ),
        click.option(
            "--pivot-rule", default="dantzig", metavar="R", help=f"One of {', '.join(PIVOT_RULES)}."
        ),
        click.option(
            "--option",
            "options",
            multiple=True,
            metavar="NAME=VALUE",
            callback=lambda context, parameter, pairs: dict(map(_option, pairs)),
            help="One of the family's own options; `exopt list FAMILY` gives them.",
        ),
        click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text."),
        click.option("-o", "--output", type=PATH, metavar="FILE.pdf", help="Write a PDF."),
        engine_option,
    )
    for option in reversed(options):
        command = option(command)
    return command


def _option(pair: str) -> tuple[str, str | int | bool]:
    name, sign, value = (part.strip() for part in pair.partition("="))
    if not sign:
        raise click.BadParameter(f"write {pair!r} as NAME=VALUE, such as sense=min")
    if value in ("true", "false"):
        return name, value == "true"
    return name, int(value) if re.fullmatch(r"-?[0-9]{1,9}", value) else value


def check_destination(as_json: bool, output: Path | None) -> None:
    if as_json and output:
        raise InputError("--json prints to standard output; drop -o, and redirect with >")
    if output and output.suffix.lower() != ".pdf":
        raise InputError("-o writes a PDF; give it a name that ends in .pdf", str(output))


def print_json(content: object) -> None:
    click.echo(json.dumps(content, ensure_ascii=False))


def print_blocks(blocks: "Blocks") -> None:
    from exopt.render.text import to_text

    click.echo(to_text(blocks, width=min(shutil.get_terminal_size((100, 24)).columns, 100)))


def write_pdf(title: str, blocks: "Blocks", output: Path, engine: str) -> None:
    from exopt.exam.files import write_atomically
    from exopt.render.papers import titled
    from exopt.render.pdf import choose_engine, to_pdf

    write_atomically(output, to_pdf(titled(title, blocks), choose_engine(engine)))
    click.echo(f"Wrote {output}")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar for each stage, on standard error and only if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (*bars.Progress.get_default_columns(), bars.MofNCompleteColumn())
    # Without a thread of its own, since the workers can only be forked from a single thread.
    bar = bars.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    tasks: dict[str, Any] = {}

    def show(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = bar.add_task(stage, total=total)
        is_due = total < 400 or done == total or done % (total // 200) == 0
        bar.update(tasks[stage], completed=done, refresh=is_due)

    with bar:
        yield show
