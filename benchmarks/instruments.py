"""A shadow band and a spare pyranometer, planted in real tracker-shaded months, taken through a whole run.

    python benchmarks/instruments.py FIELD_DATA

The band's loss is that of an even sky, integrated point by point and not by Drummond's formula. The spare is
the station's GHI with a slower response, noise, an offset and a mast's shadow. Both are simulated.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import heliobase
from heliobase.config import load_project
from heliobase.flows import pipeline
from heliobase.flows.steps.calibrate import calibrate_sensor
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.measure.review import review_station
from heliobase.flows.steps.outcome import Outcome
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.instruments.pairs import Comparison

SITES = ("abashiri", "payerne", "carpentras", "golden", "brasilia_2015", "alice_springs", "de_aar")
WIDTH_MM, RADIUS_MM = 76, 317
TRUE_SENSITIVITY, STATED_SENSITIVITY = 8.1, 9


def hidden_share(latitude: float, declination_deg: float) -> float:
    phi, middles = np.radians(latitude), (np.arange(200) + 0.5) / 200
    low, high = np.arctan(np.tan(np.radians(declination_deg)) + np.array([-0.5, 0.5]) * WIDTH_MM / RADIUS_MM)
    across, along = (low + (high - low) * middles)[:, None], 2 * np.pi * middles
    cos_zenith = np.sin(phi) * np.sin(across) + np.cos(phi) * np.cos(across) * np.cos(along)
    return (cos_zenith.clip(0) * np.cos(across)).mean() * (high - low) * 2


def planted(site: dict[str, Any], folder: Path) -> pl.DataFrame:
    rows = pl.read_parquet(folder / f"{site['id']}.parquet").select(
        pl.col("start_utc").dt.replace_time_zone(None), "ghi", "dni", "dhi", duration_s=site["interval_s"]
    )
    rows, ghi = with_sun(rows, site["latitude"], site["longitude"]), pl.col("ghi")
    declinations = np.linspace(-23.5, 23.5, 48)
    hidden = np.interp(
        rows["declination_deg"], declinations, [hidden_share(site["latitude"], d) for d in declinations]
    )
    lag, noise = 10 / site["interval_s"], np.random.default_rng(0).normal(1, 0.005, rows.height)
    mast = pl.when(pl.col("solar_time_h").is_between(10, 10.3)).then(0.6).otherwise(1)
    spare = ((1 - lag) * ghi + lag * ghi.shift()) * noise * mast - 1
    return rows.select(
        "start_utc", "ghi", "dni", "dhi", band=pl.col("dhi") * (1 - hidden), spare=TRUE_SENSITIVITY * spare
    )


def measured(root: Path, site: dict[str, Any], columns: str, entries: str = "") -> pl.DataFrame:
    """The monthly means of a station with these columns."""
    hours, minutes = divmod(round(abs(site["utc_offset"]) * 60), 60)
    (root / "stations" / "site.toml").write_text(
        f"latitude = {site['latitude']}\nlongitude = {site['longitude']}\naltitude_m = {site['altitude_m']}\n"
        f'utc_offset = "{"-" if site["utc_offset"] < 0 else "+"}{hours:02}:{minutes:02}"\n'
        f'[sources.log]\nfiles = "log.csv"\nformat = "delimited"\ninterval = "{site["interval_s"]}s"\n'
        f'time = "start_utc"\nlabel = "start"\nclock = "UTC"\n'
        f'columns = {{ ghi = "ghi", {columns} }}\n{entries}',
        encoding="utf-8",
    )
    plan = pipeline.plan_run(root, fit="none")
    with plan.warehouse.writing():
        pipeline.begin(plan)
        pipeline.measure(plan, Outcome("site"))
        review_station(Job(plan.project, plan.project.stations["site"]))
    return heliobase.query("from monthly order by month", project=root)


def trial(site: dict[str, Any], folder: Path, root: Path) -> dict[str, Any]:
    (root / "stations").mkdir()
    planted(site, folder).write_csv(root / "log.csv", datetime_format="%Y-%m-%d %H:%M", float_precision=2)
    spare = 'ghi_spare = { column = "spare", unit = "uV", instrument = "spare" }'
    stated = (
        f'[[calibrations]]\ninstrument = "spare"\nstart = 2000-01-01\nsensitivity = {STATED_SENSITIVITY}\n'
    )
    true = measured(root, site, f'dni = "dni", dhi = "dhi", {spare}', stated)["dhi_mj_m2"]
    project = load_project(root)
    found = {"site": site["id"], "latitude": site["latitude"], "months": true.count()}
    for against in ("ghi", "components"):
        comparison = Comparison(project.stations["site"], "ghi_spare", against)
        result = calibrate_sensor(project, comparison, None, None)
        found[f"sensitivity by {against} %"] = 100 * (result.response / TRUE_SENSITIVITY - 1)
    band = f"[[shadow_bands]]\nwidth_mm = {WIDTH_MM}\nradius_mm = {RADIUS_MM}\n"
    for sensors, columns in (("3", 'dni = "dni", dhi = "{}"'), ("2", 'dhi = "{}"')):
        true = true if sensors == "3" else measured(root, site, columns.format("dhi"))["dhi_mj_m2"]
        measured(root, site, columns.format("band"))
        found[f"noticed, {sensors}"] = "shadow_band" in heliobase.query("from findings", project=root)["kind"]
        error = 100 * (measured(root, site, columns.format("band"), band)["dhi_mj_m2"] / true - 1)
        found[f"worst DHI %, {sensors}"] = error.abs().max()
        found[f"lost, {sensors}"] = true.count() - error.count()
    return found


def main(field_data: Path) -> None:
    rows = []
    for site in (
        pl.read_csv(field_data / "world" / "stations.csv").filter(pl.col("id").is_in(SITES)).to_dicts()
    ):
        with tempfile.TemporaryDirectory() as root:
            rows.append(trial(site, field_data / "world", Path(root)))
    print("The last number of a heading is how many components the station has.")
    with pl.Config(tbl_cols=-1, tbl_width_chars=200, float_precision=2, tbl_formatting="ASCII_MARKDOWN"):
        print(pl.DataFrame(rows).sort("latitude", descending=True))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
