"""Declared tables as polars sees them."""

import math
from typing import TypeVar

import polars as pl

from heliobase.warehouse.table import SqlType, Table

Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)

_TYPES: dict[SqlType, pl.DataType] = {
    "VARCHAR": pl.String(),
    "DOUBLE": pl.Float64(),
    "FLOAT": pl.Float32(),
    "BIGINT": pl.Int64(),
    "INTEGER": pl.Int32(),
    "UINTEGER": pl.UInt32(),
    "UTINYINT": pl.UInt8(),
    "BOOLEAN": pl.Boolean(),
    "DATE": pl.Date(),
    "TIMESTAMP": pl.Datetime("us"),
    "VARCHAR[]": pl.List(pl.String),
}
_FLOATS: tuple[SqlType, ...] = ("DOUBLE", "FLOAT")


def polars_schema(table: Table) -> pl.Schema:
    return pl.Schema({column.name: _TYPES[column.type] for column in table.columns})


def conform(frame: Frame, schema: pl.Schema) -> Frame:
    """Exactly the schema's columns, in its order and types; null where the frame has none."""
    present = frame.collect_schema()
    if present == schema:
        return frame
    absent = [pl.lit(None).alias(name) for name in schema if name not in present]
    return frame.with_columns(absent).select(pl.col(name).cast(kind) for name, kind in schema.items())


def constant_of(column: pl.Series) -> str | None:
    """As SQL, the one number that a column holds, if it does. DuckDB works on that only once."""
    kind = next((name for name in _FLOATS if _TYPES[name] == column.dtype), None)
    if kind and not column.count():
        return f"null::{kind}"
    if kind and not column.has_nulls() and column[0] == column[-1] and (column == column[0]).all():
        return double(column[0]) if kind == "DOUBLE" else f"'{column[0]!r}'::{kind}"
    return None


def double(number: float) -> str:
    """As SQL. With an exponent it needs no cast, which DuckDB would take a while to plan."""
    text = repr(float(number))
    return f"'{text}'::double" if not math.isfinite(number) else text if "e" in text else f"{text}e0"
