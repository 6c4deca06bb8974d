"""Hours, daily tables and tables of monthly means at one station. Expected values are by hand."""

from datetime import datetime

import polars as pl
import pytest

import heliobase
from heliobase.flows.pipeline import run_direct
from heliobase.models.shadow_band import drummond
from heliobase.transforms.geometry import with_sun
from support.projects import SITE, source, write_project

GHI, DHI = (f'{name} = {{ column = "{name[0].upper()}", unit = "MJ/m2" }}' for name in ("ghi", "dhi"))
HOURS = source("hours", "1h", extra='label = "start"')
DAYS, OLD_DAYS = (source(name, "1d", GHI) for name in ("days", "old_days"))
MEANS = source("means", "1mo", f'{GHI}, {DHI}, wind_speed = "W"')
ENTRIES = """
[[corrections]]
variables = ["ghi"]
start = 2021-01-01
end = 2021-04-15
gain = 1.1

[[shadow_bands]]
width_mm = 76
radius_mm = 317

[[exclusions]]
start = 2021-02-10
end = 2021-02-10
variables = ["ghi"]
reason = "broken"
"""
STATIONS = {
    "hours_first": HOURS + DAYS,
    "days_first": DAYS + HOURS,
    "old_days_first": OLD_DAYS + HOURS + DAYS,
    "means_first": MEANS + HOURS + DAYS,
    "dated_entries": MEANS + ENTRIES,
    "measured_diffuse": source("hours", "1h", 'dhi = "D"', 'label = "start"') + MEANS,
}


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    """The hours are of March 2021, with a clearness of 0.5 and half of that diffuse; both vary a little."""
    starts = pl.datetime_range(datetime(2021, 3, 1, 3), datetime(2021, 4, 1, 2), "1h", eager=True)
    hours = with_sun(pl.DataFrame({"start_utc": starts, "duration_s": 3600.0}), -34.583, -59.05)
    ghi = pl.col("extraterrestrial_w_m2") * (0.5 + 0.01 * pl.int_range(pl.len()).sin())
    local = pl.col("start_utc").dt.offset_by("-3h").dt.strftime("%Y-%m-%d %H:%M")
    files = {
        "raw/hours/a.csv": hours.select(t=local, G=ghi, D=ghi / 2).write_csv(float_precision=1),
        "raw/days/a.csv": "t,G\n" + "".join(f"2021-03-{n:02},{10 + n / 100}\n" for n in range(1, 32)),
        "raw/old_days/a.csv": "t,G\n2020-03-01,15\n2020-03-02,16\n",
        "raw/means/a.csv": "t,G,D,W\n2021-01,24,8,3\n2021-02,21,7,4\n2021-03,17,5,5\n2021-04,12,4,6\n",
    }
    files |= {f"stations/{name}.toml": SITE + text for name, text in STATIONS.items()}
    root = write_project(tmp_path_factory.mktemp("together"), "", files)
    (root / "stations/luj.toml").unlink()
    assert [outcome.failure for outcome in run_direct(root, fit="none").outcomes if outcome.failure] == []
    return heliobase.query("from monthly where year(month) = 2021 order by month", project=root)


def march(monthly, station):
    (row,) = monthly.filter(pl.col("month").dt.month() == 3, station=station).to_dicts()
    return row


@pytest.mark.parametrize("station", ["hours_first", "old_days_first", "means_first"])
def test_hours_listed_before_a_daily_table_win_whatever_is_listed_before_both(monthly, station):
    assert march(monthly, station)["kt"] == pytest.approx(0.5, abs=0.005)


def test_a_daily_table_listed_before_the_hours_wins(monthly):
    assert march(monthly, "days_first")["ghi_mj_m2"] == pytest.approx(10.16)


def test_monthly_means_are_corrected_and_excluded_as_readings_are(monthly):
    months = monthly.filter(station="dated_entries")
    band = pl.select(drummond(pl.lit(months["declination_deg"]), -34.583, 76 / 317)).to_series()
    assert months["ghi_mj_m2"].to_list() == pytest.approx([24 * 1.1, None, 17 * 1.1, 12 * 1.05])
    assert months["dhi_mj_m2"].to_list() == pytest.approx(
        (band * pl.Series([8, 7, 5, 4])).to_list(), rel=0.002
    )
    assert months["wind_speed_m_s"].to_list() == [3, 4, 5, 6]


def test_beam_and_kd_are_of_the_ghi_and_the_dhi_that_their_month_shows(monthly):
    month = march(monthly, "measured_diffuse")
    diffuse = month["extraterrestrial_mj_m2"] / 4
    assert (month["ghi_mj_m2"], month["dhi_mj_m2"]) == pytest.approx((17, diffuse), rel=0.01)
    assert (month["beam_mj_m2"], month["kd"]) == pytest.approx((17 - diffuse, diffuse / 17), rel=0.01)
