"""The real files of SMN and INTA, against readings made here with the standard library alone."""

import csv
import re
import zipfile
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import polars as pl
import pytest

from heliobase.transforms.readers import SMN_SCHEMAS, STAMP_OFFSET, combine_smn, read_smn
from support.logger_files import read, source

VALUES = ("date", "sunshine_h", "tmax_c", "tmin_c", "rain_mm")


@pytest.fixture
def folder(field_data):
    return field_data / "formats"


def number(text, *marks):
    return None if text.strip() in ("", "\\N", "S/D", *marks) else float(text)


def lines_of(path):
    return [line for line in path.read_text(encoding="latin-1").splitlines() if line.strip()]


def whole(path):
    file = read_smn(path)
    assert file.set_aside.is_empty()
    return file


@pytest.mark.parametrize(
    ("name", "separator", "columns", "count"),
    [
        ("crcsas_ezeiza_87576_2020-2023.tsv", "\t", "omm_id helio tmax tmin prcp", 1175),
        (
            "siga_NH0472_oliveros.csv",
            ",",
            "id heliofania_efectiva temperatura_abrigo_150cm_maxima temperatura_abrigo_150cm_minima "
            "precipitacion_pluviometrica",
            20425,
        ),
    ],
)
def test_crc_sas_and_siga(folder, name, separator, columns, count):
    path, (station, *values) = folder / "crcsas_inta" / name, columns.split()
    expected = [
        (row[station], date.fromisoformat(row["fecha"]), *(number(row[value]) for value in values))
        for row in csv.DictReader(lines_of(path), delimiter=separator)
    ]
    assert len(expected) == count
    assert whole(path).days.select("smn_station", *VALUES).rows() == expected


def test_inta_nh(folder):
    path = folder / "crcsas_inta/inta_NH0011.DAT"
    expected = [
        (
            "NH0011",
            day(line[5:13], "%Y%m%d"),
            number(line[53:57], "-9.9"),
            *(number(line[i : i + 5], "-99.9") for i in (13, 18, 23)),
        )
        for line in lines_of(path)
    ]
    assert len(expected) == 1388
    assert whole(path).days.select("smn_station", *VALUES).rows() == expected


def day(text, spelling):
    return datetime.strptime(text.replace(" ", "0"), spelling).date()


def test_bulk(folder):
    path = folder / "smn_daily/bulk_desde_2021_RETYPED_excerpt.lst"
    expected = [
        (row[0].strip(), day(row[2], "%d/%m/%Y"), *(number(row[i]) for i in (7, 3, 4)), number(row[6]) or 0)
        for row in csv.reader(lines_of(path)[1:], delimiter="\t")
    ]
    assert len(expected) == 17
    assert whole(path).days.select("smn_station", *VALUES).rows() == expected


def test_workbook(folder):
    path = folder / "smn_daily/cim_ushuaia_87938_2020-2021.xlsx"
    with zipfile.ZipFile(path) as book:
        strings = [
            "".join(item.itertext()) for item in ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
        ]
        sheet = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
    cells = {
        cell.get("r"): strings[int(text)] if cell.get("t") == "s" else text
        for cell in sheet.iterfind(".//{*}c")
        if (text := "".join(cell.itertext()))
    }
    expected = [
        (
            "87938",
            date(1899, 12, 30) + timedelta(float(cells[f"A{row}"])),
            *(number(cells[f"{c}{row}"]) for c in "JBCH"),
        )
        for row in range(4, 4 + 731)
    ]
    assert whole(path).days.select("smn_station", *VALUES).rows() == expected


def test_extremes(folder):
    path = folder / "smn_open/obs20241022.txt"
    expected = [
        (line[21:].strip(), day(line[:8], "%d%m%Y"), number(line[8:14]), number(line[14:20]))
        for line in lines_of(path)[2:]
    ]
    assert len(expected) == 118
    assert whole(path).days.select("name", "date", "tmax_c", "tmin_c").rows() == expected


def test_hourly(folder):
    path = folder / "smn_open/datohorario20241022.txt"
    rows = [line for line in lines_of(path) if line[0].isdigit()]
    expected = [
        (line[48:].strip(), day(line[:8], "%d%m%Y"), int(line[8:14]), number(line[14:20])) for line in rows
    ]
    assert len(expected) == 2074
    assert (
        whole(path).hours.select(pl.col("name").str.head(26), "date", "hour", "temperature_c").rows()
        == expected
    )


def test_station_list(folder):
    path = folder / "smn_open/estaciones_smn_2025.txt"
    expected = []
    for line in (line for line in lines_of(path) if line[110:115].isdigit()):
        north, north_min, east, east_min, altitude = map(int, re.findall(r"-?\d+", line[60:110]))
        expected.append(
            (line[110:115], line[:30].strip(), north - north_min / 60, east - east_min / 60, altitude)
        )
    stations = whole(path).stations.drop("_line", "layout").with_columns(pl.col("name").str.head(30))
    assert len(expected) == 118
    assert stations.rows() == [pytest.approx(row) for row in expected]


def test_every_name_in_the_bulletins_finds_its_id_and_hours_lie_within_the_extremes(folder):
    def daily(*names):
        files = [read_smn(folder / "smn_open" / name) for name in ("estaciones_smn_2025.txt", *names)]
        frames = (pl.concat(getattr(file, kind) for file in files) for kind in SMN_SCHEMAS)
        result = combine_smn(*(frame.with_columns(path=pl.lit(""), edition=0) for frame in frames))
        assert result.stations.height == 118
        return result.daily

    both = daily("obs20241022.txt").join(
        daily("datohorario20241022.txt"), ["smn_station", "date"], suffix="_hours"
    )
    assert both.height == 61
    assert (both["tmax_c"] >= both["tmax_c_hours"]).all()
    assert (both["tmin_c"] <= both["tmin_c_hours"]).all()


@pytest.mark.parametrize(("name", "count"), [("0807", 1), ("0901", 0), ("1021", 1440), ("1022", 1422)])
def test_radiation(folder, name, count):
    path = folder / f"smn_open/radsolar2024{name}.txt"
    expected = [
        (datetime.fromisoformat(row[0]), *map(number, row[1:])) for row in csv.reader(lines_of(path)[1:])
    ]
    got = read(path, source("smn_radiation", "1min"), (2, 3, 4, 5))
    assert (got.rows, got.aside, len(expected)) == (expected, [], count)
    assert not count or set(got.blocks[0].rows[STAMP_OFFSET]) == {0}
