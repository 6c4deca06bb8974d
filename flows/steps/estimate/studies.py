"""A station's studies: its local fits, and then every model's estimates and scores."""

from datetime import date

import polars as pl

from heliobase.config import Project, Station
from heliobase.flows.steps.estimate import subhourly
from heliobase.flows.steps.job import Job
from heliobase.transforms.studies.running import Fits, fit_study
from heliobase.transforms.studies.scores.ranking import leading_comparison
from heliobase.transforms.studies.station import (
    AGGREGATES,
    BY_YEAR,
    STUDIES,
    Aggregates,
    StudyKind,
    hashes_by_year,
    period_tables,
    study_tables,
)
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.store import StationTables

_FITS, _SCORES = "studies", "scores"
_FIT_TABLES = ("model_coefficients", "fold_coefficients", "refused_fits")


def separate_hours(job: Job, aggregates: Aggregates) -> None:
    """The published models' hourly diffuse fractions, which need no review. Fresh scores imply fresh ones."""
    if not job.tables.is_fresh(_SCORES, _scores_inputs(job), _SCORES):
        subhourly.run_published(job, aggregates)


def run_studies(job: Job, aggregates: Aggregates) -> list[str]:
    """Call it after `separate_hours` and the review. Gives notices, among them what was skipped and why."""
    tables, notices = job.tables, subhourly.learn(job, aggregates)
    for kind in STUDIES:
        _update_fits(job, kind, aggregates)
    if not tables.is_fresh(_SCORES, _scores_inputs(job), _SCORES):
        job.say("running and scoring the models")
        fits = {kind: _stored_fits(job, kind) for kind in STUDIES if job.fit != "none"}
        frames, said = study_tables(aggregates, fits, subhourly.estimates(job))
        for name in BY_YEAR:
            _write_years(job, name, frames.pop(name))
        tables.write(_SCORES, _scores_inputs(job), frames, _SCORES, said)
    return tables.notices(_SCORES) + notices


def aggregates_of(job: Job, station: Station) -> Aggregates:
    return Aggregates(station, job.project.settings, job.tables_of(station.id).read, mean_days)


def mean_days(hourly: pl.DataFrame, daily: pl.DataFrame) -> pl.DataFrame:
    with Engine() as db:
        db.register(hourly=hourly, daily=daily)
        return db.view("mean_days")


def rescore(
    project: Project, station: Station, start: date | None, end: date | None
) -> dict[str, pl.DataFrame]:
    """`model_stats` and `orientations` for a part of the record. Nothing is fitted or written."""
    job = Job(project, station)
    return period_tables(aggregates_of(job, station), job.tables.scan, start, end)


def closing_ranking(tables: StationTables) -> pl.DataFrame:
    return leading_comparison(tables.scan("model_stats"))


def _settings(job: Job) -> list[object]:
    site = job.station.model_dump(
        exclude={"reference", "sources", "calibrations", "exclusions", "clock_corrections"}
    )
    return [site, job.project.settings.models, job.project.settings.coverage]


def _scores_inputs(job: Job) -> str:
    read = job.tables.checksum(*AGGREGATES, *BY_YEAR), subhourly.checksum(job.tables)
    return job.fingerprint(_settings(job), read, job.fit != "none" and job.tables.checksum(*_FIT_TABLES))


def _update_fits(job: Job, kind: StudyKind, aggregates: Aggregates) -> None:
    """Only a run that refits replaces them."""
    tables, inputs = (
        job.tables,
        job.fingerprint(_settings(job), job.tables.checksum(*kind.reads, "blamed_periods")),
    )
    if job.fit == "refit" and not tables.is_fresh(_FITS, inputs, kind.name):
        job.say(f"fitting the models of {kind.title}")
        tables.write(_FITS, inputs, fit_study(aggregates.study(kind)), kind.name)
    elif kind.name in tables.parts("model_stats") + tables.parts("skipped_studies"):
        # Format 1 stored a study's fits together with what was computed from them.
        tables.write(_FITS, "format 1", vars(_stored_fits(job, kind)), kind.name)


def _stored_fits(job: Job, kind: StudyKind) -> Fits:
    return Fits(*(job.tables.read(name, kind.name) for name in _FIT_TABLES))


def _write_years(job: Job, table: str, rows: pl.DataFrame) -> None:
    """Only those whose rows have changed."""
    contents = hashes_by_year(rows)
    for year, content in contents.items():
        if not job.tables.is_fresh(table, inputs := job.fingerprint(content), str(year)):
            job.tables.write(table, inputs, {table: rows.filter(year=year)}, str(year))
    job.tables.keep_only(table, map(str, contents))
