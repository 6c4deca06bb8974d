"""Small logger files with known readings, and a plain way to read them back."""

import math
import struct
from datetime import datetime, timedelta
from typing import NamedTuple

from heliobase.config import Source
from heliobase.transforms.readers import STAMP, check_source, find_column, read_logger

PARTS = {"year": 2, "day_of_year": 3, "hhmm": 4}


def readings(count=60, minutes=30, start=datetime(2011, 3, 4, 22)):
    """Rows of (stamp, irradiance, temperature). They cross two midnights, and some pass 1,000."""
    return [
        (
            start + timedelta(minutes=minutes * i),
            round(abs(math.sin(i / 7)) * 1250.5, 1),
            round(i * 0.511 - 1.234, 3),
        )
        for i in range(count)
    ]


def toa5_header(names=("Radiación", "Temp"), units=("W/m²", "°C")):
    rows = (
        ["TOA5", "Luján", "CR1000", "1234", "CR1000.Std.22", "CPU:solar.CR1", "5678", "Min"],
        ["TIMESTAMP", "RECORD", *names],
        ["TS", "RN", *units],
        ["", "", *["Avg"] * len(names)],
    )
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def toa5_rows(rows):
    return "".join(f'"{stamp}",{i},{",".join(map(str, values))}\n' for i, (stamp, *values) in enumerate(rows))


def toa5(rows):
    return toa5_header() + toa5_rows(rows)


def tob1_header(names, types):
    rows = (
        ["TOB1", "Luján", "CR1000"],
        ["SECONDS", "NANOSECONDS", "RECORD", *names],
        ["SECONDS", "NANOSECONDS", "RN", *[""] * len(names)],
        ["", "", "", *["Avg"] * len(names)],
        ["ULONG", "ULONG", "ULONG", *types],
    )
    return "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows).encode("cp1252")


def tob1(rows, names=("Radiación", "Temp")):
    records = (
        struct.pack("<IIIff", (stamp - datetime(1990, 1, 1)) // timedelta(seconds=1), 0, i + 1, a, b)
        for i, (stamp, a, b) in enumerate(rows)
    )
    return tob1_header(names, ["IEEE4", "IEEE4"]) + b"".join(records)


def delimited(rows):
    return "Fecha,Radiación,Temp\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def array_rows(rows, array_id=110):
    def line(stamp, *values):
        cells = array_id, stamp.year, stamp.timetuple().tm_yday, stamp.hour * 100 + stamp.minute, *values
        return ",".join(map(str, cells)) + "\n"

    return "".join(line(*row) for row in rows)


def source(format, interval="30min", **keys):
    made = Source(files="*", format=format, interval=interval, columns={"ghi": 1}, **keys)
    check_source(made)
    return made


class Read(NamedTuple):
    rows: list
    """Of (stamp, *columns)."""
    aside: list
    """Of (line, reason)."""
    blocks: list


def read(path, source, columns=("Radiación", "Temp"), resume=None):
    blocks, rows = list(read_logger(path, source, resume)), []
    for block in blocks:
        if block.rows.height:
            names = [find_column(block.layout, column) for column in columns]
            values = [block.rows[name] if name else [None] * block.rows.height for name in names]
            rows += zip(block.rows[STAMP], *values, strict=True)
    aside = [entry for block in blocks for entry in block.set_aside.select("line", "reason").rows()]
    return Read(rows, aside, blocks)


def saved(folder, content, name="logger.dat"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
