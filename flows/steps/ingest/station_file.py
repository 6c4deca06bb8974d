"""The tables that restate the station file."""

from datetime import timedelta

import polars as pl

from heliobase.config import Station
from heliobase.transforms.instruments.listing import gap_fillers, instruments
from heliobase.transforms.measurements import planes_of
from heliobase.warehouse.fingerprints import fingerprint
from heliobase.warehouse.store import StationTables


def describe_station(tables: StationTables, station: Station) -> None:
    inputs = fingerprint(station)
    if tables.is_fresh("station", inputs):
        return
    site = station.model_dump(
        exclude={"planes", "sources", "calibrations", "exclusions", "clock_corrections"}
    )
    site = {key: value for key, value in site.items() if isinstance(value, str | float | int)}
    calibrations = [{**entry.model_dump(), "start_local": entry.start} for entry in station.calibrations]
    frames = {
        "stations": pl.DataFrame([{**site, "utc_offset_h": station.utc_offset / timedelta(hours=1)}]),
        "planes": planes_of(station),
        "instruments": instruments(station),
        "gap_fillers": gap_fillers(station),
        "calibrations": pl.DataFrame(calibrations),
    }
    tables.write("station", inputs, frames)
