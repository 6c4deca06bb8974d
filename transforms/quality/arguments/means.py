"""Readings of any length gathered into local periods of one length, so that sources can be compared."""

from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config.constants import COMPONENTS
from heliobase.transforms.measurements import run_starts

_STEPS_S = (600, 900, 1200, 1800, 3600)
_LEAST_COVERAGE = 0.8
_NO_PERIODS = pl.Schema({"start_utc": pl.Datetime("us"), "seconds": pl.Float64()})
_SUN = ("extraterrestrial_w_m2", "extraterrestrial_normal_w_m2", "solar_altitude_deg")


def integrals(block: pl.DataFrame, step_s: float, utc_offset: timedelta, **terms: pl.Expr) -> pl.DataFrame:
    """One row a period that holds the middle of a block's reading: each term times the duration, summed.

    Null counts as zero. `seconds` is the readings' whole duration.
    """
    offset_s, duration_s = utc_offset.total_seconds(), block["duration_s"].first() or 0.0
    numbers = np.floor((block["middle_s"].to_numpy() + offset_s) / step_s)
    firsts = run_starts(numbers)
    columns = block.select(term.fill_null(strategy="zero").alias(name) for name, term in terms.items())
    sums = {c.name: np.add.reduceat(c.to_numpy(), firsts, dtype=np.float64) * duration_s for c in columns}
    starts = ((numbers[firsts] * step_s - offset_s) * 1e6).astype("datetime64[us]")
    return pl.DataFrame(
        {"start_utc": starts, "seconds": np.diff(firsts, append=block.height) * duration_s, **sums}
    )


def added_up(each: list[pl.DataFrame], step_s: float) -> pl.DataFrame:
    """The `integrals` of several blocks as one. `blocks` is how many of them have the period."""
    sums = pl.concat([_NO_PERIODS.to_frame(), *each], how="diagonal").with_columns(blocks=1)
    sums = sums.group_by("start_utc").sum().sort("start_utc") if len(each) > 1 else sums
    return sums.with_columns(duration_s=float(step_s))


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
    from_middle_s = (pl.col("middle_s") + utc_offset.total_seconds()) % step - step / 2
    terms = {name: pl.col(name) for name in (*_SUN, *COMPONENTS)}
    terms |= {f"coverage:{name}": pl.col(name).is_not_null() for name in COMPONENTS}
    terms["beam"] = pl.col("dni") * pl.col("cos_zenith")
    if len(blocks) > 1:
        terms["overhang"] = from_middle_s.abs() > (step - pl.col("duration_s")) / 2 + 60

    def of(block: pl.DataFrame) -> pl.DataFrame:
        its = {name: x for name, x in terms.items() if set(x.meta.root_names()) <= set(block.columns)}
        return integrals(block, step, utc_offset, **its)

    def mean(name: str, sensor: str) -> pl.Expr:
        covered_s = pl.col(f"coverage:{sensor}")
        return pl.when(covered_s >= _LEAST_COVERAGE * step).then(pl.col(name) / covered_s)

    sums = added_up(list(map(of, blocks)), step)
    absent = [pl.lit(0.0).alias(name) for name in {*terms, "overhang"} - set(sums.columns)]
    coverages = [pl.col(f"coverage:{name}") / step for name in COMPONENTS]
    return sums.with_columns(absent).select(
        "start_utc",
        "duration_s",
        pl.col(_SUN) / pl.col("seconds"),
        *(mean(name, name) for name in COMPONENTS),
        mean("beam", "dni"),
        *coverages,
        common_coverage=pl.min_horizontal(coverage.replace(0, 1) for coverage in coverages),
        is_sampled_alike=(pl.col("blocks") == 1) | (pl.col("overhang") == 0),
        is_whole_hour=any("dni" in block.columns and block["duration_s"][0] > 1800 for block in blocks),
        date=(pl.col("start_utc") + utc_offset).dt.date(),
    )


def beside(
    means: pl.DataFrame, sunlit: list[pl.DataFrame], names: list[str], utc_offset: timedelta
) -> pl.DataFrame:
    """Add the means of these other sensors, of those that there are, over the same periods."""
    for block in sunlit if means.height else ():
        step_s = means["duration_s"][0]
        own = [name for name in names if name in block.columns and name not in means.columns]
        if own and not step_s % block["duration_s"][0]:
            seconds = {f"coverage:{name}": pl.col(name).is_not_null() for name in own}
            sums = integrals(block, step_s, utc_offset, **{name: pl.col(name) for name in own}, **seconds)
            whole = (
                pl.when(pl.col(key) >= step_s - 1).then(pl.col(name) / step_s)
                for name, key in zip(own, seconds, strict=True)
            )
            means = means.join(sums.select("start_utc", *whole), "start_utc", "left", maintain_order="left")
    return means
