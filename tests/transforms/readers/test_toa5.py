from datetime import datetime

import pytest

from heliobase.transforms.readers import LINE, STAMP_OFFSET, ReadError
from support.logger_files import read, readings, saved, source, toa5, toa5_header, toa5_rows

ROWS, TOA5 = readings(), source("toa5")


def test_the_layout_is_the_headers(tmp_path):
    [block] = read(saved(tmp_path, toa5(ROWS)), TOA5).blocks
    assert block.layout.columns == ("TIMESTAMP", "RECORD", "Radiación", "Temp")
    assert block.layout.units["Radiación"] == "W/m²"
    assert block.rows[LINE].to_list() == list(range(5, 65))
    assert STAMP_OFFSET not in block.rows.columns


def test_no_record_column(tmp_path):
    header = '"TOA5","x"\n"TIMESTAMP","Radiación","Temp"\n"TS","",""\n"","Avg","Avg"\n'
    text = header + "".join(f'"{stamp}",{a},{b}\n' for stamp, a, b in ROWS)
    assert read(saved(tmp_path, text), TOA5).rows == ROWS


def test_toaci1(tmp_path):
    text = '"TOACI1","x","Min"\n"TMSTAMP","RECNBR","Radiación","Temp"\n' + toa5_rows(ROWS)
    assert read(saved(tmp_path, text), TOA5).rows == ROWS


@pytest.mark.parametrize(
    ("names", "arranged", "expected"),
    [
        (("Radiación", "Temp"), lambda a, b: (a, b), lambda a, b: (a, b)),
        (("Temp", "Radiación"), lambda a, b: (b, a), lambda a, b: (a, b)),
        (("Batt", "Temp", "Radiación"), lambda a, b: (12.5, b, a), lambda a, b: (a, b)),
        (("Temp",), lambda a, b: (b,), lambda a, b: (None, b)),
    ],
    ids=["same", "swapped", "more", "fewer"],
)
def test_a_header_in_mid_file_names_the_rows_below_it(tmp_path, names, arranged, expected):
    later = [(stamp, *arranged(a, b)) for stamp, a, b in ROWS[30:]]
    text = toa5(ROWS[:30]) + toa5_header(names, [""] * len(names)) + toa5_rows(later)
    got = read(saved(tmp_path, text), TOA5)
    assert got.rows == ROWS[:30] + [(stamp, *expected(a, b)) for stamp, a, b in ROWS[30:]]
    assert not got.aside


def test_a_header_glued_to_a_cut_row_is_still_a_header(tmp_path):
    later = toa5_header(("Temp", "Radiación")) + toa5_rows((stamp, b, a) for stamp, a, b in ROWS[30:])
    got = read(saved(tmp_path, toa5(ROWS[:30])[:-4] + later), TOA5)
    assert got.rows == ROWS[:29] + ROWS[30:]
    assert [line for line, _ in got.aside] == [34]


def test_a_header_after_rows_that_had_none(tmp_path):
    got = read(saved(tmp_path, toa5_rows(ROWS[:30]) + toa5(ROWS[30:])), TOA5, (3, 4))
    assert (got.rows, got.aside) == (ROWS, [])


def test_24_00_is_the_next_midnight(tmp_path):
    text = toa5(ROWS).replace("2011-03-05 00:00:00", "2011-03-04 24:00:00")
    assert read(saved(tmp_path, text), TOA5).rows == ROWS


def test_fractions_of_a_second(tmp_path):
    text = toa5((f"2011-03-04 10:00:{second}", 1, 2) for second in ("00.5", "01", "01.5"))
    stamps = [row[0] for row in read(saved(tmp_path, text), source("toa5", "500ms")).rows]
    assert stamps == [datetime(2011, 3, 4, 10, 0, s, us) for s, us in ((0, 500_000), (1, 0), (1, 500_000))]


@pytest.mark.parametrize("row", [0, 40])
@pytest.mark.parametrize("mark", ['"NAN"', "NAN", '"INF"', "-INF", "", '""'])
def test_no_value_is_null(tmp_path, mark, row):
    stamp, _, temperature = ROWS[row]
    got = read(saved(tmp_path, toa5([*ROWS[:row], (stamp, mark, temperature), *ROWS[row + 1 :]])), TOA5)
    assert (got.rows[row], got.aside) == ((stamp, None, temperature), [])


def test_7999_is_kept_and_listed_as_a_mark(tmp_path):
    got = read(saved(tmp_path, toa5([(ROWS[0][0], 7999, -7999)])), TOA5)
    assert got.rows[0][1:] == (7999, -7999)
    assert {7999, -7999} <= set(got.blocks[0].layout.missing)


def test_a_daily_table_whose_midnights_lost_their_time_still_ends_its_days(tmp_path):
    text = toa5(readings(5, 1440, datetime(2011, 3, 4))).replace(" 00:00:00", "")
    assert not read(saved(tmp_path, text), source("toa5", "1d")).blocks[0].layout.dated


@pytest.mark.parametrize("lines", range(5))
def test_a_header_alone_or_begun_is_no_error(tmp_path, lines):
    got = read(saved(tmp_path, "".join(toa5_header().splitlines(keepends=True)[:lines])), TOA5)
    assert (got.rows, got.aside) == ([], [])


def test_another_format_is_named(tmp_path):
    with pytest.raises(ReadError, match='looks like format = "tob1"'):
        read(
            saved(
                tmp_path,
                b'"TOB1","x"\r\n"SECONDS","NANOSECONDS"\r\n"",""\r\n"",""\r\n"ULONG","ULONG"\r\n\x01\x02\x03',
            ),
            TOA5,
        )
