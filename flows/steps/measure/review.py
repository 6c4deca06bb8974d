"""What needs a station's whole record: findings across years, drift, the horizon, gaps and the months."""

import polars as pl

from heliobase.config import Settings, Station
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.measure.quality import tests_of
from heliobase.transforms.quality.checked import Tables
from heliobase.transforms.quality.findings.blamed import blamed_periods, without_blamed
from heliobase.transforms.quality.findings.drift import find_drift, off_level
from heliobase.transforms.quality.findings.episodes import join_episodes
from heliobase.transforms.quality.findings.gaps import find_gaps
from heliobase.transforms.quality.findings.horizon import find_obstacles, without_shadows
from heliobase.transforms.quality.findings.levels import monthly_levels, yearly_levels
from heliobase.transforms.quality.findings.messages import describe, headlines
from heliobase.warehouse.aggregates import months_of
from heliobase.warehouse.store import WHOLE

STEP = "review"

READS = ("episodes", "sky_cells", "logged_spans", "daily", "daily_planes", "sun_days", "month_readings")


def review_station(job: Job) -> list[str]:
    """Call it once every station is measured, since it looks at the neighbours. Gives a line a kind found."""
    tables, station, settings = job.tables, job.station, job.project.settings
    near = [job.tables_of(other.id) for other in job.project.neighbours(station)]
    near = near if len(tables.parts("daily")) > 1 else []  # levels are compared between years
    place = station.latitude, station.longitude, station.altitude_m, str(station.utc_offset)
    read = tables.checksum(*READS), [other.checksum("daily") for other in near]
    if not tables.is_fresh(STEP, inputs := job.fingerprint(read, place, settings.coverage)):
        neighbours = [other.read("daily") for other in near]
        frames = review({name: tables.read(name) for name in READS}, neighbours, station, settings)
        # A year that could not be made again keeps the months that format 1 stored with it.
        kept = [int(part) for part in tables.parts("monthly") if part != WHOLE]
        frames["monthly"] = frames["monthly"].filter(~pl.col("month").dt.year().is_in(kept))
        notices = [f"Found {line}" for line in headlines(frames["findings"], station.utc_offset)]
        tables.write(STEP, inputs, frames, notices=notices)
    return tables.notices(STEP)


def review(read: Tables, neighbours: list[pl.DataFrame], station: Station, settings: Settings) -> Tables:
    """`read` has the tables of `READS`, and `neighbours` the `daily` of the stations nearby."""
    offset, tests = station.utc_offset, tests_of(settings)
    obstacles = find_obstacles(read["sky_cells"])
    found = without_shadows(join_episodes(read["episodes"], tests, offset), obstacles)
    within_years = blamed_periods(found, offset)
    months = monthly_levels(
        without_blamed(read["daily"], within_years), read["daily_planes"], neighbours, station
    )
    years = yearly_levels(months)
    runs = off_level(months, years, offset)
    blamed = pl.concat([within_years, blamed_periods(runs, offset)])
    every = [found, obstacles, find_drift(runs, years, offset)]
    return {
        "findings": describe(pl.concat(every, how="diagonal_relaxed"), tests, offset),
        "blamed_periods": blamed.sort(blamed.columns),
        "sensor_levels": years,
        "gaps": find_gaps(read["logged_spans"], station),
        "monthly": months_of(read | {"blamed_periods": blamed}, settings.coverage),
    }
