"""Each cut is judged on the tableau that the student's own earlier cuts lead to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exopt.core.checks import Follows, Pivots, Process, Recognised, Replayed, Rule, Trail, Work
from exopt.core.errors import InputError
from exopt.core.exercise import Question, Settings
from exopt.core.kinds import ChoiceKind, ConstraintsKind, Field, NumberKind, StepsKind, VectorKind
from exopt.core.normal_form import normal_rows
from exopt.core.numbers import Vector
from exopt.core.polynomial import Polynomial
from exopt.core.program import REVERSED, Constraint, Program
from exopt.core.tableau import Tableau
from exopt.generator.linear.tableau_questions import reachable, tableaux_question
from exopt.solvers.dual_simplex import (
    allowed_dual_pivots,
    dual_simplex,
    is_dual_final,
    legal_dual_pivots,
    negative_rows,
)
from exopt.solvers.gomory import PRINTED_CUTS, GomoryCut, Relaxation

Cut = tuple[Constraint, ...]
# What each wrong rule takes for the fractional part.
_WRONG_PARTS: Mapping[str, Callable[[Fraction], Fraction]] = {
    "negative-part-unsigned": lambda t: abs(t) % 1,
    "negative-part-truncated": lambda t: t - int(t),
}


def _source_row(state: Relaxation, step: Work) -> int:
    return state.tableau.basis.index(step["source"])


def _without_slack(state: Relaxation, typed: Cut | None) -> Cut | None:
    """A cut written as its new row, an equation with its own slack, is the same inequality."""
    if not typed or len(typed) != 1 or typed[0].relation != "=" or typed[0].lhs.degree != 1:
        return typed
    row, columns = typed[0], state.tableau.columns
    new = [name for name in row.lhs.variables if name not in columns]
    if len(new) != 1:
        return typed
    rest = Polynomial.linear(row.lhs.coefficients(columns), columns)
    return (Constraint(rest, "<=" if row.lhs.coefficients(new)[0] > 0 else ">=", row.rhs),)


def _is_same_plane(state: Relaxation, typed: Cut | None, cut: Constraint) -> bool:
    """A cut may be written in any of the variables: its equations make them all one inequality."""
    typed = _without_slack(state, typed)
    if not typed or len(typed) != 1 or typed[0].relation not in ("<=", ">="):
        return False
    planes = (state.in_own_variables(row) for row in (typed[0], cut))
    return len({normal_rows((plane,)) for plane in planes}) == 1


def _cut_of(state: Relaxation, step: Work) -> Constraint:
    """The student's cut; a right one is scaled as the rule gives it, which fixes its slack."""
    typed = _without_slack(state, step["cut"])
    for row in state.sources():
        if _is_same_plane(state, typed, state.cut(row)):
            return state.cut(row)
    (cut,) = list(typed or [])
    known = set(cut.lhs.variables) <= set(state.tableau.columns)
    if not known or cut.lhs.degree != 1 or cut.relation not in ("<=", ">="):
        raise ValueError("this is no linear inequality in the tableau's variables")
    return Constraint(cut.lhs, cut.relation, Fraction(cut.rhs))


@dataclass(frozen=True)
class CutWork:
    program: Program
    start: Relaxation
    settings: Settings

    def _extended(self, state: Relaxation, step: Work) -> Relaxation:
        return state.with_cut(_cut_of(state, step), self.settings.notation)

    def _optima(self, state: Relaxation, step: Work) -> list[Relaxation]:
        """Every optimal tableau that dual pivots reach after the cut, the corrigé's first."""
        extended = self._extended(state, step)
        try:
            first = dual_simplex(
                extended.tableau, self.program.sense, self.settings.pivot_rule
            ).last
        except InputError as error:
            raise ValueError("the pivots do not end") from error
        ends = {frozenset(t.basis): t for t in reachable(extended.tableau, legal_dual_pivots)}
        tableaux = {frozenset(first.basis): first} | ends
        return [Relaxation(t, extended.rows) for t in tableaux.values() if not negative_rows(t)]

    def _states(self, earlier: Sequence[Work]) -> list[Relaxation]:
        """The tableaux that the student may be at: a degenerate vertex has several."""
        states = [self.start]
        for step in earlier:
            found = self._optima(self._state_for(states, step), step)
            states = [state for state in found if state.x == step["point"]] or found[:1]
        return states

    def _state_for(self, states: Sequence[Relaxation], step: Work) -> Relaxation:
        based = [state for state in states if step["source"] in state.tableau.basis]
        cuts = ((state, state.cut(_source_row(state, step))) for state in based)
        fitting = (state for state, cut in cuts if _is_same_plane(state, step.get("cut"), cut))
        return next(fitting, (based or states)[0])

    def _state(self, trail: Trail) -> Relaxation:
        return self._state_for(self._states(trail.earlier), trail.current)

    def _sources(self, trail: Trail) -> list[str]:
        rule, states = self.settings.options["source"], self._states(trail.earlier)
        return list({s.tableau.basis[row]: None for s in states for row in s.sources(rule)})

    def _cuts(self, trail: Trail) -> list[Cut]:
        states = (
            s for s in self._states(trail.earlier) if trail.current["source"] in s.tableau.basis
        )
        cuts = (state.cut(_source_row(state, trail.current)) for state in states)
        return [(cut,) for cut in cuts if cut.rhs]

    def _is_cut(self, trail: Trail, typed: Cut) -> bool:
        return any(_is_same_plane(self._state(trail), typed, cut) for (cut,) in self._cuts(trail))

    def _wrong_cut(self, part: Callable[[Fraction], Fraction], trail: Trail) -> Cut:
        state = self._state(trail)
        return (state.cut(_source_row(state, trail.current), part),)

    def _reversed_cut(self, trail: Trail) -> Cut:
        (cut,) = self._cuts(trail)[0]
        return (replace(cut, relation=REVERSED[cut.relation]),)

    def _planes(self, trail: Trail) -> list[Cut]:
        state = self._state(trail)
        return [(state.in_own_variables(_cut_of(state, trail.current)),)]

    def _points(self, trail: Trail) -> list[Vector | None]:
        found = self._optima(self._state(trail), trail.current)
        return list({state.x: None for state in found}) or [None]

    def _values(self, trail: Trail) -> list[Fraction | None]:
        x = trail.current["point"]
        return [None if x is None else self.program.value(x)]

    def _not_largest(self, trail: Trail, source: str) -> Mapping[str, Any] | None:
        value = self._states(trail.earlier)[0].tableau.basic_solution()[source]
        return {"part": value % 1} if value % 1 else None

    def cuts(self, cuts: Sequence[GomoryCut], points: int) -> Question:
        own, columns = self.program.variables, self.start.tableau.columns
        # As many slacks whatever the variant, so that the list does not tell the number of cuts.
        names = (*columns, *self.settings.notation.slacks(PRINTED_CUTS + 2, columns))
        fields = (
            Field("source", ChoiceKind(names), chosen=self._has_choice(cuts)),
            Field("cut", ConstraintsKind(names)),
            Field("plane", ConstraintsKind(own)),
            Field("point", VectorKind(own)),
            Field("value", NumberKind()),
        )
        on_cut = (
            Replayed("cut-reversed", self._reversed_cut),
            *(Replayed(name, partial(self._wrong_cut, f)) for name, f in _WRONG_PARTS.items()),
        )
        rules = {
            "source": Rule(self._sources, mistakes=(Recognised("source-rule", self._not_largest),)),
            "cut": Rule(self._cuts, self._is_cut, on_cut),
            "plane": Rule(self._planes),
            "point": Rule(self._points),
            "value": Rule(self._values),
        }
        answer = tuple(map(_record, cuts))
        return Question("cuts", StepsKind(fields), answer, points, Process(rules, _is_finished))

    def _has_choice(self, cuts: Sequence[GomoryCut]) -> bool:
        return any(len(cut.before.sources(self.settings.options["source"])) > 1 for cut in cuts)

    def _own_start(self, work: Work) -> Tableau:
        return self._extended(self.start, work["cuts"][0]).tableau

    def tableaux(self, cut: GomoryCut, points: int) -> Question:
        check = Pivots(
            cut.run.tableaux[0],
            self.program.sense,
            legal=legal_dual_pivots,
            allowed=partial(allowed_dual_pivots, rule=self.settings.pivot_rule),
            finished=is_dual_final,
            dual=True,
            start_follows=Follows(("cuts",), self._own_start),
        )
        costs = self.program.c
        return tableaux_question("tableaux", cut.run.tableaux, check, self.settings, points, costs)


def _record(cut: GomoryCut) -> dict[str, Any]:
    source = cut.before.tableau.basis[cut.row]
    return {
        "source": source,
        "cut": (cut.cut,),
        "plane": (cut.plane,),
        "point": cut.x,
        "value": cut.value,
    }


def _is_finished(steps: tuple[Work, ...]) -> bool:
    return bool(steps) and not any(value % 1 for value in steps[-1]["point"] or ())
