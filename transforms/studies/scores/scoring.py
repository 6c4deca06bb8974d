"""A study's rows of `model_stats`: every model against the same observations, whole and by subset."""

import functools
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.studies.fits.least_squares import Floats, Mask
from heliobase.transforms.studies.scores.bootstrap import intervals
from heliobase.transforms.studies.scores.ranking import RANKED_FITS, rank
from heliobase.transforms.studies.scores.statistics import distances, from_means, moments
from heliobase.transforms.studies.study import Estimates, Study, among

FEWEST_PAIRS = 3
_AMPLE_PAIRS = {"hourly": 500, "daily": 90, "monthly": 12}
_FEWEST_WEEKS = 10
"""With fewer, days are resampled instead."""
_MANY_ROWS = 2000
"""With so many, KSI, Willmott's d and the intervals are in single precision, which halves their time."""
_COMPARISON = ("plane", "quantity", "subset")
_UNITS = {"w_m2": "W/m2", "mj_m2": "MJ/m2"}

Rows = NDArray[np.intp]
Key = tuple[str, str]


class _Comparison(NamedTuple):
    plane: str | None
    quantity: str
    subset: str
    keys: Sequence[Key]
    means: Floats
    columns: dict[str, np.ndarray]


def score(study: Study, estimates: Estimates) -> pl.DataFrame:
    """Empty where nothing was observed. Only published and local fits are ranked."""
    estimates = among(estimates, study.compared) or estimates
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:  # numpy sorts and sums outside the GIL
        each = pool.map(_Scorer(study, estimates).comparisons, study.quantities if estimates else ())
        parts = [part for comparisons in each for part in comparisons]
    if not parts:
        return pl.DataFrame()
    stats = rank(_table(study, parts), _COMPARISON)
    stats = study.named(stats.sort(*_COMPARISON, "mean_rank", "rmse", "model", "fit", nulls_last=True))
    stats = stats.cast({"family": pl.String, "scale": pl.String, "route": pl.String})
    coarser = score(*study.summed(study, estimates)) if study.summed else pl.DataFrame()
    return pl.concat([stats, coarser]) if coarser.height else stats


def common_rows(has_estimate: dict[Key, Mask], ample: int) -> tuple[list[Key], Mask]:
    """The models to compare, and the rows that they all have.

    A model is left out if it would cost the others over half of their rows and leave fewer than `ample`.
    """
    counts = {key: np.count_nonzero(has) for key, has in has_estimate.items()}
    needed = max(min(max(counts.values()) / 2, ample), FEWEST_PAIRS)
    compared, common = [], np.ones_like(next(iter(has_estimate.values())))
    for key in sorted(counts, key=lambda key: (-counts[key], key)):
        if np.count_nonzero(shared := common & has_estimate[key]) >= needed:
            compared.append(key)
            common = shared
    return sorted(compared), common


def _table(study: Study, parts: Sequence[_Comparison]) -> pl.DataFrame:
    @functools.cache
    def notes(quantity: str, model: str) -> tuple[str, str | None]:
        unit = next((unit for end, unit in _UNITS.items() if study.quantities[quantity].endswith(end)), "1")
        caveats = filter(None, (study.caveats.get(quantity), study.model_caveats.get(model)))
        return unit, "; ".join(caveats) or None

    names = (*_COMPARISON, "model", "fit", "unit", "caveat")
    texts = [(*part[:3], *key, *notes(part.quantity, key[0])) for part in parts for key in part.keys]
    numbers = from_means(np.hstack([part.means for part in parts]))
    numbers |= {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    return (
        pl.DataFrame(list(zip(*texts, strict=True)), dict.fromkeys(names, pl.String), orient="col")
        .hstack(pl.DataFrame(numbers, nan_to_null=True))
        .cast({"is_worse_than_best": pl.Boolean})
    )


class _Scorer:
    def __init__(self, study: Study, estimates: Estimates) -> None:
        self.study, self.estimates = study, estimates
        self.block, self.day = study.rows["block"].to_numpy(), study.rows["date"].to_physical().to_numpy()
        self.subsets = {"all": np.ones(study.rows.height, bool)}
        for by in study.subsets:
            index = study.rows.select(by.index).to_series().to_numpy()
            self.subsets |= {label: index == i for i, label in enumerate(by.labels)}

    def comparisons(self, quantity: str) -> list[_Comparison]:
        rows, column, parts = self.study.rows, self.study.quantities[quantity], []
        observed = rows[f"observed_{quantity}"].to_numpy()
        estimated = {key: frame[column].to_numpy() for key, frame in self.estimates.items()}
        for plane in rows["plane"].unique().sort() if "plane" in self.study.keys else [None]:
            is_scored = rows["is_scored"] if plane is None else rows["is_scored"] & (rows["plane"] == plane)
            is_observed = is_scored.to_numpy() & np.isfinite(observed)
            for keys, chosen, subsets in self._samples(estimated, is_observed):
                values = np.stack([estimated[key][chosen] for key in keys])
                found = self._compare(keys, values, observed[chosen], np.flatnonzero(chosen), subsets)
                parts += [_Comparison(plane, quantity, *part) for part in found]
        return parts

    def _samples(
        self, estimated: dict[Key, Floats], is_observed: Mask
    ) -> Iterator[tuple[list[Key], Mask, dict[str, Mask]]]:
        """Models that are scored on the same rows, those rows, and the subsets of them."""
        has_estimate = {key: is_observed & np.isfinite(values) for key, values in estimated.items()}
        compared, common = common_rows(has_estimate, _AMPLE_PAIRS[self.study.scale])
        for key, has in has_estimate.items():
            if key not in compared and np.count_nonzero(has) >= FEWEST_PAIRS:
                yield [key], has, {"own_rows": has[has]}
        if compared:
            subsets = {label: within[common] for label, within in self.subsets.items()}
            yield compared, common, {k: v for k, v in subsets.items() if np.count_nonzero(v) >= FEWEST_PAIRS}

    def _compare(
        self, keys: list[Key], estimated: Floats, observed: Floats, rows: Rows, subsets: dict[str, Mask]
    ) -> Iterator[tuple[str, list[Key], Floats, dict[str, np.ndarray]]]:
        pooled = moments(estimated, observed, np.array(list(subsets.values())))
        if len(rows) >= _MANY_ROWS:
            estimated, observed = estimated.astype(np.float32), observed.astype(np.float32)
        held_out = [i for i, (_, fit) in enumerate(keys) if fit != "in_sample"]
        for (subset, is_within), means in zip(subsets.items(), pooled, strict=True):
            within, own = np.flatnonzero(is_within), keys
            values, truth = estimated.take(within, axis=1, mode="wrap"), observed[within]
            if subset != "all" and 0 < len(held_out) < len(keys):
                own, values, means = [keys[i] for i in held_out], values[held_out], means[:, held_out]
            is_ranked = np.array([fit in RANKED_FITS and subset != "own_rows" for _, fit in own])
            columns: dict[str, np.ndarray] = intervals(values - truth, self._blocks(rows[within]), is_ranked)
            columns |= {"n": np.full(len(own), len(within)), "is_ranked": is_ranked}
            yield subset, own, np.vstack([means, distances(values, truth)]), columns

    def _blocks(self, rows: Rows) -> Rows:
        """The date of a month's row is its first day, so months stay months."""
        blocks = self.block[rows]
        return blocks if np.count_nonzero(blocks[1:] != blocks[:-1]) + 1 >= _FEWEST_WEEKS else self.day[rows]
