"""Hours, daily tables and tables of monthly means at one station. Expected values are by hand."""

from datetime import datetime

import polars as pl
import pytest

import heliobase
from heliobase.flows.pipeline import run_direct
from heliobase.models.shadow_band import drummond
from heliobase.transforms.geometry import with_sun
from support.projects import SITE, source, write_project

GHI, DNI, DHI, PLANE = (
    f'{name} = {{ column = "{column}", unit = "MJ/m2" }}'
    for name, column in zip(("ghi", "dni", "dhi", "poa_north"), "GNDP", strict=True)
)
HOURS = source("hours", "1h", extra='label = "start"')
DAYS, OLD_DAYS = (source(name, "1d", GHI) for name in ("days", "old_days"))
MEANS = source("means", "1mo", f'{GHI}, {DHI}, wind_speed = "W"')
CLASSES = '[instruments.a]\niso_class = "A"\n[instruments.c]\niso_class = "C"\n'
GAPPY = source("gappy", "1h", 'ghi = { column = "G", unit = "W/m2", instrument = "a" }', 'label = "start"')
GHI_OF_C = GHI.replace(" }", ', instrument = "c" }')
DATES = range(1, 32)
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
    "days_first": DAYS + HOURS,
    "old_days_first": OLD_DAYS + HOURS + DAYS,
    "means_first": MEANS + HOURS + DAYS,
    "dated_entries": MEANS + ENTRIES,
    "measured_diffuse": source("hours", "1h", 'dhi = "D"', 'label = "start"') + MEANS,
    "daily_parts": "[planes.north]\ntilt = 35\nazimuth = 0\n"
    + source("days", "1d", f"{GHI}, {DNI}, {PLANE}"),
    "daily_diffuse": HOURS + source("days", "1d", DHI),
    "a_day_and_means": source("means", "1mo", f"{GHI}, {DNI}") + source("a_day", "1d", GHI),
    "dull_days": source("dull", "1d", f'{GHI}, sunshine = "S"') + source("march", "1mo", GHI),
    "table_with_a_hole": CLASSES + source("holed", "1d", GHI_OF_C) + GAPPY,
    "two_classes": CLASSES + GAPPY + source("days", "1d", GHI_OF_C),
}


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """The hours are of March 2021, with a clearness of 0.5 and half of that diffuse; both vary a little."""
    starts = pl.datetime_range(datetime(2021, 3, 1, 3), datetime(2021, 4, 1, 2), "1h", eager=True)
    hours = with_sun(pl.DataFrame({"start_utc": starts, "duration_s": 3600.0}), -34.583, -59.05)
    ghi = pl.col("extraterrestrial_w_m2") * (0.5 + 0.01 * pl.int_range(pl.len()).sin())
    local = pl.col("start_utc").dt.offset_by("-3h").dt.strftime("%Y-%m-%d %H:%M")
    logged = hours.select(t=local, G=ghi, D=ghi / 2)
    days = "".join(
        f"2021-03-{n:02},{10 + n / 100},{4 + n / 100},{5 + n / 100},{9 + n / 100}\n" for n in DATES
    )
    files = {
        "raw/hours/a.csv": logged.write_csv(float_precision=1),
        "raw/gappy/a.csv": logged.remove(pl.col("t").str.contains("03-10 1[234]")).write_csv(
            float_precision=1
        ),
        "raw/days/a.csv": "t,G,N,D,P\n" + days,
        "raw/holed/a.csv": "t,G,N,D,P\n" + days.replace("03-09,10.09", "03-09,"),
        "raw/dull/a.csv": "t,G,S\n"
        + "".join(f"2021-03-{n:02},{f'{5 + n / 10},0' if n <= 20 else f',{9 + n / 100}'}\n" for n in DATES),
        "raw/march/a.csv": "t,G\n2021-03,11\n",
        "raw/old_days/a.csv": "t,G\n2020-03-01,15\n2020-03-02,16\n",
        "raw/a_day/a.csv": "t,G\n2021-03-05,6\n",
        "raw/means/a.csv": "t,G,D,W,N\n2021-01,24,8,3,25\n2021-02,21,7,4,23\n"
        "2021-03,17,5,5,21\n2021-04,12,4,6,15\n",
    }
    files |= {f"stations/{name}.toml": SITE + text for name, text in STATIONS.items()}
    root = write_project(tmp_path_factory.mktemp("together"), "", files)
    (root / "stations/luj.toml").unlink()
    assert [outcome.failure for outcome in run_direct(root, fit="none").outcomes if outcome.failure] == []
    return lambda query: heliobase.query(query, project=root)


@pytest.fixture(scope="module")
def monthly(ask):
    return ask("from monthly where year(month) = 2021 order by month")


def march(monthly, station):
    (row,) = monthly.filter(pl.col("month").dt.month() == 3, station=station).to_dicts()
    return row


@pytest.mark.parametrize("station", ["old_days_first", "means_first"])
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


@pytest.mark.parametrize(
    ("table", "station", "column", "first"),
    [
        ("daily_best", "daily_parts", "ghi_mj_m2", 10),
        ("daily_best", "daily_parts", "dni_mj_m2", 4),
        ("daily_best_planes", "daily_parts", "poa_mj_m2", 9),
        ("daily_best", "daily_diffuse", "dhi_mj_m2", 5),
    ],
)
def test_the_best_estimate_keeps_each_sum_that_a_daily_table_measured(ask, table, station, column, first):
    found = ask(f"from {table} where station = '{station}' order by date")[column]
    assert found.to_list() == pytest.approx([first + n / 100 for n in DATES], rel=1e-4)


def test_a_month_s_measured_means_are_kept_beside_its_one_logged_day(ask):
    month = ask("from monthly_best where station = 'a_day_and_means' and month = '2021-03-01'")
    day = ask("from daily_best where station = 'a_day_and_means' and date = '2021-03-05'")
    assert month.select("ghi_mj_m2", "dni_mj_m2").row(0) == pytest.approx((17, 21), rel=1e-4)
    assert day["ghi_mj_m2"].item() == pytest.approx(6)


def test_hours_that_were_scaled_to_a_sum_add_up_and_lie_in_their_bands(ask):
    hours = ask("from hourly_best where station in ('daily_parts', 'daily_diffuse', 'a_day_and_means')")
    assert (hours["beam_w_m2"] + hours["dhi_w_m2"]).to_list() == pytest.approx(hours["ghi_w_m2"].to_list())
    for name in ("dni", "dhi"):
        value = hours[f"{name}_w_m2"]
        assert value.min() >= 0
        assert value.is_between(hours[f"{name}_p10"] - 1e-3, hours[f"{name}_p90"] + 1e-3).all()


def test_a_day_has_the_uncertainty_of_the_instrument_that_gave_it(ask):
    """ISO 9060 allows class C's offsets and drift several times those of class A."""
    days = ask("from daily_uncertainty where station = 'two_classes' and day(date) in (9, 10) order by date")
    by_hours, by_table = days["u95_pct"]
    assert by_hours < 6 and by_table > 12


def test_a_day_that_the_first_table_lacks_has_the_uncertainty_of_its_hours(ask):
    query = "from {} where station = '{}' and day(date) in (8, 9) order by date".format
    assert ask(query("daily", "table_with_a_hole"))["from_table"].to_list() == ["ghi", None]
    by_table, by_hours = ask(query("daily_uncertainty", "table_with_a_hole"))["u95_pct"]
    assert by_table > 12
    assert by_hours == pytest.approx(ask(query("daily_uncertainty", "two_classes"))["u95_pct"][1])


def test_a_table_s_mean_is_kept_where_the_days_are_enough_but_unlike_the_rest(ask):
    """Twenty overcast days hold 121 MJ/m2 and the rest were sunny, so the table's 11 a day leave 220."""
    query = "from {} where station = 'dull_days' and month({}) = 3 order by 2".format
    assert ask(query("monthly", "month")).select("ghi_mj_m2", "from_table").row(0) == (
        pytest.approx(11),
        "ghi",
    )
    assert ask(query("daily_best", "date"))["ghi_mj_m2"][20:].sum() == pytest.approx(220, rel=1e-4)
