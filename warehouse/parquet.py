"""How stored frames are encoded. pyarrow does it, since it lets each column have its own encoding."""

from collections.abc import Sequence

import polars as pl

DELTAS = "DELTA_BINARY_PACKED"
_ROW_GROUP = 2**18
_ENCODINGS: dict[object, str] = {pl.Datetime: DELTAS, pl.UInt32: DELTAS, pl.Float32: "BYTE_STREAM_SPLIT"}
"""Stamps and line numbers differ little from row to row, as do the leading bytes of the sun's angles.
Flags come in long runs, which the compression alone takes quicker."""
_REPEATING = {pl.String, pl.Enum, pl.List}
_SOUGHT_BY = {"station", "variable", "model", "start_utc", "start_local", "date"}
"""The columns whose ranges are stored, so that a query can skip rows."""


def to_parquet(frame: pl.DataFrame) -> memoryview:
    """A derived table. The same rows give the same bytes, however the frame was put together."""
    kinds = {name: kind.base_type() for name, kind in zip(frame.columns, frame.dtypes, strict=True)}
    encodings = {
        name: "PLAIN" if name.endswith("flags") else _ENCODINGS.get(kind, "PLAIN")
        for name, kind in kinds.items()
        if kind not in _REPEATING
    }
    return encoded(frame, encodings, _ROW_GROUP, [name for name in kinds if name in _SOUGHT_BY])


def encoded(
    frame: pl.DataFrame,
    encodings: dict[str, str],
    row_group: int | None = None,
    sought_by: Sequence[str] = (),
    metadata: dict[str, str] | None = None,
) -> memoryview:
    """A column that has no encoding is stored as a dictionary."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table, sink = frame.rechunk().to_arrow(), pa.BufferOutputStream()
    # Marking nulls in columns that have none would be a quarter of the work.
    fields = zip(table.schema, table.columns, strict=True)
    schema = pa.schema(field.with_nullable(column.null_count > 0) for field, column in fields)
    with pq.ParquetWriter(
        sink,
        schema,
        compression="lz4",
        use_dictionary=[name for name in frame.columns if name not in encodings],
        column_encoding=encodings,
        write_statistics=list(sought_by),
        write_batch_size=2**14,
        store_schema=False,
    ) as writer:
        if frame.height:
            writer.write_table(pa.Table.from_arrays(table.columns, schema=schema), row_group)
        if metadata:
            writer.add_key_value_metadata(metadata)
    return memoryview(sink.getvalue())
