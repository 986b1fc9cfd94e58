"""How long work tells its caller where it stands."""

from collections.abc import Callable
from typing import TypeAlias

# Told a stage's name, how much of it is done, and its total.
Progress: TypeAlias = Callable[[str, int, int], None]


def no_progress(stage: str, done: int, total: int) -> None:
    """For callers who show none."""


def counter(progress: Progress, stage: str, total: int) -> Callable[[int], None]:
    """Starts a stage, and gives the function to call with how many more are done."""
    done = 0

    def advance(more: int) -> None:
        nonlocal done
        done += more
        progress(stage, done, total)

    advance(0)
    return advance
