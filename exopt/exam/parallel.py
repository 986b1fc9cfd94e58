"""Spreading a build's work over the processor's cores."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_WORKERS = 8
_job: tuple[Callable[[Any], Any], Sequence[Any]]  # set in each worker


def in_parallel(
    function: Callable[[Item], Result], items: Sequence[Item], chunk: int
) -> Generator[Result, None, None]:
    """`map`, with `chunk` items as the least that pays for a process.

    Workers are forked, so they inherit `function` and every cache. Where forking is unsafe, the
    work stays in this process.
    """
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    workers = min(len(os.sched_getaffinity(0)), len(items) // chunk, MAX_WORKERS) if can_fork else 1
    if workers < 2:
        yield from map(function, items)
        return
    yield function(items[0])  # fills the caches once, rather than in each worker
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (function, items))
    try:
        # Only a few chunks run ahead of the caller, so that memory does not grow with the class.
        ahead: deque[Future[Any]] = deque()
        for start in range(1, len(items), chunk):
            ahead.append(pool.submit(_run, start, start + chunk))
            if len(ahead) > 2 * workers:
                yield from _results(ahead.popleft())
        while ahead:
            yield from _results(ahead.popleft())
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any], items: Sequence[Any]) -> None:
    global _job
    _job = (function, items)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A build that is killed cannot shut its pool down."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(start: int, stop: int) -> tuple[list[Any], list[Warning | str]]:
    function, items = _job
    with warnings.catch_warnings(record=True) as caught:
        results = [function(item) for item in items[start:stop]]
    return results, [warning.message for warning in caught]


def _results(future: "Future[Any]") -> Any:
    results, caught = future.result()
    for warning in caught:
        warnings.warn(warning, stacklevel=2)
    return results
