"""Days and months of the best estimate: the sums of its hours, and their bands. NaN stands for null here.

Each side of a band adds up like a standard deviation. With a correlation r between hours whose bands reach w
from their values, the day's reaches sqrt((1 - r) sum(w^2) + r sum(w)^2). Of the days' errors, the part that
lasts all month adds up plainly, and the rest in squares.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from heliobase.config.constants import MJ_M2_PER_W_M2
from heliobase.transforms.best.bands import CORRELATIONS
from heliobase.transforms.best.series import OBSERVED_ORIGINS
from heliobase.transforms.geometry import Floats

_Columns = dict[str, Floats]
_SIGNS = {"p10": -1, "p90": 1}


@dataclass(frozen=True)
class _Parts:
    """The day that each of some hours is in, or the month of each day."""

    number: np.ndarray
    count: int

    def sum(self, values: np.ndarray) -> Floats:
        return np.bincount(self.number, np.where(np.isnan(values), 0, values), self.count).astype(float)

    def width(self, apart: Floats, shared: Floats, is_estimated: np.ndarray) -> Floats:
        """Of a band, from its parts' own variances and shared errors. None if an estimate lacks them."""
        has_band = (self.sum(~np.isnan(apart)) > 0) & (self.sum(is_estimated & np.isnan(apart)) == 0)
        return np.where(has_band, np.sqrt(self.sum(apart) + self.sum(shared) ** 2), np.nan)


def totals(hours: pl.DataFrame, *names: str, month_days: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """From the `hours` of whole days, in order: the days and the months of each of these quantities.

    A day needs all its hours. A month's mean needs `month_days` days, and its total all of them.
    """
    dates = hours["start_local"].gather_every(24).dt.date()
    starts = dates.dt.month_start()
    days, months = {"date": dates}, {"month": starts.unique(maintain_order=True)}
    length = months["month"].dt.days_in_month().to_numpy()
    by_month = _Parts(starts.rle_id().to_numpy(), length.size)
    for name in names:
        of_days, lasting = _days(hours, name)
        of_months = _months(of_days, lasting, by_month, length, month_days)
        for columns, own in ((days, of_days), (months, of_months)):
            columns |= {f"{name}_{key}": pl.Series(values, nan_to_null=True) for key, values in own.items()}
    return pl.DataFrame(days), pl.DataFrame(months)


def _days(hours: pl.DataFrame, name: str) -> tuple[_Columns, _Columns]:
    """The days' columns; and for each side of the band, the part that the month's other days share."""
    day = np.arange(hours.height) // 24
    mj_m2 = np.bincount(day, hours[f"{name}_w_m2"].to_numpy() * MJ_M2_PER_W_M2).astype(float)
    is_unsure = ~hours[f"{name}_origin"].is_in(["measured", "night"]).fill_null(True)
    unsure = hours[[column for column in hours.columns if column.startswith(name)]].filter(is_unsure)
    by_day = _Parts(day[is_unsure.to_numpy()], mj_m2.size)
    w_m2, origin = unsure[f"{name}_w_m2"].to_numpy(), unsure[f"{name}_origin"]
    estimated = w_m2 * ~origin.is_in(OBSERVED_ORIGINS).to_numpy() * MJ_M2_PER_W_M2
    days, lasting = {"mj_m2": mj_m2, "estimated_share": _share(by_day.sum(estimated), mj_m2)}, {}
    if f"{name}_day_correlation" not in hours:
        return days, {}
    r, r_month = (unsure[f"{name}_{part}"].fill_null(1).to_numpy() for part in CORRELATIONS)
    # How a day's measured sum is spread over its hours is unsure, but the sum is not.
    is_sure = (origin == "daily_total").to_numpy() & (name == "ghi")
    for side, sign in _SIGNS.items():
        reach = np.where(is_sure, 0, unsure[f"{name}_{side}"].to_numpy() - w_m2) * MJ_M2_PER_W_M2
        width = by_day.width((1 - r) * reach**2, np.sqrt(r) * reach, estimated > 0)
        days[side] = (mj_m2 + sign * width).clip(0)
        lasting[side] = np.where(np.isnan(days[side]), np.nan, by_day.sum(np.sqrt(r_month) * reach))
    return days, lasting


def _months(days: _Columns, lasting: _Columns, by_month: _Parts, length: np.ndarray, needed: int) -> _Columns:
    mj_m2, share = days["mj_m2"], days["estimated_share"]
    count, total = by_month.sum(~np.isnan(mj_m2)), by_month.sum(mj_m2)
    enough = np.where(count >= np.minimum(length, needed), count, np.nan)
    months = {
        "mj_m2": total / enough,
        "estimated_share": _share(by_month.sum(mj_m2 * share) / enough, total / enough),
        "total_mj_m2": np.where(count == length, total, np.nan),
        "days": count,
    }
    for side, shared in lasting.items():
        width = by_month.width(((days[side] - mj_m2) ** 2 - shared**2).clip(0), shared, share > 0)
        months[side] = (total + _SIGNS[side] * width).clip(0) / enough
    return months


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=0 * whole, where=whole > 0)
