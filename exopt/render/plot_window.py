"""The part of the plane that a plot shows, and the ticks of its axes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from exopt.render.figure import Point

# Far beyond any window, yet small enough for products of two coordinates to stay finite.
FAR = 1e100


def real(value: Any) -> float:
    """A coordinate as a float. A student's wrong value may be too large for one."""
    try:
        return max(-FAR, min(FAR, float(value)))
    except OverflowError:
        return FAR if value > 0 else -FAR


def as_point(coordinates: Iterable[Any]) -> Point:
    x, y = coordinates
    return real(x), real(y)


@dataclass(frozen=True)
class Window:
    left: float
    right: float
    bottom: float
    top: float

    def __post_init__(self) -> None:
        for name in ("left", "right", "bottom", "top"):
            object.__setattr__(self, name, real(getattr(self, name)))

    @staticmethod
    def around(
        points: Iterable[Iterable[Any]], origin: bool = True, margin: float = 0.15
    ) -> "Window":
        """Holds the points with room to spare; a side that ends on an axis keeps only a little."""
        shown = [as_point(point) for point in points]
        if origin or not shown:
            shown.append((0.0, 0.0))
        xs, ys = zip(*shown, strict=True)
        fallback = max(max(xs) - min(xs), max(ys) - min(ys)) or 4.0
        return Window(*_padded(xs, margin, fallback), *_padded(ys, margin, fallback))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def corners(self) -> tuple[Point, ...]:
        left, right, bottom, top = self.left, self.right, self.bottom, self.top
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def __contains__(self, point: Point) -> bool:
        dx, dy = self.width * 1e-9, self.height * 1e-9
        x, y = point
        return self.left - dx <= x <= self.right + dx and self.bottom - dy <= y <= self.top + dy

    def scaled(self, factor: float) -> "Window":
        """About its centre."""
        dx, dy = self.width * (factor - 1) / 2, self.height * (factor - 1) / 2
        return Window(self.left - dx, self.right + dx, self.bottom - dy, self.top + dy)

    def with_ratio(self, ratio: float) -> "Window":
        """Widened until width / height is `ratio`."""
        width, height = max(self.width, self.height * ratio), max(self.height, self.width / ratio)
        return Window(
            *_widened(self.left, self.right, width), *_widened(self.bottom, self.top, height)
        )


def _padded(values: tuple[float, ...], margin: float, fallback: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    # A span lost in the rounding of its ends would make every point the same.
    least = max(abs(low), abs(high)) * 1e-6
    if high - low <= least:
        half = max(fallback / 2, least)
        low, high = (0.0, 2 * half) if low == 0 else (low - half, high + half)
    room = (high - low) * margin
    return low - (room / 2 if low == 0 else room), high + room


def _widened(low: float, high: float, span: float) -> tuple[float, float]:
    extra = span - (high - low)
    # A window that starts near an axis grows away from it, where there is something to see.
    before = 0.1 if -0.12 * (high - low) <= low <= 0 else 0.5
    return low - extra * before, high + extra * (1 - before)


def ticks(low: float, high: float, most: int, whole: bool = False) -> list[Decimal]:
    """At most about `most` multiples of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / most
    power = Decimal(10) ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    if whole or high - low > 3:
        step = max(step, Decimal(1))
    first, last = math.ceil(low / float(step)), math.floor(high / float(step))
    return [step * index for index in range(first, last + 1)]


def tick_latex(value: Decimal) -> str:
    value = value.normalize()
    if value and not -4 <= value.adjusted() <= 5:
        digits = tick_latex(value.scaleb(-value.adjusted()))
        return rf"{digits} \cdot 10^{{{value.adjusted()}}}"
    return f"{value:f}".replace(".", "{,}")
