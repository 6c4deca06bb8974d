"""How stored frames are encoded. pyarrow does it, since it lets each column have its own encoding."""

import polars as pl

_ROW_GROUP = 2**18
_ENCODINGS: dict[object, str] = {
    pl.Datetime: "DELTA_BINARY_PACKED",
    pl.UInt32: "DELTA_BINARY_PACKED",
    pl.Float32: "BYTE_STREAM_SPLIT",
}
"""Stamps and line numbers differ little from row to row, as do the leading bytes of the sun's angles.
Flags come in long runs, which the compression alone takes quicker."""
_REPEATING = (pl.String, pl.Enum, pl.List)
_SOUGHT_BY = {"station", "variable", "model", "start_utc", "start_local", "date"}
"""The columns whose ranges are stored, so that a query can skip rows."""


def to_parquet(frame: pl.DataFrame) -> memoryview:
    """The same rows give the same bytes, however the frame was put together."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    kinds, sink = frame.schema, pa.BufferOutputStream()
    # Marking nulls in columns that have none would be a quarter of the work.
    fields = frame.clear().to_arrow().schema
    schema = pa.schema(field.with_nullable(frame[field.name].has_nulls()) for field in fields)
    with pq.ParquetWriter(
        sink,
        schema,
        compression="lz4",
        use_dictionary=[name for name in kinds if kinds[name] in _REPEATING],
        column_encoding={
            name: how
            for name, kind in kinds.items()
            if (how := _ENCODINGS.get(kind.base_type())) and not name.endswith("flags")
        },
        write_statistics=[name for name in kinds if name in _SOUGHT_BY],
        write_batch_size=_ROW_GROUP // 16,
        store_schema=False,
    ) as writer:
        for rows in frame.iter_slices(_ROW_GROUP):
            writer.write_table(pa.Table.from_arrays(rows.rechunk().to_arrow().columns, schema=schema))
    return memoryview(sink.getvalue())
