"""Rows under test, with the verdicts so far."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

Masks = NDArray[np.uint64]
Places = NDArray[np.integer]


class Sheet:
    """`rows` loses each value once it is invalid, so later tests and fits see only what still stands.

    `failed` and `tested` hold a mask a variable and row, with one bit a test. `invalidating` has the
    bits of the tests that do more than warn.
    """

    def __init__(self, rows: pl.DataFrame, variables: Sequence[str], invalidating: int) -> None:
        self.rows = rows
        self.variables = list(variables)
        self.invalidating = np.uint64(invalidating)
        self.failed = {name: np.zeros(rows.height, np.uint64) for name in variables}
        self.tested = {name: np.zeros(rows.height, np.uint64) for name in variables}

    def record(self, variable: str, failed: Masks, tested: Masks) -> None:
        self.failed[variable] |= failed
        self.tested[variable] |= tested
        invalid = np.flatnonzero(failed & self.invalidating)
        if invalid.size:
            self.rows = self.rows.with_columns(self.rows[variable].clone().scatter(invalid, None))

    def inherit(self, coarser: "Sheet", places: Places, variable: str) -> None:
        """Take the verdicts on hours or days; `places` has the row of `coarser` for each row here."""
        if variable in coarser.variables and coarser.tested[variable].any():
            stands = self.rows[variable].is_not_null().to_numpy()
            failed, tested = coarser.failed[variable][places], coarser.tested[variable][places]
            self.record(variable, failed * stands, tested * stands)

    def is_invalid(self, variable: str) -> NDArray[np.bool_]:
        return (self.failed[variable] & self.invalidating) != 0
