"""Steps in a sensor's gain, from the daily ratios of a station that has fewer than three components.

For every day, the ratios of the weeks after it are set against those before. The step of one sensor that
explains most of those changes is taken, and the search goes on to either side of it.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from heliobase.config.constants import COMPONENTS
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.blame.gains import Gains, is_dimmed
from heliobase.transforms.quality.blame.ratios import HAZE_SHARE

# Sound sensors give the `usual` ratio, and stray from it `by_season` and `by_station`. A ratio `is_proof` if
# it holds whatever the air is like. From `always` on it shows a fault that has no beginning; unlike timing
# moves the edges too. Last comes how it follows each sensor's log gain.
# fmt: off
_RATIOS = np.rec.fromrecords(
    [
        ("sky",      0.03, 0.011, 0.04,   False, np.inf, 1,  -0.9 * HAZE_SHARE, 0),
        ("beam",     0,    0.025, 0.1,    False, np.inf, -1, 1,                 0),
        ("edges",    0,    0.012, 0.025,  True,  0.2,    -1, 1,                 0),
        ("overcast", 0,    0.016, 0.03,   True,  0.1,    -1, 0,                 1),
        ("plane",    0,    0.025, 0.04,   False, np.inf, -1, 0,                 0),
        ("ghi_2",    0,    0.008, 0.025,  True,  0.1,    -1, 0,                 0),
        ("dni_2",    0,    0.008, 0.025,  True,  0.1,    0,  -1,                0),
        ("dhi_2",    0,    0.016, 0.04,   True,  0.1,    0,  0,                 -1),
    ],
    formats="U8,f8,f8,f8,?,f8,f8,f8,f8",
    names="name,usual,by_season,by_station,is_proof,always,ghi,dni,dhi",
)
# fmt: on
_SIGNATURES = {name: _RATIOS[name] for name in COMPONENTS}
_SIGNATURES |= {name: 1.0 * (_RATIOS.name == name) for name in ("plane", "ghi_2", "dni_2", "dhi_2")}
_LONE_SKY = 0.015  # how far it strays with no DNI to show the haze
_HAZY_DAYS = 7
_WINDOW_DAYS, _LEAST_DAYS = 45, 4
_SURE = 11  # of chi-squared
_LEAST_STEP = 0.057
# Nothing may stand in for the sensor, so a slight fault costs it no reading.
_FAILS_FROM, _FAILS_IF_ALWAYS = 0.06, 0.15


def stepped_gains(ratios: pl.DataFrame) -> Iterator[Gains]:
    """Planes and second sensors have tests of their own."""
    if ratios.is_empty():
        return
    dates, is_lone = ratios["date"].to_numpy().view(np.int64), not ratios["beam"].count()
    day = np.arange(dates.min(), dates.max() + 1)
    values = np.full((_RATIOS.size, day.size), np.nan)
    values[:, dates - day[0]] = [ratios[name].to_numpy() for name in _RATIOS.name]
    scatter = np.nan_to_num([1.5 * _median(np.abs(np.diff(row[~np.isnan(row)]))) for row in values])
    is_hazy = _RATIOS.name == ("sky" if is_lone else "beam")  # haze lasts for days, and for months too
    floor = np.maximum(_RATIOS.by_season, is_hazy * (_LONE_SKY if is_lone else scatter))
    values = np.array(list(map(_steadied, values, is_hazy)))
    steps = _steps(values, scatter, floor)
    spans = [slice(*span) for span in pairwise([0, *sorted(steps), day.size])]
    typical = np.array([[_median(row[span]) for row in values] for span in spans]) - _RATIOS.usual
    for sensor in COMPONENTS:
        signature = _SIGNATURES[sensor]
        sizes = np.cumsum([0, *(size * (own == sensor) for _, (own, size) in sorted(steps.items()))])
        # Sensors are installed right, and lose sensitivity more often than they gain it.
        doubt = np.nansum((typical / _RATIOS.by_station) ** 2, axis=1)
        doubt += 2 * (sizes != 0) + 2 * (sizes < sizes.max())
        best = int(doubt.argmin())
        always = _off_from_the_start(typical[best], np.isfinite(values[:, spans[best]]).sum(axis=1), sensor)
        level = np.repeat(sizes - sizes[best] + always, [span.stop - span.start for span in spans])
        # Each day's own gain comes from the ratios that would show a step of this sensor best.
        known = np.isfinite(values) & np.isfinite(typical[best])[:, None] & (np.abs(signature) == 1)[:, None]
        is_proven = bool(known[_RATIOS.is_proof].sum() >= 3 * _LEAST_DAYS)
        if sensor == "dni" and not is_proven:  # a strong beam is as likely a clean season
            level = level.clip(max=0)
        fails_from = _FAILS_IF_ALWAYS if always and not sizes.any() else _FAILS_FROM
        telling = _RATIOS.is_proof if is_proven else signature > 0
        weights = (known & telling[:, None]) / (scatter**2 + floor**2)[:, None]
        shown = np.nan_to_num(values - (typical[best] + _RATIOS.usual)[:, None]) * signature[:, None]
        weight, level = weights.sum(axis=0), np.where(np.abs(level) >= _LEAST_STEP, level, np.nan)
        if (at := np.flatnonzero(weight > 0)).size:
            gain = always + (weights * shown).sum(axis=0)[at] / np.maximum(weight[at], 1e-9)
            may_soil = is_dimmed(gain) if is_proven and sensor == "dni" else np.zeros(at.size, bool)
            usual = np.nan_to_num(typical[best, _RATIOS.name == "overcast"].item()) - always
            limit = fails_from if is_proven else np.inf
            yield Gains(sensor, day[at], gain, weight[at], level[at], may_soil, usual, limit)


def _steps(values: Floats, scatter: Floats, floor: Floats) -> dict[int, tuple[str, float]]:
    """The sensor and the size of the step before each of some days."""
    sums = np.pad(np.nan_to_num(values).cumsum(axis=1), ((0, 0), (1, 0)))
    counts = np.pad(np.isfinite(values).cumsum(axis=1), ((0, 0), (1, 0)))
    day, signatures = np.arange(values.shape[1]), np.array(list(_SIGNATURES.values()))
    sensors: dict[int, int] = {}
    while True:
        cuts = np.array([-1, *sorted(sensors), day.size])
        first = np.maximum(day - _WINDOW_DAYS, cuts[cuts.searchsorted(day) - 1].clip(0))
        last = np.minimum(day + _WINDOW_DAYS, cuts[cuts.searchsorted(day, "right")])
        before, after = (np.maximum(counts[:, b] - counts[:, a], 1) for a, b in ((first, day), (day, last)))
        change = (sums[:, last] - sums[:, day]) / after - (sums[:, day] - sums[:, first]) / before
        variance = floor[:, None] ** 2 + scatter[:, None] ** 2 * (1 / before + 1 / after)
        weight = (np.minimum(before, after) >= _LEAST_DAYS) / variance
        information = np.maximum(signatures**2 @ weight, 1e-9)
        size = signatures @ (weight * change) / information
        explained = size**2 * information * ((signatures == 1) @ weight > 0)  # no sensor is blamed unseen
        is_step = (explained == explained.max(axis=0)) & (np.abs(size) >= _LEAST_STEP) & ~np.isin(day, cuts)
        sensor, at = np.unravel_index((explained * is_step).argmax(), size.shape)
        if not is_step[sensor, at] or explained[sensor, at] < _SURE:
            return {at: (list(_SIGNATURES)[n], float(size[n, at])) for at, n in sensors.items()}
        sensors[int(at)] = int(sensor)


def _off_from_the_start(typical: Floats, days: Floats, sensor: str) -> float:
    """The sky alone cannot tell, since some places are hazier than its model by any amount."""
    is_telling = (days >= _LEAST_DAYS) & (_RATIOS.name != "plane")  # which may not face as declared
    typical, weight = np.nan_to_num(typical), is_telling / _RATIOS.by_station**2
    if (np.abs(typical * (weight > 0)) < _RATIOS.always).all():
        return 0
    sizes = {name: s @ (weight * typical) / max(s**2 @ weight, 1e-9) for name, s in _SIGNATURES.items()}
    # Of two sensors that disagree, GHI is the better known.
    misfit = {n: weight @ (typical - sizes[n] * s) ** 2 + 2 * (n == "ghi") for n, s in _SIGNATURES.items()}
    misfit |= {n: misfit[n] - 2 for n in ("dni_2", "dhi_2") if sizes[n]}  # and so is a first sensor
    return float(sizes[sensor]) if min(misfit, key=misfit.__getitem__) == sensor else 0


def _steadied(values: Floats, is_hazy: bool) -> Floats:
    """Without single odd days and, where smoke or dust can lower it, without dips of a few days."""
    known, values = np.flatnonzero(~np.isnan(values)), values.copy()
    filters: list[tuple[Callable[..., Floats], int]] = [(np.median, 3)]
    filters += [(np.max, _HAZY_DAYS), (np.min, _HAZY_DAYS)] if is_hazy else []
    for function, width in filters if known.size > _HAZY_DAYS else ():
        values[known] = function(
            sliding_window_view(np.pad(values[known], width // 2, "reflect"), width), axis=1
        )
    return values


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan
