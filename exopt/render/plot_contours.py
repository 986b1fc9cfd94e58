"""Level curves of a function of two floats, by marching squares."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import TypeAlias

from exopt.core.polynomial import Polynomial
from exopt.render.figure import Point
from exopt.render.plot_geometry import between
from exopt.render.plot_window import FAR, Window, real

Function: TypeAlias = Callable[[float, float], float]
Node: TypeAlias = tuple[int, int]
Edge: TypeAlias = tuple[Node, Node]  # the end at or below the level, then the end above it


@dataclass(frozen=True)
class FloatPolynomial:
    terms: tuple[tuple[float, int, int], ...]  # c, p, q of each c x^p y^q

    def __call__(self, x: float, y: float) -> float:
        total = 0.0
        for coefficient, p, q in self.terms:
            total += coefficient * x**p * y**q
        return total

    def column(self, x: float, ys: Sequence[float]) -> list[float]:
        """The values above x, by Horner's rule in y."""
        coefficients = [0.0] * (1 + max((q for _, _, q in self.terms), default=0))
        for coefficient, p, q in self.terms:
            coefficients[q] += coefficient * x**p
        values = [coefficients.pop()] * len(ys)
        for coefficient in reversed(coefficients):
            values = [value * y + coefficient for value, y in zip(values, ys, strict=True)]
        return values


def float_function(polynomial: Polynomial, names: Sequence[str]) -> Function:
    """A polynomial in two variables, made quick enough to be sampled on a grid."""
    terms = (
        (real(coefficient), dict(monomial).get(names[0], 0), dict(monomial).get(names[1], 0))
        for monomial, coefficient in polynomial.terms.items()
    )
    return FloatPolynomial(tuple(terms))


def sample(f: Callable[..., float], *point: float) -> float:
    """The value of f, or `FAR` outside its domain."""
    try:
        value = float(f(*point))
    except (ArithmeticError, ValueError, TypeError):
        return FAR
    return max(-FAR, value) if value < FAR else FAR


def _crossed(west: bytes, east: bytes) -> Iterator[int]:
    """The cells between two columns of flags whose corners differ, found all at once."""
    w, e = int.from_bytes(west, "little"), int.from_bytes(east, "little")
    differing = ((w ^ e) | (w ^ w >> 8) | (e ^ e >> 8)).to_bytes(len(west), "little")
    return compress(range(len(west) - 1), differing)


def _column(f: Function, x: float, ys: Sequence[float]) -> list[float]:
    if isinstance(f, FloatPolynomial):
        with suppress(OverflowError):
            if sum(map(abs, values := f.column(x, ys))) < FAR:
                return values
    return [sample(f, x, y) for y in ys]


class Relief:
    """A function sampled once on a grid, from which any number of levels are traced."""

    def __init__(self, f: Function, window: Window, columns: int, rows: int) -> None:
        self._f = f
        xs = [window.left + window.width * i / columns for i in range(columns + 1)]
        ys = [window.bottom + window.height * j / rows for j in range(rows + 1)]
        # A rim of infinitely high nodes, lying on the border itself, closes every outline.
        self._xs, self._ys = [xs[0], *xs, xs[-1]], [ys[0], *ys, ys[-1]]
        rim = [math.inf] * len(self._ys)
        inner = ([math.inf, *_column(f, x, ys), math.inf] for x in xs)
        self._values = [rim, *inner, rim]

    def levels(self, count: int) -> list[float]:
        """Levels whose curves spread evenly over the window."""
        values = sorted(value for column in self._values for value in column if value < FAR)
        shares = (((index + 0.7) / (count + 0.2)) ** 1.6 for index in range(count))
        return sorted({values[int(share * len(values))] for share in shares}) if values else []

    def outlines(self, level: float) -> list[list[Point]]:
        """The closed borders of f ≤ level: anticlockwise around it, clockwise around holes."""
        return [[self._crossing(edge, level) for edge in loop] for loop in self._loops(level)]

    def curves(self, level: float) -> list[list[Point]]:
        """The curves f = level: the outlines, less what follows the border of the domain."""
        pieces: list[list[Point]] = []
        for loop in self._loops(level):
            breaks = [k for k, (_, (i, j)) in enumerate(loop) if self._values[i][j] >= FAR]
            start = breaks[0] if breaks else 0
            pieces.append([])
            for edge in [*loop[start:], *loop[: start + 1]]:
                if self._values[edge[1][0]][edge[1][1]] < FAR:
                    pieces[-1].append(self._crossing(edge, level))
                elif pieces[-1]:
                    pieces.append([])
        return [piece for piece in pieces if len(piece) > 1]

    def _loops(self, level: float) -> list[list[Edge]]:
        following = self._links(level)
        loops = []
        while following:
            edge, loop = next(iter(following)), []
            while edge in following:
                loop.append(edge)
                edge = following.pop(edge)
            loops.append(loop)
        return loops

    def _links(self, level: float) -> dict[Edge, Edge]:
        """For each crossed edge, the next one along the curve, with lower ground on the left."""
        low = [bytes([value <= level for value in column]) for column in self._values]
        links: dict[Edge, Edge] = {}
        for i, (west, east) in enumerate(pairwise(low)):
            for j in _crossed(west, east):
                cell = west[j], east[j], east[j + 1], west[j + 1]
                nodes = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
                exits = [k for k in range(4) if cell[k - 1] and not cell[k]]
                # At a saddle the centre tells whether the two low corners are joined.
                turn = 1 if len(exits) == 1 or self._centre(i, j) <= level else -1
                for k in exits:
                    m = k
                    while cell[m - 1] or not cell[m]:
                        m = (m + turn) % 4
                    links[nodes[k - 1], nodes[k]] = nodes[m], nodes[m - 1]
        return links

    def _centre(self, i: int, j: int) -> float:
        xs, ys = self._xs, self._ys
        return sample(self._f, (xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2)

    def _crossing(self, edge: Edge, level: float) -> Point:
        (i, j), (k, m) = edge
        start, end = (self._xs[i], self._ys[j]), (self._xs[k], self._ys[m])
        below, above = self._values[i][j] - level, self._values[k][m] - level
        if self._values[k][m] >= FAR:
            return start
        # A second round of false position puts small curves through the points they should meet.
        guess = between(start, end, below / (below - above))
        there = sample(self._f, *guess) - level
        if there > 0:
            return between(start, guess, below / (below - there))
        return between(guess, end, there / (there - above))
