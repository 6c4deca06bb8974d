"""Diffuse that is measured under a band, and not corrected for it."""

import polars as pl

from heliobase.transforms.quality.blame.gains import gain_spells
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell


@detector(
    "blame",
    ["dhi"],
    finding="the sensor is off by {amount:+g} %, as under a shadow band. If it has one, declare it in "
    "[[shadow_bands]]. If not, check its calibration.",
)
def shadow_band(
    gains: list[Spell], closure: pl.DataFrame, *, least_pct: float = 4, least_days: float = 4
) -> list[Spell]:
    """DHI is low by the share of the sky that a band would hide in that season. It fails only where a
    pyrheliometer can stand in for it."""
    spells = gain_spells(gains, "shadow_band", least_pct, least_days)
    return spells if closure.height else [spell | {"failed": False} for spell in spells]
