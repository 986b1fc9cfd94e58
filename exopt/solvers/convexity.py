"""Convexity and coercivity of a quadratic function, read off its constant Hessian H.

f is convex when H is positive semi-definite. It is strictly convex, and coercive, exactly when H
is positive definite. If H is affine in a parameter, each of these holds on an interval, whose
ends are roots of principal minors (Sylvester's criterion).

>>> from exopt.core.problem_text import parse_problem
>>> study = study_convexity(parse_problem('min x^2 + a*x*y + y^2\\n@parameter = "a"'))
>>> str(study.definite), str(study.convex)
(']-2 ; 2[', '[-2 ; 2]')
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from exopt.core.errors import InputError, unknown
from exopt.core.numbers import ZERO, Exact, Interval, Matrix, Vector
from exopt.core.polynomial import Polynomial, degree_of
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.solvers.definiteness import Definiteness, classify, quadratic_form
from exopt.solvers.linear_algebra import expanded_determinant, identity, transpose
from exopt.solvers.objective import MAX_VARIABLES, Objective, objective_of
from exopt.solvers.real_roots import coefficients, order_key, real_roots, sign

MAX_VARIABLES_WITH_PARAMETER = 4
SHAPES = {
    "positive-definite": "strictly-convex",
    "positive-semidefinite": "convex",
    "negative-definite": "strictly-concave",
    "negative-semidefinite": "concave",
    "indefinite": "neither",
}
PolynomialRows = Sequence[Sequence[Polynomial]]


@dataclass(frozen=True)
class HessianSignStep:
    hessian: Matrix
    sign: Definiteness
    shape: str
    # Proves that H is not definite: v ≠ 0, with vᵀHv zero or of the sign opposite to H₁₁.
    witness: Vector | None

    def form(self, v: Vector) -> Fraction:
        return quadratic_form(self.hessian, v)


@dataclass(frozen=True)
class ParameterRangeStep:
    parameter: str
    hessian: tuple[tuple[Polynomial, ...], ...]
    leading: tuple[Polynomial, ...]
    others: tuple[tuple[tuple[int, ...], Polynomial], ...]  # the other principal minors, by rows
    roots: tuple[Exact, ...]  # of them all
    definite: Interval | None
    convex: Interval | None
    # The first finite end of `convex`, if it is rational, and the Hessian there.
    border: Fraction | None
    at_border: HessianSignStep | None


def read_quadratic(problem: Problem) -> tuple[Objective, str | None]:
    """The function, in its variables alone, and the name of its parameter."""
    if problem.program is None and "matrix" in problem.data:
        return _from_matrix(problem.matrix("matrix")), None
    objective = objective_of(problem)
    parameter = str(problem.data["parameter"]) if "parameter" in problem.data else None
    if parameter is not None and parameter not in objective.names:
        raise unknown("parameter", parameter, objective.names)
    names = tuple(name for name in objective.names if name != parameter)
    terms = objective.f.terms if objective.is_polynomial else {}
    if max((degree_of(m) - dict(m).get(parameter, 0) for m in terms), default=0) != 2:
        raise InputError(
            'its function is not quadratic; name a parameter with @parameter = "a", or study it '
            "with the family 'critical-points'"
        )
    objective = Objective("min", names, objective.f)
    if parameter is not None:
        if max(entry.degree for row in objective.hessian for entry in row) != 1:
            raise InputError(f"its Hessian must depend on {parameter}, and to the first power only")
        if len(names) > MAX_VARIABLES_WITH_PARAMETER:
            raise InputError(
                f"with a parameter, use at most {MAX_VARIABLES_WITH_PARAMETER} variables"
            )
    return objective, parameter


def study_convexity(problem: Problem) -> HessianSignStep | ParameterRangeStep:
    objective, parameter = read_quadratic(problem)
    if parameter is None:
        return hessian_sign(objective.matrix)
    H, n = objective.hessian, len(objective.names)
    leading = leading_polynomials(H)
    others = tuple(
        (rows, _determinant([[H[i][j] for j in rows] for i in rows]))
        for size in range(1, n)
        for rows in combinations(range(n), size)
        if rows != tuple(range(size))
    )
    minors = [*leading, *(minor for _, minor in others)]
    roots = _roots(minors)
    convex = _where(roots, lambda a: all(sign(m.at({parameter: a})) >= 0 for m in minors))
    finite = [end for end in (convex.low, convex.high) if end is not None] if convex else []
    border = finite[0] if finite and isinstance(finite[0], Fraction) else None
    there = [[entry.at({parameter: border or ZERO}) for entry in row] for row in H]
    at_border = None if border is None else hessian_sign(tuple(map(tuple, there)))
    definite = where_positive(leading, parameter)
    return ParameterRangeStep(
        parameter, H, leading, others, roots, definite, convex, border, at_border
    )


def hessian_sign(H: Matrix) -> HessianSignStep:
    found = classify(H)
    shape = SHAPES.get(found.nature, "convex")  # a zero Hessian makes f affine
    opposite = found.negative if H[0][0] > 0 else found.positive
    witness = (opposite or found.null) if H[0][0] else identity(len(H))[0]
    return HessianSignStep(H, found, shape, witness)


def leading_polynomials(H: PolynomialRows) -> tuple[Polynomial, ...]:
    return tuple(_determinant([row[:k] for row in H[:k]]) for k in range(1, len(H) + 1))


def where_positive(minors: Sequence[Polynomial], parameter: str) -> Interval | None:
    return _where(_roots(minors), lambda a: all(sign(m.at({parameter: a})) > 0 for m in minors))


def _roots(minors: Sequence[Polynomial]) -> tuple[Exact, ...]:
    found = {root for minor in minors if minor for root in real_roots(coefficients(minor))}
    return tuple(sorted(found, key=order_key))


def _where(roots: Sequence[Exact], holds: Callable[[Exact], bool]) -> Interval | None:
    """The set on which `holds`, which can change only at a root and is an interval."""
    pieces = []
    for low, high in pairwise([None, *roots, None]):
        near = [order_key(end) for end in (low, high) if end is not None] or [ZERO]
        inside = sum(near) / len(near) + (high is None) - (low is None)
        pieces.append((Interval(low, high, False, False), holds(inside)))
        if high is not None:
            pieces.append((Interval(high, high), holds(high)))
    kept = [index for index, (_, is_kept) in enumerate(pieces) if is_kept]
    if not kept:
        return None
    if kept[-1] - kept[0] + 1 != len(kept):
        raise ValueError("the set is not an interval")
    first, last = pieces[kept[0]][0], pieces[kept[-1]][0]
    return Interval(first.low, last.high, first.low_closed, last.high_closed)


def _determinant(M: PolynomialRows) -> Polynomial:
    return Polynomial.of(expanded_determinant(M))


def _from_matrix(A: Matrix) -> Objective:
    if transpose(A) != A or not any(map(any, A)) or len(A) > MAX_VARIABLES:
        raise InputError(
            f"'matrix' must be symmetric, not zero, and of at most {MAX_VARIABLES} rows"
        )
    names = indexed("x", len(A))
    return Objective("min", names, Polynomial.quadratic(A, names))
