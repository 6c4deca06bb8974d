"""How often quality control finds a planted fault, and how often it finds one where none was planted.

    python benchmarks/detection.py [FIELD_DATA]

FIELD_DATA is the folder that holds `stations/`. Without it only Graz and simulated sites are used.
docs/quality.md has the method and the results.
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import accuracy_sites as real
import polars as pl
from accuracy_sites import Site
from detection_faults import FAULTS, Fault

from heliobase.config import Project, Settings, Station
from heliobase.demo import simulator
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.quality import check_year
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.overlaps import origin
from heliobase.transforms.quality.days import WEATHER_COLUMNS
from heliobase.transforms.quality.episodes import join_episodes
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.schemas.quality import EPISODES

SENSOR_SETS = (("ghi", "dni", "dhi"), ("ghi", "dni"), ("ghi", "dhi"), ("ghi",))
SIMULATED = {"pampa": (-34.6, -59.0, 20, -3), "puna": (-23.0, -65.7, 3500, -3), "north": (60.0, 11.0, 100, 1)}
SUNNY_W_M2 = 200
"""Beam on the horizontal. A tracker or shade fault is counted if it hid two hours of this."""

_NO_WEATHER = pl.DataFrame(
    schema={"smn_station": pl.String, "date": pl.Date, "priority": pl.Int32}
    | dict.fromkeys(WEATHER_COLUMNS.values(), pl.Float64)
)


@dataclass(frozen=True)
class Month:
    site: Site
    station: Station
    start: datetime
    origin: str

    @property
    def sensor_sets(self) -> list[tuple[str, ...]]:
        return [names for names in SENSOR_SETS if set(names) <= set(self.site.readings.columns)]

    def at(self, minutes: int, readings: pl.DataFrame | None = None) -> pl.DataFrame:
        site = self.site if readings is None else replace(self.site, readings=readings)
        return site.averaged(minutes).with_columns(
            pl.exclude("start_utc").round(2), duration_s=60.0 * minutes
        )


def sound_months(field_data: Path | None) -> Iterator[Month]:
    sites = [(real.graz(), "real", 2017, range(2, 13))]
    if field_data:
        stations = field_data / "stations"
        sites += [
            (real.cachoeira(stations), "real", 2017, range(8, 13)),
            (real.reunion(stations), "real", 2022, (7, 9)),
            (real.holzkirchen(stations), "real", 2013, (9,)),
        ]
    for seed, (name, (latitude, longitude, altitude_m, hours)) in enumerate(SIMULATED.items()):
        spot = simulator.Site(latitude, longitude, altitude_m, timedelta(hours=hours))
        keys: dict[str, str | float] = {"altitude_m": altitude_m, "utc_offset": f"{hours:+03}:00"}
        readings = simulator.simulate(spot, date(2023, 1, 1), 365, seed=seed)
        sites.append(
            (Site(name, name, latitude, longitude, keys, 1, readings), "simulated", 2023, (1, 4, 7, 10))
        )
    for site, kind, year, months in sites:
        place = {"id": site.name, "name": site.title, "latitude": site.latitude, "longitude": site.longitude}
        station = Station.model_validate(place | site.keys)
        for month in months:
            start = datetime(year, month, 1) - station.utc_offset
            rows = site.readings.filter(
                pl.col("start_utc").is_between(start, start + timedelta(days=28), "left")
            )
            rows = rows.select("start_utc", pl.col("^(ghi|dni|dhi)$"))
            yield Month(replace(site, readings=rows), station, start, kind)


def check(station: Station, *loggers: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The findings, and one row a sunlit reading with its `variable`, `value` and `is_valid`."""
    intervals = {}
    for number, rows in enumerate(loggers):
        names = [name for name in SENSOR_SETS[0] if name in rows]
        rows = rows.with_columns(pl.lit(number, pl.UInt32).alias(origin(name)) for name in names)
        intervals[rows["duration_s"][0]] = with_sun(rows, station.latitude, station.longitude)
    job = Job(Project(Path(), Settings(), {station.id: station}), station)
    checked = check_year(job, intervals, _NO_WEATHER, pl.Series(["first", "second"]))
    episodes = checked.tables.get("episodes", polars_schema(EPISODES).to_frame())
    readings = pl.concat(
        rows.filter(pl.col("sunlit_s") > 0).select(
            "start_utc", "solar_altitude_deg", variable=pl.lit(name), value=name, is_valid=f"{name}_is_valid"
        )
        for rows in checked.intervals.values()
        for name in SENSOR_SETS[0]
        if name in rows
    )
    return join_episodes(episodes, station.utc_offset), readings.drop_nulls("value")


def untouched(month: Month, minutes: int, sensors: tuple[str, ...]) -> dict[str, Any]:
    findings, readings = check(month.station, month.at(minutes).select("start_utc", "duration_s", *sensors))
    said = [
        f"{month.site.name} {at:%Y-%m-%d} {kind}" for kind, at in findings.select("kind", "start_utc").rows()
    ]
    return {"lost": (~readings["is_valid"]).sum(), "readings": readings.height, "findings": said}


def planted(month: Month, minutes: int, fault: Fault, draw: random.Random) -> dict[str, Any] | None:
    """None where the month cannot show this fault."""
    possible = [names for names in month.sensor_sets if fault.spoils[0] in names]
    if (
        not possible
        or fault.ahead_min % month.site.minutes
        or (fault.own_logger and minutes == month.site.minutes)
    ):
        return None
    sensors, sound = draw.choice(possible), month.at(minutes)
    start = month.start + timedelta(days=draw.randrange(1, 20), hours=fault.from_hour)
    end = start + fault.lasts
    inside = pl.col("start_utc").is_between(start, end, "left")
    if fault.own_logger:
        late = month.at(month.site.minutes, fault.plant(month.site.readings, start, end))
        loggers = [
            sound.select("start_utc", "duration_s", "ghi"),
            late.select("start_utc", "duration_s", "dni"),
        ]
    else:
        if fault.ahead_min:
            faulty = month.at(minutes, fault.plant(month.site.readings, start, end))
        elif (
            sound.filter(inside)["ghi"].count() < fault.lasts / timedelta(minutes=minutes)
            and not fault.needs_sun
        ):
            return None
        else:
            faulty = fault.plant(sound, start, end)
        loggers = [faulty.select("start_utc", "duration_s", *sensors)]
    matters = pl.col("solar_altitude_deg") > 10
    if fault.needs_sun:
        sun = with_sun(sound.filter(inside), month.station.latitude, month.station.longitude)
        beam = sun["dni"] * sun["cos_zenith"] if "dni" in sun else sun["ghi"] - sun["dhi"]
        sunny = sun["start_utc"].filter(beam > SUNNY_W_M2)
        if sunny.len() * minutes < 120:
            return None
        matters = pl.col("start_utc").is_in(sunny.implode())
    elif fault.kind == "spike":
        matters = pl.col("start_utc").is_in(
            sound["start_utc"].filter(faulty["ghi"] != sound["ghi"]).implode()
        )
    findings, readings = check(month.station, *loggers)
    found = findings.filter(
        pl.col("kind") == fault.kind, pl.col("start_utc") < end, pl.col("end_utc") > start
    )
    is_spoilt = inside & pl.col("variable").is_in(fault.spoils)
    spoilt, sound_beside = readings.filter(is_spoilt, matters), readings.filter(inside, ~is_spoilt)
    errors = (found["amount"] - fault.ahead_min).abs() if fault.ahead_min else None
    return {
        "case": f"{month.site.name} {start:%Y-%m-%d} {'+'.join(sensors)} {fault.ahead_min}",
        "found": found.height > 0 and (errors is None or errors.max() <= 5),
        "error_min": None if errors is None else errors.max(),
        "spoilt": spoilt.height,
        "caught": (~spoilt["is_valid"]).sum(),
        "beside": sound_beside.height,
        "lost": (~sound_beside["is_valid"]).sum(),
    }


def measure(field_data: Path | None) -> tuple[pl.DataFrame, pl.DataFrame]:
    draw, trials, blanks = random.Random(1), [], []
    for month in sound_months(field_data):
        for minutes in sorted({month.site.minutes, max(month.site.minutes, 10), 60}):
            about = {"data": month.origin, "interval": {1: "1 min", 60: "60 min"}.get(minutes, "10-15 min")}
            blanks += [about | untouched(month, minutes, sensors) for sensors in month.sensor_sets]
            for fault in FAULTS:
                if trial := planted(month, minutes, fault, draw):
                    trials.append(about | {"fault": fault.name} | trial)
    return pl.DataFrame(trials, infer_schema_length=None), pl.DataFrame(blanks, infer_schema_length=None)


def show(trials: pl.DataFrame, blanks: pl.DataFrame) -> None:
    def percent(part: str, whole: str) -> pl.Expr:
        return (100 * pl.sum(part) / pl.sum(whole)).round(2).fill_nan(None)

    def found(interval: str) -> pl.Expr:
        of = pl.col("found").filter(pl.col("interval") == interval)
        return pl.format("{} of {}", of.sum(), of.len()).alias(interval)

    rates = trials.group_by("fault", maintain_order=True).agg(
        *map(found, ("1 min", "10-15 min", "60 min")),
        spoilt_invalid_pct=percent("caught", "spoilt"),
        sound_invalid_pct=percent("lost", "beside"),
        worst_error_min=pl.max("error_min"),
    )
    alarms = blanks.group_by("data", "interval", maintain_order=True).agg(
        runs=pl.len(),
        with_a_finding=(pl.col("findings").list.len() > 0).sum(),
        with_a_clock_shift=pl.col("findings").list.join(" ").str.contains("clock_shift").sum(),
        invalid_pct=percent("lost", "readings"),
    )
    style = {
        "tbl_formatting": "MARKDOWN",
        "tbl_hide_column_data_types": True,
        "tbl_hide_dataframe_shape": True,
    }
    with pl.Config(**style, tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, fmt_str_lengths=60):
        print(f"Planted faults\n\n{rates}\n\nUntouched months\n\n{alarms}\n\nFindings in them\n")
    print("\n".join(sorted({line for lines in blanks["findings"] for line in lines})))


if __name__ == "__main__":
    show(*measure(Path(sys.argv[1]) if sys.argv[1:] else None))
