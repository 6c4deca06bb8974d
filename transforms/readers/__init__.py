"""Readers of logger files and of the weather service's tables: files in, frames out."""

from heliobase.transforms.readers.block import LINE, STAMP, STAMP_OFFSET, Block, Layout, ReadError
from heliobase.transforms.readers.formats import format_names
from heliobase.transforms.readers.logger import check_source, read_logger
from heliobase.transforms.readers.names import find_column
from heliobase.transforms.readers.smn import SMN_SCHEMAS, SmnFile, combine_smn, read_smn, resolve_smn_station

__all__ = [
    "LINE",
    "SMN_SCHEMAS",
    "STAMP",
    "STAMP_OFFSET",
    "Block",
    "Layout",
    "ReadError",
    "SmnFile",
    "check_source",
    "combine_smn",
    "find_column",
    "format_names",
    "read_logger",
    "read_smn",
    "resolve_smn_station",
]
