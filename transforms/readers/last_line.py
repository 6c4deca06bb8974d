"""A last line with no line end: whole if an editor saved it so, cut if the logger was still writing."""

import re
from dataclasses import replace

import polars as pl

from heliobase.transforms.readers.aside import gather, note
from heliobase.transforms.readers.block import LINE, Block
from heliobase.transforms.readers.cells import is_number, split
from heliobase.transforms.readers.header import Header
from heliobase.transforms.readers.text import Chunk

CUT = "the last line is cut short; it is read once the file has the rest"
_WITNESSES = 50
_FEWEST_WITNESSES = 2


def mind_last_line(block: Block, chunk: Chunk, header: Header) -> Block:
    """Name a short last row as cut, and leave out a last number that has fewer decimals than all before."""
    line = chunk.first_line + chunk.height - 1
    *above, text = chunk.tail(_WITNESSES + 1)
    others = block.set_aside.filter(pl.col("line") != line)
    if block.rows.is_empty() or block.rows[LINE][-1] != line:
        was_row = (
            others.height < block.set_aside.height and len(split(text, header.separator)) < header.required
        )
        return replace(block, set_aside=gather([others, note(line, CUT, text)])) if was_row else block
    cells, name = split(text, header.separator), header.names[-1]
    rows = (split(row, header.separator) for row in above)
    before = [row[-1] for row in rows if len(row) == len(cells) and row[-1] not in header.names]
    if name not in block.rows.columns or not _looks_cut(cells[-1], before):
        return block
    reason = f"{name}: '{cells[-1]}' ends the file and looks cut short; the rest of the row is kept"
    rows_kept = block.rows.with_columns(pl.when(pl.col(LINE) != line).then(pl.col(name)))
    return replace(block, rows=rows_kept, set_aside=gather([others, note(line, reason, text)]))


def _looks_cut(cell: str, before: list[str]) -> bool:
    numbers = [_decimals(number) for number in before if is_number(number)]
    if not is_number(cell) or cell == "0":
        return False
    return cell[-1] in ".," or (len(numbers) >= _FEWEST_WITNESSES and _decimals(cell) < min(numbers))


def _decimals(number: str) -> int:
    found = re.search(r"[.,](\d*)$", number)
    return len(found[1]) if found else 0
