"""heliobase.duckdb: a view and its comments for every table, and no data.

It is built aside and renamed into place, so a person who has it open never blocks a run.
"""

import contextlib
import json
import re
import shutil
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from heliobase import sql
from heliobase.config.project import CoverageSettings
from heliobase.config.qc import QcTest, Tests
from heliobase.warehouse.disk import Checksum, aside, write_json, write_parquet
from heliobase.warehouse.engine import OFFLINE, literal, macros, no_rows
from heliobase.warehouse.errors import WarehouseError
from heliobase.warehouse.fingerprints import digest, release
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.logger.parts import LINE, ROWS_SUFFIX, STAMP
from heliobase.warehouse.rules import live_macros
from heliobase.warehouse.schemas import all_tables
from heliobase.warehouse.table import Table

if TYPE_CHECKING:  # a run with nothing new does without it
    import duckdb

_OLDEST_READER = "v1.2.0"
"""The file is written so that a DuckDB as old as this opens it."""
_LOGGER = "logger_values"
_ANY_PART = pl.Schema({LINE: pl.UInt32(), STAMP: pl.Datetime("us"), "n0": pl.Int32(), "t0": pl.String()})


def connect(project_root: Path | str) -> "duckdb.DuckDBPyConnection":
    """A connection that has every table and cannot change the warehouse."""
    import duckdb

    warehouse = Warehouse(Path(project_root).resolve())
    warehouse.require()
    with contextlib.suppress(OSError, duckdb.Error):
        if refresh(warehouse):
            return duckdb.connect(warehouse.catalog_file, read_only=True, config=OFFLINE)
    # The file is out of date and cannot be replaced, or someone has it open for writing.
    connection = duckdb.connect(config=OFFLINE)
    _define(connection, warehouse)
    return connection


def save_settings(warehouse: Warehouse, tests: Tests, coverage: CoverageSettings) -> None:
    """The `live` views take these from the last run, not from heliobase.toml, so as to equal its tables."""
    saved = {"tests": [asdict(test) for test in tests.values()], "coverage": coverage.model_dump()}
    write_json(warehouse.settings_file, {"release": release(), **saved})


def refresh(warehouse: Warehouse) -> bool:
    """Rebuild the file if the project has moved or the tables have changed. False if that is refused."""
    signature = digest(release(), str(warehouse.folder), _settings(warehouse), _format_1_tables(warehouse))
    if _is_current(warehouse, signature):
        return True
    try:
        checksums = {
            table.name: write_parquet(_empty_file(warehouse, table.name), polars_schema(table).to_frame())
            for table in all_tables().values()
            if table.stored
        }
        checksums[_LOGGER] = write_parquet(_empty_file(warehouse, _LOGGER), _ANY_PART.to_frame())
        _build(warehouse)
    except PermissionError:
        return False
    columns = {name: asdict(checksum) for name, checksum in checksums.items()}
    write_json(_signature_file(warehouse), {"views": _stamped(warehouse, signature), "columns": columns})
    return True


def damaged_column_files(warehouse: Warehouse) -> list[Path]:
    """Those of the catalog's own Parquet files that have been altered. `refresh` makes them again."""
    tables = all_tables()
    checksums = {
        _empty_file(warehouse, name): Checksum(**checksum)
        for name, checksum in _last_built(warehouse).get("columns", {}).items()
        if name in tables
    }
    return [path for path, checksum in checksums.items() if not checksum.matches(path)]


def _build(warehouse: Warehouse) -> None:
    import duckdb

    is_like_a_url = "?" in str(warehouse.folder)  # DuckDB would look for its log before that mark
    draft = aside(Path(tempfile.gettempdir(), "catalog") if is_like_a_url else warehouse.catalog_file)
    try:
        draft.touch()  # learns, as an OSError, whether the folder can be written to
        draft.unlink()
        config = {**OFFLINE, "threads": 1, "storage_compatibility_version": _OLDEST_READER}
        with duckdb.connect(draft, config=config) as connection:
            connection.execute("pragma disable_optimizer")  # no statement here reads any rows
            _define(connection, warehouse)
            connection.execute("checkpoint")  # closing does this too, but keeps quiet if the disk is full
        # A log left by someone's session belongs to the old file, and would be replayed into the new.
        Path(f"{warehouse.catalog_file}.wal").unlink(missing_ok=True)
        (shutil.move if is_like_a_url else Path.replace)(draft, warehouse.catalog_file)
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"{warehouse.catalog_file} cannot be written: {error}") from None
    finally:
        for leftover in (draft, Path(f"{draft}.wal")):
            with contextlib.suppress(OSError):
                leftover.unlink(missing_ok=True)


def _signature_file(warehouse: Warehouse) -> Path:
    return warehouse.folder / "catalog.signature"


def _last_built(warehouse: Warehouse) -> dict[str, Any]:
    return _json_in(_signature_file(warehouse))


def _json_in(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _stamped(warehouse: Warehouse, signature: str) -> str:
    """The signature and the file's time, so that a file that was changed by hand is rebuilt too."""
    return f"{signature} {warehouse.catalog_file.stat().st_mtime_ns}"


def _is_current(warehouse: Warehouse, signature: str) -> bool:
    return (
        warehouse.catalog_file.exists()
        and _last_built(warehouse).get("views") == _stamped(warehouse, signature)
        and not damaged_column_files(warehouse)
    )


def _empty_file(warehouse: Warehouse, table: str) -> Path:
    """It gives a table its columns before it has rows, and new columns to files of an older release."""
    if table == _LOGGER:  # it sorts last, since DuckDB 1.2 judges the size of all the files by the first
        return warehouse.folder / "logger" / "~columns" / f"empty{ROWS_SUFFIX}"
    return warehouse.table_folder(table, None).parent / "@columns" / "empty.parquet"


def _settings(warehouse: Warehouse) -> dict[str, Any]:
    """Nothing if another release saved them: its tests may not be these."""
    saved = _json_in(warehouse.settings_file)
    return saved if saved.get("release") == release() else {}


def _format_1_tables(warehouse: Warehouse) -> list[str]:
    """Those that format 1 stored and this one does not, while a run has yet to replace their files."""
    names = (name.removeprefix("format_1/") for name in sql.names("format_1"))
    return [name for name in names if any(warehouse.table_folder(name, None).parent.glob("[!@]*/*.parquet"))]


def _define(connection: "duckdb.DuckDBPyConnection", warehouse: Warehouse) -> None:
    import duckdb

    over_tables = [macros(), sql.script(*sql.names("views", "queries"))]
    over_tables += _live(settings) if (settings := _settings(warehouse)) else []
    # DuckDB binds a new view through all that it reads, so empty tables stand in for the files till the end.
    stored = [table for table in all_tables().values() if table.stored]
    words = set(re.findall(r"\w+", "".join(over_tables)))
    read = [table for table in stored if table.name in words]
    statements = ["begin; create schema internal;"]
    statements += [f"create table {table.sql_name} as {no_rows(table.name)};" for table in read]
    statements += [*over_tables, *(f"drop table {table.sql_name};" for table in read)]
    statements += [_stored_view(table, warehouse) for table in stored]
    statements += [_over_format_1(warehouse, name) for name in _format_1_tables(warehouse)]
    try:
        connection.execute(
            "\n".join([*statements, *map(_comments, all_tables().values()), _over_logger(warehouse)])
        )
    except (duckdb.IOException, duckdb.InvalidInputException) as error:
        raise WarehouseError(f"{error}\n`heliobase run` rebuilds what is damaged.") from None
    connection.execute("commit")


def _live(settings: dict[str, Any]) -> list[str]:
    """Here too a table stands in, for the one view that all the others would bind again."""
    tests = {test["name"]: QcTest(**test) for test in settings["tests"]}
    coverage = [
        f"create macro internal.coverage_{key}() as {float(x)!r};" for key, x in settings["coverage"].items()
    ]
    verdicts = ", ".join(f'null::boolean as "{name}"' for name in tests)
    stand_in = (
        f"create table internal.verdicts as select *, {verdicts} from internal.flagged_readings limit 0;"
    )
    below = sql.script(*(name for name in sql.names("live") if name != "live/tables"))
    return [
        *coverage,
        live_macros(tests),
        stand_in,
        sql.load("live/tables"),
        "drop table internal.verdicts;",
        below,
    ]


def _over_format_1(warehouse: Warehouse, table: str) -> str:
    view = f"{sql.load('format_1/schema')} create view format_1.{table} as from {_files(warehouse, table)};"
    return view + sql.load(f"format_1/{table}")


def _over_logger(warehouse: Warehouse) -> str:
    """Last, and with a parameter, so that no part is opened: a damaged one must not cost the catalog."""
    files = f"{_pattern(warehouse.logger_folder(None).parent, '')} || suffix"
    return (
        f"create or replace macro internal.logger_files(suffix) as table from glob({files});"
        f"create or replace macro internal.logger_parts(suffix) as table from read_parquet({files}, "
        "union_by_name = true, hive_partitioning = false, filename = true, file_row_number = true);"
    )


def _files(warehouse: Warehouse, table: str) -> str:
    files = _pattern(warehouse.table_folder(table, None).parent, ".parquet")
    return f"read_parquet({files}, union_by_name = true, hive_partitioning = false)"


def _pattern(folder: Path, suffix: str) -> str:
    return literal(re.sub(r"[\[*?]", r"[\g<0>]", folder.as_posix()) + f"/*/*{suffix}")


def _stored_view(table: Table, warehouse: Warehouse) -> str:
    columns = ", ".join(f'"{name}"' for name in table.column_names)
    return f"create view {table.sql_name} as select {columns} from {_files(warehouse, table.name)};"


def _comments(table: Table) -> str:
    columns = [] if table.internal else table.columns
    return "".join(
        [
            f"comment on view {table.sql_name} is {literal(table.description)};",
            *(f'comment on column {table.sql_name}."{c.name}" is {literal(c.comment)};' for c in columns),
        ]
    )
