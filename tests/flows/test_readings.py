"""From raw files to `readings`. Expected values are by hand."""

import shutil
from dataclasses import replace
from datetime import datetime

import pytest

import heliobase
from heliobase.flows.pipeline import plan_run, run_direct, run_plan
from support.projects import source, write_project


@pytest.fixture
def root(tmp_path_factory):
    """An empty project, always in one place and with its catalog, which takes as long to build as a run."""
    folder = tmp_path_factory.getbasetemp() / "readings"
    stored = ("warehouse/logger/luj", "warehouse/manifests", *folder.glob("warehouse/tables/*/luj"))
    for name in ("raw", "stations", *stored):
        shutil.rmtree(folder / name, ignore_errors=True)
    return folder


def csv(*rows, header="t,G"):
    return "\n".join([header, *(f"2020-01-15 {row}" for row in rows), ""])


def run(root, query="select value from readings order by start_utc"):
    summary = run_direct(root, fit="none")
    assert summary.stations["luj"].failure is None
    rows = heliobase.query(query, project=root).rows()
    return [row[0] if len(row) == 1 else row for row in rows], summary.stations["luj"]


def test_each_unit_gives_watts(root):
    units = {"ghi": "kW/m2", "dni": "kJ/m2", "dhi": "Wh/m2", "temperature": "degF"}
    columns = ", ".join(f'{name} = {{ column = "G", unit = "{unit}" }}' for name, unit in units.items())
    write_project(root, source(columns=columns), {"raw/log/a.csv": csv("12:10,50")})
    rows, _ = run(root, "select variable, value from readings where logged_value = 50")
    assert dict(rows) == pytest.approx({"ghi": 50_000, "dni": 50_000 / 600, "dhi": 300, "temperature": 10})


def test_a_calibration_applies_from_its_date_and_can_be_corrected_without_the_raw_file(root):
    def station(sensitivity):
        return source(columns='ghi = { column = "G", unit = "mV", instrument = "cm" }') + "".join(
            f'[[calibrations]]\ninstrument = "cm"\nstart = 2020-01-15T{start}:00\nsensitivity = {value}\n'
            for start, value in (("12:20", sensitivity), ("12:10", 5))
        )

    write_project(root, station(8), {"raw/log/a.csv": csv("12:10,4", "12:20,4", "12:30,4")})
    values, outcome = run(root)
    assert values == [None, 800, 500]
    assert any("before the first calibration" in notice for notice in outcome.notices)

    (root / "raw/log/a.csv").unlink()
    assert run(write_project(root, station(10)))[0] == [None, 800, 400]


def test_a_mark_for_missing_is_null_and_never_a_number(root):
    files = {"raw/log/a.csv": csv("12:10,-99.9", "12:20,S/D", "12:30,0")}
    assert run(write_project(root, source(extra='missing = ["S/D", -99.9]'), files))[0] == [None, None, 0]


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_overlapping_files_give_each_reading_once_whichever_came_first(root, order):
    files = {"a": csv("12:10,1", "12:20,2", "12:30,3", "12:40,4"), "b": csv("12:20,2", "12:30,33", "12:40,")}
    for name in order:
        values, outcome = run(write_project(root, source(), {f"raw/log/{name}.csv": files[name]}))
    assert values == [1, 2, 33, 4]
    assert any("conflicts" in notice for notice in outcome.notices)
    conflicts, _ = run(root, "select logged_value, other_value, other_path, other_line from conflicts")
    assert conflicts == [(33, 3, "raw/log/a.csv", 4)]


def test_the_first_source_wins_and_the_second_fills_its_gaps(root):
    minutes = csv(*(f"12:{minute:02},7" for minute in range(1, 31)))
    files = {"raw/slow/a.csv": csv("12:10,100", "12:20,", "12:30,300"), "raw/fast/a.csv": minutes}
    write_project(root, source("slow") + source("fast", "1min"), files)
    rows, _ = run(root, "select source, minute(start_utc), value from readings order by start_utc")
    assert rows == [("slow", 0, 100), *(("fast", minute, 7) for minute in range(10, 20)), ("slow", 20, 300)]


def test_a_reading_at_new_year_is_stored_once_in_its_local_year(root):
    stamps = ["2019-12-31 23:50", "2020-01-01 00:00", "2020-01-01 00:10"]
    write_project(root, source(), {"raw/log/a.csv": "t,G\n" + "".join(f"{t},0\n" for t in stamps)})
    starts, outcome = run(root, "select start_utc from readings order by start_utc")
    assert starts == [datetime(2020, 1, 1, 2, 40), datetime(2020, 1, 1, 2, 50), datetime(2020, 1, 1, 3)]
    assert outcome.years_computed == [2019, 2020]


def test_a_column_that_no_file_has_is_a_problem_with_a_hint(root):
    files = {"raw/log/a.csv": csv("12:10,1,2", header="t,G,NIP_Avg")}
    _, outcome = run(write_project(root, source(columns='ghi = "G", dni = "NIP_Av"'), files))
    assert outcome.problems == [
        "sources.log.columns.dni: no file has a column 'NIP_Av'; did you mean 'NIP_Avg'?"
    ]


def test_a_column_can_be_mapped_after_its_file_is_gone(root):
    run(write_project(root, source(), {"raw/log/a.csv": csv("12:10,1,2", header="t,G,B")}))
    (root / "raw/log/a.csv").unlink()
    assert run(write_project(root, source(columns='dni = "B"')))[0] == [2]


def test_positions_in_files_of_different_widths_are_worth_a_notice(root):
    files = {"raw/log/a.csv": csv("12:10,1"), "raw/log/b.csv": csv("12:20,12.6,2", header="t,Battery,G")}
    by_name, outcome = run(write_project(root, source(), files))
    assert (by_name, any("position" in notice for notice in outcome.notices)) == ([1, 2], False)
    _, outcome = run(write_project(root, source(columns="ghi = 2")))
    assert any("2 and 3 columns" in notice for notice in outcome.notices)


def test_a_column_that_holds_only_text_is_named(root):
    files = {"raw/log/a.csv": csv("12:10,1,(48.7)", "12:20,2,(50.1)", header="t,G,RH")}
    _, outcome = run(write_project(root, source(columns='ghi = "G", humidity = "RH"'), files))
    assert any("a.csv, line 2: column 'RH' holds text such as '(48.7)'" in text for text in outcome.notices)


@pytest.mark.parametrize(("stated", "value", "is_doubted"), [("kWhr/m^2", 600, False), ("umol", 0.1, True)])
def test_the_unit_that_a_file_states_is_used_or_doubted(root, stated, value, is_doubted):
    header = f'"TOA5","x","CR1000"\n"TIMESTAMP","G"\n"TS","{stated}"\n"","Tot"\n'
    block = '[sources.log]\nfiles = "a.dat"\nformat = "toa5"\ninterval = "10min"\ncolumns = { ghi = "G" }'
    values, outcome = run(write_project(root, block, {"a.dat": header + '"2020-01-15 12:10:00",0.1\n'}))
    assert (values, any(stated in text for text in outcome.notices)) == ([pytest.approx(value)], is_doubted)


def test_a_numeric_mark_may_be_written_as_the_file_has_it(root):
    files = {"raw/log/a.csv": csv("12:10;-99,9", "12:20;5,5", header="t;G")}
    assert run(write_project(root, source(extra='missing = ["-99,9"]'), files))[0] == [None, 5.5]


def test_keys_that_may_not_do_what_was_meant_get_a_notice(root):
    station = source(interval="1d", columns='ghi = "G", rain = 1')
    station += '[[exclusions]]\nstart = 2020-01-01\nend = 9999-12-31\nvariables = "dhi"'
    _, outcome = run(write_project(root, station, {"raw/log/a.csv": csv("00:00,200")}))
    for words in ("end of the day before", "holds the stamp", "no source gives dhi", "the day's mean"):
        assert any(words in notice for notice in outcome.notices)


def test_a_calibration_of_an_instrument_that_no_column_has_is_told(root):
    calibrations = "".join(
        f'[[calibrations]]\ninstrument = "{name}"\nstart = 2020-01-01\nsensitivity = 8\n'
        for name in ("cm11", "CM11")
    )
    station = source(columns='ghi = { column = "G", unit = "mV", instrument = "cm11" }') + calibrations
    _, outcome = run(write_project(root, station, {"raw/log/a.csv": csv("12:10,4")}))
    assert any("'CM11' have no effect" in notice and "'cm11'?" in notice for notice in outcome.notices)


@pytest.mark.parametrize(("sources", "day"), [('sources = "log"', 14), ("", 15)])
def test_bare_dates_are_moved_only_by_a_whole_day_that_names_their_source(root, sources, day):
    station = source(interval="1d") + f"[[clock_corrections]]\nstart = 2020-01-01\nminutes = -1440\n{sources}"
    write_project(root, station, {"raw/log/a.csv": "t,G\n2020-01-15,300\n"})
    assert run(root, "select start_utc from readings")[0] == [datetime(2020, 1, day, 3)]


def test_a_month_s_rain_must_say_whether_it_is_a_total(root):
    def station(unit):
        return source(interval="1mo", columns=f'rain = {{ column = "R", unit = "{unit}" }}')

    write_project(root, station("mm"), {"raw/log/a.csv": "t,R\n2020-01,120\n2020-02,95\n"})
    assert '"mm/month"' in run_direct(root, fit="none").stations["luj"].failure
    from_the_stored_copy = replace(plan_run(root, fit="none"), ingest=False)
    assert '"mm/month"' in run_plan(from_the_stored_copy).stations["luj"].failure
    write_project(root, station("mm/month"))
    assert run(root, "select rain_total_mm from monthly order by month")[0] == pytest.approx([120, 95])
