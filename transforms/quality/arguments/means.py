"""Readings of any length gathered into local periods of one length, so that sources can be compared."""

from collections import defaultdict
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config.constants import COMPONENTS
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import arrays_of, frame_of

_STEPS_S = (600, 900, 1200, 1800, 3600)
_LEAST_COVERAGE = 0.8
_SUN = ("extraterrestrial_w_m2", "extraterrestrial_normal_w_m2", "solar_altitude_deg")

Terms = dict[str, np.ndarray]


def integrals(
    blocks: list[tuple[pl.DataFrame, Terms]], step_s: float, utc_offset: timedelta
) -> defaultdict[str, np.ndarray]:
    """For each period that holds the middle of a reading: each block's terms times its duration, summed.

    NaN counts as zero, and so does a term that no block has. `coverage:<term>` is the duration that has
    values, `seconds` that of all the readings, and `blocks` how many of them have the period at `start_utc`.
    """
    offset_s = utc_offset.total_seconds()
    numbers = [np.floor((block["middle_s"].to_numpy() + offset_s) / step_s) for block, _ in blocks]
    firsts = list(map(run_starts, numbers))
    owns = list(map(np.take, numbers, firsts))
    periods = owns[0] if len(blocks) == 1 else np.unique(np.concatenate([[], *owns]))
    sums = defaultdict[str, np.ndarray](lambda: np.zeros(periods.size))
    sums["start_utc"] = ((periods * step_s - offset_s) * 1e6).astype(np.int64).view("datetime64[us]")
    for (block, terms), first, own in zip(blocks, firsts, owns, strict=True):
        at = slice(None) if own.size == periods.size else periods.searchsorted(own)
        duration_s, counts = block["duration_s"].to_numpy()[:1], np.diff(first, append=block.height)
        sums["blocks"][at] += 1
        sums["seconds"][at] += counts * duration_s
        for name, values in terms.items():
            missing = np.flatnonzero(np.isnan(values))
            known = counts - np.bincount(first.searchsorted(missing, "right") - 1, minlength=first.size)
            if missing.size:
                values = values.copy()
                values[missing] = 0
            sums[name][at] += np.add.reduceat(values, first, dtype=np.float64) * duration_s
            sums[f"coverage:{name}"][at] += known * duration_s
    return sums


def terms_of(block: pl.DataFrame, *names: str) -> Terms:
    """Those of these columns that it has."""
    return {name: arrays_of(block, name)[0] for name in names if name in block}


def component_means(
    sunlit: list[pl.DataFrame], utc_offset: timedelta, step_s: float | None = None
) -> pl.DataFrame:
    """One row a period: GHI, DNI, DHI and `beam` where they cover most of it, and the sun.

    By default the period is the shortest, from ten minutes to an hour, that whole readings fill.
    `coverage:<variable>` is the share covered, `common_coverage` the least of those above zero, and
    `is_sampled_alike` whether the components come at one interval, or at several that all fit the period.
    `is_whole_hour` says that DNI is a mean of over half an hour, so that the beam is only roughly known.
    """
    blocks = [block for block in sunlit if set(COMPONENTS) & set(block.columns)]
    long = [seconds for block in blocks if (seconds := block["duration_s"][0]) > 120]
    step = step_s or next((step for step in _STEPS_S if not any(step % s for s in long)), _STEPS_S[-1])

    def terms(block: pl.DataFrame) -> Terms:
        own = terms_of(block, *_SUN, *COMPONENTS)
        if "dni" in own:
            own["beam"] = own["dni"] * block["cos_zenith"].to_numpy()
        if len(blocks) > 1:
            from_middle_s = (block["middle_s"].to_numpy() + utc_offset.total_seconds()) % step - step / 2
            own["overhang"] = np.abs(from_middle_s) > (step - block["duration_s"][0]) / 2 + 60
        return own

    sums = integrals([(block, terms(block)) for block in blocks], step, utc_offset)
    covered_s, size = {name: sums[f"coverage:{name}"] for name in COMPONENTS}, sums["seconds"].size
    enough_s = {name: np.where(s >= _LEAST_COVERAGE * step, s, np.nan) for name, s in covered_s.items()}
    coverages = {f"coverage:{name}": s * (1 / step) for name, s in covered_s.items()}
    return frame_of(
        start_utc=sums["start_utc"],
        duration_s=np.full(size, float(step)),
        **{name: sums[name] / sums["seconds"] for name in _SUN},
        **{name: sums[name] / enough_s[name] for name in COMPONENTS},
        beam=sums["beam"] / enough_s["dni"],
        **coverages,
        common_coverage=np.min([share + (share == 0) for share in coverages.values()], axis=0),
        is_sampled_alike=(sums["blocks"] == 1) | (sums["overhang"] == 0),
        is_whole_hour=np.full(size, any("dni" in b and b["duration_s"][0] > 1800 for b in blocks)),
        date=(sums["start_utc"] + np.timedelta64(utc_offset)).astype("datetime64[D]"),
    )


def beside(
    means: pl.DataFrame, sunlit: list[pl.DataFrame], names: list[str], utc_offset: timedelta
) -> pl.DataFrame:
    """Add the means of these other sensors, of those that there are, over the same periods."""
    for block in sunlit if means.height else ():
        step_s = means["duration_s"][0]
        own = [name for name in names if name in block.columns and name not in means.columns]
        if own and not step_s % block["duration_s"][0]:
            sums = integrals([(block, terms_of(block, *own))], step_s, utc_offset)
            whole = {v: np.where(sums[f"coverage:{v}"] >= step_s - 1, sums[v] / step_s, np.nan) for v in own}
            others = frame_of(start_utc=sums["start_utc"], **whole)
            means = means.join(others, "start_utc", "left", maintain_order="left")
    return means
