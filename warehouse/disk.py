"""Writing files so that a kill or a full disk leaves the old one whole, and noticing later damage."""

import errno
import hashlib
import json
import os
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from heliobase.warehouse.parquet import to_parquet

_RENAME_WAITS_S = (0.05, 0.2, 1, 3)

Result = TypeVar("Result")

_PASSING = {
    *("EAGAIN", "EBUSY", "EINTR", "EIO", "ENOLCK", "ESTALE", "ETIMEDOUT"),
    *("ECONNABORTED", "ECONNRESET", "EHOSTDOWN", "EHOSTUNREACH", "ENETDOWN", "ENETRESET", "ENETUNREACH"),
}
_PASSING_ON_WINDOWS = {32, 33, 53, 59, 64, 121}
"""A file that another program has open or locked, and the ways in which a network drive drops out."""


def is_passing(error: BaseException) -> bool:
    """Whether this is an I/O fault that may be gone in a moment. A full disk or a refusal is not."""
    return isinstance(error, OSError) and (
        errno.errorcode.get(error.errno or 0, "").removeprefix("WSA") in _PASSING
        or getattr(error, "winerror", None) in _PASSING_ON_WINDOWS
    )


def aside(path: Path) -> Path:
    """A fresh name beside `path` that no view's pattern matches."""
    return path.with_name(f"{uuid.uuid4().hex[:12]}.tmp")


def write_atomically(path: Path, content: bytes | memoryview) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = aside(path)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        rename(draft, path)
    except OSError as error:
        error.filename = error.filename or str(path)  # a full disk names no file
        draft.unlink(missing_ok=True)
        raise


def write_draft(path: Path, content: bytes | memoryview) -> "Checksum":
    """Write beside `path`, under the name that the checksum's `draft_of` gives."""
    checksum = Checksum(hashlib.sha256(content).hexdigest(), len(content), 0)
    write_atomically(draft := checksum.draft_of(path), content)
    return replace(checksum, mtime_ns=draft.stat().st_mtime_ns)


def rename(old: Path, new: Path) -> None:
    patiently(lambda: old.replace(new))


def delete(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True))


def write_json(path: Path, content: Any) -> None:
    """A dataclass is written as its fields."""
    write_atomically(path, json.dumps(content, default=vars).encode("utf-8"))


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder outlast a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def patiently(action: Callable[[], Result]) -> Result:
    """Windows refuses to replace or delete a file that a query or a virus scanner is reading, and to read one
    that is being replaced; that passes."""
    for wait_s in _RENAME_WAITS_S:
        try:
            return action()
        except PermissionError:
            time.sleep(wait_s)
    return action()


@dataclass(frozen=True)
class Checksum:
    """What a file was when it was written."""

    sha256: str
    size: int
    mtime_ns: int

    @classmethod
    def of(cls, path: Path) -> "Checksum":
        with path.open("rb") as file:
            stat = os.fstat(file.fileno())
            return cls(hashlib.file_digest(file, "sha256").hexdigest(), stat.st_size, stat.st_mtime_ns)

    def draft_of(self, path: Path) -> Path:
        """Where this content waits to become `path`. No view's pattern matches it."""
        return path.with_suffix(f".{self.sha256[:8]}.tmp")

    def matches(self, path: Path, *, thorough: bool = False) -> bool:
        """Whether the file is still that. Unless `thorough`, one of the same size and time is not read."""
        return self.renewed(path, thorough=thorough) is not None

    def renewed(self, path: Path, *, thorough: bool = False) -> "Checksum | None":
        """With the file's present time, so that a copy is read only once. None if it has been altered."""
        try:
            stat = path.stat()
            if stat.st_size != self.size:
                return None
            if stat.st_mtime_ns == self.mtime_ns and not thorough:
                return self
            now = Checksum.of(path)
        except FileNotFoundError:
            return None
        return now if now.sha256 == self.sha256 else None


def write_parquet(path: Path, frame: pl.DataFrame) -> Checksum:
    content = to_parquet(frame)
    write_atomically(path, content)
    return Checksum(hashlib.sha256(content).hexdigest(), len(content), path.stat().st_mtime_ns)


def read_parquet(content: Path | bytes, is_wanted: Callable[[str], bool]) -> pl.DataFrame:
    """Some columns of a file of readings. pyarrow decodes these several times faster than polars."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with pq.ParquetFile(content if isinstance(content, Path) else pa.BufferReader(content)) as file:
        return pl.DataFrame(file.read([*filter(is_wanted, file.schema_arrow.names)], use_threads=False))
