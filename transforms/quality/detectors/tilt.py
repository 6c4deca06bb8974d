"""Periods in which the global sensor is not level."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.transforms.quality.arrays import arrays_of
from heliobase.transforms.quality.blame.periods import passed, runs_of
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell


@detector(
    "blame",
    ["ghi"],
    finding="the sensor leans by about {amount:g} degrees towards azimuth {azimuth_deg:g}. Level it.",
)
def tilt(
    closure: pl.DataFrame,
    halves: pl.DataFrame,
    station: Station,
    *,
    least_deg: float = 1.5,
    least_alone_deg: float = 2.2,
    least_days: float = 4,
) -> list[Spell]:
    """GHI is high in the morning's sunshine and low in the afternoon's, or the reverse. With fewer than three
    sensors it is found on cloudless days, from `least_alone_deg`, and fails no reading."""

    def lean(spell: Spell, degrees: float, azimuth_deg: float) -> Spell:
        amount = np.round(degrees, 1) if spell["days"] >= least_days else None
        return spell | {"amount": amount, "azimuth_deg": np.round(azimuth_deg / 5) * 5 % 360}

    spells, size = passed(closure, station), closure["size"].to_numpy()
    is_proven = closure["fault"].eq_missing("tilt").to_numpy() & (np.degrees(np.abs(size)) >= least_deg)
    for spell, run in runs_of(closure, is_proven, station):
        east, north = run["size", "north_size"].to_numpy().mean(axis=0)
        spells.append(lean(spell, *np.degrees([np.arctan(np.hypot(east, north)), np.arctan2(east, north)])))
    low, high = arrays_of(halves, "low_deg", "high_deg")
    is_seen = (np.abs(high) >= 0.7 * least_alone_deg) & ~(low * np.sign(high) >= 2.5 * np.abs(high))
    for spell, run in runs_of(halves, is_seen, station):
        east = np.median(run["high_deg"].to_numpy())
        if abs(east) >= least_alone_deg and run.height >= 2 * least_days:
            spells.append(lean(spell, abs(east), 90 * np.sign(east)) | {"failed": False})
    return [spell | {"variable": "ghi", "unit": "deg"} for spell in spells]
