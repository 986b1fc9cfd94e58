"""The line y = ax + b that minimises S(a, b) = Σ (yᵢ − axᵢ − b)², by the normal equations.

∇S = 0 reads a Σx² + b Σx = Σxy and a Σx + bn = Σy (Legendre, 1805).

>>> from exopt.core.numbers import vector
>>> [str(v) for v in fit(vector([0, 1, 2]), vector([1, 1, 4]))[1].line]
['3/2', '1/2']
"""

from dataclasses import dataclass
from fractions import Fraction

from exopt.core.errors import InputError
from exopt.core.numbers import ZERO, Matrix, Vector, dot
from exopt.core.problem import Problem
from exopt.solvers.linear_algebra import determinant, solve

MAX_POINTS = 30


@dataclass(frozen=True)
class NormalEquationsStep:
    sums: Vector  # Σx, Σy, Σx², Σxy
    rows: Matrix  # the coefficients of a and b, then the right-hand side
    determinant: Fraction


@dataclass(frozen=True)
class FittedLineStep:
    line: Vector  # a, b
    fitted: Vector
    residuals: Vector  # observed minus fitted
    error: Fraction


def read_points(problem: Problem) -> tuple[Vector, Vector]:
    if problem.program is not None or not {"x", "y"} <= set(problem.data):
        raise InputError(
            "it needs two lists and nothing else, as in x = [0, 1, 2] and y = [1, 1, 4]"
        )
    x = problem.vector("x")
    y = problem.vector("y", len(x))
    if len(x) > MAX_POINTS:
        raise InputError(f"it has {len(x)} points; keep at most {MAX_POINTS}")
    if len(set(x)) < 2:
        raise InputError("all its points have the same x, so no one line is best; add another x")
    return x, y


def fit(x: Vector, y: Vector) -> tuple[NormalEquationsStep, FittedLineStep]:
    sums = (sum(x, ZERO), sum(y, ZERO), dot(x, x), dot(x, y))
    rows = normal_rows(sums, len(x))
    line = solution_of(rows)
    left = residuals(x, y, line)
    fitted = tuple(value - residual for value, residual in zip(y, left, strict=True))
    return (
        NormalEquationsStep(sums, rows, determinant([row[:2] for row in rows])),
        FittedLineStep(line, fitted, left, dot(left, left)),
    )


def normal_rows(sums: Vector, count: int) -> Matrix:
    sx, sy, sxx, sxy = sums
    return (sxx, sx, sxy), (sx, Fraction(count), sy)


def solution_of(rows: Matrix) -> Vector:
    line = solve([row[:2] for row in rows], [row[2] for row in rows])
    if line is None:
        raise ValueError("the system has no single solution")
    return line


def residuals(x: Vector, y: Vector, line: Vector) -> Vector:
    a, b = line
    return tuple(v - a * u - b for u, v in zip(x, y, strict=True))
