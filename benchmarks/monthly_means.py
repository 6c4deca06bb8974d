"""The best plane from twelve monthly means of GHI, against that from the measured hours behind them.

    python benchmarks/monthly_means.py --data FOLDER

FOLDER/world has `stations.csv`, and for each station a Parquet file of `start_utc`, `ghi`, `dni` and `dhi`.
"""

import argparse
import os
from pathlib import Path

import polars as pl

from heliobase.config import CLIMATOLOGY_YEAR, Settings, Station
from heliobase.flows.steps.estimate.studies import mean_days
from heliobase.transforms.best.choice import choose
from heliobase.transforms.best.estimate import best_hours
from heliobase.transforms.best.without_ghi import from_estimated_ghi
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.studies.station import Aggregates
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.schemas import all_tables

_GHI, _TOP, _ALTITUDE = pl.col("ghi_w_m2"), pl.col("extraterrestrial_w_m2"), pl.col("solar_altitude_deg")
_DAY = pl.col("start_local").dt.date()


def table(name: str, rows: pl.DataFrame | None = None) -> pl.DataFrame:
    schema = polars_schema(all_tables()[name])
    return schema.to_frame() if rows is None else conform(rows, schema)


def whole_days(readings: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Rows of `hourly`. A missing hour with the sun under 8 degrees counts as diffuse, of clearness 0.4."""
    hour = pl.col("start_utc").dt.replace_time_zone(None).dt.truncate("1h").cast(pl.Datetime("us"))
    readings = readings.with_columns(**{name: None for name in ("dni", "dhi") if name not in readings})
    means = readings.group_by(hour).agg(pl.col("ghi", "dni", "dhi").cast(pl.Float64).mean())
    hours = means.sort("start_utc").upsample("start_utc", every="1h").with_columns(duration_s=3600.0)
    is_low, cos_zenith = _ALTITUDE < 8, _TOP / pl.col("extraterrestrial_normal_w_m2")
    beam = pl.coalesce(pl.col("dni") * cos_zenith, pl.col("ghi") - pl.col("dhi"), pl.when(is_low).then(0.0))
    hours = (
        with_sun(hours, station.latitude, station.longitude)
        .with_columns(ghi_w_m2=pl.coalesce(pl.col("ghi").clip(0), pl.when(is_low).then(0.4 * _TOP)))
        .with_columns(beam_w_m2=beam.clip(0, _GHI), start_local=pl.col("start_utc") + station.utc_offset)
        .with_columns(
            dhi_w_m2=_GHI - pl.col("beam_w_m2"),
            dni_w_m2=pl.col("beam_w_m2") / _ALTITUDE.clip(3).radians().sin(),
            kt=_GHI / _TOP,
        )
    )
    return table("hourly", hours.filter(pl.count("dhi_w_m2").over(_DAY) == 24))


def twelve_means(hourly: pl.DataFrame) -> pl.DataFrame:
    months = hourly.group_by(month=pl.date(CLIMATOLOGY_YEAR, _DAY.dt.month(), 1)).agg(
        ghi_mj_m2=_GHI.mean() * 0.0864, kt=_GHI.sum() / _TOP.sum(), day_length_h=pl.mean("sunlit_s") / 150
    )
    return table("monthly", months.sort("month").with_columns(from_table=pl.lit("ghi")))


def compare(station: Station, hourly: pl.DataFrame) -> dict[str, float] | None:
    hours = Aggregates(station, Settings(), lambda n: hourly if n == "hourly" else table(n), mean_days)
    true, _ = hours.orientations("from_components")
    if true.is_empty() or (true := true.filter(period="year")).is_empty():
        return None
    given = {"monthly": twelve_means(hourly)}
    means = Aggregates(station, Settings(), lambda name: table(name, given.get(name)), mean_days)

    def stored(name: str) -> pl.LazyFrame:
        return table(name).lazy()

    best = best_hours(means, stored, choose(station, [], None, lambda _: False))
    assert best is not None
    grid = from_estimated_ghi(means, stored, best, table("monthly_best"), {})[0]["orientations"]
    found = grid.filter("is_best", period="year").row(0, named=True)
    there = true.filter(tilt_deg=found["tilt_deg"], azimuth_deg=found["azimuth_deg"]).row(0, named=True)
    return {
        "true tilt": true.filter("is_best")["tilt_deg"].item(),
        "tilt from means": found["tilt_deg"],
        "energy lost, %": 100 - 100 * there["share_of_best"],
        "error of its total, %": 100 * (found["total_kwh_m2"] / there["total_kwh_m2"] - 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    data = os.environ.get("HELIOBASE_FIELD_DATA")
    parser.add_argument("--data", type=Path, default=data, required=not data)
    folder, rows = parser.parse_args().data / "world", []
    for site in pl.read_csv(folder / "stations.csv").filter(pl.col("days") > 330).iter_rows(named=True):
        place = {key: site[key] for key in ("id", "name", "latitude", "longitude")}
        station = Station.model_validate(place | {"utc_offset": f"{int(site['utc_offset']):+03}:00"})
        if found := compare(station, whole_days(pl.read_parquet(folder / f"{station.id}.parquet"), station)):
            rows.append({"station": station.id} | found)
    with pl.Config(
        tbl_formatting="MARKDOWN", tbl_rows=-1, tbl_hide_column_data_types=True, float_precision=1
    ):
        print(pl.DataFrame(rows))


if __name__ == "__main__":
    main()
