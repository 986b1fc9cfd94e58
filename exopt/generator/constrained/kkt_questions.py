"""The questions of `kkt`: a line for each solution of each active set, then the optimum."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from exopt.core.checks import (
    NOTHING_FOLLOWS,
    Facts,
    Follows,
    Process,
    Recognised,
    Replayed,
    Rule,
    Trail,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import ChoiceKind, Field, SetKind, StepsKind, VectorKind
from exopt.core.polynomial import Polynomial
from exopt.generator.constrained import questions as ask
from exopt.generator.constrained.questions import filled, followed
from exopt.solvers.active_sets import KktCandidate, irregular_points, try_active_set
from exopt.solvers.kkt import KktDetails, best_points
from exopt.solvers.kkt_point import multipliers_at
from exopt.solvers.lagrangian import Lagrangian, Values
from exopt.solvers.real_roots import sign

VERDICTS = ("retained", "infeasible", "wrong-sign", "no-solution")


@lru_cache(maxsize=64)
def own_candidates(
    L: Lagrangian, active: tuple[int, ...], equations: tuple[Polynomial, ...]
) -> tuple[KktCandidate, ...]:
    """The solutions of an active set under a student's own derivatives."""
    trial = followed(try_active_set)(L, active, equations)
    if trial.outcome != "listed":
        raise ValueError("the student's system has no list of solutions")
    return tuple(trial.candidates)


@dataclass(frozen=True)
class CaseRules:
    details: KktDetails

    @property
    def L(self) -> Lagrangian:
        return self.details.lagrangian

    def lines(self) -> tuple[dict[str, Any], ...]:
        return tuple(
            {
                "active": ask.subset_of(self.L, trial.active),
                "x": c and c.x,
                "multipliers": c and c.multipliers,
                "verdict": _verdicts(c.violated, c.wrong_signs)[0] if c else "no-solution",
            }
            for trial in self.details.trials
            for c in trial.candidates or (None,)
        )

    def remaining(self, earlier: Sequence[Work]) -> list[frozenset[str]]:
        due = Counter(line["active"] for line in self.lines())
        return list(due - Counter(line.get("active") or frozenset() for line in earlier))

    def solutions(self, trail: Trail) -> list[KktCandidate | None]:
        """Those of the student's set that no earlier line gave; None stands for no solution."""
        active = ask.rows_of(self.L, trail.current["active"])
        true = next(trial.candidates for trial in self.details.trials if trial.active == active)
        found: list[KktCandidate | None] = [*true] or [None]
        with suppress(*NOTHING_FOLLOWS):
            equations = ask.polynomials(trail.answers["stationarity"], self.L.polynomial.degree)
            if equations != self.L.equations:
                found += own_candidates(self.L, active, equations)
        same = (line for line in trail.earlier if ask.rows_of(self.L, line.get("active")) == active)
        given = [(line.get("x"), line.get("multipliers")) for line in same]
        return [c for c in found if c is None or (c.x, c.multipliers) not in given]

    def multipliers(self, trail: Trail) -> list[Values | None]:
        x, solutions = trail.current["x"], self.solutions(trail)
        if matching := [c.multipliers if c else None for c in solutions if (c and c.x) == x]:
            return matching
        found = [c.multipliers if c else None for c in solutions]
        with suppress(*NOTHING_FOLLOWS):
            rows = sorted((*ask.rows_of(self.L, trail.current["active"]), *self.L.equalities))
            if rows and (
                own := multipliers_at(self.L, ask.rationals(x), tuple(rows), self.L.gradient(x))
            ):
                found.append(own)
        return found

    def faults(self, trail: Trail) -> tuple[list[int], tuple[int, ...]]:
        """The inequalities outside the set that the student's point breaks, and the wrong signs."""
        active = ask.rows_of(self.L, trail.current["active"])
        broken = self.L.violated(filled(trail.current["x"]))
        outside = [i for i in broken if i in self.L.inequalities and i not in active]
        multipliers = trail.current["multipliers"]
        return outside, self.L.wrong_signs(filled(multipliers)) if multipliers else ()

    def verdicts(self, trail: Trail) -> list[str]:
        if trail.current["x"] is None:
            return ["no-solution"] if None in self.solutions(trail) else []
        return _verdicts(*self.faults(trail))

    def rules(self) -> dict[str, Rule]:
        in_multipliers = (
            Replayed(
                "multiplier-sign", followed(lambda t: ask.opposite(filled(self.multipliers(t)[0])))
            ),
            Recognised("inactive-multiplier", followed(self._inactive_multiplier)),
        )
        in_verdict = (
            Recognised("feasibility-not-checked", followed(self._kept_infeasible)),
            Recognised("negative-multiplier-kept", followed(self._kept_negative)),
        )
        return {
            "active": Rule(lambda trail: self.remaining(trail.earlier)),
            "x": Rule(lambda trail: [c and c.x for c in self.solutions(trail)]),
            "multipliers": Rule(followed(self.multipliers), mistakes=in_multipliers),
            "verdict": Rule(followed(self.verdicts), mistakes=in_verdict),
        }

    def _inactive_multiplier(self, trail: Trail, given: Any) -> Facts:
        active = ask.rows_of(self.L, trail.current["active"])
        rows = [i for i in self.L.inequalities if i not in active and sign(filled(given)[i])]
        return {"row": rows[0]} if rows else None

    def _kept_infeasible(self, trail: Trail, given: Any) -> Facts:
        x, (broken, _) = trail.current["x"], self.faults(trail)
        if given != "retained" or not broken:
            return None
        return {"x": x, "row": broken[0], "level": self.L.levels(x)[broken[0]]}

    def _kept_negative(self, trail: Trail, given: Any) -> Facts:
        line, (_, wrong) = trail.current, self.faults(trail)
        if given != "retained" or not wrong:
            return None
        return {"x": line["x"], "row": wrong[0], "multiplier": line["multipliers"][wrong[0]]}


def _verdicts(violated: Sequence[int], wrong_signs: Sequence[int]) -> list[str]:
    """Either reason is enough to reject a point that has both faults."""
    faults = {"infeasible": violated, "wrong-sign": wrong_signs}
    return [name for name, rows in faults.items() if rows] or ["retained"]


def pose_search(solution: Solution, settings: Settings) -> list[Question]:
    details: KktDetails = solution.details
    L = details.lagrangian
    if solution.status != "optimal":
        return ask.weighted([ask.stationarity_question(L, 40), ask.status_question(solution, 60)])
    irregular = None
    if details.irregular or "unqualified" in settings.cases:
        points = tuple(point.x for point in irregular_points(L))
        irregular = Question("irregular", SetKind(VectorKind(L.names)), points, 25)
    from_line = Follows(("cases", "x"), lambda work: _line_of(work)["multipliers"])
    # Without qualification most systems have no solution and the optimum has no multipliers.
    # The whole class gives those same answers, so they must weigh little.
    derivatives, cases, point, weight = (25, 15, 20, 5) if irregular else (15, 45, 15, 15)
    return ask.weighted(
        [
            ask.stationarity_question(L, derivatives),
            _cases_question(details, cases) if details.listed and L.inequalities else None,
            irregular,
            _point_question(details, point),
            ask.multipliers_question(L, solution, weight, from_line, optima=details.optima),
            ask.value_question(L, solution, 10),
        ]
    )


def _cases_question(details: KktDetails, points: int) -> Question:
    L, rules = details.lagrangian, CaseRules(details)
    fields = (
        Field("active", ask.subset_kind(L), chosen=True),
        Field("x", VectorKind(L.names), chosen=any(len(t.candidates) > 1 for t in details.trials)),
        Field("multipliers", VectorKind(L.multipliers)),
        Field("verdict", ChoiceKind(VERDICTS)),
    )
    check = Process(rules.rules(), lambda lines: not rules.remaining(lines))
    return Question("cases", StepsKind(fields), rules.lines(), points, check)


def _retained(work: Work) -> list[Work]:
    return [line for line in work["cases"] if line.get("verdict") == "retained" and line.get("x")]


def _line_of(work: Work) -> Work:
    lines = [line for line in _retained(work) if line["x"] == work["x"]]
    filled(lines[0]["multipliers"])
    return lines[0]


def _point_question(details: KktDetails, points: int) -> Question:
    L = details.lagrangian

    def best(work: Work, *more: Values) -> Values:
        return best_points(
            L, [*(filled(line["x"]) for line in _retained(work)), *map(filled, more)]
        )[0]

    follows = (
        Follows(("cases",), followed(best))
        if not details.irregular
        else Follows(("cases", "irregular"), followed(lambda w: best(w, *w["irregular"] or ())))
    )
    rejected = {c.x: c for trial in details.trials for c in trial.candidates}

    def infeasible(work: Work, x: Any) -> Facts:
        return ask.infeasible_point(L, x) if x in rejected else None

    def negative(work: Work, x: Any) -> Facts:
        row = rejected[x].wrong_signs[0]
        return {"x": x, "row": row, "multiplier": rejected[x].multipliers[row]}

    def not_best(work: Work, x: Any) -> Facts:
        return {"value": rejected[x].value} if rejected[x].retained else None

    mistakes = (
        Recognised("feasibility-not-checked", infeasible),
        Recognised("negative-multiplier-kept", negative),
        Recognised("candidates-not-compared", not_best),
    )
    check = ask.optimum_check(L, details.optima, details.complete)
    return Question(
        "x", VectorKind(L.names), details.optima[0], points, check, (follows,), mistakes
    )
