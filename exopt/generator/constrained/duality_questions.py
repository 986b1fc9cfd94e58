"""The questions of `lagrangian-duality`, each following from the student's own dual function."""

from collections.abc import Sequence
from fractions import Fraction

from exopt.core.checks import Check, Equal, Follows, Recognised, Satisfies, Work, predictable
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, ExpressionKind, NumberKind, VectorKind
from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.problem import Problem
from exopt.core.program import Program, Sign, indexed
from exopt.generator.constrained import questions as ask
from exopt.generator.constrained.questions import polynomials, rationals
from exopt.solvers.lagrangian import Lagrangian, convexity
from exopt.solvers.lagrangian_dual import (
    DualityDetails,
    FiniteDualFunction,
    QuadraticDualFunction,
    dual_maximisers,
    envelope,
)
from exopt.solvers.lemke import kkt_point


def pose(problem: Problem, solution: Solution, settings: Settings) -> Sequence[Question]:
    if solution.status != "optimal":
        L = solution.details.lagrangian
        return ask.weighted([ask.stationarity_question(L, 40), ask.status_question(solution, 60)])
    step = solution.steps[0]
    if isinstance(step, FiniteDualFunction):
        return ask.weighted(_on_a_finite_set(solution.details, step))
    return ask.weighted(_on_the_whole_space(solution, step))


def _maximiser(L: Lagrangian, theta: Polynomial) -> Vector:
    """That of a student's own dual function, provided that it is a concave quadratic."""
    right: Sign = ">=0" if L.way > 0 else "<=0"
    signs: list[Sign] = ["free" if row.equality else right for row in L.rows]
    dual = Lagrangian.of(Program("max", L.multipliers, theta, (), tuple(signs)))
    if theta.degree != 2 or not convexity(dual) or (found := kkt_point(dual)) is None:
        raise ValueError("this function has no maximum to look for")
    return found[0]


def _formula_questions(L: Lagrangian, step: QuadraticDualFunction) -> list[Question]:
    def substituted(work: Work) -> Polynomial:
        return L.polynomial.substitute(L.program.point(polynomials(work["minimiser"], 1)))

    formula, inner, theta = ExpressionKind(L.multipliers), step.minimiser, step.theta
    flips = {name: -Polynomial.variable(name) for name in L.multipliers}
    turned = predictable(inner, {"lagrangian-sign": tuple(p.substitute(flips) for p in inner)})
    bare = L.objective.substitute(L.program.point(inner))
    wrong = {"constraint-term-dropped": bare, "lagrangian-sign": theta.substitute(flips)}
    follows = (Follows(("minimiser",), substituted),)
    return [
        Question("minimiser", VectorKind(L.names, formula), inner, 28, mistakes=turned),
        Question("dual", formula, theta, 32, Equal(), follows, predictable(theta, wrong)),
    ]


def _on_the_whole_space(solution: Solution, step: QuadraticDualFunction) -> list[Question | None]:
    L: Lagrangian = solution.details.lagrangian
    x = ask.point_of(solution)

    def dual(work: Work) -> Polynomial:
        return polynomials([work["dual"]], 2)[0]

    def at_own(functions: Sequence[Polynomial], work: Work) -> Vector:
        return L.at(functions, x, rationals(work["multipliers"]))

    best = Follows(("dual",), lambda work: _maximiser(L, dual(work)))
    bound = Follows(("dual", "multipliers"), lambda work: at_own([dual(work)], work)[0])
    point = Follows(("minimiser", "multipliers"), lambda w: at_own(polynomials(w["minimiser"]), w))
    free = predictable(x, {"free-minimum": tuple(p.constant for p in step.minimiser)})
    return [
        *_formula_questions(L, step),
        ask.multipliers_question(L, solution, 14, best),
        Question("bound", NumberKind(), solution.details.bound, 8, follows=(bound,)),
        Question("x", VectorKind(L.names), x, 8, Equal(), (point,), free),
        ask.value_question(L, solution, 10),
    ]


def _on_a_finite_set(details: DualityDetails, step: FiniteDualFunction) -> list[Question]:
    L, lines = details.lagrangian, tuple(line.line for line in step.lines)

    def own_lines(work: Work) -> tuple[Polynomial, ...]:
        return polynomials(work["lines"], 1)

    def own_bound(work: Work) -> Fraction:
        return envelope(L, own_lines(work), rationals(work["multipliers"])[0])

    def own_gap(work: Work) -> Fraction:
        if (
            gap := L.at([L.minimised], rationals(work["x"]))[0] - rationals([work["bound"]])[0]
        ) < 0:
            raise ValueError("weak duality forbids a negative gap")
        return Fraction(gap)

    turned = tuple(2 * line.constant - line for line in lines)
    kind = VectorKind(indexed("L", len(lines)), ExpressionKind(L.multipliers))
    bound = Follows(("lines", "multipliers"), own_bound)
    saddle = Follows(("gap",), lambda work: "no" if work["gap"] else "yes")
    assumed = predictable(details.bound, {"strong-duality-assumed": details.primal})
    return [
        Question(
            "lines", kind, lines, 42, mistakes=predictable(lines, {"lagrangian-sign": turned})
        ),
        _finite_multiplier(L, step),
        Question("bound", NumberKind(), details.bound, 10, follows=(bound,), mistakes=assumed),
        _finite_optimum(details, step),
        Question("gap", NumberKind(), details.gap, 8, follows=(Follows(("x", "bound"), own_gap),)),
        Question(
            "saddle",
            ChoiceKind(("yes", "no")),
            "no" if details.gap else "yes",
            4,
            follows=(saddle,),
        ),
    ]


def _finite_multiplier(L: Lagrangian, step: FiniteDualFunction) -> Question:
    lines = [line.line for line in step.lines]

    def is_best(given: Vector) -> bool:
        return not L.wrong_signs(rationals(given)) and envelope(L, lines, given[0]) == step.bound

    flat = any(not step.lines[piece.index].level for piece in step.pieces)
    others = tuple((at,) for at in dual_maximisers(L, lines)[1:])
    check: Check = Satisfies(is_best, others) if flat else Equal()
    own = Follows(("lines",), lambda w: tuple(dual_maximisers(L, polynomials(w["lines"], 1))[:1]))
    answer = (step.multiplier,)
    mistakes = predictable(answer, {"multiplier-sign": ask.opposite(answer)})
    return Question("multipliers", VectorKind(L.multipliers), answer, 12, check, (own,), mistakes)


def _finite_optimum(details: DualityDetails, step: FiniteDualFunction) -> Question:
    L, optima = details.lagrangian, details.optima
    outside = {line.x for line in step.lines if not line.feasible}
    check: Check = Satisfies(optima.__contains__, optima[1:], True) if optima[1:] else Equal()
    broken = Recognised(
        "feasibility-not-checked", lambda _, x: ask.infeasible_point(L, x) if x in outside else None
    )
    return Question("x", VectorKind(L.names), optima[0], 24, check, mistakes=(broken,))
