"""The learned separation model: gradient-boosted trees that correct the published sub-hourly models.

Starting from those, and not from nothing, keeps a short record's model sane under skies that the
record lacks. Each ensemble is grown on one thread, so the result is the same on any machine load;
the folds run side by side.
"""

import importlib
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import TypeVar

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.best.features import CARRIED
from heliobase.transforms.best.record import diffuse_share, period_start
from heliobase.transforms.studies.folds import with_folds

ALL_FOLDS = -1
"""The `fold` of the final fit, which fills the gaps and is lent to other stations."""

FEWEST_HOURS = 100
"""About ten days. On so short a record the trees stay near the models that they start from."""

_SLOTS_S = (600, 720, 900, 1200, 1800, 3600)
_MOST_SLOTS = 50_000  # as many as two years have
_LEAST_COVERAGE = 0.8
_ROUNDS = 150
_PARAMETERS = {
    # Huber's loss, so that a slot with a dirty dome or a slipping tracker does not get a leaf of its own.
    "objective": "huber",
    "alpha": 0.1,
    "learning_rate": 0.15,
    "num_leaves": 24,
    "min_data_in_leaf": 20,
    "feature_fraction": 0.4,
    # Thresholds drawn at random: no worse on a year of minutes, and better on short or coarse records.
    "extra_trees": True,
    "max_bin": 63,
    "seed": 0,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbosity": -1,
}

_T = TypeVar("_T")


def why_unavailable() -> str | None:
    """Why LightGBM cannot be used on this machine, if it cannot."""
    try:
        importlib.import_module("lightgbm")
    except (ImportError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        return f"LightGBM does not load ({cause}); on a Mac, run `brew install libomp`"
    return None


def observed_beam(intervals: pl.LazyFrame) -> pl.LazyFrame:
    """The beam on the horizontal in rows of `sunlit_intervals`: from DNI, or else as GHI less DHI."""
    cos_zenith = pl.col("extraterrestrial_w_m2") / pl.col("extraterrestrial_normal_w_m2")
    beam = pl.coalesce(
        pl.when("dni_is_valid").then(pl.col("dni_w_m2") * cos_zenith),
        pl.when("ghi_is_valid", "dhi_is_valid").then(pl.col("ghi_w_m2") - pl.col("dhi_w_m2")),
    )
    return intervals.select("start_utc", "duration_s", beam_w_m2=beam.clip(0)).drop_nulls()


def slot_length(reading_s: float, beam: pl.LazyFrame) -> int:
    """The shortest slot that holds whole readings of GHI and of the beam, and divides the hour."""
    beam_s = beam.select(pl.col("duration_s").quantile(0.5)).collect().item() or reading_s
    return next((s for s in _SLOTS_S if s % reading_s == 0 and s % beam_s == 0), _SLOTS_S[-1])


def examples(
    slots: pl.DataFrame, beam: pl.DataFrame, hours: pl.Series, station: Station, slot_s: int
) -> pl.DataFrame:
    """The slots of these hours that have a beam, with their `fold` and observed `kd`."""
    seconds = pl.col("duration_s")
    observed = (
        beam.filter(seconds <= slot_s)
        .group_by(start_utc=period_start(slot_s, station), maintain_order=True)
        .agg(beam_w_m2=(pl.col("beam_w_m2") * seconds).sum() / seconds.sum(), beam_s=seconds.sum())
    )
    return (
        slots.with_columns(_folds(slots, station))
        .filter(pl.col("hour_utc").is_in(hours.implode()))
        .join(observed, on="start_utc", maintain_order="left")
        .filter(pl.min_horizontal("beam_s", seconds) >= _LEAST_COVERAGE * slot_s, pl.col("ghi_w_m2") > 0)
        .with_columns(kd=(1 - pl.col("beam_w_m2") / pl.col("ghi_w_m2")).clip(0, 1))
        .drop("beam_w_m2", "beam_s")
    )


def grow(known: pl.DataFrame, folds: Iterable[int]) -> pl.DataFrame | None:
    """From `examples`, rows of `learned_models`: trees without each of `folds`. None if there are too few."""
    folds = list(folds)
    hours = known.select("hour_utc", "fold").unique()
    if any((hours["fold"] != fold).sum() < FEWEST_HOURS for fold in folds):
        return None
    return pl.DataFrame(_side_by_side(lambda fold: _grow_without(known, fold), folds))


def estimate(slots: pl.DataFrame, trees: pl.DataFrame, station: Station) -> pl.DataFrame:
    """`start_utc` and two diffuse fractions of each hour; one is null where its trees are not given.

    `kd` is by the final trees. `held_out_kd` is by those that never saw the hour's fold, whether or not
    the hour has DNI, so nothing in a week's DNI or DHI bears on it.
    """
    import lightgbm

    texts, features = dict(trees.select("fold", "trees").iter_rows()), _features(slots)
    fold_of, prior = _folds(slots, station).to_numpy(), slots["prior"].to_numpy()
    final, held_out = np.full((2, slots.height), np.nan)

    def correct(fold: int) -> None:
        kd, rows = (final, np.full(slots.height, True)) if fold == ALL_FOLDS else (held_out, fold_of == fold)
        if rows.any():
            ensemble = lightgbm.Booster(model_str=texts[fold])
            kd[rows] = prior[rows] + ensemble.predict(features.filter(rows).to_numpy(), num_threads=1)

    def of_hour(name: str) -> pl.Expr:
        return pl.when(pl.col(name).is_not_nan().all()).then(diffuse_share(pl.col(name))).alias(name)

    _side_by_side(correct, sorted(texts))
    return (
        slots.select(CARRIED)
        .with_columns(kd=final.clip(0, 1), held_out_kd=held_out.clip(0, 1))
        .group_by(start_utc="hour_utc", maintain_order=True)
        .agg(of_hour("kd"), of_hour("held_out_kd"))
    )


def fits_features(trees: str, slots: pl.DataFrame) -> bool:
    """Whether stored trees take the features of this release."""
    return f"\nfeature_names={' '.join(_features(slots).columns)}\n" in trees


def _grow_without(known: pl.DataFrame, fold: int) -> dict[str, object]:
    import lightgbm

    seen = known.filter(pl.col("fold") != fold)
    rows = seen[np.linspace(0, seen.height - 1, min(seen.height, _MOST_SLOTS)).astype(int)]
    features, ghi = _features(rows), rows["ghi_w_m2"].to_numpy().astype(np.float64)
    data = lightgbm.Dataset(
        features.to_numpy(),
        label=(rows["kd"] - rows["prior"]).to_numpy(),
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


def _folds(slots: pl.DataFrame, station: Station) -> pl.Series:
    return with_folds(slots.select(date=(pl.col("hour_utc") + station.utc_offset).dt.date()), "week")["fold"]


def _features(slots: pl.DataFrame) -> pl.DataFrame:
    return slots.drop(*CARRIED, "fold", "kd", strict=False)


def _side_by_side(work: Callable[[int], _T], folds: list[int]) -> list[_T]:
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, folds))
