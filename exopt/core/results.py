"""What the grader finds. It holds facts only: templates put them into French."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

Verdict: TypeAlias = Literal["correct", "carried", "partial", "wrong", "unreadable", "blank"]
Cell: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Note:
    """One remark, worded by the template macro `note_<name>`, with `-` written `_`.

    A named mistake's note bears its name, and its facts include `given` and `expected`.
    """

    name: str
    facts: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class StepResult:
    verdict: Verdict
    # In a tableau, [row, column] as submitted, the objective row last. In other steps,
    # [field, entry], a matrix's entries being counted row by row.
    cells: tuple[Cell, ...] = ()
    mistake: str | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class QuestionResult:
    verdict: Verdict
    points: Fraction
    max_points: Fraction
    mistake: str | None = None
    notes: tuple[Note, ...] = ()
    steps: tuple[StepResult, ...] = ()  # one per submitted step
    # The answer as understood, as its kind holds it. A step that could not be read is None.
    given: Any = None
    cells: tuple[Cell, ...] = ()  # wrong entries of a vector (row 0) or a matrix
    needs_review: bool = False  # a human should look: unreadable, or marked by hand
