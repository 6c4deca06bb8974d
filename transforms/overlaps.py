"""Choosing one reading where several files, or several sources, give it.

No rule here looks at the order in which files were ingested.
"""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.transforms.clock import FILE
from heliobase.transforms.readers.block import LINE

_SAME_WITHIN = 1e-9
"""Relative difference that converting a unit or saving a file again may make."""


def logged(variable: str) -> str:
    """The column that has the number as it stands in the file."""
    return f"_logged_{variable}"


def origin(variable: str) -> str:
    """The column that numbers the file of each reading; null where there is no reading."""
    return f"_origin_{variable}"


def _columns(variable: str) -> list[str]:
    return [variable, logged(variable), origin(variable)]


@dataclass
class Stream:
    """One source's intervals of one length, in order, each once."""

    interval: timedelta
    variables: list[str]
    frame: pl.DataFrame


def settle_repeats(
    rows: pl.DataFrame, variables: list[str], paths: pl.Series
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Each interval of a source once, in order; and the conflicts, where a different value lost.

    A path's later content beats its earlier. Then a value beats a missing one, the path that sorts
    last wins, and within a file the last line.
    """
    start = pl.col("start_utc")
    rows = rows if rows["start_utc"].is_sorted() else rows.sort("start_utc")
    repeated = rows.select(start.eq_missing(start.shift()) | start.eq_missing(start.shift(-1))).to_series()
    if not repeated.any():
        return rows.drop(FILE, LINE), []
    contested = rows.filter(repeated).with_columns(_path=pl.lit(paths).gather(FILE))
    winners, conflicts = contested.select(start.unique(maintain_order=True)), []
    for variable in variables:
        file = pl.col(origin(variable))
        is_current = (file == file.max().over("start_utc", "_path")).fill_null(False)
        ranked = contested.sort(start, is_current, pl.col(logged(variable)).is_not_null(), FILE, LINE)
        best = ranked.unique("start_utc", keep="last", maintain_order=True)
        winners = winners.hstack(best.select(_columns(variable)))
        conflicts.append(_conflicts(ranked, best, variable))
    once = pl.concat([rows.filter(~repeated).select(winners.columns), winners]).sort("start_utc")
    return once, [frame for frame in conflicts if not frame.is_empty()]


def _conflicts(ranked: pl.DataFrame, best: pl.DataFrame, variable: str) -> pl.DataFrame:
    used = best.select("start_utc", used=variable, logged_value=logged(variable), path="_path")
    others = ranked.select(
        "start_utc", other=variable, other_value=logged(variable), other_path="_path", other_line=LINE
    )
    agree = pl.col("other").is_close(pl.col("used"), rel_tol=_SAME_WITHIN)
    return (
        others.drop_nulls("other_value")
        .join(used, on="start_utc", maintain_order="left")
        .filter(~agree.fill_null(pl.col("other_value").eq_missing(pl.col("logged_value"))))
        .unique(["start_utc", "other_path", "other_value"], keep="last", maintain_order=True)
        .drop("used", "other")
        .with_columns(variable=pl.lit(variable))
    )


def first_source_wins(streams: list[Stream]) -> dict[float, pl.DataFrame]:
    """The streams side by side, by duration. Where they overlap, the first with a value keeps its reading."""
    for variable in dict.fromkeys(name for stream in streams for name in stream.variables):
        if len(rivals := [stream for stream in streams if variable in stream.variables]) > 1:
            _drop_overlapped(rivals, variable)
    frames: dict[float, pl.DataFrame] = {}
    for stream in streams:
        duration_s = stream.interval.total_seconds()
        frames[duration_s] = (
            _beside(frames[duration_s], stream.frame) if duration_s in frames else stream.frame
        )
    return frames


def _drop_overlapped(rivals: list[Stream], variable: str) -> None:
    """Readings that have a value claim their time first; missing ones may then claim what is left."""
    claims: list[tuple[np.ndarray, np.timedelta64]] = []
    kept = [np.zeros(stream.frame.height, dtype=bool) for stream in rivals]
    has_value = pl.col(variable).is_not_null()
    for claimant in (has_value, ~has_value & pl.col(origin(variable)).is_not_null()):
        for stream, keep in zip(rivals, kept, strict=True):
            starts, length = stream.frame["start_utc"].to_numpy(), np.timedelta64(stream.interval)
            free = stream.frame.select(claimant).to_series().to_numpy().copy()
            for taken, taken_length in claims:
                free &= taken.searchsorted(starts + length) == taken.searchsorted(
                    starts - taken_length, "right"
                )
            claims.append((starts[free], length))
            keep |= free
    for stream, keep in zip(rivals, kept, strict=True):
        stream.frame = stream.frame.with_columns(
            pl.when(pl.Series(keep)).then(pl.col(name)).alias(name) for name in _columns(variable)
        )


def _beside(first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    shared = [name for name in first.columns if name in second.columns and name != "start_utc"]
    both = first.join(second, on="start_utc", how="full", coalesce=True, suffix=" (second)").sort("start_utc")
    return both.with_columns(pl.coalesce(name, f"{name} (second)") for name in shared).drop(
        f"{n} (second)" for n in shared
    )
