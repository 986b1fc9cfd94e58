"""Private random streams that are the same on every machine."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Random:
    """Built on PCG64's raw stream only: NumPy's `Generator` methods may change between releases."""

    def __init__(self, *identity: str | int) -> None:
        from numpy.random import PCG64

        digest = hashlib.sha256(json.dumps([str(part) for part in identity]).encode()).digest()
        self._bits = PCG64(int.from_bytes(digest, "big"))
        self._words: list[int] = []

    def integer(self, low: int, high: int) -> int:
        """Both ends included. The bias of the modulo, under 2⁻⁵⁰ here, does not matter."""
        if not self._words:
            self._words = self._bits.random_raw(256).tolist()[::-1]
        return low + self._words.pop() % (high - low + 1)

    def integers(self, low: int, high: int, count: int) -> list[int]:
        return [self.integer(low, high) for _ in range(count)]

    def nonzero(self, low: int, high: int) -> int:
        return self.choice([value for value in range(low, high + 1) if value])

    def choice(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        result = list(items)
        for last in range(len(result) - 1, 0, -1):
            other = self.integer(0, last)
            result[last], result[other] = result[other], result[last]
        return result

    def sample(self, items: Iterable[T], count: int) -> list[T]:
        return self.shuffled(items)[:count]
