"""The hours and days that the best estimate is made on."""

from datetime import date, datetime, time, timedelta
from typing import cast

import polars as pl

from heliobase.config import Station
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.record import HOUR_S
from heliobase.transforms.geometry import with_sun


def every_hour(hourly: pl.DataFrame, daily: pl.DataFrame, station: Station) -> pl.DataFrame:
    """`hourly`, with empty rows for the other hours from the first day of `daily` to its last."""
    first, last = (
        datetime.combine(cast(date, day), time()) for day in (daily["date"].min(), daily["date"].max())
    )
    local = pl.datetime_range(first, last + timedelta(days=1), "1h", closed="left", eager=True)
    absent = (
        pl.DataFrame({"start_local": local})
        .join(hourly, on="start_local", how="anti")
        .with_columns(start_utc=pl.col("start_local") - station.utc_offset, duration_s=float(HOUR_S))
    )
    absent = with_sun(absent, station.latitude, station.longitude)
    return (
        pl.concat([hourly, absent], how="diagonal")
        .select(hourly.columns)
        .sort("start_utc")
        .with_columns(date=pl.col("start_local").dt.date(), altitude_m=float(station.altitude_m))
    )


def with_nights(hours: pl.DataFrame, sunlit: pl.DataFrame, *names: str) -> pl.DataFrame:
    """All the `hours`, with the value, origin, p10 and p90 of each of `names` from the `sunlit` ones."""
    is_dark = pl.col("extraterrestrial_w_m2") <= 0
    columns: dict[str, pl.Expr] = {}
    for name in names:
        in_the_dark = {f"{name}_w_m2": 0.0, f"{name}_origin": "night", f"{name}_p10": 0.0, f"{name}_p90": 0.0}
        columns |= {key: pl.when(is_dark).then(pl.lit(v)).otherwise(key) for key, v in in_the_dark.items()}
    if "beam_w_m2" in sunlit.columns:
        columns["beam_w_m2"] = pl.when(is_dark).then(0.0).otherwise("beam_w_m2")
    return (
        hours.select("start_utc", "start_local", "extraterrestrial_w_m2", "solar_altitude_deg")
        .join(sunlit.select("start_utc", *columns), on="start_utc", how="left", maintain_order="left")
        .with_columns(**columns)
    )


def sums_to_spread(daily: pl.DataFrame, choices: dict[str, Choice]) -> dict[str, pl.DataFrame]:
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
