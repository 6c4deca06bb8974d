"""Measurements under test: blocks of like readings, with a column `<test>:<variable>` for each verdict.

A verdict is `FAILED`, `PASSED` or `UNTESTED`, and of two the greater prevails. Values stay as they were
logged; `without_failed` gives a block of those that are valid.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from heliobase.config.constants import DAY_S
from heliobase.config.qc import Tests
from heliobase.config.units import is_irradiance, is_second_sensor, kind_of, variables_in
from heliobase.transforms.measurements import short_intervals
from heliobase.transforms.overlaps import origin

UNTESTED, PASSED, FAILED = -1, 0, 1

_OF_EVERY_BLOCK = (
    "row", "start_utc", "start_local", "duration_s", "middle_s", "month", "sunlit_s", "cos_zenith",
    "extraterrestrial_w_m2", "extraterrestrial_normal_w_m2", "solar_altitude_deg", "solar_azimuth_deg",
    "altitude_m", "next_hour_s", "next_hour_sunlit_s", "next_hour_cos_zenith",
)  # fmt: skip


class Kind(NamedTuple):
    """What a block holds. Few tests apply at night, so irradiance is parted at sunrise and sunset."""

    rows: Literal["sunlit", "dark", "weather", "daily", "smn"]
    duration_s: float


Blocks = dict[Kind, pl.DataFrame]
"""Each is in order of time. Its `row` is the place in the measurements."""

Verdicts = dict[str, np.ndarray]
"""A block's, by the name of their column."""


def blocks_of(measurements: pl.DataFrame, smn: pl.DataFrame) -> Blocks:
    numbered = measurements.with_columns(row=np.arange(measurements.height))
    variables = variables_in(measurements.columns)

    def block(where: pl.Series, names: Iterable[str]) -> pl.DataFrame:
        logged = [name for name in names if (measurements[origin(name)].is_not_null() & where).any()]
        own = [column for column in numbered.columns if column.split(":", 1)[-1] in logged]
        return numbered.select(*_OF_EVERY_BLOCK, *own, *map(origin, logged)).filter(where & bool(logged))

    blocks, is_sunlit = {}, measurements["sunlit_s"] > 0
    for seconds, is_alike in short_intervals(measurements):
        blocks[Kind("sunlit", seconds)] = block(is_alike & is_sunlit, filter(is_irradiance, variables))
        blocks[Kind("dark", seconds)] = block(is_alike & ~is_sunlit, filter(is_irradiance, variables))
        blocks[Kind("weather", seconds)] = block(is_alike, (v for v in variables if not is_irradiance(v)))
    blocks[Kind("daily", DAY_S)] = block(measurements["duration_s"] == DAY_S, variables)
    blocks[Kind("smn", DAY_S)] = smn
    return {kind: rows for kind, rows in blocks.items() if rows.height}


def of_kind(blocks: Blocks, *kinds: str) -> list[pl.DataFrame]:
    return [block for kind, block in blocks.items() if kind.rows in kinds]


def second_sensors(blocks: list[pl.DataFrame]) -> list[str]:
    return sorted({name for block in blocks for name in block.columns if is_second_sensor(name)})


def in_first_place(blocks: list[pl.DataFrame], second: str) -> list[pl.DataFrame]:
    """The blocks as they would be if this second sensor were the first of its kind."""
    first = kind_of(second)
    return [block.drop(first, strict=False).rename({second: first}, strict=False) for block in blocks]


def with_verdicts(block: pl.DataFrame, verdicts: Verdicts) -> pl.DataFrame:
    """A test that judges both readings and their days fails a reading if either fails."""
    again = [name for name in block.columns if name in verdicts]
    worst = verdicts | {name: np.maximum(verdicts[name], block[name].to_numpy()) for name in again}
    return (block.drop(again) if again else block).hstack([pl.Series(*column) for column in worst.items()])


def without_failed(block: pl.DataFrame, verdicts: Verdicts, tests: Tests) -> pl.DataFrame:
    """With null for each value that fails an invalidating test. If none does, it is the same block."""
    failed: dict[str, np.ndarray] = {}
    for name, states in verdicts.items():
        test, variable = name.split(":", 1)
        if tests[test].action == "invalidate" and (where := states == FAILED).any():
            failed[variable] = failed.get(variable, False) | where
    kept = [block[name].scatter(np.flatnonzero(where), None) for name, where in failed.items()]
    return block.with_columns(kept) if kept else block


def verdicts_in(block: pl.DataFrame, tests: Iterable[str]) -> Verdicts:
    names = set(tests)
    return {name: block[name].to_numpy() for name in block.columns if name.partition(":")[0] in names}


def has_failed(block: pl.DataFrame, variable: str, tests: Iterable[str]) -> np.ndarray:
    failed = np.zeros(block.height, bool)
    for name in {f"{test}:{variable}" for test in tests}.intersection(block.columns):
        failed |= block[name].to_numpy() == FAILED
    return failed
