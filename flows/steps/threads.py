"""Doing pieces of a run side by side."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_AT_ONCE = 2
"""A year of minutes takes some 300 MB, so more would buy time with memory."""


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The results in order. After an error or an interruption, what has not begun is dropped."""
    threads = ThreadPoolExecutor(_AT_ONCE)
    try:
        yield from threads.map(work, items)
    finally:
        threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def meanwhile(work: Callable[..., Result], *arguments: object) -> Iterator[Future[Result]]:
    """Do the work while the block runs. The block waits for it at its end, and raises what it raised."""
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(work, *arguments)
        yield done
        done.result()
