"""A project folder: its settings and its stations."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from heliobase.config.distance import distance_km
from heliobase.config.errors import ConfigError, suggest
from heliobase.config.export import ExportSettings
from heliobase.config.qc import QcSettings
from heliobase.config.report import ReportSettings
from heliobase.config.schedule import ScheduleSettings
from heliobase.config.section import FilePatterns, Section
from heliobase.config.station import Station
from heliobase.config.studies import ModelSettings
from heliobase.config.toml_file import load_toml

SETTINGS_FILE = "heliobase.toml"


class SmnSettings(Section):
    files: FilePatterns = ("raw/smn/**/*",)


class CoverageSettings(Section):
    """What an aggregate needs: shares of sunlit time and of extraterrestrial energy, and days."""

    hour: Annotated[float, Field(gt=0, le=1)] = 0.8
    day: Annotated[float, Field(gt=0, le=1)] = 0.9
    month_days: Annotated[int, Field(ge=1, le=31)] = 20


class Settings(Section):
    """heliobase.toml. Every key has a default, and the file may be absent."""

    smn: SmnSettings = Field(default_factory=SmnSettings)
    coverage: CoverageSettings = Field(default_factory=CoverageSettings)
    qc: QcSettings = Field(default_factory=QcSettings)
    models: ModelSettings = Field(default_factory=ModelSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    export: ExportSettings = Field(default_factory=ExportSettings)


@dataclass(frozen=True)
class Project:
    root: Path
    settings: Settings
    stations: dict[str, Station]

    def select(self, ids: Sequence[str] | None) -> list[Station]:
        """The stations with these ids, or all of them when none is given."""
        for station_id in ids or ():
            if station_id not in self.stations:
                raise ConfigError(f"There is no station '{station_id}'; {suggest(station_id, self.stations)}")
        return [station for station in self.stations.values() if not ids or station.id in ids]

    def neighbours(self, station: Station) -> list[Station]:
        """The other stations that are under much the same sky: within 100 km, and 500 m of height."""

        def is_near(other: Station) -> bool:
            km = distance_km((station.latitude, station.longitude), (other.latitude, other.longitude))
            return km < 100 and abs(other.altitude_m - station.altitude_m) < 500

        alike = (other for other in self.stations.values() if other.simulated == station.simulated)
        return [other for other in alike if other.id != station.id and is_near(other)]


def load_project(root: Path | str) -> Project:
    """Read and check a project's files. A `ConfigError` lists what is wrong in all of them."""
    root = Path(root).resolve()
    if not (root / "stations").is_dir():
        raise ConfigError(
            f"{root} is not a heliobase project: it has no 'stations' folder. "
            "Name one with --project, or make one with `heliobase init`."
        )
    problems: list[str] = []
    settings, stations = Settings(), {}
    try:
        if (root / SETTINGS_FILE).exists():
            settings = load_toml(root / SETTINGS_FILE, Settings, shown_as=SETTINGS_FILE)
    except ConfigError as error:
        problems.append(str(error))
    for path in sorted((root / "stations").glob("[!.~]*.toml"), key=lambda path: path.name):
        try:
            stations[path.stem] = load_toml(
                path, Station, f"stations/{path.name}", defaults={"name": path.stem}, fixed={"id": path.stem}
            )
        except ConfigError as error:
            problems.append(str(error))
    if problems := problems or _lending_problems(stations) + _twins(stations):
        raise ConfigError("\n".join(problems))
    return Project(root, settings, stations)


def folded(station_id: str) -> str:
    """The same for two ids that Windows or macOS would take for one name."""
    return unicodedata.normalize("NFC", station_id).casefold()


def _twins(stations: dict[str, Station]) -> list[str]:
    last = {folded(name): name for name in stations}
    return [
        f"stations/{name}.toml and stations/{last[folded(name)]}.toml differ only in case, and would be one "
        "station on Windows or macOS. Rename one, and its folder in warehouse/logger/ if it has one."
        for name in stations
        if last[folded(name)] != name
    ]


def _lending_problems(stations: dict[str, Station]) -> list[str]:
    problems = []
    for station in stations.values():
        where, lender = f"stations/{station.id}.toml: models_from", station.models_from
        if lender is not None and (lender not in stations or lender == station.id):
            others = [other for other in stations if other != station.id]
            problems.append(f"{where}: '{lender}' is not another station; {suggest(lender, others)}")
    return problems
