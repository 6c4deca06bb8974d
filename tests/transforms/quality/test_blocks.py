"""The quick ways through a block of readings, against the plain ones."""

from collections import Counter
from datetime import date

import numpy as np
import polars as pl
import pytest

from heliobase.config.qc import QcTest
from heliobase.transforms.overlaps import logged, origin
from heliobase.transforms.quality.arguments.neighbours import neighbours
from heliobase.transforms.quality.stored import stored_tables
from heliobase.transforms.quality.verdicts import Kind


@pytest.mark.parametrize(("size", "count"), [(1, 0), (2, 3), (500, 2), (500, 90)])
def test_each_reading_finds_its_own_file_and_verdicts_with_any_number_of_tests(size, count):
    random = np.random.default_rng(size + count)
    kinds = random.integers(0, 40, size).repeat(2)[:size]
    origins, verdicts = random.choice([0, 1, -1], 40), random.integers(-1, 2, (count, 40), np.int8)
    origins[kinds[0]] = 1
    verdicts[:, 1::2] = verdicts[:, ::2]  # pairs that only the file tells apart
    tests = {f"t{n}": QcTest(f"t{n}", "", "sensor", ["ghi"], action="warn") for n in range(1, count)}
    tests = ({"t0": QcTest("t0", "", "sensor", ["ghi"])} if count else {}) | tests
    file = pl.Series(origins[kinds]).replace(-1, None).cast(pl.UInt32)
    rows = pl.DataFrame({origin("ghi"): file, "sunlit_s": 60.0 * random.integers(0, 2, size)}).with_columns(
        *(pl.when(file.is_not_null()).then(5.0).alias(name) for name in ("ghi", logged("ghi"))),
        *(pl.Series(f"{name}:ghi", own[kinds]) for name, own in zip(tests, verdicts, strict=True)),
        row=np.arange(size),
        month=date(2020, 1, 1),
        duration_s=60.0,
    )
    by_light = rows.partition_by("sunlit_s", as_dict=True)
    blocks = {Kind("sunlit" if sunlit_s else "dark", 60): block for (sunlit_s,), block in by_light.items()}

    stored = stored_tables(rows, blocks, tests, pl.DataFrame({"source": "s", "path": ["a", "b"]}), 2020)

    groups = {group["flags"]: group for group in stored["flags"].to_dicts()}
    for row in stored["intervals"].to_dicts():
        if row[origin("ghi")] is None:
            assert row["ghi_flags"] is row["ghi_is_valid"] is None
            continue
        group = groups[row["ghi_flags"]]
        assert group["path"] == "ab"[row[origin("ghi")]]
        assert group["failed_tests"] == [name for name in tests if row[f"{name}:ghi"] == 1]
        assert group["passed_tests"] == [name for name in tests if row[f"{name}:ghi"] == 0]
        assert group["is_valid"] == row["ghi_is_valid"] == (row.get("t0:ghi") != 1)
    counted = Counter(stored["intervals"]["ghi_flags"].drop_nulls())
    assert {number: group["readings"] for number, group in groups.items()} == counted
    assert stored["flags"].drop("flags", "readings").is_unique().all()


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
