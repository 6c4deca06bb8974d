"""The stations that `boosted_trees_world` learns from, as they come out of an ordinary project's run."""

import functools
import subprocess
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path

import polars as pl
from accuracy_sites import Site, add_station, load_sites

import heliobase
from heliobase.config.constants import COMPONENTS
from heliobase.config.distance import distance_km
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.learned import world
from heliobase.transforms.learned.features import READ
from heliobase.transforms.quality.findings.blamed import is_blamed

_CLIMATES = {
    "Af": "lanyu", "Am": "bumbuna", "Aw": "brasilia lanai temixco", "BWh": "alice_springs desert_rock",
    "BSh": "malanville", "BSk": "de_aar fort_peck golden table_mountain", "Csa": "carpentras",
    "Cfa": "buenos_aires goodwin_creek", "Cfb": "payerne wuerzburg", "Dwa": "hebei",
    "Dfa": "bondville sioux_falls", "Dfb": "abashiri penn_state",
}  # fmt: skip
"""Only `starke_2021` reads them, to be compared with."""

# These clocks were checked against the sun, and the test mistakes three cloudy weeks at Payerne for a shift.
_SETTINGS = '[qc]\nwarn = ["clock_shift"]\n'


@dataclass(frozen=True, eq=False)
class Record:
    """A site's readings of one length, after quality control."""

    site: Site
    minutes: int
    station: str
    place: str
    """Shared by the sites that are left out together."""
    root: Path

    def table(self, name: str, columns: str = "*", where: str = "true") -> pl.DataFrame:
        sql = f"select {columns} from {name} where station = ? and {where} order by start_utc"
        return heliobase.query(sql, [self.station], project=self.root).rechunk()

    def readings(self) -> pl.DataFrame:
        """Those whose GHI is sound by itself, with DNI and DHI where they are valid and not in doubt."""
        parts = (f"case when {name}_is_valid then {name}_w_m2 end as {name}" for name in ("dni", "dhi"))
        columns = ", ".join(["start_utc, duration_s, extraterrestrial_normal_w_m2", *READ, *parts])
        rows = self.table("sunlit_intervals", columns, "ghi_is_valid_alone and extraterrestrial_w_m2 > 0")
        middle = pl.col("start_utc") + timedelta(seconds=30 * self.minutes) + self.site.utc_offset
        is_doubted = self.is_doubted(middle.dt.truncate("1h") - self.site.utc_offset)
        return rows.with_columns(pl.when(~is_doubted).then(name).alias(name) for name in ("dni", "dhi"))

    def is_doubted(self, hour_utc: pl.Expr) -> pl.Expr:
        """Whether an hour is suspect or a sensor is blamed in it, so that a run would not fit to it."""
        suspect, blamed = self._doubts
        date = (hour_utc + self.site.utc_offset).dt.date()
        return hour_utc.is_in(suspect.implode()) | is_blamed(blamed, COMPONENTS, date)

    @functools.cached_property
    def _doubts(self) -> tuple[pl.Series, pl.DataFrame]:
        blamed = heliobase.query("from blamed_periods where station = ?", [self.station], project=self.root)
        return self.table("hourly", "start_utc", "is_suspect").to_series(), blamed

    @functools.cached_property
    def air(self) -> pl.DataFrame:
        return self.table("hourly", "start_utc, temperature_c", "temperature_c is not null")


def prepare(data: Path, root: Path, also_minutes: tuple[int, ...] = ()) -> list[Record]:
    """Run every site as it was logged, and as means of `also_minutes`. A second run redoes what changed."""
    sites = [*(site.horizontal() for site in load_sites(data)), *world_sites(data / "world")]
    records = []
    for site in sites:
        place = next(other.name for other in sites if _are_together(site, other))
        for minutes in sorted({site.minutes, *(m for m in also_minutes if m % site.minutes == 0)}):
            station = add_station(root, site, f"{minutes}min", _logged_at(site, minutes), minutes)
            records.append(Record(site, minutes, station, place, root))
    (root / "heliobase.toml").write_text(_SETTINGS, encoding="utf-8")
    stations = [word for record in records for word in ("--station", record.station)]
    command = [sys.executable, "-m", "heliobase", "run", "--direct", "--no-fit", "--project", root, *stations]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return records


def world_sites(folder: Path) -> list[Site]:
    """A Parquet file of `start_utc`, `ghi`, `dni`, `dhi` and `temperature` for each row of stations.csv."""
    sites = []
    for row in pl.read_csv(folder / "stations.csv").sort("id").iter_rows(named=True):
        readings = pl.read_parquet(folder / f"{row['id']}.parquet").cast({"start_utc": pl.Datetime("us")})
        readings = readings.select(column.name for column in readings if column.count())
        climate = next(key for key, ids in _CLIMATES.items() if row["id"].startswith(tuple(ids.split())))
        offset = str(timezone(timedelta(hours=row["utc_offset"])))[3:] or "+00:00"
        keys = {"altitude_m": row["altitude_m"], "utc_offset": offset, "climate": climate}
        place, minutes = (row["latitude"], row["longitude"]), row["interval_s"] // 60
        sites.append(Site(row["id"], row["name"], *place, keys, minutes, readings))
    return sites


def averaged(
    site: Site, readings: pl.DataFrame, names: list[str], minutes: int, shift: timedelta = timedelta()
) -> pl.DataFrame:
    """Means over periods of the station's clock, `shift` later. Rows come and go with the sun's geometry.

    A mean needs four fifths of the period's sunlight; some records leave out the night.
    """
    length, reading = timedelta(minutes=minutes), timedelta(seconds=readings["duration_s"][0])
    first = readings["start_utc"][0] + site.utc_offset
    lead = site.utc_offset - shift - (first - datetime(2000, 1, 1)) % reading
    top = pl.col("extraterrestrial_w_m2")
    sums = readings.group_by(
        (pl.col("start_utc") + lead).dt.truncate(length) - lead, maintain_order=True
    ).agg(
        pl.col(names).mean(),
        *(pl.count(name).alias(f"{name}_count") for name in names),
        *((top * pl.col(name).is_not_null()).sum().alias(f"{name}_top") for name in names),
    )

    def mean(name: str) -> pl.Expr:
        seen = pl.col(f"{name}_top") * (reading / length) / top
        of_day = pl.when(seen >= 0.8).then(pl.col(name) * pl.col(f"{name}_count") * (reading / length) / seen)
        return (
            pl.col(name)
            if name == "temperature"
            else pl.when(top > 0).then(of_day).otherwise(name).alias(name)
        )

    sums = with_sun(sums.with_columns(duration_s=60.0 * minutes), site.latitude, site.longitude)
    return sums.with_columns(map(mean, names)).drop(pl.selectors.ends_with("_count", "_top"))


def _logged_at(site: Site, minutes: int) -> pl.DataFrame:
    if minutes == site.minutes:
        return site.readings
    readings = with_sun(
        site.readings.with_columns(duration_s=60.0 * site.minutes), site.latitude, site.longitude
    )
    return averaged(site, readings, site.readings.columns[1:], minutes).select(site.readings.columns)


def _are_together(site: Site, other: Site) -> bool:
    return (
        distance_km((site.latitude, site.longitude), (other.latitude, other.longitude)) <= world.SAME_PLACE_KM
    )
