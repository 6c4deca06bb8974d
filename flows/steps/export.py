"""Exporting a project's tables, its readings as NetCDF, or a year of hours as weather files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

from duckdb import DuckDBPyConnection

from heliobase import sql
from heliobase.config import ConfigError, Project, Station, load_project
from heliobase.config.errors import suggest
from heliobase.config.export import WeatherYear
from heliobase.flows.steps.job import Say, quietly
from heliobase.transforms.long_term.weather_year import complete_year
from heliobase.warehouse import catalog
from heliobase.warehouse.export.epw import EPW, write_epw
from heliobase.warehouse.export.folder import replacing
from heliobase.warehouse.export.formats import FORMATS, Layout, Written, write_table
from heliobase.warehouse.export.package import describe_export
from heliobase.warehouse.export.sam import SAM, write_sam
from heliobase.warehouse.export.selection import Selection, public_tables, read_pieces, time_column
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.upkeep import WAIT_FOR_A_RUN_S, verify

_NOT_FOR_EXPORTS = ("raw", "stations", "warehouse")
_WEATHER_FORMATS = {"sam": (write_sam, SAM), "epw": (write_epw, EPW)}


@dataclass(frozen=True)
class Export:
    folder: Path
    rows: dict[str, int]
    """By file name."""
    notices: list[str]


def export_project(
    project_root: Path | str,
    to: Path | str | None = None,
    *,
    format: str = "parquet",
    stations: Sequence[str] | None = None,
    tables: Sequence[str] | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
    say: Say = quietly,
) -> Export:
    """Write the tables to the folder `to`, by default the project's `exports/<format>`."""
    if format not in FORMATS:
        raise ConfigError(f"There is no export format '{format}'; {suggest(format, FORMATS)}")
    chosen = public_tables(tables)
    with _exporting(project_root, to, format, stations, first_day, last_day) as draft:
        for table in chosen:
            say(f"Exporting {table.name}")
            draft.files += write_table(
                format, table, read_pieces(draft.db, table, draft.selection), draft.folder
            )
        dated = [file.rows for file in draft.files if time_column(file.table)]
        if draft.selection.has_period and dated and not any(dated):
            raise ConfigError("Nothing was exported: these stations have no data in that period.")
        return draft.described(FORMATS[format][1])


def export_weather_files(
    project_root: Path | str,
    wanted: WeatherYear,
    to: Path | str | None = None,
    *,
    stations: Sequence[str] | None = None,
    format: str = "sam",
) -> Export:
    """Write a `sam` or `epw` file for each station to the folder `to`, by default `exports/<format>`."""
    write, layout = _WEATHER_FORMATS[format]
    year = None if wanted.year == "typical" else wanted.year
    period = (date(year, 1, 1), date(year, 12, 31)) if year else ()
    with _exporting(project_root, to, format, stations, *period) as draft:
        for station in draft.selection.stations:
            hours = draft.db.sql(
                sql.load("exports/weather_year"), params={"station": station.id, "year": year}
            )
            whole, said = complete_year(hours.pl(), station, wanted)
            draft.files.append(write(whole, station, wanted, draft.folder))
            draft.notices += [f"{station.id}: {text}" for text in said]
        return draft.described(layout)


def export_netcdf(
    project_root: Path | str,
    to: Path | str | None = None,
    *,
    stations: Sequence[str] | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
) -> Export:
    """Write each station's readings and flags to the folder `to`, by default `exports/netcdf`."""
    from heliobase.warehouse.export.netcdf import NETCDF, write_netcdf

    with _exporting(project_root, to, "netcdf", stations, first_day, last_day) as draft:
        for station in draft.selection.stations:
            draft.files += (its := write_netcdf(draft.db, station, draft.selection, draft.folder))
            if not its:
                draft.notices.append(f"{station.id}: it has no readings to export.")
        if not draft.files:
            raise ConfigError("Nothing was exported: these stations have no data in that period.")
        return draft.described(NETCDF)


@dataclass
class _Draft:
    """An export that is being written to `folder`, which replaces `destination` once it is whole."""

    db: DuckDBPyConnection
    selection: Selection
    folder: Path
    destination: Path
    files: list[Written] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def described(self, layout: Layout) -> Export:
        describe_export(self.folder, self.files, self.selection, layout, self.notices)
        if unlicensed := [station.id for station in self.selection.stations if not station.licence]:
            self.notices.append(
                f"No licence is stated for {', '.join(unlicensed)}, so others cannot tell what they may do "
                "with the data. Set `licence` in the station file, or under [export] in heliobase.toml."
            )
        return Export(self.destination, {file.path.name: file.rows for file in self.files}, self.notices)


@contextmanager
def _exporting(
    root: Path | str, to: Path | str | None, format: str, stations: Sequence[str] | None, *period: date | None
) -> Iterator[_Draft]:
    """The catalog is verified and no run may write meanwhile, so that all the tables are of the same run."""
    project = load_project(root)
    destination, warehouse = _destination(project, to, format), Warehouse(project.root)
    with ExitStack() as held:
        if warehouse.exists():
            with suppress(OSError):  # someone who may only read the warehouse cannot lock it, and may export
                held.enter_context(warehouse.between_runs(WAIT_FOR_A_RUN_S))
            verify(warehouse, [station.id for station in project.select(stations)])
        db = held.enter_context(catalog.connect(project.root))
        selection = Selection(_stations(db, project, stations), *period)
        yield _Draft(db, selection, held.enter_context(replacing(destination)), destination)


def _destination(project: Project, to: Path | str | None, format: str) -> Path:
    folder = Path(to).expanduser().resolve() if to else project.root / "exports" / format
    for name in _NOT_FOR_EXPORTS:
        if folder.is_relative_to(project.root / name):
            raise ConfigError(f"The project's {name}/ is no place for an export. Name another folder.")
    return folder


def _stations(db: DuckDBPyConnection, project: Project, ids: Sequence[str] | None) -> list[Station]:
    """The chosen stations, placed as when they were last run, under their own terms or else the project's."""
    rows = db.execute("select station, latitude, longitude, altitude_m, utc_offset_h from stations")
    stored = {
        station: {"latitude": lat, "longitude": lon, "altitude_m": alt, "utc_offset": timedelta(hours=offset)}
        for station, lat, lon, alt, offset in rows.fetchall()
    }
    stations = [station for station in project.select(ids) if station.id in stored]
    if absent := [station for station in ids or () if station not in stored]:
        raise ConfigError(f"Station '{absent[0]}' is not in the warehouse yet. Run `heliobase run` first.")
    if not stations:
        raise ConfigError("The warehouse has no station yet. Run `heliobase run` first.")
    terms = project.settings.export.model_dump()
    return [
        station.model_copy(
            update=stored[station.id] | {key: getattr(station, key) or text for key, text in terms.items()}
        )
        for station in stations
    ]
