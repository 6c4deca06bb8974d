"""From failed readings to findings: first by day, within a year, then joined over the whole record."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config.constants import COMPONENTS, DAY_S
from heliobase.config.qc import Tests
from heliobase.transforms.quality.spells import ESTIMATES
from heliobase.transforms.quality.verdicts import FAILED, Blocks, has_failed, verdicts_in

_BRIDGE = timedelta(days=10)  # a fault seen again within this is the same one: only sunshine shows most
_SAME_SHIFT_MIN, _SAME_SHARE = 7.5, 0.4
_KNOWN_FAULTS = ("exclusion", "clock_shift", "latitude_sign", "plane_orientation")
_ORDER = pl.col("variables").replace_strict(COMPONENTS, range(3), default=3, return_dtype=pl.Int8)


def episodes_of(flagged: Blocks, spells: pl.DataFrame, tests: Tests) -> pl.DataFrame:
    """A year's rows of `episodes`: the spells that have an amount, and the days on which a test failed."""
    alike = ("kind", "source", "start_utc", "end_utc", "days", "amount", "unit", *ESTIMATES)
    measured = (
        spells.drop_nulls("amount")
        .rename({"test": "kind", "variable": "variables"})
        .group_by(*alike, maintain_order=True)
        .agg(pl.col("variables").unique(maintain_order=True).str.join(", "))
    )
    failures = [rows for block in flagged.values() for rows in _failures(block, tests)]
    return pl.concat(
        [measured, *([_failed_days(pl.concat(failures))] if failures else [])], how="diagonal_relaxed"
    ).sort("start_utc", "kind", "variables", "source")


def _failures(block: pl.DataFrame, tests: Tests) -> Iterator[pl.DataFrame]:
    """The readings that failed each test which makes findings, but for those whose fault is known."""
    source = pl.col("source") if "source" in block else pl.lit(None, pl.String)
    rows = block.select("start_utc", "start_local", "duration_s", source=source)
    telling = [name for name, test in tests.items() if test.finding and "{" not in test.finding]
    for name, states in verdicts_in(block, telling).items():
        if states.max() == FAILED:
            test, variable = name.split(":", 1)
            is_known = has_failed(block, variable, set(_KNOWN_FAULTS) - {test})
            yield rows[np.flatnonzero((states == FAILED) & ~is_known)].with_columns(
                kind=pl.lit(test), variables=pl.lit(variable), least_s=60.0 * tests[test].finding_minutes
            )


def _failed_days(failures: pl.DataFrame) -> pl.DataFrame:
    """One row a test, variable and day on which it failed for long enough; `amount` is the hours."""
    seconds, keys = pl.col("duration_s"), ("kind", "variables", "source")
    return (
        failures.with_columns(end_utc=pl.col("start_utc") + pl.duration(milliseconds=1000 * seconds))
        .group_by(*keys, "least_s", date=pl.col("start_local").dt.date())
        .agg(pl.min("start_utc"), pl.max("end_utc"), seconds.sum())
        .filter(seconds >= pl.col("least_s"))
        .with_columns(days=1, amount=seconds.clip(upper_bound=DAY_S) / 3600, unit=pl.lit("h"))
        .drop("least_s", "date", "duration_s")
    )


def join_episodes(episodes: pl.DataFrame, tests: Tests, utc_offset: timedelta) -> pl.DataFrame:
    """Findings: episodes of one kind that are near in time, with the variables that share the fault."""
    is_timed = pl.col("unit") == "h"
    least_days = pl.col("kind").replace_strict({n: t.finding_days for n, t in tests.items()}, default=1)
    names_one = pl.col("kind").is_in([name for name, test in tests.items() if test.stage == "blame"])
    days = episodes.filter(is_timed).with_columns(sensor=pl.when(names_one).then("variables"))
    days = _join_days(days, utc_offset).filter(pl.col("days") >= least_days)
    return pl.concat([_join_measured(episodes.filter(~is_timed)), days], how="diagonal_relaxed")


def _join_measured(episodes: pl.DataFrame) -> pl.DataFrame:
    """A fault that runs over New Year was found twice. Its longer part has the better estimate."""
    is_clock, amount = pl.col("kind") == "clock_shift", pl.col("amount")
    keys = ("kind", "source", "unit", "sensor")
    apart, change = pl.col("start_utc") - pl.col("end_utc").shift(), amount.diff().abs()
    is_new = (
        pl.when(is_clock)
        .then((apart > timedelta()) | (change > _SAME_SHIFT_MIN))
        .otherwise(
            (apart > _BRIDGE) | (change > _SAME_SHARE * pl.max_horizontal(amount.abs(), amount.shift().abs()))
        )
    )
    return (
        episodes.sort("start_utc")
        .with_columns(sensor=pl.when(~is_clock).then("variables"))
        .with_columns(run=is_new.fill_null(False).cum_sum().over(keys))
        .group_by(*keys, "run")
        .agg(
            pl.last("variables"),
            pl.min("start_utc"),
            pl.max("end_utc"),
            pl.sum("days"),
            *(pl.col(name).sort_by("days", "start_utc").last() for name in ("amount", *ESTIMATES)),
        )
        .drop("run", "sensor")
    )


def _join_days(days: pl.DataFrame, utc_offset: timedelta) -> pl.DataFrame:
    """Each variable's days are joined first; then variables whose periods overlap share a finding."""
    keys = ("kind", "source", "unit", "sensor")
    is_new = pl.col("start_utc") - pl.col("end_utc").shift() > _BRIDGE
    own = (*keys, "variables", "run")
    starts_apart = pl.col("first") >= pl.col("last").cum_max().shift()
    return (
        days.sort("start_utc", "variables")
        .with_columns(run=is_new.fill_null(False).cum_sum().over(*keys, "variables"))
        .with_columns(
            first=pl.min("start_utc").over(own),
            last=pl.max("end_utc").over(own),
            amount=pl.sum("amount").over(own),
        )
        .sort("first", "variables", maintain_order=True)
        .with_columns(run=starts_apart.fill_null(False).cum_sum().over(keys))
        .group_by(*keys, "run")
        .agg(
            pl.col("variables").sort_by(_ORDER, "variables").unique(maintain_order=True).str.join(", "),
            pl.min("start_utc"),
            pl.max("end_utc"),
            days=(pl.col("start_utc") + utc_offset).dt.date().n_unique(),
            amount=pl.max("amount").round(2),
        )
        .drop("run", "sensor")
    )
