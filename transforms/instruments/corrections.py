"""The corrections that a station file asks for, made on a year's measurements before any test sees them."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S, HOUR_S
from heliobase.config.instruments import Correction, OfSensors, ShadowBand
from heliobase.config.station import Exclusion
from heliobase.models.atmosphere import air_mass, kt_prime_divisor
from heliobase.models.shadow_band import clearness_class, drummond
from heliobase.transforms.calibrate import is_signal, sensitivity

_NIGHT_DEG = -10
_SHORTEST_NIGHT_S = HOUR_S
_REACH_S = 1.25 * DAY_S
"""A night speaks for the day before it and the day after, and for no other."""
_LARGEST_OFFSET_W_M2 = 30
"""More is a fault, and is left for the tests to find."""
_BRIGHTEST_DIFFUSE = 0.6
"""The kt' that light from clouds alone seldom passes."""
_NEVER = datetime(9000, 1, 1)
_HALF = pl.duration(microseconds=pl.col("duration_s") * 5e5)
_MIDDLE = pl.col("start_local") + _HALF


def corrected(measurements: pl.DataFrame, station: Station) -> pl.DataFrame:
    """First the sensor's own errors, in the order written; then the light that its band kept from it.

    `uncorrected:<variable>` keeps what came before, in which alone a stuck sensor repeats its value.
    """
    entries = (*station.thermal_offsets, *station.corrections, *station.shadow_bands)
    drifts = [(name, value) for name, value in _interpolated(station) if name in measurements]
    named = {name for entry in entries for name in entry.variables if name in measurements}
    changed = sorted({*named, *dict(drifts)})
    rows = measurements.with_columns(pl.col(name).alias(f"uncorrected:{name}") for name in changed)
    for name, value in drifts:
        rows = rows.with_columns(value.alias(name))
    for entry, name in ((entry, name) for entry in entries for name in changed if name in entry.variables):
        applies = _is_in(entry, name)
        if isinstance(entry, Correction):
            value = entry.gain * (pl.col(name) - entry.offset)
            value = value % 360 if name == "wind_direction" else value
        elif isinstance(entry, ShadowBand):
            ghi = pl.when(~is_excluded("ghi", station)).then("ghi") if "ghi" in rows else pl.lit(None)
            value = _unbanded(pl.col(name), ghi, entry, station)
        else:
            applies &= pl.col("duration_s") < DAY_S
            value = pl.col(name) - _night_offsets(rows, name, applies & ~is_excluded(name, station), station)
        rows = rows.with_columns(pl.when(applies).then(value).otherwise(name).alias(name))
    return rows


def excluded_middles(entry: Exclusion, half: Any) -> tuple[Any, Any]:
    """A reading is excluded if any of it is: so if its middle is from the first of these up to the second.

    They are in local time. `half` is half its length, as a timedelta or an expression.
    """
    return entry.start + timedelta(milliseconds=1) - half, (entry.end or _NEVER) + half


def is_excluded(variable: str, station: Station) -> pl.Expr:
    entries = (entry for entry in station.exclusions if variable in (entry.variables or [variable]))
    return pl.any_horizontal(
        False, *(_MIDDLE.is_between(*excluded_middles(e, _HALF), "left") for e in entries)
    )


def _interpolated(station: Station) -> Iterator[tuple[str, pl.Expr]]:
    """The signals whose sensitivity moves between two calibrations, each with its value by that."""
    moving = {calibration.instrument for calibration in station.calibrations if calibration.interpolate}
    for source, block in station.sources.items():
        for name, column in block.columns.items():
            if column.instrument in moving and is_signal(name, column):
                signal = pl.col(name) * sensitivity(station, column.instrument)
                value = signal / sensitivity(station, column.instrument, interpolated=True)
                yield (
                    name,
                    pl.when(pl.col(f"source:{name}").cast(pl.String) == source).then(value).otherwise(name),
                )


def _is_in(entry: OfSensors, variable: str) -> pl.Expr:
    """A reading is in a period if its middle is."""
    is_in = _MIDDLE.is_between(entry.start, entry.end or _NEVER, "left")
    is_its = pl.col(f"source:{variable}").cast(pl.String).is_in(list(entry.sources))
    return is_in & is_its if entry.sources else is_in


def _night_offsets(rows: pl.DataFrame, variable: str, applies: pl.Expr, station: Station) -> pl.Series:
    """Each night's median, joined to the next by a straight line. Each source has its own."""
    source, offsets = f"source:{variable}", np.zeros(rows.height)
    nights = (
        rows.select(source, "middle_s", "duration_s", variable)
        .filter(rows.select(applies & (pl.col("solar_altitude_deg") < _NIGHT_DEG)).to_series())
        .drop_nulls(variable)
        .group_by(source, night=(pl.col("middle_s") + 240 * station.longitude + DAY_S / 2) // DAY_S)
        .agg(pl.median("middle_s", variable), pl.sum("duration_s"))
        .filter(pl.col("duration_s") >= _SHORTEST_NIGHT_S, pl.col(variable).abs() <= _LARGEST_OFFSET_W_M2)
        .sort("night")
    )
    for (name,), own in nights.group_by(source):
        at = (rows[source] == name).arg_true().to_numpy()
        moments, known, medians = rows["middle_s"].to_numpy()[at], own["middle_s"].to_numpy(), own[variable]
        after = known.searchsorted(moments).clip(max=known.size - 1)
        apart = np.minimum(abs(known[after] - moments), abs(known[(after - 1).clip(0)] - moments))
        offsets[at] = np.where(apart <= _REACH_S, np.interp(moments, known, medians.to_numpy()), 0)
    return pl.Series(offsets)


def _unbanded(under: pl.Expr, ghi: pl.Expr, band: ShadowBand, station: Station) -> pl.Expr:
    """The sun on a sensor whose band was not moved is no light to scale up. So a bright reading is raised no
    further than GHI, and the tests then see lost shade just as they do under a ball."""
    top = pl.col("extraterrestrial_w_m2")
    factor = drummond(pl.col("declination_deg"), station.latitude, band.width_over_radius, band.profile)
    if band.factors:
        kt = pl.when(top > 0).then(ghi.cast(pl.Float64) / top)
        further = pl.lit(pl.Series(band.factors)).gather(clearness_class(kt.fill_null(0)))
        factor *= pl.when(kt.is_not_null()).then(further).otherwise(sum(band.factors) / len(band.factors))
    clouds = top * kt_prime_divisor(air_mass(pl.col("solar_altitude_deg")))
    most = pl.max_horizontal(under, ghi, (_BRIGHTEST_DIFFUSE * clouds).clip(50))
    return (under * factor).clip(upper_bound=most)
