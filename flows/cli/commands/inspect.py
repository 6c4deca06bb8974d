"""`heliobase inspect`."""

import os.path
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table
from rich.text import Text

from heliobase.config.errors import ConfigError, suggest
from heliobase.config.source import CLIMATOLOGY_YEAR
from heliobase.config.units import is_irradiance
from heliobase.flows.cli.language import translated
from heliobase.flows.cli.options import EXIT_PROBLEMS, ProjectDir, console, errors, tell

if TYPE_CHECKING:
    from heliobase.transforms.readers.inspection.survey import Survey, TableSurvey
    from heliobase.transforms.readers.smn.tables import SmnFile

_MOST_LISTED = 5
_REMARK = re.compile(r'^((?:# )*(?:[^"#\n]|"(?:\\.|[^"\\])*")*  # )(.*)', re.MULTILINE)


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A logger's file, or one of SMN's.")],
    format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Read it as this format, if it is mistaken for another."),
    ] = None,
    project: ProjectDir = Path(),
) -> None:
    """Say what a file holds, and print a source block to paste into a station file."""
    from heliobase.transforms.readers import ReadError, format_names
    from heliobase.transforms.readers.inspection.survey import survey

    file = file if file.exists() else project / file
    if not file.is_file():
        raise ConfigError(
            f"{file} is a folder; name one file." if file.is_dir() else f"There is no file {file}."
        )
    if format is not None and format not in format_names():
        raise ConfigError(f"Unknown format '{format}'; {suggest(format, format_names())}")
    try:
        if format is None and (weather := _weather_table(file)):
            _print_weather(file, weather)
        else:
            _print_survey(file, survey(file, format), project)
    except ReadError as error:
        tell(_printable(f"{file}: {error}"), "red", on=errors)
        raise typer.Exit(EXIT_PROBLEMS) from None


def _weather_table(file: Path) -> "SmnFile | None":
    """A table of days that has radiation too is a station's own, unless its layout is a service's."""
    from heliobase.transforms.readers import ReadError, read_smn
    from heliobase.transforms.readers.inspection.guess_columns import EXAMPLE, guess_columns
    from heliobase.transforms.readers.inspection.survey import format_of, survey

    weather, guesses = None, []
    with suppress(ReadError):
        weather = read_smn(file) if format_of(file) == "delimited" else None
        if weather and weather.layout == "daily_table":
            guesses = guess_columns(survey(file).tables[0])
    has_radiation = any(is_irradiance(guess.variable) and EXAMPLE not in guess.doubts for guess in guesses)
    return None if weather is None or weather.layout == "empty" or has_radiation else weather


def _print_weather(file: Path, weather: "SmnFile") -> None:
    import polars as pl

    _say(str(file), style="bold")
    _fact("Format", f"a table of SMN or INTA ({weather.layout})")
    for rows, count in (
        (weather.days, f"{weather.days.height:,} days"),
        (weather.hours, f"{weather.hours.height:,} hours"),
        (weather.stations, f"{weather.stations.height:,} stations"),
    ):
        if rows.is_empty():
            continue
        if "date" in rows:
            first, last = rows["date"].sort().gather([0, -1])
            count = f"{count} from {first} to {last}"
        stations = rows.select(pl.coalesce("smn_station", "name")).to_series().drop_nulls().unique().sort()
        _fact("Rows", count)
        _fact("Stations", _some(stations.to_list()))
        for values in rows.select(pl.col(pl.Float64, pl.Float32)):
            span = f", from {values.min():g} to {values.max():g}" if values.count() else ""  # type: ignore[str-bytes-safe]
            _fact("", f"{values.name}: {values.count():,} values{span}")
    _print_set_aside(weather.set_aside.rows())
    tell("\nIt needs no source block. Put it under raw/smn/ in the project.")
    tell("Name the stations to use, by id or name, with `smn_stations` near the top of the station file.")


def _print_survey(file: Path, found: "Survey", project: Path) -> None:
    from heliobase.transforms.readers.formats import get_format
    from heliobase.transforms.readers.inspection.source_block import source_blocks

    _say(str(file), style="bold")
    _fact("Format", f"{found.format} ({get_format(found.format).title})")
    _fact("Encoding", found.encoding)
    if found.members:
        _fact("Holds", _some(found.members))
    for table in found.tables:
        _print_table(table)
    for refusal in found.refusals:
        _fact("Not read", refusal)
    path, root = (Path(os.path.abspath(place)) for place in (file, project))  # noqa: PTH100  # keeps links
    files = (
        path.relative_to(root) if path.is_relative_to(root) and (root / "stations").is_dir() else path
    ).as_posix()
    tell("\n# Paste at the end of a station file, and settle each line marked CHECK.")
    if len(found.tables) > 1:
        tell("# Take those that you need.")
    blocks = source_blocks(found.tables, file.name.partition(".")[0], files)
    _say(_REMARK.sub(lambda line: line[1] + translated(line[2]), blocks))


def _print_table(table: "TableSurvey") -> None:
    _say("")
    if "array_id" in table.keys:
        _fact("Array", f"{table.keys['array_id']}, of {len(table.layout.columns)} fields")
    if table.period:
        first, last = (stamp.date() if table.layout.dated else stamp for stamp in table.period)
        period = f"{first} to {last}" + ", in a year that is only assumed" * ("first_year" in table.keys)
        if table.layout.monthly:
            period = (
                "the means of no one year"
                if last.year == CLIMATOLOGY_YEAR
                else f"{first:%Y-%m} to {last:%Y-%m}"
            )
        _fact("Period", period)
    _fact("Interval", translated("unknown") if "interval" in table.doubts else table.keys["interval"])
    _fact("Rows", str(table.rows))
    _print_set_aside(table.set_aside.rows())
    columns = Table(box=None, pad_edge=False)
    columns.add_column("#", justify="right")
    for heading in (translated("Column"), translated("Unit")):
        columns.add_column(heading, overflow="fold")
    for heading in (translated("Values"), translated("Lowest"), translated("Highest")):
        columns.add_column(heading, justify="right", overflow="fold")
    for column in table.columns.values():
        numbers = [str(column.count), f"{column.low:.6g}", f"{column.high:.6g}"]
        shown = numbers if column.count else [translated("text" if column.is_text else "none")]
        columns.add_row(
            *(
                Text(_printable(cell))
                for cell in (str(column.position), column.name, column.heading.stated_unit, *shown)
            )
        )
    console.print(columns)


def _print_set_aside(entries: list[tuple[int, str, str]]) -> None:
    if entries:
        _fact("Set aside", str(len(entries)))
    for line, reason, _ in entries[:_MOST_LISTED]:
        _fact("", f"line {line}: {reason}")


def _some(names: list[str]) -> str:
    shown, more = ", ".join(names[:_MOST_LISTED]) or "not named", len(names) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown


def _fact(name: str, value: str) -> None:
    _say(f"{translated(name):<9} {translated(value)}")


def _say(text: str, style: str | None = None) -> None:
    """Never wrapped, since a wrapped block could not be pasted."""
    console.print(_printable(text), style=style, soft_wrap=True)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
