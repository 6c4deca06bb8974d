"""Columns that the tests' expressions use beside the readings themselves."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import Station


def with_exclusions(
    rows: pl.DataFrame, variables: Sequence[str], station: Station, duration_s: float
) -> pl.DataFrame:
    """Add `is_excluded:<variable>` to rows that are in order of time: whether an exclusion overlaps it."""
    excluded = {name: np.zeros(rows.height, bool) for name in variables}
    starts = rows["start_utc"]
    for exclusion in station.exclusions:
        earliest = exclusion.start - station.utc_offset - timedelta(seconds=duration_s)
        first = starts.search_sorted(earliest, side="right")
        last = None if exclusion.end is None else starts.search_sorted(exclusion.end - station.utc_offset)
        for name in set(exclusion.variables or variables) & set(variables):
            excluded[name][first:last] = True
    return rows.hstack([pl.Series(f"is_excluded:{name}", flags) for name, flags in excluded.items()])


def with_sky(rows: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Add what depends on the sun and the site alone."""
    normal, horizontal = pl.col("extraterrestrial_normal_w_m2"), pl.col("extraterrestrial_w_m2")
    return rows.with_columns(
        bsrn_scale_w_m2=normal * (horizontal / normal) ** 1.2,
        altitude_m=pl.lit(station.altitude_m, pl.Float64),
    )
