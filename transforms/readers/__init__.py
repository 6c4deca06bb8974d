"""Readers of logger files and of the weather service's tables: files in, frames out."""

from heliobase.transforms.readers.block import LINE, STAMP, STAMP_OFFSET, Block, Layout, ReadError
from heliobase.transforms.readers.formats import format_names
from heliobase.transforms.readers.logger import check_source, read_logger
from heliobase.transforms.readers.names import find_column

__all__ = [
    "LINE",
    "STAMP",
    "STAMP_OFFSET",
    "Block",
    "Layout",
    "ReadError",
    "check_source",
    "find_column",
    "format_names",
    "read_logger",
]
