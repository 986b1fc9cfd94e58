"""A convex piecewise-linear problem as a linear program, by its epigraph.

Each maximum is replaced by a variable t that bounds all its pieces from above; minimising brings t
down onto the greatest (Boyd and Vandenberghe, *Convex Optimization*, section 4.3).

>>> x = Polynomial.variable("x")
>>> linearise(Piecewise("max-affine", ("x",), (Maximum((x, 2 - x)),)))[1].text()
'min t\\ns.c.\\n-x + t >= 0\\nx + t >= 2\\nx, t libres\\nvariables x, t'
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

from exopt.core.numbers import Vector, dot
from exopt.core.piecewise import Maximum, Piecewise
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program, Sign, indexed
from exopt.solvers.linear_algebra import rank, row_reduce

_MOST_SYSTEMS = 500


@dataclass(frozen=True)
class AuxiliaryVariable:
    name: str
    term: Maximum
    rows: tuple[Constraint, ...]


@dataclass(frozen=True)
class Corner:
    """A vertex of the linear program, without its auxiliary variables."""

    x: Vector
    terms: Vector
    value: Fraction


def linearise(problem: Piecewise) -> tuple[tuple[AuxiliaryVariable, ...], Program]:
    """All variables are free, and the rows are those of the terms, then the problem's own."""
    names = ("t",) if len(problem.terms) == 1 else indexed("t", len(problem.terms))
    steps = []
    for name, term in zip(names, problem.terms, strict=True):
        t = Polynomial.variable(name)
        rows = tuple(Constraint(t - (f - f.constant), ">=", f.constant) for f in term.pieces)
        steps.append(AuxiliaryVariable(name, term, rows))
    objective = Polynomial.linear([term.weight for term in problem.terms], names)
    constraints = (*(row for step in steps for row in step.rows), *problem.constraints)
    variables = (*problem.variables, *names)
    free: tuple[Sign, ...] = ("free",)
    return tuple(steps), Program("min", variables, objective, constraints, free * len(variables))


def with_signs(program: Program) -> Program:
    """As one writes it, a row t ≥ 0 being the sign of t."""
    bounds = {n: Constraint(Polynomial.variable(n), ">=", Fraction(0)) for n in program.variables}
    signs: tuple[Sign, ...] = tuple(
        ">=0" if bound in program.constraints else "free" for bound in bounds.values()
    )
    rows = tuple(row for row in program.constraints if row not in bounds.values())
    return replace(program, constraints=rows, signs=signs)


def corners(problem: Piecewise) -> tuple[Corner, ...]:
    """The points where enough kinks and constraints meet; none if they are too many to list."""
    names = problem.variables
    forced = [row.lhs - row.rhs for row in problem.constraints if row.relation == "="]
    free = len(names) - (rank([f.coefficients(names) for f in forced]) if forced else 0)
    meetings = list(islice(_meetings(problem, free), _MOST_SYSTEMS + 1))
    found = {}
    for kinks in meetings if len(meetings) <= _MOST_SYSTEMS else ():
        equations = [*forced, *(kink.equation for kink in kinks)]
        rows, pivots = row_reduce([(*f.coefficients(names), -f.constant) for f in equations])
        x = tuple(row[-1] for row in rows[: len(names)])
        if pivots != tuple(range(len(names))) or x in found or not problem.admits(x):
            continue
        point, values = problem.point(x), problem.term_values(x)
        if all(k.piece is None or k.piece.at(point) == values[k.term] for k in kinks):
            found[x] = Corner(x, values, dot([term.weight for term in problem.terms], values))
    return tuple(found[x] for x in sorted(found))


class _Kink(NamedTuple):
    equation: Polynomial
    term: int = 0
    piece: Polynomial | None = None  # which must be the greatest of its term there


def _meetings(problem: Piecewise, count: int) -> Iterator[tuple[_Kink, ...]]:
    if len(problem.terms) == 1 and not problem.constraints:
        for first, *others in combinations(problem.terms[0].pieces, count + 1):
            yield tuple(_Kink(first - other, 0, first) for other in others)
        return
    kinks = [
        _Kink(first - second, k, first)
        for k, term in enumerate(problem.terms)
        for first, second in combinations(term.pieces, 2)
    ]
    kinks += [_Kink(row.lhs - row.rhs) for row in problem.constraints if row.relation != "="]
    yield from combinations(kinks, count)
