"""A warehouse of an earlier format is opened, and one of a later format refused."""

import csv
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

import heliobase as api
from support.operations import add_station, count, files_of, put, run, toa5
from support.projects import heliobase

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1.zip"


@pytest.fixture
def format_1(tmp_path):
    with zipfile.ZipFile(FORMAT_1) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def ghi_in(*files):
    """Read with the csv module. A stamp ends ten minutes, on a clock three hours behind UTC."""
    rows = [row for file in files for row in csv.reader(file.read_text(encoding="utf-8").splitlines())]
    shift = timedelta(hours=3, minutes=-10)
    return [
        (datetime.fromisoformat(r[0]) + shift, float(r[2]))
        for r in rows
        if len(r) > 2 and r[0].startswith("2020")
    ]


def ghi_of(root):
    query = "select start_utc, logged_value from readings where variable = 'ghi' order by start_utc"
    return api.query(query, project=root).rows()


def test_format_1_answers_queries_before_any_run(format_1):
    assert ghi_of(format_1) == ghi_in(format_1 / "originals/log/log.dat")
    assert count(format_1, "hourly") >= 48


def test_format_1_is_recomputed_without_its_raw_files_and_goes_on_growing(format_1):
    log, next_day = format_1 / "originals/log/log.dat", format_1 / "originals/next_day.txt"

    assert run(format_1, full=True).stations["luj"].years_computed == [2020]
    assert ghi_of(format_1) == ghi_in(log)
    assert count(format_1, "smn_daily") == 3
    assert count(format_1, "rejected_rows") == 1

    put(format_1 / "raw/log/log.dat", log.read_bytes() + next_day.read_bytes())
    assert run(format_1).stations["luj"].rows_read == 144
    assert ghi_of(format_1) == ghi_in(log, next_day)


@pytest.mark.parametrize(
    "command",
    [
        ["run", "--direct"],
        ["run"],
        ["sql", "from hourly"],
        ["status"],
        ["report"],
        ["export"],
        ["forget", "raw/log/log.dat"],
        ["serve"],
        ["deploy"],
    ],
    ids=" ".join,
)
def test_a_newer_format_is_refused_untouched(format_1, capfd, command):
    add_station(format_1, new=toa5(date(2020, 3, 9), 1))
    put(format_1 / "warehouse/format.json", b'{"format": 2}')
    before = set(format_1.rglob("*")), files_of(format_1)

    said = heliobase(capfd, *command, "--project", format_1)

    assert said.status == 2
    assert "has format 2" in said.err
    assert (set(format_1.rglob("*")), files_of(format_1)) == before
