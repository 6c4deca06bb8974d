"""However a file is saved again, it gives the readings that were written into it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.transforms.readers import limits, read_logger
from support.logger_files import PARTS, array_rows, delimited, read, readings, saved, source, toa5, toa5_rows
from support.resavings import RESAVINGS, comma, grouped, grouped_in_spanish, rewritten

ROWS = readings()
NAMES = ("Radiación", "Temp")
MIXED = array_rows(ROWS[:30]) + "24,2011,64,2400,1.5,2.5,3.5,4.5\n" + array_rows(ROWS[30:])
FORMATS = {
    "toa5": (toa5(ROWS), source("toa5"), NAMES),
    "headerless": (toa5_rows(ROWS), source("toa5"), (3, 4)),
    "delimited": (delimited(ROWS), source("delimited", time="Fecha"), NAMES),
    "cr10x": (MIXED, source("cr10x", array_id=110, time=PARTS), (5, 6)),
}


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("form", FORMATS)
def test_the_same_readings(tmp_path, form, resaving):
    text, described, columns = FORMATS[form]
    got = read(saved(tmp_path, RESAVINGS[resaving](text)), described, columns)
    assert (got.rows, got.aside) == (ROWS, [])


@pytest.mark.parametrize(
    "resaving", ["crlf", "utf-16", "cp1252", "thousands in Spanish", "empty rows", "gzip"]
)
@pytest.mark.parametrize("form", FORMATS)
def test_the_size_of_a_block_changes_nothing(tmp_path, monkeypatch, form, resaving):
    monkeypatch.setattr(limits, "BLOCK_BYTES", 701)
    text, described, columns = FORMATS[form]
    got = read(saved(tmp_path, RESAVINGS[resaving](text)), described, columns)
    assert (got.rows, got.aside) == (ROWS, [])
    assert len(got.blocks) > 1


@given(
    values=st.lists(st.integers(-2_000_000, 2_000_000), min_size=3, max_size=20),
    style=st.sampled_from(
        [(",", str), (";", comma), (",", grouped), (";", grouped_in_spanish), ("\t", grouped)]
    ),
)
def test_any_numbers_survive_any_habit(tmp_path, values, style):
    rows = [(stamp, value / 1000, 0.5) for (stamp, *_), value in zip(ROWS, values, strict=False)]
    assert read(saved(tmp_path, rewritten(toa5(rows), *style)), source("toa5")).rows == rows


@given(
    last_cells=st.lists(
        st.sampled_from(
            ["1.5", "", " ", "2 ", '"NAN"', "NA", '"3"', '""', "ok", '"a b"', '"a', "1,2", "4\n"]
        ),
        min_size=1,
        max_size=5,
    ),
    ending=st.sampled_from(["\n", ""]),
)
@settings(max_examples=60)
def test_windows_line_ends_change_nothing_whatever_stands_before_them(tmp_path, last_cells, ending):
    rows = [(stamp, value, cell) for (stamp, value, _), cell in zip(ROWS, last_cells, strict=False)]
    text = toa5([*rows, *ROWS[len(rows) : 24]]).removesuffix("\n") + ending

    def blocks(line_end):
        found = read_logger(saved(tmp_path, text.replace("\n", line_end).encode()), source("toa5"))
        return [(block.rows.rows(), block.set_aside.rows()) for block in found]

    assert blocks("\r\n") == blocks("\n")
