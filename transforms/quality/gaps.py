"""When each variable was logged: stretches within a year, then the gaps between them in the whole record."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.units import is_irradiance
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.quality.inputs import DAY_S
from heliobase.transforms.quality.series import Series

_SHORTEST_GAP_S = 3600


def logged_spans(every: Sequence[Series]) -> pl.DataFrame:
    """One row a variable and stretch of values, valid or not, that no gap breaks."""
    spans = []
    for series in every:
        half_s = series.duration_s / 2
        for name in series.variables:
            column = series.frame[name]
            middle_s = (
                series.middle_s[column.is_not_null().to_numpy()] if column.has_nulls() else series.middle_s
            )
            if middle_s.size:
                breaks = np.flatnonzero(np.diff(middle_s) > series.duration_s + _SHORTEST_GAP_S - 0.5)
                start_s, end_s = (
                    middle_s[np.append(0, breaks + 1)] - half_s,
                    middle_s[np.append(breaks, -1)] + half_s,
                )
                start, end = (np.rint(1000 * at).astype("datetime64[ms]") for at in (start_s, end_s))
                spans.append(
                    pl.DataFrame({"variable": [name] * start.size, "start_utc": start, "end_utc": end})
                )
    return pl.concat(spans) if spans else pl.DataFrame()


def find_gaps(spans: pl.DataFrame, station: Station) -> pl.DataFrame:
    """An hour or more without values. For irradiance and sunshine, only time with the sun up counts."""
    gaps = (
        spans.sort("variable", "start_utc")
        .select(
            "variable", start_utc=pl.col("end_utc").cum_max().shift().over("variable"), end_utc="start_utc"
        )
        .with_columns(length_s=(pl.col("end_utc") - pl.col("start_utc")).dt.total_seconds().cast(pl.Float64))
        .filter(pl.col("length_s") >= _SHORTEST_GAP_S)
    )
    if gaps.is_empty():
        return gaps
    by_day = [name for name in gaps["variable"].unique() if is_irradiance(name) or name == "sunshine"]
    first_day = gaps.with_columns(duration_s=pl.col("length_s").clip(upper_bound=DAY_S))
    is_night = (pl.col("length_s") < DAY_S) & (pl.col("sunlit_s") < _SHORTEST_GAP_S - 1)
    return (
        with_sun(first_day, station.latitude, station.longitude)
        .filter(~(is_night & pl.col("variable").is_in(by_day)))
        .select("variable", "start_utc", "end_utc", length_h=pl.col("length_s") / 3600)
    )
