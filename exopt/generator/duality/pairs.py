"""Linear programs planted round a primal and a dual solution, whatever their signs."""

from collections.abc import Sequence
from typing import NamedTuple

from exopt.core.exercise import Settings
from exopt.core.numbers import matrix
from exopt.core.problem import Problem
from exopt.core.program import Program, Relation, Sense, Sign
from exopt.generator.linear import planting
from exopt.generator.misfits import linear_misfit
from exopt.generator.seeding import Random
from exopt.solvers.equality_form import equality_form
from exopt.solvers.linear_algebra import determinant
from exopt.solvers.lp_duality import DUAL_SIGNS

MOST_LINES = 30


class Shape(NamedTuple):
    sense: Sense
    relations: Sequence[Relation]
    signs: Sequence[Sign]


def drawn_sense(rng: Random, settings: Settings) -> Sense:
    senses: tuple[Sense, ...] = ("max",) if settings.level == 1 else ("max", "min")
    chosen: Sense = settings.options["sense"] or rng.choice(senses)
    return chosen


def canonical(sense: Sense, m: int, n: int) -> Shape:
    relation: Relation = "<=" if sense == "max" else ">="
    sign: Sign = ">=0"
    return Shape(sense, [relation] * m, [sign] * n)


def planted(
    rng: Random, shape: Shape, basic: int, entries: Sequence[int], flawed: bool = False
) -> tuple[Program, list[int]] | None:
    """A program and a non-degenerate vertex, at which the slackness equations give integers.

    The vertex is the only optimum; or, if `flawed`, its y breaks exactly one dual constraint.
    """
    sense, relations, signs = shape
    dual_signs = [DUAL_SIGNS[sense][relation] for relation in relations]
    A = planting.random_rows(rng, len(relations), len(signs), entries)
    x, y = _supported(rng, signs, basic, 6), _supported(rng, dual_signs, basic, 4)
    core = [[a for a, v in zip(row, x, strict=True) if v] for row, w in zip(A, y, strict=True) if w]
    if not planting.has_distinct_rows(A) or not determinant(matrix(core)):
        return None
    gaps = [0 if v else rng.integer(1, 4) * _way(s) for v, s in zip(x, signs, strict=True)]
    if flawed:
        weights = [(y, i) for i, v in enumerate(y) if v and dual_signs[i] != "free"]
        values, index = rng.choice([*weights, *((gaps, j) for j, gap in enumerate(gaps) if gap)])
        values[index] = -values[index]
    way = 1 if sense == "max" else -1
    prices = planting.times(zip(*A, strict=True), y)
    c = [price - way * gap for price, gap in zip(prices, gaps, strict=True)]
    slacks = [
        0 if v else rng.integer(1, 6) * way * _way(s) for v, s in zip(y, dual_signs, strict=True)
    ]
    b = [left + slack for left, slack in zip(planting.times(A, x), slacks, strict=True)]
    return (Program.linear(sense, c, A, b, relations, signs), x) if all(c) and all(b) else None


def _way(sign: Sign) -> int:
    return -1 if sign == "<=0" else 1


def _supported(rng: Random, signs: Sequence[Sign], count: int, largest: int) -> list[int]:
    """`count` entries that are not zero, among them all the free ones."""
    places = sorted(rng.shuffled(range(len(signs))), key=lambda k: signs[k] != "free")[:count]
    ways = [rng.choice((1, -1)) if sign == "free" else _way(sign) for sign in signs]
    return [way * rng.integer(1, largest) if k in places else 0 for k, way in enumerate(ways)]


def dual_names(program: Program, settings: Settings) -> tuple[str, ...]:
    columns = equality_form(program, settings.notation).columns
    return settings.notation.duals(len(program.b), columns)


def own_random(program: Program) -> Random:
    """For choices that the problem leaves open: they must be the same whenever it is posed."""
    return Random(program.text())


def pair_misfit(problem: Problem) -> str | None:
    if reason := linear_misfit(problem):
        return reason
    program = problem.need_program()
    if not (1 <= len(program.b) <= MOST_LINES and 1 <= len(program.c) <= MOST_LINES):
        return f"it needs from 1 to {MOST_LINES} variables, and as many constraints besides signs"
    return None
