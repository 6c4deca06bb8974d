"""Periods in which one sensor reads high or low by a steady factor."""

from heliobase.transforms.quality.blame.gains import gain_spells
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell


@detector(
    "blame",
    ["ghi", "dni", "dhi"],
    finding="the sensor is off by {amount:+g} %. Look for a sensor or a sensitivity that was changed, "
    "and date it in [[calibrations]].",
)
def calibration_step(gains: list[Spell], *, least_pct: float = 4, least_days: float = 4) -> list[Spell]:
    """The sensor reads high or low by a steady factor, as the other sensors or the clear sky show."""
    return gain_spells(gains, "calibration_step", least_pct, least_days)
