"""Settings that suit a process which does nothing but heliobase's work. A library would not touch them."""

import atexit
import contextlib
import ctypes
import gc
import os
import sys
from collections.abc import Iterator

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    """Call it before numpy and polars are imported.

    A run frees and asks for arrays of the same few megabytes all the time. Left alone, the allocators
    give each back to the system, and getting it again is a tenth of the run.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and idle threads spin
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1,dirty_decay_ms:5000,muzzy_decay_ms:0")  # polars'
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would open every installed package's metadata
    gc.set_threshold(50_000)
    atexit.register(_skip_the_last_collection)
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # not every C library has it
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_ARENA_MAX, 1)
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            mallopt(_M_TRIM_THRESHOLD, 256 << 20)


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """What imports make is never garbage, so it goes to the collector's oldest generation unexamined."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()
        gc.enable()


def _skip_the_last_collection() -> None:
    """It would take over a tenth of a second. DuckDB 2.0.0 alone would call what is left a leak."""
    if getattr(sys.modules.get("duckdb"), "__version__", None) != "2.0.0":
        gc.freeze()
