"""The hours and days that the best estimate is made on."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import HOUR_S, MJ_M2_PER_W_M2
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.series import OBSERVED_ORIGINS
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.studies import weather
from heliobase.transforms.studies.station import Aggregates

LONGEST_GAP_DAYS = 366
"""A longer gap ends a stretch of the record, so that one stamp in 2099 does not add 75 years of rows."""

SUM_ORIGINS = (
    "daily_total",
    "monthly_mean",
    "sunshine",
    "monthly_sunshine",
    "temperature",
    "monthly_temperature",
)
"""What an hour is spread from when no hour near it has GHI, in order of preference."""

_ORIGINS = pl.Enum(
    sorted([*OBSERVED_ORIGINS, "night", "separation", "interpolation", "transposition", *SUM_ORIGINS])
)
_MEANS = {"monthly_mean": "ghi", "monthly_sunshine": "sunshine", "monthly_temperature": "tmax"}
_DAY_VALUES = ("ghi_mj_m2", "dni_mj_m2", "dhi_mj_m2", "sunshine_h", "tmax_c", "tmin_c")


def stretches(
    hourly: pl.DataFrame, hourly_planes: pl.DataFrame, daily: pl.DataFrame
) -> list[tuple[date, date]]:
    """The first and last day of each stretch of the record that has a valid value by day."""
    is_measured = pl.any_horizontal(pl.col("ghi_w_m2", "dni_w_m2", "dhi_w_m2").is_not_null())
    is_on_a_plane = pl.col("start_utc").is_in(hourly_planes.drop_nulls("poa_w_m2")["start_utc"].implode())
    valid = hourly.lazy().filter(pl.col("extraterrestrial_w_m2") > 0, is_measured | is_on_a_plane)
    with_hours = valid.select(pl.col("start_local").dt.date().unique()).collect().to_series()
    day = pl.col("date")
    is_valid = day.is_in(with_hours.implode()) | pl.any_horizontal(pl.col(_DAY_VALUES).is_not_null())
    is_first = (day.diff().dt.total_days() > LONGEST_GAP_DAYS).fill_null(False)
    found = daily.sort(day).group_by(stretch=is_first.cum_sum(), maintain_order=True)
    return found.agg(first=day.min(), last=day.max(), ok=is_valid.any()).filter("ok")["first", "last"].rows()


def every_hour(hourly: pl.DataFrame, first: date, last: date, station: Station) -> pl.DataFrame:
    """`hourly` from the `first` day to the `last`, with empty rows for the hours that it lacks."""
    start, end = datetime.combine(first, time()), datetime.combine(last, time()) + timedelta(days=1)
    hours = hourly.filter(pl.col("start_local").is_between(start, end, closed="left"))
    local = pl.datetime_range(start, end, "1h", closed="left", eager=True)
    if not hours["start_local"].equals(local):
        absent = (
            pl.DataFrame({"start_local": local})
            .join(hours, on="start_local", how="anti")
            .with_columns(start_utc=pl.col("start_local") - station.utc_offset, duration_s=float(HOUR_S))
        )
        absent = with_sun(absent, station.latitude, station.longitude)
        hours = pl.concat([hours, absent], how="diagonal").select(hourly.columns).sort("start_utc")
    return hours.with_columns(date=pl.col("start_local").dt.date(), altitude_m=float(station.altitude_m))


def with_nights(hours: pl.DataFrame, sunlit: pl.DataFrame, *names: str) -> pl.DataFrame:
    """All the `hours`, with the value, origin, p10 and p90 of each of `names` from the `sunlit` ones."""
    zeros = [f"{name}_{part}" for name in names for part in ("w_m2", "p10", "p90")]
    night = dict.fromkeys(zeros + ["beam_w_m2"] * ("beam_w_m2" in sunlit), 0.0)
    origins = {f"{name}_origin": _ORIGINS for name in names}
    rows = sunlit.select(*night, *origins, "^.*_correlation$").cast(pl.Schema(origins))
    first = pl.DataFrame([night | dict.fromkeys(origins, "night")], schema_overrides=origins)
    is_sunlit = hours["extraterrestrial_w_m2"] > 0
    rows = pl.concat([first, rows], how="diagonal", rechunk=True)[is_sunlit.cum_sum() * is_sunlit]
    return hours.select("start_utc", "start_local", "extraterrestrial_w_m2", "solar_altitude_deg").hstack(
        rows
    )


def sums_to_spread(daily: pl.DataFrame, choices: Mapping[str, Choice]) -> dict[str, pl.DataFrame]:
    """Each day's GHI and DHI by origin: as measured, from sunshine, and from temperature."""

    def clearness(role: str) -> pl.Series:
        return choices[role].apply(daily.drop("kt"))["kt"]

    def split(kt: pl.Series) -> pl.DataFrame:
        days = daily.drop("kd").with_columns(kt=kt, ghi_mj_m2=kt * daily["extraterrestrial_mj_m2"])
        return (
            choices["daily_separation"].apply(days).with_columns(dhi_mj_m2=pl.col("kd") * pl.col("ghi_mj_m2"))
        )

    sunshine = clearness("sunshine")
    if "sunshine_temperature" in choices:
        sunshine = clearness("sunshine_temperature").fill_null(sunshine)
    measured = split(daily["kt"]).with_columns(dhi_mj_m2=pl.coalesce(daily["dhi_mj_m2"], "dhi_mj_m2"))
    return {
        "daily_total": measured,
        "sunshine": split(sunshine),
        "temperature": split(clearness("temperature")),
    }


def from_table(periods: pl.DataFrame, variable: str) -> pl.DataFrame:
    """The rows of `daily` or `monthly` that have this variable from a source of daily or monthly values."""
    return periods.filter(pl.col("from_table").str.contains(variable, literal=True))


def monthly_means_to_spread(aggregates: Aggregates, choices: Mapping[str, Choice]) -> dict[str, pl.DataFrame]:
    """As `sums_to_spread`, for the means that are `from_table`: each day is as clear as its month."""
    station, found = aggregates.station, {}
    for origin, variable in _MEANS.items():
        months = from_table(aggregates.read("monthly"), variable)
        if months.is_empty():
            continue
        if origin in choices:
            rows = weather.monthly_study(months, station).rows
            months = choices[origin].apply(rows).with_columns(kd=pl.lit(None, pl.Float64))
        kd = months["kd"].fill_null(choices["monthly_separation"].apply(months.drop("kd"))["kd"])
        days = months.select("kt", kd, date=pl.date_ranges("month", pl.col("month").dt.month_end()))
        days = days.explode("date").drop_nulls("kt")
        start = pl.col("date").cast(pl.Datetime("us")) - station.utc_offset
        days = with_sun(
            days.with_columns(start_utc=start, duration_s=24.0 * HOUR_S), station.latitude, station.longitude
        )
        ghi = pl.col("kt") * pl.col("extraterrestrial_w_m2") * 24 * MJ_M2_PER_W_M2
        found[origin] = days.select(
            "date", ghi_mj_m2=ghi, dhi_mj_m2=ghi * pl.col("kd"), day_length_h=pl.col("sunlit_s") / HOUR_S
        )
    return found
