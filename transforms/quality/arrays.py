"""Between polars' frames and numpy's arrays."""

import numpy as np
import polars as pl

from heliobase.config.constants import DAY_S


def frame_of(**columns: np.ndarray) -> pl.DataFrame:
    """NaN becomes null."""
    return pl.DataFrame([pl.Series(name, values, nan_to_null=True) for name, values in columns.items()])


def arrays_of(rows: pl.DataFrame, *names: str) -> list[np.ndarray]:
    """Null becomes NaN, several times faster than in `to_numpy`; and so does a column that is not there."""
    columns = (rows[name] if name in rows else pl.Series(np.full(rows.height, np.nan)) for name in names)
    return [(column.fill_null(np.nan) if column.has_nulls() else column).to_numpy() for column in columns]


def local_days(rows: pl.DataFrame) -> np.ndarray:
    """The day since 1970 on which each reading starts; many times faster than its date."""
    return rows["start_local"].to_numpy().view(np.int64) // (DAY_S * 1_000_000)
