"""The periods in which a sensor's gain is off, each named by the course that it takes.

A step is a change of calibration, a loss that grows is soiling, and a loss of DHI that follows the sun's
declination is a shadow band. A loss of a few days is something that lay on the sensor.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.models.shadow_band import drummond
from heliobase.transforms.geometry import Floats
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import arrays_of
from heliobase.transforms.quality.blame.closure import TERMS
from heliobase.transforms.quality.blame.periods import whole_days
from heliobase.transforms.quality.spells import Spell

_LEAST_WEIGHT = 10  # a day that leaves a gain 30 % in doubt, as an overcast one does DNI's, shows none
_PASSING_DAYS = 7
_BETTER = 0.7  # the share of a step's misfit that another course must stay under
_SAME_LEVEL = 0.05
_LEAST_RAMP = 0.045
_SURE_RAMP = 0.935  # a gain
_RAMP_DAYS = 90  # how long before it is off that a sensor may have begun to soil
_BAND_WIDTHS = (0.08, 0.4)  # over the radius; 0.1 to 0.3 are sold
_LEAST_BAND_LOSS, _MOST_BAND_LOSS = 0.04, 0.27


class Gains(NamedTuple):
    """A sensor's days since 1970, with the `log_gain` that each shows and the `weight` of that.

    `level` is that of its stretch, or NaN if the sensor is sound. Both are against the sound days, on
    which DHI has a `usual` log gain itself. Readings fail where the log gain is on average beyond
    `fails_from`. `may_soil` marks a loss too slow to have begun a stretch of its own.
    """

    variable: str
    day: np.ndarray
    log_gain: Floats
    weight: Floats
    level: Floats
    may_soil: np.ndarray
    usual: float
    fails_from: float


Days = Any
"""A record array of `Gains` by day, with `can_snow`, the share that a band has `hidden`, and the days from
`first` to `last` that each speaks for."""


def is_dimmed(log_gain: Floats) -> np.ndarray:
    return pl.Series(log_gain).rolling_median(5, center=True, min_samples=3).to_numpy() < -_LEAST_RAMP


def closure_gains(closure: pl.DataFrame) -> Iterator[Gains]:
    def near(values: Floats) -> Floats:
        return sliding_window_view(np.pad(values, [[0], [_PASSING_DAYS // 2]]), _PASSING_DAYS, 1).sum(axis=2)

    if closure.is_empty():
        return
    excess, weight, size = (
        np.array(arrays_of(closure, *(f"{name}:{sensor}" for sensor in COMPONENTS)))
        for name in ("excess", "weight", "size")
    )
    explained, day = near(weight * excess) ** 2 / near(weight), closure["date"].to_numpy().view(np.int64)
    may_soil = closure["fault"].is_null().to_numpy() & (explained == explained.max(axis=0))
    for n, sensor in enumerate(COMPONENTS):
        at = np.flatnonzero(weight[n] > _LEAST_WEIGHT)  # another day is as the last of these
        shown = excess[n, at[at[1:].searchsorted(range(day.size), "right")]] if at.size else 0 * day
        terms = np.array([shown, size[n], closure["usual"].to_numpy()[:, TERMS.index("dhi")]])
        gain, level, usual = (1 if sensor == "ghi" else -1) * np.log1p(terms.clip(-0.99))
        yield Gains(sensor, day, gain, weight[n], level, may_soil[n] & is_dimmed(gain), usual[0], 0)


def wrong_gains(
    by_closure: list[Gains], by_steps: Iterator[Gains], periods: pl.DataFrame, station: Station
) -> list[Spell]:
    """One spell a period: the `kind` of fault, its `variable`, `gain` and `amount` in %, and `failed`.

    Each sensor that could be judged also has one with no kind, for all the days that were.
    """
    dates = periods["date"].to_numpy().view(np.int64)
    firsts, runs = run_starts(dates), []
    sun = periods["declination_deg", "can_snow"][firsts]
    sun = sun.select("can_snow", hidden=1 - 1 / drummond(pl.col("declination_deg"), station.latitude, 1))
    for gains in (*by_closure, *by_steps):
        day, ends = gains.day, gains.day if by_closure else dates
        halfway = (day[1:] + day[:-1]) // 2
        columns = {c.name: c.to_numpy()[dates[firsts].searchsorted(day)] for c in sun} | gains._asdict()
        columns |= {"first": np.append(ends[0], halfway + 1), "last": np.append(halfway, ends[-1])}
        fields = [(name, np.asarray(values).dtype) for name, values in columns.items()]
        rows = np.rec.fromarrays(np.broadcast_arrays(*columns.values()), fields)
        runs += [_run(rows, None, np.nan), *(_all_under_a_band(rows) or _courses(rows))]
    return [run | whole_days(run["first"], run["last"], station) for run in runs]


def _run(rows: Days, kind: str | None, log_gain: float, *, is_ramp: bool = False) -> Spell:
    first, last = np.array([rows.first[0], rows.last[-1]], "datetime64[D]").tolist()
    own = {"kind": kind, "variable": str(rows.variable[0]), "first": first, "last": last, "days": rows.size}
    mean, gain = log_gain / 2 if is_ramp else log_gain, np.exp(log_gain)
    if kind:
        own |= {"gain": gain.round(3), "amount": (100 * gain - 100).round(1), "log_gain": log_gain}
    return own | {"unit": "%", "failed": bool(abs(mean) >= rows.fails_from[0])}


def _courses(rows: Days) -> list[Spell]:
    day, side = rows.day, np.where(np.isnan(rows.level), -1 * rows.may_soil, np.sign(rows.level))
    runs, free = [], 0
    for start, end in pairwise(np.flatnonzero(np.diff(side, prepend=0, append=0)).tolist()):
        own = rows[start:end][~np.isnan(rows.level[start:end])]
        earliest = int(day.searchsorted(day[start] - _RAMP_DAYS))
        is_loss, has_ended = side[start] < 0, end < day.size
        is_passing = own.size and own.day[-1] - own.day[0] + 1 < _PASSING_DAYS
        ramp = _ramp(rows[max(free, earliest) : end]) if is_loss else None
        if ramp and (own.size or _is_dirt(ramp["log_gain"], rows.log_gain[end:][:_PASSING_DAYS])):
            runs.append(ramp)
        elif is_loss and is_passing and has_ended:
            runs.append(_run(own, "dew_or_frost" if own.can_snow[0] else "soiling", own.level.mean()))
        elif own.size:
            as_step = _misfit(own.log_gain, own.weight, np.ones(own.size))[0]
            runs += _under_a_band(own, as_step * _BETTER) or _steps(own)
        else:
            continue
        free = end
    return runs


def _is_dirt(log_gain: float, next_days: Floats) -> bool:
    """A cosine error also grows as the sun sinks. But it is small, and half of it never goes at once."""
    return bool(np.exp(log_gain) < _SURE_RAMP or (next_days.size and np.median(next_days) > log_gain / 2))


def _steps(rows: Days) -> list[Spell]:
    edges = [0, *np.flatnonzero(np.abs(np.diff(rows.level)) > _SAME_LEVEL) + 1, rows.size]
    return [_run(rows[a:b], "calibration_step", rows.level[a:b].mean()) for a, b in pairwise(edges)]


def _misfit(log_gain: Floats, weight: Floats, shapes: Floats) -> tuple[Any, Any]:
    """For each shape of the log gain: what is left by its best multiple, and that multiple."""
    size = shapes @ (weight * log_gain) / np.maximum(shapes**2 @ weight, 1e-12)
    return np.abs(log_gain - shapes * size[..., None]) ** 1.5 @ weight, size


def _ramp(rows: Days) -> Spell | None:
    """Its gain is that of the last day."""
    early = rows.log_gain[np.isnan(rows.level) & (np.arange(rows.size) < rows.size / 4)]
    steadied = pl.Series(rows.log_gain).rolling_median(3, center=True, min_samples=1).to_numpy()
    gains = steadied - (np.median(early).clip(0) if early.size else 0), rows.weight
    since = rows.day - rows.day[:, None]
    (as_ramp, slope), (as_step, _) = _misfit(*gains, since.clip(0)), _misfit(*gains, 1.0 * (since >= 0))
    start = int(as_ramp.argmin())
    is_ramp = (
        as_ramp[start] < _BETTER * as_step.min()
        and slope[start] * since[start, -1] < -_LEAST_RAMP
        and since[start, -1] > _PASSING_DAYS
    )
    return _run(rows[start:], "soiling", slope[start] * since[start, -1], is_ramp=True) if is_ramp else None


def _all_under_a_band(rows: Days) -> list[Spell]:
    """A band hides so little in winter that the days may pass for sound, so it is tried on all of them."""
    as_steps = _misfit(rows.log_gain - np.nan_to_num(rows.level), rows.weight, np.ones(rows.size))[0]
    is_sound = np.isnan(rows.level)
    margin = _BETTER if is_sound.all() else 1 if is_sound.any() else 1 / _BETTER
    return _under_a_band(rows, margin * as_steps)


def _under_a_band(rows: Days, most_misfit: float) -> list[Spell]:
    if rows.variable[0] != "dhi" or rows.size <= _PASSING_DAYS:
        return []
    # The band's width and the sensors' own difference trade against each other.
    whole = rows.log_gain + rows.usual
    misfit, width, own = min((*_misfit(whole - x, rows.weight, -rows.hidden), x) for x in (0, -0.02, 0.02))
    loss = width * rows.hidden.mean() - own
    is_band = misfit <= most_misfit and _BAND_WIDTHS[0] < width < _BAND_WIDTHS[1]
    return [_run(rows, "shadow_band", -loss)] if is_band and _LEAST_BAND_LOSS < loss < _MOST_BAND_LOSS else []


def gain_spells(gains: list[Spell], kind: str, least_pct: float, least_days: float) -> list[Spell]:
    """The spells of one kind."""
    its = (s for s in gains if not s["kind"] or (s["kind"] == kind and abs(s["amount"]) >= least_pct))
    return [spell if spell["days"] >= least_days else spell | {"amount": None} for spell in its]
