"""DuckDB over polars frames, for the SQL that a run computes."""

from typing import Any, Self

import duckdb
import polars as pl

from heliobase import sql

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}


_idle: list[duckdb.DuckDBPyConnection] = []
"""Databases to use again, since starting one costs as much as several queries."""


class Engine:
    """An in-memory database. It has one thread, so that sums come out the same to the last bit."""

    def __init__(self) -> None:
        try:
            self._database = _idle.pop()
        except IndexError:
            self._database = duckdb.connect(config={**OFFLINE, "threads": 1})
            self._database.execute(sql.load("macros"))
        self.connection = self._database.cursor()  # what is registered goes with it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()
        _idle.append(self._database)

    def register(self, **frames: pl.DataFrame) -> None:
        """Make each frame a table, without copying it."""
        for name, frame in frames.items():
            self.connection.register(name, frame)

    def query(self, name: str, /, **parameters: Any) -> pl.DataFrame:
        """The result of a file in sql/, with its `$parameters` bound."""
        return self.run(sql.load(name), **parameters)

    def run(self, query: str, /, **parameters: Any) -> pl.DataFrame:
        return self.connection.sql(query, params=parameters).pl()
