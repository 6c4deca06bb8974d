"""Whole days to test, from three origins: sums of shorter readings, daily sources, the weather service."""

from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S, TOTALS
from heliobase.config.units import is_irradiance, variables_in
from heliobase.transforms.measurements import as_day_intervals, with_times
from heliobase.transforms.quality.arguments.means import integrals, terms_of
from heliobase.transforms.quality.arrays import arrays_of, frame_of
from heliobase.transforms.quality.verdicts import Blocks, has_failed, of_kind

SMN_COLUMNS = {"sunshine_h": "sunshine", "tmax_c": "tmax", "tmin_c": "tmin", "rain_mm": "rain"}

_WHOLE_DAY = 0.9  # the coverage at which a sum of readings may speak for its day in another's test
_OFFSET_W_M2 = 30  # no reading that a zero offset could explain counts as nonsense
_LIMITS = ("bsrn_possible", "bsrn_rare", "plane_limits")
_KNOWN_FAULTS = ("exclusion", "clock_shift", "stuck", "swapped_columns")
_LIGHT = ("sunlit_s", "extraterrestrial_w_m2", "solar_altitude_deg")
_SUN = (
    "start_utc", "duration_s", "sunlit_s", "extraterrestrial_w_m2", "extraterrestrial_normal_w_m2",
    "altitude_m",
)  # fmt: skip


def smn_measurements(days: pl.DataFrame, station: Station) -> pl.DataFrame:
    """The weather service's days, which have `smn_station` and `priority`, in the shape of measurements."""
    source = pl.format("smn:{}", "smn_station")
    rows = (
        days.sort("date", "priority")
        .select("date", "priority", *SMN_COLUMNS, source=source)
        .rename(SMN_COLUMNS)
    )
    return as_day_intervals(rows, station).with_columns(
        pl.col("source").alias(f"source:{v}") for v in SMN_COLUMNS.values()
    )


def has_other_days(blocks: Blocks) -> bool:
    """Whether anything but short readings of irradiance speaks of the days, to compare their sums with."""
    return any(kind.duration_s == DAY_S or set(TOTALS) & set(block.columns) for kind, block in blocks.items())


def days_of(valid: Blocks, station: Station) -> pl.DataFrame:
    """One row a day and origin, with each variable and its `coverage:<variable>`.

    The origins differ in `is_sum` and `source`. `day_kt`, `day_sunshine_h` and `day_rain_mm` are the best
    that any of them has for the day.
    """
    given = [
        rows.select(*_SUN, *(name for name in ("source", "priority") if name in rows), *names, is_sum=False)
        .with_columns(pl.lit(1.0).alias(f"coverage:{name}") for name in names)
        for rows in of_kind(valid, "daily", "smn")
        for names in [variables_in(rows.columns)]
    ]  # fmt: skip
    days = pl.concat([_sums(valid, station), *given], how="diagonal_relaxed")
    date = (pl.col("start_utc") + station.utc_offset + timedelta(hours=12)).dt.date()

    def best(variable: str) -> pl.Expr:
        if variable not in days.columns:
            return pl.lit(None, pl.Float64)
        value = pl.when(pl.col(f"coverage:{variable}") >= _WHOLE_DAY).then(variable)
        return value.sort_by("priority", maintain_order=True).drop_nulls().first().over(date)

    return days.with_columns(
        day_kt=best("ghi") / pl.col("extraterrestrial_w_m2").replace(0, None),
        day_sunshine_h=best("sunshine"),
        day_rain_mm=best("rain"),
    )


def _sums(valid: Blocks, station: Station) -> pl.DataFrame:
    """Irradiance and sunshine are scaled up by the extraterrestrial energy that they miss."""
    each, names = [], dict[str, None]()
    for kind, block in valid.items():
        own = [v for v in variables_in(block.columns) if is_irradiance(v) or v in TOTALS]
        if own and kind.duration_s < DAY_S:
            terms, names = {}, names | dict.fromkeys(own)
            sunlit_s, top = arrays_of(block, "sunlit_s", "extraterrestrial_w_m2")
            for name, values in terms_of(block, *own).items() if kind.rows != "dark" else ():
                value = values * (sunlit_s > 0) if name == "sunshine" else values
                terms[name] = value * (1 / kind.duration_s) if name in TOTALS else value
                terms[f"top:{name}"] = top * ~np.isnan(value)
            each.append((block, terms))
    sums, columns = integrals(each, DAY_S, station.utc_offset), dict[str, np.ndarray]()
    days = with_times(frame_of(start_utc=sums["start_utc"]).with_columns(duration_s=float(DAY_S)), station)
    for name in names:
        coverage = sums[f"top:{name}"] / (days["extraterrestrial_w_m2"].to_numpy() * DAY_S).clip(1)
        total = sums[name] if name in TOTALS else sums[name] * (1 / DAY_S)
        columns[f"coverage:{name}"] = coverage
        columns[name] = total if name == "rain" else total / coverage.clip(1e-6)
    return days.select(*_SUN, **columns, is_sum=True, source=pl.lit(None, pl.String), priority=None)


def with_seconds_outside_limits(days: pl.DataFrame, flagged: Blocks, station: Station) -> pl.DataFrame:
    """Add `outside_limits_s:<variable>` to the sums: how long it was outside its limits for no known cause.

    Nonsense that is small shows only at night. That counts on a day whose light has had some too.
    """
    each = []
    for block, name in ((b, n) for b in of_kind(flagged, "sunlit", "dark") for n in variables_in(b.columns)):
        if (is_outside := has_failed(block, name, _LIMITS)).any():
            at = np.flatnonzero(is_outside & ~has_failed(block, name, _KNOWN_FAULTS))
            rows = block[name, "middle_s", "duration_s", *_LIGHT][at]
            value, sunlit_s, top, altitude = arrays_of(rows, name, *_LIGHT)
            is_nonsense = np.abs(value) > _OFFSET_W_M2
            if name[:3] == "dhi":  # what the global could be is lost shade, and no nonsense
                is_nonsense &= (value < 0) | (value > 1.2 * top)
            terms = {f"all:{name}": is_nonsense, f"lit:{name}": is_nonsense & (sunlit_s > 0)}
            each.append((rows, terms | {"full": is_nonsense & (altitude > 4)}))
    sums = integrals(each, DAY_S, station.utc_offset)
    outside = {
        f"outside_limits_s:{name}": np.where(sums["full"] >= 600, sums[f"all:{name}"], sums[f"lit:{name}"])
        for name in filter(is_irradiance, variables_in(days.columns))
    }
    by_day = frame_of(start_utc=sums["start_utc"], **outside)
    days = days.join(by_day, "start_utc", "left", maintain_order="left")
    return days.with_columns(pl.when("is_sum").then(pl.col(list(outside)).fill_null(0)))
