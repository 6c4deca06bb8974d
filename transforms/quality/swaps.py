"""Days on which the columns of DNI and DHI hold each other's readings."""

from collections.abc import Mapping

import numpy as np

from heliobase.transforms.quality.inputs import DAY_S
from heliobase.transforms.quality.sheet import Sheet

_SAMPLE_S = 600  # a day is judged on one reading in ten minutes
_LEAST_SUN_DEG = 10
_LEAST_GHI_W_M2 = 50
_LEAST_DIFFUSE = 0.03  # of the extraterrestrial: below any real sky


def add_swaps(sheet: Sheet, longitude: float, limits: Mapping[str, float]) -> None:
    """Give the sheet `swapped_s`: how long that day's readings are wrong as they are and right exchanged.

    It is zero unless nearly all the day is right exchanged, and null on a day without both sensors. Right
    means that they add up to GHI or, where there is none, that each is possible.
    """
    swapped_s = np.full(sheet.rows.height, np.nan, np.float32)
    if sheet.rows.height and {"dni", "dhi"} <= set(sheet.variables):
        duration_s = sheet["duration_s"][0]
        stride = max(int(_SAMPLE_S // duration_s), 1)
        dni, dhi = sheet.logged["dni"][::stride], sheet.logged["dhi"][::stride]
        ghi = sheet.logged.get("ghi", swapped_s)[::stride]
        mu, altitude, scale, normal = (
            sheet[name][::stride]
            for name in (
                "cos_zenith",
                "solar_altitude_deg",
                "bsrn_scale_w_m2",
                "extraterrestrial_normal_w_m2",
            )
        )
        has_ghi, slack = ~np.isnan(ghi), limits["tolerance"] * ghi
        most_diffuse = 0.95 * scale + 50  # BSRN's physically possible limit
        is_wrong = np.where(has_ghi, np.abs(ghi - dhi - dni * mu) > 2 * slack, dhi > most_diffuse)
        would_be_right = np.where(
            has_ghi,
            np.abs(ghi - dni - dhi * mu) < slack,
            (dhi < normal) & (dni > _LEAST_DIFFUSE * normal * mu) & (dni < most_diffuse),
        )
        counts = ~np.isnan(dni + dhi) & (altitude > _LEAST_SUN_DEG) & ~(ghi < _LEAST_GHI_W_M2)
        solar_day = ((sheet.middle_s + 240 * longitude) / DAY_S).astype(np.intp)
        day = solar_day - solar_day[0]
        seen, right, mended = (
            np.bincount(day[::stride], counts & flags, day[-1] + 1)
            for flags in (True, would_be_right, would_be_right & is_wrong)
        )
        by_day = mended * stride * duration_s * (right >= limits["share"] * seen)
        swapped_s = np.where(seen > 0, by_day, np.nan).astype(np.float32)[day]
    sheet.add({"swapped_s": swapped_s})
