"""The site's limits on size and rate. A whole classroom behind one address stays under them."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass

MAX_REQUEST_BYTES = 1_000_000
MAX_STEPS = 100  # tableaux, iterates, nodes or elements in one answer
MAX_LINE = 1_000  # characters in a one-line field
MAX_TEXT = 20_000  # characters in a program, a written answer or a comment
_MAX_CLIENTS = 50_000


@dataclass(frozen=True)
class Rate:
    name: str
    burst: int
    per_second: int


# A personal link is counted apart from its address, so that nobody can shut a neighbour out.
STUDENT = Rate("student", 200, 5)
ADDRESS = Rate("address", 5_000, 300)
PDF = Rate("pdf", 300, 2)
SIGN_IN = Rate("sign-in", 30, 1)


class RateLimiter:
    """Token buckets, in this process's memory: counting in the database would cost a write each."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._buckets: OrderedDict[tuple[Rate, str], tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def allows(self, rate: Rate, client: str) -> bool:
        with self._lock:
            now = self._clock()
            tokens, then = self._buckets.pop((rate, client), (rate.burst, now))
            tokens = min(rate.burst, tokens + (now - then) * rate.per_second)
            self._buckets[rate, client] = (tokens - 1 if tokens >= 1 else tokens, now)
            if len(self._buckets) > _MAX_CLIENTS:
                self._buckets.popitem(last=False)
            return tokens >= 1
