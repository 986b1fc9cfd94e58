"""Integer programs built around a fractional vertex, which is the optimum of their relaxation."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, gcd
from typing import Any

from exopt.core.numbers import Vector
from exopt.core.program import Program, Relation, Sense
from exopt.generator.linear.planting import times
from exopt.generator.seeding import Random
from exopt.solvers.linear_algebra import determinant
from exopt.solvers.lp import solve_lp

MOST_COST = 15


def around_vertex(rng: Random, sense: Sense, denominator: int) -> Program | None:
    """Two variables, under two rows that meet at the vertex."""
    rows = _pair_of_rows(rng, denominator)
    if rows is None:
        return None
    near, weights = rng.integers(1, 5, 2), rng.integers(1, 4, 2)
    b = [v + rng.integer(0, max(row) - 1) for v, row in zip(times(rows, near), rows, strict=True)]
    c = times(zip(*rows, strict=True), weights)
    c = [cost // gcd(*c) for cost in c] if max(c) > MOST_COST else c
    if min(*c, *b) <= 0 or max(c) > MOST_COST or min(_vertex(rows, b)) <= 0:
        return None
    order = rng.shuffled(range(2))
    return in_sense(sense, c, [rows[i] for i in order], [b[i] for i in order])


def with_third_row(rng: Random, program: Program) -> Program | None:
    """A row that passes just beyond the vertex; None if the two others would imply it."""
    sense, row = program.sense, rng.shuffled([1, rng.integer(-1, 4)])
    x1, x2 = _vertex(program.A, program.b)
    reached = row[0] * x1 + row[1] * x2
    rhs = floor(reached) + 1 if sense == "max" else ceil(reached) - 1
    furthest = solve_lp(in_sense(sense, row, program.A, program.b)).value
    if furthest is not None and (furthest <= rhs if sense == "max" else furthest >= rhs):
        return None
    rows: list[tuple[Any, Any]] = [*zip(program.A, program.b, strict=True), (row, rhs)]
    A, b = zip(*rng.shuffled(rows), strict=True)
    return in_sense(sense, program.c, A, b)


def _vertex(A: Sequence[Sequence[Fraction | int]], b: Sequence[Fraction | int]) -> Vector:
    (p, q), (r, s) = A
    return Fraction(b[0] * s - q * b[1], p * s - q * r), Fraction(
        p * b[1] - r * b[0], p * s - q * r
    )


def _pair_of_rows(rng: Random, denominator: int) -> list[list[int]] | None:
    """Their determinant is the denominator of the vertex."""
    for _ in range(40):
        rows = [rng.integers(1, 6, 2), rng.shuffled([rng.integer(1, 6), rng.nonzero(-2, 5)])]
        (p, q), (r, s) = rows
        if 2 <= abs(p * s - q * r) <= denominator and gcd(p, q) == gcd(r, s) == 1:
            return rows
    return None


def around_edge(rng: Random, sense: Sense) -> Program | None:
    """Three variables under two rows, one variable being just too dear for the relaxation."""
    flat = around_vertex(rng, sense, 6)
    if flat is None:
        return None
    column, (first, second) = rng.integers(1, 4, 2), flat.A
    base = determinant(flat.A)
    y = determinant((flat.c, second)) / base, determinant((first, flat.c)) / base
    price = y[0] * column[0] + y[1] * column[1]
    cost: Any = ceil(price) - 1 if sense == "max" else floor(price) + 1
    order = rng.shuffled(range(3))
    c, *A = (
        [(*row, added)[j] for j in order]
        for row, added in zip((flat.c, *flat.A), (cost, *column), strict=True)
    )
    return in_sense(sense, c, A, flat.b) if cost > 0 else None


def around_fraction(rng: Random, sense: Sense, size: int, height: int) -> Program | None:
    """For 0-1 variables: each row is tight on a few whole variables and a part of another."""
    A = [rng.sample(range(2, 9 if height == 1 else 6), size) for _ in range(height)]
    whole = rng.shuffled(range(size))
    part = whole.pop()
    kept = whole[: rng.integer(1, size - 1)]
    b = [sum(row[j] for j in kept) + rng.integer(1, row[part] - 1) for row in A]
    if any(max(row) > rhs for row, rhs in zip(A, b, strict=True)):
        return None
    # Costs close to the weights make the choice of variables a real one.
    c = [rng.integer(total, 2 * total + 3) for total in map(sum, zip(*A, strict=True))]
    return in_sense(sense, c, A, b) if len(set(map(tuple, A))) == height else None


def in_sense(
    sense: Sense,
    c: Sequence[Fraction | int],
    A: Sequence[Sequence[Fraction | int]],
    b: Sequence[int] | Vector,
) -> Program:
    """Resources to share when maximising, and needs to cover when minimising."""
    relation: Relation = "<=" if sense == "max" else ">="
    return Program.linear(sense, c, A, b, [relation] * len(b))
