"""`heliobase sql`."""

import contextlib
import enum
import io
import shutil
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliobase.flows.cli.options import EXIT_USAGE, ProjectDir, console, errors

if TYPE_CHECKING:
    import duckdb

_MOST_ROWS = 200
_UNLIMITED_WIDTH = 100_000
_ASCII_LINES = dict.fromkeys(range(0x2500, 0x2580), "+") | str.maketrans("─│…", "-|~")


class Format(enum.StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def command(
    query: Annotated[str, typer.Argument(metavar="QUERY", help='Such as "from monthly", or "show tables".')],
    project: ProjectDir = Path(),
    output: Annotated[
        Format, typer.Option("--format", help=f"A table shows {_MOST_ROWS} rows at most; the others, all.")
    ] = Format.TABLE,
) -> None:
    """Answer a read-only DuckDB query."""
    import duckdb

    from heliobase.warehouse.read_only import read_only_query

    try:
        with read_only_query(project, query) as result:
            if output is Format.TABLE:
                _show(result)
            else:
                _write(result, output)
    except duckdb.Error as error:
        errors.print(str(error), style="red")
        raise typer.Exit(EXIT_USAGE) from None


def _show(result: "duckdb.DuckDBPyRelation") -> None:
    """In ASCII lines where the output is a Windows code page, which has no others."""
    width = console.width if console.is_terminal else _UNLIMITED_WIDTH
    with contextlib.redirect_stdout(io.StringIO()) as drawn:
        result.show(max_rows=_MOST_ROWS, max_width=width, max_col_width=width)
    print(drawn.getvalue().translate(_ASCII_LINES if console.options.ascii_only else {}), end="")


def _write(result: "duckdb.DuckDBPyRelation", output: Format) -> None:
    """In UTF-8, and through a file, since DuckDB can write to standard output on some systems only."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result")
        target = path.as_posix().replace("'", "''")
        options = "format csv, header" if output is Format.CSV else "format json, array"
        result.query("result", f"copy result to '{target}' ({options})")
        with path.open("rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)
        sys.stdout.buffer.flush()
