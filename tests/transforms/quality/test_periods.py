"""Sums and spans that are found from runs of rows. The expected values come from a loop over the readings."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.transforms.quality.arguments.means import integrals, terms_of
from heliobase.transforms.quality.findings.gaps import logged_spans

READINGS = st.dictionaries(st.integers(0, 40), st.none() | st.integers(-5, 900), min_size=1)
"""Values by the number of their interval."""


def block(readings, duration_s):
    rows = [((number + 0.5) * duration_s, duration_s, readings[number]) for number in sorted(readings)]
    return pl.DataFrame(rows, dict.fromkeys(("middle_s", "duration_s", "ghi"), pl.Float64), orient="row")


@settings(derandomize=True, max_examples=40, deadline=None)
@given(READINGS, READINGS)
def test_integrals_add_up_the_blocks_of_each_local_hour(short, long):
    blocks, energy, covered = [block(short, 300), block(long, 1200)], Counter(), Counter()
    for middle_s, duration_s, ghi in pl.concat(blocks).rows():
        start_s = (middle_s + 1800) // 3600 * 3600 - 1800
        energy[start_s] += (ghi or 0) * duration_s
        covered[start_s] += (ghi is not None) * duration_s

    sums = integrals([(rows, terms_of(rows, "ghi")) for rows in blocks], 3600, timedelta(minutes=30))

    found = zip(sums["start_utc"].view(np.int64) / 1e6, sums["ghi"], sums["coverage:ghi"], strict=True)
    assert list(found) == [(start_s, energy[start_s], covered[start_s]) for start_s in sorted(energy)]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(READINGS)
def test_an_hour_of_absent_rows_or_of_nulls_parts_two_spans(readings):
    expected, step = [], timedelta(minutes=20)
    for start in (datetime(1970, 1, 1) + n * step for n in sorted(readings) if readings[n] is not None):
        is_joined = expected and start - expected[-1][2] < timedelta(hours=1)
        expected.append(("ghi", expected.pop()[1] if is_joined else start, start + step))

    assert logged_spans(block(readings, 1200)).rows() == expected
