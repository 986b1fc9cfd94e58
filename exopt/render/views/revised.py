"""The linear systems of the revised simplex method."""

from collections.abc import Sequence

from exopt.core.numbers import Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint
from exopt.core.tableau import Tableau
from exopt.render.views import tex
from exopt.solvers.linear_algebra import transpose
from exopt.solvers.revised_simplex import column, eta_matrix, solved_backwards, solved_forwards

__all__ = ["basis_matrix", "column", "eta_matrix", "solved_backwards", "solved_forwards", "system"]


def basis_matrix(start: Tableau, names: Sequence[str]) -> Matrix:
    return transpose([column(start, name) for name in names])


def system(matrix: Matrix, names: Sequence[str], rhs: Vector, on_the_left: bool = False) -> str:
    """Mu = rhs, or uM = rhs."""
    lines = zip(transpose(matrix) if on_the_left else matrix, rhs, strict=True)
    return tex.system([Constraint(Polynomial.linear(a, names), "=", b) for a, b in lines], names)
