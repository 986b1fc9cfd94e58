"""Lagrange multipliers: the candidates under equalities, their nature, and the optimum."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from exopt.core.checks import Facts, Follows, Predictable, Recognised, Work, predictable
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, Field, NumberKind, RecordKind, SetKind, VectorKind
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.generator.constrained import planting as plant
from exopt.generator.constrained import questions as ask
from exopt.generator.constrained.kkt_questions import own_candidates
from exopt.generator.constrained.questions import filled, followed
from exopt.generator.family import Family
from exopt.generator.seeding import Random
from exopt.solvers.active_sets import candidate
from exopt.solvers.kkt import best_points
from exopt.solvers.lagrange import NATURES, LagrangeDetails, second_order, solve_lagrange
from exopt.solvers.lagrangian import Lagrangian, Values, continuous_misfit

MOST_VARIABLES = 5
MOST_FOLLOWED = 12  # candidates of a student's own


@dataclass(frozen=True)
class Shape:
    variables: int
    equalities: int
    candidates: int
    objective: str
    denominator: int


SHAPES = {
    "linear": (
        Shape(2, 1, 1, "separable", 1),
        Shape(3, 1, 1, "cross term", 1),
        Shape(3, 2, 1, "cross term", 1),
    ),
    "quadratic": (
        Shape(2, 1, 2, "linear, on a circle", 2),
        Shape(2, 1, 2, "linear, on an ellipse", 4),
        Shape(2, 1, 4, "quadratic, on an ellipse", 6),
    ),
}


def _shape(settings: Settings) -> Shape:
    return SHAPES[settings.case or "linear"][settings.level - 1]


def draw(rng: Random, settings: Settings) -> Problem | None:
    if settings.case == "quadratic":
        f, h = (
            _four_candidates(rng) if settings.level == 3 else _two_candidates(rng, settings.level)
        )
        return Problem(plant.posed(settings, f, [plant.constraint(h, "=")]))
    shape = _shape(settings)
    n, A = shape.variables, plant.normals(rng, shape.variables, shape.equalities, 3)
    if A is None or not all(map(any, zip(*A, strict=True))):
        return None
    x, prices = rng.integers(-3, 4, n), [rng.nonzero(-4, 4) for _ in A]
    f = plant.quadratic(plant.hessian(rng, n, n > 2), x, plant.combined(prices, A))
    rows = (plant.constraint(plant.through(a, x), "=") for a in A)
    return Problem(plant.posed(settings, f, rows, n))


def _two_candidates(rng: Random, level: int) -> tuple[Polynomial, Polynomial]:
    """A linear function whose gradient is the normal at an integer point of the curve."""
    weights = [1, 1] if level == 1 else rng.sample((1, 2, 3, 4), 2)
    centre = rng.integers(-2, 2, 2)
    offset = [rng.nonzero(-3, 3), rng.nonzero(-2, 2)]
    normal = [w * a for w, a in zip(weights, offset, strict=True)]
    h = plant.squared_distance(centre, weights) - plant.inner(normal, offset)
    return rng.integer(1, 2 if level == 2 else 3) * plant.affine(normal), h


def _four_candidates(rng: Random) -> tuple[Polynomial, Polynomial]:
    """au² + bv² + cu on u² + kv² = r²: two candidates with v = 0, and two with u = u₀."""
    u, v = rng.shuffled(map(Polynomial.variable, ("x1", "x2")))
    k, radius, u0 = rng.choice(((1, 5, 3), (1, 5, 4), (3, 2, 1), (2, 3, 1), (5, 3, 2), (3, 4, 2)))
    a, price = rng.nonzero(-3, 4), rng.nonzero(-3, 3)
    c = -2 * (a - price) * u0 * rng.nonzero(-1, 1)
    return a * u**2 + price * k * v**2 + (c or 1) * u, u**2 + k * v**2 - radius**2


def solve(problem: Problem, settings: Settings) -> Solution:
    return solve_lagrange(problem.need_program(), settings.notation.lagrangian)


def suits(problem: Problem, solution: Solution, settings: Settings) -> bool:
    shape, tests = _shape(settings), solution.details.tests
    numbers = (v for test in tests for v in (*test.point.x, *test.point.multipliers))
    return (
        solution.status == "optimal"
        and len(tests) == shape.candidates
        and all(test.nature != "inconclusive" and all(test.point.multipliers) for test in tests)
        and plant.all_small(numbers, shape.denominator, 30)
        and plant.all_small(problem.need_program().objective.terms.values(), 1, 20)
    )


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    details: LagrangeDetails = solution.details
    L = details.lagrangian
    questions = [ask.stationarity_question(L, 20)]
    if details.system is not None:
        questions.append(_candidates_question(details))
    if details.tests:
        questions.append(_natures_question(details))
    if solution.status == "optimal":
        questions += [_point_question(details), ask.value_question(L, solution, 8)]
    elif solution.status != "undecided":
        questions.append(ask.status_question(solution, 20))
    return ask.weighted(questions)


def _candidates_question(details: LagrangeDetails) -> Question:
    L, size = details.lagrangian, len(details.lagrangian.names)
    answer = tuple((*test.point.x, *test.point.multipliers) for test in details.tests)

    def solved(work: Work) -> tuple[Values, ...]:
        found = own_candidates(L, (), ask.polynomials(work["stationarity"], L.polynomial.degree))
        if not found:
            raise ValueError("an error that leaves no candidate leaves no work")
        return tuple((*c.x, *c.multipliers) for c in found)

    def missed(work: Work, given: Any) -> Facts:
        fewer = given and set(given) < set(answer)
        return {"missed": [p for p in answer if p not in given]} if fewer else None

    def off_the_curve(work: Work, given: Any) -> Facts:
        stationary = (
            p for p in map(filled, given or ()) if not any(L.at(L.equations, p[:size], p[size:]))
        )
        return next(filter(None, (ask.infeasible_point(L, p[:size]) for p in stationary)), None)

    turned = tuple((*p[:size], *ask.opposite(p[size:])) for p in answer)
    mistakes = (
        *(predictable(answer, {"multiplier-sign": turned}) if set(turned) != set(answer) else ()),
        Recognised("candidate-missed", missed),
        Recognised("feasibility-not-checked", followed(off_the_curve)),
    )
    kind, follows = (
        SetKind(VectorKind((*L.names, *L.multipliers))),
        Follows(("stationarity",), solved),
    )
    return Question("candidates", kind, answer, 36, follows=(follows,), mistakes=mistakes)


def _own_points(L: Lagrangian, work: Work) -> list[tuple[Values, Values]]:
    given, size = [filled(p) for p in work["candidates"] or ()], len(L.names)
    if not 0 < len(given) <= MOST_FOLLOWED:
        raise ValueError("no sensible list of candidates")
    return [(p[:size], p[size:]) for p in given]


def _natures_question(details: LagrangeDetails) -> Question:
    L = details.lagrangian
    natures = [details.nature(test) for test in details.tests]
    # An unsettled nature is not asked: whoever settles it by another argument would be right too.
    settled = "inconclusive" not in natures
    fields = (
        Field("x", VectorKind(L.names)),
        Field("value", NumberKind()),
        *([Field("nature", ChoiceKind(NATURES))] if settled else []),
    )

    def record(x: Values, nature: str) -> dict[str, Any]:
        return {"x": x, "value": L.value(x), **({"nature": nature} if settled else {})}

    def from_candidates(work: Work) -> tuple[dict[str, Any], ...]:
        tests = (second_order(L, candidate(L, *point)) for point in _own_points(L, work))
        return tuple(record(test.point.x, details.nature(test)) for test in tests)

    points = [test.point.x for test in details.tests]
    answer = tuple(map(record, points, natures))
    other = {"minimum": "maximum", "maximum": "minimum"}
    swapped = tuple(record(x, other.get(n, n)) for x, n in zip(points, natures, strict=True))
    mistakes = (Predictable("natures-swapped", swapped),) if swapped != answer else ()
    follows = (Follows(("candidates",), followed(from_candidates)),)
    return Question(
        "natures", SetKind(RecordKind(fields)), answer, 26, follows=follows, mistakes=mistakes
    )


def _point_question(details: LagrangeDetails) -> Question:
    L = details.lagrangian
    values = {test.point.x: test.point.value for test in details.tests}
    best = followed(lambda work: best_points(L, [x for x, _ in _own_points(L, work)])[0])
    mistakes = (Recognised("candidates-not-compared", lambda _, x: {"value": values[x]}),)
    check, follows = ask.optimum_check(L, details.optima, True), (Follows(("candidates",), best),)
    return Question("x", VectorKind(L.names), details.optima[0], 10, check, follows, mistakes)


def misfit(problem: Problem) -> str | None:
    if reason := continuous_misfit(problem.program):
        return reason
    L = Lagrangian.of(problem.need_program())
    if L.inequalities:
        return "it has inequalities or signs; use 'kkt'"
    if not 0 < len(L.rows) < len(L.names):
        return "it needs at least one equality, and fewer equalities than variables"
    return f"it has over {MOST_VARIABLES} variables" if len(L.names) > MOST_VARIABLES else None


FAMILY = Family(
    id="lagrange",
    title="Lagrange multipliers",
    cases=tuple(SHAPES),
    draw=draw,
    solve=solve,
    suits=suits,
    pose=pose,
    signature=lambda settings: asdict(_shape(settings)),
    misfit=misfit,
    options={"sense": plant.SENSE},
)
