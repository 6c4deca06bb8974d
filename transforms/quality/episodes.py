"""From failed readings to findings: first by day, within a year, then joined over the whole record."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.transforms.quality.inputs import COMPONENTS, DAY_S
from heliobase.transforms.quality.sheet import Sheet

_BRIDGE = timedelta(days=10)  # a fault seen again within this is the same one: only sunshine shows most
_SAME_SHIFT_MIN = 7.5


def failed_days(
    sheets: Sequence[Sheet], reported: Mapping[str, tuple[int, float]], excused: int, utc_offset: timedelta
) -> pl.DataFrame:
    """One row a test, variable and day on which it failed for long enough; `amount` is the hours.

    `reported` has the mask and the least minutes of each test. Readings that failed a test in
    `excused` are left out: their fault is known.
    """
    any_reported = sum(mask for mask, _ in reported.values())
    failures = []
    for sheet in sheets:
        for name in sheet.variables:
            at = np.flatnonzero(sheet.has_failed(name, any_reported))
            at = at[(sheet.failed[name][at] & np.uint64(excused)) == 0]
            if at.size:
                source = pl.col("source") if "source" in sheet.rows else pl.lit(None, pl.String)
                rows = sheet.rows.select(pl.col("start_utc", "duration_s", *source.meta.root_names()))[at]
                failures.append(
                    rows.with_columns(source=source, variables=pl.lit(name), failed=sheet.failed[name][at])
                )
    if not failures:
        return pl.DataFrame()
    tests = pl.DataFrame(
        [(name, mask, 60 * minutes) for name, (mask, minutes) in reported.items()],
        schema={"kind": pl.String, "mask": pl.UInt64, "least_s": pl.Float64},
        orient="row",
    )
    keys = ("variables", "source", "date")
    return (
        pl.concat(failures)
        .with_columns(
            date=(pl.col("start_utc") + utc_offset).dt.date(),
            end_utc=pl.col("start_utc") + pl.duration(milliseconds=1000 * pl.col("duration_s")),
        )
        .group_by(*keys, "failed")
        .agg(pl.min("start_utc"), pl.max("end_utc"), pl.sum("duration_s"))
        .join(tests, how="cross")
        .filter(pl.col("failed") & pl.col("mask") != 0)
        .group_by("kind", *keys, "least_s")
        .agg(pl.min("start_utc"), pl.max("end_utc"), pl.sum("duration_s"))
        .filter(pl.col("duration_s") >= pl.col("least_s"))
        .select(
            "kind",
            "variables",
            "source",
            "start_utc",
            "end_utc",
            days=1,
            amount=pl.col("duration_s").clip(upper_bound=DAY_S) / 3600,
            unit=pl.lit("h"),
        )
        .sort("start_utc", "kind", "variables", "source")
    )


def join_episodes(episodes: pl.DataFrame, utc_offset: timedelta) -> pl.DataFrame:
    """Findings: episodes of one kind that are near in time, with the variables that share the fault."""
    is_clock = pl.col("kind") == "clock_shift"
    return pl.concat(
        [_join_shifts(episodes.filter(is_clock)), _join_days(episodes.filter(~is_clock), utc_offset)],
        how="diagonal_relaxed",
    )


def _join_shifts(shifts: pl.DataFrame) -> pl.DataFrame:
    """A shift that runs over New Year was found twice. Its longer part has the better estimate."""
    keys = ("kind", "source", "unit")
    is_new = (pl.col("start_utc") - pl.col("end_utc").shift() > timedelta()) | (
        pl.col("amount").diff().abs() > _SAME_SHIFT_MIN
    )
    return (
        shifts.sort("start_utc")
        .with_columns(run=is_new.fill_null(False).cum_sum().over(keys))
        .group_by(*keys, "run")
        .agg(
            pl.last("variables"),
            pl.min("start_utc"),
            pl.max("end_utc"),
            pl.sum("days"),
            amount=pl.col("amount").sort_by("days", "start_utc").last(),
        )
        .drop("run")
    )


def _join_days(days: pl.DataFrame, utc_offset: timedelta) -> pl.DataFrame:
    """Each variable's days are joined first; then variables whose periods overlap share a finding."""
    keys = ("kind", "source", "unit")
    is_new = pl.col("start_utc") - pl.col("end_utc").shift() > _BRIDGE
    own = (*keys, "variables", "run")
    starts_apart = pl.col("first") >= pl.col("last").cum_max().shift()
    order = pl.col("variables").replace_strict(COMPONENTS, range(3), default=3, return_dtype=pl.Int8)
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
            pl.col("variables").sort_by(order, "variables").unique(maintain_order=True).str.join(", "),
            pl.min("start_utc"),
            pl.max("end_utc"),
            days=(pl.col("start_utc") + utc_offset).dt.date().n_unique(),
            amount=pl.max("amount").round(2),
        )
        .drop("run")
    )
