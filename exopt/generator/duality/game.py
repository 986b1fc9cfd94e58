"""Zero-sum games: security levels, dominance, the linear program and the mixed strategies."""

from collections.abc import Sequence
from typing import Any

from exopt.core.errors import InputError
from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import is_small, matrix
from exopt.core.problem import Problem
from exopt.generator.duality.game_questions import pose
from exopt.generator.family import Family
from exopt.generator.misfits import table_misfit
from exopt.generator.seeding import Random
from exopt.solvers.linear_algebra import apply, transpose
from exopt.solvers.matrix_game import dominated_strategies, solve_game

MOST_STRATEGIES = 30
LARGEST_PAYOFF = 9
# By case and level: the size of the game, then what is left of it once dominance has been used.
SIZES = {
    "mixed": (((2, 3), (2, 3)), ((4, 2), (4, 2)), ((3, 3), (3, 3))),
    "saddle-point": (((3, 3), (3, 3)), ((3, 4), (3, 4)), ((5, 5), (5, 5))),
    "dominance": (((3, 3), (2, 2)), ((3, 4), (2, 3)), ((5, 4), (3, 2))),
}
DENOMINATORS = (9, 10, 12)

Rows = list[list[int]]


def signature(settings: Settings) -> dict[str, Any]:
    (rows, columns), core = SIZES[settings.case or "mixed"][settings.level - 1]
    size = {"rows": rows, "columns": columns, "entry": LARGEST_PAYOFF}
    if settings.case == "saddle-point":
        return size
    dominated = rows + columns - sum(core)
    return size | {"dominated": dominated, "denominator": DENOMINATORS[settings.level - 1]}


def _shape(settings: Settings) -> tuple[tuple[int, int], tuple[int, int]]:
    return SIZES[settings.case or "mixed"][settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    (m, n), core = _shape(settings)
    if settings.case == "saddle-point":
        G = _with_saddle(rng, m, n)
    elif core == (3, 3):
        G = _fully_mixed(rng)
    else:
        G = _two_rows(rng, max(core))
        G = G if core[0] == 2 else _opponent(G)
        for player in rng.shuffled([0] * (m - core[0]) + [1] * (n - core[1])):
            G = _opponent(_with_worse_row(rng, _opponent(G))) if player else _with_worse_row(rng, G)
    if max(abs(entry) for row in G for entry in row) > LARGEST_PAYOFF:
        return None
    order = rng.shuffled(range(n))
    return Problem(data={"matrix": matrix([row[j] for j in order] for row in rng.shuffled(G))})


def _opponent(G: Rows) -> Rows:
    """The same game, as the other player sees it."""
    return [[-entry for entry in column] for column in zip(*G, strict=True)]


def _with_saddle(rng: Random, m: int, n: int) -> Rows:
    value = rng.integer(-4, 5)
    top = [value, *rng.integers(value + 1, 9, n - 1)]
    return [top, *([rng.integer(-8, value - 1), *rng.integers(-8, 9, n - 1)] for _ in range(m - 1))]


def _two_rows(rng: Random, count: int) -> Rows:
    """The first row rises as the second falls, so that no column dominates another."""
    first, second = (sorted(rng.sample(range(-5, 7), count)) for _ in range(2))
    return [first, second[::-1]]


def _with_worse_row(rng: Random, G: Rows) -> Rows:
    return [*G, [entry - rng.integer(1, 3) for entry in rng.choice(G)]]


def _fully_mixed(rng: Random) -> Rows:
    """The last line is chosen so that small weights p and q make every reply worth the same."""
    p, q = [*rng.integers(1, 3, 2), 1], [*rng.integers(1, 3, 2), 1]
    value = rng.integer(-2, 2)
    G = [rng.integers(-4, 4, 2) for _ in range(2)]
    G = [[*row, -q[0] * row[0] - q[1] * row[1]] for row in G]
    G.append([-p[0] * a - p[1] * b for a, b in zip(*G, strict=True)])
    return [[entry + value for entry in row] for row in G]


def solve(problem: Problem, settings: Settings) -> Solution:
    G = problem.matrix("matrix")
    if max(len(G), len(G[0])) > MOST_STRATEGIES:
        raise InputError(f"a player may have at most {MOST_STRATEGIES} strategies; shrink 'matrix'")
    return solve_game(G)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    details, size = solution.details, signature(settings)
    G, (p, q) = details.matrix, details.strategies
    if settings.case == "saddle-point":
        return len(details.levels.saddles) == 1
    return (
        not details.levels.saddles
        and tuple(map(len, details.kept)) == _shape(settings)[1]
        and is_small([*p, *q], size["denominator"], size["denominator"])
        # Courses differ on weak dominance, so it never arises; nor does a second solution.
        and len(dominated_strategies(G, strict=False)) == size["dominated"]
        and _only_replies(apply(G, q), p, solution.value)
        and _only_replies(apply(transpose(G), p), q, solution.value)
        and sum(map(bool, p)) == sum(map(bool, q))
        and all(getattr(step, "decisive", True) for step in solution.steps)
    )


def _only_replies(payoffs: Sequence[Any], strategy: Sequence[Any], value: Any) -> bool:
    return all(
        (payoff == value) == bool(used) for payoff, used in zip(payoffs, strategy, strict=True)
    )


def misfit(problem: Problem) -> str | None:
    return table_misfit(problem, ("matrix",), "matrix = [[3, -1], [-2, 1]]")


FAMILY = Family(
    id="game",
    title="Zero-sum game",
    cases=tuple(SIZES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit,
)
