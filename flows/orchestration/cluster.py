"""Stations' tasks on the workers of a Dask scheduler."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from heliobase.config import ConfigError

if TYPE_CHECKING:
    from prefect_dask import DaskTaskRunner

_CONNECT_S = 15
_FIRST_WORKER_S = 120


@contextlib.contextmanager
def runner(address: str) -> Iterator["DaskTaskRunner"]:
    """A task runner on that scheduler, once it has a worker."""
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise ConfigError("Dask is not installed. Install heliobase with its `dask` extra.") from None
    with DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_S}) as tasks:
        try:
            tasks.client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError:
            raise ConfigError(f"The Dask scheduler at {address} has no workers.") from None
        except (OSError, ValueError) as error:
            raise ConfigError(f"The Dask scheduler at {address} does not answer: {error}") from None
        yield tasks
