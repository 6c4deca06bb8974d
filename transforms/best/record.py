"""The GHI readings at the logger's own interval, with all that can be derived from them alone.

This is the only input of the sub-hourly and the learned models. It is built from GHI and the
verdict of the tests that look at GHI alone: `ghi_is_valid`, and so `hourly`, also depend on the
closure test, which would tell a model something about the components that it is to estimate.
"""

from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import HOUR_S, MINUTE_S
from heliobase.transforms.clear_sky import with_clear_sky

_HIGHEST_KT = 2
"""At sunrise there is twilight but next to no extraterrestrial irradiance, and their ratio has no bound."""

_MEANS = ("ghi_w_m2", "extraterrestrial_w_m2", "solar_altitude_deg", "solar_time_h")
RECORD_COLUMNS = ("start_utc", "duration_s", "ghi", "ghi_is_valid_alone", *_MEANS[1:])
"""What `ghi_record` reads of `intervals`, with `ghi` as `ghi_w_m2`."""


def period_start(length_s: int, station: Station) -> pl.Expr:
    """UTC start of the period of local time that holds a reading's middle."""
    offset_us, length_us = station.utc_offset // timedelta(microseconds=1), length_s * 1_000_000
    return ((_middle_us() + offset_us) // length_us * length_us - offset_us).cast(pl.Datetime("us"))


def ghi_record(intervals: pl.DataFrame, station: Station, shortest_s: int = MINUTE_S) -> pl.DataFrame:
    """Sound GHI readings of up to an hour, in order of time; those under `shortest_s` are averaged to it.

    | Column | Holds |
    |---|---|
    | `hour_utc`, `day` | the hour of `hourly` and the solar day that the reading is in |
    | `follows` | whether the row above ends where this one starts |
    | `kt`, `hourly_kt`, `daily_kt` | clearness of the reading, of its hour and of its day |
    | `persistence` | mean clearness of the neighbours that it touches; its own if there is none |
    | `clear_kt`, `clear_ghi_w_m2`, `clear_beam_w_m2` | under a cloudless sky |
    """
    is_sound = intervals["ghi_is_valid_alone"] & (intervals["extraterrestrial_w_m2"] > 0)
    readings = intervals.select("start_utc", "duration_s", pl.col(_MEANS).cast(pl.Float32))
    readings = readings.filter(is_sound & (intervals["duration_s"] <= HOUR_S))
    readings = _averaged(readings, station, shortest_s).rechunk()
    middle_us = readings.select(_middle_us()).to_series()
    if not middle_us.is_sorted():
        readings, middle_us = readings.sort(middle_us, "duration_s"), middle_us.sort()
    offset_us, hour_us = station.utc_offset // timedelta(microseconds=1), HOUR_S * 1_000_000
    hour = (middle_us + offset_us) // hour_us
    day = (middle_us + round(station.longitude / 15 * hour_us)) // (24 * hour_us)
    ghi, extraterrestrial = readings["ghi_w_m2"].clip(0), readings["extraterrestrial_w_m2"]
    seconds = readings["duration_s"].cast(pl.Float32)
    energies = ghi * seconds, extraterrestrial * seconds
    gap_us = readings["start_utc"].dt.epoch("us").diff() - readings["duration_s"].shift(1) * 1e6
    return (
        with_clear_sky(readings, station.latitude, station.longitude, station.altitude_m)
        .with_columns(
            ghi,
            hour_utc=(hour * hour_us - offset_us).cast(pl.Datetime("us")).set_sorted(),
            day=day.cast(pl.Int32).set_sorted(),
            follows=(gap_us.abs() < 1e6).fill_null(False),
            kt=(ghi / extraterrestrial).clip(0, _HIGHEST_KT),
            clear_kt=pl.col("clear_ghi_w_m2") / extraterrestrial,
            hourly_kt=Periods(hour).ratio(*energies),
            daily_kt=Periods(day).ratio(*energies),
        )
        .rechunk()
        .pipe(_with_persistence)
    )


def _with_persistence(record: pl.DataFrame) -> pl.DataFrame:
    kt, follows = record["kt"].to_numpy(), record["follows"].to_numpy().astype(np.float32)
    precedes = np.roll(follows, -1)
    touching = follows + precedes
    total = follows * np.roll(kt, 1) + precedes * np.roll(kt, -1) + (touching == 0) * kt
    return record.with_columns(persistence=total / np.maximum(touching, 1))


class Periods:
    """Rows in order of time, by the hour or day that they are in. Several times faster than a `group_by`."""

    def __init__(self, period: pl.Series) -> None:
        numbers = period.to_physical().to_numpy()
        self.firsts = np.flatnonzero(np.r_[numbers.size > 0, numbers[1:] != numbers[:-1]])
        self.sizes = np.diff(self.firsts, append=numbers.size)

    def sum(self, values: pl.Series) -> pl.Series:
        return pl.Series(values.name, np.add.reduceat(values.to_numpy(), self.firsts))

    def for_each_row(self, values: pl.Series) -> pl.Series:
        return pl.Series(values.name, values.to_numpy().repeat(self.sizes))

    def ratio(self, part: pl.Series, whole: pl.Series) -> pl.Series:
        """For each row, the ratio of its period's sums."""
        return self.for_each_row(self.sum(part) / self.sum(whole))


def before(value: pl.Expr) -> pl.Expr:
    """The value of the row that ends where this one starts; null after a gap or the night."""
    return pl.when("follows").then(value.shift(1))


def after(value: pl.Expr) -> pl.Expr:
    return pl.when(pl.col("follows").shift(-1)).then(value.shift(-1))


def _averaged(readings: pl.DataFrame, station: Station, length_s: int) -> pl.DataFrame:
    is_shorter = readings["duration_s"] < length_s
    if not is_shorter.any():
        return readings
    means = (
        readings.filter(is_shorter)
        .group_by(start_utc=period_start(length_s, station), maintain_order=True)
        .agg(pl.lit(float(length_s)).alias("duration_s"), pl.col(_MEANS).mean())
    )
    return pl.concat([means, readings.filter(~is_shorter)])


def _middle_us() -> pl.Expr:
    return pl.col("start_utc").dt.epoch("us") + (pl.col("duration_s") * 500_000).cast(pl.Int64)
