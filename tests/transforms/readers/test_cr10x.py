from datetime import datetime

import pytest

from heliobase.transforms.readers import ReadError
from support.logger_files import PARTS, array_rows, read, readings, saved, source

ROWS = readings()
NO_YEAR = {"day_of_year": 2, "hhmm": 3}


def read_array(tmp_path, text, columns=(5, 6), name="logger.dat", **keys):
    return read(
        saved(tmp_path, text, name), source("cr10x", **{"array_id": 110, "time": PARTS} | keys), columns
    )


def test_other_arrays_are_passed_over_even_with_like_ids(tmp_path):
    text = "".join(array_rows([row], array) for row in ROWS for array in (11, 110, 1100))
    assert read_array(tmp_path, text)[:2] == (ROWS, [])


def test_2400_two_digit_years_and_dropped_zeros(tmp_path):
    got = read_array(tmp_path, "110,99,365,2330,.451,-.033\n110,99,365,2400,6999,1\n110,0,1,30,-99999,2\n")
    assert got.rows == [
        (datetime(1999, 12, 31, 23, 30), 0.451, -0.033),
        (datetime(2000, 1, 1), 6999, 1),
        (datetime(2000, 1, 1, 0, 30), -99999, 2),
    ]
    assert set(got.blocks[0].layout.missing) == {6999, -6999, 99999, -99999}


@pytest.mark.parametrize("first_year", [2011, "file name"])
def test_rows_without_a_year_cross_new_year(tmp_path, first_year):
    text = "110,365,2330,1\n110,365,2400,2\n110,1,30,3\n"
    got = read_array(tmp_path, text, [4], "lujan_2011.dat", time=NO_YEAR, first_year=first_year)
    assert [row[0] for row in got.rows] == [
        datetime(2011, 12, 31, 23, 30),
        datetime(2012, 1, 1),
        datetime(2012, 1, 1, 0, 30),
    ]


def test_a_name_that_dates_the_download_is_not_taken_for_the_first_year(tmp_path):
    with pytest.raises(ReadError, match="first row"):
        read_array(
            tmp_path,
            "110,365,2400,2\n110,1,30,3\n",
            [4],
            "met_2012_01_05.dat",
            time=NO_YEAR,
            first_year="file name",
        )


def test_no_year_needs_first_year():
    with pytest.raises(ValueError, match="first_year"):
        source("cr10x", time=NO_YEAR)


@pytest.mark.parametrize("at", [0, 30, 59])
@pytest.mark.parametrize("damage", ["110,2011,64,1300,5,110,2011,64,1330,1,2", "110,2011,64,812,20"])
def test_a_spliced_or_short_row_is_set_aside(tmp_path, at, damage):
    got = read_array(tmp_path, array_rows(ROWS[:at]) + damage + "\n" + array_rows(ROWS[at + 1 :]))
    assert got.rows == ROWS[:at] + ROWS[at + 1 :]
    assert got.aside == [(at + 1, f"the row has {damage.count(',') + 1} fields, and array 110 has 6 here")]


def test_an_impossible_time_is_set_aside(tmp_path):
    got = read_array(tmp_path, array_rows(ROWS) + "110,2011,65,475,1,2\n110,2011,366,400,1,2\n")
    assert (got.rows, [line for line, _ in got.aside]) == (ROWS, [61, 62])


def test_fields_added_at_the_end_are_read_with_a_note(tmp_path):
    got = read_array(tmp_path, array_rows(ROWS[:30]) + array_rows((*row, 948.5) for row in ROWS[30:]))
    [(line, reason)] = got.aside
    assert (got.rows, line) == (ROWS, 31)
    assert "field_count" in reason


MOVED = array_rows(ROWS[:30]) + array_rows((stamp, 12.6, a, b) for stamp, a, b in ROWS[30:])


def test_fields_that_moved_are_not_read_by_their_old_positions(tmp_path):
    got = read_array(tmp_path, MOVED)
    assert got.rows == ROWS[:30]
    assert [line for line, reason in got.aside if "they have moved" in reason] == list(range(31, 61))


def test_field_count_picks_a_layout(tmp_path):
    assert read_array(tmp_path, MOVED, (5, 6), field_count=6).rows == ROWS[:30]
    assert read_array(tmp_path, MOVED, (6, 7), field_count=7).rows == ROWS[30:]
    assert read_array(tmp_path, array_rows(ROWS), field_count=7).rows == []


def test_the_id_may_be_left_out_only_where_there_is_one(tmp_path):
    assert read_array(tmp_path, array_rows(ROWS), array_id=None).rows == ROWS
    with pytest.raises(ReadError, match=r"110 \(60 rows\), 24 \(1 rows\); say which"):
        read_array(tmp_path, array_rows(ROWS) + "24,2011,64,2400,1\n", array_id=None)


def test_a_wrong_id_is_refused(tmp_path):
    with pytest.raises(ReadError, match="none is array 111"):
        read_array(tmp_path, array_rows(ROWS), array_id=111)
