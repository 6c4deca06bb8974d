"""`heliobase status`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import box
from rich.padding import Padding
from rich.table import Table

from heliobase import sql
from heliobase.flows.cli.options import ProjectDir, Stations, console

if TYPE_CHECKING:
    import duckdb

    from heliobase.config import Station

_MOST_GAPS, _MOST_LINES = 3, 10


def command(
    project: ProjectDir = Path(),
    station: Stations = None,
    everything: Annotated[bool, typer.Option("--all", help="List every gap, file and finding.")] = False,
) -> None:
    """Show each station's last data, gaps, flagged share, rejected files and findings."""
    from heliobase.config import load_project
    from heliobase.warehouse.catalog import connect

    stations = load_project(project).select(station)
    with connect(project) as connection:
        status = _Status(connection, everything)
        if not stations:
            console.print("There is no station yet: each is a file in stations/.")
        for one in stations:
            status.show_station(one)
        if not station:
            status.show_files(None)


@dataclass
class _Status:
    connection: "duckdb.DuckDBPyConnection"
    everything: bool

    def show_station(self, station: "Station") -> None:
        mark = " (simulated)" if station.simulated and "simulated" not in station.name.lower() else ""
        title = f"{station.name}{mark}" + (f" [{station.id}]" if station.name != station.id else "")
        console.print(title, style="bold", soft_wrap=True)
        offset = station.utc_offset
        if variables := self._rows("variables", station.id):
            last = max(row[2] for row in variables)
            ago = (datetime.now(UTC).replace(tzinfo=None) - last) / timedelta(hours=1)
            age = f"{_length(ago)} ago" if ago >= 0 else "in the future: check the logger's clock"
            console.print(f"  Last data: {last + offset:%Y-%m-%d %H:%M} standard time, {age}", soft_wrap=True)
            console.print(Padding(_table(variables, offset), (0, 0, 0, 1), expand=False))
        else:
            console.print("  No readings yet: `heliobase run` reads the files that its sources name.")
        gaps = [
            f"{start + offset:%Y-%m-%d %H:%M} to {end + offset:%Y-%m-%d %H:%M} ({_length(hours)}): {names}"
            for names, start, end, hours in self._rows("gaps", station.id)
        ]
        self._list("Gaps, longest first", gaps, _MOST_GAPS)
        self.show_files(station.id)
        findings = [f"{kind}: {message}" for kind, message in self._rows("findings", station.id)]
        self._list("Findings", findings, if_none=bool(variables))
        console.print()

    def show_files(self, station: str | None) -> None:
        files, whose = self._rows("files", station), "" if station else "SMN "
        rejected = [f"{path}: {message}" for path, status, _, message in files if status == "rejected"]
        in_part = [f"{path}: {rows}" for path, status, rows, _ in files if status != "rejected"]
        self._list(f"Rejected {whose}files", rejected, if_none=station is not None)
        self._list(f"{whose}Files with rows set aside (see the table rejected_rows)", in_part, _MOST_GAPS)

    def _list(self, title: str, lines: list[str], most: int = _MOST_LINES, *, if_none: bool = False) -> None:
        if lines or if_none:
            console.print(f"  {title}: {len(lines) or 'none'}")
        shown = lines if self.everything else lines[:most]
        for line in shown:
            text, _, to_paste = line.partition("\n\n")
            console.print(f"    {text}" + (f"\n\n{to_paste}\n" if to_paste else ""), soft_wrap=True)
        if len(shown) < len(lines):
            console.print(f"    ... and {len(lines) - len(shown)} more; --all lists them.")

    def _rows(self, query: str, station: str | None) -> list[tuple[Any, ...]]:
        return self.connection.sql(sql.load(f"status/{query}"), params={"station": station}).fetchall()


def _table(variables: Sequence[tuple[Any, ...]], offset: timedelta) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    table.add_column("variable", overflow="fold")
    for heading in ("first", "last"):
        table.add_column(heading, no_wrap=True)
    for heading in ("gaps", "gap days", "invalid %", "warned %"):
        table.add_column(heading, justify="right", no_wrap=True)
    for name, first, last, gaps, *figures in variables:
        days = (f"{at + offset:%Y-%m-%d}" for at in (first, last - timedelta(microseconds=1)))
        table.add_row(name, *days, str(gaps), *("" if x is None else f"{x:.1f}" for x in figures))
    return table


def _length(hours: float) -> str:
    if hours < 48:
        return f"{hours:.1f} h"
    return f"{hours / 24:.0f} days" if hours < 24 * 730 else f"{hours / 24 / 365.25:.1f} years"
