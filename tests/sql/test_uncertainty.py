"""The GUM's uncertainty of hours, days and months. Each expected value is worked out by hand."""

import math
from datetime import date, datetime, timedelta

import polars as pl
import pytest

import heliobase
from heliobase import sql
from heliobase.transforms.instruments.listing import instruments
from heliobase.warehouse.engine import Engine
from support.projects import make_station

JUNE = date(2020, 6, 1)
# Class A, squared: the certificate's 1.5 % / 2, then drift, non-linearity, spectrum and temperature, in %.
GAIN = math.sqrt(0.75**2 + (0.8**2 + 0.5**2 + 0.5**2 + 1) / 3) / 100
DIRECTION, OFFSET, CHANCE = (limit / math.sqrt(3) for limit in (10, 7, 2))


def uncertainty(hour, classes, *, days=30, gains=(1,), **keys):
    """Days of ten sunlit hours that are all like `hour`, with the sun at 60 degrees from the zenith."""
    columns = {v: {"column": v, "unit": "W/m2", "instrument": v} for v in ("ghi", "dni", "dhi", "ghi_b")}
    station = make_station(
        sources={"a": {"files": "*", "format": "delimited", "interval": "1h", "columns": columns}},
        instruments={name: {"iso_class": letter} for name, letter in classes.items()},
        **keys,
    )
    sun = {"sunlit_s": 3600, "extraterrestrial_w_m2": 1000, "extraterrestrial_normal_w_m2": 2000, "kt": 0.8}
    hours = pl.DataFrame(
        {"start_utc": (start := datetime(2020, 6, 1 + d, 7 + h)), "start_local": start}
        | sun
        | {key: x * gains[d % len(gains)] if key.endswith("w_m2") else x for key, x in hour.items()}
        for d in range(days)
        for h in range(10)
    )
    sums = {name.replace("w_m2", "mj_m2"): 0.0036 * pl.sum(name) for name in hour if name.endswith("w_m2")}
    daily = hours.group_by(date=pl.col("start_local").dt.date()).agg(day_length_h=10, kt=0.8, **sums)
    flags = {"source": "a", "month": JUNE, "duration_s": 3600, "is_valid": True, "is_sunlit": True}
    with Engine() as db:
        db.register_tables(
            instruments=instruments(station),
            flags=pl.DataFrame(flags | {"variable": name} for name in columns),
            hourly=hours,
            daily=daily,
            monthly=daily.select(pl.col(list(sums)).mean(), month=JUNE),
            **dict.fromkeys(("hourly_planes", "daily_planes"), pl.DataFrame()),
        )
        db.connection.execute(sql.load("views/uncertainty"))
        found = [db.run(f"from {of}_uncertainty order by all") for of in ("hourly", "daily", "monthly")]
    return [
        rows.unique("variable", keep="first").rows_by_key("variable", named=True, unique=True)
        for rows in found
    ]


def test_800_w_m2_of_a_class_a_pyranometer():
    """The squares of 7, 2, 6.4, 4, 10, 8 and 4 W/m2 over three, and that of 6, add up to 11.52 squared."""
    hour = uncertainty({"ghi_w_m2": 800}, {"ghi": "A"})[0]["ghi"]
    assert (hour["u95_w_m2"] / 2, hour["u95_pct"]) == pytest.approx((11.52, 2.88), abs=0.005)


def test_only_the_random_part_shrinks_with_time():
    _, day, month = (found["ghi"] for found in uncertainty({"ghi_w_m2": 800}, {"ghi": "A"}))
    systematic = 0.036 * math.hypot(800 * GAIN, DIRECTION, OFFSET)
    assert (day["systematic_mj_m2"], month["systematic_mj_m2"]) == pytest.approx((systematic, systematic))
    assert day["random_mj_m2"] == pytest.approx(0.036 * CHANCE / math.sqrt(10))
    assert month["random_mj_m2"] == pytest.approx(0.036 * CHANCE / math.sqrt(300))


def test_missing_days_count_as_a_sample():
    month = uncertainty({"ghi_w_m2": 800}, {"ghi": "A"}, days=20, gains=(1, 0.5))[2]["ghi"]
    deviation = 7.2 * math.sqrt(20 / 19)  # days of 28.8 and 14.4 MJ/m2
    assert month["random_mj_m2"] == pytest.approx(deviation * math.sqrt(1 / 20 - 1 / 30), rel=1e-4)


def test_dni_by_closure_has_both_pyranometers_errors_and_needs_both_classes():
    hour = {"ghi_w_m2": 500, "dhi_w_m2": 100, "dni_w_m2": 800, "by_closure": "dni"}
    hours, days, _ = uncertainty(hour, {"ghi": "A", "dhi": "A"})
    expected = math.hypot(500 * GAIN, 0.8 * DIRECTION, OFFSET, 100 * GAIN, OFFSET) / 0.5
    assert hours["dni"]["systematic_w_m2"] == pytest.approx(expected)
    assert days["dni"]["systematic_mj_m2"] == pytest.approx(0.036 * expected)
    assert [list(found) for found in uncertainty(hour, {"ghi": "A", "dni": "A"})] == [["ghi"]] * 3


def test_a_filled_hour_has_the_class_of_the_sensor_that_filled_it():
    filled = uncertainty({"ghi_w_m2": 800, "filled_from": "ghi_b"}, {"ghi": "A", "ghi_b": "C"})
    assert filled == uncertainty({"ghi_w_m2": 800}, {"ghi": "C"})


def test_drift_grows_from_the_last_calibration_whose_certificate_counts():
    start = datetime(2020, 6, 30) - timedelta(days=4 * 365.25)
    entry = {"instrument": "ghi", "start": start, "sensitivity": 5, "uncertainty_pct": 1}
    hour = uncertainty({"ghi_w_m2": 800}, {"ghi": "A"}, calibrations=[entry])[0]["ghi"]
    gain = math.sqrt(0.5**2 + (3.2**2 + 0.5**2 + 0.5**2 + 1) / 3) / 100
    assert hour["systematic_w_m2"] == pytest.approx(math.hypot(800 * gain, DIRECTION, OFFSET))


def test_a_band_adds_what_its_correction_misses():
    band = {"width_mm": 76, "radius_mm": 317}
    hour = uncertainty({"dhi_w_m2": 100}, {"dhi": "A"}, shadow_bands=[band])[0]["dhi"]
    assert hour["systematic_w_m2"] == pytest.approx(math.hypot(100 * GAIN, 8 / math.sqrt(3), OFFSET))


def test_each_value_of_a_run_has_one_unless_its_sensor_has_no_class(mixed_project):
    def query(text):
        return heliobase.query(text, project=mixed_project)

    days = query("from daily_uncertainty order by date").partition_by("variable", as_dict=True)
    for name, table in (("ghi", "daily"), ("dni", "daily"), ("poa_o'este", "daily_planes")):
        by_diffuse = f"select start_local::date from hourly where by_closure = '{name[:3]}'"
        rows = query(f"from {table} where date not in ({by_diffuse}) order by date")
        values = rows[f"{name[:3]}_mj_m2"].drop_nulls()
        assert days[name,]["mj_m2"].to_list() == pytest.approx(values.to_list())
        assert days[name,]["u95_pct"].min() > 200 * GAIN
    assert ("dhi",) not in days
    # December has hours of GHI by closure, and the diffuse sensor has no class.
    assert query("from monthly_uncertainty where variable = 'ghi'")["month"].to_list() == [date(2023, 1, 1)]
