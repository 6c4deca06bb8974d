"""Months in which a plane's sensor faces another way than the station file says, or has another gain."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import HOUR_S
from heliobase.config.units import PLANE_PREFIX
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.blame.periods import whole_days
from heliobase.transforms.quality.blame.planes import normal_of, on_planes
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell

_LEAST_HOURS, _MOST_PERIODS = 12, 150
_GRID = np.mgrid[0:91:15, 0:360:20].reshape(2, -1).T
_NEAR = np.mgrid[-1:2, -1:2].reshape(2, -1).T
_FITS_WELL = 0.025  # the model itself is no better
_BETTER, _GAIN_COST = 0.5, 0.15


@detector(
    "blame",
    ["poa"],
    applies_to=["sunlit", "dark"],
    finding="it reads as a sensor with a tilt of {tilt_deg:g} degrees, an azimuth of {azimuth_deg:g} "
    "and a gain of {gain:g} would. Check its plane, its column and its calibration in the station file.",
)
def plane_orientation(
    sunny: pl.DataFrame,
    periods: pl.DataFrame,
    gains: list[Spell],
    station: Station,
    *,
    least_deg: float = 8,
    least_pct: float = 10,
) -> list[Spell]:
    """In the month's sunshine the sensor reads as if turned by `least_deg`, or off by `least_pct`."""
    for spell in (spell for spell in gains if spell["kind"] and spell["variable"] == "ghi"):
        sunny = sunny.filter(~pl.col("start_utc").is_between(spell["start_utc"], spell["end_utc"]))
    months = []
    for name, plane in station.planes.items():
        if (variable := PLANE_PREFIX + name) not in sunny.columns:
            continue
        rows = sunny.drop_nulls(variable).with_columns(poa=variable, first=pl.col("date").dt.month_start())
        for month in rows.partition_by("first"):
            if month["duration_s"].sum() >= _LEAST_HOURS * HOUR_S:
                first, last = month["first"][0], month["first"].dt.month_end()[0]
                own = whole_days(max(first, periods["date"][0]), min(last, periods["date"][-1]), station)
                own |= {"variable": variable, "days": month["date"].n_unique()}
                sample = month.gather_every(month.height // _MOST_PERIODS + 1)
                months.append(
                    own | _judged(sample, np.array([plane.tilt, plane.azimuth]), least_deg, least_pct)
                )
    return months


def _judged(month: pl.DataFrame, declared: Floats, least_deg: float, least_pct: float) -> Spell:
    (misfit,), (gain,) = _fit(month, declared[None])
    if misfit > _FITS_WELL:
        angles, left, its_gain = _best_way(month)
        turned = np.degrees(np.arccos(np.minimum(normal_of(*angles) @ normal_of(*declared), 1)))
        if turned >= least_deg and left < _BETTER * misfit and 0.5 < its_gain < 2:
            return _fault(float(turned), "deg", angles, its_gain)
    # Only the beam shows a gain well: the sky is uneven, and snow may brighten the ground.
    expected, cosine = on_planes(month, normal_of(*declared))
    if (is_lit := cosine > 0.5).sum() >= _LEAST_HOURS:
        gain = float(np.median(month["poa"].to_numpy()[is_lit] / expected[is_lit]))
        snow = (1 - np.cos(np.radians(declared[0]))) * 0.3 * month["can_snow"].any()
        if gain > 0.5 and not -least_pct / 100 < gain - 1 < least_pct / 100 + snow:
            return _fault(100 * gain - 100, "%", declared, gain)
    return {"failed": False}


def _fault(amount: float, unit: str, angles: Floats, gain: float) -> Spell:
    tilt, azimuth = angles.astype(float).round()
    estimates = {"tilt_deg": tilt, "azimuth_deg": azimuth % 360, "gain": round(gain, 2)}
    return {"failed": True, "amount": round(amount, 0), "unit": unit} | estimates


def _best_way(month: pl.DataFrame) -> tuple[Floats, float, float]:
    """The tilt and azimuth, from a coarse grid and then ever nearer; with their misfit and gain."""
    tried = _GRID
    for step_deg in (8, 8, 4, 4, 2, 2, 1, 1, 0):
        misfits, gains = _fit(month, tried)
        # A month's sun leaves gain and angles free to trade, so the gain is held towards 1.
        best = (misfits + _GAIN_COST * np.abs(gains - 1)).argmin()
        tried = (tried[best] + step_deg * _NEAR).clip([0, -np.inf], [180, np.inf])
    return tried[0], misfits[best], gains[best]


def _fit(month: pl.DataFrame, angles: Floats) -> tuple[Floats, Floats]:
    """For each tilt and azimuth, the mean error as a share of the mean reading, and the gain.

    A clear sky is brighter at the horizon than the model's, so the fit may add up to its even part again.
    """
    read, (expected, _) = month["poa"].to_numpy(), on_planes(month, normal_of(*angles.T))
    sky = month["sky"].to_numpy()
    shape = expected - np.outer(expected @ sky / (sky @ sky), sky)
    gains = shape @ read / np.maximum((shape**2).sum(axis=1), 1e-9)
    more = ((read - gains[:, None] * expected) @ sky / (sky @ sky)).clip(0, 1)
    rest = read - np.outer(more, sky)
    gains = rest.sum(axis=1) / expected.sum(axis=1)
    return np.abs(rest - gains[:, None] * expected).sum(axis=1) / max(read.sum(), 1), gains
