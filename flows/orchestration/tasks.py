"""A task for each of a station's phases, here or on Dask workers, and the order in which they run."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from prefect import State, Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed

from heliobase.config import ConfigError
from heliobase.flows import pipeline
from heliobase.flows.orchestration import cluster
from heliobase.flows.pipeline import Plan
from heliobase.flows.steps.job import Say, quietly
from heliobase.flows.steps.outcome import Outcome, RunSummary
from heliobase.warehouse.disk import is_passing
from heliobase.warehouse.fingerprints import release

LAST_TASK = "end"
RETRY_DELAYS_S = [5.0, 30.0, 120.0]

_PHASES = ("measure", "study", "complete")
_progress: ContextVar[Say] = ContextVar("progress", default=quietly)
"""Not an argument, since a terminal cannot be sent to a worker."""


class _Order:
    """What a task works on. Prefect and Dask would each take a dataclass apart in search of futures."""

    def __init__(self, plan: Plan, before: Outcome) -> None:
        self.plan, self.before, self.release = plan, before, release()


def run_tasks(plan: Plan, say: Say, dask: str | None) -> RunSummary:
    """The main job, within a flow run. The caller holds the warehouse's lock."""
    with cluster.runner(dask) if dask else contextlib.nullcontext() as workers, _progress_to(say):
        shared = _here(_begin, order=_Order(plan, Outcome(None)))
        summary = RunSummary(shared, {name: Outcome(name) for name in plan.stations})
        for phase in _PHASES:
            calls = {
                name: {"phase": phase, "station": name, "order": _Order(_for_station(plan, name), outcome)}
                for name, outcome in summary.stations.items()
                if outcome.failure is None
            }
            if workers is None:
                summary.stations |= {name: _here(_phase, **call) for name, call in calls.items()}
                continue
            futures = {name: workers.submit(_phase, call) for name, call in calls.items()}
            for done, (name, future) in enumerate(futures.items()):
                say(f"Dask: {phase}, {done} of {len(futures)} stations done")
                try:
                    summary.stations[name] = _outcome(future.wrapped_future.result())
                except Exception as error:  # such as a station that has killed one worker after another
                    summary.stations[name].failure = f"Dask: {type(error).__name__}: {error}"
    _end(lambda: pipeline.end(plan, summary))
    return summary


def _may_pass(task: Task[..., Any], run: Any, state: State[Any]) -> bool:
    """A failed state holds the outcome that the task gave, or the exception that it raised."""
    if isinstance(state.data, Outcome):
        return state.data.may_pass
    return isinstance(state.data, OSError) and is_passing(state.data)


RETRIED: dict[str, Any] = {
    "retries": len(RETRY_DELAYS_S),
    "retry_delay_seconds": RETRY_DELAYS_S,
    "retry_condition_fn": _may_pass,
    "cache_policy": NO_CACHE,  # the warehouse knows what is up to date
    "persist_result": False,
}


@task(name="begin", task_run_name="begin", **RETRIED)
def _begin(order: _Order) -> Outcome | State[Any]:
    outcome = copy.deepcopy(order.before)
    with pipeline.failure_recorded(outcome):
        outcome = pipeline.begin(order.plan, _say())
        pipeline.describe(order.plan, outcome)
    return _judged(outcome)


@task(name="station", task_run_name="{phase} {station}", **RETRIED)
def _phase(phase: str, station: str, order: _Order) -> Outcome | State[Any]:
    plan = order.plan
    outcome = replace(copy.deepcopy(order.before), may_pass=False)  # a retry starts from `before` too
    with pipeline.failure_recorded(outcome):
        if order.release != release():
            raise ConfigError("The worker has another release of heliobase than the run. Install the same.")
        if not plan.warehouse.exists():
            raise ConfigError(f"The worker does not see {plan.warehouse.folder}. Share it under that path.")
        step: Callable[[Plan, Outcome, Say], Outcome] = getattr(pipeline, phase)
        step(plan, outcome, _say())
    return _judged(outcome)


@task(name=LAST_TASK, task_run_name=LAST_TASK, **RETRIED)
def _end(close: Callable[[], None]) -> None:
    """It adds to the summary, of which Prefect would hand it a copy if that were an argument."""
    close()


def _judged(outcome: Outcome) -> Outcome | State[Any]:
    if outcome.failure is None and not outcome.may_pass:
        return outcome
    message = outcome.failure or "; ".join(outcome.rejected)
    get_run_logger().warning(message)
    if outcome.may_pass:
        _say()(f"{outcome.station or 'SMN'}: waiting for a fault to pass: {message}")
    return Failed(message=message, data=outcome)


def _here(work: Task[..., Any], **parameters: Any) -> Outcome:
    """One at a time and in this thread: a station uses every core, and Ctrl-C reaches it."""
    return _outcome(work(**parameters, return_state=True))


def _outcome(state: State[Any]) -> Outcome:
    result = state.result(raise_on_failure=False)
    if isinstance(result, BaseException):
        raise result
    assert isinstance(result, Outcome)
    return result


def _for_station(plan: Plan, name: str) -> Plan:
    """With only the station, its neighbours and its lenders, lest every task carry a whole network."""
    needed, next_one = {}, name
    while next_one not in needed:
        station = needed[next_one] = plan.project.stations[next_one]
        next_one = station.models_from or name
    needed |= {other.id: other for other in plan.project.neighbours(needed[name])}
    return replace(plan, project=replace(plan.project, stations=needed), stations=(name,))


def _say() -> Say:
    """Dask pickles a task's own code, and could not pickle the variable itself."""
    return _progress.get()


@contextlib.contextmanager
def _progress_to(say: Say) -> Iterator[None]:
    token = _progress.set(say)
    try:
        yield
    finally:
        _progress.reset(token)
