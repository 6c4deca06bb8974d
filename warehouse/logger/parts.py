"""Parts: Parquet files of like rows, each named after its own checksum.

A part of logger rows holds one period, which is either the days around a new year or the rest of a year.
Its logged columns are named by position, as n3 for numbers and t4 for text, so that one view can read the
parts of any logger. A number is stored as its digits where that is exact, 52145 for 521.45, as their
differences take little room. The columns' own names and decimals are in the ledger and the file's metadata.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from heliobase.config.constants import DAY_S
from heliobase.warehouse.disk import Checksum, read_parquet, write_atomically
from heliobase.warehouse.errors import DamageError
from heliobase.warehouse.parquet import DELTAS, encoded

LINE, STAMP, STAMP_OFFSET = "_line", "_stamp", "_utc_offset_s"
"""As the readers name them."""
EDITION = "_edition"
"""UInt32, in rows that are kept from a file's earlier contents: which of these, counted from 0."""
SET_ASIDE = {"kind": "set_aside"}
"""The `about` of a part that lists a file's bad rows."""
IS_REMARK = pl.col("reason").str.starts_with("note: ")
"""An entry among those that blames no row."""
YEAR_MARGIN = timedelta(days=4)
"""Further than a clock's offset, a correction and an interval together can move a stamp."""
ROWS_SUFFIX = ".rows.parquet"

_SMALL_ROWS = 100_000
"""New rows join their period's last part while that is smaller, or each run would leave a part."""
_MOST_DECIMALS = 9


@dataclass(frozen=True)
class Part:
    name: str
    checksum: Checksum
    rows: int
    about: dict[str, Any]
    """What the reader said of the rows. For logger rows, `stored` has the names of their columns."""
    years: list[int]
    """The local years in which the rows may fall, whatever the clock."""
    first: str
    last: str
    """The range of the stamps; empty for rows that have none."""
    columns: list[str]
    """As the file names them; empty in a part of format 1."""
    decimals: dict[str, int] = field(default_factory=dict)
    """Of the columns that are stored as digits."""
    edition: int | None = None
    """That of all its rows, where they are kept from an earlier content and have no `EDITION` column."""

    def overlaps(self, other: "Part") -> bool:
        return self.first <= other.last and other.first <= self.last


@dataclass(frozen=True)
class PartFolder:
    path: Path

    def read(self, part: Part, columns: Sequence[str] | None = None) -> pl.DataFrame:
        """The rows as the reader gave them, and their `EDITION` if they have one."""
        path = self.path / part.name
        content = path.read_bytes() if path.exists() else b""
        if hashlib.sha256(content).hexdigest() != part.checksum.sha256:
            raise DamageError(f"{path} is damaged or missing. Run with --full to check and mend the store.")
        names = dict(zip(pl.read_parquet_schema(content), part.about.get("stored", ()), strict=False))
        read = read_parquet(content, lambda name: not columns or names.get(name, name) in {*columns, EDITION})
        numbers = (  # numpy divides, since polars would multiply by a rounded reciprocal
            pl.Series(name, read[name].to_numpy() / 10.0**decimals, nan_to_null=read[name].has_nulls())
            for name, decimals in part.decimals.items()
            if name in read.columns
        )
        rows = read.with_columns(numbers).rename(names, strict=False)
        edition = pl.lit(part.edition, pl.UInt32).alias(EDITION)
        return rows if part.edition is None else rows.with_columns(edition)

    def add(self, parts: Sequence[Part], rows: pl.DataFrame, about: dict[str, Any]) -> list[Part]:
        """These parts with the rows stored after them. No file that they name is changed."""
        parts = list(parts)
        for years, period in _by_period(rows):
            alike = [i for i, part in enumerate(parts) if part.years == years and part.about == about]
            if alike and self._has_room(parts[alike[-1]], period):
                both = pl.concat([self.read(parts[alike[-1]]), period], how="vertical_relaxed")
                parts[alike[-1]] = self._write(both, about, years)
            else:
                parts.append(self._write(period, about, years))
        return parts

    def confirmed(self, part: Part, *, thorough: bool = False) -> Part | None:
        """With its file's present time, so that a restored copy is read only once. None if it is damaged."""
        checksum = part.checksum.renewed(self.path / part.name, thorough=thorough)
        return replace(part, checksum=checksum) if checksum else None

    def _has_room(self, part: Part, rows: pl.DataFrame) -> bool:
        is_small = part.rows < _SMALL_ROWS and part.columns == _names_in_file(rows)
        return is_small and self.confirmed(part, thorough=True) is not None

    def _write(self, rows: pl.DataFrame, about: dict[str, Any], years: list[int]) -> Part:
        columns = _names_in_file(rows)
        content, decimals = _encoded(rows, columns, about)
        sha256 = hashlib.sha256(content).hexdigest()
        path = self.path / (sha256[:24] + (ROWS_SUFFIX if years else ".parquet"))
        write_atomically(path, content)
        first, last = (str(rows[STAMP].min()), str(rows[STAMP].max())) if years else ("", "")
        checksum = Checksum(sha256, len(content), path.stat().st_mtime_ns)
        return Part(path.name, checksum, rows.height, about, years, first, last, columns, decimals)


def _by_period(rows: pl.DataFrame) -> list[tuple[list[int], pl.DataFrame]]:
    """So that a year is read without its neighbours, and a new day changes one year's parts alone."""
    if rows.is_empty() or STAMP not in rows.columns:
        return [([], rows)] if rows.height else []
    day_of_row = rows[STAMP].to_physical().to_numpy() // (DAY_S * 10**6)
    firsts = np.flatnonzero(np.append(True, day_of_row[1:] != day_of_row[:-1]))
    days = rows[STAMP].gather(firsts)
    twice_the_year = (days - YEAR_MARGIN).dt.year() + (days + YEAR_MARGIN).dt.year()
    period = np.repeat(twice_the_year.to_numpy(), np.diff(firsts, append=rows.height))
    periods = []
    for twice in twice_the_year.unique(maintain_order=True):
        at = np.flatnonzero(period == twice)
        its = rows[at[0] : at[-1] + 1] if at[-1] - at[0] < len(at) else rows[at]
        periods.append((sorted({twice // 2, (twice + 1) // 2}), its))
    return periods


def _names_in_file(rows: pl.DataFrame) -> list[str]:
    """All but `EDITION`, which comes last."""
    is_logger = STAMP in rows.columns
    return [
        f"{'n' if kind.is_numeric() else 't'}{at}"
        if is_logger and name not in {LINE, STAMP, STAMP_OFFSET}
        else name
        for at, (name, kind) in enumerate(rows.schema.items())
        if name != EDITION
    ]


def _encoded(
    rows: pl.DataFrame, names: list[str], about: dict[str, Any]
) -> tuple[memoryview, dict[str, int]]:
    columns, decimals = {}, {}
    for name, column in zip([*names, EDITION], rows, strict=False):
        if column.dtype == pl.Float64 and (exact := _as_digits(column)):
            column, decimals[name] = exact
        columns[name] = column
    counting = {name: DELTAS for name in columns if name in {LINE, STAMP, *decimals}}
    metadata = {"heliobase": json.dumps(about | {"decimals": decimals})}
    return encoded(pl.DataFrame(columns), counting, metadata=metadata), decimals


def _as_digits(column: pl.Series) -> tuple[pl.Series, int] | None:
    """Whole numbers, and the number of decimals with which they give the column back exactly, if any do."""
    numbers = (column.fill_null(0) if column.has_nulls() else column).to_numpy()
    tried, largest = numbers[:: len(numbers) // 256 + 1], np.abs([numbers.min(), numbers.max()]).max()
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if largest < 2**52 / scale and (np.rint(tried * scale) / scale == tried).all():
            digits = np.rint(scaled := numbers * scale, out=scaled)
            if not len(tried := numbers[digits / scale != numbers]):
                whole = pl.Series(digits.astype(np.int32 if largest * scale < 2**30 else np.int64))
                return whole.set(column.is_null(), None) if column.has_nulls() else whole, decimals
    return None
