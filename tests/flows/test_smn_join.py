"""From the weather service's files to a station's `daily` and `monthly`."""

import csv
import shutil
from datetime import date, datetime, timedelta

import pytest

from heliobase import query
from heliobase.flows.pipeline import run_direct
from support import smn_files as smn
from support.projects import SITE, source, write_project

MARCH = [date(2011, 3, day) for day in range(1, 32)]


def run(root):
    return run_direct(root, fit="none")


def rows(root, sql):
    return query(sql, project=root).rows()


def test_own_instruments_then_each_smn_station_in_order_then_dni(tmp_path):
    minutes = [datetime(2011, 3, 5) + timedelta(minutes=10 * i) for i in range(1, 145)]
    files = {
        "raw/own/a.csv": "t,S\n2011-03-01,1.5\n",
        "raw/nip/a.csv": "t,B\n"
        + "".join(f"{t},{700 + t.minute if 10 <= t.hour < 14 else 0}\n" for t in minutes),
        # 15 h cannot be on 3 March, when the day lasts 12.7 h.
        "raw/smn/a": smn.bulk(
            [(day, sun, 25 + sun, None, 0) for day, sun in zip(MARCH, (2, 3, 15), strict=False)]
        ),
        "raw/smn/b": smn.crc_sas([(day, 6, 20, 10 + day.day, 1) for day in MARCH[:4]], 87574),
    }
    sources = source("own", "1d", 'sunshine = "S"') + source("nip", columns='dni = "B"')
    write_project(tmp_path, f'smn_stations = ["Ezeiza", 87574]\n{sources}', files)
    assert run(tmp_path).is_clean
    assert rows(
        tmp_path, "select sunshine_h, sunshine_source, tmax_c, tmin_source from daily order by date"
    ) == [
        (1.5, "station", 27, "smn:87574"),
        (3, "smn:87576", 28, "smn:87574"),
        (6, "smn:87574", 40, "smn:87574"),
        (6, "smn:87574", 20, "smn:87574"),
        (pytest.approx(4), "dni", None, None),
    ]


def test_a_station_with_no_sources_gains_a_month_and_then_a_correction(tmp_path):
    days = [(day, 5 + day.day % 2, 25 + day.day % 3, 10 + day.day % 4, 2) for day in MARCH]
    write_project(tmp_path, "smn_stations = [87576]\n", {"raw/smn/a": smn.bulk(days)})
    assert run(tmp_path).is_clean
    monthly = (
        "select sunshine_h, sunshine_source, rain_total_mm, relative_sunshine * day_length_h from monthly"
    )
    mean = pytest.approx(5 + 16 / 31)
    assert rows(tmp_path, monthly) == [(mean, "smn:87576", 62, mean)]

    (tmp_path / "raw/smn/b").write_text(smn.crc_sas([(MARCH[0], 9.5, None, None, None)]), encoding="utf-8")
    (notice,) = run(tmp_path).smn.notices
    assert "9.5 from raw/smn/b is used, not 6 from raw/smn/a, line 3" in notice
    assert rows(tmp_path, "select sunshine_h, tmax_c from daily order by date limit 1") == [(9.5, 26)]
    assert rows(tmp_path, "select quantity, other_value from smn_conflicts") == [("sunshine_h", 6)]


def test_bulletins_join_by_id_once_the_list_is_there(tmp_path):
    files = {"raw/smn/obs": smn.extremes([(MARCH[0], 27.2, 9.5, "EZEIZA AERO")]), "raw/smn/leeme": "Hola"}
    write_project(tmp_path, 'smn_stations = [87576, "Ezeisa"]\n', files)
    summary = run(tmp_path)
    assert "station list" in summary.stations["luj"].notices[0]
    assert "did you mean 'EZEIZA AERO'" in summary.stations["luj"].problems[0]
    assert summary.smn.rejected[0].startswith("raw/smn/leeme: ")

    (tmp_path / "raw/smn/list").write_text(smn.station_list(), encoding="utf-8")
    run(tmp_path)
    assert rows(tmp_path, "select tmax_c, tmin_c, tmax_source from daily") == [(27.2, 9.5, "smn:87576")]


def test_davis_units_reach_the_readings(tmp_path):
    text = ",,Temp,Out,Dew,,,Solar\nDate,Time,Out,Hum,Pt.,Bar,Rain,Energy\n"
    text += "03/14/11,12:00 p,68.0,50,48.7,29.92,0.01,17.03\n03/14/11,1:00 p,68.0,50,48.7,1001.0,0.00,17.03\n"
    columns = 'ghi = "Solar Energy", temperature = "Temp Out", rain = "Rain", pressure = "Bar"'
    block = f'[sources.d]\nfiles = "raw/d"\nformat = "davis"\ninterval = "1h"\ncolumns = {{ {columns} }}\n'
    assert run(write_project(tmp_path, block, {"raw/d": text})).is_clean
    values = [
        value for (value,) in rows(tmp_path, "select value from readings order by variable::text, start_utc")
    ]
    # By hand: 17.03 Ly * 41840 J/m2 / 3600 s; 29.92 inHg; 0.01 in; 68 degF.
    assert values == pytest.approx([197.93, 197.93, 1013.21, 1001, 0.254, 0, 20, 20], abs=0.01)


def test_the_sunshine_of_ezeiza_by_id_and_by_name(tmp_path, field_data):
    table = field_data / "formats/crcsas_inta/crcsas_ezeiza_87576_2020-2023.tsv"
    write_project(
        tmp_path, "smn_stations = [87576]\n", {"stations/named.toml": SITE + 'smn_stations = "Ezeiza"\n'}
    )
    (tmp_path / "raw/smn").mkdir(parents=True)
    for path in (table, field_data / "formats/smn_open/estaciones_smn_2025.txt"):
        shutil.copy(path, tmp_path / "raw/smn")
    assert run(tmp_path).is_clean
    days = csv.DictReader(table.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    expected = [(date.fromisoformat(day["fecha"]), float(day["helio"]), "smn:87576") for day in days]
    for station in ("luj", "named"):
        sql = f"select date, sunshine_h, sunshine_source from daily where station = '{station}' order by date"
        assert rows(tmp_path, sql) == expected
