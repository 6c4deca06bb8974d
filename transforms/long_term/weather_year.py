"""The 8,760 hours of a weather file, made as whole as the station's data and the user's leave allow."""

from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import ConfigError, Station
from heliobase.config.constants import COMPONENTS
from heliobase.config.export import WeatherYear
from heliobase.transforms.geometry import with_sun

FILL_WITHIN_DAYS = 15
_JOIN_HOURS = 6
_WARMEST_SOLAR_H = 14.5
_LOCAL, _AIR, _DEW = pl.col("start_local"), pl.col("temperature"), pl.col("dew_point")


def complete_year(
    hours: pl.DataFrame, station: Station, wanted: WeatherYear
) -> tuple[pl.DataFrame, list[str]]:
    """The rows of sql/exports/weather_year.sql, with the sun; and notices of what is not measured.

    Raises unless every hour has irradiance. The weather may be left with gaps.
    """
    if hours.is_empty():
        raise ConfigError(
            f"Station '{station.id}' has no typical year: that takes five years, of its own or of a "
            "[reference] series, and a run."
        )
    if hours["ghi"].count() == 0:
        raise ConfigError(f"Station '{station.id}' has no best estimate in {wanted.year}.")
    hours = hours.with_columns(start_utc=_LOCAL - station.utc_offset, duration_s=3600.0)
    hours = with_sun(hours, station.latitude, station.longitude)
    hours = _standing_in(hours, "temperature", pl.lit(from_extremes(hours, station)), "daily_extremes")
    if fills := wanted.fill_gaps or wanted.year == "typical":
        for names in (COMPONENTS, ("temperature",), ("wind_speed",), ("dew_point",), ("pressure",)):
            hours = _filled(hours, names)
    _check_irradiance(hours, station, wanted, was_filled=fills)
    if wanted.year == "typical":
        hours = _with_smooth_joins(hours)
    for name, value in (("temperature", wanted.temperature_c), ("wind_speed", wanted.wind_speed_m_s)):
        hours = _standing_in(hours, name, pl.lit(value, pl.Float64), "assumed")
    # A calm has no direction, and the files write 0 for it.
    direction = pl.col("wind_direction")
    is_calm = (pl.col("wind_speed") == 0) & (direction.count() > 0)
    direction = direction.fill_null(pl.when(is_calm).then(0))
    hours = hours.with_columns(
        pl.col(COMPONENTS).clip(0),
        _DEW.clip(None, _AIR),
        direction.forward_fill(24 * (FILL_WITHIN_DAYS + 1)) if fills else direction,
        pl.col("humidity").fill_null(100 * (_log_vapour(_DEW) - _log_vapour(_AIR)).exp()).clip(0, 100),
    )
    return hours, _notices(hours)


def from_extremes(hours: pl.DataFrame, station: Station) -> pl.Series:
    """Temperature along half a cosine from each day's `tmin`, at sunrise, to its `tmax`, and on to the next.

    `hours` are whole days in order, with the sun. A day that lacks either gives null.
    """
    days = hours.group_by(pl.int_range(pl.len()) // 24, maintain_order=True).agg(
        pl.first("tmin", "tmax"), length_h=pl.sum("sunlit_s") / 3600
    )
    if days.drop_nulls().is_empty():
        return pl.repeat(None, hours.height, dtype=pl.Float64, eager=True)
    ahead_h = (station.utc_offset / timedelta(hours=1) - station.longitude / 15 + 12) % 24 - 12
    noons = 24 * np.arange(days.height) + 12 + ahead_h
    times = np.column_stack([noons - days["length_h"].to_numpy() / 2, noons + _WARMEST_SOLAR_H - 12]).ravel()
    values = days.select(pl.col("tmin", "tmax").forward_fill().backward_fill()).to_numpy().ravel()
    turns, along = np.divmod(np.interp(np.arange(hours.height) + 0.5, times, np.arange(times.size)), 1)
    curve = np.interp(turns + (1 - np.cos(np.pi * along)) / 2, np.arange(times.size), values)
    return hours.select(pl.when(~_lacks_any(("tmin", "tmax"))).then(pl.Series(curve))).to_series()


def _standing_in(hours: pl.DataFrame, name: str, value: pl.Expr, origin: str) -> pl.DataFrame:
    stands_in = pl.col(name).is_null() & value.is_not_null()
    column = f"{name}_origin"
    return hours.with_columns(
        pl.col(name).fill_null(value), pl.when(stands_in).then(pl.lit(origin)).otherwise(column).alias(column)
    )


def _filled(hours: pl.DataFrame, names: tuple[str, ...]) -> pl.DataFrame:
    """With the mean of that hour on the days around. The components lack the same hours, and so agree."""
    for name in names:
        mean = pl.col(name).rolling_mean(2 * FILL_WITHIN_DAYS + 1, center=True, min_samples=1)
        mean = mean.over(_LOCAL.dt.hour())
        if f"{name}_origin" in hours:
            hours = _standing_in(hours, name, mean, "filled")
        else:
            hours = hours.with_columns(pl.col(name).fill_null(mean))
    return hours


def _check_irradiance(hours: pl.DataFrame, station: Station, wanted: WeatherYear, was_filled: bool) -> None:
    lacking = hours.filter(_lacks_any(COMPONENTS))["start_local"]
    if lacking.len():
        remedy = (
            f"some are over {FILL_WITHIN_DAYS} days from any value; choose another year"
            if was_filled
            else "--fill-gaps takes them from the days around"
        )
        raise ConfigError(
            f"Station '{station.id}' lacks irradiance in {lacking.len()} hours of {wanted.year}, the first "
            f"at {lacking[0]:%Y-%m-%d %H:%M}. A weather file needs them all: {remedy}."
        )


def _with_smooth_joins(hours: pl.DataFrame) -> pl.DataFrame:
    """Where months of different years meet, the air's step is spread over the six hours on each side."""
    is_join = (_LOCAL.dt.year() != _LOCAL.dt.year().shift()).fill_null(False)

    def share(name: str) -> pl.Expr:
        step = pl.when(is_join).then(pl.col(name).diff()).fill_null(0)
        return pl.sum_horizontal(
            (step.shift(-n - 1) - step.shift(n)).fill_null(0) * (_JOIN_HOURS - n - 0.5) / _JOIN_HOURS / 2
            for n in range(_JOIN_HOURS)
        )

    return hours.with_columns(
        *(pl.col(name) + share(name) for name in ("temperature", "dew_point", "pressure")),
        pl.when(share("temperature") == 0, share("dew_point") == 0).then("humidity"),
    )


def _log_vapour(celsius: pl.Expr) -> pl.Expr:
    """Magnus's formula, as in sql/macros.sql."""
    return 17.625 * celsius / (243.04 + celsius)


def _lacks_any(names: tuple[str, ...]) -> pl.Expr:
    return pl.any_horizontal(pl.col(names).is_null())


def _notices(hours: pl.DataFrame) -> list[str]:
    notices = []
    for name, what in (("ghi", "irradiance"), ("temperature", "temperature"), ("wind_speed", "wind speed")):
        for origin, count in (
            hours[f"{name}_origin"].drop_nulls().value_counts().sort(f"{name}_origin").rows()
        ):
            said = {
                "filled": f"{what} is filled in {count} hours.",
                "assumed": f"{what} is assumed in {count} hours.",
                "reference": f"{what} is from the reference series in {count} hours.",
                "daily_extremes": f"temperature is drawn through the day's extremes in {count} hours.",
                "daily_mean": f"wind speed is the mean of the day in {count} hours.",
                "daily_total": f"irradiance is spread from the sum of the day in {count} hours.",
                "sunshine": f"irradiance is estimated from sunshine in {count} hours.",
                "temperature": f"irradiance is estimated from temperature in {count} hours.",
                "interpolation": f"irradiance is interpolated in {count} hours.",
                "monthly_mean": f"irradiance is spread from the mean of the month in {count} hours.",
                "monthly_sunshine": f"irradiance is estimated from monthly sunshine in {count} hours.",
                "monthly_temperature": f"irradiance is estimated from monthly temperatures in {count} hours.",
            }
            notices += [said[origin]] if origin in said else []
    if count := hours["is_blamed"].sum():
        notices.append(f"a sensor is known to be wrong in {count} sunlit hours; see blamed_periods.")
    return notices + [
        f"{what} is missing in {count} hours. Models of yield need it in all: see {options}."
        for what, name, options in (
            ("temperature", "temperature", "--fill-gaps and --temperature"),
            ("wind speed", "wind_speed", "--fill-gaps and --wind-speed"),
        )
        if (count := hours[name].null_count())
    ]
