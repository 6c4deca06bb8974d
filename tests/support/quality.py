"""Quality control run on frames, and on projects made from them."""

import functools
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import polars as pl

from heliobase.config import Project, Settings, Station
from heliobase.demo import simulator
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.quality import check_year
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.overlaps import origin
from heliobase.transforms.quality.episodes import join_episodes
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.qc_tests import configured_tests
from heliobase.warehouse.schemas import all_tables
from support.projects import make_station, source

LUJAN = make_station(altitude_m=20)
FIRST_DAY = date(2023, 3, 1)


def day(number, hour=0):
    """A time at Luján, in UTC; day 0 is the first simulated."""
    return datetime(2023, 3, 1, 3) + timedelta(days=number, hours=hour)


def during(start, end):
    return pl.col("start_utc").is_between(start, end, closed="left")


@functools.cache
def sound(days=20):
    """Simulated minutes at Luján."""
    return simulator.simulate(simulator.LUJAN, FIRST_DAY, days, seed=3)


def logger(readings, minutes=1, variables="ghi dni dhi"):
    rows = readings.select("start_utc", *variables.split())
    return simulator.average(rows, timedelta(minutes=minutes), LUJAN.utc_offset)


def smn(days=()):
    """The weather service's days, from (date, sunshine, tmax, tmin, rain)."""
    schema = {"date": pl.Date} | dict.fromkeys(("sunshine_h", "tmax_c", "tmin_c", "rain_mm"), pl.Float64)
    return pl.DataFrame(list(days), schema, orient="row").with_columns(
        smn_station=pl.lit("87585"), priority=0
    )


@dataclass
class Result:
    station: Station
    intervals: dict
    weather: pl.DataFrame
    tables: dict

    @property
    def findings(self):
        episodes = self.tables.get("episodes", polars_schema(all_tables()["episodes"]).to_frame())
        return join_episodes(episodes, self.station.utc_offset).sort("start_utc", "kind", "source")

    @property
    def blame(self):
        return self.findings.select("kind", "variables").rows()

    def rows(self, variable, where=True):
        (frame,) = (frame for frame in self.intervals.values() if variable in frame)
        return frame.filter(where, pl.col("sunlit_s") > 0, pl.col(variable).is_not_null())

    def lost(self, variable, where=True):
        """The share of these sunlit readings that is invalid."""
        return 1 - self.rows(variable, where)[f"{variable}_is_valid"].mean()

    def failing(self, variable, test):
        mask = configured_tests(Settings().qc)[test].mask
        return self.rows(variable, pl.col(f"{variable}_failed") & mask != 0)["start_utc"].to_list()


def check(*loggers, station=LUJAN, weather=None, **qc):
    """Each frame is a source, named log0, log1 ...; `qc` is the table of that name in heliobase.toml."""
    intervals = {}
    for number, rows in enumerate(loggers):
        names = rows.drop("start_utc", "duration_s").columns
        rows = rows.with_columns(pl.lit(number, pl.UInt32).alias(origin(name)) for name in names)
        seconds = rows["duration_s"][0]
        if seconds in intervals:
            rows = intervals[seconds].join(rows, ["start_utc", "duration_s"], "full", coalesce=True)
        intervals[seconds] = rows.sort("start_utc")
    checked = check_year(
        Job(Project(Path(), Settings(qc=qc), {}), station),
        {seconds: with_sun(rows, station.latitude, station.longitude) for seconds, rows in intervals.items()},
        smn() if weather is None else weather,
        pl.Series([f"log{number}" for number in range(len(loggers))], dtype=pl.String),
    )
    return Result(station, checked.intervals, checked.weather, checked.tables)


def as_source(name, rows):
    """A source block and its files, for `write_project`."""
    columns = ", ".join(f'{v} = "{v}"' for v in rows.drop("start_utc", "duration_s").columns)
    block = source(name, f"{rows['duration_s'][0] / 60:g}min", columns, 'label = "start"\nclock = "UTC"')
    text = rows.rename({"start_utc": "t"}).write_csv(datetime_format="%Y-%m-%d %H:%M", float_precision=2)
    return block, {f"raw/{name}/data.csv": text}
