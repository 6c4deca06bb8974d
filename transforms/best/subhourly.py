"""The published models that run on the logger's own interval, averaged to hours."""

import polars as pl

from heliobase.config import Station
from heliobase.models.inputs import call, parameters
from heliobase.models.model import Model
from heliobase.models.registry import all_models
from heliobase.models.subhourly_engerer import engerer2
from heliobase.transforms.best.record import HOUR_S

_STATION_KEYS = ("climate", "yang5_regime")


def lacking_key(model: Model, station: Station) -> str | None:
    """The key of the station file without which the model cannot run."""
    return next((key for key in _STATION_KEYS if key in model.inputs and not getattr(station, key)), None)


def runnable_models(station: Station) -> list[Model]:
    return [model for model in all_models("separation", "subhourly") if not lacking_key(model, station)]


def diffuse_fraction(model: Model, **constants: float | str | None) -> pl.Expr:
    """The model's `kd` for readings that share the `constants` that choose its row of coefficients.

    Choosing the row once, and not for each reading, keeps the arithmetic in single precision.
    """
    values, label = model.values, ""
    if model.bins:
        choice = pl.DataFrame({name: [constants[name]] for name in parameters(model.bins.index)})
        label = f"[{model.bins.labels[choice.select(call(model.bins.index)).item()]}]"
    coefficients = {name: pl.lit(values[name + label], pl.Float32) for name in model.coefficients}
    return model.bare(coefficients).clip(0, 1)


def with_hourly_kd(record: pl.DataFrame) -> pl.DataFrame:
    """Add what Engerer2 makes of the means of each reading's hour."""
    hours = record.group_by("hour_utc", maintain_order=True).agg(
        pl.col("solar_time_h", "solar_altitude_deg").mean(),
        kt=pl.col("hourly_kt").first(),
        clear_kt=pl.col("clear_ghi_w_m2").sum() / pl.col("extraterrestrial_w_m2").sum(),
    )
    hourly_kd = hours.select(diffuse_fraction(engerer2, duration_s=HOUR_S)).to_series()
    return record.with_columns(hourly_kd=hourly_kd.gather(record["hour_utc"].rle_id()))


def hourly_fractions(record: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Rows of `subhourly_fractions` for each hour of a `ghi_record`: its readings' diffuse over their GHI."""
    site, models = station.model_dump(include=set(_STATION_KEYS)), runnable_models(station)
    record, lengths = with_hourly_kd(record), record["duration_s"].unique().sort()

    def energies(duration_s: float) -> pl.DataFrame:
        readings = record.filter(duration_s=duration_s) if len(lengths) > 1 else record
        kd = {model.name: diffuse_fraction(model, duration_s=duration_s, **site) for model in models}
        return (
            readings.select("hour_utc", "ghi_w_m2", **{name: kd[name] * pl.col("ghi_w_m2") for name in kd})
            .group_by(start_utc="hour_utc", maintain_order=True)
            .agg(pl.exclude("hour_utc").sum().cast(pl.Float64) * duration_s)
            .with_columns(duration_s=float(duration_s))
        )

    hours = pl.concat(map(energies, lengths.to_list() or [HOUR_S]))
    return (
        hours.group_by("start_utc")
        .agg(pl.exclude("duration_s").sum(), pl.max("duration_s"))
        .sort("start_utc")
        .unpivot(index=["start_utc", "duration_s", "ghi_w_m2"], variable_name="model")
        .with_columns(kd=(pl.col("value") / pl.col("ghi_w_m2")).fill_nan(1).clip(0, 1))
        .drop("value", "ghi_w_m2")
    )
