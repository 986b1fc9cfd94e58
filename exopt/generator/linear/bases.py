"""Basic solutions: list them all, and say which are feasible, degenerate and best."""

from math import comb, gcd
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import is_small
from exopt.core.problem import Problem
from exopt.core.program import Program, Relation
from exopt.generator.family import Family
from exopt.generator.linear import planting
from exopt.generator.linear.bases_questions import Details, pose
from exopt.generator.linear.planting import Rows
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.bases import basic_solutions, slack_form
from exopt.solvers.certificates.bases import AllBases
from exopt.solvers.certificates.linear import Infeasible, Optimal, Unbounded
from exopt.solvers.linear_algebra import rank
from exopt.solvers.lp import solve_lp

MOST_CHOICES = 70
LEVELS = {
    1: {"constraints": 2, "choices": 6, "singular": 0, "denominator": 2},
    2: {"constraints": 3, "choices": 10, "singular": 1, "denominator": 3},
    3: {"constraints": 3, "choices": 10, "singular": 0, "denominator": 4},
}
FALLING = [[a, b] for a in range(1, 5) for b in range(1, 5) if gcd(a, b) == 1 and a * b < 12]
RISING = [[1, -1], [-1, 1], [1, -2], [-2, 1], [2, -1], [-1, 2]]


def signature(settings: Settings) -> dict[str, Any]:
    # Three lines meet at a degenerate vertex, and each pair of them gives it a basis.
    degenerate = 3 if settings.case == "degenerate" else 0
    return LEVELS[settings.level] | {"degenerate": degenerate, "entry": 40}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """Two lines through an integer point, and a third through another such point or the same."""
    level, degenerate = settings.level, settings.case == "degenerate"
    A: Rows = [rng.choice(FALLING), rng.choice(FALLING + RISING * (level != 2))]
    point = rng.integers(1, 6, 2)
    if level == 1 and degenerate:
        point[rng.integer(0, 1)] = 0
    b = planting.times(A, point)
    relations: list[Relation] = ["<=", "<="]
    if level > 1:
        third = rng.choice([[1, 0], [0, 1]] if level == 2 else FALLING[:5] + RISING)
        step = 0 if degenerate and rng.integer(0, 1) else rng.nonzero(-2, 2)
        A.append(third)
        b += planting.times([third], [point[0] + step * A[0][1], point[1] - step * A[0][0]])
        relations.append("<=" if level == 2 else ">=")
    if min(b) <= 0 or not planting.has_distinct_rows(A):
        return None
    rows = rng.shuffled(zip(A, b, relations, strict=True))
    A, b, relations = [r[0] for r in rows], [r[1] for r in rows], [r[2] for r in rows]
    return Problem(Program.linear("max", rng.integers(1, 9, 2), A, b, relations))


def solve(problem: Problem, settings: Settings) -> Solution:
    program = problem.need_program()
    form, lp = slack_form(program, settings.notation), solve_lp(program)
    choices = basic_solutions(form)
    way = 1 if program.sense == "max" else -1
    gains = {k: way * (choice.value or 0) for k, choice in enumerate(choices) if choice.feasible}
    best = tuple(k for k, gain in gains.items() if gain == max(gains.values()))
    status, x, value = lp.certificate, None, None
    assert isinstance(status, Optimal | Infeasible | Unbounded)
    if isinstance(status, Optimal):
        # The optimum is read off the list; the simplex method only brings the duals that prove it.
        point = (choices[best[0]].values or ())[: len(program.variables)]
        status, x, value = Optimal(point, status.y), program.point(point), choices[best[0]].value
    certificate = AllBases(tuple(choice.values for choice in choices), status)
    details = Details(form, choices, best)
    return Solution(lp.status, choices, certificate, value, x, lp.duals, details=details)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, choices = signature(settings), solution.details.choices
    degenerate = [choice for choice in choices if choice.degenerate]
    vertices = {choice.values for choice in choices if choice.feasible}
    return (
        solution.status == "optimal"
        and sum(choice.values is None for choice in choices) == size["singular"]
        and len(degenerate) == size["degenerate"]
        and all(choice.feasible for choice in degenerate)
        and len(vertices) >= 3
        and len({choices[k].values for k in solution.details.best}) == 1
        and all(is_small(c.values or (), size["denominator"], size["entry"]) for c in choices)
        # Every point must fit on the figure.
        and all(-8 <= value <= 14 for choice in choices for value in (choice.values or ())[:2])
    )


def misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    program = problem.need_program()
    if not program.b or any(sign != ">=0" for sign in program.signs):
        return "it needs a constraint, and every variable non-negative"
    form = slack_form(program)
    if (count := comb(len(form.columns), len(form.A))) > MOST_CHOICES:
        return f"it has {count} choices of columns, and at most {MOST_CHOICES} can be listed"
    if rank(form.A) < len(form.A):
        return "its equalities are dependent, so that it has no basis; remove one of them"
    return None


FAMILY = Family(
    id="bases",
    title="Bases and basic solutions",
    cases=("non-degenerate", "degenerate"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
    mixed=("non-degenerate", "degenerate"),
)
