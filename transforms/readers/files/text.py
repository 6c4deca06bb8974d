"""The one way text is opened: any encoding and line end in; UTF-8 lines out, a chunk at a time."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np
import polars as pl

from heliobase.transforms.readers import limits
from heliobase.transforms.readers.block import LINE, ReadError
from heliobase.transforms.readers.files.documents import Document
from heliobase.transforms.readers.files.encodings import as_utf8, detect_encoding
from heliobase.transforms.readers.tables.cells import is_prose

_WINDOW = 2**18
"""Bytes compared at a time: few enough to stay in the processor's cache."""
_WRAPPED = re.compile(rb'(?m)^"((?:[^"\n]++|"")*+)";*$')
"""Excel set to semicolons takes a line with commas for one cell, and saves it in quotes if it has any."""
_BROKEN_NAME = re.compile(rb'(?m)(?:^|(?<=[,;\t]))"[^"\n;\t]+(?:\n(?![\d\s])[^"\n;\t]+){1,3}"(?=[,;\t]|$)')
"""A spreadsheet's heading with line breaks inside its cell."""
_HEAD_BYTES = 2**13


@dataclass(frozen=True)
class Chunk:
    """Whole lines, each ended by "\\n" or "\\r\\n": the parser takes both, which spares a copy."""

    data: bytes
    first_line: int = 1
    unfinished: bool = False
    """The last line had no line end in the file, so a logger may still be writing it."""
    end_offset: int | None = None
    """On the last chunk, where its last line end is in the file, if reading can go on from that byte."""

    @cached_property
    def height(self) -> int:
        return count_byte(self.data, "\n")

    def head(self, count: int = limits.HEAD_LINES) -> list[str]:
        pieces = self.data[: 4 * limits.LINE_BYTES].split(b"\n", count)
        return [line.decode().removesuffix("\r") for line in pieces[:-1]]

    def tail(self, count: int) -> list[str]:
        pieces = self.data[-limits.LINE_BYTES - 2 : -1].rsplit(b"\n", count)
        whole = len(pieces) <= count and len(self.data) <= limits.LINE_BYTES
        return [line.decode().removesuffix("\r") for line in pieces[not whole :]] if self.data else []

    def after(self, lines: int) -> "Chunk":
        start = 0
        for _ in range(lines):
            start = self.data.index(b"\n", start) + 1
        rest = Chunk(self.data[start:], self.first_line + lines, self.unfinished, self.end_offset)
        vars(rest)["height"] = self.height - lines  # spares counting them again
        return rest

    def pieces(self, size: int) -> Iterator["Chunk"]:
        """In parts of about `size` bytes, each cut between two rows."""
        start, line = 0, self.first_line
        while start < len(self.data):
            window = self.data[start + size : start + size + 2**14]
            cut = _safe_cut(window) if len(window) == 2**14 else 0
            piece = Chunk(self.data[start : start + size + cut if cut else None], line)
            yield piece
            start, line = start + len(piece.data), line + piece.height

    def lines(self) -> pl.DataFrame:
        """`LINE` and `text`."""
        text = pl.Series("text", [_without_returns(self.data)]).cast(pl.String).str.split("\n").explode()
        return text.head(self.height).to_frame().with_row_index(LINE, self.first_line)


def count_byte(data: bytes, character: str) -> int:
    """Several times faster than `bytes.count`, which would be a tenth of a clean file's cost."""
    view = np.frombuffer(data, np.uint8)
    windows = (view[i : i + _WINDOW] for i in range(0, len(view), _WINDOW))
    return sum(int(np.count_nonzero(window == ord(character))) for window in windows)


def read_chunks(
    document: Document, encoding: str | None = None, offset: int = 0, first_line: int = 1
) -> Iterator[Chunk]:
    """The text from byte `offset` on. There is always at least one chunk, perhaps empty."""
    start = document.start()
    found = detect_encoding(start)
    wide = found.startswith(("utf-16", "utf-32"))
    stated = None if document.origin == "sheet" or start.startswith(codecs.BOM_UTF8) else encoding
    wrapped = any(b',""' in line[1] for line in _WRAPPED.finditer(_as_text(start)))
    with document.open() as stream:
        if offset:
            stream.seek(offset)
        held = b""
        for piece, last in _pieces(stream, found if wide else None):
            data = held + piece
            offset += len(piece)
            cut = len(data) if last else _safe_cut(data)
            data, held = data[:cut], data[cut:]
            _check_line_lengths(data or held, first_line)
            if not data and not last:
                continue
            rest = data[data.rfind(b"\n") + 1 :] if last else b""
            can_go_on = last and document.origin == "plain" and not wide and b"\r" not in rest
            data = _with_plain_line_ends(
                data if data.isascii() else _with_plain_signs(data if wide else as_utf8(data, stated))
            )
            if wrapped:
                data = _WRAPPED.sub(lambda line: line[1].replace(b'""', b'"'), _without_returns(data))
            data = _with_whole_names(data) if first_line == 1 else data
            unfinished = bool(data) and not data.endswith(b"\n")
            end = offset - len(rest) if can_go_on else None
            chunk = Chunk(data + b"\n" * unfinished, first_line, unfinished, end)
            if chunk.height > limits.BLOCK_LINES:
                raise ReadError(
                    f"from line {first_line} on it has millions of lines with next to nothing in them"
                )
            yield chunk
            first_line += 0 if last else chunk.height


def read_whole(document: Document, encoding: str | None = None) -> Chunk:
    chunks, size = [], 0
    for chunk in read_chunks(document, encoding):
        chunks.append(chunk)
        size += len(chunk.data)
        if chunk.height > limits.REPEATED_ROWS:
            limits.check_repeats(chunk.height, chunk.lines()["text"].n_unique(), "lines")
        if chunk.first_line + chunk.height > limits.BLOCK_LINES:
            raise ReadError(f"it has over {limits.BLOCK_LINES:,} lines; split it into smaller files")
        limits.check_size(size, "this kind of file", limits.WHOLE_BYTES)
    return Chunk(b"".join(chunk.data for chunk in chunks), 1, chunks[-1].unfinished)


def _pieces(stream: IO[bytes], wide: str | None) -> Iterator[tuple[bytes, bool]]:
    decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
    total, last = 0, False
    while not last:
        piece = stream.read(limits.BLOCK_BYTES)
        total, last = total + len(piece), len(piece) < limits.BLOCK_BYTES
        limits.check_size(total, "unpacked, it")
        yield (decoder.decode(piece, last).encode() if decoder else piece), last


def _safe_cut(data: bytes) -> int:
    """Where to end a chunk: after a line, and between two rows, so that no header is cut in two."""
    start = max(len(data) - limits.LINE_BYTES - 2, 0)
    lines = data[start:].splitlines(keepends=True)
    ends = start + np.cumsum([len(line) for line in lines[:-1]], dtype=int)
    rows_below = 0
    for index in range(len(ends) - 1, max(len(ends) - limits.HEAD_LINES, 0), -1):
        line = lines[index].decode("latin-1")
        if line.strip():
            rows_below = rows_below + 1 if re.search(r"\d", line) and not is_prose(line) else 0
        if rows_below == 2:
            return int(ends[index])
    return int(ends[-1]) if len(ends) and start else 0


def _check_line_lengths(data: bytes, first_line: int) -> None:
    position = 0
    while position + limits.LINE_BYTES < len(data):
        window = (position, position + limits.LINE_BYTES + 1)
        end = data.rfind(b"\n", *window)
        end = end if end >= 0 else data.rfind(b"\r", *window)
        if end < 0:
            line = first_line + data.count(b"\n", 0, position)
            raise ReadError(f"line {line} is over the limit of {limits.LINE_BYTES:,} bytes; is this a table?")
        position = end + 1


def _with_plain_signs(data: bytes) -> bytes:
    data = data.replace(codecs.BOM_UTF8, b"").replace("−".encode(), b"-")
    return data.replace("\u00a0".encode(), b" ").replace("\u202f".encode(), b" ")


def _with_plain_line_ends(data: bytes) -> bytes:
    if b"\r" in data and not _every_return_precedes_a_newline(data):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    if b"\0" in data:  # a power cut leaves zeros; inside a line they stay, so that it is set aside
        data = re.sub(rb"(?m)^\0+", b"", data)
    return data.removesuffix(b"\x1a")


def _without_returns(data: bytes) -> bytes:
    return data.replace(b"\r", b"")


def _as_text(start: bytes) -> bytes:
    text = start.decode(detect_encoding(start), "replace").encode()
    return _without_returns(_with_plain_line_ends(_with_plain_signs(text)))


def _with_whole_names(data: bytes) -> bytes:
    """Put such a header on one line. Its breaks move to its end, so that the rows keep their line numbers."""
    if not _BROKEN_NAME.search(_without_returns(data[: 2 * _HEAD_BYTES]), 0, _HEAD_BYTES):
        return data
    data = _without_returns(data)
    head = _BROKEN_NAME.sub(lambda name: name[0].replace(b"\n", b"\r"), data[:_HEAD_BYTES])
    lines = (line.replace(b"\r", b" ") + b"\n" * line.count(b"\r") for line in head.split(b"\n"))
    return b"\n".join(lines) + data[_HEAD_BYTES:]


def _every_return_precedes_a_newline(data: bytes) -> bool:
    view = np.frombuffer(data, np.uint8)
    windows = (view[i : i + _WINDOW + 1] for i in range(0, len(view), _WINDOW))
    return not data.endswith(b"\r") and not any(((w[:-1] == 13) & (w[1:] != 10)).any() for w in windows)


def first_lines(document: Document, count: int = 200) -> list[str]:
    """The start of any file as text, to tell its format by."""
    return _as_text(document.start(2**17)).decode().split("\n", count)[:count]


def is_notes(document: Document) -> bool:
    """A sheet with next to no rows of numbers, so that no reading is lost if it is passed over."""
    lines = first_lines(document) if document.origin == "sheet" else []
    return (
        0 < len(lines) < 200
        and sum(bool(re.search(r"\d", line)) and not is_prose(line) for line in lines) <= 2
    )
