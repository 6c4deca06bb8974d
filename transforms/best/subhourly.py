"""The published models and the world model, which run on the logger's own interval, averaged to hours."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import HOUR_S
from heliobase.models.arrays import on_arrays
from heliobase.models.inputs import call, parameters
from heliobase.models.model import Coefficients, Model
from heliobase.models.registry import all_models
from heliobase.models.subhourly_engerer import engerer2
from heliobase.models.subhourly_other import boosted_trees_world
from heliobase.transforms.best.record import Periods
from heliobase.transforms.learned import world
from heliobase.transforms.learned.windows import Array

_STATION_KEYS = ("climate", "yang5_regime")


def lacking_key(model: Model, station: Station) -> str | None:
    """The key of the station file without which the model cannot run."""
    return next((key for key in _STATION_KEYS if key in model.inputs and not getattr(station, key)), None)


def site(station: Station) -> dict[str, str]:
    """What these models, and the learned one, take from a station file."""
    return {
        key: str(getattr(station, key))
        for key in ("latitude", "longitude", "altitude_m", "utc_offset", *_STATION_KEYS)
    }


def left_out(station: Station) -> list[str]:
    """Only a lacking climate is worth a notice: anyone can look it up, while Yang's regime needs his map."""
    names = [m.name for m in all_models(scale="subhourly") if lacking_key(m, station) == "climate"]
    advice = 'give the station its Köppen class, such as climate = "Cfa"'
    return [f"Skipped {' and '.join(names)}: {advice}."] if names else []


def runnable_models(station: Station) -> list[Model]:
    return [model for model in all_models("separation", "subhourly") if not lacking_key(model, station)]


def _diffuse_fraction(model: Model, columns: Mapping[str, Array], **constants: float | str | None) -> Array:
    """The model's `kd` for readings that share the `constants` that choose its row of coefficients."""
    equation = functools.partial(model.equation, Coefficients(**_coefficients(model, **constants)))
    kd = on_arrays(equation, {name: columns[name] for name in parameters(model.equation)[1:]})
    return kd.clip(0, 1, out=kd)


@functools.cache
def _coefficients(model: Model, **constants: float | str | None) -> dict[str, float]:
    """Choosing the row once, and not for each reading, keeps the arithmetic in single precision."""
    values, label = model.values, ""
    if model.bins:
        choice = pl.DataFrame({name: [constants[name]] for name in parameters(model.bins.index)})
        label = f"[{model.bins.labels[choice.select(call(model.bins.index)).item()]}]"
    return {name: values[name + label] for name in model.coefficients}


def with_hourly_kd(record: pl.DataFrame) -> pl.DataFrame:
    """Add what Engerer2 makes of the means of each reading's hour."""
    columns = _arrays(record)
    hours = Periods(columns["hour_utc"])
    means = {name: hours.sum(columns[name]) / hours.sizes for name in ("solar_time_h", "solar_altitude_deg")}
    means["kt"] = columns["hourly_kt"][hours.firsts]
    means["clear_kt"] = hours.sum(columns["clear_ghi_w_m2"]) / hours.sum(columns["extraterrestrial_w_m2"])
    hourly_kd = _diffuse_fraction(engerer2, means, duration_s=HOUR_S).astype(np.float32)
    return record.hstack([pl.Series("hourly_kd", hourly_kd.repeat(hours.sizes))])


def _arrays(record: pl.DataFrame) -> dict[str, Any]:
    return {column.name: column.to_physical().to_numpy() for column in record}


def hourly_fractions(record: pl.DataFrame, station: Station) -> pl.DataFrame:
    """For each hour of a `ghi_record`, its `start_utc` and the `duration_s` of its longest reading.

    Under each model's name is that model's diffuse of the hour's readings, over their GHI.
    """
    keys, models = station.model_dump(include=set(_STATION_KEYS)), runnable_models(station)
    record, lengths = with_hourly_kd(record), world.lengths_s(record)

    def energies(duration_s: float) -> pl.DataFrame:
        readings = record.filter(duration_s=duration_s) if len(lengths) > 1 else record
        columns = _arrays(readings)
        hours, ghi = Periods(columns["hour_utc"]), columns["ghi_w_m2"]
        sums = {"ghi_w_m2": hours.sum(ghi)} | {
            model.name: hours.sum(_diffuse_fraction(model, columns, duration_s=duration_s, **keys) * ghi)
            for model in models
        }
        return pl.DataFrame(
            {name: power.astype(float) * duration_s for name, power in sums.items()}
        ).with_columns(start_utc=readings["hour_utc"].gather(hours.firsts), duration_s=float(duration_s))

    hours = pl.concat(map(energies, lengths or [HOUR_S]))
    if len(lengths) > 1:
        hours = hours.group_by("start_utc").agg(pl.exclude("duration_s").sum(), pl.max("duration_s"))
    kd = pl.col(*(model.name for model in models)) / pl.col("ghi_w_m2")
    return hours.sort("start_utc").select("start_utc", "duration_s", kd.fill_nan(1).clip(0, 1))


def with_world(
    hours: pl.DataFrame, record: pl.DataFrame, station: Station, air: pl.DataFrame
) -> pl.DataFrame:
    """The record's `hourly_fractions` with the world model's. `air` has the hours' `temperature_c`."""
    if world.why_unavailable(world.lengths_s(record)):
        return hours
    learned = world.hourly_fractions(record, station, station.utc_offset, air)
    return hours.join(
        learned.rename({"kd": boosted_trees_world.name}), "start_utc", "left", maintain_order="left"
    )
