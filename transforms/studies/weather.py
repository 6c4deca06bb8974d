"""The study of global irradiation from sunshine or temperature: on days, and on monthly means."""

from dataclasses import replace

import polars as pl
from polars import Expr

from heliobase.config import Station
from heliobase.models.inputs import temperature_range_c
from heliobase.models.model import Scale
from heliobase.models.registry import all_models
from heliobase.models.sunshine_temperature import bristow_campbell
from heliobase.transforms.studies.folds import Block, with_folds
from heliobase.transforms.studies.study import BY_MONTH, Study, Target


def daily_study(daily: pl.DataFrame, station: Station) -> Study:
    return _study(daily, station, "daily", "date", "week")


def monthly_study(monthly: pl.DataFrame, station: Station) -> Study:
    """A mean day is followed by one like it, so Bristow and Campbell's two ranges are the plain one.

    Their c and d then act on the same variable, and a fit leaves d as published.
    """
    plain = temperature_range_c(pl.col("tmax_c"), pl.col("tmin_c"))
    months = monthly.with_columns(date="month", range_over_nights_c=plain, month_range_c=plain)
    study = _study(months, station, "monthly", "month", "month")
    models = [replace(m, held=("d",)) if m is bristow_campbell else m for m in study.models]
    return replace(study, models=models)


def _study(sums: pl.DataFrame, station: Station, scale: Scale, key: str, block: Block) -> Study:
    """Fits are to the clearness index, as in the papers."""
    has_weather = pl.any_horizontal(pl.col("relative_sunshine", "tmax_c", "tmin_c").is_not_null())
    rows = (
        sums.filter(has_weather)
        .sort("date")
        .with_columns(is_scored=pl.col("kt").is_not_null(), latitude=station.latitude)
        .rename({"kt": "observed_kt", "ghi_mj_m2": "observed_ghi"})
    )
    sources = rows.filter("is_scored")["sunshine_source"].drop_nulls()
    is_from_dni = (sources == "dni").sum() > sources.len() / 2
    kt = Target(pl.col("observed_kt"))
    return Study(
        family="global",
        scale=scale,
        models=all_models("global", scale),
        rows=with_folds(rows, block),
        keys=(key,),
        block=block,
        results=_irradiation,
        quantities={"ghi": "ghi_mj_m2", "kt": "kt"},
        targets={None: kt, "kt": kt, "ghi": Target(pl.col("observed_ghi"))},
        subsets=(BY_MONTH,) if scale == "daily" else (),
        caveats=dict.fromkeys(("ghi", "kt"), "Sunshine is mostly derived from DNI") if is_from_dni else {},
        needs="weather",
        observations="measured_ghi",
    )


def _irradiation(kt: Expr) -> dict[str, Expr]:
    return {"kt": kt, "ghi_mj_m2": kt * pl.col("extraterrestrial_mj_m2")}
