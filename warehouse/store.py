"""A station's derived tables, as the steps of a run read and write them."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from heliobase.warehouse.disk import delete, read_parquet, sync_folder, write_draft
from heliobase.warehouse.fingerprints import digest, release
from heliobase.warehouse.frames import conform, polars_schema
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.manifest import Manifest, Result
from heliobase.warehouse.parquet import to_parquet
from heliobase.warehouse.schemas import all_tables

WHOLE = "all"
"""The part of a step that is not split by period."""
FITS = {"model_coefficients", "fold_coefficients", "refused_fits", "learned_models"}
"""The tables that only a run which refits can make again."""
_AS_DECLARED: dict[str, Any] = {
    "glob": False,
    "hive_partitioning": False,
    "missing_columns": "insert",
    "extra_columns": "ignore",
}


class StationTables:
    """With no `station`, the tables that belong to the whole project. With `redo`, nothing is fresh."""

    def __init__(self, warehouse: Warehouse, station: str | None, *, redo: bool = False) -> None:
        self.warehouse, self.station, self.redo = warehouse, station, redo
        self.manifest = Manifest(warehouse, station)
        self.written: list[tuple[str, str]] = []
        """The steps and parts that this object has written."""

    def scan(self, table: str, part: str | None = None) -> pl.LazyFrame:
        schema = polars_schema(all_tables()[table])
        if not (paths := self._paths(table, part)):
            return pl.LazyFrame(schema=schema)
        return pl.scan_parquet(paths, schema=schema, **_AS_DECLARED)

    def read(self, table: str, part: str | None = None) -> pl.DataFrame:
        return self.scan(table, part).collect().rechunk()

    def read_columns(self, table: str, part: str, names: Sequence[str]) -> pl.DataFrame:
        """Quicker than `scan`, for a large part."""
        declared = polars_schema(all_tables()[table])
        schema, paths = pl.Schema({name: declared[name] for name in names}), self._paths(table, part)
        found = [conform(read_parquet(path, schema.__contains__), schema) for path in paths]
        return pl.concat(found) if found else schema.to_frame()

    def parts(self, table: str) -> list[str]:
        return sorted({result.part for result in self._holding(table)})

    def checksum(self, *tables: str, part: str | None = None) -> str:
        """Changes when the content of any of these tables does."""
        return digest(
            [[result.files[name].sha256 for result in self._holding(name, part)] for name in tables]
        )

    def notices(self, step: str) -> list[str]:
        """What a step had to say of the parts that it stored, in this run or an earlier one."""
        return [
            text
            for result in self.manifest.results.values()
            if result.step == step
            for text in result.notices
        ]

    def is_fresh(self, step: str, inputs: str, part: str = WHOLE) -> bool:
        result = self.manifest.results.get((step, part))
        return not self.redo and result is not None and result.inputs == inputs

    def write(
        self,
        step: str,
        inputs: str,
        frames: Mapping[str, pl.DataFrame] | Iterable[tuple[str, pl.DataFrame]],
        part: str = WHOLE,
        notices: Sequence[str] = (),
    ) -> None:
        """Replace all that this step wrote for this part, or none of it. An empty frame leaves no file."""
        named = frames.items() if isinstance(frames, Mapping) else frames
        declared = ((name, self._as_declared(name, frame)) for name, frame in named if frame.height)
        self._replace(Result(step, part, inputs, {}, list(notices), release()), declared)
        self.written.append((step, part))

    def keep_only(self, step: str, parts: Iterable[str]) -> None:
        """Delete the step's other parts."""
        kept = set(parts)
        self.manifest.commit(
            {key: None for key in self.manifest.results if key[0] == step and key[1] not in kept}
        )

    def relabel(self, station: str) -> None:
        """Before the tables move to another id: give it to the stored fits, and have all else made again."""
        label = pl.col("^(station|trained_at)$").replace(self.station, station)
        for result in self.manifest.results.values():
            paths = {table: self.manifest.path(table, result) for table in result.files.keys() & FITS}
            fits = ((table, pl.read_parquet(paths[table], glob=False).with_columns(label)) for table in paths)
            self._replace(replace(result, inputs="", files=dict(result.files)), fits)

    def _replace(self, result: Result, frames: Iterable[tuple[str, pl.DataFrame]]) -> None:
        drafts = []
        try:
            for table, frame in frames:
                path = self.manifest.path(table, result)
                result.files[table] = write_draft(path, to_parquet(frame))
                drafts.append(result.files[table].draft_of(path))
                if table in FITS:
                    sync_folder(path.parent)
            self.manifest.commit({(result.step, result.part): result})
        finally:
            if self.manifest.results.get((result.step, result.part)) is not result:  # the disk may be full
                for draft in drafts:
                    delete(draft)

    @functools.cached_property
    def _label(self) -> pl.Series | None:
        return None if self.station is None else pl.Series("station", [self.station], pl.Enum([self.station]))

    def _as_declared(self, table: str, frame: pl.DataFrame) -> pl.DataFrame:
        schema = dict(polars_schema(all_tables()[table]))
        if self._label is not None and "station" in schema:
            frame = frame.with_columns(self._label.new_from_index(0, frame.height))
        if all_tables()[table].internal:  # it goes without its empty columns, which the readers supply
            filled = {column.name for column in frame if column.count()}
            schema = {name: kind for name, kind in schema.items() if name in filled}
        # Parquet stores an enumeration as text anyway, and writes it much faster.
        kinds = zip(frame.columns, frame.dtypes, strict=True)
        return conform(frame, schema | {n: kind for n, kind in kinds if kind == pl.Enum and n in schema})

    def _paths(self, table: str, part: str | None) -> list[Path]:
        return [self.manifest.content(table, result) for result in self._holding(table, part)]

    def _holding(self, table: str, part: str | None = None) -> list[Result]:
        return [r for r in self.manifest.results.values() if table in r.files and part in {None, r.part}]
