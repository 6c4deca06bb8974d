"""Diffuse fractions, profiles, and global from weather. Every expected value was worked out by hand."""

from datetime import date

import polars as pl
import pytest

from heliobase.models import get_model


def result(name, coefficients=None, **inputs):
    return get_model(name).apply(pl.DataFrame(inputs), coefficients)[get_model(name).gives.column].to_list()


@pytest.mark.parametrize(
    ("name", "kt", "sunset", "expected"),
    [
        ("ruth_chant", [0.05, 0.5, 0.8], 90, [0.98, 0.609, 0.2760]),
        (
            "collares_pereira_rabl_daily",
            [0.1, 0.5, 0.75, 0.78, 0.85],
            90,
            [0.99, 0.6038, 0.2268, 0.2108, 0.2],
        ),
        ("erbs_daily", [0.5, 0.75], 75, [0.5688, 0.143]),
        ("erbs_daily", [0.05, 0.5, 0.75], 100, [1, 0.6083, 0.175]),
        ("liu_jordan_monthly", [0.2, 0.5], 90, [0.5958, 0.3708]),
        ("page", [0.5, 0.9], 90, [0.435, 0]),
        ("page_lujan", [0.5], 90, [0.4266]),
        ("erbs_monthly", [0.5], 75, [0.3911]),
        ("erbs_monthly", [0.5], 100, [0.4291]),
        ("collares_pereira_rabl_monthly", [0.5], 100, [0.4498]),
        ("iqbal_1", [0.5], 90, [0.41]),
        ("iqbal_2", [0.5], 90, [0.428]),
        ("gopinathan_soler_1", [0.5], 90, [0.3935]),
        ("gopinathan_soler_2", [0.5], 90, [0.3964]),
    ],
)
def test_diffuse_fractions(name, kt, sunset, expected):
    found = result(name, kt=kt, day_length_h=sunset / 7.5, relative_sunshine=0.6, declination_deg=20.0)
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "beside_noon", "total"),
    [("liu_jordan_rd", 0.1298, 1.0029), ("collares_pereira_rabl_rt", 0.1400, 0.9936)],
)
def test_profiles_at_the_equinox(name, beside_noon, total):
    shares = result(name, solar_time_h=[hour + 0.5 for hour in range(24)], day_length_h=12.0)
    assert (shares[11], shares[12], sum(shares)) == pytest.approx((beside_noon, beside_noon, total), abs=1e-4)
    assert shares[:6] == shares[18:] == [0] * 6


def test_profiles_in_polar_night_and_day():
    hours = [hour + 0.5 for hour in range(24)]
    assert result("liu_jordan_rd", solar_time_h=hours, day_length_h=0.0) == [0] * 24
    assert sum(result("liu_jordan_rd", solar_time_h=hours, day_length_h=24.0)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "coefficients", "expected"),
    [
        ("angstrom_prescott", None, 0.5),
        ("angstrom_prescott_2", {"a": 0.2, "b": 0.8, "c": -0.2}, 0.55),
        ("angstrom_prescott_3", {"a": 0.2, "b": 0.8, "c": -0.2, "d": 0.08}, 0.56),
        ("sunshine_exponential", {"a": 1, "b": -0.8, "c": -1}, 0.5148),
        ("hargreaves_samani", None, 0.48),
        ("hargreaves_sirad", {"a": 0.2, "b": -3}, 0.5),
        ("sunshine_temperature", {"a": 0.1, "b": 0.5, "c": 0.04}, 0.47),
        ("bristow_campbell", None, 0.6205),
    ],
)
def test_clearness_from_weather(name, coefficients, expected):
    day = {"date": date(2020, 1, 1), "relative_sunshine": 0.5, "extraterrestrial_mj_m2": 30.0}
    assert result(name, coefficients, tmax_c=19.0, tmin_c=10.0, **day) == pytest.approx([expected], abs=1e-4)


def test_fao_56_example_10():
    """Rio de Janeiro in May: 7.1 of 10.9 hours of sunshine and 25.1 MJ/m2 outside give 14.5 MJ/m2."""
    assert 25.1 * result("angstrom_prescott", relative_sunshine=7.1 / 10.9)[0] == pytest.approx(
        14.5, abs=0.06
    )


def test_bristow_campbell_takes_the_next_minimum_only_from_the_next_day():
    days = {"date": [date(2020, 1, day) for day in (1, 2, 5)], "tmax_c": 20.0, "tmin_c": [10.0, 14.0, 0.0]}
    found = result("bristow_campbell", {"a": 1, "b": 0.1, "c": 1, "d": 0}, **days)
    assert found == pytest.approx([0.5507, 0.4512, 0.8647], abs=1e-4)  # ranges of 8, 6 and 20 degrees


def test_bad_weather_input_gives_no_estimate():
    assert result("hargreaves_samani", tmax_c=5.0, tmin_c=10.0) == [None]
    assert result("angstrom_prescott", relative_sunshine=[1.2, None]) == [0.75, None]
    with pytest.raises(ValueError, match="no published coefficients"):
        result("angstrom_prescott_2", relative_sunshine=0.5)
