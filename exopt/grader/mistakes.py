"""Names a mistake, only ever one that reproduces the student's answer."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exopt.core.checks import Mistake, Predictable, Recognised, Replayed
from exopt.core.kinds import Kind
from exopt.core.results import Note
from exopt.core.tolerance import Tolerance
from exopt.grader.closeness import exactly, is_rounded, likeliest, typed_numbers
from exopt.grader.comparison import has_gap, same
from exopt.grader.marking import NOTHING, attempt


def name_mistake(
    mistakes: Iterable[Mistake],
    state: Any,
    kind: Kind,
    given: Any,
    expected: Any,
    tolerance: Tolerance,
) -> Note | None:
    """`state` is the student's `Work`, or their `Trail` in a sequence."""
    if isinstance(given, tuple) and has_gap(given, expected):
        return None
    lenient = replace(tolerance, reduced=False)
    for mistake in mistakes:
        if isinstance(mistake, Recognised):
            facts = _recognise(mistake, state, given, tolerance)
        else:
            value = _value(mistake, state)
            applies = value is not NOTHING
            facts = {} if applies and same(kind, given, value, lenient) else None
        if facts is not None:
            return Note(mistake.name, {"given": given, "expected": expected, **facts})
    return None


def _value(mistake: Predictable | Replayed, state: Any) -> Any:
    if isinstance(mistake, Predictable):
        return mistake.value
    value = attempt(mistake.replay, state)
    return NOTHING if value is None else value  # a replay that gives None does not apply here


def _recognise(mistake: Recognised, state: Any, given: Any, tolerance: Tolerance) -> Any:
    # Rounding alone must not pass for a mistake, so the likeliest exact value is the one judged.
    value = likeliest(given, tolerance) if is_rounded(given) else exactly(given)
    facts = NOTHING if given is None else attempt(mistake.explain, state, value)
    return None if facts is NOTHING else facts


def form_note(kind: Kind, given: Any, expected: Any, tolerance: Tolerance) -> Note | None:
    """For an answer whose only fault is how its numbers are written."""
    if not typed_numbers(given):
        return None
    if tolerance.reduced and same(kind, given, expected, replace(tolerance, reduced=False)):
        return Note("not-reduced")
    if not is_rounded(given) or not same(kind, given, expected, Tolerance(decimals=1)):
        return None
    rules = (tolerance.decimals, tolerance.significant, tolerance.absolute, tolerance.relative)
    if all(rule is None or rule == Fraction(0) for rule in rules):
        return Note("exact-value")
    return Note("more-places", {"tolerance": tolerance})
