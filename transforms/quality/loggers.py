"""Each logger's clock: against the sun if it has a horizontal sensor, or else against one that has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.overlaps import origin
from heliobase.transforms.quality.clock import (
    Shift,
    Trace,
    daylight_of,
    find_shifts,
    mirrored_share,
    offsets_from_sun,
)
from heliobase.transforms.quality.inputs import DAY_S, overlapping
from heliobase.transforms.quality.lags import offsets_from_peer
from heliobase.transforms.quality.series import Series
from heliobase.transforms.quality.sheet import Flags


@dataclass
class _Logger:
    """The irradiance that one source gives at one interval length."""

    source: str
    series: Series
    rows: dict[str, Flags]
    """By variable, the rows of the series that have a value from this source."""

    @property
    def horizontal(self) -> str | None:
        """GHI or else DHI: both follow the sun's height through any cloud."""
        return next((name for name in ("ghi", "dhi") if name in self.rows), None)

    def trace(self, variable: str) -> Trace:
        series = self.series
        stands = self.rows[variable] & ~series.excluded[variable]
        return Trace(series.middle_s[stands], series.frame[variable].to_numpy()[stands], series.duration_s)


def check_clocks(
    every: Sequence[Series],
    file_sources: pl.Series,
    station: Station,
    limits: Mapping[str, float],
    latitude_limits: Mapping[str, float],
) -> list[dict[str, object]]:
    """Give the series `clock_ahead_min:<variable>` and `mirrored_share:<variable>`, or null if unknown.

    Returns the shifts as episodes. `file_sources` has the source of each file that readings come from.
    """
    short = [series for series in every if series.duration_s < DAY_S]
    loggers = [logger for series in short for logger in _loggers(series, file_sources)]
    loggers.sort(key=lambda logger: logger.horizontal is None)
    ahead = {
        series: {name: np.full(series.frame.height, np.nan, np.float32) for name in series.irradiances}
        for series in short
    }
    mirrored: dict[Series, dict[str, np.ndarray]] = {
        series: {
            name: np.full(series.frame.height, np.nan, np.float32)
            for name in ("ghi", "dhi")
            if name in series.irradiances
        }
        for series in short
    }
    peers: list[tuple[Trace, list[Shift]]] = []
    episodes: list[dict[str, object]] = []
    for logger in loggers:
        series = logger.series
        trace = logger.trace(logger.horizontal or max(logger.rows, key=lambda name: logger.rows[name].sum()))
        if not trace.values.size:
            continue
        if name := logger.horizontal:
            daylight = daylight_of(trace, station)
            share = mirrored_share(daylight, latitude_limits["least_days"])
            np.copyto(mirrored[series][name], share, where=logger.rows[name])
            if share >= latitude_limits["share"]:
                continue  # no clock can be set by the wrong sun
            days, offsets = daylight.day, offsets_from_sun(daylight)
        else:
            days, offsets = offsets_from_peer(trace, peers, station)
        if np.count_nonzero(~np.isnan(offsets)) < limits["least_days"]:
            continue
        shifts = find_shifts(days, offsets, series.duration_s, station, limits)
        if logger.horizontal:
            peers.append((trace, shifts))
        minutes = np.zeros(series.frame.height, np.float32)
        named = {"kind": "clock_shift", "source": logger.source, "variables": ", ".join(logger.rows)}
        for shift in shifts:
            minutes[overlapping(series.frame["start_utc"], 1, shift.start_utc, shift.end_utc)] = shift.minutes
            period = _within_year(shift, series, station.utc_offset) | {"days": shift.days}
            episodes.append(named | period | {"amount": shift.minutes, "unit": "min"})
        for name, rows in logger.rows.items():
            np.copyto(ahead[series][name], minutes, where=rows)
    for series, columns in ahead.items():
        series.add({f"clock_ahead_min:{name}": minutes for name, minutes in columns.items()})
        series.add({f"mirrored_share:{name}": share for name, share in mirrored[series].items()})
    return episodes


def _within_year(shift: Shift, series: Series, utc_offset: timedelta) -> dict[str, datetime]:
    """Solar days overhang the local year, and two years' corrections must not overlap."""
    year = (series.frame["start_utc"][0] + utc_offset).year
    first, last = (datetime(number, 1, 1) - utc_offset for number in (year, year + 1))
    return {"start_utc": max(shift.start_utc, first), "end_utc": min(shift.end_utc, last)}


def _loggers(series: Series, file_sources: pl.Series) -> list[_Logger]:
    loggers = []
    for source in file_sources.unique().sort():
        is_its_file = (file_sources == source).to_numpy()
        rows = {}
        for name in series.irradiances:
            is_its = series.frame[name].is_not_null().to_numpy()
            if not is_its_file.all():
                is_its = is_its & is_its_file[series.frame[origin(name)].fill_null(0).to_numpy()]
            if is_its.any():
                rows[name] = is_its
        if rows:
            loggers.append(_Logger(source, series, rows))
    return loggers
