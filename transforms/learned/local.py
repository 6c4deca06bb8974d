"""`boosted_trees`: a station's own trees, which correct those of `boosted_trees_world`.

A short record sees one season's haze and one state of the sensors, so its correction is taken only in part.
So is any record's in other years, or at another station.
Each ensemble is grown on one thread, so the result is the same under any load; the folds run side by side.
"""

import importlib
import math
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, timedelta
from typing import Any

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S, HOUR_S
from heliobase.transforms.learned.slots import Slots, middles_s
from heliobase.transforms.learned.trees import REPEATABLE, matrix
from heliobase.transforms.learned.windows import Array
from heliobase.transforms.studies.folds import with_folds

ALL_FOLDS = -1
"""The `fold` of the final fit, which fills the gaps and is lent to other stations."""

FEWEST_HOURS = 100
"""About ten days."""

_TRUSTED_HOURS = 3000
"""A correction from so many hours, most of a year's, is taken whole; one from three weeks, by a quarter."""

_LASTING_SHARE = 0.5
"""No more of a correction is taken far from the hours that taught it: haze and calibrations change."""
_FADING_DAYS = 30

_MOST_SLOTS = 50_000  # as many as three years have
_LEAST_COVERAGE = 0.8
_ROUNDS = 150
_PARAMETERS = REPEATABLE | {
    # Huber's loss, so that a slot with a dirty dome or a slipping tracker does not get a leaf of its own.
    "objective": "huber",
    "alpha": 0.1,
    "learning_rate": 0.1,
    "num_leaves": 24,
    "min_data_in_leaf": 20,
    "feature_fraction": 0.4,
    # Thresholds drawn at random: no worse on a year of minutes, and better on short or coarse records.
    "extra_trees": True,
    "max_bin": 63,
}
_NOT_FEATURES = ("hour_utc", "fold", "ghi_w_m2", "error")


def why_unavailable() -> str | None:
    """Why LightGBM cannot be used on this machine, if it cannot."""
    try:
        importlib.import_module("lightgbm")
    except (ImportError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        return f"LightGBM does not load ({cause}); on a Mac, run `brew install libomp`"
    return None


def observed_dni(intervals: pl.LazyFrame) -> pl.LazyFrame:
    """DNI in rows of `sunlit_intervals`: as measured, or else from GHI less DHI."""
    cos_zenith = pl.col("extraterrestrial_w_m2") / pl.col("extraterrestrial_normal_w_m2")
    by_closure = (pl.col("ghi_w_m2") - pl.col("dhi_w_m2")) / cos_zenith.clip(0.02)
    dni = pl.coalesce(
        pl.when("dni_is_valid").then("dni_w_m2"), pl.when("ghi_is_valid", "dhi_is_valid").then(by_closure)
    )
    return intervals.select("start_utc", "duration_s", dni_w_m2=dni.clip(0)).drop_nulls()


def examples(
    slots: Slots, prior: Array, dni: pl.DataFrame, hours: pl.Series, station: Station
) -> pl.DataFrame:
    """The features of the slots of these `hours`, with the `error` of the `prior` share of beam.

    Where the readings of DNI do not fit into the slots, each slot takes the error of its whole hour.
    """
    slot_s, seconds = slots.grid.slot_s, pl.col("seconds")
    fits = slot_s % dni["duration_s"].sort()[dni.height // 2] == 0
    period_s, origin_s = (slot_s, slots.grid.starts_s[0]) if fits else (HOUR_S, -station.utc_offset.seconds)

    def mean(value: pl.Expr) -> pl.Expr:
        return (value * seconds).sum() / seconds.sum()

    observed = (
        dni.with_columns(period=(middles_s(dni) - origin_s) // period_s, seconds="duration_s")
        .filter(seconds <= period_s)
        .group_by("period")
        .agg(observed=mean(pl.col("dni_w_m2")), observed_s=seconds.sum())
    )
    whole = pl.col("ghi_w_m2") / pl.col("cos_zenith")  # the DNI if all were beam
    error = (pl.col("observed") / mean(whole)).clip(0, 1) - mean(pl.col("world") * whole) / mean(whole)
    helpers = {
        "period": (slots.grid.starts_s + slot_s // 2 - origin_s) // period_s,
        "seconds": slots.seconds,
        "cos_zenith": slots.cos_zenith,
    }
    return (
        pl.DataFrame(_features(slots, prior, station) | helpers | {"ghi_w_m2": slots.ghi})
        .hstack(_hours_and_folds(slots, station))
        .join(observed, on="period", maintain_order="left")
        .with_columns(error=error.over("period"), seconds=seconds.sum().over("period"))
        .filter(
            pl.col("hour_utc").is_in(hours.implode()),
            pl.min_horizontal("observed_s", seconds) >= _LEAST_COVERAGE * period_s,
            pl.col("ghi_w_m2") > 0,
        )
        .drop(*helpers, "observed", "observed_s")
    )


def grow(known: pl.DataFrame, folds: Iterable[int]) -> pl.DataFrame | None:
    """From `examples`, rows of `learned_models`: trees without each of `folds`. None if there are too few."""
    folds = list(folds)
    hours = known.select("hour_utc", "fold").unique()
    if any((hours["fold"] != fold).sum() < FEWEST_HOURS for fold in folds):
        return None
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return pl.DataFrame(list(pool.map(lambda fold: _grow_without(known, fold), folds)))


def corrections(slots: Slots, prior: Array, trees: pl.DataFrame, station: Station) -> pl.DataFrame | None:
    """`start_utc`, and what the `trees` add to the world model's diffuse fraction of each hour.

    `kd` is by the final trees. `held_out_kd` is by those that never saw the hour's fold, whether or not the
    hour has DNI, so nothing in a week's DNI or DHI bears on it. Either is null where its trees are not given.
    None if the trees were grown on the features of another release.
    """
    import lightgbm

    features = _features(slots, prior, station)
    if f"\nfeature_names={' '.join(features)}\n" not in trees["trees"][0]:
        return None
    rows, fold_of = matrix(features), _hours_and_folds(slots, station)["fold"].to_numpy()
    final, held_out = np.full((2, prior.size), np.nan)
    for row in trees.iter_rows(named=True):
        fold = row["fold"]
        share, wanted = (
            (final, np.full(prior.size, True)) if fold == ALL_FOLDS else (held_out, fold_of == fold)
        )
        if wanted.any():
            change = lightgbm.Booster(model_str=row["trees"]).predict(rows[wanted], num_threads=1)
            share[wanted] = prior[wanted] + np.asarray(change) * _trust(slots, row, station)[wanted]
    world, *own = (slots.hourly(share.clip(0, 1), station.utc_offset) for share in (prior, final, held_out))
    return world.with_columns(kd=own[0]["kd"] - world["kd"], held_out_kd=own[1]["kd"] - world["kd"])


def _trust(slots: Slots, trees: dict[str, Any], station: Station) -> Array:
    """The share of the correction by a row of `learned_models` that each slot takes."""
    first_s, last_s = (trees[end].replace(tzinfo=UTC).timestamp() for end in ("start_utc", "end_utc"))
    days_away = np.maximum(first_s - slots.grid.starts_s, slots.grid.starts_s - last_s) / DAY_S
    whole = min(1, math.sqrt(trees["n"] / _TRUSTED_HOURS))
    lasting = min(whole, _LASTING_SHARE)
    is_own = trees["trained_at"] == station.id
    return np.interp(days_away, [0, _FADING_DAYS], [whole if is_own else lasting, lasting])


def _grow_without(known: pl.DataFrame, fold: int) -> dict[str, object]:
    import lightgbm

    seen = known.filter(pl.col("fold") != fold)
    rows = seen[np.linspace(0, seen.height - 1, min(seen.height, _MOST_SLOTS)).astype(int)]
    features, ghi = rows.drop(_NOT_FEATURES), rows["ghi_w_m2"].to_numpy().astype(np.float64)
    data = lightgbm.Dataset(
        matrix({column.name: column.to_numpy() for column in features}),
        label=rows["error"].to_numpy(),
        weight=ghi / ghi.mean(),
        feature_name=features.columns,
    )
    return {
        "fold": fold,
        "n": seen["hour_utc"].n_unique(),
        "start_utc": seen["hour_utc"][0],
        "end_utc": seen["hour_utc"][-1] + timedelta(hours=1),
        "trees": lightgbm.train(_PARAMETERS, data, _ROUNDS).model_to_string(),
    }


def _features(slots: Slots, prior: Array, station: Station) -> dict[str, Array]:
    """The season is half a year on in the south, so that trees can be lent across the equator."""
    years = slots.grid.starts_s / (365.2425 * 24 * HOUR_S) + (0.5 if station.latitude < 0 else 0)
    angle = (2 * math.pi * (years % 1)).astype(np.float32)
    return slots.features | {"world": prior, "season_sine": np.sin(angle), "season_cosine": np.cos(angle)}


def _hours_and_folds(slots: Slots, station: Station) -> pl.DataFrame:
    middle = pl.Series((slots.grid.starts_s + slots.grid.slot_s // 2) * 1_000_000).cast(pl.Datetime("us"))
    hour = (middle + station.utc_offset).dt.truncate("1h")
    dates = pl.DataFrame({"hour_utc": hour - station.utc_offset, "date": hour.dt.date()})
    return with_folds(dates, "week").select("hour_utc", "fold")
