"""The studies as a step of the run: what is stored, kept, skipped and said."""

import subprocess
import sys
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import heliobase
from heliobase.config import ConfigError, Project, load_project
from heliobase.config.project import Settings
from heliobase.flows.steps.estimate.studies import (
    aggregates_of,
    closing_ranking,
    rescore,
    run_studies,
    separate_hours,
)
from heliobase.flows.steps.job import Job
from heliobase.transforms.studies import catalogue, separate
from heliobase.transforms.studies.station import check_model_settings
from heliobase.warehouse.schemas import all_tables
from heliobase.warehouse.schemas import studies as schemas
from heliobase.warehouse.table import Table
from support.projects import make_station
from support.skies import few_fits
from support.studies import LUJAN, SETTINGS, as_table, days_of, hours, months_of

HOURS = hours(500)
DAYS = days_of(HOURS)
NO_RADIATION = dict.fromkeys(("ghi_mj_m2", "dhi_mj_m2", "beam_mj_m2", "kt", "kd"))


def separated(job):
    separate_hours(job, aggregates := aggregates_of(job, job.station))
    return aggregates


def run(root, fit, station=LUJAN, **tables):
    """Store these aggregates, if any, and run the studies. Gives the station's tables and the notices."""
    job = Job(Project(root, SETTINGS, {station.id: station}), station, fit)
    if tables:
        job.tables.write("measure", "", {**tables, "monthly": months_of(tables["daily"])})
    job.tables.written.clear()
    return job.tables, run_studies(job, separated(job))


def local(tables, model="angstrom_prescott"):
    return tables.read("daily_estimates").filter(model=model, fit="local")


def test_fits_are_made_kept_made_again_and_left_unused(tmp_path):
    only_ghi = DAYS.with_columns(kd=None, tmax_c=None)
    tables, said = run(tmp_path, "refit", daily=only_ghi.head(300))
    fitted, held_out = tables.read("model_coefficients"), local(tables)
    for fit in ("refit", "keep"):
        again, said_again = run(tmp_path, fit)
        assert (again.written, said_again) == ([], said)

    tables, _ = run(tmp_path, "keep", daily=only_ghi)
    assert_frame_equal(tables.read("model_coefficients"), fitted)
    assert_frame_equal(local(tables).head(300), held_out)
    assert closing_ranking(tables).filter(fit="local")["n"].unique().to_list() == [500]
    assert not run(tmp_path, "keep")[0].written

    tables, _ = run(tmp_path, "refit")
    assert set(tables.read("model_coefficients").filter(scale="daily")["n"]) == {500}
    fitted, stats = tables.read("model_coefficients"), tables.read("model_stats")
    tables, _ = run(tmp_path, "none")
    assert_frame_equal(tables.read("model_coefficients"), fitted)
    assert set(tables.read("model_stats")["fit"]) == {"published"}
    assert_frame_equal(run(tmp_path, "keep")[0].read("model_stats"), stats)

    tables, _ = run(tmp_path / "never_fitted", "keep", daily=only_ghi)
    assert set(tables.read("skipped_studies").filter(stage="fit")["lack"]) == {"refit"}


def test_weather_alone_gives_estimates_and_says_what_the_rest_lacks(tmp_path):
    tables, said = run(tmp_path, "refit", daily=DAYS.with_columns(**NO_RADIATION, relative_sunshine=None))
    estimates = tables.read("daily_estimates").filter(model="hargreaves_samani")
    by_fao_56 = 0.16 * (DAYS["tmax_c"] - DAYS["tmin_c"]).sqrt() * DAYS["extraterrestrial_mj_m2"]
    assert estimates["ghi_mj_m2"].to_list() == pytest.approx(by_fao_56.to_list())
    assert closing_ranking(tables).is_empty()
    whole, unscored, parts = said
    assert whole.startswith("Skipped hourly separation (needs hourly GHI); ")
    assert unscored.startswith(
        "Estimated but did not score daily and monthly GHI from sunshine or temperature"
    )
    assert "Skipped some models (need sunshine)" in parts


def test_every_score_has_its_row_in_the_catalogue(demo_project):
    orphans = (
        "select distinct family, scale, model from model_stats anti join models using (family, scale, model)"
    )
    assert heliobase.query(orphans, project=demo_project).rows() == []
    assert "daily" in catalogue().filter(model="perez_1990")["scale"]


def test_a_station_with_nothing_skips_every_study(tmp_path):
    tables, _ = run(tmp_path, "refit", make_station(planes={"roof": {"tilt": 30, "azimuth": 0}}))
    assert tables.read("skipped_studies").filter(stage="estimate").height == 8
    assert tables.read("model_stats").is_empty()


@pytest.mark.parametrize(
    ("latitude", "days", "ghi"),
    [(-34.6, 1, 1), (-34.6, 40, 0), (-34.6, 40, None), (78.0, 60, 1), (-89.9, 25, 1)],
)
def test_a_day_a_dead_sensor_and_the_poles_give_no_error_and_no_nan(tmp_path, latitude, days, ghi):
    station = make_station(latitude=latitude, planes={"roof": {"tilt": 30, "azimuth": 0}})
    scaled = pl.col("^(ghi|dni|dhi|beam)_w_m2$", "kt") * pl.lit(ghi, pl.Float64)
    hourly = hours(days, station).with_columns(scaled, kd=pl.col("kd") if ghi else None)
    daily = days_of(hourly).fill_nan(None).filter(ghi is not None)
    tables, _ = run(tmp_path, "refit" if days == 40 else "none", station, hourly=hourly, daily=daily)
    for table in (table for table in vars(schemas).values() if isinstance(table, Table) and table.stored):
        numbers = tables.read(table.name).select(pl.col(pl.Float64))
        assert all(column.is_finite().all() for column in numbers), table.name
    assert tables.read("hourly_fractions").is_empty() == (ghi is None)


@pytest.mark.parametrize("latitude", [-34.6, -80.0])
def test_new_days_rewrite_their_own_year_and_give_what_a_full_run_does(tmp_path, latitude):
    """Under the midnight sun the first hour of a year is the neighbour of the last of the year before."""
    station = make_station(latitude=latitude, planes={"wall": {"tilt": 90, "azimuth": 0}})
    hourly = hours(20, station, start=date(2018, 12, 20))
    run(tmp_path, "none", station, hourly=hourly.head(24 * 12), daily=days_of(hourly.head(24 * 12)))
    first = run(tmp_path, "none", station, hourly=hourly.head(24 * 15), daily=days_of(hourly.head(24 * 15)))[
        0
    ]
    later = run(tmp_path, "none", station, hourly=hourly, daily=days_of(hourly))[0]
    full = run(tmp_path / "full", "none", station, hourly=hourly, daily=days_of(hourly))[0]

    assert {part for step, part in first.written if step == "hourly_plane_estimates"} == {"2019"}
    assert {part for _, part in later.written} == {"2019", "scores"}
    for name in ("hourly_fractions", "hourly_plane_estimates", "model_stats"):
        assert_frame_equal(later.read(name), full.read(name), check_exact=True)


def test_hourly_estimates_are_those_of_the_model_called_from_python(demo_project):
    site = load_project(demo_project).stations["graz"]
    ghi = heliobase.query("from hourly where station = 'graz'", project=demo_project)
    stored = (
        "from hourly_estimates where station = 'graz' and model = 'brl' and fit = 'published' order by all"
    )
    stored = heliobase.query(stored, project=demo_project).select("start_utc", "kd", "^.*_w_m2$")
    called = separate(ghi, "brl", latitude=site.latitude, longitude=site.longitude).drop_nulls("kd")
    assert_frame_equal(stored, called.select(stored.columns))


def test_a_period_is_scored_as_if_it_were_all_there_is(tmp_path):
    station = make_station(planes={"wall": {"tilt": 90, "azimuth": 0}})

    def studied(root, first, days):
        hourly = HOURS.slice(24 * first, 24 * days)
        wall = hourly.select("start_utc", plane=pl.lit("wall"), poa_w_m2=pl.col("ghi_w_m2") * 0.6)
        daily = DAYS.slice(first, days).with_columns(tmax_c=None)
        return run(
            root, "none", station, hourly=hourly, daily=daily, hourly_planes=as_table("hourly_planes", wall)
        )[0]

    studied(tmp_path / "all", 40, 120)
    alone = studied(tmp_path / "autumn", 59, 92)
    found = rescore(Project(tmp_path / "all", SETTINGS, {}), station, date(2018, 3, 1), date(2018, 5, 31))
    assert set(found["model_stats"]["family"]) == {"separation", "profile", "global", "transposition"}
    for name, frame in found.items():
        key = all_tables()[name].key
        assert_frame_equal(as_table(name, frame).sort(key), alone.read(name).sort(key))
    assert closing_ranking(alone)["family", "scale", "quantity"].unique().rows() == [
        ("separation", "hourly", "beam")
    ]
    never = rescore(Project(tmp_path / "all", SETTINGS, {}), station, date(2030, 1, 1), None)
    assert never["model_stats"].is_empty()


def test_the_models_of_a_comparison_can_be_chosen(tmp_path):
    settings = Settings.model_validate(
        {"models": {"compared": ["hargreaves_samani", "angstrom_prescott:local"]}}
    )
    job = Job(Project(tmp_path, settings, {}), LUJAN)
    job.tables.write("measure", "", {"daily": DAYS.head(90)})
    with few_fits("hargreaves_samani", "angstrom_prescott"):
        run_studies(job, separated(job))
    stats = job.tables.read("model_stats").filter(subset="all").drop_nulls("mean_rank")
    chosen = stats.filter(quantity="ghi").sort("model", "fit")

    assert chosen["model", "fit"].rows() == [
        ("angstrom_prescott", "local"), ("hargreaves_samani", "local"), ("hargreaves_samani", "published"),
    ]  # fmt: skip
    assert chosen["rmse_rank"].sum() == 1 + 2 + 3
    assert stats.filter(family="separation")["model"].n_unique() == 3
    assert closing_ranking(job.tables)["rmse"].is_sorted()


@pytest.mark.parametrize(("name", "advice"), [("erb", "did you mean 'erbs'"), ("erbs:own", "'erbs:local'")])
def test_a_mistyped_model_to_compare_is_refused(name, advice):
    with pytest.raises(ConfigError, match=f"models.compared: .*{advice}"):
        check_model_settings(Settings.model_validate({"models": {"compared": [name]}}))


@pytest.mark.parametrize("name", ["erb", "page"])
def test_the_model_for_planes_must_be_an_hourly_one(name):
    with pytest.raises(ConfigError, match=f"heliobase.toml: models.separation_for_planes: '{name}'"):
        check_model_settings(Settings.model_validate({"models": {"separation_for_planes": name}}))


@pytest.mark.slow
def test_the_studies_import_no_heavy_library():
    code = (
        "import sys, heliobase.flows.steps.estimate.studies, heliobase.transforms.studies as s; "
        "s.catalogue(); "
        "print(*{'scipy', 'pvlib', 'pandas', 'lightgbm'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split() == []


def test_the_demo_exercises_every_study(demo_project):
    def rows(query):
        return set(heliobase.query(query, project=demo_project).rows())

    lujan = "station = 'lujan_simulated'"
    ranked = rows(f"select family, scale, route, fit from model_stats where {lujan} and mean_rank > 0")
    studies = [("separation", scale, None) for scale in ("hourly", "daily", "monthly")]
    studies += [("profile", "hourly", None), ("global", "daily", None), ("global", "monthly", None)]
    studies += [("transposition", s, r) for s in ("hourly", "daily") for r in ("from_ghi", "from_components")]
    assert ranked == {(*study, fit) for study in studies for fit in ("published", "local")}
    assert len(rows(f"select model from profile_deviations where {lujan}")) == 4
    assert len(rows(f"select plane from model_stats where {lujan} and plane is not null")) == 4
    facing = rows(
        "select station, round(cos(radians(azimuth_deg)), 1) from orientations "
        "where is_best and period = 'year'"
    )
    assert facing == {("lujan_simulated", 1), ("graz", -1)}


@pytest.mark.parametrize(
    "table",
    [table for table in vars(schemas).values() if isinstance(table, Table)],
    ids=lambda table: table.name,
)
def test_the_demos_rows_have_unique_keys(demo_project, table):
    query = f"select count(*) as n from {table.sql_name} group by {', '.join(table.key)}"
    assert heliobase.query(f"select max(n) from ({query})", project=demo_project).item() == 1


def test_the_stored_estimates_give_the_stored_scores(demo_project):
    project = load_project(demo_project)
    found = rescore(project, project.stations["graz"], None, None)["model_stats"]
    found = as_table("model_stats", found).with_columns(station=pl.lit("graz"))
    stored = heliobase.query("from model_stats where station = 'graz'", project=demo_project)
    key, is_ranked = all_tables()["model_stats"].key, pl.col("mean_rank").is_not_null()
    assert_frame_equal(found.filter(is_ranked).sort(key), stored.filter(is_ranked).sort(key))
