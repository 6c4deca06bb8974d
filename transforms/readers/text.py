"""The one way text is opened: any encoding and line end in; UTF-8 with "\\n" out, a chunk at a time."""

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
from heliobase.transforms.readers.cells import is_prose
from heliobase.transforms.readers.documents import Document

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8",
}  # fmt: skip
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_USUAL_SIGNS = set("áéíóúüñÁÉÍÓÚÑçãõâêô°º²µ")
_WINDOW = 2**18
"""Bytes compared at a time: few enough to stay in the processor's cache."""
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")


@dataclass(frozen=True)
class Chunk:
    """Whole lines, each ended by "\\n"."""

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
        return [line.decode() for line in pieces[:-1]]

    def tail(self, count: int) -> list[str]:
        pieces = self.data[-limits.LINE_BYTES - 2 : -1].rsplit(b"\n", count)
        whole = len(pieces) <= count and len(self.data) <= limits.LINE_BYTES
        return [line.decode() for line in pieces[not whole :]] if self.data else []

    def after(self, lines: int) -> "Chunk":
        start = 0
        for _ in range(lines):
            start = self.data.index(b"\n", start) + 1
        return Chunk(self.data[start:], self.first_line + lines, self.unfinished, self.end_offset)

    def lines(self) -> pl.DataFrame:
        """`LINE` and `text`."""
        text = pl.Series("text", [self.data]).cast(pl.String).str.split("\n").explode().head(self.height)
        return text.to_frame().with_row_index(LINE, self.first_line)


def count_byte(data: bytes, character: str) -> int:
    """Several times faster than `bytes.count`, which would be a tenth of a clean file's cost."""
    view = np.frombuffer(data, np.uint8)
    windows = (view[i : i + _WINDOW] for i in range(0, len(view), _WINDOW))
    return sum(int(np.count_nonzero(window == ord(character))) for window in windows)


def detect_encoding(start: bytes) -> str:
    """By the byte-order mark, else by where the zero bytes fall, else by which letters would result."""
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    even, odd = start[0:400:2], start[1:400:2]
    for name, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return _code_page(start)
    return "utf-8"


def _code_page(data: bytes) -> str:
    signs = b"".join(_NOT_ASCII.findall(data[: 2**20]))
    return max(_CODE_PAGES, key=lambda page: sum(c in _USUAL_SIGNS for c in signs.decode(page, "replace")))


def read_chunks(
    document: Document, encoding: str | None = None, offset: int = 0, first_line: int = 1
) -> Iterator[Chunk]:
    """The text from byte `offset` on. There is always at least one chunk, perhaps empty."""
    start = document.start()
    found = detect_encoding(start)
    wide = found.startswith(("utf-16", "utf-32"))
    stated = None if document.origin == "sheet" or start.startswith(codecs.BOM_UTF8) else encoding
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
            data = _with_plain_line_ends(data if wide else _as_utf8(data, stated))
            unfinished = bool(data) and not data.endswith(b"\n")
            end = offset - len(rest) if can_go_on else None
            chunk = Chunk(data + b"\n" * unfinished, first_line, unfinished, end)
            yield chunk
            first_line += 0 if last else chunk.height


def read_whole(document: Document, encoding: str | None = None) -> Chunk:
    chunks, size = [], 0
    for chunk in read_chunks(document, encoding):
        chunks.append(chunk)
        size += len(chunk.data)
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
    for index in range(len(ends) - 2, max(len(ends) - limits.HEAD_LINES, 0), -1):
        pair = (line.decode("latin-1") for line in lines[index : index + 2])
        if all(re.search(r"\d", line) and not is_prose(line) for line in pair):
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


def decode(data: bytes) -> str:
    """A scrap of text from a binary file."""
    return _as_utf8(data, None).decode()


def _as_utf8(data: bytes, stated: str | None) -> bytes:
    """A file may be UTF-8 in part and a code page in part, as when two were joined."""
    if data.isascii():
        return data
    if stated and not codecs.lookup(stated).name.startswith("utf"):
        return data.decode(stated, "replace").encode()
    try:
        data.decode()
    except UnicodeDecodeError as error:
        page = _code_page(data[error.start :])

        def recode(run: re.Match[bytes]) -> bytes:
            try:
                return run[0].decode().encode()
            except UnicodeDecodeError:
                return run[0].decode(page, "replace").encode()

        if len(sample := data[:65536]) > 256 and sum(byte > 127 for byte in sample) > len(sample) / 3:
            return data.decode(page, "replace").encode()  # hardly text: not worth a call for each run
        data = _NOT_ASCII.sub(recode, data)
    return data


def _with_plain_line_ends(data: bytes) -> bytes:
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"").replace("−".encode(), b"-")
        data = data.replace("\u00a0".encode(), b" ").replace("\u202f".encode(), b" ")
    if b"\r" in data:
        paired = _every_return_precedes_a_newline(data)  # then a quicker way serves
        data = data.replace(b"\r", b"") if paired else re.sub(rb"\r+\n|\r", b"\n", data)
    if b"\0" in data:  # a power cut leaves zeros; inside a line they stay, so that it is set aside
        data = re.sub(rb"(?m)^\0+", b"", data)
    return data.removesuffix(b"\x1a")


def _every_return_precedes_a_newline(data: bytes) -> bool:
    view = np.frombuffer(data, np.uint8)
    windows = (view[i : i + _WINDOW + 1] for i in range(0, len(view), _WINDOW))
    return not data.endswith(b"\r") and not any(((w[:-1] == 13) & (w[1:] != 10)).any() for w in windows)


def first_lines(document: Document, count: int = 60) -> list[str]:
    """The start of any file as text, to tell its format by."""
    start = document.start(2**17)
    text = start.decode(detect_encoding(start), "replace").lstrip("\ufeff")
    return re.split(r"\r\n|\r|\n", text, maxsplit=count)[:count]
