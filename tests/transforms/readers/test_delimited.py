import io
import zipfile
from datetime import datetime, timedelta

import pytest
import xlsxwriter

from heliobase.transforms.readers import STAMP_OFFSET, ReadError
from support.logger_files import delimited, read, readings, saved, source

ROWS = readings()
DAYS = readings(40, 1440, datetime(2011, 3, 1))


def table(header, line, rows=ROWS):
    return header + "".join(f"{line(stamp)};{a};{b}\n" for stamp, a, b in rows)


def serial(stamp):
    days = stamp - datetime(1899, 12, 30)
    return f"{days.days};{days.seconds / 86400:.9f}"


@pytest.mark.parametrize(
    ("names", "line", "keys"),
    [
        ("Fecha;Hora", "{0:%d/%m/%Y};{0:%H:%M}".format, {"time": ["Fecha", "Hora"]}),
        ("Fecha;Hora", "{0:%d/%m/%Y};{0:%H:%M}".format, {}),
        ("Fecha;Hora", "{0:%d/%m/%Y};{0:%H%M}".format, {"time": {"date": 1, "hhmm": 2}}),
        ("Día;Fracción", serial, {"time": [1, 2], "time_format": "excel"}),
        ("t", "{:%Y%m%d%H%M}".format, {"time": "t"}),
        ("t", "{:%Y-%j %H.%M}".format, {"time": "t", "time_format": "%Y-%j %H.%M"}),
        (
            "a;m;d;h;n",
            "{:%Y;%m;%d;%H;%M}".format,
            {"time": {"year": 1, "month": 2, "day": 3, "hour": 4, "minute": 5}},
        ),
        (
            "a;d;m",
            lambda t: f"{t:%Y;%j};{t.hour * 60 + t.minute}",
            {"time": {"year": "a", "day_of_year": "d", "minute_of_day": "m"}},
        ),
    ],
)
def test_ways_to_log_a_stamp(tmp_path, names, line, keys):
    got = read(saved(tmp_path, table(f"{names};Radiación;Temp\n", line)), source("delimited", **keys))
    assert (got.rows, got.aside) == (ROWS, [])


def test_a_stated_offset_is_passed_on(tmp_path):
    path = saved(tmp_path, table("t;Radiación;Temp\n", "{}-03:00".format))
    got = read(path, source("delimited", time="t"))
    assert (got.rows, set(got.blocks[0].rows[STAMP_OFFSET])) == (ROWS, {-10_800})


def test_bare_dates_name_days(tmp_path):
    got = read(
        saved(tmp_path, table("Fecha;Radiación;Temp\n", "{:%d/%m/%Y}".format, DAYS)),
        source("delimited", "1d"),
    )
    assert (got.rows, got.blocks[0].layout.dated) == (DAYS, True)


@pytest.mark.parametrize("written", ["%d/%m/%Y", "%m/%d/%Y"])
def test_days_up_to_the_12th_are_told_by_following_each_other(tmp_path, written):
    path = saved(tmp_path, table("Fecha;Radiación;Temp\n", lambda stamp: stamp.strftime(written), DAYS[:9]))
    assert read(path, source("delimited", "1d")).rows == DAYS[:9]


def test_one_day_cannot_tell_the_order_and_asks(tmp_path):
    path = saved(tmp_path, table("Fecha;Radiación;Temp\n", "{:%d/%m/%Y %H:%M}".format, ROWS[10:20]))
    with pytest.raises(ReadError, match='time_format = "%d/%m/%Y" or time_format = "%m/%d/%Y"'):
        read(path, source("delimited"))
    assert read(path, source("delimited", time_format="%d/%m/%Y")).rows == ROWS[10:20]


def test_a_table_of_months_is_not_taken_for_the_first_days_of_january(tmp_path):
    months = [(datetime(year, month, 1), 1, 2) for year in (2011, 2012) for month in range(1, 13)]
    with pytest.raises(ReadError, match="time_format"):
        read(saved(tmp_path, table("Fecha;a;b\n", "{:%d/%m/%Y}".format, months)), source("delimited", "1d"))


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    def line(stamp):
        return f"{stamp:%Y-%d-%m}" if stamp.day <= 12 else f"{stamp:%d/%m/%Y}"

    with pytest.raises(ReadError, match="probably swapped"):
        read(saved(tmp_path, table("Fecha;a;b\n", line, DAYS)), source("delimited", "1d"))


def test_a_number_that_may_have_decimals_or_thousands_asks(tmp_path):
    path = saved(tmp_path, "Fecha;Radiación;Temp\n2011-03-04 10:00;1.234;20\n2011-03-04 10:30;987;21\n")
    with pytest.raises(ReadError, match=r"line 2: '1\.234' in Radiación"):
        read(path, source("delimited"))
    assert read(path, source("delimited", decimal=",")).rows[0][1] == 1234
    assert read(path, source("delimited", decimal=".")).rows[0][1] == 1.234


def test_the_sources_own_text_marks(tmp_path):
    text = delimited([*ROWS[:9], (ROWS[9][0], "Error", "S/D")])
    got = read(saved(tmp_path, text), source("delimited", missing=["error"]))
    assert (got.rows[-1][1:], got.aside) == ((None, None), [])


def test_units_in_a_row_or_in_the_names(tmp_path):
    for header in ("Fecha;Rad;Temp\n;mV;°C\n", "Fecha;Rad (mV);Temp [°C]\n"):
        [block] = read(saved(tmp_path, table(header, str)), source("delimited"), ()).blocks
        assert list(block.layout.units.values()) == ["mV", "°C"]


def test_the_novus_recipe(tmp_path):
    """A made-up export with all that the recipe in docs/formats.md allows for; no real one is known."""
    daytime = [row for row in readings(400, 10) if 6 <= row[0].hour < 20]
    preamble = "LogChart II\nTítulo:;Luján\nNúmero de serie:;11012345\n"
    preamble += "Inicio:;04/03/2011 22:00:00\nIntervalo:;600\n\n"
    rows = (
        f"{i};{stamp:%d/%m/%Y;%H:%M:%S};{a / 100:.3f}\n".replace(".", ",")
        for i, (stamp, a, _) in enumerate(daytime)
    )
    text = preamble + "Registro;Fecha;Hora;Canal 1 (mV)\n" + "".join(rows)
    recipe = source("delimited", "10min", time=["Fecha", "Hora"], time_format="%d/%m/%Y", decimal=",")
    got = read(saved(tmp_path, text.encode("cp1252")), recipe, ["Canal 1 (mV)"])
    assert (got.rows, got.aside) == ([(stamp, round(a / 100, 3)) for stamp, a, _ in daytime], [])


def test_every_sheet_is_read_unless_one_is_named(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx", {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Notas").write(0, 0, "Datos de Luján")
        for name, rows in (("Marzo", DAYS[:31]), ("Abril", DAYS[31:])):
            sheet = book.add_worksheet(name)
            for index, row in enumerate([("Fecha", "Radiación", "Temp"), *rows]):
                sheet.write_row(index, 0, row)
    got = read(path, source("delimited", "1d"))
    assert got.rows == DAYS
    assert ["Notas" in reason for _, reason in got.aside] == [True]
    assert read(path, source("delimited", "1d", sheet="abril")).rows == DAYS[31:]
    with pytest.raises(ReadError, match="did you mean 'Abril'"):
        read(path, source("delimited", "1d", sheet="Abirl"))


def test_a_bad_row_in_an_archive_names_its_member(tmp_path):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("b.csv", delimited(ROWS[30:]) + "31/02/2011 10:00,1,2\n")
        archive.writestr("a.csv", delimited(ROWS[:30]))
    got = read(saved(tmp_path, out.getvalue()), source("delimited"))
    assert got.rows == ROWS
    assert got.aside[0][1].startswith("b.csv, line 32: ")


def test_coarse_serials_go_to_the_nearest_interval_or_are_refused(tmp_path):
    def path(rows):
        return saved(
            tmp_path,
            table("t;Radiación;Temp\n", lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.3f}", rows),
        )

    assert read(path(ROWS), source("delimited", time="t")).rows == ROWS
    with pytest.raises(ReadError, match="3 decimals"):
        read(path(readings(minutes=1)), source("delimited", "1min", time="t"))


def test_empty_quoted_cells_and_quoted_separators_count_as_one_field(tmp_path):
    rows = "".join(f'"{stamp}","",",a,""b","{a}","","{b}",""\n' for stamp, a, b in ROWS)
    text = "Fecha,v,w,Radiación,x,Temp,y\n" + rows
    assert read(saved(tmp_path, text), source("delimited"))[:2] == (ROWS, [])


def test_a_remark_with_commas_is_no_header_but_a_renamed_one_is(tmp_path):
    before, after = delimited(ROWS[:30]), delimited(ROWS[30:]).partition("\n")[2]
    got = read(saved(tmp_path, before + "limpieza, nivel, listo\n" + after), source("delimited"))
    assert (got.rows, [line for line, _ in got.aside]) == (ROWS, [32])
    got = read(saved(tmp_path, before + "Date,DNI,RH\n" + after), source("delimited"))
    assert got.rows == ROWS[:30] + [(stamp, None, None) for stamp, *_ in ROWS[30:]]


def test_a_sheet_with_dates_beside_times_that_drift(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx", {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
        sheet.write_row(0, 0, ["Fecha", "Hora", "Radiación", "Temp"])
        for index, (stamp, a, b) in enumerate(ROWS, 1):
            seconds = stamp.hour * 3600 + stamp.minute * 60
            sheet.write_row(index, 0, [stamp.date(), None, a, b])
            sheet.write(index, 1, max(seconds - index * 0.005, 0) / 86400, clock)
    assert read(path, source("delimited", time=["Fecha", "Hora"]))[:2] == (ROWS, [])


@pytest.mark.parametrize(("encoding", "stated"), [("mac_roman", None), ("cp1250", "cp1250")])
def test_rarer_code_pages(tmp_path, encoding, stated):
    name = "Záření" if stated else "Radiación"
    path = saved(tmp_path, delimited(ROWS).replace("Radiación", name).encode(encoding))
    assert read(path, source("delimited", encoding=stated), (name, "Temp")).rows == ROWS
