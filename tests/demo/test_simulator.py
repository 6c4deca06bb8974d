from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from heliobase.config import Plane
from heliobase.demo import LUJAN, Site, average, simulate
from heliobase.transforms.geometry import with_sun

START, HOUR = date(2023, 1, 1), timedelta(hours=1)
PLANES = {
    "flat": Plane(tilt=0, azimuth=0),
    "north": Plane(tilt=45, azimuth=0),
    "east": Plane(tilt=45, azimuth=90),
    "south": Plane(tilt=45, azimuth=180),
}


@pytest.fixture(scope="module")
def hours():
    """The hours of a year at Luján with the sun above five degrees."""
    year = simulate(replace(LUJAN, planes=PLANES), START, 365, interval=HOUR)
    return with_sun(year, LUJAN.latitude, LUJAN.longitude).filter(pl.col("solar_altitude_deg") > 5)


def test_a_seed_fixes_the_readings_and_more_days_only_add_rows():
    short = simulate(LUJAN, START, 2, seed=3)
    assert_frame_equal(simulate(LUJAN, START, 5, seed=3).head(short.height), short)
    assert not simulate(LUJAN, START, 2, seed=4)["ghi"].equals(short["ghi"])


@given(
    latitude=st.floats(-89, 89),
    longitude=st.floats(-180, 180),
    altitude_m=st.floats(0, 4000),
    start=st.dates(date(1990, 1, 1), date(2040, 1, 1)),
    seed=st.integers(0, 1000),
)
def test_anywhere_the_components_close_and_keep_the_bsrn_physical_limits(
    latitude, longitude, altitude_m, start, seed
):
    day = with_sun(simulate(Site(latitude, longitude, altitude_m), start, 1, seed=seed), latitude, longitude)
    ghi, dni, dhi, mu, top = (
        day.select("ghi", "dni", "dhi", "cos_zenith", "extraterrestrial_normal_w_m2").to_numpy().T
    )
    assert day.height == 1440
    assert (ghi > -4).all() and (ghi < 1.5 * top * mu**1.2 + 100).all()
    assert (dhi > -4).all() and (dhi < 0.95 * top * mu**1.2 + 50).all()
    assert (dni > -4).all() and (dni < top).all()
    np.testing.assert_allclose(dni * mu + dhi, ghi, rtol=0.04, atol=3)


@pytest.mark.parametrize("name", ["erbs", "orgill_hollands", "boland", "louche"])
def test_no_separation_model_is_right_by_construction_nor_far_off(hours, name):
    """At real stations the hourly models miss the diffuse fraction by about 0.1."""
    day_of_year = hours["start_utc"].dt.ordinal_day().to_numpy()
    ghi, zenith = hours["ghi"].to_numpy(), 90 - hours["solar_altitude_deg"].to_numpy()
    error = (getattr(pvlib.irradiance, name)(ghi, zenith, day_of_year)["dhi"] - hours["dhi"].to_numpy()) / ghi
    assert 0.05 < np.sqrt(np.mean(error**2)) < 0.15


@pytest.mark.parametrize("name", PLANES)
def test_a_plane_gets_about_what_pvlib_perez_says(hours, name):
    sun_and_sky = (90 - hours["solar_altitude_deg"], *hours["solar_azimuth_deg", "dni", "ghi", "dhi"])
    perez = pvlib.irradiance.get_total_irradiance(
        PLANES[name].tilt,
        PLANES[name].azimuth,
        *(series.to_numpy() for series in sun_and_sky),
        dni_extra=hours["extraterrestrial_normal_w_m2"].to_numpy(),
        albedo=LUJAN.albedo,
        model="perez",
    )["poa_global"]
    simulated = hours[f"poa_{name}"].to_numpy()
    assert simulated.mean() == pytest.approx(np.nanmean(perez), rel=0.05)
    assert np.sqrt(np.nanmean((simulated - perez) ** 2)) < 0.1 * simulated.mean()


def test_a_slower_logger_stores_means_but_totals_of_sunshine():
    minutes = simulate(LUJAN, START, 2)
    days = average(minutes, timedelta(days=1), LUJAN.utc_offset)
    assert days["start_utc"].dt.hour().to_list() == [3, 3]
    assert days["ghi"][0] == pytest.approx(minutes["ghi"][:1440].mean())
    assert days["sunshine"][0] == pytest.approx((minutes["dni"][:1440] >= 120).sum() / 60, abs=0.05)


@pytest.mark.parametrize(("days", "seconds"), [(0, 60), (1, 0), (1, 7), (1, 0.5)])
def test_an_impossible_period_is_refused(days, seconds):
    with pytest.raises(ValueError, match="divides a day"):
        simulate(LUJAN, START, days, interval=timedelta(seconds=seconds))
