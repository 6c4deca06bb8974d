"""Storage: the Parquet layout, declared schemas, the DuckDB catalog, locking and exports."""
