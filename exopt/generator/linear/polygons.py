"""Regions of the first quadrant, drawn by walking round their vertices."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import gcd

from exopt.core.numbers import Vector, dot, vector
from exopt.core.program import Program, Relation, Sense
from exopt.generator.seeding import Random
from exopt.solvers.linear_algebra import primitive

# Normals of edges, anticlockwise. Neighbours differ enough for a corner to show on a sketch.
NORMALS = ((1, 0), (4, 1), (3, 1), (2, 1), (3, 2), (1, 1), (2, 3), (1, 2), (1, 3), (1, 4), (0, 1))
RISING = ((-1, 2), (-1, 1), (-1, 3))
SIZE = 12  # of the square that holds the vertices


@dataclass(frozen=True)
class Edge:
    a: Vector
    relation: Relation
    b: Fraction


def edge(normal: Sequence[int | Fraction], relation: Relation, point: Vector) -> Edge:
    """Through a point, with coprime integers."""
    a = vector(normal)
    *whole, b = primitive((*a, dot(a, point)))
    return Edge(tuple(whole), relation, b)


def program_of(sense: Sense, c: Sequence[int | Fraction], edges: Sequence[Edge]) -> Program:
    A, b = [row.a for row in edges], [row.b for row in edges]
    return Program.linear(sense, c, A, b, [row.relation for row in edges])


def roof(rng: Random, count: int, grain: int = 1) -> tuple[list[Edge], list[Vector]] | None:
    """≤ edges from the first axis to the second, and their ends, in multiples of 1 / grain."""
    normals = _spaced(rng, (*NORMALS, rng.choice(RISING)), count)
    if not normals:
        return None
    walk = _walk(rng, [(-b, a) for a, b in normals], grain)
    points: list[Vector] = [(x - walk[-1][0], y) for x, y in walk]
    if points[0][0] < 3 or points[-1][1] < 2 or max(map(max, points)) > SIZE:
        return None
    return [edge(n, "<=", p) for n, p in zip(normals, points, strict=False)], points


def floor(rng: Random, count: int, grain: int = 1) -> tuple[list[Edge], list[Vector]] | None:
    """≥ edges from the second axis down to the first, and their ends."""
    normals = _spaced(rng, NORMALS[1:-1], count)
    if not normals:
        return None
    walk = _walk(rng, [(b, -a) for a, b in normals], grain)
    points: list[Vector] = [(x, y - walk[-1][1]) for x, y in walk]
    if max(map(max, points)) > SIZE:
        return None
    return [edge(n, ">=", p) for n, p in zip(normals, points, strict=False)], points


def _spaced(rng: Random, normals: Sequence[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    places = sorted(rng.sample(range(len(normals)), count))
    return [normals[k] for k in places] if all(j - i > 1 for i, j in pairwise(places)) else []


def _walk(rng: Random, directions: Sequence[tuple[int, int]], grain: int) -> list[Vector]:
    points = [vector((0, 0))]
    for dx, dy in directions:
        longest = max(abs(dx), abs(dy))
        # Each edge spans at least 3/2 units, and at most 6.
        step = Fraction(rng.integer(-(-3 * grain // (2 * longest)), 6 * grain // longest), grain)
        points.append((points[-1][0] + step * dx, points[-1][1] + step * dy))
    return points


def coprime_pair(rng: Random, low: int, high: int) -> tuple[int, int]:
    a, b = rng.nonzero(low, high), rng.nonzero(low, high)
    return a // gcd(a, b), b // gcd(a, b)
