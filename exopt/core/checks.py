"""Checks and mistakes: what makes an answer right, and the wrong rules that explain one.

A check's type tells an exporter what it can express. The functions that checks hold also run on
a student's wrong values: one that raises `ArithmeticError`, `LookupError` or `ValueError` there
simply yields nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from exopt.core.program import Sense
from exopt.core.tableau import Tableau

# Exact values by name: a student's earlier answers by question id, or the fields of one step.
# A rounded decimal that was accepted has been replaced by the exact value it stood for.
Work: TypeAlias = Mapping[str, Any]
# What the note on a recognised mistake quotes; None when the answer does not show that mistake.
Facts: TypeAlias = Mapping[str, Any] | None
NOTHING_FOLLOWS = (ArithmeticError, LookupError, ValueError)


@dataclass(frozen=True)
class Trail:
    """Where a student stands in a sequence."""

    earlier: tuple[Work, ...]  # the steps before this one
    current: Work  # the fields of this step that come before the one at hand
    answers: Work = field(default_factory=dict)  # the questions before this one


@dataclass(frozen=True)
class Predictable:
    """A mistake whose answer is known beforehand, so that an LMS can name it too."""

    name: str
    value: Any


@dataclass(frozen=True)
class Replayed:
    """A wrong rule, run on the student's `Work` (or `Trail`, in a sequence)."""

    name: str
    replay: Callable[[Any], Any]


@dataclass(frozen=True)
class Recognised:
    """A mistake told from the `Work` (or `Trail`) and the answer: the facts to quote, or None."""

    name: str
    explain: Callable[[Any, Any], Facts]


Mistake: TypeAlias = Predictable | Replayed | Recognised


def predictable(answer: Any, wrong: Mapping[str, Any]) -> tuple[Mistake, ...]:
    """The mistakes that change the answer, each value under its first name."""
    kept: list[Predictable] = []
    for name, value in wrong.items():
        if value != answer and all(value != other.value for other in kept):
            kept.append(Predictable(name, value))
    return tuple(kept)


@dataclass(frozen=True)
class Follows:
    """The answer as it follows from the student's own answers to the questions in `needs`.

    It is correct when those were all correct, and otherwise carried.
    """

    needs: tuple[str, ...]
    compute: Callable[[Work], Any]


@dataclass(frozen=True)
class Equal:
    """The key's answer is the only right one."""


@dataclass(frozen=True)
class Proportional:
    """Any positive multiple of the key's vector."""


@dataclass(frozen=True)
class Satisfies:
    """Any value with the defining property. Use `Equal` when this problem has only one."""

    test: Callable[[Any], bool]
    # Other right answers, so that their rounded decimals are recognised too.
    others: tuple[Any, ...] = ()
    complete: bool = False  # the key's answer and `others` are all there is


@dataclass(frozen=True)
class Equivalent:
    """A program with the same feasible set and the same objective as the key's."""


@dataclass(frozen=True)
class Rule:
    """How one field of a step follows from the trail."""

    # Every right value, the corrigé's first; `[None]` where the step has no such field.
    values: Callable[[Trail], Sequence[Any]]
    # For right values too many to list, such as any positive multiple of a direction.
    accepts: Callable[[Trail, Any], bool] | None = None
    mistakes: tuple[Mistake, ...] = ()


@dataclass(frozen=True)
class Process:
    """Checks a `StepsKind`: each field by its rule, until the steps so far are `finished`."""

    rules: Mapping[str, Rule]
    finished: Callable[[tuple[Work, ...]], bool]


@dataclass(frozen=True)
class Tree:
    """Checks a `StepsKind` whose steps are the nodes of a branch-and-bound tree."""

    search: Any  # the solvers' description of the search: relaxations, branchings, closings


Pivot: TypeAlias = tuple[int, int]  # row, column


@dataclass(frozen=True)
class Pivots:
    """Checks a `TableauxKind`: pivots from `start` until none is `legal`."""

    start: Tableau
    sense: Sense
    legal: Callable[[Tableau], Sequence[Pivot]]
    # The legal pivots that the imposed rule allows, ties included; all of them under no rule.
    allowed: Callable[[Tableau], Sequence[Pivot]]
    # Whether one may stop here. Pivots may remain, as beside an unbounded column.
    finished: Callable[[Tableau], bool]
    dual: bool = False  # the dual simplex method, whose wrong pivots have other names
    # A second phase starts from wherever the student's first one ended.
    start_follows: Follows | None = None
    # The exercise is to show a cycle: it ends when a basis comes back.
    may_cycle: bool = False
    # Wrong rules for the first tableau, each run on the right one.
    wrong_starts: tuple[Replayed, ...] = ()


@dataclass(frozen=True)
class ByHand:
    """Marked by the teacher."""


Check: TypeAlias = Equal | Proportional | Satisfies | Equivalent | Process | Tree | Pivots | ByHand
