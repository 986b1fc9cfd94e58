"""The questions on a zero-sum game, with their carried errors and named mistakes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import (
    Equal,
    Equivalent,
    Facts,
    Follows,
    Mistake,
    Predictable,
    Recognised,
    Replayed,
    Satisfies,
    Work,
    predictable,
)
from exopt.core.exercise import Question, Settings, Solution, share_points
from exopt.core.kinds import NumberKind, ProgramKind, SetKind, SubsetKind, VectorKind
from exopt.core.numbers import Matrix, Vector, vector
from exopt.core.problem import Problem
from exopt.core.program import REVERSED, indexed
from exopt.solvers.linear_algebra import apply, rank, transpose
from exopt.solvers.lp import another_optimum
from exopt.solvers.matrix_game import (
    COLUMN,
    ROW,
    DominatedStrategy,
    GameDetails,
    dominated_strategies,
    guarantee,
    payoffs_of,
    player_program,
    strategy_names,
)


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: GameDetails = solution.details
    own_reduces = not settings.cases and bool(details.dominated)
    reduces = "dominance" in settings.cases or own_reduces
    questions = [
        *_security(details),
        *([_dominated(details)] if reduces else []),
        _program(details.matrix),
        _strategy(details, ROW, solution.value),
        _strategy(details, COLUMN, solution.value),
        _value(details.matrix, solution.value),
    ]
    points = share_points(Fraction(100), [question.points for question in questions])
    return [replace(q, points=share) for q, share in zip(questions, points, strict=True)]


def _security(details: GameDetails) -> list[Question]:
    G, levels = details.matrix, details.levels
    rows, columns = VectorKind(indexed("L", len(G))), VectorKind(indexed("C", len(G[0])))
    best = predictable(levels.minima, {"best-case": tuple(map(max, G))})
    least = predictable(levels.maxima, {"best-case": tuple(map(min, transpose(G)))})
    saddles = tuple(vector((i + 1, j + 1)) for i, j in levels.saddles)
    return [
        Question("minima", rows, levels.minima, 14, mistakes=best),
        Question("maxima", columns, levels.maxima, 14, mistakes=least),
        _level("maximin", levels.maximin, "minima", max, min),
        _level("minimax", levels.minimax, "maxima", min, max),
        Question("saddles", SetKind(VectorKind(("i", "j"))), saddles, 4),
    ]


def _level(name: str, answer: Fraction, source: str, best: Any, worst: Any) -> Question:
    follows = (Follows((source,), lambda work: best(work[source])),)
    mistakes = (Replayed("worst-guarantee", lambda work: worst(work[source])),)
    return Question(name, NumberKind(), answer, 7, follows=follows, mistakes=mistakes)


def _removed(steps: Iterable[DominatedStrategy]) -> frozenset[str]:
    return frozenset(f"{'LC'[step.player]}{step.strategy + 1}" for step in steps)


def _dominated(details: GameDetails) -> Question:
    G, answer = details.matrix, _removed(details.dominated)
    kind = SubsetKind((*indexed("L", len(G)), *indexed("C", len(G[0]))))
    columns = transpose(G)
    smaller = frozenset(
        f"C{j + 1}"
        for j, column in enumerate(columns)
        if any(all(a < b for a, b in zip(column, other, strict=True)) for other in columns)
    )

    def kept_the_larger(_: Work, given: frozenset[str]) -> Facts:
        wrong = sorted((given or frozenset()) & smaller - answer)
        return {"name": wrong[0]} if wrong else None

    def stopped_early(_: Work, given: frozenset[str]) -> Facts:
        missed = (step for step in details.dominated if not _removed([step]) <= given)
        return {"step": next(missed)} if given and given < answer else None

    mistakes: tuple[Mistake, ...] = (
        *predictable(answer, {"weak-dominance": _removed(dominated_strategies(G, strict=False))}),
        Recognised("small-column-removed", kept_the_larger),
        Recognised("dominance-unfinished", stopped_early),
    )
    return Question("dominated", kind, answer, 25, mistakes=mistakes)


def _program(G: Matrix) -> Question:
    program = player_program(G, ROW)
    *payoffs, total = program.constraints
    reversed_rows = (replace(row, relation=REVERSED[row.relation]) for row in payoffs)
    wrong = {
        "total-forgotten": replace(program, constraints=tuple(payoffs)),
        "guarantee-reversed": replace(program, constraints=(*reversed_rows, total)),
    }
    if len(G) == len(G[0]) and set(G) != set(transpose(G)):
        wrong["rows-for-columns"] = player_program(transpose(G), ROW)
    mistakes = tuple(Predictable(name, value) for name, value in wrong.items())
    kind = ProgramKind(program.variables)
    return Question("program", kind, program, 14, Equivalent(), mistakes=mistakes)


def _is_mixed(strategy: Vector) -> bool:
    return strategy is not None and min(strategy) >= 0 and sum(strategy) == 1


def _is_optimal(G: Matrix, player: int, value: Any, strategy: Vector) -> bool:
    return _is_mixed(strategy) and bool(guarantee(G, player, strategy) == value)


def _other_optimum(details: GameDetails, player: int, value: Any) -> Vector | None:
    G, own, opposed = details.matrix, details.strategies[player], details.strategies[1 - player]
    # Only best replies may be played, and each strategy the opponent uses must yield the value.
    table = payoffs_of(G, player)
    playable = [
        row for row, gain in zip(table, apply(table, opposed), strict=True) if gain == value
    ]
    equations = [
        [Fraction(1), *(g for g, used in zip(row, opposed, strict=True) if used)]
        for row in playable
    ]
    if rank(equations) == len(playable):
        return None
    other = another_optimum(player_program(G, player), (*own, value))
    return None if other is None else other[:-1]


def _strategy(details: GameDetails, player: int, value: Any) -> Question:
    G, answer = details.matrix, details.strategies[player]
    other = _other_optimum(details, player, value)
    check = Satisfies(partial(_is_optimal, G, player, value), (other,)) if other else Equal()

    def not_mixed(_: Work, given: Vector) -> Facts:
        return None if given is None or _is_mixed(given) else {"total": sum(given)}

    def exploitable(_: Work, given: Vector) -> Facts:
        if not _is_mixed(given):
            return None
        worst = guarantee(G, player, given)
        reply = apply(payoffs_of(G, 1 - player), given).index(worst)
        return {"player": player, "reply": reply, "payoff": worst}

    opposed = details.strategies[1 - player]
    mistakes: tuple[Mistake, ...] = (
        *(
            predictable(answer, {"players-swapped": opposed})
            if len(opposed) == len(answer) and not other
            else ()
        ),
        Recognised("not-probabilities", not_mixed),
        Recognised("strategy-exploitable", exploitable),
    )
    return Question(
        "pq"[player], VectorKind(strategy_names(G, player)), answer, 15, check, (), mistakes
    )


def _value(G: Matrix, value: Any) -> Question:
    def guaranteed(player: int, work: Work) -> Fraction:
        strategy = work["pq"[player]]
        if not _is_mixed(strategy) or max(strategy) == 1:
            raise ValueError("a pure strategy only gives back an entry of the matrix")
        return guarantee(G, player, strategy)

    follows = tuple(
        Follows(("pq"[player],), partial(guaranteed, player)) for player in (ROW, COLUMN)
    )
    pure = dict.fromkeys((max(map(min, G)), min(map(max, transpose(G)))))
    mistakes = tuple(found for level in pure for found in predictable(value, {"pure-value": level}))
    return Question("value", NumberKind(), value, 10, follows=follows, mistakes=mistakes)
