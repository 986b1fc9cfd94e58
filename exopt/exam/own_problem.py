"""The exercise on a teacher's own problem, with a warning for each entry that goes unused."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from exopt.core.errors import InputWarning
from exopt.core.exercise import Exercise, Settings
from exopt.core.problem import Problem
from exopt.generator.draw import make_exercise
from exopt.generator.family import Family


class _Watched(Mapping[str, Any]):
    """Remembers the names that were asked for, present or not."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = data
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.asked.add(name)
        return self.data[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __len__(self) -> int:
        return len(self.data)


def own_exercise(family: Family, problem: Problem, settings: Settings) -> Exercise:
    """Unnoticed, `sens = "max"` would give the corrigé of a minimisation."""
    watched = _Watched(problem.data)
    exercise = make_exercise(family, replace(problem, data=watched), settings)
    absent = sorted(watched.asked - problem.data.keys())
    for name in problem.data:
        # A story's entries are read later, when it is told.
        if name not in watched.asked and "narrative" not in problem.data:
            close = get_close_matches(name.lower(), absent, n=1)
            mend = f"did you mean {close[0]!r}?" if close else "remove it, or change the family"
            warnings.warn(f"'{family.id}' ignores the entry {name!r}; {mend}", InputWarning, 2)
    return replace(exercise, problem=problem)
