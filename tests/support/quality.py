"""Quality control run on frames, and on projects made from them."""

import functools
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from heliobase.config import Settings, Station
from heliobase.demo import simulator
from heliobase.flows.steps.measure.review import READS, review
from heliobase.flows.steps.measure.years import measure_year
from heliobase.transforms.overlaps import logged, origin
from heliobase.warehouse.frames import conform, polars_schema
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
    tables: dict

    def table(self, name):
        schema = polars_schema(all_tables()[name])
        rows = self.tables.get(name, pl.DataFrame())
        return conform(rows, schema) if rows.height else schema.to_frame()

    @functools.cached_property
    def reviewed(self):
        return review({name: self.table(name) for name in READS}, [], self.station, Settings())

    @property
    def findings(self):
        return (
            self.reviewed["findings"].filter(pl.col("kind") != "horizon").sort("start_utc", "kind", "source")
        )

    @property
    def blame(self):
        return self.findings.select("kind", "variables").rows()

    def readings(self, variable):
        """The intervals that have the variable, with its `value` and its verdicts."""
        rows, named = self.table("intervals"), self.table("named_readings").filter(variable=variable)
        if variable in rows:
            rows = rows.with_columns(value=variable, flags=f"{variable}_flags")
        else:
            rows = rows.join(named, ["start_utc", "duration_s"], maintain_order="left")
        flags = self.table("flags").filter(variable=variable).select("flags", "is_valid", "^.*_tests$")
        return rows.join(flags, "flags", maintain_order="left")

    def rows(self, variable, where=True):
        return self.readings(variable).filter(where, pl.col("sunlit_s") > 0, pl.col("value").is_not_null())

    def lost(self, variable, where=True):
        """The share of these sunlit readings that is invalid."""
        return 1 - self.rows(variable, where)["is_valid"].mean()

    def failing(self, variable, test):
        return self.rows(variable, pl.col("failed_tests").list.contains(test))["start_utc"].to_list()


def check(*loggers, station=LUJAN, weather=None, **qc):
    """Each frame is a source, named log0, log1 ...; `qc` is the table of that name in heliobase.toml."""
    intervals, weather = {}, smn() if weather is None else weather
    for number, rows in enumerate(loggers):
        seconds, rows = rows["duration_s"][0], rows.drop("duration_s")
        for name in rows.drop("start_utc").columns:
            rows = rows.with_columns(
                pl.lit(number, pl.UInt32).alias(origin(name)), rows[name].alias(logged(name))
            )
        if seconds in intervals:
            rows = intervals[seconds].join(rows, "start_utc", "full", coalesce=True)
        intervals[seconds] = rows.sort("start_utc")
    names = pl.Series([f"log{number}" for number in range(len(loggers))], dtype=pl.String)
    year = (loggers[0]["start_utc"].median() if loggers else weather["date"][0]).year
    files = pl.DataFrame({"source": names, "path": names})
    return Result(station, dict(measure_year(station, Settings(qc=qc), year, intervals, files, weather)))


def as_source(name, rows):
    """A source block and its files, for `write_project`."""
    columns = ", ".join(f'"{v}" = "{v}"' for v in rows.drop("start_utc", "duration_s").columns)
    block = source(name, f"{rows['duration_s'][0] / 60:g}min", columns, 'label = "start"\nclock = "UTC"')
    text = rows.rename({"start_utc": "t"}).write_csv(datetime_format="%Y-%m-%d %H:%M", float_precision=2)
    return block, {f"raw/{name}/data.csv": text}
