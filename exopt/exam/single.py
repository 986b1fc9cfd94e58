"""Exercises outside any exam: those of `exopt generate` and `exopt solve`."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from exopt.core.errors import InputError, InputWarning
from exopt.core.exercise import LEVELS, Exercise
from exopt.core.limits import MAX_STUDENTS
from exopt.core.notation import read_notation
from exopt.core.problem import Problem
from exopt.core.serialise import problem_json, question_json, solution_json
from exopt.exam.own_problem import own_exercise
from exopt.generator.draw import draw_exercise, make_settings, signature
from exopt.generator.registry import family_ids, get_family
from exopt.generator.seeding import Random

if TYPE_CHECKING:
    from exopt.render.document import Blocks
    from exopt.render.wording import Wording

# Past these, a worked solution would run to dozens of pages, or off the side of one.
MAX_PRINTED_STEPS = 60
MAX_PRINTED_SIZE = 20  # variables and constraints together

_LINEAR = ("simplex", "two-phase", "branch-and-bound")
_SYSTEMS = ("gauss", "farkas")
_NON_LINEAR = ("kkt", "lagrange", "critical-points")
_ITERATIVE = ("line-search", "gradient", "projected-gradient")
_TABLES = (
    "transport",
    "assignment",
    "game",
    "least-squares",
    "max-flow",
    "tsp",
    "gauss",
    "convexity",
    "linearisation",
)


def family_json(name: str) -> dict[str, Any]:
    family = get_family(name)
    options = {
        option: {"help": about.help, "choices": list(about.choices), "default": about.default}
        for option, about in family.options.items()
    }
    cases, levels = list(family.cases), list(LEVELS)
    return {"id": name, "title": family.title, "levels": levels, "cases": cases, "options": options}


def generate(
    name: str,
    seed: int | str,
    count: int = 1,
    level: int = 1,
    cases: Sequence[str] = (),
    notation: str | Mapping[str, str] = "tableau",
    pivot_rule: str = "dantzig",
    options: Mapping[str, Any] | None = None,
) -> Iterator[Exercise]:
    """Distinct exercises. A larger `count` only adds to those of a smaller one."""
    if not 1 <= count <= MAX_STUDENTS:
        raise InputError(f"the count must be between 1 and {MAX_STUDENTS}")
    family = get_family(name)
    settings = make_settings(family, level, cases, pivot_rule, options, read_notation(notation))
    seen: set[str] = set()
    for index in range(count):
        has_run_out = index - len(seen) >= 3
        rng = Random(seed, name, index)
        exercise = draw_exercise(family, settings, rng, () if has_run_out else seen)
        seen.add(exercise.problem.text())
        yield exercise
    if len(seen) < count:
        message = f"{name} has only {len(seen)} distinct statements here, so {count - len(seen)}"
        warnings.warn(f"{message} repeat another; raise the level or mix cases", InputWarning, 2)


def generated_json(exercise: Exercise, seed: int | str) -> dict[str, Any]:
    return {
        "family": exercise.family,
        "seed": seed,
        "level": exercise.settings.level,
        "case": exercise.settings.case,
        "signature": signature(get_family(exercise.family), exercise.settings),
        "problem": problem_json(exercise.problem),
        "solution": solution_json(exercise.solution),
        "questions": [question_json(question) for question in exercise.questions],
    }


def solved_json(exercise: Exercise) -> dict[str, Any]:
    return {"family": exercise.family, **solution_json(exercise.solution)}


def with_start(problem: Problem, start: str | Sequence[Any]) -> Problem:
    """The problem with a starting point, typed as an answer is: `1,2`, `(1/2 ; 0)`, `x=1, y=2`."""
    from exopt.core.problem_text import table_problem

    names = problem.program.variables if problem.program else ()
    mend = 'give one number a variable, as in --start "1/2 ; 0"'
    cells = start
    if isinstance(start, str):
        text = start.strip().strip("()[]")
        separator = ";" if ";" in text or len(names) == 1 else "," if "," in text else None
        cells = [cell.strip() for cell in text.split(separator)]
        named = {n.strip(): v.strip() for n, sign, v in (c.partition("=") for c in cells) if sign}
        if named and set(named) == set(names):
            cells = [named[name] for name in names]
    try:
        point = table_problem({"start": list(cells)}).vector("start", len(names) or None)
    except InputError:
        order = f" ({', '.join(names)})" if names else ""
        raise InputError(f"cannot read the starting point{order}; {mend}") from None
    return replace(problem, data={**problem.data, "start": point})


def solve(
    problem: Problem,
    name: str | None = None,
    notation: str | Mapping[str, str] = "tableau",
    pivot_rule: str = "dantzig",
    options: Mapping[str, Any] | None = None,
) -> Exercise:
    """By the method named, or else by the most usual one that takes the problem."""
    if name is None:
        name = next(fitting(problem), None)
        if name is None:
            first = _preferred(problem)[0]
            reason = get_family(first).misfit(problem)
            raise InputError(f"no method takes this problem; for '{first}', {reason}")
        if name == "assignment" and "sense" not in problem.data and _may_be_distances(problem):
            message = "these costs are taken for an assignment; for a tour, add --family tsp"
            warnings.warn(message, InputWarning, 2)
    family = get_family(name)
    if reason := family.misfit(problem):
        raise InputError(f"'{name}' cannot take this problem: {_with_mend(reason, problem)}")
    settings = make_settings(family, 1, (), pivot_rule, options, read_notation(notation))
    return own_exercise(family, problem, replace(settings, cases=()))


def _with_mend(reason: str, problem: Problem) -> str:
    """One piece of advice: the family's own, if the method that it names does fit."""
    other = next(fitting(problem), None)
    if advice := re.search(r"; (?:else )?use '([a-z-]+)'$", reason):
        reason = reason[: advice.start()]
        other = other if get_family(advice[1]).misfit(problem) else advice[1]
    mend = f"use --family {other}, which can" if other else "`exopt list` gives the other methods"
    return f"{reason}; {mend}"


def _may_be_distances(problem: Problem) -> bool:
    costs = problem.matrix("costs")
    return len(costs) == len(costs[0]) and not any(row[i] for i, row in enumerate(costs))


def fitting(problem: Problem) -> Iterator[str]:
    return (name for name in _preferred(problem) if not get_family(name).misfit(problem))


def _preferred(problem: Problem) -> list[str]:
    """Only methods that solve a problem: `dual` takes any linear program, but answers otherwise."""
    program = problem.program
    usual: tuple[str, ...]
    # Any other method would drop these entries, and answer another problem.
    if "interval" in problem.data:
        return ["line-search"]
    if program and "points" in problem.data:
        return ["lagrangian-duality"]
    if program is None:
        usual = ("critical-points", "linearisation") if "function" in problem.data else _TABLES
    elif program.is_linear and program.is_system:
        usual = _SYSTEMS if all(row.relation == "=" for row in program.constraints) else ("farkas",)
    elif program.is_linear:
        usual = _LINEAR
    elif program.constraints or program.sign_constraints() or program.objective.degree <= 2:
        usual = _NON_LINEAR
    else:
        usual = _NON_LINEAR[::-1]
    if "start" in problem.data and not (program and program.is_linear):
        usual = (*_ITERATIVE, *usual)
    return [name for name in dict.fromkeys(usual) if name in family_ids()]


def worked_solution(exercise: Exercise, wording: "Wording") -> "Blocks":
    """The statement and the corrigé, or only the result when the trace is too large to print."""
    from exopt.render.papers import worked

    program, steps = exercise.problem.program, len(exercise.solution.steps)
    size = len(program.variables) + len(program.constraints) if program else 0
    cells = max(map(_count, exercise.problem.data.values()), default=0)
    if steps > MAX_PRINTED_STEPS or size > MAX_PRINTED_SIZE or cells > MAX_PRINTED_SIZE**2 // 2:
        return wording.macro("exam/summary.md.j2", "summary", ex=exercise)
    return worked(exercise, wording)


def _count(value: object) -> int:
    return sum(map(_count, value)) if isinstance(value, tuple) else 1


def exercise_sheet(exercises: Sequence[Exercise], wording: "Wording") -> "Blocks":
    """Each exercise followed by its corrigé; numbered when there are several."""
    from exopt.render.papers import worked

    if len(exercises) == 1:
        return worked(exercises[0], wording)
    return tuple(
        block
        for number, exercise in enumerate(exercises, 1)
        for heading in [wording.macro("exam/summary.md.j2", "heading", number)]
        for block in (*heading, *worked(exercise, wording))
    )
