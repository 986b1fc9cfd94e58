"""The `exopt` command. A subcommand is imported only when it is run."""

import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

# Each is `exopt.cli.<module>.<name>`; the summaries are here so that --help imports none.
COMMANDS = {
    "init": ("init", "Start an exam file and a roster."),
    "list": ("families", "List the families of exercises."),
    "generate": ("generate", "Draw exercises, with their corrigés."),
    "solve": ("solve", "Solve your own problem, step by step."),
    "build": ("build", "Make an exam's subjects, corrigés and key."),
    "grade": ("grade", "Mark answers, and write the feedback."),
    "export": ("export", "Write an exam's questions for an LMS."),
    "serve": ("serve", "Run the students' site."),
}
BAD_INPUT = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            from exopt.core.errors import unknown

            ctx.fail(unknown("command", cmd_name, COMMANDS).message)
        name = COMMANDS[cmd_name][0]
        command: click.Command = getattr(import_module(f"exopt.cli.{name}"), name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from exopt.core.errors import InputError, InputWarning

        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                # A file or a pipe gets UTF-8 whatever the locale; a terminal does what it can.
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _warning_printer()
            try:
                return super().invoke(ctx)
            except InputError as error:
                click.echo(f"Error: {_printable(error)}", err=True)
                ctx.exit(BAD_INPUT)
            except BrokenPipeError:  # as under `| head`; Python would complain again on exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(1)


def _warning_printer() -> Any:
    """Prints each warning once, without the line of our code that raised it."""
    shown: set[str] = set()

    def show(message: Warning | str, *place: Any, **more: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            click.echo(f"Warning: {_printable(message)}", err=True)

    return show


def _printable(message: object) -> str:
    """Messages quote what people typed, which must not drive the terminal."""
    return "".join(" " if c < " " and c != "\n" else c for c in str(message))


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exopt", message="%(package)s %(version)s")
def main() -> None:
    """Optimisation exercises in French: drawn from a seed, solved exactly, printed and graded.

    \b
    Example:
      exopt init partiel
      exopt build partiel/exam.toml --roster partiel/roster.csv
      exopt grade partiel/build/key.json answers/
    """
