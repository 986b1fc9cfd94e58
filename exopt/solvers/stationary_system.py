"""The first move of a solution by hand of ∇ₓL = 0 with some constraints held at zero.

>>> from exopt.core.problem_text import parse_problem
>>> L = Lagrangian.of(parse_problem("min x^2 + y^2\\nx + y = 2").need_program())
>>> [str(p) for p in first_move(L, ()).equations]
['-mu - 2']
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from exopt.core.polynomial import Polynomial
from exopt.solvers.active_sets import active_system
from exopt.solvers.lagrangian import Lagrangian, Values
from exopt.solvers.linear_algebra import expanded_determinant, inverse, primitive
from exopt.solvers.polynomial_system import Unsolved, real_solutions


@dataclass(frozen=True)
class FirstMove:
    """`constraints`: they are as many as the variables, and leave only `points`.

    `substitution`: ∇ₓL = 0 gives `x` in the multipliers, which then satisfy `equations`.
    `determinant`: the gradients are dependent, which is the one equation, in x alone.
    """

    method: Literal["constraints", "substitution", "determinant", "direct"]
    x: tuple[Polynomial, ...] = ()
    equations: tuple[Polynomial, ...] = ()
    points: tuple[Values, ...] = ()


def first_move(L: Lagrangian, active: Sequence[int]) -> FirstMove:
    size, rows = len(L.names), sorted((*active, *L.equalities))
    if not rows or size > 6:
        return FirstMove("direct")
    if len(rows) >= size:
        try:
            points = real_solutions([L.rows[i].function for i in rows], L.names)
        except Unsolved:
            return FirstMove("direct")
        return FirstMove("constraints", points=points)
    system = active_system(L, active, L.equations)
    if (x := solved_for(system[:size], L.names)) is not None:
        point = L.program.point(x)
        return FirstMove("substitution", x, tuple(p.substitute(point) for p in system[size:]))
    if len(rows) == size - 1:
        p = expanded_determinant([L.objective.gradient(L.names), *(L.jacobian[i] for i in rows)])
        if p.degree:
            terms = p.ordered_terms(L.names)
            scale = abs(primitive([c for _, c in terms])[0]) / terms[0][1]
            return FirstMove("determinant", equations=(p * scale,))
    return FirstMove("direct")


def solved_for(
    equations: Sequence[Polynomial], names: Sequence[str]
) -> tuple[Polynomial, ...] | None:
    """These unknowns in terms of the other variables, if a regular affine system gives them."""
    if any(p.degree > 1 for p in equations):
        return None
    if (B := inverse([p.coefficients(names) for p in equations])) is None:
        return None
    rest = [p.substitute(dict.fromkeys(names, 0)) for p in equations]
    return tuple(-sum((c * p for c, p in zip(row, rest, strict=True)), Polynomial()) for row in B)
