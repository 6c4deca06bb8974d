"""Where things are in a warehouse folder, which format it has, and who may write to it.

format.json                                     the format's version
logger/<station>/                               the faithful copy, and its ledger.json
tables/<table>/<station>/<step>.<part>.parquet  everything derived from it
manifests/<station>.json                        what each derived file was made from
settings.json                                   the tests and coverage of the last run
heliobase.duckdb                                views over tables/
"""

import contextlib
import functools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from heliobase.warehouse.disk import sync_folder, write_json
from heliobase.warehouse.errors import BusyError, WarehouseError

FORMAT = 2

_NO_STATION = "@project"
"""The folder of what belongs to no station. Quoting keeps any station's id from spelling it."""


def _folder_name(station: str | None) -> str:
    if station is None:
        return _NO_STATION
    name = quote(station, safe="")
    return name.removesuffix(".") + "%2E" if name.endswith(".") else name  # Windows drops a final dot


@functools.lru_cache(maxsize=1024)  # a run with nothing new would spend much of its time joining these
def _table_folder(project_root: Path, table: str, station: str | None) -> Path:
    return project_root.joinpath("warehouse", "tables", table, _folder_name(station))


@dataclass(frozen=True)
class Warehouse:
    project_root: Path

    @property
    def folder(self) -> Path:
        return self.project_root / "warehouse"

    @property
    def catalog_file(self) -> Path:
        return self.folder / "heliobase.duckdb"

    @property
    def settings_file(self) -> Path:
        return self.folder / "settings.json"

    def logger_folder(self, station: str | None) -> Path:
        return self.folder / "logger" / _folder_name(station)

    def table_folder(self, table: str, station: str | None) -> Path:
        return _table_folder(self.project_root, table, station)

    def table_folders(self, station: str | None) -> list[Path]:
        """For every table that is stored, though this release may no longer declare it."""
        return [self.table_folder(path.name, station) for path in sorted(self.folder.glob("tables/*/"))]

    def manifest_file(self, station: str | None) -> Path:
        return self.folder / "manifests" / f"{_folder_name(station)}.json"

    def stations(self) -> list[str]:
        """Those that have anything stored, whether or not they still have a station file."""
        names = {path.stem for path in self.folder.glob("manifests/*.json")}
        names |= {path.parent.name for path in self.folder.glob("logger/*/ledger.json")}
        return sorted(unquote(name) for name in names - {_NO_STATION})

    def format(self) -> int:
        """0 until a run has made it. One that this release does not know is an error."""
        path = self.folder / "format.json"
        try:
            found = int(json.loads(path.read_text(encoding="utf-8"))["format"])
        except FileNotFoundError:
            return 0
        except (ValueError, KeyError, TypeError):
            raise WarehouseError(f"{path} is damaged; restore it from a backup.") from None
        if found > FORMAT:
            raise WarehouseError(
                f"{self.folder} has format {found}, and this heliobase knows formats up to {FORMAT}. "
                "Upgrade heliobase; nothing was changed."
            )
        return found

    def exists(self) -> bool:
        return self.format() > 0

    def require(self) -> None:
        if not self.exists():
            raise WarehouseError(f"{self.project_root} has no warehouse yet; `heliobase run` makes it.")

    def between_runs(self, wait_s: float = 0) -> contextlib.AbstractContextManager[None]:
        """Keep any run from writing, and change nothing."""
        return self._lock(self.folder / "writer.lock", wait_s)

    @contextlib.contextmanager
    def writing(self, wait_s: float = 0) -> Iterator[None]:
        """Be the only run that writes, making the warehouse if there is none.

        One of an earlier format is marked as today's first, so that no earlier release touches it again.
        Each station's files are then migrated as a run comes to them.
        """
        self.format()
        with self.between_runs(wait_s):
            if self.format() < FORMAT:
                write_json(self.folder / "format.json", {"format": FORMAT})
                sync_folder(self.folder)
            patterns = ("*.tmp*", "manifests/*.tmp", "logger/~columns/*.tmp", "tables/*/@columns/*.tmp")
            for draft in [draft for pattern in patterns for draft in self.folder.glob(pattern)]:
                with contextlib.suppress(OSError):  # a killed run's, or else a reader's, who can do without
                    draft.unlink()
            yield

    def writing_station(self, station: str) -> contextlib.AbstractContextManager[None]:
        """Be the only process at a station: a worker may outlive the run that started it."""
        return self._lock(self.manifest_file(station).with_suffix(".lock"), wait_s=600)

    @contextlib.contextmanager
    def _lock(self, path: Path, wait_s: float) -> Iterator[None]:
        """The operating system holds the lock, so it ends with the process however that ends."""
        import filelock

        lock = filelock.FileLock(path)
        try:
            lock.acquire(timeout=wait_s)
        except filelock.Timeout:
            raise BusyError(
                f"Another run is writing to {self.folder}. Try again when it has ended."
            ) from None
        try:
            yield
        finally:
            lock.release()
