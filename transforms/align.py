"""From stored logger rows to a station's readings: on UTC, calibrated, side by side, each once.

An aligned frame holds intervals of one length, in order. It has `start_utc` and, for each variable,
its value, `logged(variable)` and `origin(variable)`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta

import polars as pl

from heliobase.config import Station
from heliobase.transforms.convert import Logged, convert
from heliobase.transforms.overlaps import Stream, first_source_wins, settle_repeats

DAY = timedelta(days=1)


@dataclass
class Aligned:
    intervals: dict[float, pl.DataFrame] = field(default_factory=dict)
    """By duration in seconds."""
    months: dict[str, pl.DataFrame] = field(default_factory=dict)
    """By each source that gives monthly means, in their order: `month` and the variables."""
    conflicts: list[pl.DataFrame] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def align(station: Station, year: int, stored: list[Logged], paths: pl.Series) -> Aligned:
    """The readings of a local year. `paths` names the files, which are numbered by path and then by age."""
    result = Aligned()
    frames: dict[tuple[str, timedelta], list[pl.DataFrame]] = defaultdict(list)
    for rows in stored:
        readings, notices = convert(station, year, rows, paths)
        frames[rows.source, rows.interval].append(readings)
        result.notices += notices
    streams = []
    for source, interval in sorted(frames, key=lambda key: (list(station.sources).index(key[0]), key[1])):
        together = pl.concat(frames[source, interval], how="diagonal")
        variables = [name for name in station.sources[source].columns if name in together.columns]
        if variables and not together.is_empty():
            once, conflicts = settle_repeats(together, variables, paths)
            result.conflicts += [frame.with_columns(source=pl.lit(source)) for frame in conflicts]
            if station.sources[source].is_monthly:
                month = (pl.col("start_utc") + station.utc_offset + DAY / 2).dt.date().dt.month_start()
                result.months[source] = once.select(*variables, month=month)
            else:
                streams.append(Stream(interval, variables, once))
    # A daily total and the minutes of its day are not the same reading; the daily table chooses.
    for alike in ([s for s in streams if s.interval < DAY], [s for s in streams if s.interval == DAY]):
        result.intervals |= first_source_wins(alike)
    if count := sum(frame.height for frame in result.conflicts):
        result.notices.append(
            f"{year}: {count} logged values disagree with another; see the table conflicts."
        )
    return result
