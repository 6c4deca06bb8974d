"""DuckDB over polars frames, for the SQL that a run computes."""

import functools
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

_OPTIMIZERS = [
    "expression_rewriter", "common_subexpressions", "filter_pushdown", "empty_result_pullup", "cte_inlining",
    "join_order", "build_side_probe_side", "unused_columns", "column_lifetime",
]  # fmt: skip
"""DuckDB has some forty more. On a year's rows they take longer than they save."""

_idle: list["duckdb.DuckDBPyConnection"] = []
"""The databases that are not in use, since starting one costs as much as several queries."""


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def macros() -> str:
    """The rules and the aggregates, which a run and the catalog share."""
    script = sql.script("macros", *sql.names("qc", "aggregates"))
    return script.replace("insert or replace", "insert")  # several times quicker, and the table is new


@functools.cache
def _read_by_macros() -> list[str]:
    """DuckDB defines no macro over a table that it lacks."""
    read = set(re.findall(r"(?:from|join) (?:internal\.)?(\w+)\b", macros()))
    return [name for name in all_tables() if name in read]


def no_rows(name: str, **types: str) -> str:
    """A query with a declared table's columns, some perhaps of other `types`."""
    columns = (f'null::{types.get(c.name, c.type)} as "{c.name}"' for c in all_tables()[name].columns)
    return f"select {', '.join(columns)} limit 0"


def _without_rows(name: str) -> str:
    """A declared table as an empty view. A frame that is registered under its name takes its place."""
    table = all_tables()[name]
    alias = f"create view if not exists {table.sql_name} as from main.{name};" * table.internal
    return f"create view if not exists {name} as {no_rows(name, station='UTINYINT')}; {alias}"


def _new_database() -> "duckdb.DuckDBPyConnection":
    import duckdb

    script = "".join(["create schema internal;", *map(_without_rows, _read_by_macros()), macros()])
    database = duckdb.connect(config={**OFFLINE, "threads": 1}).execute(f"begin; {script} commit")
    known = database.execute("from duckdb_optimizers()").fetchall()
    others = ",".join(name for (name,) in known if name not in _OPTIMIZERS)
    return database.execute(f"set disabled_optimizers = {literal(others)}")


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
            if name not in _read_by_macros():
                self.connection.execute(_without_rows(name))
            if frame.height:
                rows = conform(frame, polars_schema(all_tables()[name]))
                self.register(
                    **{name: rows.with_columns(station=_ONE_STATION) if "station" in rows else rows}
                )

    def query(self, name: str, /, **parameters: Any) -> pl.DataFrame:
        """The result of a file in sql/, with its `$parameters` bound."""
        return self.run(sql.load(name), **parameters)

    def view(self, name: str) -> pl.DataFrame:
        """The rows of one of the catalog's views, over what is registered here."""
        self.connection.execute(sql.load(f"views/{name}"))
        return self.run(f"from {name}")

    def run(self, query: str, /, **parameters: Any) -> pl.DataFrame:
        return self.connection.sql(query, params=parameters).pl()
