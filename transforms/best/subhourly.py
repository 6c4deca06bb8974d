"""The published models that run on the logger's own interval, averaged to hours."""

from collections.abc import Sequence

import polars as pl

from heliobase.config import Station
from heliobase.models.inputs import call, parameters
from heliobase.models.model import Model, Values
from heliobase.models.registry import all_models
from heliobase.models.subhourly_engerer import engerer2
from heliobase.transforms.best.record import HOUR_S, diffuse_share

_STATION_KEYS = ("climate", "yang5_regime")


def lacking_key(model: Model, station: Station) -> str | None:
    """The key of the station file without which the model cannot run."""
    return next((key for key in _STATION_KEYS if key in model.inputs and not getattr(station, key)), None)


def runnable_models(station: Station) -> list[Model]:
    return [model for model in all_models("separation", "subhourly") if not lacking_key(model, station)]


def diffuse_fraction(model: Model, values: Values | None = None, **constants: float | str | None) -> pl.Expr:
    """The model's `kd` for readings that share the `constants` that choose its row of coefficients.

    Choosing the row once, and not for each reading, keeps the arithmetic in single precision.
    """
    values, label = model.values | dict(values or {}), ""
    if model.bins:
        choice = pl.DataFrame({name: [constants[name]] for name in parameters(model.bins.index)})
        label = f"[{model.bins.labels[choice.select(call(model.bins.index)).item()]}]"
    return model.bare({name: pl.lit(values[name + label]) for name in model.coefficients}).clip(0, 1)


def with_hourly_kd(record: pl.DataFrame) -> pl.DataFrame:
    """Add what Engerer2 makes of the means of each reading's hour."""
    hours = record.group_by("hour_utc", maintain_order=True).agg(
        pl.col("solar_time_h", "solar_altitude_deg").mean(),
        kt=pl.col("hourly_kt").first(),
        clear_kt=pl.col("clear_ghi_w_m2").sum() / pl.col("extraterrestrial_w_m2").sum(),
    )
    hourly_kd = hours.select(diffuse_fraction(engerer2, duration_s=HOUR_S)).to_series()
    return record.with_columns(hourly_kd=hourly_kd.gather(record["hour_utc"].rle_id()))


def hourly_fractions(
    record: pl.DataFrame, station: Station, models: Sequence[Model], values: Values | None = None
) -> pl.DataFrame:
    """`model`, `start_utc` and `kd` for each hour of a `ghi_record`."""
    site = station.model_dump(include=set(_STATION_KEYS))
    names = [model.name for model in models]
    record = with_hourly_kd(record)
    fractions = {name: pl.lit(None, pl.Float32) for name in names}
    for duration_s in record["duration_s"].unique():
        for model in models:
            kd = diffuse_fraction(model, values, duration_s=duration_s, **site)
            is_this_long = pl.col("duration_s") == duration_s
            fractions[model.name] = pl.when(is_this_long).then(kd).otherwise(fractions[model.name])
    return (
        record.select("hour_utc", "ghi_w_m2", "duration_s", **fractions)
        .group_by(start_utc="hour_utc", maintain_order=True)
        .agg(diffuse_share(pl.col(name)).cast(pl.Float64).alias(name) for name in names)
        .unpivot(index="start_utc", variable_name="model", value_name="kd")
    )
