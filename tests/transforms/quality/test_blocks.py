"""The quick ways through a block of readings, against the plain ones."""

from collections import Counter

import numpy as np
import polars as pl
import pytest

from heliobase.transforms.quality.arguments.neighbours import neighbours
from heliobase.transforms.quality.stored import _NO_FILE, _grouped


@pytest.mark.parametrize(("size", "tests"), [(1, 0), (2, 3), (500, 2), (500, 90)])
def test_readings_are_grouped_as_a_counter_would_with_any_number_of_tests(size, tests):
    random = np.random.default_rng(size + tests)
    kinds = random.integers(0, 40, size).repeat(2)[:size]
    files = random.choice(np.array([0, 7, _NO_FILE], np.uint32), 40)
    files[kinds[0]] = 7
    verdicts = random.integers(-1, 2, (tests, 40), np.int8)
    verdicts[:, 1::2] = verdicts[:, ::2]  # pairs that only the file tells apart
    keys = [key[kinds] for key in (files, *verdicts)]
    rows = list(zip(*keys, strict=True))
    counted = Counter(row for row in rows if row[0] != _NO_FILE)

    numbers, found = _grouped(dict(zip(["file", *map(str, range(tests))], keys, strict=True)))

    groups, sizes = found.drop("run", "readings").rows(), found["readings"]
    assert list(zip(groups, sizes, strict=True)) == list(counted.items())
    assert all(groups[n] == row for n, row in zip(numbers, rows, strict=True) if row in counted)


@pytest.mark.parametrize("size", [1, 2, 3, 200])
def test_a_neighbour_is_the_reading_of_that_minute_if_none_is_missing_between(size):
    minutes = np.sort(np.random.default_rng(size).choice(size + size // 2, size, replace=False)).tolist()
    block = pl.DataFrame({"ghi": minutes}).select(
        pl.col("ghi").cast(float), middle_s=pl.col("ghi") * 60.0, duration_s=60.0
    )

    found = neighbours(block)

    for name, steps in {"2_before": [-1, -2], "before": [-1], "after": [1], "2_after": [1, 2]}.items():
        expected = [m + steps[-1] if all(m + step in minutes for step in steps) else None for m in minutes]
        assert found[f"value_{name}:ghi"].to_list() == expected
