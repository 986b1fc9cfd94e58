"""Answers that stop at the relaxation, as it is or rounded."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exopt.core.checks import Mistake, Predictable, Recognised, Work
from exopt.core.numbers import Vector
from exopt.core.program import Program
from exopt.solvers.program_search import roundings

_MOST_ROUNDED = 8  # fractional variables


def relaxation_mistakes(
    program: Program, relaxed: Vector | None
) -> tuple[tuple[Mistake, ...], tuple[Mistake, ...]]:
    """Those of x, and those of z."""
    if relaxed is None or program.is_feasible(relaxed):
        return (), ()
    bound = program.value(relaxed)
    few = sum(bool(value % 1) for value in relaxed) <= _MOST_ROUNDED
    points = roundings(program, relaxed) if few else []

    def rounded_point(work: Work, x: Vector) -> Mapping[str, Any] | None:
        if x not in points:
            return None
        return {"relaxed": relaxed, "feasible": program.is_feasible(x), "worth": program.value(x)}

    def rounded_value(work: Work, z: Fraction) -> Mapping[str, Any] | None:
        own = work.get("x")
        if own in points and z == program.value(own):
            return rounded_point(work, own)
        return {"relaxed": bound} if z in (bound // 1, -(-bound // 1)) else None

    return (
        (Predictable("relaxation-kept", relaxed), Recognised("relaxation-rounded", rounded_point)),
        (Predictable("relaxation-kept", bound), Recognised("relaxation-rounded", rounded_value)),
    )
