"""What the faults that only sunshine shows have in common. They are found on means of ten minutes or more.

Each period is evidence of the fault, evidence of health, or (under cloud) says nothing. A spell is the
stretch between two healthy periods that holds enough evidence, cut to the days that were bright enough to
have had some sun.
"""

from typing import Any

import numpy as np
import polars as pl

from heliobase.models.arrays import on_arrays
from heliobase.models.atmosphere import air_mass, kt_prime_divisor
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.arrays import arrays_of
from heliobase.transforms.quality.verdicts import UNTESTED

DOUBTFUL_KT = 0.5
"""As bright as cloud alone often is, and so no proof; but the sun may have shone."""
HEALTHY_KN, HEALTHY_KD = 0.1, 0.7

_PASSAGE_S = 3600  # the sun drifts through a stopped instrument's view, or shade, in less than this


def kt_prime_of_one(top: Any, altitude_deg: Any) -> Any:
    """The irradiance at which Perez's kt', which does not depend on the sun's height, would be 1."""
    return top * kt_prime_divisor(air_mass(altitude_deg))


def clearness(means: pl.DataFrame) -> tuple[Floats, Floats]:
    """Each period's Kn, and its `kt_prime_of_one`."""
    dni, normal = arrays_of(means, "dni", "extraterrestrial_normal_w_m2")
    top, altitude = arrays_of(means, "extraterrestrial_w_m2", "solar_altitude_deg")
    return dni / normal, on_arrays(kt_prime_of_one, {"top": top, "altitude_deg": altitude})


def verdicts(fails: np.ndarray, is_seen: np.ndarray) -> np.ndarray:
    return np.int8(UNTESTED) + (fails | is_seen) + fails


def numbered_spells(
    means: pl.DataFrame, least_minutes: float, evidence: np.ndarray, doubt: np.ndarray, health: np.ndarray
) -> np.ndarray:
    """The number of each period's spell, or 0. A spell has a day with `least_minutes` of evidence."""
    spell, at = np.zeros(means.height, np.intp), np.flatnonzero(evidence)
    if not at.size:
        return spell
    start_s, step_s = means["start_utc"].dt.epoch("s").to_numpy(), means["duration_s"][0]
    day, healthy = means["date"].to_numpy().view(np.int64), np.flatnonzero(health & ~evidence)
    is_parted = (np.diff(np.searchsorted(healthy, at)) > 0) & (np.diff(start_s[at]) > _PASSAGE_S + step_s)
    fences, is_doubt = np.concatenate([[-1], healthy, [means.height]]), doubt | evidence
    for number, seen in enumerate(np.split(at, np.flatnonzero(is_parted) + 1), 1):
        if np.bincount(day[seen] - day[seen[0]]).max() * step_s >= 60 * least_minutes:
            before, after = fences[np.searchsorted(healthy, seen[[0, -1]]) + np.array([0, 1])]
            days = day[before + 1 : after][is_doubt[before + 1 : after]]
            first, last = np.searchsorted(day, [days[0], days[-1] + 1])
            spell[max(before + 1, first) : min(after, last)] = number
    return spell
