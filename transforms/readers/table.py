"""The reader of text tables that the formats share. A format says only where its header is."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import polars as pl

from heliobase.transforms.readers import dates, limits
from heliobase.transforms.readers.aside import NOTHING, with_text
from heliobase.transforms.readers.block import LINE, Block, ReadError
from heliobase.transforms.readers.cells import DATE, ROW_START, is_prose
from heliobase.transforms.readers.documents import Document
from heliobase.transforms.readers.header import Header, HeaderFinder
from heliobase.transforms.readers.last_line import mind_last_line
from heliobase.transforms.readers.names import fold
from heliobase.transforms.readers.numbers import NumberHabits, decimal_shown
from heliobase.transforms.readers.options import Options
from heliobase.transforms.readers.rows import Conventions, RowReader
from heliobase.transforms.readers.splitting import split_clean, split_lines
from heliobase.transforms.readers.stamp_parts import StampHabits
from heliobase.transforms.readers.stamps import stamp_text, text_columns
from heliobase.transforms.readers.text import Chunk, read_chunks

Resume = dict[str, Any]
_LOOK_AHEAD = 30


@dataclass(frozen=True)
class _Section:
    """The rows of a chunk that stand under one header."""

    header: Header
    cells: pl.DataFrame
    aside: pl.DataFrame


@dataclass(frozen=True)
class TextTable:
    """A format's `read`, for any table of separated cells under a header that may come again, changed."""

    find_header: HeaderFinder
    conventions: Conventions

    def __call__(self, document: Document, options: Options, resume: Resume | None) -> Iterator[Block]:
        reader = RowReader(options, self.conventions, NumberHabits(options.decimal))
        header, offset, line = None, 0, 1
        if resume:
            header, offset, line = _restore(resume, reader)
        for chunk in read_chunks(document, options.encoding, offset, line):
            if header is None:
                header = self.find_header(chunk.head(), options)
                chunk = chunk.after(header.end)
                reader = RowReader.start(document, options, self.conventions, header.separator)
                reader.numbers.decimal = decimal_shown(header) if header.separator != "," else None
            sections = self._sections(chunk, header, options)
            _settle_dates(sections, reader)
            blocks = []
            for section in sections:
                if section.header != header:
                    header, reader.previous, reader.steady = section.header, None, False
                blocks.append(reader.block(header, section.cells, section.aside))
            if any(block.set_aside.height for block in blocks):
                lines = chunk.lines()
                blocks = [replace(block, set_aside=with_text(block.set_aside, lines)) for block in blocks]
            if chunk.unfinished and chunk.data:
                blocks[-1] = mind_last_line(blocks[-1], chunk, header)
            yield from blocks[:-1]
            yield replace(blocks[-1], resume=_save(chunk, header, reader, blocks[-1]))

    def _sections(self, chunk: Chunk, header: Header, options: Options) -> list[_Section]:
        def spelling(header: Header) -> list[str]:
            return text_columns(header, options) if header.sample else list(header.stamp)

        if (cells := split_clean(chunk, header, spelling(header), options.decimal)) is not None:
            return [_Section(header, cells, NOTHING)]
        parts = self._under_headers(chunk.lines(), header, options)
        return [_Section(h, *split_lines(lines, h, spelling(h), options.decimal)) for h, lines in parts]

    def _under_headers(
        self, lines: pl.DataFrame, header: Header, options: Options
    ) -> list[tuple[Header, pl.DataFrame]]:
        """Split lines where a header starts. One that repeats the last is only left out."""
        parts: list[tuple[Header, list[pl.DataFrame]]] = [(header, [])]
        known: dict[tuple[str, ...], Header | None] = {}
        taken = 0
        for start, end in _prose_runs(lines["text"]):
            if start < taken:
                continue
            run = tuple(lines["text"][start:end].head(limits.HEAD_LINES))
            if run not in known:
                known[run] = self._header_in(
                    run, lines["text"][end : end + _LOOK_AHEAD].to_list(), parts[-1][0], options
                )
            if found := known[run]:
                parts[-1][1].append(lines[taken : start + found.start])
                taken = start + found.end
                if found != parts[-1][0]:
                    parts.append((found, []))
        parts[-1][1].append(lines[taken:])
        return [(header, pl.concat(pieces)) for header, pieces in parts]

    def _header_in(
        self, run: tuple[str, ...], below: list[str], last: Header, options: Options
    ) -> Header | None:
        """The header that a stretch of text holds; None if it is only a remark or junk."""
        rows = next((below[:index] for index, line in enumerate(below) if is_prose(line)), below)
        try:
            found = self.find_header([*run, *rows], options)
        except ReadError:
            return None
        akin = {*map(fold, found.names)} & {*map(fold, last.names)}
        fits = any(found.required <= len(row) <= len(found.names) for row in found.sample)
        return found if found.named and found.start < len(run) and (akin or fits) else None


def _prose_runs(text: pl.Series) -> list[tuple[int, int]]:
    """The start and end of each stretch of lines that `cells.is_prose` holds for."""
    index = text.str.contains(ROW_START).not_().arg_true()
    index = index.filter(
        ~text.gather(index).str.contains(f"(?i){DATE}") | text.gather(index).str.contains('"TOA5"|^TOA5')
    )
    index = index.filter(text.gather(index).str.contains(r"\p{L}"))
    runs = (
        index.cast(pl.Int64)
        .alias("at")
        .to_frame()
        .group_by((pl.col("at").diff() != 1).fill_null(True).cum_sum().alias("run"), maintain_order=True)
    )
    bounds = runs.agg(start=pl.first("at"), end=pl.last("at") + 1).select("start", "end")
    if bounds.height > limits.HEADERS:
        raise ReadError(f"text interrupts its rows more than {limits.HEADERS:,} times; is this a table?")
    return bounds.rows()


def _settle_dates(sections: list[_Section], reader: RowReader) -> None:
    """Tell day from month on all sections together, since one alone may be too short to show it."""
    filled = [section for section in sections if section.cells.height]
    if len(filled) > 1 and not reader.stamps.order and not reader.options.time_format:
        spelled = [(section.cells, text_columns(section.header, reader.options)) for section in filled]
        if texts := [stamp_text(cells, columns) for cells, columns in spelled if columns]:
            reader.stamps.order = dates.settle_order(pl.concat(texts))


def _save(chunk: Chunk, header: Header, reader: RowReader, last: Block) -> Resume | None:
    """The state to go on from, unless rows yet to come could change how these are read."""
    guessed = reader.stamps.order and not reader.options.time_format
    if chunk.end_offset is None or not reader.steady or guessed or any(map(is_prose, chunk.tail(2))):
        return None
    line = chunk.first_line + chunk.height - chunk.unfinished
    if last.rows.height and last.rows[LINE][-1] == line:
        return None  # an unfinished line that gave a row is put right only by reading the whole file
    return {
        "offset": chunk.end_offset,
        "line": line,
        "header": vars(header) | {"sample": [list(row) for row in header.sample[:5]]},
        "numbers": vars(reader.numbers) | {"numeric": sorted(reader.numbers.numeric)},
        "stamps": asdict(reader.stamps),
        "previous": reader.previous,
    }


def _restore(resume: Resume, reader: RowReader) -> tuple[Header, int, int]:
    reader.numbers = NumberHabits(**resume["numbers"] | {"numeric": set(resume["numbers"]["numeric"])})
    reader.stamps = StampHabits(**resume["stamps"])
    reader.previous, reader.steady = resume["previous"], True
    saved = resume["header"]
    header = Header(**saved | {"names": tuple(saved["names"]), "stamp": tuple(saved["stamp"])})
    return header, resume["offset"], resume["line"]
