"""Days on which the columns of DNI and DHI hold each other's readings."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import arrays_of, frame_of
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import gathered

_SUN = ("cos_zenith", "extraterrestrial_w_m2", "extraterrestrial_normal_w_m2", "solar_altitude_deg")
_SAMPLE_S = 600  # a day is judged on one reading in ten minutes
_LEAST_SUN_DEG = 10
_LEAST_GHI_W_M2 = 50
_LEAST_DIFFUSE = 0.03  # of the extraterrestrial: below any real sky


@detector(
    "sensor",
    ["dni", "dhi"],
    finding="DNI and DHI seem to be swapped. Exchange them in the source's `columns`, or check the wiring.",
)
def swapped_columns(
    sunlit: list[pl.DataFrame],
    station: Station,
    *,
    minutes: float = 60,
    tolerance: float = 0.08,
    share: float = 0.8,
) -> pl.DataFrame:
    """DNI and DHI are in each other's columns. For `minutes` of the day they miss GHI by twice `tolerance`,
    and exchanged they meet it for `share` of the day. Without GHI, they are possible only when exchanged."""
    solar_s, spells = 240 * station.longitude, []
    for block in (block for block in sunlit if {"dni", "dhi"} <= set(block.columns)):
        seconds = block["duration_s"][0]
        stride = max(int(_SAMPLE_S // seconds), 1)
        sample = [of[::stride].copy() for of in arrays_of(block, "ghi", "dni", "dhi", *_SUN, "middle_s")]
        ghi, dni, dhi, mu, top, normal, altitude, middle_s = sample
        has_ghi, most_diffuse = ~np.isnan(ghi), 0.95 * normal * (top / normal) ** 1.2 + 50  # BSRN's limit
        would_be_possible = (dhi < normal) & (dni > _LEAST_DIFFUSE * normal * mu) & (dni < most_diffuse)
        is_wrong = np.where(has_ghi, np.abs(ghi - dhi - dni * mu) > 2 * tolerance * ghi, dhi > most_diffuse)
        is_right = np.where(has_ghi, np.abs(ghi - dni - dhi * mu) < tolerance * ghi, would_be_possible)
        at = np.flatnonzero(~np.isnan(dni + dhi) & (altitude > _LEAST_SUN_DEG) & ~(ghi < _LEAST_GHI_W_M2))
        day = np.floor((middle_s[at] + solar_s) / DAY_S)
        firsts = run_starts(day)
        right, mended = (np.add.reduceat(of[at], firsts) for of in (is_right, is_right & is_wrong))
        failed = right / np.diff(firsts, append=at.size) >= share
        failed &= mended * stride * seconds >= 60 * minutes
        start = ((day[firsts] * DAY_S - solar_s) * 1e6).astype("datetime64[us]")
        days = frame_of(failed=failed, start_utc=start, end_utc=start + np.timedelta64(1, "D"))
        spells += [days.with_columns(variable=pl.lit(name), duration_s=seconds) for name in ("dni", "dhi")]
    return gathered(spells)
