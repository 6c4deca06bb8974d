"""Davis's three forms, and the units that two of them do not state."""

import csv
import math
import re
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.config.units import find_unit
from heliobase.transforms.readers import ReadError
from support.logger_files import read, readings, saved, source
from support.resavings import RESAVINGS

ROWS = readings()
NAMES = ("Solar Rad.", "Temp Out")
UPPER = ",,Temp,Wind,,Solar,Hi Solar,Arc.\n"
EXPORT = UPPER + "Date,Time,Out,Dir,Bar,Rad.,Rad.,Int.\n"
EXPORT += "".join(f"{t:%d/%m/%y,%H:%M},{air},---,1016.1,{sun},9,30\n" for t, sun, air in ROWS)
REPORT = (
    "                   Temp  Wind          Solar Hi Solar  Arc.\n"
    "  Date    Time      Out   Dir   Bar     Rad.     Rad.  Int.\n" + "-" * 60 + "\n"
) + "".join(
    f"{t.month:2}/{t:%d/%y} {t.hour % 12 or 12:3}:{t:%M}{'ap'[t.hour >= 12]} "
    f"{air:7}   ---  1016.1 {sun:6}       9    30\n"
    for t, sun, air in ROWS
)
ONLINE = 'Luján\n"4/3/11 12:00 AM : 1 Year"\n,Vantage,Vantage,Vantage\n,,,\n'
ONLINE += "Date & Time,Temp - °C,Wind Direction,Solar Rad - W/m^2\n"
ONLINE += "".join(f"{t},{air},,{sun}\n" for t, sun, air in ROWS)
BY_SPACES = ("single spaces", "quoted spaces", "aligned")
"""Spaces cannot show the empty cells that these two forms have; the report is the form that has none."""


@pytest.mark.parametrize("resaving", [name for name in RESAVINGS if name not in BY_SPACES])
@pytest.mark.parametrize(
    ("text", "names"),
    [(EXPORT, NAMES), (ONLINE, ("Solar Rad - W/m^2", "Temp - °C"))],
    ids=["export", "online"],
)
def test_saved_again(tmp_path, text, names, resaving):
    got = read(saved(tmp_path, RESAVINGS[resaving](text)), source("davis"), names)
    assert (got.rows, got.aside) == (ROWS, [])


@pytest.mark.parametrize(
    "resaving", ["as written", "utf-16", "cr", "title", "empty rows", "no last line end", "zip"]
)
def test_the_aligned_report(tmp_path, resaving):
    got = read(
        saved(
            tmp_path,
            RESAVINGS[resaving](REPORT) if resaving != "empty rows" else REPORT.replace("\n", "\n\n"),
        ),
        source("davis"),
        NAMES,
    )
    assert (got.rows, got.aside) == (ROWS, [])
    assert got.blocks[0].layout.columns[4:] == ("Bar", "Solar Rad.", "Hi Solar Rad.", "Arc. Int.")


def test_reports_joined_end_to_end(tmp_path):
    lines = REPORT.splitlines(keepends=True)
    got = read(saved(tmp_path, "".join(lines[:30] + lines[:3] + lines[30:])), source("davis"), NAMES)
    assert (got.rows, got.aside) == (ROWS, [])


@pytest.mark.parametrize("upper", ["", UPPER.lstrip(",")])
def test_an_upper_row_lost_or_slid_is_refused(tmp_path, upper):
    with pytest.raises(ReadError, match="upper row of the header"):
        read(saved(tmp_path, EXPORT.replace(UPPER, upper)), source("davis"))


def test_a_row_of_another_interval_is_set_aside(tmp_path):
    got = read(saved(tmp_path, EXPORT.replace(",30\n", ",5\n", 1)), source("davis"), NAMES)
    assert got.rows == ROWS[1:]
    assert got.aside == [(3, 'its Arc. Int. is 5 minutes, but the source says interval = "30min"')]


def table(folder, rows, names="Temp Out,Out Hum,Dew Pt.,Bar,Rain,ET"):
    lines = (
        f"{stamp:%Y-%m-%d,%H:%M},{','.join(map(str, row))}\n"
        for (stamp, *_), row in zip(ROWS, rows, strict=False)
    )
    return read(saved(folder, f"Date,Time,{names}\n" + "".join(lines)), source("davis"), ("Rain",))


def units(got, *names):
    return [(block.rows.height, *(block.layout.units[name] for name in names)) for block in got.blocks]


@given(air=st.floats(-15, 45), depression=st.floats(5, 15), fahrenheit=st.booleans())
def test_the_dew_point_tells_the_scale(tmp_path, air, depression, fahrenheit):
    def saturation(celsius):  # Tetens's formula, which is not the reader's
        return math.exp(17.27 * celsius / (celsius + 237.3))

    humidity = round(100 * saturation(air - depression) / saturation(air))
    shown = [round(value * 1.8 + 32 if fahrenheit else value, 1) for value in (air, air - depression)]
    bar = 1013.2 if fahrenheit else 29.92  # it suggests the other scale
    got = table(tmp_path, [(shown[0], humidity, shown[1], bar, 0, 0)])
    assert units(got, "Temp Out") == [(1, "degF" if fahrenheit else "degC")]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ((20.0, 50, 9.3, 1013.2, 0.2, 0), ("degC", "mm", "hPa")),
        ((20.0, 50, 9.3, 760.0, 0.01, 0), ("degC", "in", "mmHg")),
        ((68.0, 50, 48.7, 29.92, 0.25, 0), ("degF", "in", "inHg")),
        ((68.0, 50, 48.7, 1013.2, 0.25, 0.43), ("degF", "mm", "hPa")),
        ((20.0, 50, 9.3, 1013.2, 0.25, 0.017), ("degC", "in", "hPa")),
        ((75.0, "---", "---", 1013.2, 0, 0), ("degF", "in", "hPa")),
        ((40.0, "---", "---", 29.92, 0, 0), ("degF", "in", "inHg")),
        ((40.0, "---", "---", "---", 0, 0), ("degC", "mm", "hPa")),
    ],
)
def test_each_setting_is_told_by_itself(tmp_path, row, expected):
    assert units(table(tmp_path, [row] * 3), "Temp Out", "Rain", "Bar") == [(3, *expected)]


def test_one_faulty_row_changes_no_unit(tmp_path):
    sound, as_fahrenheit = (20.0, 50, 9.3, 1013.2, 0.2, 0.3), (50.0, 50, 32.1, 1013.2, 0.05, 0)
    got = table(tmp_path, [*[sound] * 3, as_fahrenheit, *[sound] * 3])
    assert (units(got, "Temp Out", "Rain"), got.aside) == ([(7, "degC", "mm")], [])


def test_units_that_change_part_way(tmp_path):
    inches, doubtful, millimetres = (
        (20.0, 50, 9.3, *rest) for rest in ((29.92, 0.01, 0), (29.92, 0.25, 0), (1013.2, 0.4, 0.5))
    )
    got = table(tmp_path, [inches, doubtful, millimetres])
    assert units(got, "Rain", "Bar") == [(2, "in", "inHg"), (1, "mm", "hPa")]
    assert [rain for _, rain in got.rows] == [0.01, None, 0.4]
    assert [line for line, _ in got.aside] == [3]


@pytest.mark.parametrize(
    ("name", "variable", "unit"),
    [
        ("Temp - °F", "temperature", "degF"),
        ("Temp - Â°F", "temperature", "degF"),
        ("Temp - ?F", "temperature", "degF"),
        ("Temp - ℉", "temperature", "degF"),
        ("Rain - in", "rain", "in"),
        ("Barometer - in Hg", "pressure", "inHg"),
        ("Solar Energy - Ly", "ghi", "langley"),
    ],
)
def test_units_in_names(tmp_path, name, variable, unit):
    got = read(saved(tmp_path, f"Date & Time,{name}\n2011-03-02 10:00,20\n"), source("davis"), (2,))
    assert [find_unit(variable, stated).name for stated in got.blocks[0].layout.units.values()] == [unit]


def rows_of(path, separator):
    lines = path.read_text(encoding="latin-1").splitlines()
    return list(csv.reader(lines, delimiter=separator)) if separator else [line.split() for line in lines]


@pytest.mark.parametrize(
    ("name", "interval", "separator", "headers", "spelling", "columns", "count"),
    [
        (
            "downld02_cuentagotas.txt",
            "10min",
            None,
            3,
            "%d/%m/%y %H:%M",
            {"Temp Out": 2, "Rain": 17, "Solar Rad.": 19, "Hi Solar Rad.": 21},
            281,
        ),
        (
            "export_tab_apprenticeshop.txt",
            "1h",
            "\t",
            2,
            "%m/%d/%y %I:%M %p",
            {"Temp Out": 2, "Bar": 16, "Solar Rad.": 19, "Solar Energy": 20},
            3973,
        ),
        (
            "weatherlinkcom_dayun.csv",
            "30min",
            ",",
            6,
            "%d/%m/%y %I:%M %p",
            {"Barometer - mb": 1, "Temp - °C": 7, "Rain - mm": 21},
            5248,
        ),
        (
            "weatherlinkcom_posey_trimmed.csv",
            "15min",
            ",",
            1,
            "%m/%d/%Y %H:%M",
            {"Solar Rad - W/m^2": 1},
            35034,
        ),
    ],
)
def test_real_files(field_data, name, interval, separator, headers, spelling, columns, count):
    """Against the standard library's reading."""
    path, expected = field_data / "formats/davis" / name, []
    for row in rows_of(path, separator)[headers:]:
        stamp = row[0] if separator == "," else re.sub(r" ([ap])$", r" \1m", f"{row[0]} {row[1]}")
        values = (float(row[i].replace(",", ".")) if row[i].strip("- ") else None for i in columns.values())
        expected.append((datetime.strptime(stamp, spelling), *values))
    got = read(path, source("davis", interval), columns)
    assert (len(expected), got.aside) == (count, [])
    assert got.rows == expected


def test_real_units(field_data):
    """The US file's barometer reads 30.060 at its start and 1001.2 at its end."""
    names, folder = ("Temp Out", "Rain", "Bar", "Solar Energy"), field_data / "formats/davis"
    metric = read(folder / "downld02_cuentagotas.txt", source("davis", "10min"))
    assert units(metric, *names) == [(281, "degC", "mm", "hPa", "langley")]
    us = read(folder / "export_tab_apprenticeshop.txt", source("davis", "1h"))
    assert units(us, *names) == [
        (3115, "degF", "in", "inHg", "langley"),
        (858, "degF", "in", "hPa", "langley"),
    ]
