"""Rows and cells that are set aside, each with its line and the reason."""

from collections.abc import Iterable

import polars as pl

from heliobase.transforms.readers.block import LINE, SET_ASIDE_SCHEMA

_LONGEST_TEXT = 500
REMARK = "note: "
"""Starts the reason of an entry that blames no row, and so counts against no file."""
NOTHING = SET_ASIDE_SCHEMA.to_frame()


def set_aside(rows: pl.DataFrame, reason: str | pl.Expr, text: pl.Expr | None = None) -> pl.DataFrame:
    """With no `text`, `with_text` fills in the whole line later."""
    if rows.is_empty():
        return NOTHING
    return rows.select(
        line=pl.col(LINE).cast(pl.Int64),
        reason=pl.lit(reason) if isinstance(reason, str) else reason,
        text=pl.lit(None, pl.String) if text is None else _printable(text),
    )


def note(line: int, reason: str, text: str = "") -> pl.DataFrame:
    return pl.DataFrame([(line, reason, text[:_LONGEST_TEXT])], SET_ASIDE_SCHEMA, orient="row")


def gather(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    filled = [part for part in parts if part.height]
    return pl.concat(filled).sort("line", maintain_order=True) if filled else NOTHING


def with_text(aside: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Give each entry the text of its line."""
    if aside.is_empty():
        return aside
    text = lines["text"].gather(aside["line"] - lines[LINE][0])
    return aside.with_columns(text=_printable(pl.lit(text)))


def _printable(text: pl.Expr) -> pl.Expr:
    return text.str.slice(0, _LONGEST_TEXT).str.replace_all(r"[\x00-\x08\x0b-\x1f]", "\ufffd")
