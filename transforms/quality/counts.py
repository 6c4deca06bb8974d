"""The verdicts counted by month, for `qc_summary` and `qc_losses`."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.transforms.quality.inputs import local_months
from heliobase.transforms.quality.series import Series


def count_verdicts(every: Sequence[Series], utc_offset: timedelta) -> pl.DataFrame:
    """Runs of readings with the same month and verdicts come first: they are far fewer to add up."""
    runs = []
    for sheet in (sheet for series in every for sheet in (series.sunlit, series.dark) if sheet.rows.height):
        months, month = local_months(sheet.middle_s, utc_offset)
        is_sunlit = sheet["sunlit_s"] > 0
        is_break = (month[1:] != month[:-1]) | (is_sunlit[1:] != is_sunlit[:-1])
        for name in sheet.variables:
            failed, tested = sheet.failed[name], sheet.tested[name]
            is_new = is_break | (failed[1:] != failed[:-1]) | (tested[1:] != tested[:-1])
            firsts = np.append(0, np.flatnonzero(is_new) + 1)
            runs.append(
                {
                    "month": months[month[firsts]],
                    "variable": pl.Series([name]).new_from_index(0, firsts.size),
                    "is_sunlit": is_sunlit[firsts],
                    "failed": failed[firsts],
                    "tested": tested[firsts],
                    "is_valid": (failed[firsts] & sheet.invalidating) == 0,
                    "readings": np.add.reduceat(~np.isnan(sheet.logged[name]), firsts, dtype=np.int64),
                }
            )
    if not runs:
        return pl.DataFrame()
    keys = [key for key in runs[0] if key != "readings"]
    counts = pl.concat(map(pl.DataFrame, runs)).lazy().filter(pl.col("readings") > 0)
    return counts.group_by(keys).sum().sort(keys).collect()
