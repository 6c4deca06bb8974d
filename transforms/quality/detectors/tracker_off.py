"""Spells in which the tracker was not on the sun."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.quality.arrays import arrays_of
from heliobase.transforms.quality.blame.periods import can_snow
from heliobase.transforms.quality.detectors import detector, sunshine
from heliobase.transforms.quality.detectors.sunshine import DOUBTFUL_KT, HEALTHY_KD, HEALTHY_KN
from heliobase.transforms.quality.spells import spells_of


@detector(
    "fault",
    ["dni", "dhi", "dni_*", "dhi_*"],
    finding="the tracker was not on the sun. Check its power, clock and alignment.",
)
def tracker_off(
    means: pl.DataFrame,
    station: Station,
    *,
    bright_kt: float = 0.65,
    snow_kt: float = 0.1,
    dead_kn: float = 0.02,
    least_minutes: float = 30,
    least_sun_deg: float = 10,
) -> pl.DataFrame:
    """The tracker is not on the sun: DNI stays near zero under a sky too bright to be without beam. DHI fails
    too unless it kept its shade. Closure does not see this fault. Where snow may brighten a cloudy sky, it
    must be brighter by `snow_kt`."""
    ghi, dhi, beam, altitude = arrays_of(means, "ghi", "dhi", "beam", "solar_altitude_deg")
    total, (kn, full) = np.where(np.isnan(ghi), dhi + beam, ghi), sunshine.clearness(means)
    evidence, doubt = (
        (kn < dead_kn) & (total > kt * full) & (altitude > least_sun_deg)
        for kt in (bright_kt + snow_kt * can_snow(means, station), DOUBTFUL_KT)
    )
    spell = sunshine.numbered_spells(means, least_minutes, evidence, doubt, health=kn > HEALTHY_KN)
    kept_shade = 2 * np.bincount(spell, evidence & (dhi < HEALTHY_KD * total)) > np.bincount(spell, evidence)
    failures, is_seen = {"dni": spell > 0, "dhi": (spell > 0) & ~kept_shade[spell]}, ~np.isnan(total + kn)
    return spells_of(means, {name: sunshine.verdicts(fails, is_seen) for name, fails in failures.items()})
