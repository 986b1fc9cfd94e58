"""What every check is given, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exopt.core.checks import NOTHING_FOLLOWS, Follows, Work
from exopt.core.exercise import Question
from exopt.core.numbers import ONE, ZERO
from exopt.core.results import QuestionResult, Verdict
from exopt.core.tolerance import Tolerance


@dataclass(frozen=True)
class Marking:
    carried: Fraction = ONE  # the share of its points that a carried answer earns

    def credit(self, verdict: Verdict) -> Fraction:
        return ONE if verdict == "correct" else self.carried if verdict == "carried" else ZERO


@dataclass(frozen=True)
class Outcome:
    result: QuestionResult
    # The answer in exact values, for later questions to follow from. None when it is no real work.
    work: Any = None
    # Whether that work is true, if the verdict does not say: a true tableau after a slip is.
    true: bool | None = None


@dataclass
class Context:
    """Where a copy stands when a question is graded."""

    marking: Marking = field(default_factory=Marking)
    work: dict[str, Any] = field(default_factory=dict)  # the student's, by question id
    true: set[str] = field(default_factory=set)  # the ids whose work is true
    key: Work = field(default_factory=dict)  # the corrigé's answers to the earlier questions

    def follow(self, follows: Follows) -> tuple[Any, Verdict] | None:
        """What follows from the student's own work, and the verdict it would earn."""
        if any(need not in self.work for need in follows.needs):
            return None
        try:
            value = follows.compute(self.work)
        except NOTHING_FOLLOWS:
            return None
        return value, "correct" if self.true.issuperset(follows.needs) else "carried"


def tolerance_of(question: Question) -> Tolerance:
    return question.rounding or question.tolerance


def overall(verdicts: Sequence[Verdict], earned: Fraction, complete: bool = True) -> Verdict:
    """The verdict of a whole, from those of its steps or fields."""
    if complete and verdicts and set(verdicts) <= {"correct", "carried"}:
        return "carried" if "carried" in verdicts else "correct"
    if earned or {"correct", "carried"} & set(verdicts):
        return "partial"
    return "unreadable" if set(verdicts) - {"blank"} == {"unreadable"} else "wrong"
