"""Where the sun is during an interval, and what reaches the top of the atmosphere.

SPA is evaluated four times a day only. Declination, distance and the equation of time change
slowly, so they are interpolated; the rest is spherical trigonometry in closed form. Positions
are geometric (no refraction), and the sun is up when its centre is above the horizon.
"""

import functools
import importlib.util
import math
from pathlib import Path
from types import ModuleType

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config.constants import DAY_S

SOLAR_CONSTANT_W_M2 = 1367.0

Floats = NDArray[np.floating]

_EPHEMERIS_STEP_S = 6 * 3600
_EPHEMERIS_BLOCK_S = 1461 * _EPHEMERIS_STEP_S  # a year
_MARGIN_STEPS = 12  # on both sides of a block, so that one block holds any local year
_FEW_A_BLOCK = 100
_RADIANS_PER_S = 2 * np.pi / DAY_S
_SOLAR_PARALLAX_RAD = math.radians(8.794 / 3600)
_DEGREES = 180 / math.pi
_ROUNDING_RAD = 1e-3  # more than single precision can move a sunset, even at the polar circle
_DELTA_T_S = 67.0  # terrestrial time less UT; being a minute off moves the sun by 0.0007 degrees


def with_sun(
    intervals: pl.DataFrame, latitude: float, longitude: float, precision: type[np.floating] = np.float64
) -> pl.DataFrame:
    """Add the sun's geometry to rows that have `start_utc` and `duration_s` (up to a day).

    | Column | Holds |
    |---|---|
    | `sunlit_s` | seconds of the interval with the sun up |
    | `extraterrestrial_w_m2` | on the horizontal, mean over the whole interval |
    | `extraterrestrial_normal_w_m2` | facing the sun |
    | `cos_zenith` | mean over the sunlit part; 0 in the dark |
    | `solar_altitude_deg`, `solar_azimuth_deg`, `solar_time_h` | at the middle of the sunlit part |
    | `declination_deg` | at the middle of the interval |

    A dark interval takes its position at its middle. One that holds a sunset and the next sunrise
    takes it in the longer of its two sunlit parts. Azimuth is clockwise from north. In single
    `precision` angles are good to a ten-thousandth of a degree.
    """
    duration_s = intervals["duration_s"].cast(pl.Float64).to_numpy()
    middle_s = np.asarray(intervals["start_utc"], "datetime64[us]").view(np.int64) / 1e6 + duration_s / 2
    sin_dec, noon_lead, normal = _ephemeris(middle_s)
    exact_angle = _wrap(middle_s * _RADIANS_PER_S + (np.radians(longitude) - np.pi) + noon_lead)
    sin_lat, cos_lat = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    lengths_s = duration_s[:1] if (duration_s == duration_s[:1]).all() else duration_s  # one is quicker
    sine, angle = sin_dec.astype(precision), exact_angle.astype(precision)
    half_width = (lengths_s * (_RADIANS_PER_S / 2)).astype(precision)
    cosine = np.sqrt(1 - sine**2)

    # cos(zenith) = level + swing * cos(hour angle). Only sunrise and sunset cut an interval.
    level, swing = sin_lat * sine, cos_lat * cosine
    cos_angle, cos_sunset, reach = np.cos(angle), np.clip(-level / swing, -1, 1), half_width + _ROUNDING_RAD
    near = np.flatnonzero(np.abs(cos_angle - cos_sunset) < 2 * reach)
    cut = near[np.abs(np.abs(angle[near]) - np.arccos(cos_sunset[near])) < reach.take(near, mode="clip")]
    sunlit_share = (cos_angle > cos_sunset).astype(precision)
    cos_zenith = (level + swing * cos_angle * (np.sin(half_width) / half_width)) * sunlit_share
    sunlit_share[cut], angle[cut], cos_zenith[cut] = _sunlit_part(
        exact_angle[cut],
        duration_s[cut] * (_RADIANS_PER_S / 2),
        sin_lat * sin_dec[cut],
        cos_lat * np.sqrt(1 - sin_dec[cut] ** 2),
    )

    cos_angle[cut], westward = np.cos(angle[cut]), np.sin(angle) * cosine
    southward = cos_angle * sin_lat * cosine - sine * cos_lat
    sideways = np.sqrt(westward**2 + southward**2)
    altitude = np.arctan2(level + swing * cos_angle, sideways) - _SOLAR_PARALLAX_RAD * sideways
    normal = normal.astype(precision)
    return intervals.with_columns(
        sunlit_s=sunlit_share * lengths_s.astype(precision),
        extraterrestrial_w_m2=normal * cos_zenith * sunlit_share + 0,  # adding zero turns -0 into 0
        extraterrestrial_normal_w_m2=normal,
        cos_zenith=cos_zenith + 0,
        solar_altitude_deg=altitude * _DEGREES,
        solar_azimuth_deg=np.arctan2(westward, southward) * _DEGREES + 180,
        solar_time_h=12 + angle * (12 / math.pi),
        declination_deg=np.arcsin(sine) * _DEGREES,
    )


def _sunlit_part(
    angle: Floats, half_width: Floats, level: Floats, swing: Floats
) -> tuple[Floats, Floats, Floats]:
    """Share, middle and mean cos(zenith) of the sunlit hour angles within `angle ± half_width`.

    An interval that spans solar midnight may also reach into the daylight of the day before or after.
    """
    sunset, noons = np.arccos(np.clip(-level / swing, -1, 1)), np.array([[-2 * np.pi], [0], [2 * np.pi]])
    first, last = (np.clip(angle + side - noons, -sunset, sunset) for side in (-half_width, half_width))
    width = (last - first).sum(axis=0)
    integral = np.maximum((level * (last - first) + swing * (np.sin(last) - np.sin(first))).sum(axis=0), 0)
    is_whole = (np.abs(angle) + half_width <= sunset) | (sunset == np.pi)
    middle = ((first + last) / 2)[(last - first).argmax(axis=0), np.arange(angle.size)]
    return (
        np.where(is_whole, 1, width / (2 * half_width)),
        np.where(is_whole | (width == 0), angle, middle),
        np.divide(integral, width, out=np.zeros_like(width), where=width > 0),
    )


def _ephemeris(unix_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Sine of the declination, equation of time (radians) and normal extraterrestrial irradiance."""
    if unix_s.size == 0:
        return unix_s, unix_s, unix_s
    margin_s = _MARGIN_STEPS * _EPHEMERIS_STEP_S
    first, last = (int(at // _EPHEMERIS_BLOCK_S) for at in (unix_s.min() + margin_s, unix_s.max() - margin_s))
    if unix_s.size < _FEW_A_BLOCK * (last - first):  # such as the gaps of a long record
        before = unix_s // _EPHEMERIS_STEP_S
        nodes, *series = _ephemeris_at(np.union1d(before, before + 1) * _EPHEMERIS_STEP_S)
    else:
        later = (_ephemeris_block(n + 1)[:, 2 * _MARGIN_STEPS + 1 :] for n in range(first, last))
        nodes, *series = np.hstack([_ephemeris_block(first), *later])
    sin_dec, noon_lead, normal = (np.interp(unix_s, nodes, values) for values in series)
    return sin_dec, noon_lead, normal


@functools.cache
def _ephemeris_block(block: int) -> Floats:
    steps = np.arange(-_MARGIN_STEPS, _EPHEMERIS_BLOCK_S / _EPHEMERIS_STEP_S + _MARGIN_STEPS + 1)
    return _ephemeris_at(block * _EPHEMERIS_BLOCK_S + steps * _EPHEMERIS_STEP_S)


def _ephemeris_at(nodes: Floats) -> Floats:
    """The nodes, above what `_ephemeris` interpolates."""
    site = {"lat": 0, "lon": 0, "elev": 0, "pressure": 0, "temp": 0, "atmos_refract": 0}
    solve = functools.partial(_spa().solar_position_numpy, nodes, **site, delta_t=_DELTA_T_S, numthreads=1)
    sidereal_time, right_ascension, declination = solve(sst=True)
    (distance_au,) = solve(esd=True)
    noon_lead = _wrap(np.radians(sidereal_time - right_ascension) - (nodes * _RADIANS_PER_S - np.pi))
    return np.array([nodes, np.sin(np.radians(declination)), noon_lead, SOLAR_CONSTANT_W_M2 / distance_au**2])


def _wrap(angle: Floats) -> Floats:
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))


def pvlib_folder() -> Path:
    """Where pvlib is installed, found without importing it: that takes a second, for pandas and scipy."""
    package = importlib.util.find_spec("pvlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'pvlib'")
    return Path(package.origin).parent


@functools.cache
def _spa() -> ModuleType:
    """`pvlib.spa` on its own; it needs numpy alone."""
    spec = importlib.util.spec_from_file_location("pvlib_spa", pvlib_folder() / "spa.py")
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
