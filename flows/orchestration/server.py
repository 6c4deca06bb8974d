"""The Prefect server that a command talks to: the user's if one is configured, or else its own."""

import contextlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import httpx
from prefect import settings

from heliobase.config import ConfigError
from heliobase.flows.steps.job import Say

_FLUSH_S = 30
_STOP_S = 30
_LOOPBACK = "127.0.0.1"
_DEFAULTS: dict[Any, Any] = {settings.PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: False}


def configured_url() -> str | None:
    """PREFECT_API_URL, from the environment or a Prefect profile, without any password in it."""
    url = settings.get_current_settings().api.url
    try:
        return str(httpx.URL(url).copy_with(userinfo=b"")) if url else None
    except httpx.InvalidURL as error:
        raise ConfigError(f"PREFECT_API_URL is not an address: {error}") from None


def check_configured(otherwise: str) -> None:
    """Raise if the user has named a server and it does not answer."""
    if (url := configured_url()) is None:
        return
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)  # unlike a health check, this needs the right path and key
    except (httpx.HTTPError, ValueError) as error:
        raise ConfigError(
            f"The Prefect server at {url} does not answer: {_reason(error)}.\n"
            f"Start it, correct PREFECT_API_URL (it usually ends in /api), {otherwise}."
        ) from None


@contextlib.contextmanager
def connected(say: Say, port: int | None = None) -> Iterator[str]:
    """Point Prefect at a server, and give its address.

    Without one of the user's, this starts one: a bare API on any free port, or with `port` a whole
    server, with its scheduler and its web pages.
    """
    with contextlib.ExitStack() as stack:
        url = configured_url()
        own: dict[Any, Any] = {}
        if url is None:
            say("Starting Prefect")
            url = stack.enter_context(_own_server(port))
            own = {settings.PREFECT_API_URL: url}
        stack.enter_context(settings.temporary_settings(own, set_defaults=_DEFAULTS))
        stack.callback(_flush)
        try:
            yield url
        except httpx.HTTPError as error:
            raise ConnectionError(
                f"The Prefect server at {url} stopped answering: {_reason(error)}. Run again."
            ) from None


@contextlib.contextmanager
def runs_logged_to_the_server_only() -> Iterator[None]:
    """Keep Prefect's account of a run off the terminal, unless the user has set its logging level."""
    import prefect.main  # noqa: F401  (sets up the loggers, which would undo what follows)

    chosen = settings.get_current_settings().to_environment_variables(exclude_unset=True)
    wanted = chosen.keys() & {"PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE"}
    handlers = [] if wanted else list(logging.getLogger().handlers)

    def is_news(record: logging.LogRecord) -> bool:
        if record.name.startswith(("prefect.flow_runs", "prefect.task_runs", "prefect.engine")):
            return False
        return not record.name.startswith("prefect") or record.levelno >= logging.WARNING

    for handler in handlers:
        handler.addFilter(is_news)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(is_news)


@contextlib.contextmanager
def _own_server(port: int | None) -> Iterator[str]:
    """Prefect's own temporary server prints to our terminal, dies of our Ctrl-C, and outlives a kill."""
    for name in ("no_proxy", "NO_PROXY"):
        exempt = os.environ.get(name) or os.environ.get(name.swapcase(), "")
        os.environ[name] = (
            exempt if _LOOPBACK in exempt or exempt == "*" else f"{exempt},{_LOOPBACK}".lstrip(",")
        )
    chosen = settings.get_current_settings().to_environment_variables(exclude_unset=True)
    environment = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", **os.environ, **chosen}
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    script = Path(__file__).with_name("server_process.py")
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-P", script, *([] if port is None else [str(port)])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            **apart,
        ) as process,
    ):
        assert process.stdin and process.stdout
        try:
            import prefect.main  # noqa: F401  (takes a second, and the server several)

            url = process.stdout.readline().decode("ascii", "replace").strip()
            if not url:
                raise ConfigError(_why_it_did_not_start(log))
            yield url
        finally:
            process.stdin.close()
            try:
                process.wait(_STOP_S)
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                process.kill()


def _why_it_did_not_start(log: IO[bytes]) -> str:
    log.seek(0)
    lines = log.read().decode("utf-8", "replace").strip().splitlines() or ["it gave no reason"]
    return f"Prefect's server did not start: {lines[-1]}\n`heliobase run --direct` needs no server."


def _flush() -> None:
    """Send the logs and task states that are still queued, while the server is there to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_FLUSH_S)


def _reason(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return f"{error.response.status_code} {error.response.reason_phrase}"
    return (str(error).splitlines() or [type(error).__name__])[0].rstrip(".")
