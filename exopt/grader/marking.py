"""What every check is given, and what it hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exopt.core.checks import NOTHING_FOLLOWS, Follows, Trail
from exopt.core.errors import InputError
from exopt.core.exercise import Question
from exopt.core.numbers import ONE, ZERO, is_symbolic
from exopt.core.polynomial import Polynomial
from exopt.core.results import QuestionResult, Verdict
from exopt.core.tolerance import Tolerance

SLIPS_FORGIVEN = 2  # misstated data; with more, the work is on another problem
NOTHING: Any = object()  # unlike None, which is the answer that there is none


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
    key: dict[str, Any] = field(default_factory=dict)  # the corrigé's earlier answers
    literal: dict[str, Any] = field(default_factory=dict)  # work that was rounded, as typed
    misstated: int = 0  # data of the problem that the copy has got wrong, for no known reason

    def follow(self, follows: Follows) -> tuple[Any, Verdict] | None:
        """What follows from the student's own work, and the verdict it would earn."""
        if any(need not in self.work for need in follows.needs):
            return None
        value = attempt(follows.compute, self.work)
        if value is NOTHING:
            return None
        return value, "correct" if self.true.issuperset(follows.needs) else "carried"

    def follow_rounded(self, follows: Follows) -> tuple[Any, Verdict] | None:
        """The same, for a student who went on with rounded values."""
        if self.literal.keys().isdisjoint(follows.needs):
            return None
        return Context(self.marking, self.work | self.literal).follow(follows)


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """Runs a family's rule on a student's values, which may be anything; `NOTHING` if it fails."""
    try:
        return function(*arguments)
    except (*NOTHING_FOLLOWS, InputError):
        return NOTHING
    except (TypeError, AttributeError):
        if _is_unusual(arguments):
            return NOTHING
        raise


def _is_unusual(value: Any) -> bool:
    """Whether it holds a gap or a formula where a rule may count on fractions."""
    if isinstance(value, Trail):
        value = (value.earlier, value.current, value.answers)
    if isinstance(value, Mapping):
        value = tuple(value.values())
    if isinstance(value, tuple):
        return any(map(_is_unusual, value))
    return value is None or is_symbolic(value) or isinstance(value, Polynomial)


def tolerance_of(question: Question) -> Tolerance:
    return question.rounding or question.tolerance


def overall(verdicts: Sequence[Verdict], earned: Fraction, complete: bool = True) -> Verdict:
    """The verdict of a whole, from those of its steps or fields."""
    if complete and verdicts and set(verdicts) <= {"correct", "carried"}:
        return "carried" if "carried" in verdicts else "correct"
    if earned or {"correct", "carried"} & set(verdicts):
        return "partial"
    return "unreadable" if set(verdicts) - {"blank"} == {"unreadable"} else "wrong"
