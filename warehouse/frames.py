"""Declared tables as polars sees them."""

import math
from collections.abc import Mapping

import polars as pl

from heliobase.warehouse.table import SqlType, Table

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


def conform(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """Exactly the schema's columns, in its order and types; null where the frame has none."""
    present = dict(zip(frame.columns, frame.dtypes, strict=True))
    changed = [
        pl.col(name).cast(kind) if name in present else pl.lit(None, kind).alias(name)
        for name, kind in schema.items()
        if present.get(name) != kind
    ]
    return (frame.with_columns(changed) if changed else frame)[list(schema)]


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
