"""The Lagrangian dual of a program: maximise the concave function θ(λ) = min L(x, λ) over x in X.

Either X is the whole space and the objective a definite quadratic, so that θ is quadratic; or X
is finite, and θ is the least of finitely many affine functions. A maximum is first turned into a
minimum. Source: Bazaraa, Sherali and Shetty, Nonlinear Programming, chapter 6.

>>> from exopt.core.problem_text import parse_problem
>>> str(quadratic_dual(parse_problem("min x^2\\nx >= 2").need_program()).steps[0].theta)
'-(1/4)lambda^2 + 2lambda'
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise

from exopt.core.errors import InputError
from exopt.core.exercise import Solution
from exopt.core.numbers import ONE, ZERO, Matrix, Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import Program
from exopt.solvers.certificates.lagrangian_dual import FiniteDualOptimum, QuadraticDualOptimum
from exopt.solvers.kkt import contradiction, optimum
from exopt.solvers.lagrangian import Curvature, Lagrangian, curvature
from exopt.solvers.lemke import kkt_point
from exopt.solvers.stationary_system import solved_for


@dataclass(frozen=True)
class QuadraticDualFunction:
    curvature: Curvature
    minimiser: tuple[Polynomial, ...]
    theta: Polynomial


@dataclass(frozen=True)
class QuadraticDualMaximum:
    partials: tuple[Polynomial, ...]
    multipliers: Vector
    slopes: Vector  # the partial derivatives there
    bound: Fraction


@dataclass(frozen=True)
class DualLine:
    """L(x, λ) at one point of X; `value` is that of the minimised function."""

    x: Vector
    value: Fraction
    level: Fraction
    line: Polynomial
    feasible: bool


@dataclass(frozen=True)
class DualPiece:
    """θ follows this line from `start` to `end`, of which None is infinite."""

    index: int
    start: Fraction | None
    end: Fraction | None


@dataclass(frozen=True)
class FiniteDualFunction:
    lines: tuple[DualLine, ...]
    pieces: tuple[DualPiece, ...]
    multiplier: Fraction
    bound: Fraction


@dataclass(frozen=True)
class DualityDetails:
    lagrangian: Lagrangian
    primal: Fraction  # the minimum of the minimised function
    bound: Fraction
    optima: tuple[Vector, ...]

    @property
    def gap(self) -> Fraction:
        return self.primal - self.bound


def quadratic_dual(program: Program, convention: str = "plus") -> Solution:
    L = Lagrangian.of(program, convention, minimise=True)
    if (found := kkt_point(L)) is None:
        refuted = contradiction(L)
        assert refuted is not None, "a definite quadratic is bounded below"
        return refuted
    x, multipliers = found
    minimiser = solved_for(L.equations, L.names)
    assert minimiser is not None, "the Hessian is definite"
    theta = L.polynomial.substitute(program.point(minimiser))
    partials = theta.gradient(L.multipliers)
    *slopes, bound = L.at((*partials, theta), x, multipliers)
    steps = (
        QuadraticDualFunction(curvature(L.minimised, L.names), minimiser, theta),
        QuadraticDualMaximum(partials, multipliers, tuple(slopes), bound),
    )
    proof = QuadraticDualOptimum(x, multipliers, L.way, L.multipliers, minimiser, theta)
    details = DualityDetails(L, L.at([L.minimised], x)[0], bound, (x,))
    return optimum(L, x, multipliers, steps, proof, details)


def finite_dual(program: Program, points: Matrix, convention: str = "plus") -> Solution:
    """The one constraint is dualised; signs and integrality only say which points make up X."""
    bare = replace(program, signs=tuple("free" for _ in program.variables))
    L = Lagrangian.of(bare, convention, minimise=True)
    lines = tuple(_line(L, x) for x in points)
    if not any(line.feasible for line in lines):
        raise InputError("no point of the set satisfies the constraint; add one that does")
    affine = [line.line for line in lines]
    multiplier, bound = dual_maximisers(L, affine)[0], dual_bound(L, affine)
    primal = min(line.value for line in lines if line.feasible)
    optima = tuple(line.x for line in lines if line.feasible and line.value == primal)
    step = FiniteDualFunction(lines, _pieces(L, affine), multiplier, bound)
    proof = FiniteDualOptimum(points, multiplier, L.way, bound, _mixture(L, step))
    solution = optimum(L, optima[0], (multiplier,), (step,), proof, None)
    # With a finite set the optimum jumps with the right-hand side: it has no derivative.
    return replace(solution, duals=None, details=DualityDetails(L, primal, bound, optima))


def _line(L: Lagrangian, x: Vector) -> DualLine:
    line = L.polynomial.substitute(L.program.point(x))
    return DualLine(x, line.constant, L.levels(x)[0], line, not L.violated(x))


def envelope(L: Lagrangian, lines: Sequence[Polynomial], at: Fraction) -> Fraction:
    return min(Fraction(line.at({L.multipliers[0]: at})) for line in lines)


def _crossings(L: Lagrangian, lines: Sequence[Polynomial]) -> list[Fraction]:
    """Zero, and every multiplier of the right sign at which two lines meet."""
    gaps = (p - q for p, q in combinations(lines, 2))
    found = {-gap.constant / gap.coefficients(L.multipliers)[0] for gap in gaps if gap.degree}
    return sorted(at for at in found | {ZERO} if not L.wrong_signs((at,)))


def dual_bound(L: Lagrangian, lines: Sequence[Polynomial]) -> Fraction:
    return max(envelope(L, lines, at) for at in _crossings(L, lines))


def dual_maximisers(L: Lagrangian, lines: Sequence[Polynomial]) -> list[Fraction]:
    bound = dual_bound(L, lines)
    return sorted((at for at in _crossings(L, lines) if envelope(L, lines, at) == bound), key=abs)


def _pieces(L: Lagrangian, lines: Sequence[Polynomial]) -> tuple[DualPiece, ...]:
    cuts, name = _crossings(L, lines), L.multipliers[0]
    ends: list[Fraction | None] = [None, *cuts, None]
    probes = [
        cuts[0] - 1,
        *((a + b) / 2 for a, b in pairwise(cuts)),
        cuts[-1] + 1,
    ]
    pieces: list[DualPiece] = []
    for start, end, at in zip(ends, ends[1:], probes, strict=False):
        if L.wrong_signs((at,)):
            continue
        values = [line.at({name: at}) for line in lines]
        index = values.index(min(values))
        if pieces and pieces[-1].index == index:
            start = pieces.pop().start
        pieces.append(DualPiece(index, start, end))
    return tuple(pieces)


def _mixture(L: Lagrangian, dual: FiniteDualFunction) -> Vector:
    """Weights on the lowest lines whose mean never rises above the bound."""
    at = {L.multipliers[0]: dual.multiplier}
    lowest = [k for k, line in enumerate(dual.lines) if line.line.at(at) == dual.bound]
    levels = {k: dual.lines[k].level for k in lowest}
    low, high = min(lowest, key=levels.__getitem__), max(lowest, key=levels.__getitem__)
    weights = {min(lowest, key=lambda k: abs(levels[k])): ONE}
    if levels[low] < 0 < levels[high]:
        span = levels[high] - levels[low]
        weights = {low: levels[high] / span, high: -levels[low] / span}
    return tuple(weights.get(k, ZERO) for k in range(len(dual.lines)))
