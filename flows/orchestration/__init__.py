"""The steps of `flows.pipeline` as Prefect flows, and the servers and deployments that run them."""

import os

from heliobase.flows.pipeline import Plan
from heliobase.flows.steps.job import Say
from heliobase.flows.steps.outcome import RunSummary

# Prefect reads this as it is imported, which no module of this package can do before this line.
os.environ.setdefault("DO_NOT_TRACK", "1")


def run_with_prefect(plan: Plan, say: Say, *, wait_s: float = 0, dask: str | None = None) -> RunSummary:
    """The main job as a flow run: on the user's Prefect server, or on one that lasts as long as the run.

    It waits up to `wait_s` for another writer to end. `dask` is the address of a Dask scheduler.
    """
    from heliobase.flows.orchestration import server

    server.check_configured(otherwise="or run with --direct")
    is_our_own = server.configured_url() is None
    with plan.warehouse.writing(wait_s), server.connected(say), server.runs_logged_to_the_server_only():
        from heliobase.flows.orchestration.flows import run_now

        return run_now(plan, say, dask, server_will_stop=is_our_own)
