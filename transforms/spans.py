"""How stored rows map to UTC, in a few spans of rows, so that a view needs no second copy of the values."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.clock import FILE
from heliobase.transforms.convert import Logged, in_year, starts_of
from heliobase.transforms.readers import LINE, STAMP


def spans(
    station: Station, year: int, stored: list[Logged], paths: pl.Series, sizes: list[int]
) -> pl.DataFrame:
    """The rows of `logger_spans` for a local year, with `part` as a number.

    `LINE` counts the rows on through parts that have these `sizes`. A span is a run of rows that the
    clock shifts alike, and that all have, or all lack, a rival for their interval.
    """

    def placed(each: Logged) -> pl.DataFrame:
        rows = each.rows.select(FILE, LINE, STAMP, start_utc=starts_of(station, each))
        return in_year(rows, year, each.interval, station)

    part_starts, found = np.cumsum([0, *sizes]), []
    for source in dict.fromkeys(each.source for each in stored):
        rows = pl.concat(placed(each) for each in stored if each.source == source)
        if not rows.height:
            continue
        rows = rows if rows[LINE].is_sorted() else rows.sort(LINE)
        line, stamp, start = (rows[name].to_physical().to_numpy() for name in (LINE, STAMP, "start_utc"))
        shift, is_rising = start - stamp, (start[1:] > start[:-1]).all()
        has_rival = np.zeros(len(line), bool) if is_rising else rows["start_utc"].is_duplicated().to_numpy()
        changes = np.append(True, np.diff(line) != 1)
        for column in (shift, has_rival, rows[FILE].to_numpy()):
            changes[1:] |= column[1:] != column[:-1]
        changes[line.searchsorted(part_starts.astype(line.dtype)).clip(max=len(line) - 1)] = True
        first = np.flatnonzero(changes)
        part = part_starts.searchsorted(line[first], "right") - 1
        columns = {
            "source": source,
            "part": part,
            "first_row": line[first] - part_starts[part],
            "rows": np.diff(first, append=len(line)),
            "shift_us": shift[first],
            "has_rival": has_rival[first],
            "rank": rows[FILE].gather(first),
            "path": paths.gather(rows[FILE].gather(first)),
        }
        found.append(pl.DataFrame(columns))
    return pl.concat(found) if found else pl.DataFrame()
