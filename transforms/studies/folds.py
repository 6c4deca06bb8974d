"""Which rows are held out together. It depends on the date alone, so more data never moves a row."""

from typing import Literal

import polars as pl

FOLDS = 5
"""Blocks are dealt to the folds in turn. Five and twelve share no factor, so each fold meets every season."""

Block = Literal["week", "month"]

_DAYS_SINCE_MONDAY = 3  # of 1 January 1970


def with_folds(rows: pl.DataFrame, block: Block) -> pl.DataFrame:
    """Add the number of each row's week or month as `block`, and its `fold`, from the local `date`."""
    date = pl.col("date")
    week = (date.cast(pl.Int32) + _DAYS_SINCE_MONDAY) // 7
    number = week if block == "week" else date.dt.year() * 12 + date.dt.month()
    return rows.with_columns(block=number.cast(pl.Int32), fold=(number % FOLDS).cast(pl.Int32))
