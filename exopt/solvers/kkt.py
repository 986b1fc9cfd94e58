"""A constrained program solved by its KKT conditions, one active set after another.

For a convex program any KKT point is a global optimum. Otherwise an optimum must first be shown
to exist; it is then the best of the KKT points and of the points where the constraints are not
qualified. Source: Bazaraa, Sherali and Shetty, Nonlinear Programming, chapters 4 and 5.

>>> from exopt.core.problem_text import parse_problem
>>> found = solve_kkt(parse_problem("min x^2 + y^2\\nx + y >= 2").need_program())
>>> str(found.value), [str(m) for m in found.multipliers]
('2', ['2'])
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from exopt.core.errors import InputError
from exopt.core.exercise import Certificate, Solution
from exopt.core.numbers import ONE, ZERO, Vector, dot, is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.program import Constraint, Program
from exopt.solvers.active_sets import (
    ActiveSetTrial,
    IrregularPoint,
    KktCandidate,
    active_sets,
    active_system,
    candidate,
    irregular_points,
    try_active_set,
)
from exopt.solvers.certificates.kkt import (
    BestCandidate,
    ConvexContradiction,
    ConvexLagrangian,
    ConvexOptimum,
    EndlessDescent,
)
from exopt.solvers.certificates.linear import Infeasible
from exopt.solvers.existence import existence
from exopt.solvers.lagrangian import CONVEX, Curvature, Lagrangian, Values, convexity, curvature
from exopt.solvers.lemke import kkt_point
from exopt.solvers.linear_algebra import primitive
from exopt.solvers.lp import solve_lp
from exopt.solvers.real_roots import order_key, sign

MOST_PRINTED = 4  # inequalities, for every active set to be shown
MOST_AFFINE = 8  # inequalities of a non-convex quadratic program
MOST_CURVED = 5  # inequalities, and variables, of any other program


@dataclass(frozen=True)
class ConvexProgram:
    curvatures: tuple[Curvature, ...]

    @property
    def strict(self) -> bool:
        return self.curvatures[0].found.nature == "positive-definite"


@dataclass(frozen=True)
class ActiveSetSummary:
    """Too many sets to print: only those that yield a KKT point follow."""

    inequalities: int
    exhaustive: bool  # whether every set was tried


@dataclass(frozen=True)
class QualificationCheck:
    irregular: tuple[IrregularPoint, ...]


@dataclass(frozen=True)
class ContradictoryRows:
    weights: Vector  # their sum of the functions g and h is the positive constant `total`
    total: Fraction


@dataclass(frozen=True)
class PositiveCombination:
    weights: Vector
    total: Polynomial  # their sum of the functions g and h: a convex quadratic
    curvature: Curvature
    x: Vector  # where it is least
    least: Fraction


@dataclass(frozen=True)
class DescentRay:
    x: Vector
    ray: Vector
    along: Polynomial  # the objective at x + t·ray


@dataclass(frozen=True)
class KktDetails:
    lagrangian: Lagrangian
    trials: tuple[ActiveSetTrial, ...] = ()
    irregular: tuple[IrregularPoint, ...] = ()
    convex: bool = False
    optima: tuple[Values, ...] = ()
    complete: bool = False  # `optima` is all there is

    @property
    def points(self) -> tuple[KktCandidate, ...]:
        """The KKT points, each once."""
        found: dict[Values, KktCandidate] = {}
        for each in (c for trial in self.trials for c in trial.candidates if c.retained):
            found.setdefault(each.x, each)
        return tuple(found.values())

    @property
    def listed(self) -> bool:
        """Whether a student could list every solution of every active set."""
        count = len(self.lagrangian.inequalities)
        every = count <= MOST_PRINTED and len(self.trials) == 2**count
        return every and all(trial.outcome == "listed" for trial in self.trials)


def solve_kkt(program: Program, convention: str = "plus", minimise: bool = False) -> Solution:
    L = Lagrangian.of(program, convention, minimise)
    curvatures = convexity(L)
    convex = ConvexProgram(curvatures) if curvatures else None
    if convex and program.has_linear_constraints:
        return _convex_quadratic(L, convex)
    if refuted := contradiction(L):
        return refuted
    if reason := beyond_proof(L):
        raise InputError(reason)
    details = KktDetails(L, tuple(try_active_set(L, active) for active in active_sets(L)))
    if convex and details.points:
        return _sufficient(details, convex, _shown(details))
    try:
        return _compared(details)
    except InputError:
        if refuted := curved_contradiction(L):
            return refuted
        raise


def beyond_proof(L: Lagrangian) -> str | None:
    """Why no optimum of this program could be proved, when that is plain before solving it."""
    program, convex = L.program, convexity(L) is not None
    if convex and program.has_linear_constraints:
        return None
    quadratic = program.has_linear_constraints and program.objective.degree <= 2
    most = MOST_AFFINE if quadratic else MOST_CURVED
    if max(len(L.inequalities), len(L.equalities), len(L.names)) > most:
        return (
            f"it is not a convex quadratic program, so every active set must be solved; keep to "
            f"{most} variables, {most} equalities and {most} inequalities, signs included"
        )
    if convex or existence(L) or contradiction(L) or curved_contradiction(L):
        return None
    return (
        "it is not convex, and neither a coercive objective nor a bounded feasible set proves "
        "that it has an optimum; add bounds"
    )


def _convex_quadratic(L: Lagrangian, convex: ConvexProgram) -> Solution:
    if len(L.inequalities) <= MOST_PRINTED and len(L.names) + len(L.rows) <= 16:
        details = KktDetails(L, tuple(try_active_set(L, active) for active in active_sets(L)))
        if details.points:
            return _sufficient(details, convex, details.trials)
    elif found := kkt_point(L):
        active = tuple(i for i in L.inequalities if found[1][i])
        trial = try_active_set(L, active) if len(L.names) <= 8 else None
        if trial is None or not trial.candidates:
            system = active_system(L, active, L.equations)
            trial = ActiveSetTrial(active, system, "family", (candidate(L, *found),))
        summary = ActiveSetSummary(len(L.inequalities), False)
        return _sufficient(KktDetails(L, (trial,)), convex, (summary, trial))
    return contradiction(L) or _endless(L, convex)


def _shown(details: KktDetails) -> Sequence[object]:
    count = len(details.lagrangian.inequalities)
    if count <= MOST_PRINTED:
        return details.trials
    fruitful = (t for t in details.trials if any(c.retained for c in t.candidates))
    every = all(trial.outcome != "unsolved" for trial in details.trials)
    return (ActiveSetSummary(count, every), *fruitful)


def _sufficient(details: KktDetails, convex: ConvexProgram, trials: Sequence[object]) -> Solution:
    best, L = details.points[0], details.lagrangian
    optima = tuple(point.x for point in details.points)
    details = replace(details, convex=True, optima=optima, complete=convex.strict or details.listed)
    certificate = ConvexOptimum(best.x, best.multipliers, L.way)
    return optimum(L, best.x, best.multipliers, (convex, *trials), certificate, details)


def _compared(details: KktDetails) -> Solution:
    L = details.lagrangian
    if any(trial.outcome == "unsolved" for trial in details.trials):
        raise InputError(
            "this problem has no exact worked solution: for some active set, the KKT equations "
            "have infinitely many solutions, or one beyond simple radicals; change a coefficient"
        )
    if (exists := existence(L)) is None:
        raise InputError(
            "this program has no KKT point, and neither a coercive objective nor a bounded "
            "feasible set proves that it has an optimum: it may be unbounded; add bounds"
        )
    irregular = irregular_points(L)
    known: dict[Values, Values | None] = {point.x: point.multipliers for point in details.points}
    known |= {point.x: None for point in irregular if point.x not in known}
    if not known:
        raise InputError("no point satisfies all the constraints; check their signs and sides")
    optima = best_points(L, list(known))
    complete = all(trial.outcome != "family" or not trial.candidates for trial in details.trials)
    details = replace(details, irregular=irregular, optima=optima, complete=complete)
    steps = (exists, QualificationCheck(irregular), *_shown(details))
    return optimum(L, optima[0], known[optima[0]], steps, best_proof(L, optima[0], known), details)


def best_proof(L: Lagrangian, x: Values, known: Mapping[Values, Values | None]) -> Certificate:
    """A convex Lagrangian proves the optimum alone, without trusting the list of candidates."""
    multipliers = known[x]
    if multipliers is not None and not any(map(is_symbolic, multipliers)):
        fixed = L.polynomial.substitute(dict(zip(L.multipliers, multipliers, strict=True)))
        fixed = -fixed if L.maximises else fixed
        if fixed.degree <= 2 and curvature(fixed, L.names).found.nature in CONVEX:
            return ConvexLagrangian(x, multipliers, L.way)
    return BestCandidate(tuple(known), tuple(known.values()), L.way)


def best_points(L: Lagrangian, points: Sequence[Values]) -> tuple[Values, ...]:
    values = {x: L.at([L.minimised], x)[0] for x in points}
    least = min(values.values(), key=order_key)
    return tuple(x for x, value in values.items() if value == least or not sign(value - least))


def optimum(
    L: Lagrangian,
    x: Values,
    multipliers: Values | None,
    steps: Sequence[object],
    certificate: Certificate,
    details: object,
) -> Solution:
    duals = None if multipliers is None else L.duals(multipliers)
    point = L.program.point(x)
    return Solution(
        "optimal", tuple(steps), certificate, L.value(x), point, duals, multipliers, details
    )


def _affine_part(L: Lagrangian) -> Program:
    rows = tuple(row for row in L.program.constraints if row.lhs.degree <= 1)
    return replace(L.program, objective=Polynomial(), constraints=rows)


def contradiction(L: Lagrangian) -> Solution | None:
    """The solution `infeasible`, if the affine constraints alone have no common point."""
    found = solve_lp(_affine_part(L)).certificate
    if not isinstance(found, Infeasible):
        return None
    given = iter(found.y)
    y = tuple(next(given) if row.lhs.degree <= 1 else ZERO for row in L.program.constraints)
    weights = [-w if r == ">=" else w for w, r in zip(y, L.program.relations, strict=True)]
    total = sum((w * row.function for w, row in zip(weights, L.rows, strict=False)), Polynomial())
    # The sign constraints take up whatever is left of each variable.
    for row in L.rows[len(weights) :]:
        weights.append(abs(total.coefficients(row.function.variables)[0]))
    whole = primitive(weights)
    step = ContradictoryRows(whole, dot(whole, (row.function.constant for row in L.rows)))
    return Solution("infeasible", (step,), Infeasible(y), details=KktDetails(L))


def curved_contradiction(L: Lagrangian) -> Solution | None:
    """The solution `infeasible`, if one convex quadratic constraint fails on all the affine ones.

    The multipliers of its least value there are the weights of a sum that is positive everywhere.
    """
    for row, s in product(L.rows, (1, -1)):
        g = s * row.function
        if g.degree != 2 or (s < 0 and not row.equality):
            continue
        if (curved := curvature(g, L.names)).found.nature not in CONVEX:
            continue
        found = solve_kkt(replace(_affine_part(L), sense="min", objective=g))
        if found.x is None or found.multipliers is None or not found.value or found.value < 0:
            continue
        given = iter(found.multipliers)
        weights = tuple(
            next(given) if other.function.degree <= 1 else Fraction(s * (other is row))
            for other in L.rows
        )
        total = sum((w * r.function for w, r in zip(weights, L.rows, strict=True)), Polynomial())
        x = tuple(found.x.values())
        step = PositiveCombination(weights, total, curved, x, found.value)
        proof = ConvexContradiction(weights, x)
        return Solution("infeasible", (step,), proof, details=KktDetails(L))
    return None


def _endless(L: Lagrangian, convex: ConvexProgram) -> Solution:
    """A feasible convex program with no KKT point has a direction d with Qd = 0 and c·d < 0."""
    names, region = L.names, _affine_part(L)
    slope = Polynomial.linear(L.minimised.coefficients(names), names)
    flat = (Polynomial.linear(row, names) for row in convex.curvatures[0].hessian)
    rows = (
        *(replace(row, rhs=ZERO) for row in region.constraints),
        *(Constraint(row, "=", ZERO) for row in flat),
        Constraint(slope, "=", -ONE),
    )
    start, direction = solve_lp(region).x, solve_lp(replace(region, constraints=rows)).x
    assert start is not None and direction is not None, "the theorem of Frank and Wolfe"
    step = descent_ray(L, tuple(start.values()), primitive(tuple(direction.values())))
    return Solution("unbounded", (step,), EndlessDescent(step.x, step.ray), details=KktDetails(L))


def descent_ray(L: Lagrangian, x: Vector, ray: Vector) -> DescentRay:
    return DescentRay(x, ray, L.program.objective.along(L.names, x, ray, "t"))
