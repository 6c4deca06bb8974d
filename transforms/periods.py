"""A station's hours and days, and its readings cut to fit them."""

from datetime import date, timedelta

import polars as pl

from heliobase.config import Station
from heliobase.config.units import is_irradiance
from heliobase.transforms.geometry import with_sun

_HOUR = timedelta(hours=1)
_TOTALS = ("sunshine", "rain")


def days_of(year: int, station: Station) -> pl.DataFrame:
    """Every local `date` of a year, with the sun's geometry."""
    days = pl.date_range(date(year, 1, 1), date(year, 12, 31), eager=True).alias("date").to_frame()
    days = days.with_columns(
        start_utc=pl.col("date").cast(pl.Datetime("us")) - station.utc_offset, duration_s=86400.0
    )
    return with_sun(days, station.latitude, station.longitude)


def hours_of(dates: pl.Series, station: Station) -> pl.DataFrame:
    """The 24 hours of each of these local dates, with the sun's geometry."""
    hours = (
        dates.alias("date")
        .to_frame()
        .join(pl.DataFrame({"hour": range(24)}), how="cross")
        .sort("date", "hour")
    )
    start_local = pl.col("date").cast(pl.Datetime("us")) + pl.duration(hours="hour", time_unit="us")
    hours = hours.select(
        "date", start_local=start_local, start_utc=start_local - station.utc_offset, duration_s=3600.0
    )
    return with_sun(hours, station.latitude, station.longitude)


def cut_at_hours(intervals: pl.DataFrame, variables: list[str], station: Station) -> pl.DataFrame:
    """Add `hour_utc`, cutting in two each interval that crosses from one local hour into the next.

    A total is shared out by time, DNI by sunlit time, and any other irradiance at constant clearness.
    """
    start, offset = pl.col("start_utc"), station.utc_offset
    intervals = intervals.with_columns(hour_utc=(start + offset).dt.truncate("1h") - offset)
    inside_s = (pl.col("hour_utc") + _HOUR - start).dt.total_microseconds() / 1e6
    crosses = intervals.select(inside_s < pl.col("duration_s")).to_series()
    if not crosses.any():
        return intervals

    weights = {
        "time": pl.col("duration_s"),
        "sun": pl.col("sunlit_s"),
        "energy": pl.col("extraterrestrial_w_m2") * pl.col("duration_s"),
    }
    whole = intervals.filter(crosses).with_columns(**{f"_whole_{name}": w for name, w in weights.items()})
    next_hour = pl.col("hour_utc") + _HOUR
    halves = [
        whole.with_columns(duration_s=inside_s),
        whole.with_columns(
            start_utc=next_hour, hour_utc=next_hour, duration_s=pl.col("duration_s") - inside_s
        ),
    ]
    share = {name: (weight / pl.col(f"_whole_{name}")).fill_nan(0) for name, weight in weights.items()}
    scale = {name: share["time"] for name in variables if name in _TOTALS} | {
        name: share["sun" if name == "dni" else "energy"] / share["time"]
        for name in variables
        if is_irradiance(name)
    }
    if "sunshine" in scale:
        scale["sunshine"] = share["sun"]
    pieces = with_sun(pl.concat(halves), station.latitude, station.longitude)
    pieces = pieces.with_columns(
        (pl.selectors.by_name(name) * factor).alias(name) for name, factor in scale.items()
    )
    return pl.concat([intervals.filter(~crosses), pieces.select(intervals.columns)])
