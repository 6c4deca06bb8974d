"""Aggregates for the studies to run on, made without logger files. The weather is random, and no model's."""

from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from heliobase.config.project import Settings
from heliobase.transforms.geometry import with_sun
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.schemas import all_tables
from support.projects import make_station

SETTINGS = Settings()
LUJAN = make_station()
MONDAY = date(2018, 1, 1)
MJ = 3600 / 1e6


def as_table(name, frame=None):
    schema = polars_schema(all_tables()[name])
    return schema.to_frame() if frame is None else conform(frame.with_columns(station=pl.lit("luj")), schema)


def hours(days, station=LUJAN, start=MONDAY, seed=0):
    """The table `hourly`, with components that close."""
    rng = np.random.default_rng(seed)
    first = datetime.combine(start, time())
    local = pl.datetime_range(first, first + timedelta(days=days), "1h", closed="left", eager=True)
    frame = pl.DataFrame({"start_local": local, "start_utc": local - station.utc_offset, "duration_s": 3600})
    month = rng.uniform(-0.1, 0.1, 12)[local.dt.month().to_numpy() - 1]
    kt = (np.repeat(rng.uniform(0.1, 0.8, days), 24) + month + rng.normal(0, 0.08, 24 * days)).clip(
        0.03, 0.85
    )
    kd = (1.25 - 1.35 * kt + rng.normal(0, 0.06, 24 * days)).clip(0.08, 1)
    frame = with_sun(frame, station.latitude, station.longitude)
    is_sunlit = pl.col("extraterrestrial_w_m2") > 0
    frame = frame.with_columns(kt=pl.when(is_sunlit).then(kt), ghi_w_m2=pl.col("extraterrestrial_w_m2") * kt)
    return with_kd(frame, pl.when(is_sunlit).then(kd))


def with_kd(hourly, kd):
    """The same GHI, split by this diffuse fraction."""
    ghi, sine = pl.col("ghi_w_m2"), pl.col("solar_altitude_deg").clip(3).radians().sin()
    beam = (1 - pl.col("kd").fill_null(1)) * ghi
    split = hourly.with_columns(kd=kd).with_columns(dhi_w_m2=ghi - beam, beam_w_m2=beam, dni_w_m2=beam / sine)
    return as_table("hourly", split)


def days_of(hourly, seed=0):
    """The table `daily`, with sunshine and temperatures that go loosely with the clearness."""
    sums = {
        f"{name}_mj_m2": pl.col(f"{name}_w_m2").sum() * MJ
        for name in ("ghi", "dhi", "beam", "extraterrestrial")
    }
    days = hourly.group_by(date=pl.col("start_local").dt.date(), maintain_order=True).agg(
        **sums, day_length_h=pl.col("sunlit_s").sum() / 3600
    )
    noise = np.random.default_rng(seed).normal(size=(3, days.height))
    days = _with_ratios(days).with_columns(
        declination_deg=23.45 * (360 * (284 + pl.col("date").dt.ordinal_day()) / 365).radians().sin(),
        tmin_c=10 + noise[0],
    )
    weather = days.with_columns(
        relative_sunshine=((pl.col("kt") - 0.15) / 0.65 + 0.06 * noise[1]).clip(0, 1),
        tmax_c=pl.col("tmin_c") + (4 + 14 * pl.col("kt") + 2 * noise[2]).clip(0.5),
    )
    return as_table("daily", weather)


def months_of(daily):
    means = (
        as_table("daily", daily)
        .group_by(month=pl.col("date").dt.month_start(), maintain_order=True)
        .agg(pl.col(pl.Float64).mean())
    )
    return as_table("monthly", _with_ratios(means))


def _with_ratios(sums):
    ghi = pl.col("ghi_mj_m2")
    return sums.with_columns(kt=ghi / pl.col("extraterrestrial_mj_m2"), kd=pl.col("dhi_mj_m2") / ghi)
