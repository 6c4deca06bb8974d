import struct
from datetime import datetime

import pytest

from heliobase.transforms.readers import ReadError, limits
from support.logger_files import read, readings, saved, source, toa5, tob1, tob1_header

ROWS, TOB1 = readings(), source("tob1")
RECORD_BYTES = 20


def one_value(tmp_path, kind, stored):
    content = tob1_header(["x"], [kind]) + struct.pack("<III", 1000, 0, 0) + stored
    [(_, value)] = read(saved(tmp_path, content), TOB1, ["x"]).rows
    return value


def test_readings_are_the_decimals_that_were_logged(tmp_path):
    assert read(saved(tmp_path, tob1(ROWS)), TOB1)[:2] == (ROWS, [])


@pytest.mark.parametrize(
    ("kind", "stored", "value"),
    [  # by hand: FP2 is a sign bit, two bits of decimal places and thirteen of digits
        ("FP2", "1F3F", 7999),
        ("FP2", "3FBC", None),
        ("FP2", "24D2", 123.4),
        ("FP2", "E232", -0.562),
        ("FP2", "9FFE", None),
        ("FP2", "1FFF", None),
        ("IEEE4", "0000C03F", 1.5),
        ("IEEE4", "0000807F", None),
        ("IEEE4B", "3FC00000", 1.5),
        ("IEEE8", "3FF8000000000000", 1.5),
        ("IEEE8", "000000000000F83F", 1.5),
        ("UINT2", "0102", 258),
        ("UINT4", "00000102", 258),
        ("LONG", "FEFFFFFF", -2),
        ("BOOL", "FF", -1),
        ("ASCII(4)", "6F6B0041", "ok"),
        ("SecNano", "3C0000000065CD1D", "1990-01-01 00:01:00.500"),
    ],
)
def test_each_type(tmp_path, kind, stored, value):
    assert one_value(tmp_path, kind, bytes.fromhex(stored)) == value


def test_seconds_count_from_1990(tmp_path):
    content = tob1_header([], []) + struct.pack("<III", 86_400, 250_000_000, 0)
    assert read(saved(tmp_path, content), TOB1, []).rows == [(datetime(1990, 1, 2, 0, 0, 0, 250_000),)]


def test_a_second_header_and_small_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BLOCK_BYTES", 7 * RECORD_BYTES)
    later = tob1([(stamp, b, a) for stamp, a, b in ROWS[30:]], ("Temp", "Radiación"))
    assert read(saved(tmp_path, tob1(ROWS[:30]) + later), TOB1)[:2] == (ROWS, [])


@pytest.mark.parametrize("lost", range(1, RECORD_BYTES))
def test_lost_bytes_never_give_noise(tmp_path, lost):
    content = tob1(ROWS)
    at = len(content) - 30 * RECORD_BYTES - 5
    got = read(saved(tmp_path, content[:at] + content[at + lost :]), TOB1)
    assert got.rows == ROWS[:29]
    assert "bytes were lost" in got.aside[0][1]


def test_a_damaged_stamp_costs_one_record(tmp_path):
    content = bytearray(tob1(ROWS))
    at = len(content) - 30 * RECORD_BYTES
    content[at : at + 8] = b"\xff" * 8
    assert read(saved(tmp_path, content), TOB1)[:2] == (
        ROWS[:30] + ROWS[31:],
        [(31, "the record's stamp is damaged")],
    )


def test_a_header_alone(tmp_path):
    assert read(saved(tmp_path, tob1([])), TOB1)[:2] == ([], [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (toa5(ROWS), 'looks like format = "toa5"'),
        (tob1_header(["x"], ["FP9"]), "unknown type 'FP9'"),
        (tob1_header(["x"], []), "4 columns, but gives 3 types"),
        (tob1([]).replace(b'"SECONDS","NANOSECONDS","RECORD"', b'"a","b","c"'), "no stamps"),
        (tob1(readings(minutes=1)), "1min apart"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(ReadError, match=message):
        read(saved(tmp_path, content), TOB1)
