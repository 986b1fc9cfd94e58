"""From a story to a program, which is then tried on one plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Equivalent, Follows, Work
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, Kind, NumberKind, ProgramKind
from exopt.core.normal_form import normal_rows
from exopt.core.numbers import Vector
from exopt.core.problem import Problem
from exopt.core.program import Constraint, Program
from exopt.generator.family import Family, Option
from exopt.generator.linear import story_mixes, story_networks
from exopt.generator.linear.model_mistakes import model_mistakes
from exopt.generator.linear.story_draft import Draft, some
from exopt.generator.seeding import Random
from exopt.generator.stories import CASES, stories
from exopt.solvers.branch_and_bound import solve_integer
from exopt.solvers.lp import solve_lp

Size = tuple[int, int, int]  # the table's columns and rows, and the conditions given in words
_MODELS: Mapping[str, tuple[Callable[[Random, Draft, int], bool], tuple[Size, Size, Size]]] = {
    "production": (story_mixes.production_or_diet, ((2, 3, 0), (3, 3, 1), (4, 3, 2))),
    "diet": (story_mixes.production_or_diet, ((2, 3, 0), (3, 3, 1), (4, 3, 2))),
    "blending": (story_mixes.blending, ((3, 1, 0), (3, 2, 1), (4, 2, 2))),
    "transport": (story_networks.transport, ((2, 2, 0), (3, 2, 0), (3, 3, 1))),
    "assignment": (story_networks.assignment, ((3, 3, 0), (3, 4, 0), (3, 4, 1))),
    "knapsack": (story_mixes.knapsack, ((4, 1, 0), (5, 2, 1), (6, 2, 2))),
    "facility-location": (story_networks.facility_location, ((2, 2, 0), (3, 2, 0), (3, 3, 1))),
    "scheduling": (story_networks.scheduling, ((4, 0, 0), (5, 0, 1), (6, 0, 2))),
    "flow": (story_networks.flow, ((0, 0, 0), (0, 0, 1), (0, 0, 2))),
    "tour": (story_networks.tour, ((3, 0, 0), (4, 0, 0), (4, 0, 1))),
}


@dataclass(frozen=True)
class ModelledConstraint:
    row: Constraint
    role: tuple[Any, ...]  # empty for a teacher's own program, whose meaning we do not know


@dataclass(frozen=True)
class Details:
    plan: Vector | None
    broken: tuple[Constraint, ...]  # the rows that the plan does not satisfy


def signature(settings: Settings) -> dict[str, Any]:
    size = _MODELS[settings.case or CASES[0]][1][settings.level - 1]
    return dict(zip(("columns", "rows", "conditions"), size, strict=True))


def draw(rng: Random, settings: Settings) -> Problem | None:
    case, own_only = settings.case or CASES[0], settings.options["stories"] == "own"
    columns, rows, conditions = signature(settings).values()
    fitting = [
        s for s in stories(case, own_only) if len(s.items) >= columns and len(s.rows) >= rows
    ]
    if not fitting:
        raise InputError(
            f"no {case} story has the {columns} items and {rows} rows that level {settings.level} "
            "needs; add one to the stories folder beside the exam file, or lower the level"
        )
    story = rng.choice(fitting)
    # A tour starts from the story's first place, and tasks only make sense from the first on.
    in_order = case in ("tour", "scheduling")
    items = list(story.items)[:columns] if in_order else some(rng, story.items, columns)
    draft = Draft(story, items, some(rng, story.rows, rows))
    if not _MODELS[case][0](rng, draft, conditions):
        return None
    program = draft.program()
    plan = [draft.plan.get(name, 0) for name in program.variables]
    if not program.is_feasible(plan) or len(normal_rows(program.constraints)) < len(draft.roles):
        return None
    return draft.problem(plan if rng.integer(0, 1) else _spoilt(rng, program, plan))


def _spoilt(rng: Random, program: Program, plan: list[int]) -> list[int]:
    """The plan with two values changed, so that it is no longer feasible."""
    for _ in range(30):
        other = list(plan)
        for j in rng.sample(range(len(plan)), 2):
            shift = rng.nonzero(-2, 2) * (1 if max(plan) < 20 else 5)
            other[j] = 1 - plan[j] if program.variables[j] in program.binaries else plan[j] + shift
        if min(other) >= 0 and any(other) and not program.is_feasible(other):
            return other
    return plan


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    solution = solve_integer(program) if program.integers else solve_lp(program)
    roles = problem.data.get("roles", ((),) * len(program.b))
    steps = tuple(map(ModelledConstraint, program.constraints, roles))
    plan = problem.vector("plan", len(program.variables)) if "plan" in problem.data else None
    rows = program.rows_and_signs()
    broken = tuple(row for row in rows if plan and not row.holds(program.point(plan)))
    return replace(solution, steps=steps, details=Details(plan, broken))


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    return solution.status == "optimal" and bool(
        problem.need_program().value(solution.details.plan)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, plan = problem.need_program(), solution.details.plan
    kind = ProgramKind(program.variables)
    model = Question("model", kind, program, 100, Equivalent(), mistakes=model_mistakes(program))
    if plan is None:
        return [model]

    def value(work: Work) -> Fraction:
        return Fraction(work["model"].value(plan))

    def feasible(work: Work) -> str:
        return "yes" if work["model"].is_feasible(plan) else "no"

    def following(name: str, kind: Kind, compute: Callable[[Work], Any]) -> Question:
        follows = (Follows(("model",), compute),)
        return Question(name, kind, compute({"model": program}), 10, follows=follows)

    trial = [following("feasible", ChoiceKind(("yes", "no"), "feasible"), feasible)]
    # The value of an objective that is one variable is printed in the plan itself.
    if len(program.objective.variables) > 1:
        trial.insert(0, following("value", NumberKind(), value))
    return [replace(model, points=100 - 10 * len(trial)), *trial]


def misfit(problem: Problem) -> str | None:
    program = problem.program
    if program is None or not program.is_linear or program.is_system:
        return "it is not a linear or integer program with an objective"
    roles = problem.data.get("roles")
    if roles is not None and not (isinstance(roles, tuple) and len(roles) == len(program.b)):
        return "its @roles line does not match its constraints; remove the lines of the story"
    return None


FAMILY = Family(
    id="modelling",
    title="Modelling a word problem",
    cases=CASES,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    options={"stories": Option("Draw from all stories, or only your own", ("all", "own"), "all")},
)
