"""Extrema under equalities, by Lagrange multipliers and the second-order test.

At a regular solution of ∇ₓL = 0, h = 0, the Hessian of L restricted to the tangent space
{d : ∇h·d = 0} tells a local minimum from a maximum, unless it is singular. Source: Luenberger and
Ye, Linear and Nonlinear Programming, chapter 11.

>>> from exopt.core.problem_text import parse_problem
>>> found = solve_lagrange(parse_problem("min x + 2y\\nx^2 + y^2 = 5").need_program())
>>> str(found.value), [test.nature for test in found.details.tests]
('-5', ['minimum', 'maximum'])
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from typing import Literal, TypeAlias

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ZERO, Exact
from exopt.core.program import Program
from exopt.solvers.active_sets import (
    ActiveSetTrial,
    IrregularPoint,
    KktCandidate,
    irregular_points,
    try_active_set,
)
from exopt.solvers.certificates.kkt import (
    ConvexOptimum,
    EndlessDescent,
    StationaryPoints,
)
from exopt.solvers.definiteness import classify
from exopt.solvers.existence import MinimumExists, existence
from exopt.solvers.kkt import (
    QualificationCheck,
    best_points,
    best_proof,
    contradiction,
    curved_contradiction,
    descent_ray,
    optimum,
)
from exopt.solvers.lagrangian import Lagrangian, Values
from exopt.solvers.linear_algebra import apply, expanded_determinant, primitive, transpose
from exopt.solvers.real_roots import sign, tidy

Nature: TypeAlias = Literal["minimum", "maximum", "neither", "inconclusive"]
NATURES = ("minimum", "maximum", "neither")


@dataclass(frozen=True)
class SecondOrderTest:
    """Natures are local, and are those of the program's own objective."""

    point: KktCandidate
    normals: tuple[Values, ...]
    hessian: tuple[Values, ...]  # of L, in x
    tangents: tuple[Values, ...]
    reduced: tuple[Values, ...]  # the Hessian in the basis of tangents
    minors: Values
    nature: Nature


@dataclass(frozen=True)
class LagrangeDetails:
    lagrangian: Lagrangian
    system: ActiveSetTrial | None = None
    tests: tuple[SecondOrderTest, ...] = ()
    irregular: tuple[IrregularPoint, ...] = ()
    exists: MinimumExists | None = None
    optima: tuple[Values, ...] = ()
    opposites: tuple[Values, ...] = ()  # the global optima in the other sense, on a compact set

    def nature(self, test: SecondOrderTest) -> Nature:
        """A global extremum is a local one, whatever the second order says."""
        minimises = self.lagrangian.program.sense == "min"
        if test.point.x in self.optima:
            return "minimum" if minimises else "maximum"
        if test.point.x in self.opposites:
            return "maximum" if minimises else "minimum"
        return test.nature


def solve_lagrange(program: Program, convention: str = "plus") -> Solution:
    """The status is `undecided` when only the local natures are proved."""
    L = Lagrangian.of(program, convention)
    if refuted := contradiction(L) or curved_contradiction(L):
        return replace(refuted, details=LagrangeDetails(L))
    system = try_active_set(L, ())
    if system.outcome != "listed":
        raise InputError(
            "Lagrange's equations have infinitely many solutions, or one beyond simple radicals, "
            "so they cannot be listed; change a coefficient or, if it is convex, use 'kkt'"
        )
    irregular = irregular_points(L)
    tests = tuple(second_order(L, point) for point in system.candidates)
    details = LagrangeDetails(L, system, tests, irregular)
    steps = (QualificationCheck(irregular), system, *tests)
    if tests and program.has_linear_constraints and program.objective.degree <= 2:
        return _on_a_flat(details, steps)
    known: dict[Values, Values | None] = {c.x: c.multipliers for c in system.candidates}
    known |= {point.x: None for point in irregular}
    if (exists := existence(L)) is None:
        listed = StationaryPoints(tuple(known), tuple(known.values()), L.way)
        return Solution("undecided", steps, listed, details=details)
    if not known:
        raise InputError("no point satisfies all the constraints; check their signs and sides")
    optima = best_points(L, list(known))
    mirror = Lagrangian.of(replace(program, objective=-program.objective))
    opposites = best_points(mirror, list(known)) if exists.compact else ()
    details = replace(details, exists=exists, optima=optima, opposites=opposites)
    proof = best_proof(L, optima[0], known)
    return optimum(L, optima[0], known[optima[0]], (*steps, exists), proof, details)


def _on_a_flat(details: LagrangeDetails, steps: Sequence[object]) -> Solution:
    """A quadratic on an affine set equals its second-order expansion: local means global."""
    L, test = details.lagrangian, details.tests[0]
    x, multipliers = test.point.x, test.point.multipliers
    found = classify(test.reduced)
    if (falling := found.positive if L.maximises else found.negative) is None:
        proof = ConvexOptimum(x, multipliers, L.way)
        return optimum(L, x, multipliers, steps, proof, replace(details, optima=(x,)))
    ray = descent_ray(L, x, primitive(apply(transpose(test.tangents), falling)))
    return Solution("unbounded", (*steps, ray), EndlessDescent(x, ray.ray), details=details)


def second_order(L: Lagrangian, point: KktCandidate) -> SecondOrderTest:
    normals = L.normals(point.x, L.equalities)
    hessian = tuple(L.at(p.gradient(L.names), point.x, point.multipliers) for p in L.equations)
    tangents = tangent_basis(normals)
    reduced = tuple(tuple(_form(hessian, u, v) for v in tangents) for u in tangents)
    sizes = range(1, len(reduced) + 1)
    minors = tuple(tidy(expanded_determinant([row[:k] for row in reduced[:k]])) for k in sizes)
    signs = [sign(minor) for minor in minors]
    nature: Nature = "neither" if signs and signs[-1] else "inconclusive"
    if signs and all(s == 1 for s in signs):
        nature = "maximum" if L.negated else "minimum"
    elif signs and all(s == (-1) ** k for k, s in enumerate(signs, 1)):
        nature = "minimum" if L.negated else "maximum"
    return SecondOrderTest(point, normals, hessian, tangents, reduced, minors, nature)


def _form(H: Sequence[Values], u: Values, v: Values) -> Exact:
    return tidy(sum(a * H[i][j] * b for i, a in enumerate(u) for j, b in enumerate(v)))


def tangent_basis(A: Sequence[Values]) -> tuple[Values, ...]:
    """A basis of Ad = 0 by Cramer's rule, which divides no radical; empty if A loses rank."""

    def minor(columns: Sequence[int]) -> Exact:
        return tidy(expanded_determinant([[row[j] for j in columns] for row in A]))

    size = len(A[0])
    basic = next((c for c in combinations(range(size), len(A)) if sign(minor(c))), None)
    if basic is None:
        return ()
    basis = []
    for free in (j for j in range(size) if j not in basic):
        d = {j: -minor([free if k == j else k for k in basic]) for j in basic}
        entries = tuple((d | {free: minor(basic)}).get(j, ZERO) for j in range(size))
        rational = all(isinstance(entry, Fraction) for entry in entries)
        basis.append(primitive(entries) if rational else entries)
    return tuple(basis)
