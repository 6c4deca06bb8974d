"""Spells in which the sun shone on the diffuse sensor."""

import numpy as np
import polars as pl

from heliobase.transforms.quality.arrays import arrays_of, local_days
from heliobase.transforms.quality.detectors import detector, sunshine
from heliobase.transforms.quality.detectors.sunshine import DOUBTFUL_KT, HEALTHY_KD, HEALTHY_KN
from heliobase.transforms.quality.spells import gathered, spells_of, within

_LEAST_DIFFUSE = 0.03  # of the extraterrestrial: SERI QC's lower limit, below any real sky
_SUNNY_KN = 0.3
_ENOUGH_S = 20 * 3600  # of sunshine, to know how well sound sensors close


@detector(
    "fault",
    ["dhi", "dhi_*"],
    finding="the sun shone on the diffuse sensor. Realign its shading ball or ring.",
    finding_minutes=10,
)
def shade_lost(
    sunlit: list[pl.DataFrame],
    means: pl.DataFrame,
    *,
    excess: float = 0.25,
    too_bright_kt: float = 1,
    tolerance: float = 0.04,
    near_days: float = 3,
    bright_kt: float = 0.7,
    unshaded_kd: float = 0.93,
    least_minutes: float = 30,
    least_sun_deg: float = 10,
) -> pl.DataFrame:
    """The sun shines on the diffuse sensor. With three components, DHI is blamed for any unusual excess of
    beam plus diffuse over GHI in the days around a proven spell. Without DNI, a spell is a bright sky that
    stays all diffuse."""
    ghi, dhi, beam, top = arrays_of(means, "ghi", "dhi", "beam", "extraterrestrial_w_m2")
    (kn, full), day = sunshine.clearness(means), means["date"].to_numpy().view(np.int64)
    over, is_high = dhi + beam - ghi, means["solar_altitude_deg"].to_numpy() > least_sun_deg
    has_three, is_all_diffuse = ~np.isnan(over), (dhi > unshaded_kd * ghi) & (dhi < 1.1 * ghi)
    # A dirty or shaded global sensor also leaves an excess, but then the other two add up to a likely
    # sky. Here they add up to too much, while GHI has room for the beam and much of DHI is excess;
    # and the week's sunshine does not show an excess that DHI is too small to account for.
    has_room, week = beam + _LEAST_DIFFUSE * top < ghi, (day + 3) // 7 - day[:1] // 7
    by_closure = (over > excess * ghi) & (dhi + beam > too_bright_kt * full) & is_high & has_room
    by_closure &= (dhi >= 0.45 * ghi) & (dhi <= 1.1 * ghi) & (is_all_diffuse | (dhi < 2 * over))
    is_not_dhi = ~has_room & (kn > _SUNNY_KN) & (over > excess / 2 * ghi) & (dhi < 0.45 * ghi)
    by_closure &= (np.bincount(week, is_not_dhi) <= np.bincount(week, by_closure))[week]
    is_alone = is_all_diffuse & ~has_three & is_high
    alone, doubt = (is_alone & (ghi > kt * full) for kt in (bright_kt, DOUBTFUL_KT))
    health = (kn > HEALTHY_KN) & (over < tolerance * ghi)
    health |= ~has_three & (dhi < HEALTHY_KD * ghi) & (ghi > 0.4 * full)
    is_lost = sunshine.numbered_spells(means, least_minutes, by_closure | alone, doubt, health) > 0
    by_period = spells_of(means, {"dhi": sunshine.verdicts(is_lost, ~np.isnan(ghi + dhi))})
    if not is_lost.any():
        return by_period

    def is_near(days: np.ndarray) -> np.ndarray:
        lost = np.unique(day[is_lost])
        return lost.searchsorted(days - near_days) < lost.searchsorted(days + near_days, "right")

    is_sound = has_three & ~is_near(day) & (kn > _SUNNY_KN) & (ghi > 100)
    is_known = is_sound.sum() * means["duration_s"][0] >= _ENOUGH_S
    usual, spells = np.median(over[is_sound] / ghi[is_sound]).clip(-0.05, 0.05) if is_known else 0, []
    for block in (block for block in sunlit if "dhi" in block.columns):
        rows = block.drop_nulls("dhi")
        ghi, dhi, dni, up = arrays_of(rows, "ghi", "dhi", "dni", "cos_zenith")
        over, is_judged = dhi + dni * up - ghi, within(by_period, rows).to_numpy()
        # A GHI below either part is itself at fault.
        fails = (over - usual * ghi > (tolerance * ghi).clip(10)) & (np.maximum(dhi, dni * up) < 1.15 * ghi)
        fails &= is_near(local_days(rows))
        fails |= np.isnan(over) & within(by_period.filter("failed"), rows).to_numpy()
        verdicts = {"dhi": sunshine.verdicts(fails, is_judged | ~np.isnan(over))}
        spells.append(spells_of(rows, verdicts, duration_s=block["duration_s"][0]))
    return gathered(spells)
