from datetime import datetime, timedelta
from functools import partial

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from heliobase.demo import faults

NOON = datetime(2023, 1, 1, 12)
START, END = NOON + timedelta(minutes=2), NOON + timedelta(minutes=4)
SOUND = pl.DataFrame(
    {
        "start_utc": [NOON + timedelta(minutes=minute) for minute in range(6)],
        "ghi": [100.0, 200, 300, 400, 500, 600],
        "dni": 500.0,
        "dhi": 50.0,
    }
)


@pytest.mark.parametrize(
    ("plant", "variable", "by_hand"),
    [
        (faults.stop_tracker, "dni", [1, 1]),
        (faults.stop_tracker, "dhi", [297, 396]),
        (faults.lose_shade, "dhi", [297, 396]),
        (partial(faults.stick, variable="ghi"), "ghi", [300, 300]),
        (partial(faults.shift_clock, minutes=2), "ghi", [100, 200]),
        (partial(faults.shift_clock, minutes=-1), "ghi", [400, 500]),
        (partial(faults.add_spikes, variable="ghi", count=2, height=1000), "ghi", [1300, 1400]),
        (partial(faults.drift, variable="ghi", percent_a_year=-525960), "ghi", [300, 396]),  # 1 % a minute
        (partial(faults.cut_gap, variable="dni"), "dni", [None, None]),
        (faults.cut_gap, "ghi", []),
    ],
)
def test_a_fault_changes_its_period_and_nothing_else(plant, variable, by_hand):
    faulty, inside = plant(SOUND, START, END), pl.col("start_utc").is_between(START, END, closed="left")
    assert faulty.filter(inside)[variable].to_list() == pytest.approx(by_hand)
    assert_frame_equal(faulty.filter(~inside), SOUND.filter(~inside))
