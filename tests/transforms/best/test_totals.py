"""The bands of days and months. Expected values are worked out by hand."""

from datetime import datetime

import polars as pl
import pytest

from heliobase.transforms.best.totals import totals

HOUR, DAY = pl.col("start_local").dt.hour(), pl.col("start_local").dt.day()
W_M2 = 1e6 / 3600  # 1 MJ/m2 in an hour
IS_SUNLIT = HOUR.is_between(10, 13)


def sums(of_day, of_month, is_estimated=IS_SUNLIT, has_band=IS_SUNLIT):
    """An April whose days have four hours of 10 MJ/m2, each with a band from 9 to 12."""
    start = pl.datetime_range(datetime(2021, 4, 1), datetime(2021, 4, 30, 23), "1h", eager=True)
    hours = pl.DataFrame({"start_local": start}).with_columns(
        dni_w_m2=IS_SUNLIT * 10 * W_M2,
        dni_origin=pl.when(is_estimated).then(pl.lit("separation")).otherwise(pl.lit("measured")),
        dni_p10=pl.when(has_band).then(9 * W_M2),
        dni_p90=pl.when(has_band).then(12 * W_M2),
        dni_day_correlation=float(of_day),
        dni_month_correlation=float(of_month),
    )
    days, months = (rows.select("dni_p10", "dni_p90") for rows in totals(hours, "dni", month_days=20))
    return days.rows(), months.row(0)


@pytest.mark.parametrize(
    ("of_day", "of_month", "day", "month"),
    [
        (1, 1, 4, 4),
        (0, 0, 2, 120**0.5 / 30),
        (1, 0, 4, 4 / 30**0.5),
        # 4 + 12 pairs of hours in a day; and in the month 30 such days and 30 * 29 * 16 pairs between days.
        (0.5, 0.25, 10**0.5, (30 * 10 + 30 * 29 * 16 * 0.25) ** 0.5 / 30),
    ],
)
def test_a_band_narrows_as_far_as_its_errors_are_independent(of_day, of_month, day, month):
    days, april = sums(of_day, of_month)
    assert days[0] == pytest.approx((40 - day, 40 + 2 * day))
    assert april == pytest.approx((40 - month, 40 + 2 * month))


def test_measured_hours_add_nothing_and_a_measured_day_has_no_band():
    one_hour = (DAY == 2) & (HOUR == 10)
    days, april = sums(0.5, 0.25, one_hour, one_hour)
    assert days[:2] == [(None, None), pytest.approx((39, 42))]
    assert april == pytest.approx((40 - 1 / 30, 40 + 2 / 30))


def test_an_estimate_without_a_band_leaves_its_day_and_month_without_one():
    days, april = sums(1, 1, has_band=IS_SUNLIT & ~((DAY == 2) & (HOUR == 10)))
    assert days[:2] == [pytest.approx((36, 48)), (None, None)]
    assert april == (None, None)
