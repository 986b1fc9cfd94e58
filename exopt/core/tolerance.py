"""How close to the exact value a typed number must be."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Tolerance:
    """The exact value always passes. Another passes when any rule that is set accepts it.

    With no rule set, only the exact value passes.
    """

    decimals: int | None = None
    significant: int | None = None
    absolute: Fraction | None = None
    relative: Fraction | None = None
    reduced: bool = False  # a fraction must be in lowest terms


DEFAULT_TOLERANCE = Tolerance(decimals=2)
