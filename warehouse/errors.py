"""What can go wrong with a warehouse. Each message names the file and says what to do."""

import contextlib
from collections.abc import Iterator


class WarehouseError(Exception):
    """The warehouse cannot be used as it is, and was left untouched."""


class BusyError(WarehouseError):
    """Another run is writing."""


class DamageError(WarehouseError):
    """A file that cannot be recomputed is missing or altered."""


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C is a `KeyboardInterrupt` within a query too. DuckDB makes a plain `RuntimeError` of it."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise
