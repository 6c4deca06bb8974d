"""CSV that a double click opens properly, and in which no text becomes a formula."""

import codecs
import json
from typing import Any

import polars as pl
import polars.selectors as cs

_READS_AS_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def spreadsheet_csv(frame: pl.DataFrame, *, spanish: bool) -> bytes:
    """A whole file. The names of the columns are guarded too, as they may be users' text."""
    safe = for_spreadsheet(frame, spanish=spanish)
    safe.columns = pl.Series(frame.columns).str.replace(_READS_AS_FORMULA, "'${1}").to_list()
    return codecs.BOM_UTF8 + safe.write_csv(**spreadsheet_dialect(spanish=spanish)).encode("utf-8")


def spreadsheet_dialect(*, spanish: bool) -> dict[str, Any]:
    """The arguments of `write_csv`."""
    return {
        "separator": ";" if spanish else ",",
        "decimal_comma": spanish,
        "line_terminator": "\r\n",
        "datetime_format": "%Y-%m-%d %H:%M:%S%.f",
    }


def for_spreadsheet(frame: pl.DataFrame, *, spanish: bool) -> pl.DataFrame:
    truth = {True: "VERDADERO", False: "FALSO"} if spanish else {True: "TRUE", False: "FALSE"}
    return lists_as_json(frame).with_columns(
        (cs.string() | cs.enum() | cs.categorical()).cast(pl.String).str.replace(_READS_AS_FORMULA, "'${1}"),
        cs.boolean().replace_strict(truth, return_dtype=pl.String),
        pl.when(cs.float().is_finite()).then(cs.float()),  # "-inf" would be a formula too
    )


def lists_as_json(piece: pl.DataFrame) -> pl.DataFrame:
    return piece.with_columns(
        pl.when(pl.col(name).is_not_null()).then(
            pl.struct(pl.col(name))
            .struct.json_encode()
            .str.strip_prefix(f"{{{json.dumps(name)}:")
            .str.strip_suffix("}")
            .alias(name)
        )
        for name in cs.expand_selector(piece, cs.list())
    )
