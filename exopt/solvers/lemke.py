"""A convex quadratic program, by Lemke's complementary pivots on its KKT conditions.

With x = x⁺ − x⁻ and each equality as two inequalities, the conditions read w = q + Mz, w ≥ 0,
z ≥ 0, w·z = 0, where M is positive semi-definite. The lexicographic rule cannot cycle, and the
method ends on a ray only when they have no solution. Source: Cottle, Pang and Stone, The Linear
Complementarity Problem, section 4.4.

>>> from exopt.core.numbers import matrix, vector
>>> [str(z) for z in complementary_solution(matrix([[2, 1], [1, 2]]), vector([-4, 1]))]
['2', '0']
"""

from exopt.core.errors import InputError
from exopt.core.numbers import ONE, ZERO, Vector
from exopt.core.program import indexed
from exopt.core.tableau import Tableau
from exopt.solvers.lagrangian import Lagrangian, constant_hessian
from exopt.solvers.linear_algebra import Row, Rows, identity, scaled
from exopt.solvers.pivoting import allowed_rows, pivot

MAX_SIZE = 160
MAX_PIVOTS = 2_000


def kkt_point(L: Lagrangian) -> tuple[Vector, Vector] | None:
    """An optimum and its multipliers; None when the program is infeasible or unbounded."""
    names, n = L.names, len(L.names)
    sides = [(i, s) for i, row in enumerate(L.rows) for s in ((1, -1) if row.equality else (1,))]
    if 2 * n + len(sides) > MAX_SIZE:
        raise InputError(
            f"this quadratic program is too large to solve exactly: twice its variables and "
            f"equalities, plus its inequalities and bounds, must not exceed {MAX_SIZE}"
        )
    A = [scaled(s, L.rows[i].function.coefficients(names)) for i, s in sides]
    c, Q = L.minimised.coefficients(names), constant_hessian(L.minimised, names)
    top = [(*row, *scaled(-1, row), *(a[j] for a in A)) for j, row in enumerate(Q)]
    bottom = [(*scaled(-1, a), *a, *[ZERO] * len(A)) for a in A]
    q = (*c, *scaled(-1, c), *(-s * L.rows[i].function.constant for i, s in sides))
    z = complementary_solution([*top, *(scaled(-1, row) for row in top), *bottom], q)
    if z is None:
        return None
    multipliers = [ZERO] * len(L.rows)
    for (i, s), value in zip(sides, z[2 * n :], strict=True):
        multipliers[i] += L.way * s * value
    return tuple(z[j] - z[n + j] for j in range(n)), tuple(multipliers)


def complementary_solution(M: Rows, q: Row) -> Vector | None:
    size = len(q)
    if min(q) >= 0:
        return (ZERO,) * size
    w, z = indexed("w", size), indexed("z", size)
    rows = tuple(
        (*e, *scaled(-1, m), -ONE, b) for e, m, b in zip(identity(size), M, q, strict=True)
    )
    tableau = Tableau((*w, *z, "cover"), w, rows, (ZERO,) * len(rows[0]))
    # Among the most negative rows, only the last leaves all the others lexicographically positive.
    row, column = min(range(size), key=lambda i: (q[i], -i)), 2 * size
    for _ in range(MAX_PIVOTS):
        leaving = tableau.columns.index(tableau.basis[row])
        tableau = pivot(tableau, row, column)
        if leaving == 2 * size:
            values = tableau.basic_solution()
            return tuple(values[name] for name in z)
        column = (leaving + size) % (2 * size)
        allowed = allowed_rows(tableau, column, "lexicographic", w)
        if not allowed:
            return None
        row = allowed[0]
    raise InputError(f"this quadratic program needs over {MAX_PIVOTS} pivots; make it smaller")
