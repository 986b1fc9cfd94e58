"""A rational number that remembers how it was typed, on which its tolerance depends."""

from fractions import Fraction
from typing import Any


class Written(Fraction):
    """Arithmetic on it gives plain fractions.

    >>> str(Written(Fraction(23, 10), places=2)), str(Written(Fraction(7, 3), reduced=False))
    ('2.30', '7/3')
    """

    __slots__ = ("padded", "places", "reduced")
    places: int | None  # after the decimal point; None for a fraction or a computation
    reduced: bool
    padded: bool  # from a spreadsheet or JSON number, which drops the zeros typed at its end

    def __new__(
        cls, value: Fraction, places: int | None = None, reduced: bool = True, padded: bool = False
    ) -> "Written":
        self = super().__new__(cls, value)
        self.places = places
        self.reduced = reduced
        self.padded = padded
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Written, (Fraction(self), self.places, self.reduced, self.padded)

    def __copy__(self) -> "Written":
        return self

    def __deepcopy__(self, memo: Any) -> "Written":
        return self

    def __str__(self) -> str:
        if self.places is None or self.places <= 0:
            return str(Fraction(self))
        whole, decimals = divmod(int(abs(self) * 10**self.places), 10**self.places)
        return f"{'-' if self < 0 else ''}{whole}.{decimals:0{self.places}}"
