"""From stored logger rows to measurements, flags and aggregates, for each local year that has changed."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from heliobase.config import Settings, Station
from heliobase.flows.steps.ingest.logged import LoggedYears, reach
from heliobase.flows.steps.ingest.smn import weather_of
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.measure.quality import check, listed, tests_of
from heliobase.flows.steps.outcome import Outcome
from heliobase.flows.steps.threads import in_parallel, meanwhile
from heliobase.transforms.align import align
from heliobase.transforms.instruments.listing import gap_fillers
from heliobase.transforms.measurements import calendar, measurements_of, planes_of, sun_days
from heliobase.transforms.quality.arguments.days import smn_measurements
from heliobase.transforms.quality.findings.episodes import episodes_of
from heliobase.transforms.quality.findings.gaps import logged_spans
from heliobase.transforms.quality.findings.horizon import count_sky_cells
from heliobase.transforms.quality.months import possible_months
from heliobase.transforms.quality.stored import stored_tables
from heliobase.transforms.quality.verdicts import of_kind
from heliobase.warehouse.aggregates import aggregate
from heliobase.warehouse.errors import DamageError
from heliobase.warehouse.logger.ledger import Ledger

STEP = "measure"


def measure_station(job: Job, ledger: Ledger, outcome: Outcome) -> None:
    logged, weather = LoggedYears(job.station, ledger), weather_of(job, outcome)
    year_of = weather["date"].dt.year()
    smn = {year: weather.filter(year_of == year) for year in sorted({*logged.years, *year_of})}
    inputs = {
        year: job.fingerprint(_settings(job, year), smn[year], logged.fingerprint(year)) for year in smn
    }
    stale = [year for year in inputs if not job.tables.is_fresh(STEP, inputs[year], str(year))]

    def compute(year: int) -> None:
        job.say(f"checking {year} ({stale.index(year) + 1} of {len(stale)})")
        try:
            stored, files = logged.read(year)
        except DamageError as error:
            # What is stored for the year may be all that is left of those rows.
            outcome.problems.append(f"{year} is left as it was: {error}")
            return
        aligned = align(job.station, year, stored, files["path"])
        del stored
        tables: Iterable[tuple[str, pl.DataFrame]] = ()
        # A file that ends on 31 December may turn out to have nothing of the next year.
        if aligned.intervals or aligned.months or smn[year].height:
            others = {"conflicts": pl.concat(aligned.conflicts)} if aligned.conflicts else {}
            if aligned.months:
                days = sun_days(year, job.station)
                others["month_readings"], said = possible_months(aligned.months, days, job.station)
                aligned.notices += said
            made = measure_year(job.station, job.project.settings, year, aligned.intervals, files, smn[year])
            tables = itertools.chain(made, others.items())
        job.tables.write(STEP, inputs[year], tables, str(year), aligned.notices)
        outcome.years_computed += [year] if tables else []

    list(in_parallel(compute, stale))
    job.tables.keep_only(STEP, map(str, inputs))
    outcome.years_computed.sort()
    outcome.notices += job.tables.notices(STEP)


def measure_year(
    station: Station,
    settings: Settings,
    year: int,
    intervals: dict[float, pl.DataFrame],
    files: pl.DataFrame,
    smn: pl.DataFrame,
) -> Iterator[tuple[str, pl.DataFrame]]:
    """A year's tables, from its aligned readings and the days of the station's `smn_stations`.

    They come one by one, so that the readings can be written while DuckDB works on the hours and days.
    """
    measurements, tests = measurements_of(intervals, files["source"], station), tests_of(settings)
    checked = check(measurements, smn_measurements(smn, station), station, tests)
    tables = {
        **calendar(measurements, year, station),
        "smn_sources": smn.select("smn_station", "priority").unique(maintain_order=True),
        "spells": checked.spells,
        **checked.fits,
        "episodes": episodes_of(checked.flagged, checked.spells, tests),
        "logged_spans": logged_spans(measurements),
        "sky_cells": count_sky_cells(of_kind(checked.valid, "sunlit")),
    }
    tables = {name: rows.with_columns(year=year) if rows.height else rows for name, rows in tables.items()}
    named_by_macros = tables | {
        "planes": planes_of(station),
        "gap_fillers": gap_fillers(station),
        "smn_daily": smn,
        "qc_tests": listed(tests),
    }
    irradiance, weather, whole_days = (
        of_kind(checked.valid, kind) for kind in ("sunlit", "weather", "daily")
    )
    with meanwhile(
        aggregate, irradiance, weather, whole_days, named_by_macros, settings.coverage
    ) as aggregated:
        yield from stored_tables(measurements, checked.flagged, tests, files, year).items()
        yield from tables.items()
    yield from aggregated.result().items()


def _settings(job: Job, year: int) -> list[Any]:
    """All that a year's tables take from the TOML files, and as little else as can be."""
    station, settings = job.station.during(*reach(year)), job.project.settings
    unrelated = {"name", "credit", "licence", "simulated", "climate", "yang5_regime", "models_from"}
    unrelated |= {"instruments", "reference"}
    return [
        station.model_dump(exclude={**dict.fromkeys(unrelated, True), "sources": {"__all__": {"files"}}}),
        ["label" in source.model_fields_set for source in station.sources.values()],
        settings.qc,
        settings.coverage,
    ]
