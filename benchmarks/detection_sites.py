"""The sound records in which `detection.py` plants faults, and quality control run on frames."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

import accuracy_sites as real
import polars as pl
from accuracy_sites import Site

from heliobase.config import Settings, Station
from heliobase.config.units import variables_in
from heliobase.demo import simulator
from heliobase.flows.steps.measure.review import READS, review
from heliobase.flows.steps.measure.years import measure_year
from heliobase.transforms.overlaps import logged, origin
from heliobase.transforms.quality.arguments.days import SMN_COLUMNS
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.schemas import all_tables

SENSOR_SETS = (("ghi", "dni", "dhi"), ("ghi", "dni"), ("ghi", "dhi"), ("ghi",))
SOUND_MONTHS = {"graz": range(2, 13), "cachoeira": range(8, 13), "reunion": (7, 9), "holzkirchen": (9,)}
SIMULATED = {
    "pampa": simulator.LUJAN,
    "puna": simulator.Site(-23.0, -65.7, 3500, timedelta(hours=-3)),
    "north": simulator.Site(60.0, 11.0, 100, timedelta(hours=1)),
}

_NO_WEATHER = pl.DataFrame(
    schema={"smn_station": pl.String, "date": pl.Date, "priority": pl.Int32}
    | dict.fromkeys(SMN_COLUMNS, pl.Float64)
)


@dataclass(frozen=True)
class Month:
    site: Site
    station: Station
    start: datetime

    @property
    def sensor_sets(self) -> list[tuple[str, ...]]:
        return [names for names in SENSOR_SETS if set(names) <= set(self.site.readings.columns)]

    def at(self, minutes: int, readings: pl.DataFrame | None = None) -> pl.DataFrame:
        site = self.site if readings is None else replace(self.site, readings=readings)
        return site.averaged(minutes).with_columns(
            pl.exclude("start_utc").round(2), duration_s=60.0 * minutes
        )


def sound_sites(field_data: Path | None) -> Iterator[tuple[Site, Station, str]]:
    """Each with its origin: real or simulated."""
    for site in real.load_sites(field_data):
        yield site, station_of(site), "real"
    for seed, (name, spot) in enumerate(SIMULATED.items()):
        readings = simulator.simulate(spot, date(2023, 1, 1), 365, seed=seed).drop("duration_s")
        site = simulated_site(name, readings)
        yield site, station_of(site), "simulated"


def simulated_site(name: str, readings: pl.DataFrame) -> Site:
    spot = SIMULATED[name]
    hours = spot.utc_offset // timedelta(hours=1)
    keys: dict[str, str | float] = {"altitude_m": spot.altitude_m, "utc_offset": f"{hours:+03}:00"}
    return Site(name, name, spot.latitude, spot.longitude, keys, 1, readings)


def sound_months(site: Site, station: Station) -> Iterator[Month]:
    """The first 28 days of each."""
    year = site.readings["start_utc"][site.readings.height // 2].year
    for month in SOUND_MONTHS.get(site.name, (1, 4, 7, 10)):
        start = datetime(year, month, 1) - station.utc_offset
        rows = site.readings.filter(pl.col("start_utc").is_between(start, start + timedelta(days=28), "left"))
        yield Month(
            replace(site, readings=rows.select("start_utc", pl.col("^(ghi|dni|dhi)$"))), station, start
        )


def station_of(site: Site) -> Station:
    place = {"id": site.name, "name": site.title, "latitude": site.latitude, "longitude": site.longitude}
    return Station.model_validate(place | site.keys)


def run_checks(station: Station, *loggers: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The tables of the year in which most of these readings lie."""
    intervals = {}
    for number, rows in enumerate(loggers):
        names = variables_in(rows.columns)
        intervals[rows["duration_s"][0]] = rows.select(
            pl.col("start_utc").dt.cast_time_unit("us"),
            *(pl.col(name).cast(pl.Float64).alias(alias) for name in names for alias in (name, logged(name))),
            *(pl.lit(number, pl.UInt32).alias(origin(name)) for name in names),
        )
    files = pl.DataFrame(dict.fromkeys(("source", "path"), ("first", "second")))
    year = loggers[0]["start_utc"].median().year
    made = dict(measure_year(station, Settings(), year, intervals, files, _NO_WEATHER))
    schemas = {name: polars_schema(all_tables()[name]) for name in READS}
    read = {
        n: conform(made[n], of) if made.get(n, of.to_frame()).height else of.to_frame()
        for n, of in schemas.items()
    }
    return made | review(read, [], station, Settings())


def check(station: Station, *loggers: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The findings, and one row a sunlit reading with its `variable`, `value` and `is_valid`."""
    tables = run_checks(station, *loggers)
    rows = tables["intervals"].filter(pl.col("sunlit_s") > 0)
    readings = pl.concat(
        rows.select(
            "start_utc", "solar_altitude_deg", variable=pl.lit(name), value=name, is_valid=f"{name}_is_valid"
        )
        for name in variables_in(rows.columns)
    )
    return tables["findings"].filter(pl.col("kind") != "horizon"), readings.drop_nulls("value")
