"""The GHI readings at the logger's own interval, with all that can be derived from them alone.

This is the only input of the sub-hourly and the learned models. It is built from GHI and the
verdict of the tests that look at GHI alone: `ghi_is_valid`, and so `hourly`, also depend on the
closure test, which would tell a model something about the components that it is to estimate.
"""

from datetime import timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config import Station
from heliobase.config.constants import DAY_S, HOUR_S, MINUTE_S
from heliobase.transforms.clear_sky import clear_transmittance
from heliobase.transforms.learned.windows import Array
from heliobase.transforms.measurements import run_starts

Integers = NDArray[np.int64]

_US = 1_000_000
_HIGHEST_KT = 2
"""At sunrise there is twilight but next to no extraterrestrial irradiance, and their ratio has no bound."""

_MEANS = ("ghi_w_m2", "extraterrestrial_w_m2", "solar_altitude_deg", "solar_time_h")
RECORD_COLUMNS = ("start_utc", "duration_s", "ghi", "ghi_is_valid_alone", *_MEANS[1:])
"""What `ghi_record` reads of `intervals`, with `ghi` as `ghi_w_m2`."""


def ghi_record(intervals: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Sound GHI readings of up to an hour, in order of time; those under a minute are averaged to it.

    | Column | Holds |
    |---|---|
    | `hour_utc` | the hour of `hourly` that the reading is in |
    | `kt`, `hourly_kt`, `daily_kt` | clearness of the reading, of its hour and of its solar day |
    | `persistence` | mean clearness of the neighbours that it touches; its own if there is none |
    | `clear_kt`, `clear_ghi_w_m2` | under a cloudless sky |
    """
    is_sound = pl.col("ghi_is_valid_alone") & (pl.col("extraterrestrial_w_m2") > 0)
    readings = intervals.filter(is_sound, pl.col("duration_s") <= HOUR_S)
    readings = _averaged(readings.select("start_utc", "duration_s", pl.col(_MEANS).cast(pl.Float32)), station)
    readings = readings.rechunk()
    middle_us = _middles_us(readings)
    if (middle_us[1:] < middle_us[:-1]).any():
        readings, middle_us = readings.sort(pl.Series(middle_us), "duration_s"), np.sort(middle_us)
    hour_us = _period_starts_us(middle_us, HOUR_S, station)
    solar_day = (middle_us + round(station.longitude / 15 * HOUR_S * _US)) // (DAY_S * _US)
    ghi, top = readings["ghi_w_m2"].to_numpy().clip(0, np.inf), readings["extraterrestrial_w_m2"].to_numpy()
    seconds = readings["duration_s"].to_numpy().astype(np.float32)
    kt, energies = (ghi / top).clip(0, _HIGHEST_KT), (ghi * seconds, top * seconds)
    clear = clear_transmittance(readings, station.latitude, station.longitude, station.altitude_m)
    columns = {
        "ghi_w_m2": ghi,
        "hour_utc": pl.Series(hour_us).cast(pl.Datetime("us")),
        "kt": kt,
        "hourly_kt": Periods(hour_us).ratio(*energies),
        "daily_kt": Periods(solar_day).ratio(*energies),
        "persistence": _persistence(kt, readings),
        "clear_kt": clear,
        "clear_ghi_w_m2": clear * top,
    }
    return readings.with_columns(pl.Series(name, values) for name, values in columns.items())


def _persistence(kt: Array, readings: pl.DataFrame) -> Array:
    gaps_us = np.diff(_starts_us(readings)) - readings["duration_s"].to_numpy()[:-1] * _US
    touches, around = np.zeros(len(kt) + 1, np.float32), np.pad(kt, 1)
    touches[1:-1] = np.abs(gaps_us) < _US
    count = touches[:-1] + touches[1:]
    return (touches[:-1] * around[:-2] + touches[1:] * around[2:] + (count == 0) * kt) / count.clip(1, 2)


class Periods:
    """Rows in order of time, by the hour or day that they are in. Several times faster than a `group_by`."""

    def __init__(self, period: Integers) -> None:
        self.firsts = run_starts(period)
        self.sizes = np.diff(self.firsts, append=period.size)

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.firsts)

    def ratio(self, part: Array, whole: Array) -> Array:
        """For each row, the ratio of its period's sums."""
        return (self.sum(part) / self.sum(whole)).repeat(self.sizes)


def _averaged(readings: pl.DataFrame, station: Station) -> pl.DataFrame:
    is_shorter = readings["duration_s"] < MINUTE_S
    if not is_shorter.any():
        return readings
    shorter = readings.filter(is_shorter)
    minutes = pl.Series(_period_starts_us(_middles_us(shorter), MINUTE_S, station), dtype=pl.Datetime("us"))
    means = shorter.group_by(start_utc=minutes, maintain_order=True).agg(
        pl.lit(float(MINUTE_S)).alias("duration_s"), pl.col(_MEANS).mean()
    )
    return pl.concat([means, readings.filter(~is_shorter)])


def _period_starts_us(time_us: Integers, length_s: int, station: Station) -> Integers:
    """UTC start of the period of local time that holds each time."""
    offset_us, length_us = station.utc_offset // timedelta(microseconds=1), length_s * _US
    return (time_us + offset_us) // length_us * length_us - offset_us


def _starts_us(readings: pl.DataFrame) -> Integers:
    return readings["start_utc"].cast(pl.Datetime("us")).to_physical().to_numpy()


def _middles_us(readings: pl.DataFrame) -> Integers:
    return _starts_us(readings) + (readings["duration_s"].to_numpy() * (_US / 2)).astype(np.int64)
