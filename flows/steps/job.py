"""What every step is given: one station's configuration and tables, and how this run was asked for."""

import functools
import hashlib
import importlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from heliobase.config import Project, Station
from heliobase.warehouse.disk import digest
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.store import StationTables

Fit = Literal["refit", "keep", "none"]
"""Local fits are made anew where their data changed, kept as they are stored, or left out."""

Say = Callable[[str], None]

_COMPUTING_PACKAGES = ("config", "flows.steps", "models", "sql", "transforms", "warehouse")


def quietly(_: str) -> None:
    """Progress that goes nowhere."""


@dataclass(frozen=True)
class Job:
    project: Project
    station: Station
    fit: Fit = "refit"
    full: bool = False
    say: Say = quietly

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.project.root)

    @functools.cached_property
    def tables(self) -> StationTables:
        return StationTables(self.warehouse, self.station.id, redo=self.full)

    def tables_of(self, station: str | None) -> StationTables:
        """Another station's tables, or with None the project's; to be read only."""
        return self.tables if station == self.station.id else StationTables(self.warehouse, station)

    def fingerprint(self, *inputs: Any) -> str:
        """Changes when these inputs do, or the code."""
        return digest(release(), inputs)


@functools.cache
def release() -> str:
    """A hash of the code that computes tables. Unlike a version number, nobody can forget to change it."""
    code = hashlib.sha256()
    for name in _COMPUTING_PACKAGES:
        folder = Path(importlib.import_module(f"heliobase.{name}").__path__[0])
        for path in sorted(folder.rglob("*"), key=Path.as_posix):
            if path.suffix in {".py", ".sql", ".csv"}:
                code.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return code.hexdigest()
