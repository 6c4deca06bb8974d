"""Irradiance under a cloudless sky: Ineichen and Perez (2002), with pvlib's Linke turbidity maps.

The map is read from pvlib's own file, so nothing is downloaded. The equations are repeated here
because importing pvlib costs a second; the tests hold them to pvlib's.
"""

import functools
import math
from collections.abc import Iterable

import numpy as np
import polars as pl

from heliobase.models.arrays import on_arrays
from heliobase.models.atmosphere import air_mass
from heliobase.models.model import Model
from heliobase.transforms.geometry import Floats, pvlib_folder

_CELLS_PER_DEGREE = 12
_STORED_PER_TURBIDITY = 20
_MONTH_DAYS = np.array([31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31])  # December to January
_MONTH_MIDDLES = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS / 2 - 31


def with_clear_sky(rows: pl.DataFrame, latitude: float, longitude: float, altitude_m: float) -> pl.DataFrame:
    """Add `clear_ghi_w_m2` and `clear_beam_w_m2` (on the horizontal) to rows with the sun's geometry.

    Both are a transmittance times `extraterrestrial_w_m2`, so they are means over the interval too.
    """
    mass, turbidity = _atmosphere(rows, latitude, longitude, altitude_m)
    ghi, top = _global_share(mass, turbidity, altitude_m), rows["extraterrestrial_w_m2"].to_numpy()
    beam = _beam_share(mass, turbidity, altitude_m, ghi)
    return rows.with_columns(clear_ghi_w_m2=ghi * top, clear_beam_w_m2=beam * top)


def clear_transmittance(rows: pl.DataFrame, latitude: float, longitude: float, altitude_m: float) -> Floats:
    """Of GHI alone."""
    return _global_share(*_atmosphere(rows, latitude, longitude, altitude_m), altitude_m)


def for_models(
    rows: pl.DataFrame, models: Iterable[Model], latitude: float, longitude: float, altitude_m: float
) -> pl.DataFrame:
    """The rows, with the clear sky if any of these models reads it."""
    is_read = any("clear_ghi_w_m2" in model.columns for model in models)
    return with_clear_sky(rows, latitude, longitude, altitude_m) if is_read else rows


def _atmosphere(
    rows: pl.DataFrame, latitude: float, longitude: float, altitude_m: float
) -> tuple[Floats, Floats]:
    """Absolute air mass and Linke turbidity."""
    mass = on_arrays(air_mass, {"solar_altitude_deg": rows["solar_altitude_deg"].to_numpy()})
    days = rows["start_utc"].dt.date().rle().struct.unnest()
    months = _monthly_turbidity(latitude, longitude)
    by_day = np.interp(days["value"].dt.ordinal_day(), _MONTH_MIDDLES, months).astype(mass.dtype)
    relative_pressure = (1 - altitude_m / 44331.514) ** (1 / 0.1902632)
    return relative_pressure * mass, by_day.repeat(days["len"].to_numpy())


def _global_share(mass: Floats, turbidity: Floats, altitude_m: float) -> Floats:
    fh1, fh2 = math.exp(-altitude_m / 8000), math.exp(-altitude_m / 1250)
    cg1, cg2 = 5.09e-5 * altitude_m + 0.868, 3.92e-5 * altitude_m + 0.0387
    return cg1 * np.exp(-cg2 * mass * (fh1 + fh2 * (turbidity - 1)))


def _beam_share(mass: Floats, turbidity: Floats, altitude_m: float, ghi: Floats) -> Floats:
    fh1 = math.exp(-altitude_m / 8000)
    beam = (0.664 + 0.163 / fh1) * np.exp(-0.09 * mass * (turbidity - 1))
    return np.minimum(beam, ghi * (1 - (0.1 - 0.2 * np.exp(-turbidity)) / (0.1 + 0.882 / fh1)))


@functools.cache
def _monthly_turbidity(latitude: float, longitude: float) -> Floats:
    """The site's twelve monthly values, with December before them and January after."""
    import h5py

    with h5py.File(pvlib_folder() / "data" / "LinkeTurbidities.h5", "r") as file:
        world = file["LinkeTurbidity"]
        row = min(int((90 - latitude) * _CELLS_PER_DEGREE), world.shape[0] - 1)
        column = min(int((180 + longitude) * _CELLS_PER_DEGREE), world.shape[1] - 1)
        months = world[row, column] / _STORED_PER_TURBIDITY
    return np.concatenate([months[-1:], months, months[:1]])
