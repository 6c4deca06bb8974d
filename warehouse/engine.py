"""DuckDB over polars frames, for the SQL that a run computes."""

from typing import Any, Self

import duckdb
import polars as pl

from heliobase import sql

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}


class Engine:
    """An in-memory database. It has one thread, so that sums come out the same to the last bit."""

    def __init__(self) -> None:
        self.connection = duckdb.connect(config={**OFFLINE, "threads": 1})
        self.connection.execute(sql.load("macros"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def register(self, **frames: pl.DataFrame) -> None:
        """Make each frame a table, without copying it."""
        for name, frame in frames.items():
            self.connection.register(name, frame)

    def query(self, name: str, /, **parameters: Any) -> pl.DataFrame:
        """The result of a file in sql/, with its `$parameters` bound."""
        return self.connection.sql(sql.load(name), params=parameters).pl()
