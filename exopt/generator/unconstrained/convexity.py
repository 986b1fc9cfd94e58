"""Convexity of a quadratic, whose Hessian is built as a signed sum of squares."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from exopt.core.exercise import Settings, Solution
from exopt.core.numbers import Matrix, is_small, matrix
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import indexed
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.generator.unconstrained.convexity_questions import pose
from exopt.generator.unconstrained.functions import misfit_of, quadratic, unconstrained
from exopt.solvers.certificates.inertia import MinorsAlongParameter, SumOfSquares
from exopt.solvers.convexity import HessianSignStep, read_quadratic, study_convexity
from exopt.solvers.real_roots import coefficients, split_rational

CASES = ("definite", "semi-definite", "indefinite", "parameter")
PARAMETER = "a"


def signature(settings: Settings) -> Mapping[str, Any]:
    level = settings.level
    if settings.case == "parameter":
        return {"variables": 3 if level == 3 else 2, "degree_in_parameter": min(level, 2)}
    return {"variables": 2 if level == 1 else 3, "cross_terms": level, "largest": 20}


def draw(rng: Random, settings: Settings) -> Problem | None:
    size = signature(settings)["variables"]
    names, case = indexed("x", size), settings.case
    weights = [rng.choice([2, 2, 4, 6]) for _ in names]
    if case == "indefinite":
        weights[-1] *= -1
    elif case != "definite":
        weights[-1] = 0
    # Three functions in five curve upwards, so that no verdict is a safe guess.
    side = 1 if case == "parameter" or rng.integer(1, 5) <= 3 else -1
    H = _from_squares(rng, [side * weight for weight in weights], settings.level)
    if not is_small([entry for row in H for entry in row], 1, 20):
        return None
    f = quadratic(H, [0] * size) + Polynomial.linear(rng.integers(-5, 5, size), names)
    if case != "parameter":
        return unconstrained(f, names, settings, {})
    # H is singular and positive where the parameter equals the coefficient that it replaces.
    i, j = (rng.integer(0, 1),) * 2 if settings.level == 1 else sorted(rng.sample(range(size), 2))
    product = Polynomial.variable(names[i]) * Polynomial.variable(names[j])
    (monomial,) = product.terms
    coefficient = rng.choice([1, 1, 2]) * Polynomial.variable(PARAMETER) + rng.integer(-3, 3)
    f += (coefficient - f.terms.get(monomial, 0)) * product
    return unconstrained(f, (*names, PARAMETER), settings, {"parameter": PARAMETER})


def _from_squares(rng: Random, weights: Sequence[int], level: int) -> Matrix:
    """Σ w ℓℓᵀ over triangular forms ℓ, so that the weights have the eigenvalues' signs."""
    size = len(weights)
    slopes = [Fraction(n, 2) for n in (-6, -4, -3, -2, -2, -1, 1, 2, 2, 3, 4, 6)]
    forms = [
        [rng.choice(slopes) if j > i else Fraction(i == j) for j in range(size)]
        for i in range(size)
    ]
    if size == 3 and level == 2:
        forms[0][2] = Fraction(0)
    order = rng.shuffled(range(size)) if size == 2 else range(size)
    pairs = list(zip(weights, forms, strict=True))
    return matrix([[sum(w * f[i] * f[j] for w, f in pairs) for j in order] for i in order])


def solve(problem: Problem, settings: Settings) -> Solution:
    step, objective = study_convexity(problem), read_quadratic(problem)[0]
    if isinstance(step, HessianSignStep):
        return Solution(step.shape, (step,), SumOfSquares(step.sign.squares), details=objective)
    certificate = MinorsAlongParameter(step.roots, step.definite, step.convex)
    return Solution("parametric", (step,), certificate, details=objective)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    (step,), wanted = solution.steps, signature(settings)
    H = step.hessian
    if isinstance(step, HessianSignStep):
        crossed = sum(bool(H[i][j]) for i, j in combinations(range(len(H)), 2))
        # The diagonal alone must not show that H is indefinite.
        one_signed = all(H[i][i] * H[0][0] > 0 for i in range(len(H)))
        whole = all(H[i][i] % 2 == 0 for i in range(len(H)))
        small = is_small(step.sign.minors, 1, 200) and is_small(step.witness or (), 1, 6)
        return crossed == wanted["cross_terms"] and one_signed and whole and small
    determinant = step.leading[-1]
    if determinant.degree != wanted["degree_in_parameter"] or step.definite is None:
        return False
    roots, rest = split_rational(coefficients(determinant))
    whole = is_small(solution.details.f.terms.values(), 1, 20)
    return whole and len(rest) == 1 and is_small([root for root, _ in roots], 4, 30)


FAMILY = Family(
    id="convexity",
    title="Definiteness, convexity and coercivity",
    cases=CASES,
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=signature,
    misfit=misfit_of(read_quadratic),
    mixed=CASES[:3],
)
