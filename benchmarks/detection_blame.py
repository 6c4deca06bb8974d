"""The trials of `detection.py` in which one sensor is a little off: who is blamed, and the monthly means."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from detection_sites import run_checks, station_of
from world_sites import world_sites

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.demo import faults, simulator
from heliobase.transforms.geometry import with_sun

NOT_SOUND = {
    "wuerzburg": "a shadow band",
    "hebei_pvod01": "plant-grade sensors",
    "temixco": "a selection of days",
    "sioux_falls_2003": "8 % from closing in winter",
}
NOT_THREE = ("lanai",)  # one component is computed
DHI_OFFSETS = {"desert_rock_1998": 5, "penn_state_1998": 7}
"""In W/m2: by how much DHI exceeds GHI with the sun below the horizon. The trials take it off."""
_MONTHS = 5


@dataclass(frozen=True)
class Fault:
    name: str
    kind: str
    sensor: str
    plant: Callable[[pl.DataFrame, datetime, datetime], pl.DataFrame]
    least_days: int = 20
    most_days: int = 999


def _steps(sensor: str, *gains: float) -> list[Fault]:
    plant = partial(faults.miscalibrate, variable=sensor)
    return [
        Fault(f"{sensor.upper()} step", "calibration_step", sensor, partial(plant, gain=g)) for g in gains
    ]


def _soiling(sensor: str, *percents_a_day: float) -> list[Fault]:
    plants = (partial(faults.drift, variable=sensor, percent_a_year=-365 * p) for p in percents_a_day)
    return [Fault(f"{sensor.upper()} soiling", "soiling", sensor, plant, 70, 70) for plant in plants]


def _dew(sensor: str, *gains: float) -> list[Fault]:
    plants = (partial(faults.wet, variable=sensor, gain=gain) for gain in gains)
    return [Fault(f"Dew on {sensor.upper()}", "dew_or_frost", sensor, plant) for plant in plants]


FAULTS = [
    *_dew("ghi", 0.6, 0.75, 1.3),
    *_dew("dni", 0.6),
    *(
        Fault("GHI off level", "tilt", "ghi", partial(faults.tilt, degrees=degrees, azimuth_deg=azimuth))
        for degrees, azimuth in ((2, 270), (3, 90), (3, 225), (5, 270))
    ),
    *_soiling("dni", 0.12, 0.2, 0.4),
    *_soiling("ghi", 0.2),
    *_steps("ghi", 0.85, 0.92, 1.08),
    *_steps("dni", 0.85, 0.92),
    *_steps("dhi", 0.75, 0.85, 0.92, 1.15),
    *(
        Fault("GHI offset", "offset", "ghi", partial(faults.miscalibrate, variable="ghi", offset=offset))
        for offset in (-8, -15, 10)
    ),
]


@dataclass(frozen=True)
class Year:
    station: Station
    readings: pl.DataFrame
    """With the sun's position."""

    def run(self, sensors: tuple[str, ...], minutes: int = 0) -> dict[str, pl.DataFrame]:
        rows = self.readings.select("start_utc", "duration_s", *sensors)
        if minutes:
            step = timedelta(seconds=rows["duration_s"][0])
            rows = rows.upsample("start_utc", every=step).with_columns(duration_s=step.total_seconds())
            is_dark = with_sun(rows, self.station.latitude, self.station.longitude)["sunlit_s"] == 0
            rows = rows.select(
                "start_utc", pl.when(is_dark).then(pl.col(sensors).fill_null(0)).otherwise(pl.col(sensors))
            )
            hour = (pl.col("start_utc") + self.station.utc_offset).dt.truncate(timedelta(minutes=minutes))
            is_whole = pl.col(sensors).is_not_null().mean().over(hour) > 0.9
            rows = rows.with_columns(pl.when(is_whole).then(pl.col(sensors)))
            rows = simulator.average(rows, timedelta(minutes=minutes), self.station.utc_offset)
        return run_checks(self.station, rows.with_columns(pl.col(sensors).round(2)))

    def without_outages(self, sensors: tuple[str, ...]) -> "Year":
        """A sensor that is out comes from the others by closure, and would be no sound sensor to judge by."""
        day = (pl.col("start_utc") + self.station.utc_offset).dt.date()
        has_all = pl.all_horizontal(pl.col(sensors).is_not_null())
        return Year(self.station, self.readings.filter(has_all.mean().over(day) > 0.9))

    @property
    def days(self) -> int:
        return self.readings["start_utc"].dt.date().n_unique()


def real_years(field_data: Path) -> Iterator[Year]:
    for site in world_sites(field_data / "world"):
        rows = site.readings.select(
            "start_utc", pl.col("^(ghi|dni|dhi)$").cast(pl.Float64), duration_s=60.0 * site.minutes
        )
        rows = rows.with_columns(pl.col("^dhi$") - DHI_OFFSETS.get(site.name, 0))
        rows = with_sun(rows.sort("start_utc"), site.latitude, site.longitude)
        for own in rows.with_columns(year=(pl.col("start_utc") + site.utc_offset).dt.year()).partition_by(
            "year"
        ):
            if (year := Year(station_of(site), own)).days >= 10 and site.name not in NOT_SOUND:
                yield year


def sound_trials(year: Year, minutes: int = 0) -> Iterator[dict[str, Any]]:
    """The year as it is, with each set of its sensors."""
    for sensors in (COMPONENTS, ("ghi", "dni"), ("ghi", "dhi"), ("ghi",)):
        if set(sensors) <= set(year.readings.columns):
            tables = year.run(sensors, minutes)
            found = tables["findings"].filter(pl.col("kind") != "horizon")
            logged = year.readings.drop_nulls(sensors).group_by(
                (pl.col("start_utc") + year.station.utc_offset).dt.truncate("1h").alias("start_local")
            ).agg(logged_s=pl.sum("sunlit_s"))  # fmt: skip
            hours = tables["hourly"].join(logged, "start_local").filter(pl.col("logged_s") > 3599)
            is_kept = pl.min_horizontal(f"{name}_coverage" for name in sensors) == 1
            yield {
                "sensors": "+".join(sensors),
                "years": year.days / 365,
                "hours": hours.height,
                "whole": hours.filter(is_kept).height,
                "scored": hours.filter(is_kept, ~pl.col("is_suspect")).height,
                "findings": [
                    f"{year.station.id} {'+'.join(sensors)} {at:%Y-%m-%d} {kind} {who} {amount} ({days} d)"
                    for at, kind, who, amount, days in found[
                        "start_utc", "kind", "variables", "amount", "days"
                    ].rows()
                ],
            }


def planted_trials(
    year: Year, sensors: tuple[str, ...], draw: random.Random, minutes: int = 0
) -> Iterator[dict[str, Any]]:
    """Each fault from a random day to the end of five random months, or of the year with few sensors."""
    year = year.without_outages(sensors)
    first, last = year.readings["start_utc"][0], year.readings["start_utc"][-1]
    if sensors == COMPONENTS and (spare := (last - first).days - 31 * _MONTHS) > 0:
        first += timedelta(days=draw.randrange(spare))
        year = Year(
            year.station,
            year.readings.filter(
                pl.col("start_utc").is_between(first, last := first + timedelta(days=31 * _MONTHS))
            ),
        )
    sound = year.run(sensors, minutes)["monthly"]
    for fault in (fault for fault in FAULTS if fault.sensor in sensors):
        length = (last - first).days
        if fault.kind == "offset" and sensors != COMPONENTS:  # that takes nights, which these records lack
            continue
        if length < fault.least_days * 1.3:
            continue
        start = first + timedelta(
            days=draw.randint(length // 4, max(min(2 * length // 3, length - fault.least_days), length // 4))
        )
        start = datetime.combine(start.date(), datetime.min.time()) - year.station.utc_offset
        end = min(last, start + timedelta(days=fault.most_days))
        spoilt = fault.plant(year.readings, start, end)
        changed = spoilt.filter(spoilt[fault.sensor] != year.readings[fault.sensor])
        if changed["start_utc"].dt.date().n_unique() < 5:  # too few sunny mornings for dew
            continue
        tables = Year(year.station, spoilt).run(sensors, minutes)
        found = tables["findings"].filter(pl.col("start_utc") < end, pl.col("end_utc") > start)
        months = sound.join(tables["monthly"], "month", suffix=":now")
        errors = {
            name: months.drop_nulls(f"{name}_mj_m2")
            .select(100 * (pl.col(f"{name}_mj_m2:now") / pl.col(f"{name}_mj_m2") - 1).abs())
            .to_series()
            for name in sensors
        }
        others = pl.concat(
            [pl.Series(dtype=pl.Float64), *(e for name, e in errors.items() if name != fault.sensor)]
        )
        yield {
            "sensors": "+".join(sensors),
            "fault": fault.name,
            "case": f"{year.station.id} {start:%Y-%m-%d} {getattr(fault.plant, 'keywords', '')}",
            "named": (fault.kind, fault.sensor) in found["kind", "variables"].rows(),
            "said": [
                f"{kind} {who} {amount}" for kind, who, amount in found["kind", "variables", "amount"].rows()
            ],
            "sound_months": others.len(),
            "sound_lost": others.null_count(),
            "sound_over_3": (others > 3).sum(),
            "sound_worst": others.max(),
            "faulty_months": errors[fault.sensor].len(),
            "faulty_null": errors[fault.sensor].null_count(),
            "faulty_over_6": (errors[fault.sensor] > 6).sum(),
            "faulty_unmarked": (
                (errors[fault.sensor] > 6) & ~months.drop_nulls(f"{fault.sensor}_mj_m2")["is_suspect:now"]
            ).sum(),
            "faulty_worst": errors[fault.sensor].max(),
        }


def blame_tables(field_data: Path) -> dict[str, pl.DataFrame]:
    """By title."""
    years, planted = list(real_years(field_data)), []
    for sensors in (COMPONENTS, ("ghi", "dni"), ("ghi",)):
        for year in years:
            has_them = {*sensors, "dni"} <= set(year.readings.columns) and year.station.id not in NOT_THREE
            if has_them and (sensors == COMPONENTS or year.days > 150):
                planted += planted_trials(year, sensors, random.Random(f"{year.station.id}{year.days}"))
    sound = pl.DataFrame(
        [trial for year in years for trial in sound_trials(year)],
        schema_overrides={"findings": pl.List(pl.String)},
    )
    trials = pl.DataFrame(planted, infer_schema_length=None, schema_overrides={"said": pl.List(pl.String)})
    return {
        "One sensor a little off": trials.group_by("sensors", "fault", maintain_order=True).agg(
            pl.len().alias("trials"),
            pl.sum("named", "sound_months", "sound_lost", "sound_over_3"),
            pl.max("sound_worst").round(1),
            pl.sum("faulty_months", "faulty_null", "faulty_over_6", "faulty_unmarked"),
            pl.max("faulty_worst").round(1),
        ),
        "Sound years": sound.group_by("sensors", maintain_order=True).agg(
            pl.sum("years").round(1),
            pl.col("findings").list.len().sum(),
            whole_pct=(100 * pl.sum("whole") / pl.sum("hours")).round(1),
            scored_pct=(100 * pl.sum("scored") / pl.sum("hours")).round(1),
        ),
        "Findings in them": sound.select(pl.col("findings").explode().drop_nulls()),
    }
