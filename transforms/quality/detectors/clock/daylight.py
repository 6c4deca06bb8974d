"""A logger's clock, checked against the sun.

Each day's curve is slid along a clear day's until their ratio is smoothest. The ratio is taken in
logarithms, where the steep light of dawn and dusk counts most and cloud or a low obstacle little.
Long means blur the dawn, so there a cloudless day is timed by the middle of its light instead.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.transforms.geometry import Floats, with_sun
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.detectors.clock.shifts import Offsets

MIRRORED_SHARE = 0.67
"""The share of days, as long as in the other hemisphere, from which the latitude is taken to be wrong."""

_DAY_MIN = 1440
_TABLE_STEP_MIN = 2
_SEARCH_MIN = np.arange(-44, 45, 4)
_FLOOR_W_M2 = 3.0  # keeps the logarithm above a sensor's noise
_COARSE_VARIANCE = 3  # that long means add to a cloudy day, in that of a clear day of short ones
_ZERO_DAYS = 15
_SUNNY_W_M2 = 50
_COARSE_S = 1800  # cells this long hold too little of the dawn to time it well
_CLOUDLESS = 0.03  # the share of a day's light that may lie off the clear day's curve
_HAZES = np.array([0.9, 1.0, 1.15, 1.3])  # powers of that curve: haze makes it more peaked
_TELLING_MIN = 120  # by which the hemispheres' days must differ
_LENGTH_ERROR_MIN = 40


@dataclass(frozen=True)
class Trace:
    """One sensor's readings that have a value, in order; their middles are in seconds since 1970."""

    middle_s: Floats
    values: Floats
    duration_s: float


@dataclass(frozen=True)
class Daylight:
    """A trace by day and cell of the day, beside the clear day that the station's place gives."""

    day: Floats
    """Days since 1970 in mean solar time."""
    cell_s: float
    from_noon_min: Floats
    light: Floats
    """Above the night's level; NaN where nothing was logged."""
    clear: Floats
    day_min: Floats

    @property
    def lit_min(self) -> Floats:
        return (self.light > _FLOOR_W_M2).sum(axis=1) * self.cell_s / 60


def daylight_of(trace: Trace, station: Station) -> Daylight:
    """The trace has at least one value."""
    cell_s = trace.duration_s * max(round(600 / trace.duration_s), 1)
    day, minute, light = _cells(trace.middle_s + 240 * station.longitude, trace.values, cell_s)
    noon_min, declination = _noons(day, station)
    clear, day_min = _clear_days(declination, station.latitude, cell_s)
    # Night is the darkest part of what was logged. Of a logger that sleeps through it, that part is the dawn,
    # and the darkest dawn of the fortnight stands for it.
    ordered, logged_min = np.sort(light, axis=1), (~np.isnan(light)).sum(axis=1) * cell_s / 60
    is_awake, begins_dark = logged_min > day_min + 180, logged_min > day_min + 20
    dawns = sliding_window_view(np.pad(ordered[:, 0], _ZERO_DAYS // 2, "edge"), _ZERO_DAYS).min(axis=1)
    asleep = np.where(begins_dark, np.minimum(ordered[:, 0], dawns + 1), np.minimum(ordered[:, 0], 0))
    night = np.nan_to_num(np.where(is_awake, ordered[:, light.shape[1] // 12], asleep))
    light = np.maximum(light - np.where(np.abs(night) < 30, night, 0)[:, None], 0)
    return Daylight(day, cell_s, minute - noon_min[:, None], light, clear, day_min)


def mirrored_share(days: Daylight, least_days: float) -> float:
    """Of the days that can tell, the share that last as in the other hemisphere; NaN if they are too few."""
    cell_min, other_min = days.cell_s / 60, _DAY_MIN - days.day_min
    length_min = days.lit_min - 0.75 * cell_min  # the first and the last cell are lit only in part
    is_logged = np.isnan(days.light).sum(axis=1) * cell_min <= _LENGTH_ERROR_MIN
    can_tell = (np.abs(other_min - days.day_min) > _TELLING_MIN + cell_min) & (length_min > 0)
    can_tell &= is_logged | (length_min > days.day_min)  # a gap can only shorten a day
    allowed_min = np.minimum(_LENGTH_ERROR_MIN + cell_min, np.abs(length_min - days.day_min) / 2)
    is_mirrored = np.abs(length_min - other_min) < allowed_min
    return float(is_mirrored[can_tell].mean()) if can_tell.sum() >= max(least_days, 1) else np.nan


def offsets_from_sun(days: Daylight) -> Offsets:
    """Dull days scatter most, and so count least."""
    lit_min, day_min = days.lit_min, days.day_min
    is_whole = (lit_min > 0.85 * day_min) & (lit_min < day_min + 180) & (day_min > 240) & (day_min < 1320)
    ahead, weight = np.full(days.day.size, np.nan), np.ones(days.day.size)
    if is_whole.any():
        whole = days.light[is_whole], days.from_noon_min[is_whole], days.clear[is_whole]
        ahead[is_whole] = _slide(*whole)
        clearness = np.nansum(whole[0], axis=1) / whole[2].mean(axis=1)
        weight[is_whole] = (clearness / np.quantile(clearness, 0.9)).clip(0.3, 1) ** 2
        if days.cell_s >= _COARSE_S:
            centres = _cloudless_centres(*whole)
            ahead[is_whole] = np.where(np.isnan(centres), ahead[is_whole], centres)
            weight[is_whole] = np.where(np.isnan(centres), 1 / (1 / weight[is_whole] + _COARSE_VARIANCE), 1)
    return Offsets(days.day, ahead, weight)


def offsets_of_beam(days: Daylight) -> Offsets:
    """Of DNI: the middle between the first sunshine and the last, on days that have it at both ends."""
    is_lit = days.light > _SUNNY_W_M2
    first = np.where(is_lit, days.from_noon_min, 720).min(axis=1)
    last = np.where(is_lit, days.from_noon_min, -720).max(axis=1)
    is_whole = last - first > days.day_min - 70
    return Offsets(days.day, np.where(is_whole, (first + last) / 2, np.nan), np.ones(days.day.size))


def _cells(solar_s: Floats, values: Floats, cell_s: float) -> tuple[Floats, Floats, Floats]:
    """The days that have values, and tables by day and cell of the minute of day and the mean value."""
    firsts = run_starts(np.floor(solar_s / cell_s))
    counts = np.diff(firsts, append=values.size)
    time_s = np.add.reduceat(solar_s, firsts) / counts
    days = np.floor(time_s / DAY_S)
    of_day_s, midnights = time_s - days * DAY_S, run_starts(days)
    day = days[midnights]
    row = np.repeat(np.arange(day.size), np.diff(midnights, append=days.size))
    at = row, (of_day_s / cell_s).astype(np.intp)
    minute, light = np.full((2, day.size, int(np.ceil(DAY_S / cell_s))), np.nan, np.float32)
    minute[at], light[at] = of_day_s / 60, np.add.reduceat(values, firsts) / counts
    return day, minute, light


def _noons(day: Floats, station: Station) -> tuple[Floats, Floats]:
    """The minute of mean solar time at which the sun is highest, and its declination in radians."""
    start_us = ((day + 0.5) * DAY_S - 240 * station.longitude) * 1e6
    moments = pl.DataFrame({"start_utc": pl.Series(start_us.astype(np.int64)).cast(pl.Datetime("us"))})
    sun = with_sun(moments.with_columns(duration_s=1.0), station.latitude, station.longitude)
    return 720 + (12 - sun["solar_time_h"].to_numpy()) * 60, np.radians(sun["declination_deg"].to_numpy())


def _clear_days(declination: Floats, latitude: float, cell_s: float) -> tuple[Floats, Floats]:
    """The shape of a clear day, with its twilight, from noon to noon as means over a cell; and its length."""
    steps, half = _DAY_MIN // _TABLE_STEP_MIN, round(cell_s / 60 / _TABLE_STEP_MIN / 2)
    level = (np.sin(np.radians(latitude)) * np.sin(declination)).astype(np.float32)[:, None]
    swing = (np.cos(np.radians(latitude)) * np.cos(declination)).astype(np.float32)[:, None]
    cos_zenith = level + swing * np.cos((np.arange(steps // 2) + 0.5) * (2 * np.pi / steps), dtype=np.float32)
    twilight = 0.018  # its light falls by a factor e for each degree that the sun sinks
    pm = np.exp(1.15 * np.log(np.log(1 + np.exp(np.maximum(cos_zenith / twilight, -15)))))  # quicker than **
    am = pm[:, ::-1]
    running = np.hstack([am[:, -half - 1 :], pm, am, pm[:, :half]]).cumsum(axis=1)
    means = (running[:, 2 * half : -1] - running[:, : -2 * half - 1]) / (2 * half)
    return means, np.arccos(np.clip(-level / swing, -1, 1))[:, 0] * (_DAY_MIN / np.pi)


def _slide(light: Floats, from_noon_min: Floats, clear: Floats) -> Floats:
    """The offset that makes each day's light most like the clear day's."""
    known, from_noon_min = np.nan_to_num(light), np.nan_to_num(from_noon_min)
    # The middle of the daylight is the first guess; capped, it hardly depends on cloud.
    guess = _centres(np.minimum(known, 30), from_noon_min)
    place = np.rint((from_noon_min - guess[:, None]) / _TABLE_STEP_MIN).astype(np.intp) % clear.shape[1]
    scale = known.mean(axis=1) / clear.mean(axis=1)
    margin = _SEARCH_MIN.max() // _TABLE_STEP_MIN
    table = np.pad(np.log(scale[:, None] * clear + _FLOOR_W_M2), ((0, 0), (margin, margin)), mode="wrap")
    # From here on the tables are by cell and day, in which order the cells' differences are quicker.
    place = (place + table.shape[1] * np.arange(len(table))[:, None]).T.copy()
    rises = np.diff(np.log(light.T.copy() + _FLOOR_W_M2), axis=0)
    is_known, rises = (~np.isnan(rises)).astype(rises.dtype), np.nan_to_num(rises)
    roughness = np.empty((_SEARCH_MIN.size, len(table)))
    for n, minutes in enumerate(_SEARCH_MIN):
        slid = table.ravel()[margin - minutes // _TABLE_STEP_MIN :].take(place)
        misfit = np.abs(rises - (slid[1:] - slid[:-1])) * is_known
        roughness[n] = np.einsum("ij,ij->j", misfit, np.sqrt(misfit))
    return guess + lowest(roughness, _SEARCH_MIN)


def _centres(light: Floats, from_noon_min: Floats) -> Floats:
    """The middle of each day's light, in minutes from noon."""
    angle = (from_noon_min * (2 * np.pi / _DAY_MIN)).astype(np.float32)
    middle = np.arctan2(np.vecdot(light, np.sin(angle)), np.vecdot(light, np.cos(angle)))
    return middle * (_DAY_MIN / (2 * np.pi))


def _cloudless_centres(light: Floats, from_noon_min: Floats, clear: Floats) -> Floats:
    """The middle of each cloudless day's light, which long means do not move; NaN on other days."""
    known, from_noon_min = np.nan_to_num(light), np.nan_to_num(from_noon_min)
    centre = _centres(known, from_noon_min)
    place = np.floor((from_noon_min - centre[:, None]) / _TABLE_STEP_MIN).astype(np.intp) % clear.shape[1]
    shape = np.take_along_axis(clear, place, axis=1) * ~np.isnan(light)
    total, shapes = known.sum(axis=1), np.maximum(shape, 0) ** _HAZES[:, None, None]
    misfit = np.abs(known - shapes * (total / shapes.sum(axis=2))[..., None]).sum(axis=2).min(axis=0)
    return np.where((misfit < _CLOUDLESS * total) & ~np.isnan(light).any(axis=1), centre, np.nan)


def lowest(roughness: np.ndarray, tried: np.ndarray) -> Floats:
    """The minimum of each column, between the offsets tried, by a parabola; NaN if it is at either end."""
    best, days = roughness.argmin(axis=0), np.arange(roughness.shape[1])
    inner = np.clip(best, 1, len(roughness) - 2)
    before, least, after = (roughness[inner + side, days] for side in (-1, 0, 1))
    between = (before - after) / np.maximum(2 * (before + after - 2 * least), 1e-9)
    return np.where(best == inner, tried[inner] + between * (tried[1] - tried[0]), np.nan)
