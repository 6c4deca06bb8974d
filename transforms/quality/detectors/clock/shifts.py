"""From each day's offset of a clock to its shifts. Single days scatter, so a shift is a run that agrees."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from heliobase.config import Station
from heliobase.transforms.geometry import Floats

_LEVEL_STEP_MIN = 5
_OUTLIER_MIN = 20  # a day that is further from a level counts no more against it
_CHANGE_COST_MIN = 15
_SAME_MIN = 7.5
_SPELL_DAYS = 5  # fewer days may share one spell of weather, and so one error
_SCATTER_MIN = 4.5  # of a day that has the full weight


@dataclass(frozen=True)
class Offsets:
    day: Floats
    """Days since 1970 in mean solar time."""
    ahead_min: Floats
    """NaN where the day does not tell."""
    weight: Floats
    """From 0 to 1."""

    def median(self, places: np.ndarray) -> float:
        """Of those of these days that tell."""
        places = places[~np.isnan(self.ahead_min[places])]
        return _median(self.ahead_min[places], self.weight[places]) if places.size else np.nan


@dataclass(frozen=True)
class Shift:
    """The clock is `minutes` ahead from `start_utc` up to `end_utc`, as it reads them."""

    start_utc: datetime
    end_utc: datetime
    minutes: float
    days: np.ndarray
    """Those that showed it."""


def find_shifts(
    offsets: Offsets, duration_s: float, station: Station, least_minutes: float, least_days: float
) -> list[Shift]:
    """The runs of days whose offsets agree that the clock is wrong."""
    day, known = offsets.day, np.flatnonzero(~np.isnan(offsets.ahead_min))
    if not known.size:
        return []
    runs = [known[run] for run in _runs_of_one_level(offsets.ahead_min[known], offsets.weight[known])]
    shifts = []
    for run in _merged(runs, offsets, _SAME_MIN + duration_s / 300):
        minutes = offsets.median(run)
        scatter = _median(np.abs(offsets.ahead_min[run] - minutes), offsets.weight[run])
        error = max(1.9 * scatter / np.sqrt(run.size), _SCATTER_MIN / np.sqrt(offsets.weight[run].sum()))
        error *= max(_SPELL_DAYS / run.size, 1)
        if run.size >= least_days and abs(minutes) - 2 * error >= least_minutes + duration_s / 1200:
            first = day[0 if run[0] == known[0] else run[0]]
            last = day[-1 if run[-1] == known[-1] else run[-1]]
            start, end = _midnight(first, station), _midnight(last + 1, station)
            shifts.append(Shift(start, end, _likeliest(minutes, duration_s), day[run]))
    return shifts


def _median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _likeliest(minutes: float, duration_s: float) -> float:
    """Whole hours (a wrong zone) or whole intervals (a wrong label) where the estimate allows them."""
    for step, reach in ((60, 3 + duration_s / 900), (duration_s / 60, 2)):
        if step >= 1 and abs(minutes - (nearest := step * round(minutes / step))) <= reach:
            return nearest
    return round(minutes)


def _runs_of_one_level(offsets: Floats, weights: Floats) -> list[np.ndarray]:
    """The places of each run of days, by the cheapest path through levels (Viterbi)."""
    levels = np.union1d(np.rint(offsets / _LEVEL_STEP_MIN) * _LEVEL_STEP_MIN, [0])
    levels = levels[np.abs(levels) != _LEVEL_STEP_MIN]
    misfits = np.minimum(np.abs(offsets[:, None] - levels) * np.sqrt(weights)[:, None], _OUTLIER_MIN)
    saved = np.cumsum(np.vstack([0 * levels, misfits[:, levels == 0] - misfits]), axis=0)
    if (saved - np.minimum.accumulate(saved)).max() < _CHANGE_COST_MIN:  # no run would pay for leaving zero
        return [np.arange(offsets.size)]
    costs = np.empty_like(misfits)
    cost = _CHANGE_COST_MIN * (levels != 0)
    for day, misfit in enumerate(misfits):
        costs[day] = cost = np.minimum(cost, cost[cost.argmin()] + _CHANGE_COST_MIN) + misfit
    path, level = np.empty(offsets.size, np.intp), int(cost.argmin())
    cheapest, stays = costs.argmin(axis=1), costs < costs.min(axis=1, keepdims=True) + _CHANGE_COST_MIN
    for day in reversed(range(offsets.size)):
        path[day] = level = level if stays[day, level] else cheapest[day]
    return np.split(np.arange(offsets.size), np.flatnonzero(np.diff(path)) + 1)


def _merged(runs: list[np.ndarray], offsets: Offsets, within_min: float) -> list[np.ndarray]:
    """Neighbouring runs that are off the same way and about as far are one shift, seen in other weather."""
    while len(runs) > 1:
        levels = np.array([offsets.median(run) for run in runs])
        side = np.sign(levels) * (np.abs(levels) >= _LEVEL_STEP_MIN)
        apart = np.where(side[:-1] * side[1:] > 0, np.abs(np.diff(levels)), np.inf)
        if apart[at := int(apart.argmin())] > within_min:
            break
        runs = [*runs[:at], np.concatenate(runs[at : at + 2]), *runs[at + 2 :]]
    return runs


def _midnight(solar_day: float, station: Station) -> datetime:
    """The UTC time of the hour nearest to the start of a solar day; local midnight, where that is near."""
    solar = datetime(1970, 1, 1) + timedelta(days=solar_day, hours=-station.longitude / 15)
    local = datetime.combine((solar + station.utc_offset + timedelta(hours=12)).date(), datetime.min.time())
    if abs(local - station.utc_offset - solar) <= timedelta(hours=3):
        return local - station.utc_offset
    return (solar + timedelta(minutes=30)).replace(minute=0, second=0, microsecond=0)
