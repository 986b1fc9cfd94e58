"""`exopt list`."""

import json
from typing import Any

import click

from exopt.cli.shared import print_json
from exopt.exam.single import family_json, generate
from exopt.generator.registry import CHAPTERS, family_ids


@click.command("list")
@click.argument("family", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list instead of a table.")
def families(family: str | None, as_json: bool) -> None:
    """List the families of exercises with their cases, or describe one FAMILY.

    \b
    Examples:
      exopt list
      exopt list simplex
    """
    found = [family_json(name) for name in ([family] if family else family_ids())]
    if as_json:
        print_json(found)
    elif family:
        _describe(found[0])
    else:
        _tabulate({about["id"]: about for about in found})


def _tabulate(found: dict[str, dict[str, Any]]) -> None:
    formatter = click.HelpFormatter(max_width=100)
    for chapter, names in CHAPTERS.items():
        rows = [
            (name.ljust(23), f"{found[name]['title']}. Cases: {', '.join(found[name]['cases'])}.")
            for name in names
            if name in found
        ]
        if rows:
            with formatter.section(chapter.capitalize()):
                formatter.write_dl(rows)
    click.echo(formatter.getvalue())
    click.echo("Each has levels 1 to 3. `exopt list FAMILY` gives its options and questions.")


def _describe(about: dict[str, Any]) -> None:
    formatter = click.HelpFormatter(max_width=100)
    formatter.write_text(f"{about['id']}: {about['title']}")
    with formatter.section("Cases, with their questions and weights at level 1"):
        formatter.write_dl([(case, _questions(about["id"], case)) for case in about["cases"]])
    options = [
        (name, f"{option['help'].rstrip('.')}: {', '.join(map(json.dumps, option['choices']))}")
        for name, option in about["options"].items()
    ]
    if options:
        with formatter.section("Options"):
            formatter.write_dl(options)
    click.echo(formatter.getvalue(), nl=False)


def _questions(family: str, case: str) -> str:
    exercise = next(generate(family, 0, cases=[case]))
    return ", ".join(f"{q.id} ({float(q.points):.3g})" for q in exercise.questions)
