"""DuckDB over polars frames, for the SQL that a run computes."""

import re
from typing import TYPE_CHECKING, Any, Self

import polars as pl

from heliobase import sql
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.schemas import all_tables

if TYPE_CHECKING:  # a run with nothing new does without it
    import duckdb

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}

_ONE_STATION = pl.lit(0, pl.UInt8)
"""The macros group by station, and a run gives them one. A number is quicker to group by than its id."""

_idle: list["duckdb.DuckDBPyConnection"] = []
"""The databases that are not in use, since starting one costs as much as several queries."""


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def macros() -> str:
    """The rules and the aggregates, which a run and the catalog share."""
    script = sql.script("macros", *sql.names("qc", "aggregates"))
    return script.replace("insert or replace", "insert")  # several times quicker, and the table is new


def _without_rows(script: str) -> str:
    """The tables that a script reads, empty: DuckDB defines no macro over a table that it lacks."""
    read = set(re.findall(r"(?:from|join) (?:internal\.)?(\w+)\b", script))
    views = ["create schema internal;"]
    for table in (table for table in all_tables().values() if table.name in read):
        columns = ", ".join(f"null::{column.type} as {column.name}" for column in table.columns)
        views.append(f"create view {table.sql_name} as select {columns} limit 0;")
    return "".join(views)


def _new_database() -> "duckdb.DuckDBPyConnection":
    import duckdb

    return duckdb.connect(config={**OFFLINE, "threads": 1}).execute(_without_rows(macros()) + macros())


class Engine:
    """An in-memory database. It has one thread, so that sums come out the same to the last bit."""

    def __init__(self) -> None:
        try:
            self._database = _idle.pop()
        except IndexError:
            self._database = _new_database()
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

    def register_tables(self, **frames: pl.DataFrame) -> None:
        """Make one station's rows stand for the catalog's tables of these names."""
        for name, frame in frames.items():
            table = all_tables()[name]
            rows = conform(frame, polars_schema(table)) if frame.width else polars_schema(table).to_frame()
            self.register(**{name: rows.with_columns(station=_ONE_STATION) if "station" in rows else rows})
            if table.internal:
                self.connection.execute(f"create or replace view internal.{name} as from temp.{name}")

    def query(self, name: str, /, **parameters: Any) -> pl.DataFrame:
        """The result of a file in sql/, with its `$parameters` bound."""
        return self.run(sql.load(name), **parameters)

    def view(self, name: str) -> pl.DataFrame:
        """The rows of one of the catalog's views, over what is registered here."""
        self.connection.execute(sql.load(f"views/{name}"))
        return self.run(f"from {name}")

    def run(self, query: str, /, **parameters: Any) -> pl.DataFrame:
        return self.connection.sql(query, params=parameters).pl()
