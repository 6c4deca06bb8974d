"""The manifest of a station's derived files: what each was made from, and its checksum.

A step writes its files as drafts, then the manifest, and then gives the drafts their names. A kill
before the manifest leaves the old result whole, and after it the new one, which `repair` puts in place.
"""

import functools
import json
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote, unquote

import polars as pl

from heliobase.warehouse.disk import Checksum, delete, patiently, rename, write_json
from heliobase.warehouse.layout import Warehouse


@dataclass(frozen=True)
class Result:
    """What one step wrote for one part."""

    step: str
    part: str
    inputs: str = ""
    files: dict[str, Checksum] = field(default_factory=dict)
    """By table."""
    notices: list[str] = field(default_factory=list)
    release: str = ""


Changes = Mapping[tuple[str, str], Result | None]
"""By step and part; None deletes."""


@functools.lru_cache(maxsize=4096)  # a run asks for each many times
def _file_in(folder: Path, step: str, part: str) -> Path:
    return folder / quote(f"{step}.{part}.parquet", safe="")


class Manifest:
    def __init__(self, warehouse: Warehouse, station: str | None) -> None:
        self._warehouse, self._station = warehouse, station
        self._file, self._guard = warehouse.manifest_file(station), threading.Lock()
        self.results: dict[tuple[str, str], Result] = {}
        """In order of step and part."""
        self.ledger_revision = 0
        """Of the logger data that the tables were made from."""
        self.is_unfinished = False
        """Whether a run has changed some of the tables and not come to its end."""
        self.is_in_a_run = False
        """While this is set, any change leaves the tables unfinished."""
        self.exists = self._load()

    def path(self, table: str, result: Result) -> Path:
        return _file_in(self._warehouse.table_folder(table, self._station), result.step, result.part)

    def content(self, table: str, result: Result) -> Path:
        """A killed run may have left it as a draft, and another station may read it before the repair."""
        path = self.path(table, result)
        return draft if (draft := result.files[table].draft_of(path)).exists() else path

    def commit(self, changes: Changes) -> None:
        """The files of the new results are there, as drafts or in place."""
        with self._guard:
            before = self.results
            if changes:
                self.save({key: result for key, result in {**before, **changes}.items() if result})
            for key, result in changes.items():
                if result:
                    self._put_in_place(result)
                old = before.get(key, Result(*key))
                for table in old.files.keys() - (result.files if result else ()):
                    delete(self.path(table, old))

    def save(self, results: Mapping[tuple[str, str], Result] | None = None) -> None:
        ordered = self.results if results is None else dict(sorted(results.items()))
        self.is_unfinished |= self.is_in_a_run
        state = {"ledger_revision": self.ledger_revision, "is_unfinished": self.is_unfinished}
        write_json(self._file, state | {"results": list(ordered.values())})
        self.results, self.exists = ordered, True

    def repair(self, *, thorough: bool = False) -> list[Path]:
        """Finish what a killed run began. Damaged files are deleted, to be made again; it gives those."""
        damaged = [] if self.exists else self._adopt()
        changes = {}
        for key, result in self.results.items():
            self._put_in_place(result)
            paths = {table: self.path(table, result) for table in result.files}
            found = {table: result.files[table].renewed(paths[table], thorough=thorough) for table in paths}
            sound = {table: checksum for table, checksum in found.items() if checksum}
            damaged += (broken := [paths[table] for table in paths if table not in sound])
            if sound != result.files or not self.exists:
                changes[key] = Result(*key, files=sound) if broken else replace(result, files=sound)
        self.commit(changes)
        for path in self._unlisted(".parquet", ".tmp"):
            delete(path)
        return damaged

    def faults(self, *, thorough: bool) -> list[Path]:
        """The files that are missing or altered, or that the views would read though they are not listed."""
        altered = [path for path, its in self._listed().items() if not its.matches(path, thorough=thorough)]
        return altered + self._unlisted(".parquet")

    def clear(self) -> None:
        self.ledger_revision = 0
        self.save({})
        self.repair()
        delete(self._file)

    def _listed(self) -> dict[Path, Checksum]:
        return {self.path(table, r): its for r in self.results.values() for table, its in r.files.items()}

    def _unlisted(self, *suffixes: str) -> list[Path]:
        paths = {path for folder in self._warehouse.table_folders(self._station) for path in folder.glob("*")}
        return sorted(path for path in paths - self._listed().keys() if path.suffix in suffixes)

    def _put_in_place(self, result: Result) -> None:
        for table in result.files:
            if (content := self.content(table, result)).suffix == ".tmp":
                rename(content, self.path(table, result))

    def _load(self) -> bool:
        try:
            saved = json.loads(patiently(self._file.read_bytes))
            if isinstance(saved, list):  # format 1
                has_files = any("files" in result["files"] for result in saved)
                saved = {"ledger_revision": int(has_files), "is_unfinished": False, "results": saved}
            results = [
                Result(**result | {"files": {name: Checksum(**its) for name, its in result["files"].items()}})
                for result in saved["results"]
            ]
            self.ledger_revision, self.is_unfinished = saved["ledger_revision"], saved["is_unfinished"]
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return False
        self.results = {(result.step, result.part): result for result in results}
        return True

    def _adopt(self) -> list[Path]:
        """Files with no manifest are taken as out of date, not deleted: some may be fits, or a last copy."""
        damaged = []
        for path in self._unlisted(".parquet"):
            table, (step, _, part) = path.parents[1].name, unquote(path.stem).partition(".")
            self.ledger_revision |= table == "files"
            try:
                pl.read_parquet_schema(path.read_bytes())
                self.results.setdefault((step, part), Result(step, part)).files[table] = Checksum.of(path)
            except pl.exceptions.PolarsError:
                damaged.append(path)
        return damaged
