"""Quality control through whole runs: the demo, a pasted correction, and the real stations."""

from datetime import date, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

from heliobase import query
from heliobase.config import Settings, load_project
from heliobase.demo import faults, lujan, simulator
from heliobase.flows.pipeline import Plan, begin, end, measure
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.measure import quality
from heliobase.flows.steps.measure.review import review_station
from heliobase.flows.steps.outcome import Outcome, RunSummary
from support.projects import heliobase, make_station, write_project
from support.quality import as_source, check, day, logger, sound


def run(root):
    """A run without the models. Gives its notices."""
    plan, outcome = Plan(load_project(root), ("luj",)), Outcome("luj")
    with plan.warehouse.writing():
        summary = RunSummary(begin(plan), {"luj": measure(plan, outcome)})
        notices = review_station(Job(plan.project, plan.project.stations["luj"]))
        end(plan, summary)
    assert summary.is_clean, summary
    return outcome.notices + notices


def rows(project, sql):
    return query(sql, project=project).rows()


def test_the_demo_s_planted_faults_are_found_and_no_others(demo_project):
    found = rows(
        demo_project,
        "select kind, variables, start_utc, end_utc from findings where station = 'lujan_simulated' "
        "and source is distinct from 'planes' order by finding",
    )
    planted = [fault for fault in lujan.FAULTS if "store nothing" not in fault.what]
    assert [row[:2] for row in found] == [
        ("tracker_off", "dni, dhi"),
        ("stuck", "ghi"),
        ("shade_lost", "dhi"),
        ("spike", "ghi"),
        ("clock_shift", "ghi, dni, dhi"),
    ]
    for (*_, start, stop), fault in zip(found, planted, strict=True):
        assert max(abs(start - fault.start), abs(stop - fault.end)) < timedelta(days=1)
    assert rows(demo_project, "select kind from findings where station = 'graz'") == [("horizon",)]


def test_the_summary_counts_what_the_flags_list(demo_project):
    summary = "select test, sum(failed)::bigint, sum(passed)::bigint from qc_summary where station = 'graz'"
    flags = """select test, count(*) filter (test in failed_tests), count(*) filter (test in passed_tests)
        from (select *, unnest(failed_tests || passed_tests) as test from qc_flags where station = 'graz')"""
    order = " group by test order by test"
    assert rows(demo_project, summary + order) == rows(demo_project, flags + order)


def test_a_review_with_nothing_new_writes_nothing_and_says_the_same(tmp_path):
    stuck = faults.stick(logger(sound(), 10, "ghi"), day(5, 10), day(5, 15), "ghi")
    notices = run(write_project(tmp_path, *as_source("log", stuck)))
    project = load_project(tmp_path)
    job = Job(project, project.stations["luj"])
    assert review_station(job) == notices == ["Found stuck (ghi): 2023-03-06"]
    assert job.tables.written == []


@pytest.mark.parametrize("ahead", [20, -60])
def test_the_printed_correction_removes_the_shift_over_new_year(tmp_path, capfd, ahead):
    true = simulator.simulate(simulator.LUJAN, date(2022, 12, 20), 24, seed=3)
    shifted = faults.shift_clock(true, datetime(2022, 12, 25, 3), datetime(2023, 1, 7, 3), ahead)
    wrong, wrong_files = as_source("wrong", logger(shifted, 10, "ghi"))
    right, right_files = as_source("right", logger(true, 2, "dni"))
    write_project(tmp_path, wrong + right, wrong_files | right_files)
    assert "Found clock_shift (ghi): 2022-12-25 to 2023-01-06" in run(tmp_path)[-1]
    printed = heliobase(capfd, "status", "--project", tmp_path).out.split("\n\n")[1]
    assert [(printed,)] == rows(tmp_path, "select correction from findings")

    write_project(tmp_path, wrong + right + printed)
    run(tmp_path)
    assert rows(tmp_path, "from findings") == []
    mended = query("select start_utc, ghi_w_m2 from hourly where solar_altitude_deg > 10", project=tmp_path)
    both = mended.join(logger(true, 60, "ghi"), on="start_utc")
    assert both["ghi_w_m2"].null_count() == 0
    assert (both["ghi_w_m2"] - both["ghi"]).abs().max() < 0.01


def test_status_tells_the_last_data_gaps_losses_rejected_files_and_findings(tmp_path, capfd):
    readings = faults.cut_gap(logger(sound(), 10, "ghi"), day(2, 10), day(2, 15))
    block, files = as_source("log", faults.stick(readings, day(5, 10), day(5, 15), "ghi"))
    write_project(tmp_path, block, files | {"raw/log/[bold]notes.txt": "no readings here\n"})
    before = heliobase(capfd, "status", "--project", tmp_path)
    assert (before.status, "`heliobase run`" in before.err) == (2, True)

    heliobase(capfd, "run", "--direct", "--no-fit", "--project", tmp_path)
    (tmp_path / "stations" / "new.toml").write_bytes((tmp_path / "stations" / "luj.toml").read_bytes())
    said = heliobase(capfd, "status", "--project", tmp_path)
    text = " ".join(said.out.split())
    assert said.status == 0
    for expected in (
        "Last data: 2023-03-21 00:00 standard time",
        "ghi 2023-03-01 2023-03-20 1 0.2 2.0",  # 30 stuck readings of some 1490 by day
        "2023-03-03 10:00 to 2023-03-03 15:00 (5.0 h): ghi",
        "Rejected files: 1 raw/log/[bold]notes.txt",
        "Findings: 1 stuck: GHI, 2023-03-06 10:00 to 15:00",
        "new No readings yet",
    ):
        assert expected in text
    assert "luj" not in heliobase(capfd, "status", "--project", tmp_path, "--station", "new").out
    assert heliobase(capfd, "status", "--project", tmp_path, "--station", "lug").status == 2


def test_the_manual_lists_every_test_with_its_action():
    page = (Path(__file__).parents[2] / "docs" / "quality.md").read_text(encoding="utf-8")
    for test, variables, action in (
        quality.listed(quality.tests_of(Settings())).select("test", "variables", "action").rows()
    ):
        assert f"| `{test}` | {'all' if variables == '*' else variables} | {action} |" in page


def test_cachoeira_paulista_s_real_faults(field_data, tmp_path):
    """Their periods are those that the data set's notes give."""
    files = (field_data / "stations" / "sonda_cachoeira_paulista_2017").as_posix()
    station = f"""[sources.sonda]
        files = "{files}/*.csv.gz"
        format = "delimited"
        interval = "1min"
        label = "start"
        clock = "UTC"
        time = {{ year = 2, day_of_year = 3, minute_of_day = 4 }}
        missing = ["N/A", "N/S"]
        columns = {{ ghi = 5, dni = 6, dhi = 7 }}"""
    site = 'latitude = -22.6896\nlongitude = -45.0062\naltitude_m = 574\nutc_offset = "-03:00"\n'
    run(write_project(tmp_path, station, site=site))

    def lost(first, last, where):
        shares = ", ".join(f"avg((not {name}_is_valid)::int)" for name in ("ghi", "dni", "dhi"))
        period = f"start_utc::date between '2017-{first}' and '2017-{last}'"
        return rows(tmp_path, f"select {shares} from sunlit_intervals where {period} and {where}")[0]

    ghi, dni, dhi = lost("02-18", "02-23", "ghi_w_m2 > 400")
    assert ghi < 0.01 < 0.9 < min(dni, dhi)
    assert max(lost("08-01", "12-31", "true")) < 0.02
    nonsense = "start_local::date between '2017-02-24' and '2017-02-27'"
    assert rows(
        tmp_path, f"select max(greatest(ghi_w_m2, dni_w_m2, dhi_w_m2)) from hourly where {nonsense}"
    ) == [(0,)]
    shade = "select variables, month(start_utc), month(end_utc) from findings where kind = 'shade_lost'"
    assert rows(tmp_path, shade) == [("dhi", 3, 7)]
    assert rows(tmp_path, "from findings where kind = 'clock_shift'") == []


def test_buenos_aires_s_drift_and_impossible_days(field_data, tmp_path):
    """Its notes count 41 days above a clearness of 0.85, with FAO's extraterrestrial irradiation."""
    file = (field_data / "stations" / "argentina_daily" / "buenos_aires_1961-2013.csv").as_posix()
    station = f"""[sources.sheet]
        files = "{file}"
        format = "delimited"
        interval = "1d"
        time = "Date"
        columns = {{ ghi = {{ column = "Solrad", unit = "MJ/m2" }} }}"""
    run(
        write_project(
            tmp_path, station, site='latitude = -34.58\nlongitude = -58.48\nutc_offset = "-03:00"\n'
        )
    )
    assert rows(tmp_path, "select sum(days) from findings where kind = 'impossible_day'")[0][0] >= 41
    assert rows(tmp_path, "select max(kt) <= 0.85 from daily") == [(True,)]
    lowest = "select amount from findings where kind = 'drift' and '1964-12-01' between start_utc and end_utc"
    assert rows(tmp_path, lowest)[0][0] < -5  # the year of the lowest mean clearness
    assert rows(tmp_path, "select max(amount) from findings where kind = 'drift'")[0][0] < 10


def test_de_bilt_s_forty_years_are_sound(field_data, tmp_path):
    """Its sky has brightened, which is no drift."""
    file = (field_data / "long" / "debilt_daily_etmgeg_260.txt.gz").as_posix()
    station = f"""[sources.knmi]
        files = "{file}"
        format = "delimited"
        interval = "1d"
        time = "YYYYMMDD"
        columns.ghi = {{ column = "Q", unit = "J/cm2" }}
        columns.sunshine = {{ column = "SQ", scale = 0.1 }}"""
    run(write_project(tmp_path, station, site='latitude = 52.1\nlongitude = 5.18\nutc_offset = "+00:00"\n'))
    assert rows(tmp_path, "select count(ghi_mj_m2) >= 480 from monthly") == [(True,)]
    assert rows(tmp_path, "from blamed_periods") == []


def test_ushuaia_s_diffuse_sensor_is_blamed(field_data):
    """Its DHI is never over 0.68 of its GHI, by the notes that come with the data."""
    readings = pl.read_parquet(field_data / "world" / "faulty" / "ushuaia.parquet").select(
        pl.col("start_utc").dt.cast_time_unit("us"), pl.col("ghi", "dhi").cast(pl.Float64), duration_s=60.0
    )
    for _, year in readings.group_by(pl.col("start_utc").dt.year()):
        found = check(year, station=make_station(latitude=-54.8485, longitude=-68.3107)).findings
        assert found.select("kind", "variables", "gain").rows() == [
            ("calibration_step", "dhi", pytest.approx(0.68, abs=0.04))
        ]
