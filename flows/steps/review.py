"""What needs a station's whole record: findings across years, drift and the horizon."""

import polars as pl

from heliobase.flows.steps.job import Job
from heliobase.transforms.quality import drift
from heliobase.transforms.quality.episodes import join_episodes
from heliobase.transforms.quality.findings import describe, headlines
from heliobase.transforms.quality.horizon import find_obstacles
from heliobase.warehouse.qc_tests import configured_tests

STEP = "review"


def review_station(job: Job) -> list[str]:
    """Store the station's findings. Returns a line for each kind."""
    tables, offset = job.tables, job.station.utc_offset
    inputs = job.fingerprint(tables.checksum("episodes", "sky_cells", "daily", "daily_planes"), str(offset))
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
        tables.write(STEP, inputs, {"findings": findings, "sensor_levels": levels}, notices=notices)
    return tables.notices(STEP)
