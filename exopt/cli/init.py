"""`exopt init`."""

import re
import secrets
import textwrap
from importlib.resources import files
from pathlib import Path

import click

from exopt.cli.shared import PATH
from exopt.core.errors import InputError, unknown
from exopt.exam.files import staging

BANKS = files("exopt") / "banks"
SAMPLE_ROSTER = "id,name,email\n" + "".join(
    f"E00{number},Étudiant {number},etudiant{number}@example.org\n" for number in (1, 2, 3)
)


def ready_made() -> list[str]:
    folder = BANKS / "exams"
    names = (file.name for file in folder.iterdir()) if folder.is_dir() else ()
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def _listing() -> str:
    """Click would wrap the names at their hyphens; it leaves a paragraph after `\\b` as it is."""
    lines = textwrap.wrap(", ".join(ready_made()), 72, break_on_hyphens=False)
    return "\b\nReady-made sheets and exams:\n" + textwrap.indent("\n".join(lines), "  ")


@click.command(epilog=_listing())
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
@click.option("--from", "bank", metavar="NAME", help="Start from a ready-made sheet or exam.")
def init(folder: Path, bank: str | None) -> None:
    """Write a commented exam.toml, with a fresh secret seed, and a sample roster.csv.

    \b
    Example:
      exopt init partiel
    """
    if bank is not None and bank not in ready_made():
        raise unknown("ready-made exam", bank, ready_made())
    exam, roster = folder / "exam.toml", folder / "roster.csv"
    if exam.exists():
        raise InputError("this file exists and is left as it is; name another folder", str(exam))
    model = BANKS / "exams" / f"{bank}.toml" if bank else BANKS / "starter.toml"
    with staging(folder) as stage:
        (stage / exam.name).write_text(with_fresh_seed(model.read_text("utf-8")), "utf-8")
        if not roster.exists():
            (stage / roster.name).write_text(SAMPLE_ROSTER, "utf-8")
    click.echo(f"Wrote {exam}. Edit it, list your students in {roster}, then run:")
    click.echo(f"  exopt build {exam} --roster {roster}")


def with_fresh_seed(text: str) -> str:
    """Anyone can read the banks, so their seeds are no secret."""
    line = f"seed = {10**17 + secrets.randbelow(9 * 10**17)}"
    seeded, found = re.subn(r"(?m)^seed *= *[^\s#]+", line, text, count=1)
    return seeded if found else f"{line}\n{text}"
