"""A year's irradiance by logger, for the tests of its clock and of the station's latitude."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import polars as pl

from heliobase.config import Station
from heliobase.config.units import is_irradiance, variables_in
from heliobase.transforms.instruments.corrections import excluded_middles
from heliobase.transforms.measurements import run_starts, short_intervals
from heliobase.transforms.quality.detectors.clock.daylight import Daylight, Trace, daylight_of
from heliobase.transforms.quality.spells import Spell, within


@dataclass(frozen=True)
class Logger:
    """The irradiance that one source gives at one interval length."""

    source: str
    variables: list[str]
    year: tuple[datetime, datetime]
    """The start and the end of the local year, in UTC."""
    variable: str
    """GHI or else DHI, which follow the sun's height through any cloud; or else the most complete."""
    trace: Trace
    daylight: Daylight | None
    """Only where that variable is GHI or DHI."""
    readings: pl.LazyFrame
    """The rows of `trace`."""

    def other(self, name: str) -> Trace | None:
        """Another of its variables."""
        if name == self.variable or name not in self.variables:
            return None
        rows = self.readings.select("middle_s", name).drop_nulls().collect()
        middle_s, values = (column.to_numpy() for column in rows)
        return Trace(middle_s, values, self.trace.duration_s) if rows.height else None

    def spell(self, variable: str, **columns: object) -> Spell:
        """A spell of one of its variables; of the whole year, unless `columns` say otherwise."""
        whose = {"variable": variable, "source": self.source, "duration_s": self.trace.duration_s}
        return whose | {"start_utc": self.year[0], "end_utc": self.year[1]} | columns


def loggers_of(measurements: pl.DataFrame, station: Station) -> list[Logger]:
    """Those that have GHI or DHI come first. What the station file excludes is left out."""
    names = list(filter(is_irradiance, variables_in(measurements.columns)))
    if not names or measurements.is_empty():
        return []
    excluded = [spell for spell in exclusion_spells(measurements, station) if spell["failed"]]
    number = measurements["month"][0].year
    year = datetime(number, 1, 1) - station.utc_offset, datetime(number + 1, 1, 1) - station.utc_offset
    loggers = []
    for seconds, is_alike in short_intervals(measurements):
        for source in measurements[f"source:{names[0]}"].dtype.categories:  # type: ignore[attr-defined]
            own = {
                v: is_alike & measurements[v].is_not_null() & (measurements[f"source:{v}"] == source)
                for v in names
            }
            if own := {name: is_its for name, is_its in own.items() if is_its.any()}:
                name = max(own, key=lambda v: (v == "ghi", v == "dhi", own[v].sum()))
                rows = measurements["middle_s", name].filter(own[name])
                if its := [s for s in excluded if (s["variable"], s["duration_s"]) == (name, seconds)]:
                    rows = rows.filter(~within(pl.DataFrame(its), rows))
                if rows.height:
                    trace = Trace(rows["middle_s"].to_numpy(), rows[name].to_numpy(), seconds)
                    daylight = daylight_of(trace, station) if name in {"ghi", "dhi"} else None
                    readings = measurements.lazy().filter(own[name])
                    loggers.append(Logger(source, list(own), year, name, trace, daylight, readings))
    return sorted(loggers, key=lambda logger: logger.daylight is None)


def extents_of(measurements: pl.DataFrame) -> dict[float, tuple[datetime, datetime]]:
    """For each length of interval: from its first reading until a day after its last began."""
    durations, starts = measurements["duration_s"].to_numpy(), measurements["start_utc"]
    return {
        float(durations[first]): (starts[first], starts[end - 1] + timedelta(days=1))
        for first, end in pairwise([*run_starts(durations).tolist(), durations.size])
    }


def exclusion_spells(measurements: pl.DataFrame, station: Station) -> list[Spell]:
    """Each is widened by half an interval, so as to hold the middle of every reading that it touches."""
    spells, variables, extents = [], variables_in(measurements.columns), extents_of(measurements)
    for seconds in extents:
        first, last = min(start for start, _ in extents.values()), max(end for _, end in extents.values())
        half = timedelta(seconds=seconds / 2)
        whole = {"duration_s": seconds, "start_utc": first, "end_utc": last}
        spells += [whole | {"variable": name, "failed": False} for name in variables]
        for entry in station.exclusions:
            start, end = (local - station.utc_offset for local in excluded_middles(entry, half))
            start, end = max(start, first), min(end, last)
            spell = whole | {"start_utc": start, "end_utc": end, "failed": True}
            spells += [spell | {"variable": name} for name in entry.variables or variables if start < end]
    return spells
