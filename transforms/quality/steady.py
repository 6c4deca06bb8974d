"""Runs of one value, and straight lines, that a sound sensor gives too.

A fault ends in a jump or a corner, and the other components do not follow it. Only the few runs that
are long enough to fail a test are looked at.
"""

import numpy as np
import polars as pl

from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.sheet import Flags, Places, Sheet

_EASY_STEP = 2  # digits; a smooth sky that is rounded comes to a value and leaves it by no more
_STILL_SUN = 0.005  # what the cosine of the zenith angle changes in an hour, within a degree of a pole
_SLOW_SUN = {"dni": 0.15, "dhi": 0.15}  # the range of that cosine over which a clear sky may hold a value
_SLOW_SUN_ELSE = 0.01
_MOST = 0.7  # of a stretch must agree: the witnesses may have faults of their own
_SAME = 0.005  # a constant clearness gives values this near on neighbouring days
_LOW_SUN = 0.15
_SHORTEST_DAY_S = 4 * 3600
_EXACT = 0.0005  # of GHI: closure to within the error of the sun's position
_CLOSE = 0.03
_CLOUDLESS = 0.8  # the share of GHI's steps that go the sun's way


def is_eased(
    variable: str, steps: Floats, digit: float, mu: Floats, duration_s: float, first: Places, last: Places
) -> Flags:
    """For each run: whether the readings glide into it and out of it while the sun's height changes little.

    At a pole the sun hardly moves all day, and only a jump at either end speaks against a run.
    """
    padded = np.abs(np.pad(steps, 1, constant_values=np.nan))
    edges = np.array([padded[first], padded[last + 1]])
    if np.median(np.abs(np.diff(mu))) * 3600 / duration_s < _STILL_SUN:
        return np.nan_to_num(edges).max(axis=0) <= _EASY_STEP * max(digit, 1)
    bounds, mu = np.column_stack([first, last + 1]).ravel(), np.append(mu, 0)
    travel = (np.maximum.reduceat(mu, bounds) - np.minimum.reduceat(mu, bounds))[::2]
    return (edges <= _EASY_STEP * digit).all(axis=0) & (travel < _SLOW_SUN.get(variable, _SLOW_SUN_ELSE))


def is_borne_out(
    variable: str, sunlit: Sheet, dark: Sheet, digit: float, first: Places, last: Places
) -> Flags:
    """For each stretch of DNI or DHI: whether the rest of the record shows the sensor alive.

    It does if a GHI that moves freely equals beam plus diffuse to the last digit. It also does if the
    stretch is a whole cloudless day and its value is gone at night, as in a sky of constant clearness.
    """
    lengths, mu = last - first + 1, sunlit["cos_zenith"]
    stretch = np.repeat(np.arange(first.size), lengths)
    at = np.arange(stretch.size) + (first - (np.cumsum(lengths) - lengths))[stretch]
    ghi, dni, dhi = (
        sunlit.logged[name][at] if name in sunlit.logged else np.full(at.size, np.nan)
        for name in ("ghi", "dni", "dhi")
    )
    is_free = np.zeros(at.size, bool)
    if "ghi" in sunlit.logged:
        is_free = (sunlit["run_readings:ghi"][at] == 0) & (sunlit["line_readings:ghi"][at] == 0)
    columns = {"ghi": ghi, "mu": mu[at], "misfit": ghi - dhi - dni * mu[at], "is_free": is_free}
    misfit, level = pl.col("misfit").abs().quantile(_MOST), pl.median("ghi")
    follows_sun = (pl.col("ghi").diff() * pl.col("mu").diff() >= 0).mean() > _CLOUDLESS
    stretches = (
        pl.DataFrame(columns | {"stretch": stretch}, nan_to_null=True)
        .group_by("stretch", maintain_order=True)
        .agg(
            closes=((misfit <= digit + _EXACT * level) & (pl.mean("is_free") > 1 - _MOST)).fill_null(False),
            is_cloudless=(misfit <= _CLOSE * level).fill_null(True) & follows_sun.fill_null(True),
        )
    )
    around = np.pad(mu, 1, mode="edge")
    is_whole_day = (
        (np.minimum(mu[first], around[first]) < _LOW_SUN)
        & (np.minimum(mu[last], around[last + 2]) < _LOW_SUN)
        & (lengths * sunlit["duration_s"][0] >= _SHORTEST_DAY_S)
    )
    is_usual = is_whole_day & stretches["is_cloudless"].to_numpy()
    if is_usual.any():  # on other days a gap or a fault may break such a run in two
        values = sunlit.logged[variable][first]
        is_gone_at_night = ~np.isin(values, dark.logged[variable])
        usual = np.unique(values[is_usual & is_gone_at_night])
        is_usual = is_gone_at_night & np.isclose(values[:, None], usual, rtol=_SAME).any(axis=1)
    return stretches["closes"].to_numpy() | is_usual
