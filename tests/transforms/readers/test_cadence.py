"""Stamps must agree with the stated interval."""

import random
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.transforms.readers import ReadError
from support.logger_files import delimited, read, readings, saved, source, toa5


@pytest.mark.parametrize(
    ("minutes", "count", "stated", "found"),
    [
        (1440, 30, "1min", "1d"),
        (1440, 2, "1min", "1d"),
        (10, 3, "1min", "10min"),
        (1, 60, "10min", "1min"),
        (60, 48, "1d", "1h"),
        (15, 60, "10min", "15min"),
    ],
)
def test_another_interval_is_refused(tmp_path, minutes, count, stated, found):
    with pytest.raises(ReadError, match=f'are {found} apart, but the source says interval = "{stated}"'):
        read(saved(tmp_path, toa5(readings(count, minutes))), source("toa5", stated))


@pytest.mark.parametrize("count", [1, 30])
def test_bare_dates_are_not_minutes(tmp_path, count):
    days = delimited((stamp.date(), a, b) for stamp, a, b in readings(count, 1440))
    with pytest.raises(ReadError, match="dates with no time of day"):
        read(saved(tmp_path, days), source("delimited", "1min"))


def test_months_are_not_days(tmp_path):
    with pytest.raises(ReadError, match="apart"):
        read(saved(tmp_path, toa5((datetime(2011, m, 1), 1, 2) for m in range(1, 13))), source("toa5", "1d"))


def test_stamps_that_lost_their_seconds_are_refused(tmp_path):
    text = toa5((f"{stamp:%Y-%m-%d %H:%M}", a, b) for stamp, a, b in readings(minutes=0.5))
    with pytest.raises(ReadError, match="share each stamp"):
        read(saved(tmp_path, text), source("toa5", "1min"))


@pytest.mark.parametrize("minutes", [1, 1440])
def test_a_stretch_at_another_interval_is_set_aside(tmp_path, minutes):
    before = readings(20)
    other = readings(20, minutes, before[-1][0] + timedelta(minutes=minutes))
    got = read(saved(tmp_path, toa5(before + other)), source("toa5"))
    assert got.rows == before
    assert [line for line, _ in got.aside] == list(range(25, 45))


@given(
    seed=st.integers(0, 999),
    kept=st.floats(0.5, 1),
    order=st.sampled_from(["forward", "backward", "shuffled", "twice"]),
)
def test_gaps_repeats_jitter_and_order_are_no_contradiction(tmp_path, seed, kept, order):
    chance = random.Random(seed)
    rows = [
        (t + timedelta(seconds=chance.randint(0, 2)), a, b)
        for t, a, b in readings(200)
        if chance.random() < kept
    ]
    rows = {
        "forward": rows,
        "backward": rows[::-1],
        "shuffled": chance.sample(rows, len(rows)),
        "twice": sorted(rows * 2),
    }[order]
    assert read(saved(tmp_path, toa5(rows)), source("toa5"))[:2] == (rows, [])
