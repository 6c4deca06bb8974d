"""A site with no pyranometer, or with monthly means alone: from what it has to the best orientation."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from heliobase import query
from heliobase.config import CLIMATOLOGY_YEAR, Project
from heliobase.config.export import WeatherYear
from heliobase.flows.pipeline import run_direct
from heliobase.flows.steps.estimate.best import run_best
from heliobase.flows.steps.estimate.studies import aggregates_of, run_studies, separate_hours
from heliobase.flows.steps.export import export_weather_files
from heliobase.flows.steps.job import Job
from heliobase.transforms.geometry import with_sun
from support.projects import make_station, source, write_project
from support.skies import few_fits
from support.studies import LUJAN, SETTINGS, as_table, days_of, hours, months_of

ROOF = {"roof": {"tilt": 30, "azimuth": 0}, "level": {"tilt": 0, "azimuth": 0}}
GHI = [25.6, 22.1, 18.4, 13.6, 9.9, 8.0, 8.7, 11.8, 16.0, 19.9, 24.0, 26.0]
DAYS = days_of(hours(365))
VARIABLES = {"ghi_mj_m2": "ghi", "relative_sunshine": "sunshine", "tmax_c": "tmax", "tmin_c": "tmin"}
NO_RADIATION = dict.fromkeys(("ghi_mj_m2", "dhi_mj_m2", "beam_mj_m2", "kt", "kd"))


def typical_months(**columns):
    """The table `monthly` of twelve means with no year."""
    days = pl.date_range(date(CLIMATOLOGY_YEAR, 1, 1), date(CLIMATOLOGY_YEAR, 12, 31), eager=True)
    days = days.to_frame("date").with_columns(
        start_utc=days.cast(pl.Datetime) - LUJAN.utc_offset, duration_s=86400
    )
    months = (
        with_sun(days, LUJAN.latitude, LUJAN.longitude)
        .group_by(month=pl.col("date").dt.month_start(), maintain_order=True)
        .agg(
            pl.mean("declination_deg"),
            extraterrestrial_mj_m2=pl.mean("extraterrestrial_w_m2") * 0.0864,
            day_length_h=pl.mean("sunlit_s") / 3600,
        )
    )
    return as_table("monthly", months.with_columns(**columns)).with_columns(
        kt=pl.col("ghi_mj_m2") / pl.col("extraterrestrial_mj_m2"),
        sunshine_h=pl.col("relative_sunshine") * pl.col("day_length_h"),
        from_table=pl.lit(",".join(VARIABLES[name] for name in columns)),
    )


def run(root, station, others=(), **tables):
    job = Job(Project(root, SETTINGS, {each.id: each for each in (station, *others)}), station)
    job.tables.write("measure", "", tables)
    with few_fits("page", "angstrom_prescott"):
        separate_hours(job, aggregates := aggregates_of(job, job.station))
        return job.tables, run_studies(job, aggregates) + run_best(job)


def best_plane(tables):
    return tables.read("orientations").filter("is_best", period="year").row(0, named=True)


def test_twelve_means_give_profiles_planes_and_the_best_tilt(tmp_path):
    months = typical_months(ghi_mj_m2=pl.Series(GHI))
    tables, said = run(tmp_path, make_station(planes=ROOF), monthly=months)
    best, sums = best_plane(tables), tables.read("monthly_best")
    planes = tables.read("monthly_best_planes").partition_by("plane", as_dict=True)
    roof = tables.read("orientations").filter(period="year", tilt_deg=30, azimuth_deg=0)
    profiles = tables.read("profile_estimates").filter(model="Coll/Pa", quantity="ghi")
    daily = profiles.group_by("month", maintain_order=True).agg(pl.sum("estimated_w_m2") * 0.0036)

    assert daily["estimated_w_m2"].to_list() == pytest.approx(GHI, rel=0.02)
    assert sums["ghi_mj_m2"].to_list() == pytest.approx(GHI, rel=1e-3)
    assert planes["level",]["poa_mj_m2"].to_list() == pytest.approx(GHI, rel=2e-3)
    assert roof["total_kwh_m2"].item() == pytest.approx(
        planes["roof",]["poa_total_mj_m2"].sum() / 3.6, rel=3e-3
    )
    assert (best["route"], best["ghi_origin"], best["azimuth_deg"]) == ("from_estimates", "monthly_mean", 0)
    assert best["tilt_deg"] == pytest.approx(
        34.6 - 5, abs=5
    )  # a little under the latitude, as at measured sites
    assert tables.read("hourly_best").filter(ghi_origin="monthly_mean")["ghi_p90"].count() == 0
    assert "Estimated orientations from monthly means of GHI; see their column ghi_origin." in said


@pytest.mark.parametrize("origin", ["sunshine", "monthly_sunshine", "temperature", "monthly_temperature"])
def test_weather_alone_gives_the_whole_chain_and_says_so(tmp_path, origin):
    """By FAO-56, 60 % of sunshine is a clearness of 0.55, and a range of 12 degrees one of 0.16 sqrt(12)."""
    is_sunshine = origin.endswith("sunshine")
    weather = {"relative_sunshine": 0.6} if is_sunshine else {"tmax_c": 22.0, "tmin_c": 10.0}
    kt = 0.55 if is_sunshine else 0.16 * np.sqrt(12)
    if origin.startswith("monthly"):
        given = {"monthly": typical_months(**weather)}
    else:
        days = DAYS.with_columns(**NO_RADIATION | {"relative_sunshine": None, "tmax_c": None} | weather)
        days = as_table("daily", days).with_columns(
            sunshine_h=pl.col("relative_sunshine") * pl.col("day_length_h")
        )
        given = {"daily": days, "monthly": months_of(days)}
    tables, said = run(tmp_path, LUJAN, **given)
    diffuse = tables.read("monthly_estimates").filter(family="separation")

    assert diffuse.filter(model="page")["kd"].to_list() == pytest.approx([1 - 1.13 * kt] * 12, abs=1e-3)
    assert tables.read("profile_estimates")["month"].n_unique() == 12
    for rows in (diffuse, tables.read("profile_estimates"), tables.read("orientations")):
        assert set(rows["ghi_origin"]) == {origin}
    assert tables.read("model_stats").is_empty()
    assert said[-1].startswith("Estimated monthly diffuse, hourly profiles and orientations from ")
    assert not [text for text in said[:-1] if "profiles" in text or "orientations" in text]


def test_a_neighbours_coefficients_go_through_the_chain(tmp_path):
    neighbour = LUJAN.model_copy(update={"id": "neighbour"})
    theirs = run(tmp_path, neighbour, daily=DAYS, monthly=months_of(DAYS))[0].read("model_coefficients")
    site = make_station(models_from="neighbour")
    tables, _ = run(tmp_path, site, [neighbour], monthly=typical_months(relative_sunshine=0.6))

    def line(model, x):
        a, b = theirs.filter(model=model, scale="monthly").sort("name")["value"]
        return a + b * x

    kt = line("angstrom_prescott", 0.6)
    borrowed = tables.read("monthly_estimates").filter(model="page", fit="borrowed")
    profiles = tables.read("profile_estimates").filter(model="Coll/Pa+", fit="borrowed", quantity="dhi")
    assert kt != pytest.approx(0.55, abs=0.005)
    assert borrowed["kd"].to_list() == pytest.approx([line("page", kt)] * 12, abs=1e-3)
    assert profiles["estimated_w_m2"].sum() * 0.0036 == pytest.approx(borrowed["dhi_mj_m2"].sum(), rel=0.01)


def test_a_station_that_measures_all_year_gets_no_rows_from_estimates(tmp_path):
    hourly = hours(400)
    daily = days_of(hourly).with_columns(
        pl.when(pl.int_range(pl.len()) < 365).then(name).alias(name) for name in NO_RADIATION
    )
    tables, _ = run(tmp_path, LUJAN, hourly=hourly.head(365 * 24), daily=daily, monthly=months_of(daily))
    assert "sunshine" in tables.read("hourly_best")["ghi_origin"]
    for name in ("profile_estimates", "orientations"):
        assert set(tables.read(name)["ghi_origin"]) == {"measured"}


def test_the_manual_s_twelve_numbers_reach_months_profiles_and_planes(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "without-a-pyranometer.md").read_text(encoding="utf-8")
    (_, table), (_, station), *queries = re.findall(r"```(\w*)\n(.*?)```", page, re.DOTALL)[:5]
    write_project(tmp_path, station, {"raw/means.csv": table}, site="")
    assert run_direct(tmp_path).is_clean

    profiles, best, months = (query(sql, project=tmp_path) for _, sql in queries)
    typed = [float(line.split(",")[1]) for line in table.split()[1:]]
    assert months.sort("month")["ghi_mj_m2"].to_list() == pytest.approx(typed)
    assert months.null_count().row(0) == (0,) * 5 and profiles["month"].n_unique() == 12
    ((tilt, azimuth),) = best.filter(period="year").select("tilt_deg", "azimuth_deg").rows()
    assert 20 <= tilt <= 35 and min(azimuth, 360 - azimuth) <= 10  # a little under the latitude, facing north


def test_a_weather_file_says_that_its_irradiance_comes_from_monthly_sunshine(tmp_path):
    table = "t,S\n" + "".join(f"2019-{month:02},{6 + month % 3}\n" for month in range(1, 13))
    write_project(tmp_path, source(interval="1mo", columns='sunshine = "S"'), {"raw/log/a.csv": table})
    run_direct(tmp_path, fit="none")
    notices = export_weather_files(tmp_path, WeatherYear(2019)).notices
    assert any("irradiance is estimated from monthly sunshine" in notice for notice in notices)
