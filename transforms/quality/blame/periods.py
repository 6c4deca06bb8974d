"""What all the evidence starts from: means of ten minutes or more, and periods made of whole days."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import frame_of
from heliobase.transforms.quality.spells import Spell

_SNOW_LATITUDE_DEG, _SNOW_NOON_DEG = 35, 55


def can_snow(means: pl.DataFrame, station: Station) -> np.ndarray:
    """For each period by day: whether snow may lie on the ground, which brightens the sky."""
    firsts = run_starts(means["date"].to_numpy())
    is_winter = np.maximum.reduceat(means["solar_altitude_deg"].to_numpy(), firsts) < _SNOW_NOON_DEG
    return is_winter.repeat(np.diff(firsts, append=means.height)) & (
        abs(station.latitude) > _SNOW_LATITUDE_DEG
    )


def periods_of(means: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Add the sun's direction, whose parts are `to_east`, `to_north` and `to_zenith`, and `residual`."""
    sun = with_sun(means["start_utc", "duration_s"], station.latitude, station.longitude)
    up = np.sin(np.radians(means["solar_altitude_deg"].to_numpy()))
    level, azimuth = np.sqrt(1 - up**2), np.radians(sun["solar_azimuth_deg"].to_numpy())
    return means.with_columns(
        *sun["solar_time_h", "declination_deg"],
        *frame_of(to_east=level * np.sin(azimuth), to_north=level * np.cos(azimuth), to_zenith=up),
        noon_deg=90 - np.abs(station.latitude - sun["declination_deg"].to_numpy()),
        can_snow=can_snow(means, station),
        residual=pl.col("ghi") - pl.col("beam") - pl.col("dhi"),
    )


def whole_days(first: date, last: date, station: Station) -> Spell:
    """From one local date to another, with both."""
    start, end = (datetime.combine(day, time()) - station.utc_offset for day in (first, last))
    return {"start_utc": start, "end_utc": end + timedelta(days=1)}


def passed(days: pl.DataFrame, station: Station) -> list[Spell]:
    """One spell for all the days that were judged, if any were."""
    return [whole_days(days["date"][0], days["date"][-1], station) | {"failed": False}] if days.height else []


def runs_of(days: pl.DataFrame, is_off: np.ndarray, station: Station) -> Iterator[tuple[Spell, pl.DataFrame]]:
    """For each run of rows that are off, a failed spell and those rows."""
    for run in (days[a:b] for a, b in pairwise([*run_starts(is_off), days.height]) if is_off[a]):
        yield whole_days(run["date"][0], run["date"][-1], station) | {"failed": True, "days": run.height}, run
