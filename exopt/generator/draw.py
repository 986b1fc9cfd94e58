"""From a family and a seed, or from a teacher's problem, to a certified exercise."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exopt.core.errors import CertificateError, InputError, unknown
from exopt.core.exercise import LEVELS, PIVOT_RULES, Exercise, Settings, Solution
from exopt.core.notation import Notation
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.seeding import Random

MAX_ATTEMPTS = 20_000
MAX_REPEATS = 200


def make_settings(
    family: Family,
    level: int = 1,
    cases: Sequence[str] = (),
    pivot_rule: str = "dantzig",
    options: Mapping[str, Any] | None = None,
    notation: Notation | None = None,
) -> Settings:
    """Checks what a teacher asked of a family, and fills in the defaults."""
    if level not in LEVELS:
        raise InputError(f"there is no level {level}; choose 1, 2 or 3")
    if pivot_rule not in PIVOT_RULES:
        raise unknown("pivot rule", pivot_rule, PIVOT_RULES)
    for case in cases:
        if case not in family.cases:
            raise unknown(f"{family.id} case", case, family.cases)
    for name, value in (options or {}).items():
        if name not in family.options:
            raise unknown(f"{family.id} option", name, family.options)
        choices = family.options[name].choices
        if value is not None and not any(value == c and type(value) is type(c) for c in choices):
            listed = ", ".join(repr(c).lower() if isinstance(c, bool) else repr(c) for c in choices)
            raise InputError(f"option {name} cannot be {value!r}; choose among: {listed}")
    defaults = {name: option.default for name, option in family.options.items()}
    return Settings(
        level=level,
        cases=tuple(dict.fromkeys(cases)) or family.mixed or family.cases[:1],
        pivot_rule=pivot_rule,
        options={**defaults, **(options or {})},
        notation=notation or Notation(),
    )


def signature(family: Family, settings: Settings) -> dict[str, Any]:
    """What all the variants drawn with these settings share."""
    by_case = {
        case: dict(family.signature(replace(settings, case=case))) for case in settings.cases
    }
    first = by_case[settings.cases[0]]
    shared = first if all(other == first for other in by_case.values()) else by_case
    return {"cases": list(settings.cases), **shared}


def draw_exercise(
    family: Family, settings: Settings, rng: Random, avoid: Container[str] = ()
) -> Exercise:
    """A variant whose problem text is not in `avoid`.

    When the family has run out it returns a repeat, which the caller must report.
    """
    settings = replace(settings, case=rng.choice(settings.cases))
    for _ in range(MAX_REPEATS):
        problem, solution = _draw_suitable(family, settings, rng)
        if problem.text() not in avoid:
            break
    return _certified(family, problem, solution, settings)


def make_exercise(family: Family, problem: Problem, settings: Settings) -> Exercise:
    """The exercise on a given problem: a teacher's own (with no `cases`), or one from a key."""
    if reason := family.misfit(problem):
        raise InputError(f"'{family.id}' cannot take this problem: {reason}")
    return _certified(family, problem, family.solve(problem, settings), settings)


def _draw_suitable(family: Family, settings: Settings, rng: Random) -> tuple[Problem, Solution]:
    for _ in range(MAX_ATTEMPTS):
        problem = family.draw(rng, settings)
        if problem is not None:
            solution = family.solve(problem, settings)
            if family.suits(problem, solution, settings):
                return problem, solution
    raise InputError(
        f"no hand-sized '{family.id}' exercise has case {settings.case!r} at level "
        f"{settings.level} with these options; change the level or drop an option"
    )


def _certified(
    family: Family, problem: Problem, solution: Solution, settings: Settings
) -> Exercise:
    if not solution.certificate.proves(problem, solution):
        raise CertificateError(f"the {family.id} solution failed its check on:\n{problem.text()}")
    questions = tuple(family.pose(problem, solution, settings))
    parts = solution.details if family.has_parts else ()
    return Exercise(family.id, problem, settings, solution, questions, parts=parts)
