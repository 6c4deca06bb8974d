"""What needs a station's whole record: findings across years, drift, the horizon and gaps."""

import polars as pl

from heliobase.flows.steps.job import Job
from heliobase.transforms.quality import drift
from heliobase.transforms.quality.episodes import join_episodes
from heliobase.transforms.quality.findings import describe, headlines
from heliobase.transforms.quality.gaps import find_gaps
from heliobase.transforms.quality.horizon import find_obstacles
from heliobase.warehouse.qc_tests import configured_tests

STEP = "review"

_READS = ("episodes", "sky_cells", "logged_spans", "daily", "daily_planes")


def review_station(job: Job) -> list[str]:
    """Store the station's findings. Returns a line for each kind."""
    tables, station, offset = job.tables, job.station, job.station.utc_offset
    inputs = job.fingerprint(tables.checksum(*_READS), str(offset), station.latitude, station.longitude)
    if not tables.is_fresh(STEP, inputs):
        levels = drift.yearly_levels(drift.monthly_levels(tables.read("daily"), tables.read("daily_planes")))
        found = [
            join_episodes(tables.read("episodes"), offset),
            find_obstacles(tables.read("sky_cells")),
            drift.find_drift(levels, offset),
        ]
        meanings = {name: test.finding for name, test in configured_tests(job.project.settings.qc).items()}
        findings = describe(pl.concat(found, how="diagonal_relaxed"), meanings, offset)
        notices = [f"Found {line}" for line in headlines(findings, offset)]
        gaps = find_gaps(tables.read("logged_spans"), station)
        frames = {"findings": findings, "sensor_levels": levels, "gaps": gaps}
        tables.write(STEP, inputs, frames, notices=notices)
    return tables.notices(STEP)
