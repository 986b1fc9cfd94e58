"""An exercise: a problem, its certified solution and its questions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol

from exopt.core.checks import Check, Equal, Follows, Mistake
from exopt.core.kinds import Kind
from exopt.core.notation import Notation
from exopt.core.numbers import Exact
from exopt.core.problem import Problem
from exopt.core.tolerance import DEFAULT_TOLERANCE, Tolerance

LEVELS = (1, 2, 3)
PIVOT_RULES = ("dantzig", "bland", "greatest-increase", "lexicographic", "free")


@dataclass(frozen=True)
class Settings:
    """What a teacher sets for an exercise, besides its marking."""

    level: int = 1
    cases: tuple[str, ...] = ()  # those that the class's variants mix; none for an own problem
    case: str | None = None  # this variant's, for `draw` and `suits` only
    pivot_rule: str = "dantzig"
    options: Mapping[str, Any] = field(default_factory=dict)
    notation: Notation = field(default_factory=Notation)


class Certificate(Protocol):
    """A frozen dataclass that proves a solution from the problem's data alone."""

    def proves(self, problem: Problem, solution: "Solution") -> bool: ...


@dataclass(frozen=True)
class Solution:
    # optimal, infeasible or unbounded; a family that does not optimise has words of its own.
    status: str
    steps: tuple[Any, ...]  # frozen dataclasses, each explained by the template of its name
    certificate: Certificate
    value: Exact | None = None
    x: Mapping[str, Exact] | None = None
    duals: tuple[Exact, ...] | None = None  # per row, d(optimum) / d(right-hand side)
    multipliers: tuple[Exact, ...] | None = None
    details: Any = None  # whatever else the family's questions and wording need; not exported


@dataclass(frozen=True)
class Question:
    id: str
    kind: Kind
    answer: Any  # the corrigé's, as the kind holds it
    points: Fraction | int  # a family gives weights that sum to 100; an exam rescales them
    check: Check = field(default_factory=Equal)
    follows: tuple[Follows, ...] = ()
    mistakes: tuple[Mistake, ...] = ()
    tolerance: Tolerance = DEFAULT_TOLERANCE
    # Set when the statement itself tells the student to round; it then replaces `tolerance`.
    rounding: Tolerance | None = None


@dataclass(frozen=True)
class Exercise:
    """In a multi-part exercise, `questions` gathers those of the `parts`, as `family.id`."""

    family: str
    problem: Problem
    settings: Settings
    solution: Solution
    questions: tuple[Question, ...]
    statement: str | None = None  # the teacher's own opening text, in Markdown
    parts: tuple["Exercise", ...] = ()

    @property
    def points(self) -> Fraction:
        return sum((Fraction(question.points) for question in self.questions), Fraction(0))


def share_points(total: Fraction, weights: Sequence[Fraction | int]) -> list[Fraction]:
    """Splits a total in hundredths, so that the points printed are the points counted."""
    exact = [total * weight / sum(weights) for weight in weights]
    shares = [Fraction(share * 100 // 1, 100) for share in exact]
    for index in sorted(range(len(exact)), key=lambda i: shares[i] - exact[i]):
        shares[index] += min(Fraction(1, 100), total - sum(shares))
    return shares
