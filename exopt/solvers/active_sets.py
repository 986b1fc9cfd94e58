"""The solutions of the KKT equations for one guess at the active inequalities.

For a set I the system is ∇ₓL = 0, gᵢ = 0 on I, h = 0 and λᵢ = 0 off I. A solution is a KKT point
if it also satisfies the other inequalities and its multipliers have the right sign. Source:
Bazaraa, Sherali and Shetty, Nonlinear Programming, chapter 4.

>>> from exopt.core.program import Program
>>> L = Lagrangian.of(Program.linear("min", [3], [[1]], [2], [">="], ["free"]))
>>> [(str(c.x[0]), str(c.multipliers[0])) for c in try_active_set(L, (0,)).candidates]
[('2', '3')]
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from exopt.core.numbers import ZERO, Exact, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program, Relation, Sign
from exopt.solvers.lagrangian import Lagrangian, Values, maximal_minors
from exopt.solvers.linear_algebra import particular_solution, solve
from exopt.solvers.lp import solve_lp
from exopt.solvers.polynomial_system import real_solutions
from exopt.solvers.real_roots import Unsolved


@dataclass(frozen=True)
class KktCandidate:
    x: Values
    multipliers: Values
    value: Exact
    violated: tuple[int, ...]
    wrong_signs: tuple[int, ...]

    @property
    def retained(self) -> bool:
        return not self.violated and not self.wrong_signs


@dataclass(frozen=True)
class ActiveSetTrial:
    """The outcome says what `candidates` holds.

    `listed`: every solution. `family`: one KKT point out of infinitely many solutions, all of one
    value, or nothing if none is a KKT point. `redundant`: nothing, since the gradients are
    dependent and a smaller set yields the same points. `unsolved`: nothing, and nothing is known.
    """

    active: tuple[int, ...]  # rows, inequalities only
    system: tuple[Polynomial, ...]
    outcome: Literal["listed", "family", "redundant", "unsolved"]
    candidates: tuple[KktCandidate, ...] = ()


@dataclass(frozen=True)
class IrregularPoint:
    """A feasible point where the gradients of the active constraints are dependent."""

    x: Values
    value: Exact
    active: tuple[int, ...]
    normals: tuple[Values, ...]


def active_sets(L: Lagrangian) -> Iterator[tuple[int, ...]]:
    for size in range(len(L.inequalities) + 1):
        yield from combinations(L.inequalities, size)


def candidate(L: Lagrangian, x: Values, multipliers: Values) -> KktCandidate:
    return KktCandidate(x, multipliers, L.value(x), L.violated(x), L.wrong_signs(multipliers))


def active_system(
    L: Lagrangian, active: Sequence[int], equations: Sequence[Polynomial]
) -> tuple[Polynomial, ...]:
    off = {L.rows[i].multiplier for i in L.inequalities if i not in active}
    kept = (
        Polynomial({m: c for m, c in p.terms.items() if not any(name in off for name, _ in m)})
        for p in equations
    )
    return (*kept, *(L.rows[i].function for i in sorted((*active, *L.equalities))))


def try_active_set(
    L: Lagrangian, active: tuple[int, ...], equations: Sequence[Polynomial] | None = None
) -> ActiveSetTrial:
    """`equations` stands for ∇ₓL, so that a student's own derivatives can be followed."""
    system = active_system(L, active, L.equations if equations is None else equations)
    rows = sorted((*active, *L.equalities))
    unknowns = (*L.names, *(L.rows[i].multiplier for i in rows))

    def found(values: Values) -> KktCandidate:
        known = dict(zip(unknowns, values, strict=True))
        multipliers = tuple(known.get(name, ZERO) for name in L.multipliers)
        return candidate(L, values[: len(L.names)], multipliers)

    if all(p.degree <= 1 for p in system):
        A, b = [p.coefficients(unknowns) for p in system], [-p.constant for p in system]
        if (only := solve(A, b)) is not None:
            return ActiveSetTrial(active, system, "listed", (found(only),))
        if particular_solution(A, b) is None:
            return ActiveSetTrial(active, system, "listed")
        if (member := _admissible_member(L, system, unknowns)) is None:
            return ActiveSetTrial(active, system, "family")
        if (kept := found(member)).retained:
            return ActiveSetTrial(active, system, "family", (kept,))
        return ActiveSetTrial(active, system, "unsolved")
    try:
        points = real_solutions(system, unknowns)
        return ActiveSetTrial(active, system, "listed", tuple(map(found, points)))
    except Unsolved as error:
        if error.reason == "too-large":
            raise
        # Carathéodory: a KKT point has multipliers that rest on independent gradients.
        redundant = bool(active) and len(rows) > len(L.names)
        return ActiveSetTrial(active, system, "redundant" if redundant else "unsolved")


def _admissible_member(
    L: Lagrangian, system: Sequence[Polynomial], unknowns: Sequence[str]
) -> Vector | None:
    """A solution of a linear system that respects the signs and the affine inequalities."""
    limits = [L.rows[i].function for i in L.inequalities if L.is_affine([i])]
    return linear_solution(L, system, limits, unknowns)


def linear_solution(
    L: Lagrangian,
    zero: Sequence[Polynomial],
    negative: Sequence[Polynomial],
    unknowns: Sequence[str],
) -> Vector | None:
    """A point where affine functions are = 0 and ≤ 0, and multipliers have the right sign."""
    signed = {L.rows[i].multiplier for i in L.inequalities}
    right: Sign = ">=0" if L.way > 0 else "<=0"
    relations: list[Relation] = [
        "=" if i < len(zero) else "<=" for i in range(len(zero) + len(negative))
    ]
    found = solve_lp(
        Program.linear(
            "min",
            [0] * len(unknowns),
            [p.coefficients(unknowns) for p in (*zero, *negative)],
            [-p.constant for p in (*zero, *negative)],
            relations,
            [right if name in signed else "free" for name in unknowns],
        )
    )
    return None if found.x is None else tuple(found.x.values())


def irregular_points(L: Lagrangian) -> tuple[IrregularPoint, ...]:
    """Where an optimum could lack multipliers. Affine constraints alone never make such a point."""
    points: dict[Values, IrregularPoint] = {}
    for active in active_sets(L):
        rows = sorted((*active, *L.equalities))
        if L.is_affine(rows):
            continue
        minors = maximal_minors([L.jacobian[i] for i in rows])
        for x in real_solutions([*(L.rows[i].function for i in rows), *minors], L.names):
            if not L.violated(x):
                tight = L.active(x)
                points[x] = IrregularPoint(x, L.value(x), tight, L.normals(x, tight))
    return tuple(points.values())
