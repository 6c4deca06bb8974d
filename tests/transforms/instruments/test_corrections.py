"""`[[corrections]]` and `[[shadow_bands]]`, from the station file to the tables."""

from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heliobase
from heliobase.config import ConfigError, load_project
from heliobase.demo import faults
from heliobase.flows.pipeline import run_direct
from heliobase.models.shadow_band import drummond
from heliobase.transforms.calibrate import sensitivity
from heliobase.transforms.geometry import with_sun
from support.projects import make_station, source, write_project
from support.quality import LUJAN, check, day, during, logger, sound

EPPLEY = {"width_mm": 76, "radius_mm": 317}
BAND = "[[shadow_bands]]\nwidth_mm = 76\nradius_mm = 317\n"
DIFFUSE = source(columns='dhi = "D"')


def test_corrections_apply_in_order_and_redo_only_their_years(tmp_path):
    files = {
        "raw/log/2020.csv": "t,G,E\n2020-06-01 12:10,100,50\n",
        "raw/log/2021.csv": "t,G,E\n2021-06-02 00:00,100,50\n2021-06-02 00:10,100,50\n",
        "raw/days/a.csv": "t,G\n2021-05-31,8.64\n2021-06-01,8.64\n",
    }
    station = "[planes.east]\ntilt = 45\nazimuth = 90\n" + source(columns='ghi = "G", poa_east = "E"')
    station += source("days", "1d", 'ghi = { column = "G", unit = "MJ/m2" }')
    assert run_direct(write_project(tmp_path, station, files), fit="none").is_clean
    station += '[[corrections]]\nvariables = ["ghi", "poa_east"]\nstart = 2021-06-01\ngain = 1.1\n'
    station += '[[corrections]]\nvariables = "ghi"\nstart = 2021-06-01\nend = 2021-06-01\noffset = 10\n'
    station += 'gain = 2\nsources = "log"\n'
    summary = run_direct(write_project(tmp_path, station), fit="none")
    assert summary.stations["luj"].years_computed == [2021]
    rows = heliobase.query("from readings order by variable, duration_s, start_utc", project=tmp_path)
    assert rows["logged_value"].to_list() == [100, 100, 100, 8.64, 8.64, 50, 50, 50]
    assert rows["value"].to_list() == pytest.approx([100, 200, 110, 100, 110, 50, 55, 55])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[[corrections]]\nvariables = "dhii"\nstart = 2020-01-01\ngain = 1.1', "did you mean 'dhi'"),
        ('[[corrections]]\nvariables = "dhi"\nstart = 2020-01-01', "a `gain` or an `offset`"),
        ('[[corrections]]\nvariables = "dhi"\nstart = 2020-01-01\ngain = 0', "corrections[1].gain"),
        (BAND + 'sources = "lug"', "did you mean 'log'"),
        (BAND + 'variables = "ghi"', "only a diffuse sensor"),
        (BAND + BAND + "start = 2020-01-01", "two bands at once"),
        (BAND.replace("317", "31.7"), "both in millimetres"),
        ("[[shadow_bands]]\nwidth_mm = 76", "`width_mm` and `radius_mm`"),
        ("[[shadow_bands]]\nview_angle_deg = 10.6", 'profile = "u"'),
    ],
)
def test_a_mistake_is_named(tmp_path, text, expected):
    with pytest.raises(ConfigError) as raised:
        load_project(write_project(tmp_path, DIFFUSE + text))
    assert expected in str(raised.value)


def under_a_band(rows, unshaded=False):
    sun = with_sun(rows, LUJAN.latitude, LUJAN.longitude)
    hidden = 1 - 1 / drummond(sun["declination_deg"], LUJAN.latitude, 76 / 317)
    return rows.with_columns(dhi=pl.when(unshaded).then("ghi").otherwise("dhi") - hidden * pl.col("dhi"))


def test_a_declared_band_gives_the_diffuse_back_from_its_start():
    rows, station = logger(sound(), 10), make_station(shadow_bands=[EPPLEY | {"start": datetime(2023, 3, 6)}])
    banded = pl.concat(
        [rows.filter(during(day(0), day(5))), under_a_band(rows.filter(during(day(5), day(20))))]
    )
    result, true = check(banded, station=station), check(rows)
    assert result.blame == []
    assert result.table("daily")["dhi_mj_m2"].to_list() == pytest.approx(
        true.table("daily")["dhi_mj_m2"].to_list(), rel=0.003
    )


@pytest.mark.parametrize("loggers", [["ghi dni dhi"], ["ghi dhi"], ["dhi", "ghi"]])
def test_a_band_that_was_not_moved_is_lost_shade(loggers):
    slipped = during(day(8), day(13))
    rows = under_a_band(sound(), slipped)
    result = check(
        *(logger(rows, 5 * (1 + n), names) for n, names in enumerate(loggers)),
        station=make_station(shadow_bands=[EPPLEY]),
    )
    assert set(result.blame) == {("shade_lost", "dhi")}
    assert result.lost("ghi") < 0.01
    assert result.lost("dhi", slipped & (pl.col("ghi").fill_null(pl.col("dhi")) > 700)) > 0.95


def test_the_night_is_taken_off_the_day_between_and_a_fault_is_left_for_the_tests():
    rows = logger(sound(), 10, "ghi")
    rows = rows.with_columns(ghi=pl.col("ghi") * (with_sun(rows, -34.583, -59.05)["sunlit_s"] > 0))
    planted = -2 - 0.4 * pl.int_range(pl.len()) / 144  # deeper by 0.4 W/m2 a day
    rows = rows.with_columns(true="ghi", ghi=pl.col("ghi") + planted - 60 * during(day(16, 19), day(20)))
    station = make_station(thermal_offsets=[{"variables": "ghi"}])
    result = check(rows.drop("true"), station=station)
    found = result.readings("ghi").with_columns(rows["true"])
    sound_days = found.filter(during(day(1), day(16)))
    assert sound_days["value"].to_list() == pytest.approx(sound_days["true"].to_list(), abs=0.03)
    assert sound_days["ghi_logged"].to_list() == rows.filter(during(day(1), day(16)))["ghi"].to_list()
    assert found.filter(during(day(18), day(20)))["value"].min() < -60
    assert result.findings["start_utc"].min() >= day(16)


def test_an_excluded_reading_drives_a_correction_no_more_than_a_missing_one():
    rows = logger(under_a_band(sound(), False), 10, "ghi dhi").filter(during(day(0), day(4)))
    start, end = datetime(2023, 3, 2, 12), datetime(2023, 3, 3, 8)
    is_out = (pl.col("start_utc") - timedelta(hours=3)).is_between(start, end, closed="left")
    station = make_station(
        shadow_bands=[EPPLEY | {"factors": [0.98, 1.05, 1.12, 1.17]}],
        thermal_offsets=[{"variables": "ghi"}],
        exclusions=[{"variables": "ghi", "start": start, "end": end}],
    )
    wrong, missing = (
        check(rows.with_columns(ghi=pl.when(is_out).then(ghi).otherwise("ghi")), station=station)
        for ghi in (25.0, None)
    )
    assert rows.filter(is_out).height == 120
    for column in ("ghi_w_m2", "dhi_w_m2"):
        assert wrong.table("hourly")[column].to_list() == missing.table("hourly")[column].to_list()


def test_a_correction_of_the_weather_service_s_values_is_refused(tmp_path):
    text = 'smn_stations = [87576]\n[[corrections]]\nvariables = "sunshine"\nstart = 2020-01-01\ngain = 1.1'
    with pytest.raises(ConfigError, match="no source of it gives 'sunshine'"):
        load_project(write_project(tmp_path, text))


def test_a_stuck_sensor_is_still_found_under_corrections_that_vary():
    rows = faults.stick(under_a_band(sound(), False), day(2, 10), day(2, 14), "dhi")
    station = make_station(shadow_bands=[EPPLEY], thermal_offsets=[{"variables": "dhi"}])
    assert check(logger(rows, 10, "ghi dhi"), station=station).blame == [("stuck", "dhi")]


def test_a_sensitivity_is_interpolated_if_asked_and_a_clipped_night_is_noticed(tmp_path):
    files = {f"raw/log/{year}.csv": f"t,G\n{year}-07-02 12:10,4\n" for year in (2019, 2021, 2023)}
    station = source(columns='ghi = { column = "G", unit = "mV", instrument = "a" }')
    station += '[[thermal_offsets]]\nvariables = "ghi"\nstart = 2023-01-01\n'
    for year, uv in ((2019, 10), (2021, 9), (2022, 7)):
        station += f'[[calibrations]]\ninstrument = "a"\nstart = {year}-01-01\nsensitivity = {uv}\n'
    summary = run_direct(write_project(tmp_path, station + "interpolate = true", files), fit="none")
    values = heliobase.query("from readings order by start_utc", project=tmp_path)["value"]
    assert (4000 / values).to_list() == pytest.approx([10, 8, 7])  # noon of 2 July is half the year
    assert [text[:4] for text in summary.stations["luj"].notices if "never below zero" in text] == ["2023"]


@given(st.lists(st.tuples(st.integers(0, 3000), st.booleans()), min_size=1, unique_by=lambda entry: entry[0]))
def test_a_year_keeps_every_calibration_that_bears_on_it(entries):
    calibrations = [
        {"instrument": "a", "start": datetime(2015, 1, 1) + timedelta(days), "sensitivity": 5 + days / 1000}
        | {"interpolate": interpolate and number > 0}
        for number, (days, interpolate) in enumerate(sorted(entries))
    ]
    station, year = make_station(calibrations=calibrations), (datetime(2019, 1, 1), datetime(2020, 1, 1))
    days = pl.select(start_utc=pl.datetime_range(*year, "1d", closed="left") - station.utc_offset)
    whole, cut = (
        days.with_columns(x=sensitivity(s, "a", interpolated=True)) for s in (station, station.during(*year))
    )
    assert whole.equals(cut)
