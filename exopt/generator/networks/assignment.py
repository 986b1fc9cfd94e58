"""The Hungarian method: the reduced matrices and their covering lines, then the assignment."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Question, Settings, Solution
from exopt.core.numbers import ONE, ZERO, Matrix, matrix
from exopt.core.problem import Problem
from exopt.generator.family import Family
from exopt.generator.networks.assignment_questions import HungarianWork
from exopt.generator.seeding import Random
from exopt.solvers.certificates.assignment import AssignmentPotentials
from exopt.solvers.hungarian import Assigned, has_one_assignment, hungarian, regrets, squared

LEVELS = {
    1: {"size": 4, "adjustments": 1, "cost": 20},
    2: {"size": 4, "adjustments": 2, "cost": 30},
    3: {"size": 5, "adjustments": 2, "cost": 50},
}
SENSES = ("min", "max")
PRINTED_SIZE = 8
MOST_LINES = 80


@dataclass(frozen=True)
class Details:
    table: Matrix  # as given
    sense: str
    square: Matrix
    assigned: Assigned  # of the square table, or of its regrets when maximising


def signature(settings: Settings) -> dict[str, Any]:
    return {**LEVELS[settings.level], "ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    """A planted assignment with its potentials; the other cells cost a margin more."""
    size = signature(settings)
    count, scale = size["size"], size["cost"] // 3
    planted = rng.shuffled(range(count))
    u, v = rng.integers(1, scale, count), rng.integers(0, scale, count)
    costs = [
        [u[i] + v[j] + (0 if j == planted[i] else rng.integer(1, scale)) for j in range(count)]
        for i in range(count)
    ]
    if settings.case == "rectangular":
        costs = [row[:-1] for row in costs]
    if settings.case == "max":
        costs = [[size["cost"] + 1 - cost for cost in row] for row in costs]
    return Problem(
        data={"costs": matrix(costs), "sense": "max" if settings.case == "max" else "min"}
    )


def solve(problem: Problem, settings: Settings) -> Solution:
    table, sense = problem.matrix("costs"), problem.word("sense", SENSES)
    square = squared(table)
    assigned = hungarian(square if sense == "min" else regrets(square))
    u, v = assigned.u, assigned.v
    if sense == "max":
        u, v = tuple(max(map(max, square)) - value for value in u), tuple(-value for value in v)
    cells = [(i, j) for i, j in enumerate(assigned.columns) if i < len(table) and j < len(table[0])]
    return Solution(
        "optimal",
        (*assigned.reductions, *assigned.covers) if len(square) <= PRINTED_SIZE else (),
        AssignmentPotentials(assigned.columns, u, v),
        sum((table[i][j] for i, j in cells), ZERO),
        {f"x{i + 1}_{j + 1}": ONE for i, j in cells},
        details=Details(table, sense, square, assigned),
    )


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    covers = solution.details.assigned.covers
    by_columns = solution.details.assigned.reductions[1]
    return (
        len(covers) == signature(settings)["adjustments"] + 1
        and any(by_columns.minima)
        and all(cover.rows and cover.columns for cover in covers[:-1])
        and has_one_assignment(covers[-1].matrix)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details = solution.details
    work = HungarianWork(
        details.square, details.sense, details.assigned, Fraction(solution.value or 0)
    )
    if not solution.steps:
        return [work.assignment(50, shown=False), work.total(50)]
    return [work.rows(15), work.matrices(45), work.assignment(25), work.total(15)]


def misfit(problem: Problem) -> str | None:
    table = problem.data.get("costs")
    if problem.program is not None or not isinstance(table, tuple):
        return "it has no table 'costs'"
    if "supply" in problem.data or "demand" in problem.data:
        return "it has supplies and demands"
    if any(isinstance(row, tuple) and max(len(table), len(row)) > MOST_LINES for row in table):
        return f"'costs' is over the limit of {MOST_LINES} rows or columns"
    return None


FAMILY = Family(
    id="assignment",
    title="Assignment by the Hungarian method",
    cases=("min", "max", "rectangular"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
)
