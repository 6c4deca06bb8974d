import csv
import json
import math
import tempfile
from datetime import datetime
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from heliobase.warehouse.export import formats
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.table import Column, Table

TABLE = Table(
    "sample",
    "One row a case.",
    key=("start_utc",),
    columns=(
        Column("start_utc", "TIMESTAMP", "In UTC"),
        Column("start_local", "TIMESTAMP", "In standard time"),
        Column("text", "VARCHAR", "A user's text"),
        Column("ghi_w_m2", "DOUBLE", "Global", "W/m2"),
        Column("is_valid", "BOOLEAN", "A verdict"),
        Column("tests", "VARCHAR[]", "Names"),
    ),
)
NOON = {"start_utc": datetime(2023, 1, 2, 15), "start_local": datetime(2023, 1, 2, 12)}
ROW = NOON | {"text": "Luján; sur", "ghi_w_m2": -1234.5, "is_valid": True, "tests": ["a", "b"]}
TEXT = st.text(st.sampled_from("=+-@ \t\r\n;,\"'ñA1"), min_size=1)


def write(format, folder, *pieces):
    frames = (pl.DataFrame(rows, schema=polars_schema(TABLE)) for rows in ([], *pieces))
    return formats.FORMATS[format][0](TABLE, frames, folder)


def cells(format, row, **dialect):
    with tempfile.TemporaryDirectory() as folder:
        (file,) = write(format, Path(folder), [row])
        with file.path.open(encoding="utf-8-sig", newline="") as text:
            (only,) = csv.DictReader(text, **dialect)
    return only


def test_parquet_marks_utc_and_describes_each_field(tmp_path):
    (file,) = write("parquet", tmp_path, [ROW], [NOON])
    schema = pq.read_schema(file.path)
    assert (file.path.name, file.rows) == ("sample.parquet", 2)
    assert schema.field("start_utc").type == pa.timestamp("us", "UTC")
    assert schema.field("start_local").type == pa.timestamp("us")
    assert schema.field("ghi_w_m2").metadata == {b"description": b"Global", b"unit": b"W/m2"}


def test_csv_has_one_header_and_iso_stamps(tmp_path):
    (file,) = write("csv", tmp_path, [ROW], [NOON])
    assert file.path.read_text(encoding="utf-8").splitlines() == [
        "start_utc,start_local,text,ghi_w_m2,is_valid,tests",
        '2023-01-02T15:00:00Z,2023-01-02T12:00:00,Luján; sur,-1234.5,true,"[""a"",""b""]"',
        "2023-01-02T15:00:00Z,2023-01-02T12:00:00,,,,",
    ]


def test_spanish_excel_gets_a_byte_order_mark_semicolons_and_decimal_commas(tmp_path):
    (file,) = write("excel-es", tmp_path, [ROW], [NOON | {"ghi_w_m2": -math.inf}])
    assert file.path.read_bytes().decode().split("\r\n") == [
        "\ufeffstart_utc;start_local;text;ghi_w_m2;is_valid;tests",
        '2023-01-02 15:00:00;2023-01-02 12:00:00;"Luján; sur";-1234,5;VERDADERO;"[""a"",""b""]"',
        "2023-01-02 15:00:00;2023-01-02 12:00:00;;;;",
        "",
    ]


@given(text=TEXT, number=st.floats(allow_nan=False, allow_infinity=False))
def test_csv_loses_nothing(text, number):
    read = cells("csv", {"text": text, "ghi_w_m2": number, "tests": [text]})
    assert (read["text"], float(read["ghi_w_m2"]), json.loads(read["tests"])) == (text, number, [text])


@given(text=TEXT, number=st.floats(allow_nan=False, allow_infinity=False))
@example(text="=1+1", number=1.5e-9)
def test_in_excel_no_text_is_a_formula_and_nothing_is_lost(text, number):
    read = cells("excel-es", {"text": text, "ghi_w_m2": number}, delimiter=";")
    assert not read["text"].lstrip().startswith(("=", "+", "-", "@"))
    assert read["text"] in (text, f"'{text}")
    assert "." not in read["ghi_w_m2"] and float(read["ghi_w_m2"].replace(",", ".")) == number


def test_text_that_no_excel_cell_can_hold_is_left_out():
    longest = "x" * 32_767
    assert cells("excel-es", NOON | {"text": longest}, delimiter=";")["text"] == longest
    assert cells("excel-es", NOON | {"text": f"{longest}\n=1+1"}, delimiter=";")["text"] == ""


@pytest.mark.parametrize(("count", "rows"), [(0, [0]), (3, [3]), (7, [3, 3, 1])])
def test_a_table_longer_than_a_sheet_goes_on_in_another_file(tmp_path, monkeypatch, count, rows):
    monkeypatch.setattr(formats, "EXCEL_ROWS", 3)
    numbered = [{"ghi_w_m2": float(number)} for number in range(count)]
    files = write("excel-es", tmp_path, numbered[:2], numbered[2:])
    read = [pl.read_csv(file.path, separator=";", decimal_comma=True)["ghi_w_m2"] for file in files]
    assert [file.path.name for file in files] == ["sample.csv", "sample-2.csv", "sample-3.csv"][: len(rows)]
    assert [file.rows for file in files] == [len(part) for part in read] == rows
    assert pl.concat(read).to_list() == list(range(count))
