"""The revised simplex method, keeping B⁻¹ or its eta factors: each iteration, then x and z."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from exopt.core.checks import Follows, Work
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind
from exopt.core.numbers import Vector
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.linear import simplex
from exopt.generator.linear.revised_questions import RevisedWork
from exopt.generator.linear.tableau_questions import FinalValues
from exopt.generator.seeding import Random
from exopt.solvers.revised_simplex import iterations

UPDATES = ("inverse-update", "eta-factors")
LEVELS = {
    1: {"variables": 3, "constraints": 2, "pivots": 2},
    2: {"variables": 4, "constraints": 3, "pivots": 2},
    3: {"variables": 4, "constraints": 3, "pivots": 3},
}
PRINTED = {"rows": 6, "columns": 14, "iterations": 10}


@dataclass(frozen=True)
class Details(simplex.Details):
    by_factors: bool


def _as_simplex(settings: Settings) -> Settings:
    """Both methods make the same pivots, so they share their programs."""
    return replace(settings, case="unique", options={**LEVELS[settings.level], **settings.options})


def signature(settings: Settings) -> dict[str, Any]:
    return simplex.signature(_as_simplex(settings))


def draw(rng: Random, settings: Settings) -> Problem | None:
    problem = simplex.draw(rng, _as_simplex(settings))
    return replace(problem, data={"update": settings.case}) if problem else None


def solve(problem: Problem, settings: Settings) -> Solution:
    solution = simplex.solve(problem, settings)
    form, run = solution.details.form, solution.details.run
    sizes = len(form.basis), len(form.columns), len(run.tableaux)
    small = all(size <= most for size, most in zip(sizes, PRINTED.values(), strict=True))
    details = Details(
        form, run, solution.details.other, problem.word("update", UPDATES) == UPDATES[1]
    )
    return replace(solution, steps=iterations(run) if small else (), details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    return simplex.suits(problem, solution, _as_simplex(settings))


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details = solution.details
    form, points = details.form, 20 if solution.steps else 50
    work = RevisedWork(form.tableau(), form.program.sense, settings, details.by_factors)
    steps = [work.question(solution.steps, 60)] if solution.steps else []
    if solution.status != "optimal":
        return [
            *steps,
            Question("status", ChoiceKind(("optimal", "unbounded")), "unbounded", 2 * points),
        ]

    def own_point(own: Work) -> Vector:
        if own["iterations"][-1]["entering"] is not None:
            raise ValueError("the last iteration is not optimal")
        basis = work.basis(own["iterations"][:-1])
        return tuple(form.point(dict(zip(basis.names, basis.values, strict=True))))

    final, needs = FinalValues(form, solution, details.run.last), ("iterations",)
    own_value = Follows(needs, lambda own: form.program.value(own_point(own)))
    return [
        *steps,
        replace(final.x(points), follows=(Follows(needs, own_point),)),
        replace(final.z(points), follows=(own_value,), mistakes=()),
    ]


def misfit(problem: Problem) -> str | None:
    return simplex.misfit(problem) or (None if problem.need_program().b else "it has no constraint")


FAMILY = Family(
    id="revised-simplex",
    title="Revised simplex method",
    cases=UPDATES,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"sense": simplex.FAMILY.options["sense"]},
)
