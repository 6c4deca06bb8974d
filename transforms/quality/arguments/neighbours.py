"""The readings on either side of each. sql/live/verdicts.sql takes the same with window functions."""

import numpy as np
import polars as pl

from heliobase.config.units import variables_in

_PLACES = {"value_2_before": 2, "value_before": 1, "value_after": -1, "value_2_after": -2}


def neighbours(block: pl.DataFrame) -> pl.DataFrame:
    """`value_before:<variable>` and the like, up to two readings away; null across a gap."""
    middle, seconds, columns = pl.col("middle_s"), block["duration_s"][0], {}
    middle_s = block["middle_s"].to_numpy()
    behind = {by: np.pad(middle_s[by:] - middle_s[:-by] < (by + 0.5) * seconds, by) for by in (1, 2)}
    # Where two loggers of one interval stamp different minutes, each has the other's rows between its own.
    alternate = (np.diff(middle_s) < 0.9 * seconds).any()
    for variable in variables_in(block.columns):
        padded = block[variable].clear(2).append(block[variable]).extend_constant(None, 2).rechunk()
        for name, by in _PLACES.items():
            if alternate:
                is_near = (middle - middle.shift(by)).abs() < (abs(by) + 0.5) * seconds
                value = pl.when(is_near).then(pl.col(variable).shift(by)).over(pl.col(variable).is_null())
            else:  # slices share their memory, where shifts would be copies
                near = pl.Series(behind[abs(by)][max(-by, 0) :][: block.height])
                value = pl.when(near).then(padded.slice(2 - by, block.height))
            columns[f"{name}:{variable}"] = value
    return block.select(**columns)
