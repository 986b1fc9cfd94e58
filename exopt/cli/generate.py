"""`exopt generate`."""

import re
from pathlib import Path
from typing import Any

import click

from exopt.cli import shared
from exopt.exam import single


@click.command()
@click.argument("family")
@click.option("--seed", required=True, help="Any number or word. One seed, one result.")
@click.option("--count", default=1, help="How many distinct exercises.")
@click.option("--level", default=1, metavar="1-3", help="The difficulty; 1 by default.")
@click.option("--case", "cases", multiple=True, metavar="C", help="A case; repeat it to mix.")
@shared.exercise_options
def generate(
    family: str, seed: str, as_json: bool, output: Path | None, engine: str, **settings: Any
) -> None:
    """Draw distinct exercises of a FAMILY, with their corrigés.

    \b
    Examples:
      exopt generate simplex --seed 1
      exopt generate kkt --seed 7 --count 5 --level 2 -o kkt.pdf
    """
    shared.check_destination(as_json, output)
    value = int(seed) if re.fullmatch(r"0|-?[1-9][0-9]{0,99}", seed) else seed
    exercises = single.generate(family, value, **settings)
    if as_json:
        for exercise in exercises:
            shared.print_json(single.generated_json(exercise, value))
        return
    from exopt.render.wording import Wording

    wording = Wording()
    blocks = single.exercise_sheet(list(exercises), wording)
    if output:
        shared.write_pdf(wording.title(family), blocks, output, engine)
    else:
        shared.print_blocks(blocks)
