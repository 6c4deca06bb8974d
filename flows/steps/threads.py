"""Doing like pieces of a station's work side by side."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_AT_ONCE = 2
"""A year of minutes takes some 300 MB, so more would buy time with memory."""


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The results in order. After an error or an interruption, what has not begun is dropped."""
    threads = ThreadPoolExecutor(_AT_ONCE)
    try:
        yield from threads.map(work, items)
    finally:
        threads.shutdown(cancel_futures=True)
