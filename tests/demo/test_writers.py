from datetime import date, datetime, timedelta

import polars as pl

from heliobase.demo import smn_days, write_smn, write_toa5

ARGENTINA = timedelta(hours=-3)


def test_toa5_stamps_end_their_interval_on_the_loggers_clock(tmp_path):
    readings = pl.DataFrame(
        {"start_utc": [datetime(2023, 1, 1, 2, 50), datetime(2023, 1, 1, 3)], "duration_s": 600.0}
    ).with_columns(ghi=pl.Series([1.234, None]))
    path = tmp_path / "logger.dat"
    write_toa5(readings[:1], path, clock=ARGENTINA)
    write_toa5(readings[1:], path, clock=ARGENTINA, first_record=1, append=True)
    assert path.read_bytes().decode().split("\r\n")[1:] == [
        '"TIMESTAMP","RECORD","ghi"',
        '"TS","RN","W/m2"',
        '"","","Avg"',
        '"2023-01-01 00:00:00",0,1.23',
        '"2023-01-01 00:10:00",1,"NAN"',
        "",
    ]


def test_the_observers_day_ends_at_21_for_temperature_and_at_9_for_rain(tmp_path):
    local = pl.datetime_range(datetime(2023, 1, 1), datetime(2023, 1, 3, 23), "1h", eager=True)
    hours = pl.DataFrame({"start_utc": local - ARGENTINA, "duration_s": 3600.0}).with_columns(
        temperature=(local == datetime(2023, 1, 1, 22)) * 24.0 - 0.5,
        rain=(local == datetime(2023, 1, 2, 8)) * 7.0,
        sunshine=(local.dt.hour() == 12) * 0.8,
    )
    days = smn_days(hours, ARGENTINA)
    assert days["date", "tmax", "rain"].rows() == [
        (date(2023, 1, 1), None, 7),
        (date(2023, 1, 2), 23.5, 0),
        (date(2023, 1, 3), -0.5, None),
    ]
    write_smn(days, tmp_path / "smn.lst", 99999, "SIMULADA")
    second_day = (tmp_path / "smn.lst").read_text(encoding="utf-8").splitlines()[3]
    cells = [cell.strip() for cell in second_day.split("\t")]
    assert cells[:8] == ["99999", "SIMULADA", "02/01/2023", "23.5", "-.5", "-.5", "", ".8"]
