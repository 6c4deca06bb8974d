"""The main job as plain functions: what runs, and in which order.

`begin` and `describe` come first, then `measure`, `study` and `complete`, each for every station, since a
station is compared with its neighbours and may borrow another's fit; `end` comes last. `run_direct` calls
them in this process, and the Prefect flows make tasks of them. All arguments and results can be pickled.
"""

import contextlib
import gc
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from heliobase.config import ConfigError, Project, load_project
from heliobase.flows.steps.estimate.best import run_best
from heliobase.flows.steps.estimate.long_term import run_long_term
from heliobase.flows.steps.estimate.studies import aggregates_of, run_studies, separate_hours
from heliobase.flows.steps.forget import forget_file, forget_lost
from heliobase.flows.steps.ingest.logger_files import check_station, ingest_station
from heliobase.flows.steps.ingest.logger_values import index_logger_values
from heliobase.flows.steps.ingest.smn import combine_smn, ingest_smn
from heliobase.flows.steps.ingest.station_file import describe_station
from heliobase.flows.steps.job import Fit, Job, Say, quietly
from heliobase.flows.steps.measure.quality import listed, tests_of
from heliobase.flows.steps.measure.review import review_station
from heliobase.flows.steps.measure.years import measure_station
from heliobase.flows.steps.outcome import Outcome, RunSummary
from heliobase.flows.steps.threads import meanwhile
from heliobase.transforms.readers import check_source
from heliobase.transforms.studies import catalogue
from heliobase.transforms.studies.station import check_model_settings
from heliobase.warehouse import catalog, upkeep
from heliobase.warehouse.disk import is_passing
from heliobase.warehouse.errors import DamageError, WarehouseError, interruptible
from heliobase.warehouse.fingerprints import fingerprint
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.logger.ledger import Ledger
from heliobase.warehouse.logger.listing import list_files
from heliobase.warehouse.store import StationTables

log = logging.getLogger("heliobase")


@dataclass(frozen=True)
class Plan:
    """A run that has been checked and not yet begun."""

    project: Project
    stations: tuple[str, ...]
    fit: Fit = "refit"
    full: bool = False
    ingest: bool = True
    """Whether raw files are looked at, or the stored copy alone."""

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.project.root)


def plan_run(
    project_root: Path | str, stations: Sequence[str] | None = None, fit: Fit = "refit", full: bool = False
) -> Plan:
    """Raises for all that is wrong with the configuration, before anything is changed."""
    project = load_project(project_root)
    problems = []
    for station in project.stations.values():
        for name, source in station.sources.items():
            try:
                check_source(source)
            except ValueError as error:
                problems.append(f"stations/{station.id}.toml: sources.{name}: {error}")
    if problems:
        raise ConfigError("\n".join(problems))
    if project.settings.qc.model_fields_set:
        tests_of(project.settings)
    check_model_settings(project.settings)
    Warehouse(project.root).exists()
    return Plan(project, tuple(station.id for station in project.select(stations)), fit, full)


def run_direct(
    project_root: Path | str,
    stations: Sequence[str] | None = None,
    fit: Fit = "refit",
    full: bool = False,
    say: Say = quietly,
) -> RunSummary:
    """The main job, without Prefect."""
    plan = plan_run(project_root, stations, fit, full)
    with plan.warehouse.writing():
        return run_plan(plan, say)


def run_plan(plan: Plan, say: Say = quietly) -> RunSummary:
    """The caller holds the warehouse's lock."""
    summary = RunSummary(begin(plan, say), {name: Outcome(name) for name in plan.stations})
    has_catalog = plan.warehouse.catalog_file.exists()
    with meanwhile(describe, plan, summary.smn) as described:
        if has_catalog:  # it must know this release's tables before they are written
            described.result()
        for phase in (measure, study, complete):
            for outcome in summary.stations.values():
                with failure_recorded(outcome):
                    phase(plan, outcome, say)
    end(plan, summary)
    return summary


def forget(plan: Plan, file: str | None, say: Say = quietly) -> RunSummary:
    """Take a file, or with None what is lost, out of the planned stations or the SMN data, and recompute."""
    if not plan.warehouse.exists():
        raise WarehouseError(f"{plan.project.root} has no warehouse yet, so there is nothing to forget.")
    with plan.warehouse.writing():
        upkeep.follow_changes_of_case(plan.warehouse, plan.project.stations)
        is_for_all = len(plan.stations) == len(plan.project.stations)
        owners: list[str | None] = [None, *plan.warehouse.stations()] if is_for_all else [*plan.stations]
        said = forget_lost(plan.project, owners) if file is None else forget_file(plan.project, owners, file)
        stations = tuple(name for name in plan.stations if name in said or None in said)
        summary = run_plan(replace(plan, stations=stations, fit="keep", ingest=file is None), say)
    for outcome in summary.outcomes:
        outcome.notices = []
    summary.smn.notices = [text for texts in said.values() for text in texts]
    return summary


def begin(plan: Plan, say: Say = quietly) -> Outcome:
    """What belongs to no station: the weather service's files."""
    upkeep.follow_changes_of_case(plan.warehouse, plan.project.stations)
    outcome, tables = Outcome(None), StationTables(plan.warehouse, None, redo=plan.full)
    tables.manifest.is_in_a_run = True
    outcome.notices += upkeep.repair(tables)
    with failure_recorded(outcome):
        ledger = upkeep.open_ledger(tables, ["smn"])
        if plan.ingest:
            ingest_smn(plan.project, ledger, outcome, say, full=plan.full)
        list_files(tables, ledger, ["smn"])
        combine_smn(tables, ledger, outcome)
        ledger.sweep()
    return outcome


def describe(plan: Plan, outcome: Outcome) -> None:
    """The lists of models and tests, and the catalog. No station's phase reads them."""
    with failure_recorded(outcome):
        settings, tables = plan.project.settings, StationTables(plan.warehouse, None, redo=plan.full)
        tables.manifest.is_in_a_run = True
        inputs = fingerprint(settings.qc, settings.coverage)
        if not (tables.is_fresh("lists", inputs) and plan.warehouse.settings_file.exists()):
            catalog.save_settings(plan.warehouse, tests := tests_of(settings), settings.coverage)
            tables.write("lists", inputs, {"models": catalogue(), "qc_tests": listed(tests)})
        with contextlib.suppress(WarehouseError):  # a station's damaged file, mended before `end` tries again
            catalog.refresh(plan.warehouse)


def measure(plan: Plan, outcome: Outcome, say: Say = quietly) -> Outcome:
    """A station's raw files, readings, flags, hours and days."""
    with _job(plan, outcome, say) as job:
        outcome.notices += upkeep.repair(job.tables)
        ledger = upkeep.open_ledger(job.tables, job.station.sources)
        describe_station(job.tables, job.station)
        if plan.ingest:
            ingest_station(job, ledger, outcome)
        list_files(job.tables, ledger, job.station.sources)
        outcome.notices += check_station(job.station, ledger)
        with meanwhile(_index_and_sweep, job, ledger):
            measure_station(job, ledger, outcome)
    return outcome


def study(plan: Plan, outcome: Outcome, say: Say = quietly) -> Outcome:
    """A station's findings, months, estimates, fits and scores."""
    if outcome.failure is None:
        with _job(plan, outcome, say) as job:
            aggregates = aggregates_of(job, job.station)
            with meanwhile(separate_hours, job, aggregates):
                outcome.notices += review_station(job)
            outcome.notices += run_studies(job, aggregates)
    return outcome


def complete(plan: Plan, outcome: Outcome, say: Say = quietly) -> Outcome:
    """A station's best-estimate series, and its long-term figures."""
    if outcome.failure is None:
        with _job(plan, outcome, say) as job:
            outcome.notices += run_best(job)
            run_long_term(job, outcome)
            upkeep.finish(job.tables)
    return outcome


def end(plan: Plan, summary: RunSummary) -> None:
    shared = summary.smn
    for station in upkeep.removed_stations(plan.warehouse, plan.project.stations):
        try:
            shared.notices.append(upkeep.take_out(plan.warehouse, station))
        except DamageError as error:
            shared.problems.append(f"Station '{station}' has no file in stations/ any more, but {error}")
    with failure_recorded(shared):
        if shared.failure is None:
            upkeep.finish(StationTables(plan.warehouse, None))
        upkeep.delete_undeclared_tables(plan.warehouse)
        if not catalog.refresh(plan.warehouse):
            shared.notices.append(
                f"{plan.warehouse.catalog_file} is in use and keeps its old views until it is closed."
            )


@contextlib.contextmanager
def failure_recorded(outcome: Outcome) -> Iterator[None]:
    """One station's failure does not stop the others: it ends up in the summary and the exit status."""
    try:
        with interruptible():
            yield
    except (ConfigError, WarehouseError, OSError) as error:
        outcome.failure, outcome.may_pass = str(error), is_passing(error)
    except Exception as error:
        log.exception("A fault in heliobase itself stopped %s", outcome.station or "the SMN files")
        outcome.failure = f"{type(error).__name__}: {error}"


def _index_and_sweep(job: Job, ledger: Ledger) -> None:
    index_logger_values(job, ledger)
    ledger.sweep()  # only now does no view name the parts that were replaced


@contextlib.contextmanager
def _job(plan: Plan, outcome: Outcome, say: Say) -> Iterator[Job]:
    station = plan.project.stations[str(outcome.station)]
    with plan.warehouse.writing_station(station.id):
        job = Job(plan.project, station, plan.fit, plan.full, lambda text: say(f"{station.id}: {text}"))
        job.tables.manifest.is_in_a_run = True
        yield job
    if job.tables.written:
        gc.collect(1)  # a cycle of a few objects can hold on to many megabytes of frames
