"""Follows a sequence of steps along three trails at once, field by field.

The true trail is the corrigé's, bent to the student's valid choices. Their own trail holds their
values, rounded decimals being replaced by what they stood for. The literal trail holds the
decimals as typed, for a student who went on computing with those.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Process, Rule, Trail, Work
from exopt.core.kinds import Field, MatrixKind, NumberKind, VectorKind
from exopt.core.limits import MAX_ITEMS
from exopt.core.numbers import ZERO
from exopt.core.results import Note, Verdict
from exopt.core.syntax import Malformed
from exopt.core.tolerance import Tolerance
from exopt.grader.answers import like
from exopt.grader.closeness import exactly, is_rounded, likeliest, readings
from exopt.grader.comparison import has_gap, is_zeros, same, share, wrong_cells
from exopt.grader.marking import NOTHING, Context, attempt
from exopt.grader.mistakes import form_note, name_mistake


@dataclass(frozen=True)
class Judged:
    """One field of one step."""

    verdict: Verdict
    expected: Any = NOTHING  # the nearer of the true value and the one that follows
    entries: tuple[int, ...] = ()  # the wrong ones, row by row
    share: Fraction = ZERO  # of a wrong field's credit
    note: Note | None = None
    named: bool = False


@dataclass
class Path:
    process: Process
    answers: Work
    steps: list[Work] = field(default_factory=list)
    current: dict[str, Any] = field(default_factory=dict)

    def trail(self) -> Trail:
        return Trail(tuple(self.steps), dict(self.current), self.answers)

    def values(self, name: str) -> Sequence[Any]:
        found = attempt(lambda trail: list(self.process.rules[name].values(trail)), self.trail())
        return () if found is NOTHING else found

    def close_step(self) -> None:
        self.steps.append(self.current)
        self.current = {}

    def is_finished(self) -> bool:
        if not self.steps:
            return False
        finished = attempt(self.process.finished, tuple(self.steps))
        return finished is not NOTHING and bool(finished)

    def full_length(self, fields: Sequence[Field]) -> int | None:
        """How many steps it has when the corrigé's choices take it to its end."""
        rest = replace(self, steps=list(self.steps), current={})
        while not rest.is_finished():
            for name in (each.name for each in fields):
                values = rest.values(name)
                if not values or len(rest.steps) > MAX_ITEMS:
                    return None
                rest.current[name] = values[0]
            rest.close_step()
        return len(rest.steps)


class Trails:
    def __init__(self, process: Process, context: Context, tolerance: Tolerance) -> None:
        self.process = process
        self.tolerance = tolerance
        true_work = {name: context.work[name] for name in context.true if name in context.work}
        self.true = Path(process, context.key | true_work)
        self.own = Path(process, context.key | context.work)
        self.literal = Path(process, context.key | context.work | context.literal)
        self.strayed = len(true_work) < len(context.work)  # own and true may differ
        self.rounded = bool(context.literal)  # literal and own may differ
        self.wrong_zero = False  # in the step at hand

    def take(self, step: Work) -> None:
        """A true step that the student skipped."""
        for path in (self.true, self.own, self.literal):
            path.steps.append(step)

    def is_true_next(self, fields: Sequence[Field], step: Work) -> bool:
        """Whether the step would be true here. No trail moves."""
        probe = replace(self.true, current={})
        for each in fields:
            given, values = step[each.name], probe.values(each.name)
            if isinstance(given, Malformed):
                return False
            probe.current[each.name] = self._match(each, probe, values, given)
            if probe.current[each.name] is NOTHING:
                return False
        return True

    def judge(self, fields: Sequence[Field], step: Work) -> list[Judged]:
        true_goes_on, self.wrong_zero = not self.true.is_finished(), False
        judged = [self._field(field, step[field.name], true_goes_on) for field in fields]
        self.own.close_step()
        self.literal.close_step()
        if true_goes_on:
            self.true.close_step()
        self.true.current = {}
        return judged

    def _field(self, field: Field, given: Any, true_goes_on: bool) -> Judged:
        name = field.name
        true = self.true.values(name) if true_goes_on else ()
        legible = not isinstance(given, Malformed)
        value = self._match(field, self.true, true, given) if legible and true else NOTHING
        if value is not NOTHING:
            self._record(name, value, value, given)
            return Judged("correct", value)
        own = self.own.values(name) if self.strayed else true
        fallback = true[0] if true else None
        if legible and (found := self._follows(field, own, given)) is not NOTHING:
            is_true = not self.strayed or (len(true) == 1 and found == fallback)
            self._record(name, found if is_true else fallback, found, given)
            return Judged("correct" if is_true else "carried", found)
        judged = self._wrong(field, given, [*own, *true])
        # Nothing is carried from a gap or from zeros: the rest is held to the value that was due.
        zeros = not isinstance(field.kind, NumberKind) and is_zeros(given)
        if not legible or given is None or zeros or has_gap(given, judged.expected):
            due = own[0] if own else fallback
            self._record(name, fallback, due, due)
        else:
            self._record(name, fallback, like(likeliest(given, self.tolerance), fallback), given)
            self.strayed = True
            self.wrong_zero = self.wrong_zero or is_zeros(given)
        return judged

    def _record(self, name: str, true: Any, own: Any, given: Any) -> None:
        self.true.current[name], self.own.current[name] = true, own
        rounded = is_rounded(given)
        self.literal.current[name] = exactly(given) if rounded else own
        self.rounded = self.rounded or rounded

    def _match(self, field: Field, path: Path, values: Sequence[Any], given: Any) -> Any:
        for value in values:
            if same(field.kind, given, value, self.tolerance):
                return value
        rule: Rule = self.process.rules[field.name]
        if rule.accepts and given is not None:
            for reading in readings(given, self.tolerance):
                accepted = attempt(rule.accepts, path.trail(), reading)
                if (
                    accepted is not NOTHING
                    and accepted
                    and same(field.kind, given, reading, self.tolerance)
                ):
                    return reading
        return NOTHING

    def _follows(self, field: Field, own: Sequence[Any], given: Any) -> Any:
        found = self._match(field, self.own, own, given) if self.strayed else NOTHING
        if found is NOTHING and self.rounded and own:
            drifted = self.literal.values(field.name)
            matched = self._match(field, self.literal, drifted, given)
            # Drift is forgiven in numbers only: a choice that it changes is the student's own.
            if matched is not NOTHING and _is_numeric(field) and matched is not None:
                at = drifted.index(matched) if matched in drifted else 0
                return own[at if len(own) == len(drifted) else 0]
            if matched is not NOTHING:
                self.strayed, found = True, matched
        if found is not NOTHING and self._is_idle(field.name, found):
            return NOTHING
        return found

    def _is_idle(self, name: str, value: Any) -> bool:
        """Whether a wrong zero in this step has left the value nothing to compute."""
        repeats = bool(self.own.steps) and self.own.steps[-1].get(name) == value
        return value is not None and (is_zeros(value) or repeats) and self.wrong_zero

    def _wrong(self, field: Field, given: Any, values: Sequence[Any]) -> Judged:
        kind, tolerance = field.kind, self.tolerance
        if isinstance(given, Malformed):
            return Judged("unreadable", entries=(0,), note=Note(given.reason, given.facts))
        if not values:
            return Judged("wrong", entries=(0,))
        expected = min(values, key=lambda v: len(wrong_cells(kind, given, v, tolerance)) or 10**6)
        if given is None:
            return Judged("blank", expected, (0,))
        width = len(kind.columns) if isinstance(kind, MatrixKind) else 0
        entries = tuple(i * width + j for i, j in wrong_cells(kind, given, expected, tolerance))
        form = form_note(kind, given, expected, tolerance)
        mistakes = () if form else self.process.rules[field.name].mistakes
        named = name_mistake(mistakes, self.own.trail(), kind, given, expected, tolerance)
        part = share(kind, given, expected, tolerance)
        return Judged("wrong", expected, entries or (0,), part, form or named, named is not None)


def _is_numeric(field: Field) -> bool:
    kind = field.kind.cell if isinstance(field.kind, VectorKind | MatrixKind) else field.kind
    return isinstance(kind, NumberKind)
