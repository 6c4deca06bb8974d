"""Expected values are pvlib's SPA, summed numerically where the interval is long."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from heliobase.transforms.geometry import with_sun

moments = st.datetimes(datetime(1950, 1, 1), datetime(2050, 1, 1)).map(lambda t: t.replace(microsecond=0))
latitudes, longitudes = st.floats(-90, 90), st.floats(-180, 180)


def sun(start, duration_s, latitude, longitude, count=1):
    starts = [start + timedelta(seconds=duration_s * i) for i in range(count)]
    return with_sun(pl.DataFrame({"start_utc": starts, "duration_s": float(duration_s)}), latitude, longitude)


@given(moments, latitudes, longitudes)
def test_the_position_is_that_of_spa(start, latitude, longitude):
    ours = sun(start, 1, latitude, longitude).row(0, named=True)
    middle = pd.DatetimeIndex([start + timedelta(seconds=0.5)], tz="UTC")
    spa = pvlib.solarposition.spa_python(middle, latitude, longitude).iloc[0]
    assert 90 - ours["solar_altitude_deg"] == pytest.approx(spa["zenith"], abs=0.005)
    azimuth_error = (ours["solar_azimuth_deg"] - spa["azimuth"] + 180) % 360 - 180
    assert abs(azimuth_error) * np.sin(np.radians(spa["zenith"])) < 0.005


@given(moments, st.sampled_from([600, 3600]), st.floats(-80, 80), longitudes)
def test_an_interval_is_integrated_over_its_sunlit_part(start, duration_s, latitude, longitude):
    count = 86400 // duration_s
    ours = sun(start, duration_s, latitude, longitude, count)
    times = pd.date_range(start + timedelta(seconds=15), periods=2880, freq="30s", tz="UTC")
    cos_zenith = np.cos(np.radians(pvlib.solarposition.spa_python(times, latitude, longitude)["zenith"]))
    normal = pvlib.irradiance.get_extra_radiation(times, solar_constant=1367, method="nrel")
    expected = (normal * cos_zenith.clip(lower=0)).to_numpy().reshape(count, -1).mean(axis=1)
    assert ours["extraterrestrial_w_m2"].to_numpy() == pytest.approx(expected, abs=0.15)


@given(moments, latitudes, longitudes)
def test_minutes_add_up_to_their_hour(start, latitude, longitude):
    hour, minutes = sun(start, 3600, latitude, longitude), sun(start, 60, latitude, longitude, 60)
    assert minutes["extraterrestrial_w_m2"].mean() == pytest.approx(
        hour["extraterrestrial_w_m2"][0], abs=0.15
    )


@pytest.mark.parametrize(
    ("latitude", "month", "hours"), [(78, 6, 24), (78, 12, 0), (-78, 6, 0), (-78, 12, 24), (-90, 12, 24)]
)
def test_polar_day_and_night(latitude, month, hours):
    assert sun(datetime(2020, month, 21), 86400, latitude, 15)["sunlit_s"][0] == pytest.approx(hours * 3600)
    assert sun(datetime(2020, month, 21), 3600, latitude, 15, 24)["sunlit_s"].sum() == hours * 3600


def test_the_day_of_fao_56_example_8():
    """3 September at 20 S: 32.2 MJ/m2 and 11.7 h, by formulas that are good to about 1.5 %."""
    day = sun(datetime(2021, 9, 3), 86400, -20, 0).row(0, named=True)
    assert day["extraterrestrial_w_m2"] * 0.0864 == pytest.approx(32.2, rel=0.015)
    assert day["sunlit_s"] / 3600 == pytest.approx(11.7, abs=0.1)


def test_no_rows_give_no_rows():
    empty = pl.DataFrame(schema={"start_utc": pl.Datetime("us"), "duration_s": pl.Float64})
    assert with_sun(empty, 0, 0).shape == (0, 10)


def test_a_few_moments_far_apart_have_the_sun_that_they_have_among_many():
    hours = pl.datetime_range(datetime(2018, 1, 1, 0, 7), datetime(2021, 1, 1), "1h", eager=True)
    many = pl.DataFrame({"start_utc": hours, "duration_s": 3600.0})
    assert_frame_equal(
        with_sun(many.gather_every(997), -34.6, -59.1),
        with_sun(many, -34.6, -59.1).gather_every(997),
        rel_tol=1e-12,
    )


@pytest.mark.parametrize(("first", "count"), [(0, 9), (100, 130), (200, 20), (240, 9), (300, 200), (0, 9300)])
def test_the_sun_is_the_same_whichever_side_of_a_new_year_is_asked_for(first, count):
    start = datetime(2021, 12, 23)
    whole = sun(start, 3600, -34.6, -59, count=20_000)
    part = sun(start + timedelta(hours=first), 3600, -34.6, -59, count=count)
    assert_frame_equal(part, whole.slice(first, count), check_exact=True)
