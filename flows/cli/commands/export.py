"""`heliobase export`."""

import re
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from heliobase.config import ConfigError
from heliobase.config.export import WeatherYear
from heliobase.flows.cli.options import ProjectDir, Stations, day_option, tell
from heliobase.flows.cli.progress import progress


class ExportFormat(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"
    EXCEL_ES = "excel-es"
    SAM = "sam"
    EPW = "epw"
    NETCDF = "netcdf"


def _for_weather(help: str, *flags: str, **limits: Any) -> Any:
    return typer.Option(*flags, help=help, rich_help_panel="With --format sam or epw", **limits)


def _year(text: str) -> int | Literal["typical"]:
    if text.lower() == "typical":
        return "typical"
    if not (re.fullmatch(r"[0-9]{4}", text) and 1800 <= int(text) <= 2200):
        raise typer.BadParameter(f"'{text}' is not a year such as 2017, or typical.", param_hint="--year")
    return int(text)


def command(
    to: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to write.", show_default="exports/<format>"),
    ] = None,
    format: Annotated[
        ExportFormat, typer.Option(help="excel-es is CSV for Excel in Spanish; sam and epw, weather files.")
    ] = ExportFormat.PARQUET,
    stations: Stations = None,
    tables: Annotated[
        list[str] | None, typer.Option("--table", metavar="NAME", help="Only this table; may be repeated.")
    ] = None,
    first: Annotated[datetime | None, day_option("First day, in station standard time.", "--from")] = None,
    last: Annotated[datetime | None, day_option("Last day, included.", "--until")] = None,
    year: Annotated[
        str | None, _for_weather("A calendar year, or typical.", "--year", metavar="YEAR")
    ] = None,
    fill_gaps: Annotated[
        bool, _for_weather("Fill missing hours from the days around.", "--fill-gaps")
    ] = False,
    temperature: Annotated[
        float | None, _for_weather("Air temperature to assume where none is known, in degC.", min=-90, max=60)
    ] = None,
    wind_speed: Annotated[
        float | None, _for_weather("Wind speed to assume where none is known, in m/s.", min=0, max=50)
    ] = None,
    project: ProjectDir = Path(),
) -> None:
    """Write the tables, with their dictionary and licence, for people who do not have heliobase."""
    from heliobase.flows.steps.export import export_netcdf, export_project, export_weather_files

    if to and re.fullmatch(r"\d{4}-\d\d-\d\d", str(to)):
        raise ConfigError(f"--to names the folder. For the period's last day, write --until {to}.")
    first_day, last_day = first and first.date(), last and last.date()
    if (
        format is ExportFormat.NETCDF
        and year
        and not (first or last)
        and (number := _year(year)) != "typical"
    ):
        first_day, last_day, year = date(number, 1, 1), date(number, 12, 31), None
    if format in (ExportFormat.SAM, ExportFormat.EPW):
        if year is None or tables or first or last:
            raise ConfigError("A weather file takes --year, and not --table, --from or --until.")
        wanted = WeatherYear(_year(year), fill_gaps, temperature, wind_speed)
        export = export_weather_files(project, wanted, to, stations=stations, format=format)
    elif fill_gaps or (year, temperature, wind_speed) != (None, None, None):
        raise ConfigError("--year, --fill-gaps, --temperature and --wind-speed go with --format sam or epw.")
    elif format is ExportFormat.NETCDF:
        if tables:
            raise ConfigError("A NetCDF file holds a station's readings, and takes no --table.")
        with progress("Exporting"):
            export = export_netcdf(project, to, stations=stations, first_day=first_day, last_day=last_day)
    else:
        with progress("Exporting") as say:
            export = export_project(
                project,
                to,
                format=format,
                stations=stations,
                tables=tables,
                first_day=first_day,
                last_day=last_day,
                say=say,
            )
    rows, files = sum(export.rows.values()), len(export.rows)
    done = f"Exported {rows} rows in {files} data file{'s' * (files != 1)} to {export.folder}"
    for line in (*export.notices, done):
        tell(line)
