"""Two-person zero-sum games, solved by linear programming.

Player I picks a row i, player II a column j, and II pays G[i][j] to I. Optimal mixed strategies p
and q solve two dual programs whose common optimum v is the value of the game (Chvátal, Linear
Programming, chapter 15).

>>> from exopt.core.numbers import matrix
>>> solve_game(matrix([[3, -1], [-2, 1]])).value
Fraction(1, 7)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Matrix, Vector, dot
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Relation, Sign, indexed
from exopt.solvers.certificates.game import Equilibrium
from exopt.solvers.certificates.linear import Optimal
from exopt.solvers.linear_algebra import rank, transpose
from exopt.solvers.lp import solve_lp

ROW, COLUMN = 0, 1  # the players


@dataclass(frozen=True)
class SecurityLevels:
    minima: Vector  # of the rows
    maxima: Vector  # of the columns
    maximin: Fraction
    minimax: Fraction
    saddles: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class DominatedStrategy:
    player: int
    strategy: int
    better: int
    payoffs: Vector  # against the opponent's remaining strategies
    better_payoffs: Vector


@dataclass(frozen=True)
class PayoffEnvelope:
    """A player who has two strategies left plays the first with probability t."""

    player: int
    own: tuple[int, ...]
    replies: tuple[int, ...]
    payoffs: tuple[Polynomial, ...]  # against each reply
    t: Fraction
    tight: tuple[int, ...]  # the replies whose lines pass through the best point


@dataclass(frozen=True)
class EqualPayoffs:
    """A player's strategy yields v against every strategy that the opponent uses."""

    player: int
    replies: tuple[int, ...]
    equations: tuple[Constraint, ...]
    decisive: bool  # they have no other solution


@dataclass(frozen=True)
class GameDetails:
    matrix: Matrix
    levels: SecurityLevels
    dominated: tuple[DominatedStrategy, ...]
    kept: tuple[tuple[int, ...], ...]  # by player
    strategies: tuple[Vector, Vector]


def payoffs_of(G: Matrix, player: int) -> Matrix:
    """One row for each of the player's strategies."""
    return transpose(G) if player == COLUMN else G


def strategy_names(G: Matrix, player: int) -> tuple[str, ...]:
    return indexed("pq"[player], len(payoffs_of(G, player)))


def guarantee(G: Matrix, player: int, strategy: Sequence[Fraction]) -> Fraction:
    """The expected payment when the opponent replies best."""
    payments = [dot(strategy, reply) for reply in payoffs_of(G, 1 - player)]
    return max(payments) if player == COLUMN else min(payments)


def player_program(G: Matrix, player: int) -> Program:
    """In the player's probabilities and v."""
    names, replies = strategy_names(G, player), payoffs_of(G, 1 - player)
    relation: Relation = "<=" if player == COLUMN else ">="
    relations: list[Relation] = [relation for _ in replies]
    signs: list[Sign] = [">=0" for _ in names]
    A: list[Sequence[Fraction | int]] = [[*reply, Fraction(-1)] for reply in replies]
    return Program.linear(
        "min" if player == COLUMN else "max",
        [0] * len(names) + [1],
        [*A, [1] * len(names) + [0]],
        [0] * len(replies) + [1],
        [*relations, "="],
        [*signs, "free"],
        [*names, "v"],
    )


def security_levels(G: Matrix) -> SecurityLevels:
    minima, maxima = tuple(map(min, G)), tuple(map(max, transpose(G)))
    saddles = [(i, j) for i, low in enumerate(minima) for j, top in enumerate(maxima) if low == top]
    return SecurityLevels(minima, maxima, max(minima), min(maxima), tuple(saddles))


def dominated_strategies(G: Matrix, strict: bool = True) -> tuple[DominatedStrategy, ...]:
    """Removed one by one. What strict dominance leaves does not depend on the order."""
    tables = (G, transpose(G))
    kept = [list(range(len(table))) for table in tables]
    removed: list[DominatedStrategy] = []
    while step := _dominated(tables, kept, strict):
        kept[step.player].remove(step.strategy)
        removed.append(step)
    return tuple(removed)


def _dominated(
    tables: Sequence[Matrix], kept: list[list[int]], strict: bool
) -> DominatedStrategy | None:
    for player, table in enumerate(tables):
        lines = {k: tuple(table[k][reply] for reply in kept[1 - player]) for k in kept[player]}
        for k, line in lines.items():
            for other, rival in lines.items():
                pairs = zip(*((rival, line) if player == COLUMN else (line, rival)), strict=True)
                if other != k and all(a < b if strict else a <= b for a, b in pairs):
                    return DominatedStrategy(player, k, other, line, rival)
    return None


def solve_game(G: Matrix) -> Solution:
    levels, dominated = security_levels(G), dominated_strategies(G)
    gone = {(step.player, step.strategy) for step in dominated}
    sizes = len(G), len(G[0])
    kept = tuple(tuple(k for k in range(sizes[p]) if (p, k) not in gone) for p in (ROW, COLUMN))
    steps: list[object] = [levels, *dominated]
    if levels.saddles:
        p, q = (
            _spread([k], [Fraction(1)], n) for k, n in zip(levels.saddles[0], sizes, strict=True)
        )
        value = levels.maximin
    else:
        reduced = tuple(tuple(G[i][j] for j in kept[COLUMN]) for i in kept[ROW])
        proof = solve_lp(player_program(reduced, ROW)).certificate
        assert isinstance(proof, Optimal)
        p, value = _spread(kept[ROW], proof.x[:-1], sizes[ROW]), proof.x[-1]
        q = _spread(kept[COLUMN], [-y for y in proof.y[:-1]], sizes[COLUMN])
        steps += _by_hand(G, kept, (p, q), value)
    x = dict(zip((*strategy_names(G, ROW), *strategy_names(G, COLUMN)), (*p, *q), strict=True))
    details = GameDetails(G, levels, dominated, kept, (p, q))
    return Solution("optimal", tuple(steps), Equilibrium(p, q), value, x, details=details)


def _spread(places: Sequence[int], values: Sequence[Fraction], size: int) -> Vector:
    found = dict(zip(places, values, strict=True))
    return tuple(found.get(k, ZERO) for k in range(size))


def _by_hand(
    G: Matrix, kept: Sequence[tuple[int, ...]], strategies: Sequence[Vector], value: Fraction
) -> list[PayoffEnvelope | EqualPayoffs]:
    player = next((p for p in (ROW, COLUMN) if len(kept[p]) == 2), None)
    if player is None:
        return [_equal_payoffs(G, p, strategies) for p in (ROW, COLUMN)]
    own, replies = kept[player], kept[1 - player]
    first, second = (payoffs_of(G, player)[k] for k in own)
    lines = [Polynomial.linear([first[r] - second[r]], ["t"], second[r]) for r in replies]
    t = strategies[player][own[0]]
    tight = [r for r, line in zip(replies, lines, strict=True) if line.at({"t": t}) == value]
    envelope = PayoffEnvelope(player, own, replies, tuple(lines), t, tuple(tight))
    return [envelope, _equal_payoffs(G, 1 - player, strategies)]


def _equal_payoffs(G: Matrix, player: int, strategies: Sequence[Vector]) -> EqualPayoffs:
    used, replies = ([k for k, v in enumerate(strategies[p]) if v] for p in (player, 1 - player))
    table, names = payoffs_of(G, player), strategy_names(G, player)
    unknowns = [*(names[k] for k in used), "v"]
    A = [[*(table[k][r] for k in used), Fraction(-1)] for r in replies]
    A.append([*(Fraction(1) for _ in used), ZERO])
    equations = (
        Constraint(Polynomial.linear(row, unknowns), "=", Fraction(row is A[-1])) for row in A
    )
    return EqualPayoffs(player, tuple(replies), tuple(equations), rank(A) == len(unknowns))
