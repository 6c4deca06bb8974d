"""The faults that `detection.py` plants, and what counts as finding each."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import polars as pl

from heliobase.demo import faults


@dataclass(frozen=True)
class Fault:
    name: str
    kind: str
    """The finding that it must give."""
    plant: Callable[[pl.DataFrame, datetime, datetime], pl.DataFrame]
    lasts: timedelta
    spoils: tuple[str, ...]
    """The variables that it makes wrong. A station without the first cannot have the fault."""
    from_hour: int = 0
    needs_sun: bool = False
    ahead_min: int = 0
    """A clock is shifted before the readings are averaged; other faults come after."""
    own_logger: bool = False
    """Whether the spoilt variable has a logger to itself."""


def _interpolate(readings: pl.DataFrame, start: datetime, end: datetime) -> pl.DataFrame:
    inside = pl.col("start_utc").is_between(start, end, closed="left")
    line = pl.when(~inside).then("ghi").interpolate().round(2)
    return readings.with_columns(ghi=pl.when(inside).then(line).otherwise("ghi"))


def _clock(minutes: int, spoils: tuple[str, ...] = ("ghi", "dni", "dhi")) -> Fault:
    alone = len(spoils) == 1
    name = f"{'DNI logger' if alone else 'clock'} {abs(minutes)} min off, 7 days"
    plant = partial(faults.shift_clock, minutes=minutes)
    return Fault(name, "clock_shift", plant, timedelta(days=7), spoils, ahead_min=minutes, own_logger=alone)


_HOURS, _DAYS = timedelta(hours=1), timedelta(days=1)
_SPIKES = partial(faults.add_spikes, variable="ghi", count=1, height=1200)

FAULTS = (
    Fault("GHI stuck, 4 h", "stuck", partial(faults.stick, variable="ghi"), 4 * _HOURS, ("ghi",), 10),
    Fault("GHI interpolated, 5 h", "interpolated", _interpolate, 5 * _HOURS, ("ghi",), 8),
    Fault("GHI spike of 1200 W/m2", "spike", _SPIKES, 6 * _HOURS, ("ghi",), 9),
    Fault("tracker stopped, 3 days", "tracker_off", faults.stop_tracker, 3 * _DAYS, ("dni", "dhi"), 0, True),
    Fault("shade lost, 3 days", "shade_lost", faults.lose_shade, 3 * _DAYS, ("dhi",), 0, True),
    *(_clock(minutes) for minutes in (20, -20, 60, -60)),
    _clock(20, ("dni",)),
    _clock(-60, ("dni",)),
)
