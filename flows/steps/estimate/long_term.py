"""A station's long-term figures and typical year. A short record reads nothing for them."""

import polars as pl

from heliobase import sql
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.outcome import Outcome
from heliobase.transforms.long_term import FEWEST_YEARS, skipped
from heliobase.warehouse.engine import Engine

_STEP = "long_term"
_READS = (
    "hourly",
    "daily",
    "hourly_best",
    "daily_best_planes",
    "monthly_best",
    "reference_hourly",
    "reference_days",
    "instruments",
    "blamed_periods",
)


def run_long_term(job: Job, outcome: Outcome) -> None:
    """Call it once the best estimate is made."""
    tables, station, month_days = job.tables, job.station, job.project.settings.coverage.month_days
    if station.reference:
        from heliobase.flows.steps.estimate.reference import run_reference

        run_reference(job, outcome)
    else:
        for step in ("reference_files", "reference"):
            tables.keep_only(step, ())
    has_months = any(source.is_monthly for source in station.sources.values())
    is_long = station.reference or has_months or len(tables.parts("daily")) >= FEWEST_YEARS
    inputs = job.fingerprint(is_long and (month_days, tables.checksum(*_READS)))
    if not tables.is_fresh(_STEP, inputs):
        frames, notices = _tables(job, month_days) if is_long else (skipped("long_term", "typical_year"), [])
        tables.write(_STEP, inputs, frames, notices=notices)
    outcome.notices += tables.notices(_STEP)


def _tables(job: Job, month_days: int) -> tuple[dict[str, pl.DataFrame], list[str]]:
    from heliobase.transforms.long_term.tables import long_term_tables

    return long_term_tables(job.tables.scan, month_days, _stated_errors(job))


def _stated_errors(job: Job) -> pl.DataFrame:
    from heliobase.transforms.long_term.years import IS_SAMPLED

    if not job.tables.parts("instruments"):
        return pl.DataFrame(schema={"variable": pl.String, "date": pl.Date, "error": pl.Float64})
    read = {name: job.tables.read(name) for name in ("instruments", "flags", "monthly")}
    for name in ("hourly", "hourly_planes", "daily", "daily_planes"):
        rows = job.tables.scan(name)
        if name.startswith("hourly"):
            rows = rows.with_columns(date=(pl.col("start_utc") + job.station.utc_offset).dt.date())
        read[name] = rows.filter(IS_SAMPLED).collect()
    with Engine() as db:
        db.register_tables(**read)
        db.connection.execute(sql.load("views/uncertainty"))
        return db.query("steps/systematic_errors")
