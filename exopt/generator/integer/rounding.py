"""Answers that stop at the relaxation, as it is or rounded."""

from fractions import Fraction
from math import ceil, floor

from exopt.core.checks import Facts, Mistake, Predictable, Recognised, Work
from exopt.core.exercise import Solution
from exopt.core.numbers import Vector
from exopt.core.program import Program, Sense
from exopt.solvers.program_search import roundings

_MOST_ROUNDED = 8  # fractional variables


def rounding_works(sense: Sense, relaxed: Vector, solution: Solution) -> bool:
    """Whether rounding to the nearest, or towards the feasible side, stumbles on the optimum."""
    safe = tuple(map(floor if sense == "max" else ceil, relaxed))
    nearest = tuple(floor(value + Fraction(1, 2)) for value in relaxed)
    return tuple((solution.x or {}).values()) in (safe, nearest)


def relaxation_mistakes(
    program: Program, relaxed: Vector | None
) -> tuple[tuple[Mistake, ...], tuple[Mistake, ...]]:
    """Those of x, and those of z."""
    if relaxed is None or program.is_feasible(relaxed):
        return (), ()
    bound = program.value(relaxed)
    few = sum(bool(value % 1) for value in relaxed) <= _MOST_ROUNDED
    points = roundings(program, relaxed) if few else []

    def rounded_point(work: Work, x: Vector) -> Facts:
        if x not in points:
            return None
        return {"relaxed": relaxed, "feasible": program.is_feasible(x), "worth": program.value(x)}

    def rounded_value(work: Work, z: Fraction) -> Facts:
        own = work.get("x")
        if own in points and z == program.value(own):
            return rounded_point(work, own)
        return {"relaxed": bound} if z in (floor(bound), ceil(bound)) else None

    return (
        (Predictable("relaxation-kept", relaxed), Recognised("relaxation-rounded", rounded_point)),
        (Predictable("relaxation-kept", bound), Recognised("relaxation-rounded", rounded_value)),
    )
