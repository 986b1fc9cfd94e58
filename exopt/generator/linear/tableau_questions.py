"""The questions that every tableau method asks: the tableaux, then what the last one says."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exopt.core.checks import (
    Check,
    Equal,
    Facts,
    Follows,
    Mistake,
    Pivots,
    Predictable,
    Recognised,
    Replayed,
    Satisfies,
    Work,
)
from exopt.core.exercise import Question, Settings, Solution
from exopt.core.kinds import NumberKind, TableauxKind, VectorKind
from exopt.core.numbers import ZERO, Exact, Vector, dot
from exopt.core.program import Program, Sense
from exopt.core.tableau import Tableau
from exopt.generator.linear.planting import zero_costs, zero_values
from exopt.solvers.certificates.linear import is_dual_feasible, is_feasible
from exopt.solvers.dual_simplex import negative_rows
from exopt.solvers.equality_form import EqualityForm
from exopt.solvers.lp import duals
from exopt.solvers.pivoting import (
    allowed_pivots,
    gains,
    is_final,
    legal_pivots,
    level_pivots,
    pivot,
)

_MOST_BASES = 60
OBJECTIVE_ROW_SIGN = Replayed(
    "objective-row-sign", lambda start: replace(start, objective=tuple(-c for c in start.objective))
)


def primal_pivots(start: Tableau, sense: Sense, rule: str) -> Pivots:
    return Pivots(
        start,
        sense,
        legal=partial(legal_pivots, sense=sense),
        allowed=partial(allowed_pivots, sense=sense, rule=rule, first_basis=start.basis),
        finished=partial(is_final, sense=sense),
        wrong_starts=(OBJECTIVE_ROW_SIGN,),
    )


def unpriced(objective: Sequence[Exact]) -> Replayed:
    """The first tableau with its objective still written in the basic variables."""
    return Replayed("not-priced-out", lambda start: replace(start, objective=tuple(objective)))


def tableaux_question(
    name: str,
    tableaux: Sequence[Tableau],
    check: Pivots,
    settings: Settings,
    points: int,
    costs: Sequence[Exact],
    objective: str = "z",
) -> Question:
    start, preset = check.start, settings.notation.preset
    kind = TableauxKind(start.columns, len(start.basis), preset, objective, tuple(costs))
    return Question(name, kind, tuple(tableaux), points, check)


def reachable(start: Tableau, moves: Callable[[Tableau], Sequence[Any]]) -> list[Tableau]:
    """The tableaux that these pivots lead to, `start` first; at most a few dozen."""
    found = {frozenset(start.basis): start}
    waiting = [start]
    while waiting and len(found) < _MOST_BASES and len(start.columns) <= 20:
        tableau = waiting.pop()
        for following in (pivot(tableau, *move) for move in moves(tableau)):
            if found.setdefault(frozenset(following.basis), following) is following:
                waiting.append(following)
    return list(found.values())


def is_optimum(program: Program, value: Exact, x: Vector) -> bool:
    return is_feasible(program, x) and bool(program.value(x) == value)


def is_dual_optimum(program: Program, value: Exact, y: Vector) -> bool:
    reached = dot(program.b, y) + program.objective.constant
    return is_dual_feasible(program, y) and bool(reached == value)


@dataclass(frozen=True)
class FinalValues:
    """Poses x, z and y, as read off the last tableau of the question `source`."""

    form: EqualityForm
    solution: Solution
    last: Tableau | None  # the corrigé's; None when the method ends before it has one
    source: str = "tableaux"

    def optimal_tableau(self, work: Work) -> Tableau:
        """Nothing is carried from a tableau that is visibly not optimal."""
        tableau: Tableau = work[self.source][-1]
        values = tableau.basic_solution()
        artificial = any(values.get(name) for name in self.form.artificials if name)
        if gains(tableau, self.form.program.sense) or negative_rows(tableau) or artificial:
            raise ValueError("the last tableau is not optimal")
        return tableau

    def read_by(self, work: Work) -> Tableau:
        """The tableau that the student read: their own last one, else the corrigé's."""
        tableau: Tableau | None = (work.get(self.source) or [self.last])[-1]
        if tableau is None or self.solution.status != "optimal":
            raise ValueError("there is no optimum to misread")
        return tableau

    def follows(self, read: Callable[[Tableau], Any]) -> tuple[Follows, ...]:
        return (Follows((self.source,), lambda work: read(self.optimal_tableau(work))),)

    def point(self, tableau: Tableau) -> Vector:
        return self.form.point(tableau.basic_solution())

    def x(self, points: int) -> Question:
        program, last = self.form.program, self.last
        kind = VectorKind(program.variables)
        if self.solution.x is None or last is None:
            return Question("x", kind, None, points, follows=self.follows(self.point))
        x = tuple(self.solution.x.values())
        check: Check = Equal()
        if zero_costs(last):
            others = {self.point(tableau): None for tableau in reachable(last, level_pivots)}
            check = Satisfies(partial(is_optimum, program, self.solution.value), tuple(others))
        mistakes = (
            Recognised("min-max-confused", self._opposite_optimum),
            self._misread("rows-read-in-order", self._rows_in_order, self.point),
            Recognised("non-basic-value", self._non_basic_value),
        )
        return Question("x", kind, x, points, check, self.follows(self.point), mistakes)

    def z(self, points: int) -> Question:
        value = self.solution.value
        follows = self.follows(lambda tableau: tableau.value)
        follows += self.follows(lambda tableau: self.form.program.value(self.point(tableau)))
        mistakes: tuple[Mistake, ...] = ()
        if value:
            own = self._misread("minus-z", lambda t: -t.value, lambda t: t.value)
            mistakes = (Predictable("minus-z", -value), own)
        return Question("z", NumberKind(), value, points, follows=follows, mistakes=mistakes)

    def y(self, points: int, settings: Settings) -> Question:
        program, last, y = self.form.program, self.last, self.solution.duals
        kind = VectorKind(settings.notation.duals(len(program.b), self.form.columns))
        read = partial(duals, self.form)
        if y is None or last is None:
            return Question("y", kind, None, points, follows=self.follows(read))
        check: Check = Equal()
        if zero_values(last) or len(last.basis) < len(y):
            check = Satisfies(partial(is_dual_optimum, program, self.solution.value))
        mistakes: tuple[Mistake, ...] = (
            *([Predictable("dual-sign", tuple(-v for v in y))] if any(y) else []),
            self._misread("dual-sign", lambda t: tuple(-v for v in read(t)), read),
            self._misread("dual-columns", partial(self._first_columns, 1), read),
            self._misread("dual-columns", partial(self._first_columns, -1), read),
            self._misread("slacks-for-duals", self._slack_values, read),
        )
        return Question("y", kind, y, points, check, self.follows(read), mistakes)

    def _misread(
        self, name: str, wrong: Callable[[Tableau], Any], right: Callable[[Tableau], Any]
    ) -> Replayed:
        """A slip is only named where it differs from the right reading of the same tableau."""

        def replay(work: Work) -> Any:
            tableau = self.read_by(work)
            return None if wrong(tableau) == right(tableau) else wrong(tableau)

        return Replayed(name, replay)

    def _opposite_optimum(self, work: Work, given: Vector) -> Facts:
        tableau, sense = self.read_by(work), self.form.program.sense
        stopped = gains(tableau, sense) and not gains(tableau, "min" if sense == "max" else "max")
        return {"sense": sense} if stopped and given == self.point(tableau) else None

    def _rows_in_order(self, tableau: Tableau) -> Vector:
        values = [row[-1] for row in tableau.rows]
        size = len(self.form.program.variables)
        return tuple([*values, *[ZERO] * size][:size])

    def _non_basic_value(self, work: Work, given: Vector) -> Facts:
        tableau = self.read_by(work)
        pairs = zip(self.form.program.variables, given, self.point(tableau), strict=True)
        wrong = {name: typed for name, typed, read in pairs if typed != read}
        outside = set(tableau.columns) - set(tableau.basis)
        return {"values": wrong} if wrong and set(wrong) <= outside else None

    def _first_columns(self, sign: int, tableau: Tableau) -> Vector:
        costs = tableau.objective[: len(self.form.slacks)]
        return tuple(sign * cost for cost in costs)

    def _slack_values(self, tableau: Tableau) -> Vector:
        values = tableau.basic_solution()
        return tuple(values.get(name or "", ZERO) for name in self.form.slacks)
