"""What reads the logger's own interval, a year at a time: the published separation models and the trees."""

import functools

import polars as pl

from heliobase.config import Station
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.threads import in_parallel
from heliobase.models.subhourly_other import boosted_trees
from heliobase.transforms import measurements
from heliobase.transforms.best.record import RECORD_COLUMNS, ghi_record
from heliobase.transforms.best.subhourly import hourly_fractions, site, with_world
from heliobase.transforms.learned import training
from heliobase.transforms.studies.fractions import PublishedFractions, content_by_year
from heliobase.transforms.studies.station import HOURLY_SEPARATION, Aggregates
from heliobase.warehouse.store import WHOLE, StationTables

_PUBLISHED, _GROW, _APPLY = "subhourly", "learn", "learned"
_BORROW, _APPLY_BORROWED, _LENT = "borrow", "borrowed", "lent"


def _years(tables: StationTables) -> dict[str, str]:
    """The local years that have readings, each with their checksum."""
    return {year: tables.checksum("intervals", part=year) for year in tables.parts("intervals")}


def checksum(tables: StationTables) -> list[object]:
    """Changes when the readings do, or the station's own trees."""
    return [_years(tables), tables.checksum("learned_models", part=WHOLE)]


def run_published(job: Job, aggregates: Aggregates) -> None:
    """Store every published model's hourly diffuse fraction, for the years of the study that changed."""
    tables, readings = job.tables, _years(job.tables)
    study, hourly = aggregates.unreviewed(HOURLY_SEPARATION), aggregates.read("hourly")
    inputs = {
        year: job.fingerprint(
            hours, readings.get(str(year)), tables.checksum("hourly", part=str(year)), site(job.station)
        )
        for year, hours in content_by_year(study).items()
    }
    if stale := [year for year in inputs if not tables.is_fresh(_PUBLISHED, inputs[year], str(year))]:
        published = PublishedFractions(study, stale)

        def store(year: int) -> None:
            read = tables.read_columns("intervals", str(year), RECORD_COLUMNS)
            record = ghi_record(read.rename({"ghi": "ghi_w_m2"}), job.station)
            fractions = with_world(hourly_fractions(record, job.station), record, job.station, hourly)
            rows = published.of_year(year, fractions)
            tables.write(_PUBLISHED, inputs[year], {"hourly_fractions": rows}, str(year))

        list(in_parallel(store, stale))
    tables.keep_only(_PUBLISHED, map(str, inputs))


def learn(job: Job, aggregates: Aggregates) -> list[str]:
    """Bring the station's own trees and their estimates up to date, as `job.fit` allows. Gives notices."""
    if job.fit == "none":
        return []
    tables, readings = job.tables, _readings(job, job.station)
    lowest_sun = job.project.settings.models.min_solar_altitude_deg
    inputs = job.fingerprint(_years(tables), tables.checksum("hourly"), site(job.station), lowest_sun)
    if job.fit == "refit" and not tables.is_fresh(_GROW, inputs):
        job.say(f"learning {boosted_trees.name}")
        trees, notices = training.own_trees(readings, aggregates.scored_hours())
        tables.write(_GROW, inputs, {"learned_models": trees}, notices=notices)
    _apply(job, _APPLY, readings, WHOLE)
    return tables.notices(_GROW) + list(dict.fromkeys(tables.notices(_APPLY)))


def estimates(job: Job) -> pl.LazyFrame:
    """The `model`, `fit`, `start_utc` and `kd` that `run_published` and `learn` have stored."""
    frames = [job.tables.scan("hourly_fractions").filter(fit="published")]
    if job.fit != "none":
        own = job.tables.scan("learned_fractions").filter(trained_at=job.station.id)
        frames.append(
            own.with_columns(model=pl.lit(boosted_trees.name), fit=pl.lit("local"), kd="held_out_kd")
        )
    return pl.concat(frame.select("model", "fit", "start_utc", "kd") for frame in frames)


def borrow_trees(job: Job, other: Aggregates) -> bool:
    """Estimate the station's hours with what was learned at the `other`. False if that cannot be done."""
    lender = other.station
    readings, theirs = _readings(job, job.station), job.tables_of(lender.id)
    if not (steps := readings.steps()) or training.why_unavailable():
        return False
    inputs = job.fingerprint(theirs.checksum("learned_models", part=WHOLE), lender.id, steps)
    if not job.tables.is_fresh(_BORROW, inputs, _LENT):
        job.say(f"learning from {lender.id}")
        hours = other.scored_hours()
        trees = training.trees_to_lend(
            theirs.read("learned_models", WHOLE), _readings(job, lender), hours, steps
        )
        job.tables.write(_BORROW, inputs, {"learned_models": trees}, _LENT)
    _apply(job, _APPLY_BORROWED, readings, _LENT)
    return job.tables.scan("learned_fractions").filter(trained_at=lender.id).head(1).collect().height > 0


def drop_borrowed_trees(job: Job) -> None:
    for step in (_BORROW, _APPLY_BORROWED):
        job.tables.keep_only(step, [])


def _readings(job: Job, station: Station) -> training.Readings:
    tables = job.tables_of(station.id)
    years = {year: measurements.sunlit_intervals(tables.scan("intervals", year)) for year in _years(tables)}
    return training.Readings(station, years, functools.cache(lambda: tables.read("hourly")))


def _apply(job: Job, step: str, readings: training.Readings, part: str) -> None:
    """Store what the trees in this part of `learned_models` give, for the years that changed."""
    tables = job.tables
    years = _years(tables) if part in tables.parts("learned_models") else {}
    for year in years:
        read = years[year], tables.checksum("hourly", part=year), tables.checksum("learned_models", part=part)
        inputs = job.fingerprint(read, site(job.station))
        if not tables.is_fresh(step, inputs, year):
            fractions, notices = training.learned_fractions(
                readings, year, tables.read("learned_models", part)
            )
            tables.write(step, inputs, {"learned_fractions": fractions}, year, notices)
    tables.keep_only(step, years)
