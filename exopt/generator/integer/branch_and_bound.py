"""Branch and bound on an integer, mixed or 0-1 program: the tree, then x and z."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.exercise import Question, Settings, Solution
from exopt.core.numbers import is_small
from exopt.core.problem import Problem
from exopt.generator.family import Family, Option
from exopt.generator.integer import polygons, trees
from exopt.generator.integer.rounding import relaxation_mistakes, rounding_works
from exopt.generator.misfits import integer_misfit
from exopt.generator.seeding import Random
from exopt.solvers.branch_and_bound import solve_integer
from exopt.solvers.knapsack import KnapsackSearch
from exopt.solvers.program_search import BRANCHINGS, ProgramSearch, binary
from exopt.solvers.tree_search import TreeNode, has_size

_SIZES = ("variables", "integers", "constraints", "nodes", "denominator")
LEVELS = {
    "pure": {1: (2, 2, 2, 3, 5), 2: (2, 2, 2, 5, 6), 3: (2, 2, 3, 7, 9)},
    "mixed": {1: (2, 1, 2, 3, 5), 2: (2, 1, 3, 3, 8), 3: (3, 2, 2, 5, 8)},
    "binary": {1: (3, 3, 1, 5, 8), 2: (4, 4, 1, 7, 8), 3: (3, 3, 2, 7, 12)},
}


def signature(settings: Settings) -> dict[str, Any]:
    sizes = dict(zip(_SIZES, LEVELS[settings.case or "pure"][settings.level], strict=True))
    return sizes | dict(settings.options) | {"ties": False}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size, sense = signature(settings), settings.options["sense"]
    if settings.case == "binary":
        program = polygons.around_fraction(rng, sense, size["variables"], size["constraints"])
        if program is None:
            return None
        program = binary(program)
        # A knapsack's tree is far quicker to try by its greedy relaxation.
        quick = KnapsackSearch(program, order=size["order"])
        misses = program.relations == ("<=",) and not has_size(quick, size["nodes"])
        return None if misses else Problem(program)
    if size["variables"] == 3:
        program = polygons.around_edge(rng, sense)
    else:
        program = polygons.around_vertex(rng, sense, size["denominator"])
    if program is not None and size["constraints"] == 3:
        program = polygons.with_third_row(rng, program)
    if program is None:
        return None
    whole = frozenset(rng.sample(program.variables, size["integers"]))
    return Problem(replace(program, integers=whole))


def solve(problem: Problem, settings: Settings) -> Solution:
    options = settings.options
    return solve_integer(problem.need_program(), options["branching"], options["order"])


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    size, search, nodes = signature(settings), solution.details.search, solution.details.nodes
    if solution.x is None or len(nodes) != size["nodes"]:
        return False
    solved = [node for node in nodes if node.x is not None]
    return (
        all(is_small((*node.x, node.value), size["denominator"], 500) for node in solved)
        and trees.is_clear_cut(search, nodes)
        and not rounding_works(search.sense, nodes[0].x, solution)
        and _is_unique(search, nodes, solution.value)
        and all(search.has_one_optimum(node.bounds) for node in solved)
        and (search.branching == "free" or all(_has_one_split(search, node) for node in solved))
    )


def _has_one_split(search: ProgramSearch, node: TreeNode) -> bool:
    return len(search.allowed(node.bounds, node.x or ())) <= 1


def _is_unique(search: ProgramSearch, nodes: Sequence[TreeNode], value: Fraction | None) -> bool:
    rivals = [
        node
        for node in nodes
        if not node.split and node.value is not None and search.attainable(node.value) == value
    ]
    return len(rivals) == 1 and search.has_one_optimum(rivals[0].bounds)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    program, details = problem.need_program(), solution.details
    search, nodes = details.search, details.nodes
    mistakes = relaxation_mistakes(program, details.root.x)
    if not nodes:
        return trees.optimum_questions(program, solution, (50, 50), False, mistakes=mistakes)
    follows = trees.from_best_leaf(search, "point"), trees.from_best_leaf(search, "value")
    unique = _is_unique(search, nodes, solution.value)
    return [
        trees.tree_question(search, nodes, program.variables, 60),
        *trees.optimum_questions(program, solution, (20, 20), unique, follows, mistakes),
    ]


FAMILY = Family(
    id="branch-and-bound",
    title="Branch and bound",
    cases=("pure", "mixed", "binary"),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=integer_misfit,
    options={
        "sense": trees.SENSE,
        "branching": Option("Rule that picks the variable to branch on", BRANCHINGS, "free"),
        "order": trees.ORDER,
    },
)
