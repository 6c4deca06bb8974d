"""Expected values are worked by hand."""

from datetime import datetime, timedelta

import polars as pl
import pytest

from heliobase.transforms.best.gaps import interpolate, spread
from support.skies import sunlit_hours, without


def bridged(ghi, beam=None, hours=None):
    starts = [datetime(2021, 3, 1, 10) + timedelta(hours=h) for h in hours or range(len(ghi))]
    rows = pl.DataFrame({"start_utc": starts, "ghi_w_m2": ghi, "beam_w_m2": beam or [0] * len(ghi)})
    return interpolate(rows.with_columns(extraterrestrial_w_m2=1000.0, solar_altitude_deg=40.0))


def test_clearness_and_beam_go_in_a_straight_line():
    hours = bridged([200, None, None, 800], beam=[0, None, None, 600])
    assert hours["ghi_w_m2"].to_list() == pytest.approx([None, 400, 600, None])
    assert hours["kd"][1:3].to_list() == pytest.approx([200 / 400, 200 / 600])


@pytest.mark.parametrize(
    ("ghi", "filled"),
    [
        ([500, None, None, None, 500], 3),
        ([500, None, None, None, None, 500], 0),
        ([None, None, 500], 2),
        ([500, None, None, None], 0),
    ],
)
def test_only_short_gaps_are_bridged(ghi, filled):
    assert bridged(ghi)["ghi_w_m2"].count() == filled


def test_nothing_is_carried_across_the_night():
    hours = bridged([200, None, None, 800], hours=[0, 1, 14, 15])
    assert hours["ghi_w_m2"].to_list() == pytest.approx([None, 200, 800, None])


@pytest.mark.parametrize("first_lost_h", [0, 12])
def test_a_day_keeps_its_sum(first_lost_h):
    hours = without(sunlit_hours(1), pl.col("solar_time_h") > first_lost_h, "ghi", "dni", "dhi")
    total = 0.0036 * hours["ghi_w_m2"].sum() + 9
    day = hours.select("date").unique().with_columns(ghi_mj_m2=total, dhi_mj_m2=5.0, day_length_h=12.8)
    filled = spread(hours, day)["ghi_w_m2"]
    assert filled.is_null().equals(hours["ghi_w_m2"].is_not_null(), check_names=False)
    assert 0.0036 * filled.sum() == pytest.approx(9)


@pytest.mark.parametrize(("left_mj_m2", "kd"), [(1.8, 0.2), (-1, 0.08)])
def test_open_hours_get_the_diffuse_that_the_measured_ones_leave_and_never_none(left_mj_m2, kd):
    hours = without(sunlit_hours(1), pl.col("solar_time_h") > 12, "ghi", "dni", "dhi")
    hours = hours.with_columns(beam_w_m2=pl.col("beam_w_m2") / 2)  # the components do not close
    sums = {f"{n}_mj_m2": 0.0036 * hours[f"{n}_w_m2"].sum() + x for n, x in (("ghi", 9), ("dhi", left_mj_m2))}
    filled = spread(hours, hours.select("date").unique().with_columns(**sums, day_length_h=12.8))
    assert (filled["kd"] * filled["ghi_w_m2"]).sum() / filled["ghi_w_m2"].sum() == pytest.approx(kd)


def test_a_day_without_a_sum_stays_empty():
    hours = without(sunlit_hours(2), pl.lit(True), "ghi", "dni", "dhi")
    day = hours.select("date").head(1).with_columns(ghi_mj_m2=20.0, dhi_mj_m2=5.0, day_length_h=12.8)
    assert (spread(hours, day)["ghi_w_m2"].is_null() == (hours["date"] != day["date"][0])).all()
