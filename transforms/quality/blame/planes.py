"""What a sensor on a plane should read in sunshine, by Hay and Davies (1980), whichever way it faces."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.units import PLANE_PREFIX
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.arguments.means import beside

_LEAST_SUN_DEG, _SUNNY_KN = 12, 0.4


def sunny_periods(
    periods: pl.DataFrame, clear: pl.DataFrame, sunlit: list[pl.DataFrame], station: Station
) -> pl.DataFrame:
    """With each plane that has a sensor, and the light of the `sun`'s side, even `sky` and `ground`."""
    names = [name for name in (PLANE_PREFIX + p for p in station.planes) if any(name in b for b in sunlit)]
    if not names:
        return periods.clear()
    ghi, up = pl.col("ghi"), pl.col("to_zenith")
    share = pl.when("is_cloudless").then(pl.col("clear_beam_w_m2") / pl.col("clear_ghi_w_m2"))
    beam = pl.coalesce("beam", ghi - pl.col("dhi"), ghi * pl.col("share"))
    kn = beam / up / pl.col("extraterrestrial_normal_w_m2")
    rows = (
        periods.join(clear.select("start_utc", share=share), "start_utc", "left", maintain_order="left")
        .filter(pl.col("solar_altitude_deg") > _LEAST_SUN_DEG, kn > _SUNNY_KN, ghi > beam)
        .with_columns(
            sun=(beam + (ghi - beam) * kn) / up,
            sky=(ghi - beam) * (1 - kn),
            ground=station.albedo * ghi,
        )
    )
    return beside(rows, sunlit, names, station.utc_offset)


def normal_of(tilt_deg: Floats | float, azimuth_deg: Floats | float) -> Floats:
    """Its parts to the east, the north and the zenith."""
    tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
    return np.stack([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)], axis=-1)


def on_planes(sunny: pl.DataFrame, normals: Floats) -> tuple[Floats, Floats]:
    """For each normal and period, the irradiance and the cosine of the sun's incidence."""
    cosine = (normals @ sunny.select("to_east", "to_north", "to_zenith").to_numpy().T).clip(0)
    sun, sky, ground = sunny.select("sun", "sky", "ground").to_numpy().T
    return sun * cosine + (sky + ground) / 2 + normals[..., 2:] * (sky - ground) / 2, cosine
