"""The station's maintenance log."""

import polars as pl

from heliobase.config import Station
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.detectors.clock.loggers import exclusion_spells
from heliobase.transforms.quality.spells import Spell


@detector("sensor", ["*"], applies_to=["sunlit", "dark", "day"], source="The station's maintenance log")
def exclusion(measurements: pl.DataFrame, station: Station) -> list[Spell]:
    """The reading overlaps one of the station file's exclusions. A whole day is excluded if any of it is."""
    return exclusion_spells(measurements, station)
