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
from heliobase.flows.cli.language import number, translated
from heliobase.flows.cli.options import ProjectDir, Stations, console, tell
from heliobase.flows.cli.summary import kind_of_finding, title_of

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
            tell("There is no station yet: each is a file in stations/.")
        for one in stations:
            status.show_station(one)
        if not station:
            status.show_files(None)


@dataclass
class _Status:
    connection: "duckdb.DuckDBPyConnection"
    everything: bool

    def show_station(self, station: "Station") -> None:
        console.print(title_of(station), style="bold", soft_wrap=True)
        offset = station.utc_offset
        if variables := self._rows("variables", station.id):
            last = max(row[2] for row in variables)
            ago = (datetime.now(UTC).replace(tzinfo=None) - last) / timedelta(hours=1)
            when, age = f"{last + offset:%Y-%m-%d %H:%M}", _length(ago)
            tell(
                f"  Last data: {when} standard time, {age} ago"
                if ago >= 0
                else f"  Last data: {when} standard time, in the future: check the logger's clock"
            )
            console.print(Padding(_table(variables, offset), (0, 0, 0, 1), expand=False))
        else:
            tell("  No readings yet: `heliobase run` reads the files that its sources name.")
        gaps = [
            f"{start + offset:%Y-%m-%d %H:%M} to {end + offset:%Y-%m-%d %H:%M}"
            + f" ({_length(hours)}): {names}"
            for names, start, end, hours in self._rows("gaps", station.id)
        ]
        self._list("Gaps, longest first", gaps, _MOST_GAPS)
        self.show_files(station.id)
        findings = [
            f"{kind_of_finding(kind)}: {message}" for kind, message in self._rows("findings", station.id)
        ]
        self._list(translated("Findings"), findings, if_none=bool(variables))
        console.print()

    def show_files(self, station: str | None) -> None:
        files = self._rows("files", station)
        rejected = [f"{path}: {message}" for path, status, _, message in files if status == "rejected"]
        in_part = [f"{path}: {rows}" for path, status, rows, _ in files if status != "rejected"]
        self._list(
            "Rejected files" if station else "Rejected SMN files", rejected, if_none=station is not None
        )
        title = f"{'SMN ' * (not station)}Files with rows set aside (see the table rejected_rows)"
        self._list(title, in_part, _MOST_GAPS)

    def _list(self, title: str, lines: list[str], most: int = _MOST_LINES, *, if_none: bool = False) -> None:
        if lines or if_none:
            console.print(f"  {translated(title)}: {len(lines) or translated('none')}")
        shown = lines if self.everything else lines[:most]
        for line in shown:
            text, _, to_paste = line.partition("\n\n")
            console.print(
                f"    {translated(text)}" + (f"\n\n{to_paste}\n" if to_paste else ""), soft_wrap=True
            )
        if len(shown) < len(lines):
            console.print("   ", translated(f"... and {len(lines) - len(shown)} more; --all lists them."))

    def _rows(self, query: str, station: str | None) -> list[tuple[Any, ...]]:
        return self.connection.sql(sql.load(f"status/{query}"), params={"station": station}).fetchall()


def _table(variables: Sequence[tuple[Any, ...]], offset: timedelta) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    table.add_column("variable", overflow="fold")
    for heading in (translated("first"), translated("last")):
        table.add_column(heading, no_wrap=True)
    for heading in (
        translated("gaps"),
        translated("gap days"),
        translated("invalid %"),
        translated("warned %"),
    ):
        table.add_column(heading, justify="right", no_wrap=True)
    for name, first, last, gaps, *figures in variables:
        days = (f"{at + offset:%Y-%m-%d}" for at in (first, last - timedelta(microseconds=1)))
        table.add_row(name, *days, str(gaps), *(number(x, ".1f") for x in figures))
    return table


def _length(hours: float) -> str:
    if hours < 48:
        return f"{number(hours, '.1f')} h"
    days, years = hours / 24, hours / 24 / 365.25
    return translated(f"{days:.0f} days" if years < 2 else f"{years:.1f} years")
