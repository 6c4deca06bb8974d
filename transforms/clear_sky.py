"""Irradiance under a cloudless sky: Ineichen and Perez (2002), with pvlib's Linke turbidity maps.

The map is read from pvlib's own file, so nothing is downloaded. The equations are repeated here
because importing pvlib costs a second; the tests hold them to pvlib's.
"""

import functools

import numpy as np
import polars as pl

from heliobase.transforms.geometry import Floats, pvlib_folder

_CELLS_PER_DEGREE = 12
_STORED_PER_TURBIDITY = 20
_MONTH_DAYS = np.array([31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31])  # December to January
_MONTH_MIDDLES = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS / 2 - 31


def with_clear_sky(rows: pl.DataFrame, latitude: float, longitude: float, altitude_m: float) -> pl.DataFrame:
    """Add `clear_ghi_w_m2` and `clear_beam_w_m2` (on the horizontal) to rows with the sun's geometry.

    Both are a transmittance times `extraterrestrial_w_m2`, so they are means over the interval too.
    """
    sun = pl.col("solar_altitude_deg").clip(0)
    by_day = np.interp(np.arange(367), _MONTH_MIDDLES, _monthly_turbidity(latitude, longitude))
    turbidity = pl.lit(pl.Series(by_day, dtype=rows.schema["solar_altitude_deg"]))
    relative_pressure = (1 - altitude_m / 44331.514) ** (1 / 0.1902632)
    kasten_young = 1 / (sun.radians().sin() + 0.50572 * (sun + 6.07995) ** -1.6364)
    ghi, beam = _ineichen(pl.col("_air_mass"), pl.col("_turbidity"), altitude_m)
    return (
        rows.lazy()
        .with_columns(
            _air_mass=relative_pressure * kasten_young,
            _turbidity=turbidity.gather(pl.col("start_utc").dt.ordinal_day()),
        )
        .with_columns(
            clear_ghi_w_m2=ghi * pl.col("extraterrestrial_w_m2"),
            clear_beam_w_m2=beam * pl.col("extraterrestrial_w_m2"),
        )
        .drop("_air_mass", "_turbidity")
        .collect()
    )


def _ineichen(air_mass: pl.Expr, turbidity: pl.Expr, altitude_m: float) -> tuple[pl.Expr, pl.Expr]:
    """Global and beam irradiance as shares of the extraterrestrial."""
    fh1, fh2 = float(np.exp(-altitude_m / 8000)), float(np.exp(-altitude_m / 1250))
    cg1, cg2 = 5.09e-5 * altitude_m + 0.868, 3.92e-5 * altitude_m + 0.0387
    ghi = cg1 * (-cg2 * air_mass * (fh1 + fh2 * (turbidity - 1))).exp()
    beam = (0.664 + 0.163 / fh1) * (-0.09 * air_mass * (turbidity - 1)).exp()
    most_beam = ghi * (1 - (0.1 - 0.2 * (-turbidity).exp()) / (0.1 + 0.882 / fh1))
    return ghi, pl.min_horizontal(beam, most_beam)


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
