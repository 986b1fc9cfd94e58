"""The questions of `kkt` on a given point, each following from the student's previous answers."""

from typing import Any

from exopt.core.checks import Check, Equal, Facts, Follows, Recognised, Satisfies, Work, predictable
from exopt.core.exercise import Question, Solution
from exopt.core.kinds import ChoiceKind, VectorKind
from exopt.core.numbers import Vector
from exopt.generator.constrained import questions as ask
from exopt.generator.constrained.questions import rationals
from exopt.solvers.kkt_point import VERDICTS, KktPointTest, multipliers_at, verdict_on
from exopt.solvers.lagrangian import Lagrangian


def pose_point(solution: Solution) -> list[Question]:
    L: Lagrangian = solution.details.lagrangian
    test: KktPointTest = solution.steps[0]
    turned = predictable(test.gradient, {"maximum-not-negated": ask.opposite(test.gradient)})
    gradient = Question(
        "gradient", VectorKind(L.names), test.gradient, 22, mistakes=turned * L.negated
    )
    return ask.weighted(
        [
            _levels_question(L, test),
            _active_question(L, test) if L.inequalities else None,
            gradient,
            _multipliers_question(L, test),
            _verdict_question(L, test),
        ]
    )


def _levels_question(L: Lagrangian, test: KktPointTest) -> Question:
    given = L.program.rows_and_signs()
    pairs = zip(given, test.levels, strict=True)
    unturned = tuple(-level if row.relation == ">=" else level for row, level in pairs)
    mistakes = predictable(test.levels, {"row-not-reversed": unturned})
    kind = VectorKind(tuple(row.name for row in L.rows))
    return Question("constraints", kind, test.levels, 20, mistakes=mistakes)


def _active_question(L: Lagrangian, test: KktPointTest) -> Question:
    def zeros(work: Work) -> frozenset[str]:
        return ask.subset_of(L, (i for i, v in enumerate(rationals(work["constraints"])) if not v))

    follows = (Follows(("constraints",), zeros),)
    return Question("active", ask.subset_kind(L), ask.subset_of(L, test.active), 8, follows=follows)


def _multipliers_question(L: Lagrangian, test: KktPointTest) -> Question:
    def solved(work: Work) -> Vector:
        named = ask.rows_of(L, work["active"]) if "active" in work else test.active
        rows = tuple(sorted({*named, *L.equalities}))
        return rationals(multipliers_at(L, test.x, rows, rationals(work["gradient"])))

    def fits(given: Any) -> bool:
        idle = (value for i, value in enumerate(rationals(given)) if i not in test.active)
        if any(idle) or any(L.at(L.equations, test.x, given)):
            return False
        return verdict_on(L, given) == verdict_on(L, test.multipliers)

    check: Check = Equal() if test.independent or test.multipliers is None else Satisfies(fits)
    follows = (Follows(("active", "gradient"), solved), Follows(("gradient",), solved))
    mistakes = ask.multiplier_mistakes(L, test.x, test.multipliers)[:-1]
    kind = VectorKind(L.multipliers)
    return Question("multipliers", kind, test.multipliers, 38, check, follows, mistakes)


def _verdict_question(L: Lagrangian, test: KktPointTest) -> Question:
    def concluded(work: Work) -> str:
        if test.verdict == "infeasible":
            raise ValueError("multipliers say nothing of an infeasible point")
        return verdict_on(L, rationals(work["multipliers"]))

    def infeasible(work: Work, given: str) -> Facts:
        return ask.infeasible_point(L, test.x)

    def negative(work: Work, given: str) -> Facts:
        multipliers = rationals(work.get("multipliers", test.multipliers))
        row = L.wrong_signs(multipliers)[0]
        facts = {"x": test.x, "row": row, "multiplier": multipliers[row]}
        return facts if given == "satisfied" else None

    mistakes = (
        Recognised("feasibility-not-checked", infeasible),
        Recognised("negative-multiplier-kept", negative),
    )
    follows = (Follows(("multipliers",), concluded),)
    return Question("verdict", ChoiceKind(VERDICTS), test.verdict, 12, Equal(), follows, mistakes)
