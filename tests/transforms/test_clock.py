"""Expected values are by hand, or from the standard library's zoneinfo."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.config import ClockCorrection, Source
from heliobase.transforms.clock import FILE, corrected, starts_utc
from heliobase.transforms.readers.block import STAMP, STAMP_OFFSET, Layout

ZONE = "America/Argentina/Buenos_Aires"
CHANGES_UTC = [datetime(2007, 12, 30, 3), datetime(2008, 3, 16, 2)]  # into summer time, and out of it
STEP, STANDARD = timedelta(minutes=10), timedelta(hours=-3)
NOON = datetime(2020, 1, 1, 12)


def starts(stamps, layout=None, stated=None, **keys):
    source = Source(files="*", format="delimited", interval=STEP, columns={"ghi": 2}, **keys)
    rows = pl.DataFrame({STAMP: stamps, FILE: 0} | ({STAMP_OFFSET: stated} if stated is not None else {}))
    return starts_utc(rows, layout or Layout(("t", "g")), STEP, source, STANDARD).to_list()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "14:50"),
        ({"label": "start"}, "15:00"),
        ({"label": "middle"}, "14:55"),
        ({"clock": "UTC"}, "11:50"),
        ({"clock": "+05:30"}, "06:20"),
        ({"stated": 4 * 3600}, "07:50"),
        ({"layout": Layout(("t",), label="start")}, "15:00"),
        ({"layout": Layout(("t",), label="start"), "label": "end"}, "14:50"),
    ],
)
def test_a_stamp_becomes_the_start_of_its_interval_in_utc(keys, expected):
    assert starts([NOON], **keys) == [datetime.fromisoformat(f"2020-01-01T{expected}")]


def test_a_bare_date_names_the_local_day_whatever_the_label_and_clock():
    day = [datetime(2020, 1, 1)]
    assert starts(day, Layout(("t",), dated=True), label="end", clock="UTC") == [datetime(2020, 1, 1, 3)]


@given(st.sampled_from(CHANGES_UTC), st.integers(-20, -1), st.integers(0, 20), st.booleans())
def test_summer_time_is_undone_by_the_order_of_rows(change, first, last, newest_first):
    true = [change + STEP * i for i in range(min(first, -8), last + 1)][:: -1 if newest_first else 1]
    stamps = [t.replace(tzinfo=UTC).astimezone(ZoneInfo(ZONE)).replace(tzinfo=None) for t in true]
    assert starts(stamps, clock=ZONE, label="start") == true


def test_a_stamp_in_the_skipped_hour_has_no_time():
    assert starts([datetime(2007, 12, 30, 0, 30)], clock=ZONE) == [None]


def test_a_correction_moves_its_period_alone():
    correction = ClockCorrection(start=NOON, end=NOON + 2 * STEP, minutes=-20)
    times = [NOON - STANDARD + STEP * i for i in (-1, 0, 1, 2)]
    moved = pl.DataFrame({"t": times}).select(corrected(pl.col("t"), [correction], STANDARD) - pl.col("t"))
    assert moved.to_series().dt.total_minutes().to_list() == [0, -20, -20, 0]
