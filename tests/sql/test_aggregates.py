"""Readings in; hours, days and months out. Expected values are by hand."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.config import Settings
from heliobase.config.units import variables_in
from heliobase.flows.steps.measure.quality import tests_of as checks_of
from heliobase.flows.steps.measure.years import measure_year
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.overlaps import logged, origin
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.schemas import all_tables
from support.projects import make_station
from support.quality import Result

TOP = pl.col("extraterrestrial_w_m2")
UP = pl.col("sunlit_s") / pl.col("duration_s")
LOCAL = pl.col("start_utc") - timedelta(hours=3)
HOUR, MINUTE, DAY = LOCAL.dt.hour(), LOCAL.dt.minute(), LOCAL.dt.day()


def readings(minutes, days=1, late_minutes=0, latitude=-34.583, **values):
    """From local midnight on 1 January 2020. A null value is a missing reading."""
    first = datetime(2020, 1, 1, 3, late_minutes)
    starts = pl.datetime_range(first, first + timedelta(days), f"{minutes}m", closed="left", eager=True)
    frame = with_sun(pl.DataFrame({"start_utc": starts, "duration_s": minutes * 60.0}), latitude, -59.05)
    for name, value in values.items():
        frame = frame.with_columns(
            pl.lit(1.0).mul(value).alias(name), pl.lit(0, pl.UInt32).alias(origin(name))
        )
        frame = frame.with_columns(pl.col(name).alias(logged(name)))
    return frame


def tables(*frames, smn=(), latitude=-34.583, invalidate=()):
    """These skies are not physical, so every test only warns but those in `invalidate`."""
    sources = {
        f"s{number}": {
            "files": "*",
            "format": "delimited",
            "interval": timedelta(seconds=frame["duration_s"][0]),
            "columns": dict.fromkeys(variables_in(frame.columns), 1),
        }
        for number, frame in enumerate(frames)
    }
    schema = {**polars_schema(all_tables()["smn_daily"]), "priority": pl.Int32}
    intervals = {frame["duration_s"][0]: frame for frame in frames}
    station = make_station(sources=sources, latitude=latitude, planes={"east": {"tilt": 90, "azimuth": 90}})
    settings = Settings(qc={"warn": [name for name in checks_of(Settings()) if name not in invalidate]})
    files = pl.DataFrame({"source": "s0", "path": "s0"})
    made = dict(measure_year(station, settings, 2020, intervals, files, pl.DataFrame(list(smn), schema)))
    return made | {"monthly": Result(station, made).reviewed["monthly"]}


def noon(result):
    return result["hourly"].row(12, named=True)


def first_day(result):
    return result["daily"].row(0, named=True)


@settings(max_examples=12)
@given(st.sampled_from([1, 7, 10, 60]), st.integers(0, 59), st.floats(0.05, 0.8))
def test_a_steady_clearness_comes_back_at_every_scale(minutes, late_minutes, clearness):
    result = tables(readings(minutes, late_minutes=late_minutes, ghi=TOP * clearness))
    bright = result["hourly"].head(24).filter(TOP > 20)
    assert bright["kt"].to_list() == pytest.approx([clearness] * 14, rel=2e-3)
    assert first_day(result)["kt"] == pytest.approx(clearness, rel=1e-3)
    assert result["hourly"].head(24)["ghi_coverage"].to_list() == [1] * 24


@pytest.mark.parametrize(("missing", "expected"), [(12, 500), (13, None)])
def test_an_hour_needs_80_percent_of_its_sunlit_time(missing, expected):
    hour = noon(tables(readings(1, ghi=pl.when(missing <= MINUTE).then(500))))
    assert (hour["ghi_w_m2"], hour["ghi_coverage"]) == (expected, pytest.approx(1 - missing / 60))


def test_an_invalid_reading_counts_as_missing():
    frame = readings(10, ghi=pl.when(MINUTE == 0).then(5000).otherwise(400))
    hour = noon(tables(frame, invalidate=["bsrn_possible"]))
    assert (hour["ghi_w_m2"], hour["ghi_coverage"]) == (400, pytest.approx(5 / 6))


def test_darkness_is_zero_whether_the_logger_sleeps_or_logs_an_offset():
    awake = readings(10, ghi=pl.when(TOP > 0).then(TOP / 2).otherwise(-4))
    for frame in (awake, awake.filter(TOP > 0)):
        result = tables(frame)
        assert result["hourly"].row(1, named=True)["ghi_w_m2"] == 0
        assert (first_day(result)["kt"], first_day(result)["coverage"]) == (pytest.approx(0.5, rel=1e-3), 1)


def test_a_day_is_scaled_by_its_clearness_while_it_has_90_percent_of_its_energy():
    # Of this day's 44 MJ/m2 above the atmosphere, 08:00-09:00 brings 6 % and 12:00-13:00 brings 11 %.
    assert first_day(tables(readings(60, ghi=pl.when(HOUR != 8).then(TOP / 2))))["kt"] == pytest.approx(
        0.5, 1e-3
    )
    short = first_day(tables(readings(60, ghi=pl.when(HOUR != 12).then(TOP / 2))))
    assert (short["ghi_mj_m2"], short["coverage"]) == (None, pytest.approx(0.89, abs=0.005))


def test_dni_and_an_east_wall_miss_the_low_sun_more_than_ghi_does():
    """Before 08:00 and after 19:00 lies a quarter of this day's length, and under a tenth of its energy."""
    high_sun = pl.when(HOUR.is_between(8, 18)).then(TOP / 2)
    result = tables(readings(60, ghi=high_sun, dni=high_sun, poa_east=high_sun))
    day, wall = first_day(result), result["daily_planes"].row(0, named=True)
    assert (day["kt"], day["dni_mj_m2"], wall["poa_mj_m2"]) == (pytest.approx(0.5, 1e-3), None, None)
    assert max(wall["coverage"], day["dni_coverage"]) < 0.9 < day["coverage"]


@given(st.integers(6, 19), st.integers(13, 45))
@settings(max_examples=6)
def test_a_gap_that_costs_its_hour_costs_the_day_only_its_own_length(hour, minutes):
    result = tables(readings(1, ghi=pl.when((hour != HOUR) | (minutes <= MINUTE)).then(TOP / 2)))
    assert result["hourly"]["ghi_w_m2"][hour] is None
    assert first_day(result)["kt"] == pytest.approx(0.5, rel=1e-3)
    assert 1 - 0.12 * minutes / 60 < first_day(result)["coverage"] < 1


@pytest.mark.parametrize(("days", "kt"), [(20, pytest.approx(0.5, 1e-3)), (19, None)])
def test_a_month_needs_20_days(days, kt):
    (month,) = tables(readings(60, 31, ghi=pl.when(days >= DAY).then(TOP / 2)))["monthly"].to_dicts()
    assert (month["kt"], month["coverage"]) == (kt, days / 31)


@settings(max_examples=4)
@given(st.sampled_from([52, 60]), st.integers(20, 23), st.booleans())
def test_a_month_that_lacks_its_end_is_adjusted_for_the_season(latitude, days, has_rows):
    """Every day has the same clearness, so the whole month's mean is half its extraterrestrial."""
    whole = readings(60, 31, latitude=latitude, ghi=TOP / 2)
    part = whole.with_columns(pl.when(days >= DAY).then("ghi")) if has_rows else whole.filter(days >= DAY)
    (month,) = tables(part, latitude=latitude)["monthly"].to_dicts()
    assert part["ghi"].mean() < 0.95 * whole["ghi"].mean()
    assert month["ghi_mj_m2"] == pytest.approx(0.0864 * whole["ghi"].mean(), rel=1e-3)
    assert (month["kt"], month["adjusted"]) == (pytest.approx(0.5, 3e-3), "ghi")


@pytest.mark.parametrize("absent", ["ghi", "dni", "dhi"])
def test_two_components_give_the_third(absent):
    sky = {"dni": 800 * UP, "dhi": 100 * UP, "ghi": (800 * pl.col("cos_zenith") + 100) * UP}
    whole = noon(tables(readings(10, **sky)))
    hour = noon(tables(readings(10, **{name: value for name, value in sky.items() if name != absent})))
    assert (whole["by_closure"], hour["by_closure"], hour[f"{absent}_coverage"]) == (None, absent, 0)
    assert (whole["dni_w_m2"], whole["dhi_w_m2"]) == (800, 100)
    for column in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "beam_w_m2"):
        assert hour[column] == pytest.approx(whole[column], rel=1e-4)


def test_ghi_alone_gives_no_diffuse():
    hour = noon(tables(readings(10, ghi=600)))
    assert [hour[key] for key in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "kd")] == [600, None, None, None]


def test_loggers_of_different_intervals_meet_in_the_hour():
    ghi = readings(10, ghi=(700 * pl.col("cos_zenith") + 150) * UP)
    assert noon(tables(ghi, readings(1, dni=700 * UP)))["dhi_w_m2"] == pytest.approx(150, abs=0.01)


def test_polar_night_is_a_day_of_zero_with_no_clearness():
    day = first_day(tables(readings(60, latitude=80, ghi=-2), latitude=80))
    assert (day["ghi_mj_m2"], day["kt"], day["coverage"], day["day_length_h"]) == (0, None, 1, 0)


def test_weather_comes_from_the_station_then_from_each_smn_station_in_order():
    def smn(name, priority, **values):
        return {"smn_station": name, "date": date(2020, 1, 1), "priority": priority, **values}

    days = [smn("far", 1, sunshine_h=9, tmax_c=40, rain_mm=7), smn("near", 0, tmax_c=41, rain_mm=0)]
    day = first_day(tables(readings(10, temperature=HOUR, dni=500), smn=days))
    assert (day["tmin_c"], day["tmax_c"], day["tmax_source"]) == (0, 23, "station")
    assert (day["rain_mm"], day["rain_source"]) == (0, "smn:near")
    assert (day["sunshine_h"], day["sunshine_source"]) == (9, "smn:far")


@pytest.mark.parametrize(("minutes", "expected"), [(1, (pytest.approx(3), "dni")), (60, (None, None))])
def test_sunshine_comes_from_dni_of_120_on_short_intervals_only(minutes, expected):
    day = first_day(tables(readings(minutes, dni=pl.when(HOUR.is_between(10, 12)).then(120).otherwise(119))))
    assert (day["sunshine_h"], day["sunshine_source"]) == expected


def test_a_logged_daily_total_fills_a_day_that_the_minutes_lack():
    hours = readings(60, 2, ghi=pl.when(DAY == 1).then(TOP / 2))
    daily = tables(hours, readings(1440, 2, ghi=TOP / 4))["daily"]
    assert daily["kt"].to_list() == pytest.approx([0.5, 0.25], rel=1e-3)


@pytest.mark.parametrize(
    ("speeds", "directions", "expected"),
    [
        ((2, 2), (350, 30), 10),  # the plain mean would be 190
        ((3, 4), (90, 180), 143.1301),  # 180 - atan(3 / 4)
        ((0, 5), (0, 270), 270),
        (None, (270, 360), 315),
        ((0, 0), (0, 0), None),
        ((2, 2), (90, 270), None),
    ],
)
def test_the_winds_direction_is_that_of_its_mean_vector(speeds, directions, expected):
    def by_turns(pair):
        return pl.when(MINUTE < 30).then(pair[0]).otherwise(pair[1])

    cups = {"wind_speed": by_turns(speeds)} if speeds else {}
    result = tables(readings(10, 20, wind_direction=by_turns(directions), **cups))
    assert noon(result)["wind_direction_deg"] == pytest.approx(expected)
    means = [result[name]["wind_speed_m_s"][0] for name in ("hourly", "daily", "monthly")]
    assert means == pytest.approx([speeds and sum(speeds) / 2] * 3)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"humidity": 50}, (50, 9.27)),  # water's vapour pressure is 23.39 hPa at 20 C and 11.69 at 9.27
        ({"dew_point": 9.27}, (50, 9.27)),
        ({"humidity": 103}, (103, 20)),
        ({"dew_point": 21}, (100, 21)),
        ({"humidity": 0}, (0, None)),
        ({"humidity": 50, "dew_point": 5}, (50, 5)),
        ({}, (None, None)),
    ],
)
def test_dew_point_and_humidity_give_each_other(given, expected):
    hour = noon(tables(readings(10, temperature=20, **given)))
    assert (hour["humidity_pct"], hour["dew_point_c"]) == pytest.approx(expected, abs=0.04)
