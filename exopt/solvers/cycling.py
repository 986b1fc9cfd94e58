"""A cycle of the simplex method under Dantzig's rule, and where a safe rule first leaves it.

Ties go to the smallest index. Source: Chvátal, Linear Programming, chapter 3.

>>> from exopt.core.numbers import matrix
>>> from exopt.core.program import Program
>>> from exopt.solvers.equality_form import equality_form
>>> A = matrix([["1/2", "-11/2", "-5/2", 9], ["1/2", "-3/2", "-1/2", 1], [1, 0, 0, 0]])
>>> start = equality_form(Program.linear("max", [10, -57, -9, -24], A, [0, 0, 1])).tableau()
>>> leave_cycle(start, "max", "bland").closing.length
6
"""

from dataclasses import dataclass

from exopt.core.program import Sense
from exopt.core.tableau import Tableau
from exopt.solvers.simplex import PivotStep, RepeatedBasis, Run, simplex


@dataclass(frozen=True)
class ClosedCycle:
    tableau: Tableau  # already met `length` pivots ago
    length: int
    shared: int  # the pivots that the safe rule makes too; it resumes after them


@dataclass(frozen=True)
class Escape:
    cycle: tuple[PivotStep, ...]
    closing: ClosedCycle
    run: Run


def find_cycle(start: Tableau, sense: Sense) -> tuple[PivotStep, ...]:
    """The pivots until a basis comes back; none if no basis does."""
    steps = simplex(start, sense, "dantzig").steps
    return steps[: next((k for k, s in enumerate(steps) if isinstance(s, RepeatedBasis)), 0)]


def leave_cycle(start: Tableau, sense: Sense, rule: str) -> Escape:
    cycle, safe = find_cycle(start, sense), simplex(start, sense, rule).steps
    shared = next(
        k
        for k, (step, other) in enumerate(zip(cycle, safe, strict=False))
        if not isinstance(other, PivotStep) or (step.row, step.column) != (other.row, other.column)
    )
    last = cycle[-1].result
    met = next(k for k, step in enumerate(cycle) if set(step.tableau.basis) == set(last.basis))
    return Escape(cycle, ClosedCycle(last, len(cycle) - met, shared), Run(safe[shared:]))
