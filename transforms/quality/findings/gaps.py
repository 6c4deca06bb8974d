"""When each variable was logged: stretches within a year, then the gaps between them in the whole record."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.config.units import is_irradiance, variables_in
from heliobase.transforms.geometry import with_sun

_SHORTEST_GAP_S = 3600


def logged_spans(measurements: pl.DataFrame) -> pl.DataFrame:
    """One row a variable and stretch of values, valid or not, that no gap breaks."""
    middle_s, duration_s = measurements["middle_s"].to_numpy(), measurements["duration_s"].to_numpy()

    def breaks(before: np.ndarray | slice, after: np.ndarray | slice) -> np.ndarray:
        is_gap = middle_s[after] - middle_s[before] > duration_s[after] + (_SHORTEST_GAP_S - 0.5)
        return np.flatnonzero(is_gap | (duration_s[after] != duration_s[before]))

    spans, after_breaks = [], breaks(slice(-1), slice(1, None)) + 1
    for name in (name for name in variables_in(measurements.columns) if measurements[name].count()):
        is_logged = measurements[name].is_not_null()
        changes = is_logged.ne_missing(is_logged.shift()).arg_true().to_numpy()
        firsts = np.union1d(after_breaks, changes)  # of runs of rows that are all logged, or none
        runs = np.array([firsts, np.append(firsts[1:], middle_s.size) - 1])
        first, last = runs[:, is_logged[firsts].to_numpy()]
        parted = breaks(last[:-1], first[1:])
        start, end = (
            np.rint(1000 * (middle_s[at] + side * duration_s[at])).astype("datetime64[ms]")
            for at, side in ((first[np.append(0, parted + 1)], -0.5), (last[np.append(parted, -1)], 0.5))
        )
        spans.append(pl.DataFrame({"variable": [name] * start.size, "start_utc": start, "end_utc": end}))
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
