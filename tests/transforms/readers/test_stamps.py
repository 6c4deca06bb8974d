"""Stamps as people and loggers really write them. Expected rows are those written to the file."""

import io
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.transforms.readers import STAMP_OFFSET, ReadError
from heliobase.transforms.readers.stamps.dates import parse_iso
from support.logger_files import PARTS, array_rows, delimited, read, readings, saved, source, toa5, tob1

START = datetime(2021, 3, 14, 20)
ROWS = readings(110, 30, START)
DAY = timedelta(days=1)
WRITERS = {"toa5": toa5, "tob1": tob1, "delimited": delimited}


def table(heading, stamp, rows=ROWS):
    return f"{heading};Radiación;Temp\n" + "".join(f"{stamp(t)};{a};{b}\n" for t, a, b in rows)


def got(tmp_path, content, interval="30min", format="delimited", **keys):
    return read(saved(tmp_path, content), source(format, interval, **keys))[:2]


def is_midnight(stamp):
    return stamp == stamp.replace(hour=0, minute=0)


@pytest.mark.parametrize(
    ("heading", "stamp", "keys"),
    [
        ("TIMESTAMP", "{:%Y%m%d%H%M}".format, {}),
        ("Fecha", "{:%d%m%Y%H%M}".format, {}),
        ("time", "{:%Y%m%d:%H%M}".format, {}),
        ("Fecha;Hora", "{0:%Y%m%d};{0:%H:%M}".format, {}),
        ("Data;Hora", "{0:%Y/%m/%d};{0:%H%M} UTC".format, {}),
        ("Data;Hora", "{0:%d/%m/%Y};{0:%Hh%M}".format, {}),
        ("Data;Hora", "{0:%d/%m/%Y};{0:%H%M} UTC".format, {"time": {"date": 1, "hhmm": 2}}),
        ("t", lambda t: int(t.replace(tzinfo=UTC).timestamp()), {"time": 1, "time_format": "%s"}),
        ("t", lambda t: int(t.replace(tzinfo=UTC).timestamp()) * 1000, {"time": 1, "time_format": "%s"}),
        ("d;h", lambda t: f"{t:%Y-%m-%d};{t.hour + t.minute / 60}", {"time": {"date": 1, "hour": 2}}),
        ("d;h", "{0:%Y-%m-%d};{0:%H.%M}".format, {"time": {"date": 1, "hour": 2}}),
        (
            "a;d",
            lambda t: f"{t.year};{int(f'{t:%j}') + t.hour / 24 + t.minute / 1440:.4f}",
            {"time": {"year": 1, "day_of_year": 2}},
        ),
    ],
)
def test_spellings(tmp_path, heading, stamp, keys):
    text = table(heading, stamp)
    found = read(saved(tmp_path, text), source("delimited", **keys))
    assert (found.rows, found.aside) == (ROWS, [])
    assert (STAMP_OFFSET in found.blocks[0].rows) == ("UTC" in text or "time_format" in keys)


@pytest.mark.parametrize(("minutes", "decimals"), [(10, 1), (10, 2), (15, 2), (1, 3), (5, 4)])
def test_hours_with_few_decimals_mean_the_round_time(tmp_path, minutes, decimals):
    rows = readings(80, minutes, START)
    text = table("d;h", lambda t: f"{t:%Y-%m-%d};{t.hour + t.minute / 60:.{decimals}f}", rows)
    assert got(tmp_path, text, f"{minutes}min", time={"date": 1, "hour": 2}, decimal=".") == (rows, [])


def test_seconds_since_1970_get_a_hint(tmp_path):
    with pytest.raises(ReadError, match='time_format = "%s"'):
        got(tmp_path, table("time", lambda t: int(t.replace(tzinfo=UTC).timestamp())))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("last", [9, 110], ids=["at the end", "among others"])
def test_midnight_under_the_day_that_is_ending(tmp_path, order, last):
    rows = ROWS[:last][::order]
    written = [(t - DAY * is_midnight(t), a, b) for t, a, b in rows]
    assert got(tmp_path, delimited(written)) == (rows, [])
    arrays = read(saved(tmp_path, array_rows(written)), source("cr10x", time=PARTS), (5, 6))
    assert arrays[:2] == (rows, [])


def test_24_00_under_the_new_day(tmp_path):
    assert got(tmp_path, delimited(ROWS).replace(" 00:00:00", " 24:00:00")) == (ROWS, [])


def test_a_day_that_is_downloaded_twice_keeps_its_midnight(tmp_path):
    assert got(tmp_path, delimited(ROWS[8:56] * 2)) == (ROWS[8:56] * 2, [])


def once_a_day(form, separator=";"):
    def stamp(t):
        date = t.strftime(form) if t == START or is_midnight(t) else ";" * form.count(";")
        return f"{date}{separator}{t:%H:%M}"

    return stamp


@pytest.mark.parametrize(
    ("heading", "stamp", "keys"),
    [
        ("Fecha;Hora", once_a_day("%d/%m/%Y"), {}),
        ("Fecha", once_a_day("%Y-%m-%d", " "), {}),
        ("d;h", once_a_day("%Y.%j"), {"time": [1, 2], "time_format": "%Y.%j %H:%M"}),
        ("a;m;d;h", once_a_day("%Y;%m;%d"), {"time": {"year": 1, "month": 2, "day": 3, "hhmm": 4}}),
    ],
)
def test_a_date_on_each_days_first_row_only(tmp_path, heading, stamp, keys):
    assert got(tmp_path, table(heading, stamp), **keys) == (ROWS, [])


def test_a_day_whose_date_was_left_out_is_not_laid_over_the_day_before(tmp_path):
    rows, aside = got(tmp_path, table("Fecha;Hora", once_a_day("%d/%m/%Y")).replace("16/03/2021", ""))
    assert (rows, len(aside)) == (ROWS[:57] + ROWS[104:], 47)


@pytest.mark.parametrize("shown", ["hh:mm", "[h]:mm", "General"])
@pytest.mark.parametrize("last", [9, 110])
def test_times_filled_down_a_sheet(tmp_path, shown, last):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": shown})
        sheet.write_row(0, 0, ["Fecha", "Hora", "Radiación", "Temp"])
        for index, (t, a, b) in enumerate(ROWS[:last], 1):
            date = (t - datetime(1899, 12, 30)).days if shown == "General" else t.date()
            sheet.write_row(index, 0, [date, None, a, b])
            sheet.write(index, 1, (t - START.replace(hour=0)) / DAY, clock)
    assert got(tmp_path, out.getvalue(), time=["Fecha", "Hora"]) == (ROWS[:last], [])


def test_a_lone_time_past_24_00_is_a_slip(tmp_path):
    rows, aside = got(tmp_path, delimited(ROWS).replace("15 05:00", "15 25:00"))
    assert (rows, [line for line, _ in aside]) == (ROWS[:18] + ROWS[19:], [20])


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize(("minutes", "count"), [(1440, 5), (120, 4), (60, 7), (5, 6)])
def test_a_short_stretch_at_another_pace_is_set_aside(tmp_path, form, minutes, count):
    other = readings(count, minutes, ROWS[39][0] + timedelta(minutes=minutes))
    after = readings(40, 30, other[-1][0] + timedelta(minutes=30))
    rows, aside = got(tmp_path, WRITERS[form](ROWS[:40] + other + after), format=form)
    assert (rows, len(aside)) == (ROWS[:40] + after, count)


def test_months_among_days_are_set_aside(tmp_path):
    days = readings(32, 1440, datetime(2020, 12, 1))
    months = [(datetime(2021, month, 1), 1, 2) for month in range(2, 8)]
    assert got(tmp_path, delimited(days + months), "1d")[0] == days


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize(
    ("wrong", "count", "at", "cause"),
    [
        (datetime(1990, 1, 1, 0, 30), 10, 110, "was the clock reset"),
        (datetime(2000, 1, 1, 0, 30), 500, 110, "was the clock reset"),
        (datetime(1990, 1, 1, 0, 30), 80, 0, "was the clock reset"),
        (datetime(2020, 3, 15, 12), 1, 32, "far from the file's others"),
        (datetime(2099, 3, 15, 12), 1, 32, "in the future"),
        (datetime(2099, 3, 15, 12), 80, 110, "in the future"),
    ],
)
def test_stamps_far_from_the_rest_are_set_aside_and_named(tmp_path, form, wrong, count, at, cause):
    text = WRITERS[form](ROWS[:at] + readings(count, 30, wrong) + ROWS[at:])
    rows, aside = got(tmp_path, text, format=form)
    assert (rows, len(aside)) == (ROWS, count)
    assert cause in aside[0][1]
    assert f"{wrong:%Y-%m-%d %H:%M}" in aside[0][1]


def test_a_reset_is_seen_in_the_rows_that_a_file_has_gained(tmp_path):
    resume = read(saved(tmp_path, toa5(ROWS)), source("toa5")).blocks[-1].resume
    grown = saved(tmp_path, toa5(ROWS + readings(5, 30, datetime(1997, 5, 1))))
    found = read(grown, source("toa5"), resume=resume)
    assert (found.rows, len(found.aside), found.blocks[-1].resume) == ([], 5, None)


@given(years=st.integers(1, 30), order=st.sampled_from([1, -1]))
def test_two_campaigns_years_apart_are_both_read(tmp_path, years, order):
    rows = (readings(200, 60, START.replace(year=2021 - years)) + readings(300, 60, START))[::order]
    found, aside = got(tmp_path, delimited(rows), "1h")
    assert (found, ["note: the stamps leap" in reason for _, reason in aside]) == (
        rows,
        [True] * (years > 10),
    )


@given(
    stamps=st.lists(st.datetimes(datetime(1900, 1, 1), datetime(2099, 1, 1)), min_size=1, max_size=5),
    at=st.integers(1, 18),
    slip=st.sampled_from("069:/;x"),
)
@settings(max_examples=150)
def test_the_quick_way_to_iso_stamps_agrees_with_pythons(stamps, at, slip):
    stamps = [stamp.replace(microsecond=0) for stamp in stamps for _ in range(2)]
    text = [str(stamp) for stamp in stamps]
    assert parse_iso(pl.Series(text)).to_list() == stamps
    text[-1] = text[-1][:at] + slip + text[-1][at + 1 :]
    if (parsed := parse_iso(pl.Series(text))) is not None:
        assert parsed[-1] == datetime.strptime(text[-1], "%Y-%m-%d %H:%M:%S")


@pytest.mark.parametrize("no_day", ["2021-02-29", "2021-04-31", "2021-13-01"])
def test_a_day_that_the_calendar_lacks_is_set_aside_in_a_record_of_years(tmp_path, no_day):
    rows = [(datetime(2020, 1, 1) + timedelta(days=n), 1.5, 0.5) for n in range(1000)]
    path = saved(tmp_path, toa5([*rows[:500], (f"{no_day} 00:00:00", 1.5, 0.5), *rows[500:]]))

    found = read(path, source("toa5", interval="1d"))

    assert found.rows == rows
    assert [line for line, _ in found.aside] == [505]  # after four lines of header
