"""Rows under test, with the verdicts so far."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.geometry import Floats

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
        self._standing = dict(self.logged)
        self.failed = {name: np.zeros(rows.height, np.uint64) for name in variables}
        self.tested = {name: np.zeros(rows.height, np.uint64) for name in variables}

    @functools.cached_property
    def middle_s(self) -> Floats:
        """The middle of each interval, in seconds since 1970."""
        return self.rows["start_utc"].dt.epoch("us").to_numpy() / 1e6 + self["duration_s"] / 2

    def __getitem__(self, column: str) -> Floats:
        """A column, with NaN for null."""
        return self._standing[column] if column in self._standing else self.rows[column].to_numpy()

    def add(self, columns: Mapping[str, np.ndarray]) -> None:
        """NaN becomes null: to SQL it would be a number above all others."""
        self.rows = self.rows.hstack([pl.Series(name, of, nan_to_null=True) for name, of in columns.items()])

    def judge(self, variable: str, verdicts: Mapping[int, pl.Series]) -> None:
        """Take the verdict of each test, by its mask, on the values that stand."""
        stands = ~np.isnan(self[variable])
        applied_to_all = sum(mask for mask, verdict in verdicts.items() if not verdict.has_nulls())
        tested, failures = self.tested[variable], []
        np.bitwise_or(tested, np.uint64(applied_to_all), out=tested, where=stands)
        for mask, verdict in verdicts.items():
            if 0 < verdict.null_count() < verdict.len():
                is_tested = verdict.is_not_null().to_numpy() & stands
                np.bitwise_or(tested, np.uint64(mask), out=tested, where=is_tested)
            if verdict.any():
                at = verdict.arg_true().to_numpy()
                failures.append(at := at[stands[at]])
                self.failed[variable][at] |= np.uint64(mask)
        if failures:
            self._drop_invalid(variable, np.concatenate(failures))

    def inherit(self, coarser: "Sheet", places: Places) -> None:
        """Take the verdicts on hours or days; `places` has the row of `coarser` for each row here."""
        for name in self.variables:
            if name in coarser.variables and coarser.tested[name].any():
                has_value = ~np.isnan(self.logged[name])
                self.tested[name] |= coarser.tested[name].take(places) * has_value
                at = np.flatnonzero((coarser.failed[name] != 0).take(places) & has_value)
                self.failed[name][at] |= coarser.failed[name].take(places[at])
                self._drop_invalid(name, at)

    def reprieve(self, variable: str, mask: int) -> None:
        """Let the values stand that only the tests of `mask` made invalid; with 0, take that back."""
        if variable in self.variables:
            is_invalid = self.has_failed(variable, int(self.invalidating) & ~mask)
            self._replace(variable, np.where(is_invalid, np.nan, self.logged[variable]))

    def has_failed(self, variable: str, mask: int) -> Flags:
        return (self.failed[variable] & np.uint64(mask)) != 0

    def _drop_invalid(self, variable: str, among: Places) -> None:
        invalid = among[(self.failed[variable][among] & self.invalidating) != 0]
        if invalid.size:
            values = self[variable].copy()
            values[invalid] = np.nan
            self._replace(variable, values)

    def _replace(self, variable: str, values: Floats) -> None:
        self._standing[variable] = values
        column = pl.Series(variable, values, nan_to_null=True)
        self.rows = self.rows.clone().replace_column(self.rows.get_column_index(variable), column)
