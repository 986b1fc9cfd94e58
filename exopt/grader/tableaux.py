"""Grades a sequence of tableaux along the student's own path.

Each tableau is compared with the true one of its basis, and with the one that follows from the
student's previous tableau. The choice of the pivot is judged apart from the arithmetic.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exopt.core.checks import Pivots
from exopt.core.exercise import Question
from exopt.core.kinds import TableauxKind
from exopt.core.numbers import ZERO
from exopt.core.results import Note, QuestionResult, StepResult, Verdict
from exopt.core.tableau import Tableau
from exopt.grader import tableaux_mistakes as mistakes
from exopt.grader.cells import is_blank, says_none
from exopt.grader.marking import SLIPS_FORGIVEN, Context, Outcome, overall, tolerance_of
from exopt.grader.tableaux_cells import Comparer, Comparison, with_unit_columns
from exopt.grader.tableaux_reading import TypedTableau, read_each, read_tableaux, unit_basis
from exopt.solvers.dual_simplex import negative_rows
from exopt.solvers.pivoting import at_basis, is_final

__all__ = ["grade_tableaux", "read_tableaux"]

CHOICE = Fraction(1, 4)  # of a step's points; the arithmetic has the rest
HALF = Fraction(1, 2)
DRAFT = "not-priced-out"


@dataclass(frozen=True)
class Position:
    own: Tableau  # the student's, in exact values
    true: Tableau | None  # of the same basis; None if that is no basis
    written: Tableau  # with its decimals at face value
    founded: bool = True  # near enough to the problem for what follows from it to be work


@dataclass(frozen=True)
class Step:
    result: StepResult
    credit: Fraction = ZERO
    counts: bool = True  # a repeat or an optional step neither earns nor dilutes


def grade_tableaux(question: Question, raw: object, context: Context) -> Outcome:
    kind, check = question.kind, question.check
    assert isinstance(kind, TableauxKind) and isinstance(check, Pivots)
    if not question.answer:
        return _no_tableau(question, check, raw, context)
    entries = read_each(kind, raw)
    walk = Walk(Comparer(kind, tolerance_of(question)), check, context, entries)
    steps = [walk.step(index) for index in range(len(entries))]
    counted = [step for step in steps if step.counts]
    length, points = len(question.answer), Fraction(question.points)
    missing, stopped = walk.remaining(len(counted), length)
    share = sum(step.credit for step in counted) / Fraction(len(counted) + missing or 1)
    if stopped:
        share = min(share, Fraction(length - 1, length))
    verdicts = [step.result.verdict for step in counted]
    notes = walk.closing_notes(stopped)
    named = [step.result.mistake for step in steps]
    named += ["stopped-early" for note in notes if note.name == "unfinished-tableau"]
    result = QuestionResult(
        overall(verdicts, share, not missing) if any(entries) else "blank",
        points * share,
        points,
        mistake=next(filter(None, named), None),
        notes=notes,
        steps=tuple(step.result for step in steps),
        given=tuple(t.tableau(kind) if isinstance(t, TypedTableau) else None for t in walk.entries),
        needs_review="unreadable" in verdicts,
    )
    return walk.outcome(question, result)


def _no_tableau(question: Question, check: Pivots, raw: object, context: Context) -> Outcome:
    """A phase that does not take place: a blank is right when the earlier work shows why."""
    points = Fraction(question.points)
    if not (is_blank(raw) or says_none(raw)):
        return Outcome(QuestionResult("wrong", ZERO, points, notes=(Note("no-such-phase"),)))
    followed = context.follow(check.start_follows) if check.start_follows else None
    verdict: Verdict = followed[1] if followed and followed[0] is None else "blank"
    return Outcome(QuestionResult(verdict, points * context.marking.credit(verdict), points))


class Walk:
    """Follows one student from tableau to tableau."""

    def __init__(
        self,
        comparer: Comparer,
        check: Pivots,
        context: Context,
        entries: Sequence[TypedTableau | Note | None],
    ) -> None:
        self.comparer, self.context, self.entries = comparer, context, list(entries)
        followed = context.follow(check.start_follows) if check.start_follows else None
        own = check.start
        if followed and followed[0] and _same_shape(followed[0], own):
            own = followed[0]
            check = replace(check, start=own) if followed[1] == "correct" else check
        self.check = check
        self.origin = Position(own, at_basis(check.start, own.basis), own)
        self.path: list[Position] = []
        self.skipped = 0  # tableaux that the student left out
        self.implied = 0  # a first tableau left out, which the second one vouches for
        self.lost = 0  # unreadable tableaux since the last readable one
        self.cycled = False

    @property
    def position(self) -> Position:
        return self.path[-1] if self.path else self.origin

    def step(self, index: int) -> Step:
        typed = self.entries[index]
        if typed is None:
            return Step(StepResult("blank"), counts=False)
        if isinstance(typed, Note):
            self.lost += 1
            return Step(StepResult("unreadable", notes=(typed,)))
        if not self.path and self._is_draft(typed, self.entries[index + 1 : index + 2]):
            return Step(StepResult("correct"), counts=False)
        found = self._compare(typed)
        if found is None or found.cells:
            shown = replace(typed, basis=unit_basis(self.comparer.kind, typed.grid) or typed.basis)
            other = self._compare(shown) if shown.basis != typed.basis else None
            if other and not other.cells and set(shown.basis) != set(self.position.own.basis):
                step = self._judge(shown, other)
                return _reduced(step, Note("basis-label", {"basis": shown.basis}))
        if found is None:
            self.lost += 1
            return Step(StepResult("wrong", notes=(Note("no-basis", {"basis": typed.basis}),)))
        return self._judge(typed, found)

    def _distance(self, typed: TypedTableau) -> int:
        return len(set(typed.basis) - set(self.position.own.basis))

    def _is_draft(self, typed: TypedTableau, following: Sequence[object]) -> bool:
        again = any(
            isinstance(t, TypedTableau) and set(t.basis) == set(typed.basis) for t in following
        )
        return again and self._wrong_start(typed) == DRAFT

    def _wrong_start(self, typed: TypedTableau) -> str | None:
        for mistake in self.check.wrong_starts:
            value = mistake.replay(self.origin.own)
            same = at_basis(value, typed.basis) if set(value.basis) == set(typed.basis) else None
            if same and not self.comparer.compare(typed, same, "wrong").cells:
                return mistake.name
        return None

    def _compare(self, typed: TypedTableau) -> Comparison | None:
        """With the true tableau or the carried one, whichever is nearer."""
        before, compare = self.position, self.comparer.compare
        drift = before.written if self._distance(typed) == 1 else None
        true = at_basis(before.true or self.check.start, typed.basis)
        found = []
        if true is not None:
            found.append(
                compare(typed, true, "correct", drift if before.own is before.true else None)
            )
            if not found[0].cells:
                return found[0]
        follows = self._distance(typed) == 1 or not self.path
        if follows and before.founded and before.own is not before.true:
            for own in (before.own, with_unit_columns(before.own)):
                if carried := at_basis(own, typed.basis):
                    found.append(compare(typed, carried, "carried", drift))
        return min(found, key=lambda comparison: len(comparison.cells), default=None)

    def _judge(self, typed: TypedTableau, found: Comparison) -> Step:
        before, distance = self.position, self._distance(typed)
        seen = any(set(typed.basis) == set(position.own.basis) for position in self.path)
        is_true = found.verdict == "correct" and not found.cells
        if self.path and not distance:
            if is_true:
                self.path[-1] = self._position(typed, found, True)
            return Step(
                StepResult("wrong", found.cells, notes=(Note("repeated-step"),)), counts=False
            )
        named = self._name(typed, found, distance) if found.cells else None
        founded = named is not None or self._is_founded(typed, found, first=not distance)
        step = self._arithmetic(typed, found, named, founded)
        if distance == 1 and before.founded and founded:
            step = self._with_choice(step, typed)
        elif distance > 1 + self.lost:
            step = _noted(step, Note("skipped-step"))
        self.skipped += max(0, distance - self.lost - 1) + (not self.path and distance > 1)
        self.implied += not self.path and distance == 1 and not self.lost
        self.path.append(self._position(typed, found, founded))
        self.lost, self.cycled = 0, seen
        return replace(step, counts=False) if seen and not self.check.may_cycle else step

    def _position(self, typed: TypedTableau, found: Comparison, founded: bool) -> Position:
        own = self.comparer.meant(typed, found)
        written = own if found.exact else self.comparer.written(typed, found)
        if found.verdict == "correct":
            return Position(own, found.reference, written, founded)
        return Position(own, at_basis(self.check.start, typed.basis), written, founded)

    def _name(self, typed: TypedTableau, found: Comparison, distance: int) -> Note | None:
        before = self.position
        if not distance:
            name = self._wrong_start(typed)
            return Note(name, {"tableau": found.reference}) if name else None
        bases = (before.own, before.true) if distance == 1 and before.founded else ()
        replays = (
            mistakes.computation_note(self.comparer, self.check, typed, t) for t in bases if t
        )
        return next(filter(None, replays), None)

    def _is_founded(self, typed: TypedTableau, found: Comparison, first: bool) -> bool:
        """Not zeros, not a neighbour's numbers, and not a first tableau of another problem."""
        if not found.cells:
            return True
        height = len(typed.basis)
        if not any(typed.grid[-1][:-1]) and any(found.expected[-1][:-1]):
            return False
        if first:
            # A priced-out objective repeats the slip of a row above it.
            priced = any(mistake.name == DRAFT for mistake in self.check.wrong_starts)
            above = {j for i, j in found.cells if i < height and priced}
            return sum(i < height or j not in above for i, j in found.cells) <= SLIPS_FORGIVEN
        if not self.path or not self.position.founded:
            # Nothing vouches for this tableau, and another problem's has its zeros in common.
            return _is_slip(found)
        computed = (height + 1) * (len(typed.grid[0]) - height)
        zeroed = sum(not typed.grid[i][j] for i, j in found.cells)
        return 3 * len(found.cells) <= 2 * computed and 3 * zeroed <= max(computed, 6)

    def _arithmetic(
        self, typed: TypedTableau, found: Comparison, named: Note | None, founded: bool
    ) -> Step:
        unreadable = tuple(dict.fromkeys(note.name for _, note in typed.unreadable))
        notes = [next(n for _, n in typed.unreadable if n.name == name) for name in unreadable]
        if not found.cells:
            if len(typed.unreadable) > SLIPS_FORGIVEN:
                return Step(StepResult("unreadable", _places(typed), notes=tuple(notes)))
            if notes:
                return Step(StepResult("unreadable", _places(typed), notes=tuple(notes)), HALF)
            carried = (Note("carried-tableau"),) if found.verdict == "carried" else ()
            return Step(
                StepResult(found.verdict, notes=carried), self.context.marking.credit(found.verdict)
            )
        details = [(i, j, typed.grid[i][j], found.expected[i][j]) for i, j in found.cells]
        facts = {"cells": details, "basis": typed.basis, "carried": found.verdict == "carried"}
        notes.append(named or Note("wrong-cells", facts))
        slip = founded and (named or _is_slip(found))
        result = StepResult("wrong", found.cells, named.name if named else None, tuple(notes))
        return Step(result, HALF if slip else ZERO)

    def _with_choice(self, step: Step, typed: TypedTableau) -> Step:
        """A pivot is right if it is right on the student's own numbers, or on the true ones."""
        before, check = self.position, self.check
        judged = [before.own] if before.true in (None, before.own) else [before.own, before.true]
        standings = (
            mistakes.standing(check, t, mistakes.move_to(t, typed.basis)) for t in judged if t
        )
        standing = min(standings, key=mistakes.STANDINGS.index)
        move = mistakes.move_to(before.own, typed.basis)
        if standing == "level" and step.result.verdict in ("correct", "carried"):
            return replace(step, counts=False)
        if standing == "illegal":
            bases = [t.basis for t in self.entries if isinstance(t, TypedTableau)]
            note = mistakes.choice_note(
                check, before.own, move, mistakes.solves_the_opposite(check, bases)
            )
            name = None if note.name in mistakes.UNNAMED else note.name
            result = replace(step.result, verdict="wrong", mistake=name or step.result.mistake)
            useless = note.name in ("past-optimum", "min-max-confused")
            return _noted(Step(result, ZERO if useless else step.credit * HALF), note)
        step = replace(step, credit=CHOICE + (1 - CHOICE) * step.credit)
        if standing == "legal":
            facts = mistakes.pivot_facts(check, before.own, move)
            step = _reduced(
                step, Note("pivot-rule", facts | {"allowed": check.allowed(before.own)})
            )
        return step

    def _ends(self, tableau: Tableau | None) -> bool:
        if self.check.may_cycle:
            return self.cycled
        if tableau is None or (negative_rows(tableau) and not self.check.dual):
            return False
        return self.check.finished(tableau)

    def remaining(self, done: int, length: int) -> tuple[int, bool]:
        """How many tableaux are missing, and whether the student stopped too early."""
        last, left = self.position, length - done - self.implied - self.skipped
        if self.path and self._ends(last.true):
            return self.skipped, False
        if self.lost or (self.path and self._ends(last.own)):
            return self.skipped + max(0, left), False
        return self.skipped + max(1, left), True

    def closing_notes(self, stopped: bool) -> tuple[Note, ...]:
        last, check = self.position, self.check
        if not last.founded:
            return (Note("not-carried"),)
        if not (stopped and self.path) or (not check.may_cycle and check.finished(last.own)):
            return ()
        confused = not check.dual and is_final(last.own, mistakes.opposite(check.sense))
        facts = {"tableau": last.own, "check": check, "confused": confused}
        return (Note("unfinished-tableau", facts),)

    def outcome(self, question: Question, result: QuestionResult) -> Outcome:
        last = self.position
        pivots = len(self.path) + self.implied + self.skipped - 1
        cut_short = self._ends(last.own) and not self._ends(last.true)
        # An error that spares most of the pivots makes the rest trivial.
        trivial = cut_short and 2 * pivots < len(question.answer) - 1
        if not self.path or self.lost or not last.founded or trivial:
            return Outcome(result)
        if last.written is not last.own:
            costs = zip(last.own.objective[:-1], last.written.objective, strict=False)
            objective = (*(cost if own else own for own, cost in costs), last.written.objective[-1])
            self.context.literal[question.id.rpartition(".")[2]] = (
                replace(last.written, objective=objective),
            )
        return Outcome(result, tuple(position.own for position in self.path), last.own == last.true)


def _is_slip(found: Comparison) -> bool:
    one_line = any(len(set(places)) == 1 for places in zip(*found.cells, strict=True))
    return one_line or len(found.cells) <= SLIPS_FORGIVEN


def _same_shape(one: Tableau, other: Tableau) -> bool:
    return one.columns == other.columns and len(one.basis) == len(other.basis)


def _places(typed: TypedTableau) -> tuple[tuple[int, int], ...]:
    return tuple(cell for cell, _ in typed.unreadable)


def _noted(step: Step, note: Note) -> Step:
    return replace(step, result=replace(step.result, notes=(note, *step.result.notes)))


def _reduced(step: Step, note: Note) -> Step:
    """Without the points for the choice."""
    result = step.result
    verdict: Verdict = "partial" if result.verdict in ("correct", "carried") else result.verdict
    result = replace(result, verdict=verdict, mistake=result.mistake or note.name)
    return _noted(Step(result, max(ZERO, step.credit - CHOICE), step.counts), note)
