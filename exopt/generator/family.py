"""A family of exercises: mathematics only. Its wording is `templates/families/<id>.md.j2`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exopt.core.exercise import Question, Settings, Solution
from exopt.core.problem import Problem
from exopt.generator.seeding import Random


@dataclass(frozen=True)
class Option:
    """One of a family's own settings. A default of `None` leaves it to the level."""

    help: str
    choices: tuple[str | int | bool, ...]
    default: str | int | bool | None = None


@dataclass(frozen=True)
class Family:
    id: str
    title: str  # in English, for `exopt list`
    cases: tuple[str, ...]
    # One attempt at a problem, built backwards from its answer; None when it came to nothing.
    draw: Callable[[Random, Settings], Problem | None]
    # `solve` and `pose` take any problem that has no `misfit`, drawn or typed by a teacher.
    # Whatever they need is in the problem or the options: they never read `settings.case`.
    solve: Callable[[Problem, Settings], Solution]
    suits: Callable[[Problem, Solution, Settings], bool]
    # Ids, kinds and weights must not tell apart the variants of `settings.cases`.
    pose: Callable[[Problem, Solution, Settings], Sequence[Question]]
    # What `suits` holds every variant to, as JSON values: sizes, steps, bounds on the numbers.
    signature: Callable[[Settings], Mapping[str, Any]]
    # Why this method cannot take a problem ("it has integer variables"), or None if it can.
    misfit: Callable[[Problem], str | None]
    # Where the case is itself the answer, the cases of equal work that a class mixes by default.
    mixed: tuple[str, ...] = ()
    options: Mapping[str, Option] = field(default_factory=dict)
    has_parts: bool = False  # a multi-part exercise, whose solution's details are its parts
