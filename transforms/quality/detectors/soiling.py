"""Periods in which one sensor gets dirty."""

from heliobase.transforms.quality.blame.gains import gain_spells
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell


@detector(
    "blame",
    ["ghi", "dni", "dhi"],
    finding="the sensor was dirty or covered, and by the end was off by about {amount:+g} %. Clean it.",
)
def soiling(gains: list[Spell], *, least_pct: float = 4, least_days: float = 4) -> list[Spell]:
    """The sensor loses more light day by day, or much of it for a few days."""
    return gain_spells(gains, "soiling", least_pct, least_days)
