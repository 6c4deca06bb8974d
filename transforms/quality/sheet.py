"""Rows under test, with the verdicts so far."""

import functools
from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.geometry import Floats

Masks = NDArray[np.uint64]
Places = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Sheet:
    """`rows` loses each value once it is invalid, so later tests and fits see only what still stands.

    `failed` and `tested` hold a mask a variable and row, with one bit a test. `invalidating` has the
    bits of the tests that do more than warn.
    """

    def __init__(self, rows: pl.DataFrame, variables: Sequence[str], invalidating: int) -> None:
        self.rows = rows
        self.variables = list(variables)
        self.invalidating = np.uint64(invalidating)
        self.logged: dict[str, Floats] = {name: rows[name].to_numpy() for name in variables}
        """Every value, valid or not; NaN where it is missing."""
        self.failed = {name: np.zeros(rows.height, np.uint64) for name in variables}
        self.tested = {name: np.zeros(rows.height, np.uint64) for name in variables}

    @functools.cached_property
    def middle_s(self) -> Floats:
        """The middle of each interval, in seconds since 1970."""
        return self.rows["start_utc"].dt.epoch("us").to_numpy() / 1e6 + self["duration_s"] / 2

    def __getitem__(self, column: str) -> Floats:
        """A column, with NaN for null."""
        return self.rows[column].to_numpy()

    def add(self, columns: dict[str, np.ndarray]) -> None:
        """NaN becomes null: to SQL it would be a number above all others."""
        self.rows = self.rows.with_columns(
            pl.Series(name, of, nan_to_null=True) for name, of in columns.items()
        )

    def record(self, variable: str, failed: Masks, tested: Masks) -> None:
        self.tested[variable] |= tested
        if failed.any():
            self.failed[variable] |= failed
            invalid = np.flatnonzero((failed & self.invalidating) != 0)
            self.rows = self.rows.with_columns(self.rows[variable].clone().scatter(invalid, None))

    def inherit(self, coarser: "Sheet", places: Places) -> None:
        """Take the verdicts on hours or days; `places` has the row of `coarser` for each row here."""
        for name in self.variables:
            if name in coarser.variables and coarser.tested[name].any():
                failed, tested = coarser.failed[name].take(places), coarser.tested[name].take(places)
                is_missing = np.isnan(self.logged[name])
                failed[is_missing] = tested[is_missing] = 0
                self.record(name, failed, tested)

    def has_failed(self, variable: str, mask: int) -> Flags:
        return (self.failed[variable] & np.uint64(mask)) != 0
