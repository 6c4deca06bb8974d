"""A year of the best estimate as a weather file for the System Advisor Model (SAM).

SAM wants 8,760 hours in standard time, with no 29 February and no gap. Without a Minute column it puts
the sun at the middle of each hour's sunlit part, as heliobase does.
"""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from heliobase import sql
from heliobase.config import ConfigError, Station
from heliobase.warehouse.export.formats import CSV_RESOURCE, Layout, Written
from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table

SAM = Layout(
    "The files are SAM weather files: two lines about the site, then the column names. 29 February is left "
    "out.",
    CSV_RESOURCE | {"dialect": {"headerRows": [3]}},
)

_FILL_WITHIN_DAYS = 15
_IRRADIANCE = ("GHI", "DNI", "DHI")
_COLUMNS = (
    Column("Year", "INTEGER", "Year"),
    Column("Month", "INTEGER", "Month"),
    Column("Day", "INTEGER", "Day of the month"),
    Column("Hour", "INTEGER", "Start of the hour, in standard time"),
    replace(c.GHI, name="GHI"),
    replace(c.DNI, name="DNI"),
    replace(c.DHI, name="DHI"),
    Column("Tdry", "DOUBLE", "Air temperature", "degC"),
    Column("Wspd", "DOUBLE", "Wind speed: assumed, not measured", "m/s"),
    *(
        Column(f"{name} origin", "VARCHAR", "As in `hourly_best`, or 'filled' from the days around")
        for name in _IRRADIANCE
    ),
    Column("Tdry origin", "VARCHAR", "'measured', 'filled' from the days around, or 'assumed'"),
)


@dataclass(frozen=True)
class WeatherYear:
    """The year, and what may stand in for values that the station lacks."""

    year: int
    fill_gaps: bool = False
    temperature_c: float | None = None
    wind_speed_m_s: float | None = None


def write_weather_file(
    db: DuckDBPyConnection, station: Station, wanted: WeatherYear, folder: Path
) -> tuple[Written, list[str]]:
    """The file, and notices of all that it holds or lacks beyond the best estimate."""
    hours = _complete(_read_hours(db, station, wanted.year), station, wanted)
    columns = tuple(column for column in _COLUMNS if column.name in hours.columns)
    table = Table("weather", "One row an hour.", ("Year", "Month", "Day", "Hour"), columns)
    path = folder / f"{station.id}_{wanted.year}.csv"
    body = hours.select(table.column_names).write_csv(float_precision=1)
    path.write_text(_header(station) + body, encoding="utf-8", newline="\n")
    return Written(path, table, hours.height), [f"{station.id}: {notice}" for notice in _notices(hours)]


def _read_hours(db: DuckDBPyConnection, station: Station, year: int) -> pl.DataFrame:
    hours = db.sql(sql.load("exports/weather_year"), params={"station": station.id, "year": year}).pl()
    if hours["GHI"].count() == 0:
        raise ConfigError(f"Station '{station.id}' has no best estimate in {year}.")
    return hours


def _complete(hours: pl.DataFrame, station: Station, wanted: WeatherYear) -> pl.DataFrame:
    """Every column whole, or else left out: SAM would turn one missing value into a missing year."""
    if wanted.fill_gaps:
        hours = _fill(_fill(hours, _IRRADIANCE), ("Tdry",))
    lacking = hours.filter(_lacks_any(_IRRADIANCE))["start_local"]
    if lacking.len():
        remedy = (
            f"some are over {_FILL_WITHIN_DAYS} days from any value; choose another year"
            if wanted.fill_gaps
            else "--fill-gaps takes them from the days around"
        )
        raise ConfigError(
            f"Station '{station.id}' lacks irradiance in {lacking.len()} hours of {wanted.year}, the first "
            f"at {lacking[0]:%Y-%m-%d %H:%M}. SAM needs them all: {remedy}."
        )
    if wanted.temperature_c is not None:
        hours = hours.with_columns(
            pl.col("Tdry").fill_null(wanted.temperature_c), pl.col("Tdry origin").fill_null("assumed")
        )
    if wanted.wind_speed_m_s is not None:
        hours = hours.with_columns(Wspd=pl.lit(wanted.wind_speed_m_s, pl.Float64))
    return hours.drop("Tdry", "Tdry origin") if hours["Tdry"].has_nulls() else hours


def _fill(hours: pl.DataFrame, names: tuple[str, ...]) -> pl.DataFrame:
    """Where one of `names` is missing, all take the mean of that hour on the days around, and so agree."""
    lacks = _lacks_any(names)
    means = {
        name: pl.when(~lacks)
        .then(name)
        .rolling_mean(2 * _FILL_WITHIN_DAYS + 1, center=True, min_samples=1)
        .over("Hour")
        for name in names
    }
    return hours.with_columns(
        *(pl.when(lacks).then(mean).otherwise(name).alias(name) for name, mean in means.items()),
        *(
            pl.when(lacks & mean.is_not_null())
            .then(pl.lit("filled"))
            .otherwise(f"{name} origin")
            .alias(f"{name} origin")
            for name, mean in means.items()
        ),
    )


def _lacks_any(names: tuple[str, ...]) -> pl.Expr:
    return pl.any_horizontal(pl.col(names).is_null())


def _notices(hours: pl.DataFrame) -> list[str]:
    notices = [
        f"{what} is {origin} in {count} hours."
        for what, column in (("irradiance", "GHI origin"), ("temperature", "Tdry origin"))
        for origin in ("filled", "assumed")
        if column in hours.columns and (count := (hours[column] == origin).sum())
    ]
    return notices + [
        f"{what} is left out, as it is not known for every hour. SAM's models need it: see {options}."
        for what, column, options in (
            ("temperature", "Tdry", "--fill-gaps and --temperature"),
            ("wind speed", "Wspd", "--wind-speed"),
        )
        if column not in hours.columns
    ]


def _header(station: Station) -> str:
    """SAM splits these lines at every comma, quoted or not, so the text has none."""
    site = {
        "Source": "heliobase (simulated)" if station.simulated else "heliobase",
        "Location ID": _plain(station.id),
        "City": _plain(station.name),
        "Latitude": station.latitude,
        "Longitude": station.longitude,
        "Time Zone": f"{station.utc_offset / timedelta(hours=1):g}",
        "Elevation": f"{station.altitude_m:g}",
    }
    return f"{','.join(site)}\n{','.join(map(str, site.values()))}\n"


def _plain(text: str) -> str:
    return " ".join(re.sub(r'[,;"]', " ", text).split()).lstrip("=+-@ ")
