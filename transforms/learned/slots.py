"""Readings gathered into slots of about a quarter of an hour, and the slots' estimates into hours.

The trees estimate one beam a slot. Slots of five or ten minutes score no better, and cost more.
"""

import math
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config.constants import DAY_S, HOUR_S
from heliobase.transforms.learned.windows import Array
from heliobase.transforms.measurements import run_starts

_SLOT_MINUTES = {1: 15, 2: 12, 3: 15, 4: 12, 5: 15, 6: 12, 10: 10, 12: 12, 15: 15, 20: 20, 30: 30, 60: 60}


def step_of(duration_s: float) -> int:
    """The length in seconds that readings count as: the next that divides an hour, from one minute up."""
    return next((60 * minutes for minutes in _SLOT_MINUTES if 60 * minutes >= duration_s), HOUR_S)


def slot_of(step_s: int) -> int:
    return 60 * _SLOT_MINUTES[step_s // 60]


def middles_s(readings: pl.DataFrame) -> NDArray[np.int64]:
    starts_us = readings["start_utc"].cast(pl.Datetime("us")).to_physical().to_numpy()
    return (starts_us + (readings["duration_s"].to_numpy() * 500_000).astype(np.int64)) // 1_000_000


class Grid:
    """Where readings, given in order of time, lie in arrays with a row a solar day and a column a slot."""

    def __init__(self, readings: pl.DataFrame, longitude: float, step_s: int) -> None:
        self.step_s, self.slot_s = step_s, slot_of(step_s)
        self.steps = self.slot_s // step_s
        middles, per_day = middles_s(readings), DAY_S // self.slot_s
        origin_s = _lag_s(readings, middles, step_s) - round(longitude / 15) * HOUR_S
        origin_s += (middles[0] - origin_s) // DAY_S * DAY_S
        step = ((middles - origin_s) // step_s).astype(np.int32)
        slot = step // self.steps
        self._firsts = run_starts(slot)
        self._counts = np.diff(self._firsts, append=slot.size)
        self._days, time = np.divmod(slot[self._firsts].astype(np.intp), per_day)
        # The times of day at which it is always night are left out.
        self.shape = (int(self._days[-1]) + 1, int(time.max() - time.min()) + 1)
        self.filled = self._days * self.shape[1] + time - time.min()
        self.starts_s = origin_s + slot[self._firsts].astype(np.int64) * self.slot_s
        self._step_firsts = run_starts(step)
        self._cells = (step - slot * self.steps) * math.prod(self.shape) + self.filled.astype(
            np.int32
        ).repeat(self._counts)

    def sums(self, values: Array) -> Array:
        """For each slot that has readings, the sum of theirs."""
        return np.add.reduceat(values, self._firsts).astype(np.float32)

    def means(self, values: Array) -> Array:
        return np.divide(self.sums(values), self._counts, dtype=np.float32)

    def spread(self, of_slots: Array) -> Array:
        """The values of the slots that have readings, by day and time."""
        array = np.full(self.shape, np.nan, np.float32)
        array.ravel()[self.filled] = of_slots
        return array

    def gather(self, array: Array) -> Array:
        """The reverse of `spread`. An array of one column holds for the whole day."""
        return array.take(self.filled if array.shape == self.shape else self._days, mode="wrap")

    def by_step(self, values: Array) -> Array:
        """The readings' values by step within the slot, day and time. Any in one step are averaged."""
        cells, firsts = self._cells, self._step_firsts
        if firsts.size < values.size:
            cells, values = (
                cells[firsts],
                np.add.reduceat(values, firsts) / np.diff(firsts, append=values.size),
            )
        array = np.full((self.steps, *self.shape), np.nan, np.float32)
        array.ravel()[cells] = values
        return array

    def for_each_reading(self, of_slots: Array) -> Array:
        return of_slots.repeat(self._counts)


@dataclass(frozen=True)
class Slots:
    """The slots that have readings, in order of time."""

    grid: Grid
    seconds: Array
    """How much of the slot its readings cover."""
    ghi: Array
    cos_zenith: Array
    features: dict[str, Array]

    def hourly(self, beam_share: Array, utc_offset: timedelta) -> pl.DataFrame:
        """`start_utc` and `kd` of the station's hours, from each slot's share of beam in its GHI.

        An hour's DNI is taken as its beam over the sine of the sun's altitude, so `kd` is that which
        gives the mean of the slots' DNI. A slot that straddles two hours is shared between them.
        """
        offset_s, slot_s = int(utc_offset.total_seconds()), self.grid.slot_s
        hour, into_s = np.divmod(self.grid.starts_s + offset_s, HOUR_S)
        later = (into_s + slot_s - HOUR_S).clip(0) / slot_s
        first, size, is_shared = hour[0], hour[-1] - hour[0] + 2, later > 0

        def integral(values: Array | float) -> Array:
            amounts = values * self.seconds
            shared = np.bincount(hour[is_shared] - first + 1, (amounts * later)[is_shared], size)
            return np.add(np.bincount(hour - first, amounts * (1 - later), size), shared, dtype=float)

        has_readings = np.flatnonzero((seconds := integral(1)) > 0)
        dni, sun, ghi = (
            integral(values)[has_readings]
            for values in (beam_share * self.ghi / self.cos_zenith, self.cos_zenith, self.ghi)
        )
        share = dni * sun / seconds[has_readings] / np.maximum(ghi, 1e-9)
        starts_us = ((has_readings + first) * HOUR_S - offset_s) * 1_000_000
        return pl.DataFrame({"start_utc": starts_us, "kd": 1 - share.clip(0, 1)}).with_columns(
            pl.col("start_utc").cast(pl.Datetime("us")), pl.col("kd").fill_nan(None)
        )


def _lag_s(readings: pl.DataFrame, middles: NDArray[np.int64], step_s: int) -> int:
    """By how much the readings usually start after whole steps of UTC."""
    sample = slice(None, None, 1 + middles.size // 500)
    is_whole = readings["duration_s"].to_numpy()[sample] == step_s
    return int(np.bincount((middles[sample][is_whole] - step_s // 2) % step_s, minlength=1).argmax())
