"""The readings of one interval length, parted into the sheets that tests run on and joined again."""

from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.units import PLANE_PREFIX, UNITS
from heliobase.transforms.quality.inputs import with_exclusions, with_sky
from heliobase.transforms.quality.sheet import Masks, Sheet

DAY_S = 86400.0


class Series:
    """Few tests apply at night, so sunlit and dark readings go on separate sheets. Days are all sunlit."""

    def __init__(self, duration_s: float, frame: pl.DataFrame, station: Station, invalidating: int) -> None:
        self.duration_s = duration_s
        self.frame = frame
        self.variables = [name for name in frame.columns if name in UNITS or name.startswith(PLANE_PREFIX)]
        self.seri_flags: dict[str, pl.Series] = {}
        rows = with_exclusions(frame.select(pl.exclude("^_.*$")), self.variables, station, duration_s)
        self._is_sunlit = (frame["sunlit_s"].to_numpy() > 0) | (duration_s == DAY_S)
        self.sunlit = Sheet(with_sky(rows.filter(self._is_sunlit), station), self.variables, invalidating)
        self.dark = Sheet(with_sky(rows.filter(~self._is_sunlit), station), self.variables, invalidating)

    def flagged(self, judged_alone: int) -> pl.DataFrame:
        """The frame as it came, with the verdicts. `judged_alone` masks the tests of a single sensor."""
        columns = []
        for name in self.variables:
            failed, tested = self._masks(name)
            missing = self.frame[name].is_null().arg_true()
            invalid = failed & self.sunlit.invalidating
            no_flags = pl.repeat(None, self.frame.height, dtype=pl.UInt8, eager=True)
            columns += [
                pl.Series(f"{name}_failed", failed),
                pl.Series(f"{name}_tested", tested),
                pl.Series(f"{name}_is_valid", invalid == 0).scatter(missing, None),
                self.seri_flags.get(name, no_flags).alias(f"{name}_seri"),
            ]
            if name == "ghi":
                alone = invalid & np.uint64(judged_alone) == 0
                columns.append(pl.Series("ghi_is_valid_alone", alone).scatter(missing, None))
        return self.frame.hstack(columns)

    def _masks(self, variable: str) -> tuple[Masks, Masks]:
        return (
            self.in_order(self.sunlit.failed[variable], self.dark.failed[variable]),
            self.in_order(self.sunlit.tested[variable], self.dark.tested[variable]),
        )

    def in_order(self, by_day: np.ndarray, by_night: np.ndarray) -> np.ndarray:
        """Values of the two sheets' rows, in the order of the frame."""
        merged = np.empty(self.frame.height, by_day.dtype)
        merged[self._is_sunlit], merged[~self._is_sunlit] = by_day, by_night
        return merged


def count_verdicts(flagged: pl.DataFrame, variable: str, utc_offset: timedelta) -> pl.DataFrame:
    """Readings by month and verdicts. Neighbours mostly agree, so runs are counted, not rows."""
    starts = flagged["start_utc"]
    local = starts.gather([0, -1]) + utc_offset
    months = pl.date_range(local[0].date().replace(day=1), local[1].date(), "1mo", eager=True)
    is_first = np.zeros(flagged.height + 1, bool)
    is_first[starts.search_sorted(months.cast(starts.dtype) - utc_offset).to_numpy()] = True
    for column in (flagged[f"{variable}_failed"], flagged[f"{variable}_tested"], flagged["sunlit_s"] > 0):
        values = column.to_numpy()
        is_first[1:-1] |= values[1:] != values[:-1]
    firsts = np.flatnonzero(is_first[:-1])
    runs = flagged.select(
        month=(pl.col("start_utc").gather(firsts) + utc_offset).dt.date().dt.month_start(),
        variable=pl.lit(variable),
        is_sunlit=pl.col("sunlit_s").gather(firsts) > 0,
        **{key: pl.col(f"{variable}_{key}").gather(firsts) for key in ("failed", "tested", "is_valid")},
        readings=pl.Series(np.diff(firsts, append=flagged.height)),
    )
    return runs.drop_nulls("is_valid")
