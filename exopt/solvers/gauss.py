"""Gauss-Jordan elimination on a matrix M, or on the augmented matrix [A | b] of Ax = b.

A pivot is a non-zero entry in a row and a column that have had none. Its row is divided by it,
and its column is cleared in every other row. Rows keep their places.

>>> from exopt.core.numbers import matrix
>>> _, done = elimination_steps(Reduction(matrix([[2, 1, 4], [1, 2, 3]]), width=2))
>>> done.status, [str(v) for v in done.solution]
('unique', ['5/3', '2/3'])
"""

from dataclasses import dataclass
from typing import TypeAlias

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, ZERO, Matrix, Vector
from exopt.core.problem import Problem
from exopt.solvers.linear_algebra import eliminate

MAX_SIZE = 8
Place: TypeAlias = tuple[int, int]  # row, column


@dataclass(frozen=True)
class EliminationStep:
    before: Matrix
    row: int
    column: int
    after: Matrix


@dataclass(frozen=True)
class Reduction:
    """A matrix on its way. Only its first `width` columns may hold a pivot."""

    rows: Matrix
    width: int
    pivots: tuple[Place, ...] = ()

    @property
    def free(self) -> list[int]:
        return [j for j in range(self.width) if all(j != column for _, column in self.pivots)]

    @property
    def unused(self) -> list[int]:
        return [i for i in range(len(self.rows)) if all(i != row for row, _ in self.pivots)]

    def legal(self) -> list[Place]:
        """Leftmost first, then topmost."""
        return [(i, j) for j in self.free for i in self.unused if self.rows[i][j]]

    def pivoted(self, place: Place) -> "Reduction":
        return Reduction(eliminate(self.rows, *place), self.width, (*self.pivots, place))

    @property
    def absurd(self) -> int | None:
        """The first row that reads 0 = c, with c ≠ 0."""
        rows = enumerate(self.rows)
        return next((i for i, row in rows if any(row) and not any(row[: self.width])), None)

    @property
    def status(self) -> str:
        return "infeasible" if self.absurd is not None else "many" if self.free else "unique"

    @property
    def solution(self) -> Vector | None:
        """The one whose free unknowns are zero."""
        values = {column: self.rows[row][-1] for row, column in self.pivots}
        basic = tuple(values.get(j, ZERO) for j in range(self.width))
        return basic if self.absurd is None else None

    @property
    def kernel(self) -> Matrix:
        """A basis of the solutions of Ax = 0, one vector for each free unknown."""
        basis = []
        for free in self.free:
            values = {free: ONE, **{column: -self.rows[row][free] for row, column in self.pivots}}
            basis.append(tuple(values.get(j, ZERO) for j in range(self.width)))
        return tuple(basis)


def read_matrix(problem: Problem) -> Reduction:
    program = problem.program
    if program is None:
        rows = problem.matrix("matrix")
        start = Reduction(rows, len(rows[0]))
    elif not program.is_system or not program.is_linear or set(program.relations) != {"="}:
        raise InputError("it must be linear equations alone, such as 'x + 2y = 3', one a line")
    elif program.sign_constraints() or program.integers:
        raise InputError("its unknowns are restricted; remove those lines, or choose 'farkas'")
    else:
        rows = tuple((*a, b) for a, b in zip(program.A, program.b, strict=True))
        start = Reduction(rows, len(program.variables))
    if max(len(start.rows), start.width) > MAX_SIZE:
        raise InputError(f"it has over {MAX_SIZE} rows or columns; make it smaller")
    if not start.legal():
        raise InputError("all its coefficients are zero, so there is no pivot; change one")
    return start


def elimination_steps(start: Reduction) -> tuple[tuple[EliminationStep, ...], Reduction]:
    steps, current = [], start
    while legal := current.legal():
        following = current.pivoted(legal[0])
        steps.append(EliminationStep(current.rows, *legal[0], following.rows))
        current = following
    return tuple(steps), current
