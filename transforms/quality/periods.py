"""Readings of any length gathered into local periods of one length, so that sources can be compared."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.inputs import COMPONENTS
from heliobase.transforms.quality.sheet import Places, Sheet

_STEPS_S = (600, 900, 1200, 1800, 3600)
_LEAST_COVERAGE = 0.8


class Periods:
    """The periods that hold the middle of some row of the sheets, in order of time."""

    def __init__(self, sheets: Sequence[Sheet], step_s: float, utc_offset: timedelta) -> None:
        self.sheets, self.step_s = [sheet for sheet in sheets if sheet.rows.height], step_s
        offset_s = utc_offset.total_seconds()
        numbers = {sheet: np.floor((sheet.middle_s + offset_s) / step_s) for sheet in self.sheets}
        self._firsts = {
            sheet: np.flatnonzero(np.diff(of, prepend=-np.inf) > 0) for sheet, of in numbers.items()
        }
        held = {sheet: numbers[sheet][firsts] for sheet, firsts in self._firsts.items()}
        self.numbers = np.unique(np.concatenate([np.empty(0), *held.values()]))
        """Periods since 1970 began, in local time."""
        self._at = {sheet: np.searchsorted(self.numbers, of) for sheet, of in held.items()}
        self.start_s = self.numbers * step_s - offset_s

    @property
    def start_utc(self) -> pl.Series:
        return pl.Series("start_utc", (self.start_s * 1e6).astype(np.int64)).cast(pl.Datetime("us"))

    def places(self, sheet: Sheet) -> Places:
        """The period of each row."""
        return np.repeat(self._at[sheet], np.diff(self._firsts[sheet], append=sheet.rows.height))

    def integral(self, by_sheet: dict[Sheet, np.ndarray]) -> Floats:
        """Each period's sum of values times their duration in seconds."""
        totals = np.zeros(self.numbers.size)
        for sheet, values in by_sheet.items():
            sums = np.add.reduceat(values, self._firsts[sheet], dtype=np.float64)
            totals[self._at[sheet]] += sums * sheet["duration_s"][0]
        return totals

    def of(self, column: str) -> dict[Sheet, Floats]:
        return {sheet: sheet[column] for sheet in self.sheets if column in sheet.rows}

    def mean(self, by_sheet: Mapping[Sheet, Floats]) -> tuple[Floats, Floats]:
        """The mean of the values that are not NaN, and the share of the period that they cover."""
        present = {sheet: ~np.isnan(values) for sheet, values in by_sheet.items()}
        seconds = self.integral(present)
        totals = self.integral({sheet: np.where(present[sheet], of, 0) for sheet, of in by_sheet.items()})
        return totals / np.where(seconds > 0, seconds, np.nan), seconds / self.step_s

    def hand_down(self, verdicts: Sheet) -> None:
        """Give the readings the verdicts on their periods, which are the first rows of `verdicts`."""
        for sheet in self.sheets:
            sheet.inherit(verdicts, self.places(sheet))


def common_step_s(durations_s: Sequence[float]) -> float:
    """The shortest period, from ten minutes to an hour, that whole readings of every length fill."""
    long = [duration for duration in durations_s if duration > 120]
    return next((step for step in _STEPS_S if all(step % duration == 0 for duration in long)), _STEPS_S[-1])


def component_means(periods: Periods) -> pl.DataFrame:
    """One row a period: valid GHI, DNI, DHI and `beam` where they cover most of it, and the sun.

    `coverage:<variable>` is the share covered, `common_coverage` the least of those above zero, and
    `is_mixed` whether the components come at different intervals that all fit the period.
    """
    beams = {sheet: dni * sheet["cos_zenith"] for sheet, dni in periods.of("dni").items()}
    columns: dict[str, np.ndarray] = {}
    for name, by_sheet in ({name: periods.of(name) for name in COMPONENTS} | {"beam": beams}).items():
        mean, coverage = periods.mean(by_sheet)
        columns |= {name: np.where(coverage >= _LEAST_COVERAGE, mean, np.nan), f"coverage:{name}": coverage}
    covered = [
        np.where(columns[f"coverage:{name}"] > 0, columns[f"coverage:{name}"], 1) for name in COMPONENTS
    ]
    columns["common_coverage"] = np.min(covered, axis=0)
    counts = [periods.integral({sheet: np.ones(sheet.rows.height, bool)}) for sheet in periods.sheets]
    for name in ("extraterrestrial_w_m2", "extraterrestrial_normal_w_m2", "solar_altitude_deg"):
        columns[name] = periods.integral(periods.of(name)) / sum(counts)
    columns["is_mixed"] = _is_mixed(periods, np.array(counts))
    return pl.DataFrame(columns, nan_to_null=True).with_columns(periods.start_utc, duration_s=periods.step_s)


def _is_mixed(periods: Periods, seconds: Floats) -> np.ndarray:
    if len(periods.sheets) < 2:
        return np.zeros(periods.numbers.size, bool)
    overhangs = {
        sheet: np.abs(sheet.middle_s - periods.start_s[periods.places(sheet)] - periods.step_s / 2)
        > (periods.step_s - sheet["duration_s"]) / 2 + 60
        for sheet in periods.sheets
    }
    return (np.count_nonzero(seconds, axis=0) > 1) & (periods.integral(overhangs) == 0)
