"""A station's stored logger rows, a local year at a time."""

import itertools
import json
from datetime import datetime, timedelta

import polars as pl

from heliobase.config import Station
from heliobase.config.section import parse_offset
from heliobase.flows.steps.ingest.logger_files import layout_of
from heliobase.transforms.clock import FILE
from heliobase.transforms.convert import Logged
from heliobase.transforms.editions import join_editions
from heliobase.transforms.readers import LINE, STAMP, STAMP_OFFSET, find_column
from heliobase.warehouse.fingerprints import digest
from heliobase.warehouse.logger.ledger import Entry, Ledger
from heliobase.warehouse.logger.parts import EDITION, YEAR_MARGIN, Part


def reach(year: int) -> tuple[datetime, datetime]:
    """The stamps that can end up in a local year, whatever the clock."""
    return datetime(year, 1, 1) - YEAR_MARGIN, datetime(year + 1, 1, 1) + YEAR_MARGIN


class LoggedYears:
    """Any year may be asked for; one that is not among `years` has no rows."""

    def __init__(self, station: Station, ledger: Ledger) -> None:
        self._station, self._folder = station, ledger.folder
        self._stored: dict[int, list[tuple[Entry, list[Part]]]] = {}
        for entry in (entry for entry in ledger.entries if entry.source in station.sources):
            for year in {year for part in entry.data for year in part.years}:
                parts = [part for part in entry.data if year in part.years]
                self._stored.setdefault(year, []).append((entry, parts))
        self.years = sorted(self._stored)

    def fingerprint(self, year: int) -> str:
        """Changes when the year's stored rows do, or the files that they belong to."""
        stored = self._stored.get(year, [])
        return digest([(e.source, e.path, [(p.name, p.edition) for p in parts]) for e, parts in stored])

    def parts(self, year: int) -> list[tuple[str, Part]]:
        """With the source of each."""
        return [(entry.source, part) for entry, parts in self._stored.get(year, []) for part in parts]

    def read(self, year: int, *, stamps_only: bool = False) -> tuple[list[Logged], pl.DataFrame]:
        """The rows within `reach`, with the columns that the sources use; and the files that `FILE` numbers.

        A file is a `source` and a `path`. Of two, the later wins, and a path comes again for a later
        content. With `stamps_only`, `LINE` counts the rows on through all the `parts`. Raises `DamageError`.
        """
        files: list[tuple[str, str]] = []
        alike: dict[tuple[str, str], tuple[Part, list[pl.DataFrame]]] = {}
        firsts = itertools.accumulate((part.rows for _, part in self.parts(year)), initial=0)

        def rows_of(entry: Entry, part: Part) -> pl.DataFrame:
            if stamps_only:
                return self._folder.read(part, [STAMP, STAMP_OFFSET]).with_row_index(LINE, next(firsts))
            used, layout = self._station.sources[entry.source].columns.values(), layout_of(part)
            headers = filter(None, (find_column(layout, column.column) for column in used))
            return self._folder.read(part, [LINE, STAMP, STAMP_OFFSET, *headers])

        for entry, parts in self._stored.get(year, []):
            frames = self._numbered(entry, [rows_of(entry, part) for part in parts], len(files))
            count = pl.concat(frame[FILE] for frame in frames).n_unique() if entry.earlier else 1
            files += [(entry.source, entry.path)] * count
            for part, frame in zip(parts, frames, strict=True):
                alike.setdefault((entry.source, json.dumps(part.about)), (part, []))[1].append(frame)
        stored = [
            Logged(
                source,
                timedelta(seconds=part.about["interval_s"]),
                layout_of(part),
                pl.concat(frames, how="vertical_relaxed", rechunk=True),
            )
            for (source, _), (part, frames) in alike.items()
        ]
        return stored, pl.DataFrame(files, {"source": pl.String, "path": pl.String}, orient="row")

    def _numbered(self, entry: Entry, frames: list[pl.DataFrame], first: int) -> list[pl.DataFrame]:
        """With `FILE`, counted from `first`."""
        if not any(EDITION in frame.columns for frame in frames):
            return [frame.with_columns(pl.lit(first, pl.UInt32).alias(FILE)) for frame in frames]
        clock = self._station.sources[entry.source].clock
        edition = pl.coalesce(
            pl.selectors.by_name(EDITION, require_all=False), pl.lit(entry.edition, pl.UInt32)
        )
        frames = [frame.with_columns(edition.alias(FILE)).drop(EDITION, strict=False) for frame in frames]
        frames = join_editions(frames, clock if clock and parse_offset(clock) is None else None)
        return [frame.with_columns(pl.col(FILE) + first) for frame in frames]
