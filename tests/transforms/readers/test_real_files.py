"""Real files, each against a reading of its own made here with the standard library alone."""

import csv
import gzip
import math
from datetime import datetime, timedelta

import polars as pl
import pytest

from heliobase.transforms.readers import LINE, STAMP, STAMP_OFFSET
from support.logger_files import PARTS, read, source


def lines_of(path, separator=",", encoding="utf-8-sig"):
    opened = gzip.open if path.suffix == ".gz" else open
    with opened(path, "rt", encoding=encoding, newline="") as file:
        return [(line, row) for line, row in enumerate(csv.reader(file, delimiter=separator), 1) if row]


def value(cell):
    try:
        return float(cell) if math.isfinite(float(cell)) else None
    except ValueError:
        return None if cell in ("", "NA", "N/A", "N/S") else cell


def whole(path, described):
    got = read(path, described, ())
    rows = pl.concat([block.rows for block in got.blocks]).drop(STAMP_OFFSET, strict=False)
    return rows.rows(), got.aside


def in_parts(year, day, hhmm, seconds=0.0):
    elapsed = timedelta(
        days=int(day) - 1, hours=int(hhmm) // 100, minutes=int(hhmm) % 100, seconds=float(seconds)
    )
    return datetime(int(year), 1, 1) + elapsed


@pytest.mark.parametrize(
    ("name", "interval", "header_lines", "separator", "written", "count"),
    [
        ("toa5/arm_skyrad_cr3000_1min.dat", "1min", 4, ",", None, 296),
        ("toa5/arm_skyrad_cr3000_1min_earlier_download.dat", "1min", 4, ",", None, 124),
        ("toa5/ceh_bush_cr1000x_30min.dat", "30min", 4, ",", None, 3993),
        ("toa5/daily_cr1000_tmx.dat", "1d", 4, ",", None, 57),
        ("toa5/duplicate_row_cr1000.dat", "15min", 4, ",", None, 7948),
        ("toa5/excel_bom_offset.csv", "10min", 4, ",", "%d/%m/%Y %H:%M:%S+00:00", 188),
        ("toa5/excel_tabs_5min.dat", "5min", 4, "\t", "%d/%m/%Y %H:%M", 8200),
        ("toa5/headerless_patras_1min.txt", "1min", 0, ",", None, 7463),
        ("toa5/toaci1_agrimet.dat", "15min", 2, ",", None, 4),
        ("tob1/TOA5_full27.dat", "5ms", 4, ",", None, 61),
    ],
)
def test_toa5(field_data, name, interval, header_lines, separator, written, count):
    path = field_data / "formats" / name
    expected = [
        (
            line,
            datetime.strptime(stamp, written) if written else datetime.fromisoformat(stamp),
            *map(value, cells),
        )
        for line, (stamp, *cells) in lines_of(path, separator)[header_lines:]
    ]
    assert len(expected) == count
    assert whole(path, source("toa5", interval)) == (expected, [])


def test_a_toa5_table_whose_interval_changed_takes_a_source_for_each(field_data):
    path = field_data / "formats/toa5/fractional_seconds_cr1000.dat"
    expected = [
        (line, datetime.fromisoformat(row[0]), *map(value, row[1:])) for line, row in lines_of(path)[4:]
    ]
    (fast, left_by_fast), (slow, left_by_slow) = (
        whole(path, source("toa5", step)) for step in ("100ms", "1s")
    )
    assert fast + slow == expected
    assert (len(left_by_fast), len(left_by_slow)) == (len(slow), len(fast))


def test_tob1_agrees_with_its_toa5_twin(field_data):
    folder = field_data / "formats/tob1"
    [block] = read(folder / "TOB1_full27.dat", source("tob1", "5ms"), ()).blocks
    _, (_, names), _, _, *rows = lines_of(folder / "TOA5_full27.dat")
    twin = dict(zip(names, zip(*(row for _, row in rows), strict=True), strict=True))
    assert block.rows[STAMP].to_list() == list(map(datetime.fromisoformat, twin.pop("TIMESTAMP")))
    # The twin has IEEE8 values in the wrong byte order, near 1e-312. In the right one they follow temp(2).
    del twin["temp_Avg(3)"], twin["temp(3)"]
    ratio = (block.rows["temp(3)"] / block.rows["temp(2)"]).drop_nulls()
    assert ratio.abs().to_list() == pytest.approx([1.1] * len(ratio))
    for name, cells in twin.items():
        got = block.rows[name].to_list()
        if "bool8" in name:
            assert got == [int(cell, 2) for cell in cells]
        elif "TMx" in name:
            assert list(map(datetime.fromisoformat, got)) == list(map(datetime.fromisoformat, cells))
        elif "text" in name:
            assert got == list(cells)
        else:  # the twin rounds to seven digits
            assert [math.nan if x is None else x for x in got] == pytest.approx(
                list(map(float, cells)), rel=1e-6, nan_ok=True
            )


@pytest.mark.parametrize(
    ("name", "array_id", "width", "interval", "count", "bad_lines"),
    [
        ("usbr_ash_creek_cr10x", 30, 10, "30min", 19_977, [811, 930, 2138]),
        ("usbr_ash_creek_cr10x", 24, 34, "1d", 415, []),
        ("snowex_gm1_cr10x", 101, 32, "5min", 2102, [1, 50]),
        ("snowex_gm1_cr10x", 101, 34, "1min", 44, [50, 61]),
        ("snowex_gm1_cr10x", 101, 11, "1min", 11, [1, 61]),
        ("snowex_gm1_cr10x", 102, 6, "10min", 1054, []),
        ("two_digit_year_6999", 203, 6, "10min", 6, []),
        ("two_digit_year_6999", 204, 13, "1min", 2, []),
        ("seconds_cr10x", 1, 17, "1s", 1275, []),
        ("whim_cr23x_no_year", 120, 21, "15min", 1255, []),
        ("whim_cr23x_no_year", 227, 10, "1min", 18_823, []),
    ],
)
def test_mixed_arrays(field_data, name, array_id, width, interval, count, bad_lines):
    path = field_data / "formats/cr10x_mixed" / f"{name}.dat"
    keys, stamp = {
        "two_digit_year_6999": ({"time": PARTS}, lambda row: in_parts("20" + row[1], *row[2:4])),
        "seconds_cr10x": ({"time": PARTS | {"second": 5}}, lambda row: in_parts(*row[1:5])),
        "whim_cr23x_no_year": (
            {"time": {"day_of_year": 2, "hhmm": 3}, "first_year": 2025},
            lambda row: in_parts(2025 if int(row[1]) > 300 else 2026, *row[1:3]),
        ),
    }.get(name, ({"time": PARTS, "field_count": width}, lambda row: in_parts(*row[1:4])))
    rows = [(line, row) for line, row in lines_of(path) if (row[0], len(row)) == (str(array_id), width)]
    got, aside = whole(path, source("cr10x", interval, array_id=array_id, **keys))
    assert got == [(line, stamp(row), *map(float, row)) for line, row in rows]
    assert (len(got), [line for line, _ in aside]) == (count, bad_lines)


def test_earlier_programs_are_set_aside_without_field_count(field_data):
    path = field_data / "formats/cr10x_mixed/snowex_gm1_cr10x.dat"
    got = read(path, source("cr10x", "5min", array_id=101, time=PARTS), ())
    assert (len(got.rows), len(got.aside), got.blocks[-1].rows[LINE][0]) == (2102, 55, 61)


@pytest.mark.parametrize(
    ("name", "interval", "at"),
    [
        ("argentina_daily/buenos_aires_1961-2013.csv", "1d", 0),
        ("argentina_daily/buenos_aires_2012-2014.csv", "1d", 1),
        ("argentina_daily/lujan_2012.csv", "1d", 1),
        ("reunion_terre_sainte_2022/IRRAD_1h.txt", "1h", 0),
    ],
)
def test_delimited_with_a_header(field_data, name, interval, at):
    path = field_data / "stations" / name
    expected = [
        (line, datetime.fromisoformat(row[at]).replace(tzinfo=None), *map(value, row[:at] + row[at + 1 :]))
        for line, row in lines_of(path)[1:]
    ]
    assert whole(path, source("delimited", interval)) == (expected, [])


def test_delimited_with_serials(field_data):
    path = field_data / "stations/holzkirchen_vertical_2013/TwinWeather.csv"
    expected = [
        (line, datetime(2013, 8, 21) + timedelta(minutes=10 * (line - 1)), *map(value, row[2:]))
        for line, row in lines_of(path, ";")
    ]
    assert whole(path, source("delimited", "10min", time=[1, 2], time_format="excel")) == (expected, [])


def test_delimited_in_parts_and_gzipped(field_data):
    path = field_data / "stations/sonda_cachoeira_paulista_2017/CPA1703ED.csv.gz"
    expected = [
        (line, in_parts(row[1], row[2], 0, 60 * int(row[3])), *map(value, row))
        for line, row in lines_of(path, ";")
    ]
    time = {"year": 2, "day_of_year": 3, "minute_of_day": 4}
    assert whole(path, source("delimited", "1min", time=time)) == (expected, [])
